//! Reading one token for the lexer with state.
//!
//! This is the [table lexer](crate::lexer::matching) with two more kinds of delimited token: those
//! that a whole line closes, as a heredoc, and those whose inner openers depend on a line's start.

use alloc::{string::String, vec, vec::Vec};
use core::ops::Range;

use crate::lexer::matching::{Attempt, complete, find_closer, longest};
use crate::tables::{Input, ModeTables, flag, nfa};
use crate::text::is_line_start;
use crate::token::Token;

/// Reads the token at `start` from a start state. Its kind is the one that the automaton accepts,
/// before any `as` or `split` applies.
#[inline]
pub(crate) fn read(tables: &ModeTables<'_>, input: Input<'_>, start: usize, state: u16) -> Attempt {
    let attempt = longest(&input.language.dfa, input.text, start, state);
    Attempt { token: complete(input, attempt, |opener| close(tables, input, opener)), ..attempt }
}

/// The end of the delimited token that starts with `opener`.
pub(crate) fn close(tables: &ModeTables<'_>, input: Input<'_>, opener: Token) -> Option<usize> {
    let (Input { language, text }, role) = (input, tables.role(opener.kind));
    if role.has(flag::BY_LINE) {
        return find_closing_line(text, opener, &closer_of(tables, input, opener));
    }
    let terminal = &language.terminals[opener.kind.index()];
    let inner = |at: usize| {
        let state = if is_line_start(text, at) {
            tables.data[role.data] as u16
        } else {
            terminal.nested_start
        };
        longest(&language.dfa, text, at, state).token
    };
    find_closer(terminal, text, opener, role.has(flag::NESTS).then_some(&inner))
}

/// The end of the first line after `opener` that holds only `closer` and white space.
fn find_closing_line(text: &str, opener: Token, closer: &str) -> Option<usize> {
    let line_end =
        |at: usize| text[at..].find(['\n', '\r']).map_or(text.len(), |length| at + length);
    let next_line = |end: usize| end + 1 + usize::from(text[end..].starts_with("\r\n"));
    // If the opener's pattern takes the line break too, the next line has started already.
    let mut start =
        if is_line_start(text, opener.end) { opener.end } else { next_line(line_end(opener.end)) };
    while start < text.len() {
        let end = line_end(start);
        if text[start..end].trim() == closer.trim() {
            return Some(end);
        }
        start = next_line(end);
    }
    None
}

/// The text that closes `opener`.
pub(crate) fn closer_of(tables: &ModeTables<'_>, input: Input<'_>, opener: Token) -> String {
    let (terminal, role) =
        (&input.language.terminals[opener.kind.index()], tables.role(opener.kind));
    let opener = &input.text[opener.span()];
    terminal.closer_with(if role.has(flag::BY_LINE) {
        &opener[find_group(tables.data, role.data, opener)]
    } else {
        terminal.group_in(opener)
    })
}

/// Where the group lies in `opener`. This is a Pike VM: it runs the NFA at `entry` on all its paths
/// at once, in order of preference, and each thread carries the range that it has captured.
fn find_group(code: &[u32], entry: usize, opener: &str) -> Range<usize> {
    let mut threads = vec![(entry, 0..0)];
    let chars = opener.char_indices().map(|(at, c)| (at, Some(c)));
    for (at, c) in chars.chain([(opener.len(), None)]) {
        let (mut stack, mut seen) = (core::mem::take(&mut threads), Vec::new());
        stack.reverse();
        while let Some((address, range)) = stack.pop() {
            if seen.contains(&address) {
                continue;
            }
            seen.push(address);
            match code[address..] {
                [nfa::ACCEPT, ..] if c.is_none() => return range,
                [nfa::OPEN, next, ..] => stack.push((next as usize, at..at)),
                [nfa::CLOSE, next, ..] => stack.push((next as usize, range.start..at)),
                [nfa::FORK, count, ref targets @ ..] => {
                    let targets = targets[..count as usize].iter().rev();
                    stack.extend(targets.map(|&next| (next as usize, range.clone())));
                }
                [nfa::READ, next, ref set @ ..] if c.is_some_and(|c| nfa::contains(set, c)) => {
                    threads.push((next as usize, range));
                }
                _ => {}
            }
        }
    }
    0..0
}
