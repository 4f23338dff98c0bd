//! Working out, for an error message, what a text that is no token was meant to be.
//!
//! The text and the state that the lexer started in go in. A [`Malformed`] token comes out, such as
//! a string that lacks its closing quote or that has a bad escape.

use alloc::{string::String, vec, vec::Vec};

use super::matching::{complete, longest};
use crate::Kind;
use crate::tables::{Dfa, FIRST_SCAN, Input, Terminal};
use crate::text::next_boundary;
use crate::token::Token;

/// How many states the search for a missing closer looks at.
const MAX_STATES: usize = 32;

/// How far a closer is looked for, in bytes, whose opener is missing.
const MAX_WITHOUT_OPENER: usize = 1 << 14;

/// A token that was started, but not finished.
pub(crate) struct Malformed<'a> {
    pub(crate) kind: Kind,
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

    let is_in_body = dfa.deep_tokens(attempt.last_state).next().is_some()
        || state.run >= FIRST_SCAN && dfa.byte_scans[usize::from(state.run - FIRST_SCAN)].is_until;
    let is_at_line_end = matches!(text.as_bytes().get(token.end), None | Some(b'\n' | b'\r'));
    let flaw = match opener {
        Some(opener) => Flaw::Unclosed { opener_end: opener.end, closer: closer_of(opener) },
        None if is_in_body && is_at_line_end => Flaw::Unclosed {
            opener_end: next_boundary(text, token.start),
            closer: shortest_ending(dfa, attempt.last_state),
        },
        None => Flaw::Interrupted { body_end: end_of_body(dfa, text, token, start_state.into()) },
    };
    Some(Malformed { kind, terminal, flaw })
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

/// Where the [`Kind::UNKNOWN`] `token` was meant to end. After a flaw inside it, such as a bad escape, the
/// automaton goes on in the token's body. Lexing the rest as other tokens would take the closing quote for
/// an opening one.
pub(crate) fn meant_end(
    Input { language, text }: Input<'_>,
    token: Token,
    start_state: u16,
) -> usize {
    let (dfa, mut state, mut body, mut at) = (&language.dfa, start_state.into(), None, token.start);
    let is_line_end = |at: usize| matches!(text.as_bytes().get(at), None | Some(b'\n' | b'\r'));
    while at < token.end && !is_line_end(token.end) {
        let (class, length) = dfa.class(text, at);
        (state, at) = (dfa.next(state, class), at + length);
        // The body is a state that loops on letters, and that a letter leads to from here.
        let letters = b"an".map(|letter| usize::from(dfa.ascii_classes[usize::from(letter)]));
        let mut looping = letters.into_iter().map(|class| (dfa.next(state, class), class));
        body = looping.find(|&(next, class)| next != 0 && dfa.next(next, class) == next).or(body);
    }
    let Some((body, _)) = body else {
        // A token without a body, such as `'\q'`, ends with the quote that it starts with.
        let (quote, rest) = (text.as_bytes()[token.start], &text.as_bytes()[token.end..]);
        let has_begun = state != 0 && b"'\"`".contains(&quote);
        let end = rest.iter().position(|&byte| byte == quote || byte == b'\n' || byte == b'\r');
        return token.end
            + end.filter(|&end| has_begun && rest[end] == quote).map_or(0, |end| end + 1);
    };
    loop {
        let attempt = longest(dfa, text, at, body as u16);
        if attempt.token.kind != Kind::END {
            return attempt.token.end;
        } else if is_line_end(attempt.reach) || dfa.state(body).accepts != 0 {
            return attempt.reach;
        }
        at = attempt.reach.max(next_boundary(text, at));
    }
}

/// Where a token of several lines would end if the text at `start` were inside it, for each such token
/// whose closer comes. A closer that has an opener of its own, as in a later comment or in Lua's
/// `a[b[1]]`, does not count.
pub(crate) fn ends_without_opener(
    input: Input<'_>,
    start: usize,
    start_state: u16,
) -> Vec<(Kind, usize)> {
    let limit = next_boundary(input.text, input.text.len().min(start + MAX_WITHOUT_OPENER));
    let (Input { language, .. }, text) = (input, &input.text[..limit]);
    let (dfa, line_feed) = (&language.dfa, language.dfa.ascii_classes[usize::from(b'\n')].into());
    let is_body =
        |&state: &usize| dfa.next(state, line_feed) == state && dfa.state(state).accepts == 0;
    let patterns =
        (1..dfa.len()).filter(is_body).map(|state| longest(dfa, text, start, state as u16).token);
    let delimited = (0..).map(Kind).zip(language.terminals).filter_map(|(kind, terminal)| {
        let closer = Some(terminal.closer_with("")).filter(|closer| !closer.is_empty())?;
        Some(Token::new(kind, start, start + text[start..].find(&closer)? + closer.len()))
    });
    let has_opener = |token: &Token| {
        let (mut last, mut open) = (Token::empty(Kind::UNKNOWN, start), Vec::new());
        let mut closes_bracket = false;
        while last.end < token.end {
            let close = |opener: Token| {
                let closer = language.terminals[opener.kind.index()].closer_with("");
                Some(opener.end + text[opener.end..].find(&closer)? + closer.len())
            };
            last = complete(
                Input { language, text },
                longest(dfa, text, last.end, start_state),
                close,
            );
            closes_bracket = open.pop_if(|closer| *closer == last.kind).is_some();
            open.extend(language.terminal(last.kind).and_then(|terminal| terminal.closed_by));
        }
        last.end == token.end && (last.kind == token.kind || closes_bracket)
    };
    let found =
        patterns.chain(delimited).filter(|token| token.kind != Kind::END && !has_opener(token));
    found.map(|token| (token.kind, token.end)).collect()
}
