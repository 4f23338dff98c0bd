//! Whether more text at the end could make an input valid. The first fault goes in, and the answer for
//! [`Error::is_incomplete`](crate::Error::is_incomplete) comes out.
//!
//! More text can help in two ways. The tokens may have run out, as in `[1,`. Or the lexer may have been
//! inside a token at the end, as in `["a` or `[tru`, which could still become one that is wanted there.

use alloc::{vec, vec::Vec};

use super::detector::Fault;
use super::expected::{Wanted, could_come};
use super::reader::{Reader, Step};
use crate::Kind;
use crate::lexer::matching::longest;
use crate::tables::{Input, Language, flag};
use crate::token::Token;

#[cold]
pub(super) fn is_incomplete(reader: &mut Reader<'_>, fault: &Fault, wanted: &Wanted) -> bool {
    fault.limit.is_none()
        && ((!wanted.tokens.is_empty() && has_run_out(reader, fault))
            || (1..=fault.trail.len())
                .any(|count| could_become_wanted(reader, &fault.trail[..count])))
}

/// Whether the token at the fault is there only because the text ends.
fn has_run_out(reader: &mut Reader<'_>, fault: &Fault) -> bool {
    let (Input { language, text }, found) = (reader.job.input(), fault.found());
    // The skips are wanted too, from the start of the lexer's step on.
    let start = fault.trail.iter().rfind(|step| step.before.is_between_steps()).unwrap_or(found);
    let (mut place, first) = (start.before, reader.source.history().len());
    reader.is_recording = true;
    let next = loop {
        let allows_fallback = place.count <= found.before.count;
        let token = reader.read_with(&mut place, allows_fallback).0;
        let is_real =
            token.has_text() || token.kind.is_fault() || language.program.is_end(token.kind);
        if place.count <= found.before.count {
            reader.take(&mut place, token);
        } else if is_real {
            break token;
        }
    };
    reader.is_recording = false;
    if !language.program.is_end(next.kind) {
        return false;
    }
    let is_newline = |kind: Kind| kind == language.plain(found.token.kind);
    let Some(tables) =
        language.modes.filter(|it| it.layout.is_some_and(|it| is_newline(it.newline)))
    else {
        return true;
    };
    // Layout gives a last NEWLINE even without a line end. The line could then go on, unless it ends in
    // a comment that would swallow more text.
    let skips = reader.source.history().iter_from(first);
    !skips.filter(|skip| skip.is_skipped && !tables.role(skip.kind).has(flag::JOINS)).any(|skip| {
        let dfa = &language.dfa;
        let attempt = longest(dfa, text, skip.start, found.after.start_state);
        text[skip.span()].contains(['\n', '\r'])
            || (attempt.reach == text.len()
                && dfa.next(attempt.last_state, dfa.class("a", 0).0) != 0)
    })
}

/// Whether more text could turn the last of `steps` into a token that is skipped, or that can come there.
fn could_become_wanted(reader: &mut Reader<'_>, steps: &[Step]) -> bool {
    let (input, last) = (reader.job.input(), &steps[steps.len() - 1]);
    let states = start_states(input.language, last.after.start_state);
    let mut kinds: Vec<Kind> =
        states.into_iter().flat_map(|state| longer_tokens(input, last.token, state)).collect();
    for kind in &mut kinds {
        if input.language.terminals[kind.index()].is_skipped {
            return true;
        } else if let Some(tables) = &input.language.modes {
            let role = tables.role(*kind);
            let first_piece = role.has(flag::SPLITS).then(|| tables.pieces(role).next()).flatten();
            *kind = first_piece.map_or(role.kind, |(piece, _)| piece);
        }
    }
    !kinds.is_empty() && could_come(reader, steps, &kinds)
}

/// The start states of all automata that the lexer may run where it has run the one from `state`.
/// Each contextual token has its own.
fn start_states(language: &Language<'_>, state: u16) -> Vec<u16> {
    let (steering, mut states) = (&language.steering, vec![state]);
    if let Some(tables) = language.modes.as_ref().filter(|_| !steering.contextual.is_empty()) {
        for (context, &all_tokens) in tables.starts.iter().enumerate() {
            if all_tokens == state || steering.starts(context).contains(&state) {
                states.extend(steering.starts(context).iter().filter(|&&other| other != 0));
            }
        }
    }
    states
}

/// The tokens that start with all the text from `token` to the end, and are longer than that, if the
/// automaton starts in `state`.
fn longer_tokens(Input { language, text }: Input<'_>, token: Token, state: u16) -> Vec<Kind> {
    if !token.has_text() || language.is_tail(token.kind) {
        return Vec::new();
    }
    let (dfa, rest) = (&language.dfa, &text.as_bytes()[token.start..]);
    let attempt = longest(dfa, text, token.start, state);
    let has_more = language.modes.is_some_and(|it| it.role(attempt.token.kind).has(flag::MORE));
    if token.kind == Kind::UNKNOWN
        && (has_more || !language.terminals[attempt.token.kind.index()].closer.is_empty())
    {
        // It is an opener whose closer has not come.
        return vec![attempt.token.kind];
    }
    let (mut is_reached, mut is_accepted) =
        (vec![false; dfa.len()], vec![false; language.terminals.len()]);
    let mut work = Vec::from_iter((attempt.reach == text.len()).then_some(attempt.last_state));
    while let Some(state) = work.pop() {
        dfa.deep_tokens(state).for_each(|kind| is_accepted[kind.index()] = true);
        for class in 0..dfa.class_count {
            let next = dfa.next(state, class);
            // A pattern that looks ahead is accepted only before certain characters.
            let guarded = dfa.guard(state).map_or(0, |guard| guard[class]);
            is_accepted[usize::from(guarded)] = true;
            is_accepted[usize::from(dfa.state(next).accepts)] = true;
            if next != 0 && !core::mem::replace(&mut is_reached[next], true) {
                work.push(next);
            }
        }
    }
    let mut kinds = Vec::new();
    for (index, terminal) in language.terminals.iter().enumerate().skip(1) {
        if is_accepted[index] {
            kinds.push(Kind(index as u16));
            for &(word, keyword) in
                terminal.keywords.iter().filter(|(word, _)| word.len() > rest.len())
            {
                let start = &word.as_bytes()[..rest.len()];
                if start == rest || (terminal.ignores_case && start.eq_ignore_ascii_case(rest)) {
                    kinds.push(keyword);
                }
            }
        }
    }
    kinds
}
