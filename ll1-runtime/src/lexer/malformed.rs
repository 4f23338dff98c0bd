//! Working out, for an error message, what a text that is no token was meant to be.
//!
//! The text and the state that the lexer started in go in. A [`Malformed`] token comes out, such as
//! a string that lacks its closing quote or that has a bad escape.

use alloc::{string::String, vec, vec::Vec};

use super::matching::longest;
use crate::Kind;
use crate::tables::{Dfa, FIRST_SCAN, Input, Terminal};
use crate::text::next_boundary;
use crate::token::Token;

/// How many states the search for a missing closer looks at.
const MAX_STATES: usize = 32;

/// A token that was started, but not finished.
pub(crate) struct Malformed<'a> {
    pub(crate) terminal: &'a Terminal<'a>,
    pub(crate) flaw: Flaw,
}

pub(crate) enum Flaw {
    /// The line or the input ends inside the token. `closer` would end it, and is empty if no short
    /// text would.
    Unclosed { opener_end: usize, closer: String },
    /// The token cannot go on with the next character. If it has a body that repeats, as a string
    /// does, `body_end` is where the text left that body, as at the `\` of a bad escape.
    Interrupted { body_end: Option<usize> },
}

/// What the [`Kind::UNKNOWN`] `token` was meant to be, if only one token starts that way.
/// `closer_of` gives the closer that the opener of a delimited token needs.
pub(crate) fn diagnose<'a>(
    Input { language, text }: Input<'a>,
    token: Token,
    start_state: u16,
    closer_of: &dyn Fn(Token) -> String,
) -> Option<Malformed<'a>> {
    let dfa = &language.dfa;
    let attempt = longest(dfa, text, token.start, start_state);
    // If the automaton matches at all, it has matched an opener whose closer never comes.
    let opener = Some(attempt.token).filter(|opener| opener.kind != Kind::END);
    let state = dfa.state(attempt.last_state);
    let kind = opener.map_or(Kind(state.leads_to), |opener| opener.kind);
    let terminal =
        language.terminal(kind).filter(|_| kind != Kind::END && attempt.reach > token.start)?;

    let is_in_body =
        state.run >= FIRST_SCAN && dfa.byte_scans[usize::from(state.run - FIRST_SCAN)].is_until;
    let is_at_line_end = matches!(text.as_bytes().get(token.end), None | Some(b'\n' | b'\r'));
    let flaw = match opener {
        Some(opener) => Flaw::Unclosed { opener_end: opener.end, closer: closer_of(opener) },
        None if is_in_body && is_at_line_end => Flaw::Unclosed {
            opener_end: next_boundary(text, token.start),
            closer: shortest_ending(dfa, attempt.last_state),
        },
        None => Flaw::Interrupted { body_end: end_of_body(dfa, text, token, start_state.into()) },
    };
    Some(Malformed { terminal, flaw })
}

/// A shortest ASCII text that ends the token from `state`, or nothing if there is no short one.
fn shortest_ending(dfa: &Dfa<'_>, state: usize) -> String {
    let mut found: Vec<(usize, String)> = vec![(state, String::new())];
    for index in 0..MAX_STATES {
        let Some((state, text)) = found.get(index).cloned() else { break };
        for byte in (b'!'..=b'~').chain(*b"\n") {
            let next = dfa.next(state, dfa.ascii_classes[usize::from(byte)].into());
            if next != 0 && found.iter().all(|&(known, _)| known != next) {
                let mut text = text.clone();
                text.push(byte.into());
                if dfa.state(next).accepts != 0 {
                    return text;
                }
                found.push((next, text));
            }
        }
    }
    String::new()
}

/// The last offset in `token` at which the automaton, run from `state`, is in a state that loops.
fn end_of_body(dfa: &Dfa<'_>, text: &str, token: Token, mut state: usize) -> Option<usize> {
    let (mut at, mut end) = (token.start, None);
    while at < token.end {
        let (class, length) = dfa.class(text, at);
        let next = dfa.next(state, class);
        at += length;
        if next == state || (0..dfa.class_count).any(|class| dfa.next(next, class) == next) {
            end = Some(at);
        }
        state = next;
    }
    end
}
