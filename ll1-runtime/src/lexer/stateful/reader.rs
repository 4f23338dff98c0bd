//! Reading one token from any start state, where the next character may decide what it is.

use alloc::{string::String, vec, vec::Vec};
use core::ops::Range;

use super::lexicon::{Lexicon, flag, group};
use crate::Kind;
use crate::language::DONE;
use crate::lexer::Token;
use crate::lexer::automaton::{Reading, find_closer, keyword};
use crate::lexer::source::Input;
use crate::text::content_start;

/// Whether a line starts at `at`. It does not between the two halves of `\r\n`.
#[inline]
pub(super) fn is_line_start(text: &str, at: usize) -> bool {
    match text.as_bytes()[..at].last() {
        Some(b'\n') => true,
        Some(b'\r') => text.as_bytes().get(at) != Some(&b'\n'),
        _ => at <= 3 && at == content_start(text),
    }
}

impl Lexicon<'_> {
    /// The longest match at `start`. With none, its kind is [`Kind::END`].
    #[inline]
    fn longest(
        &self,
        Input { language, text }: Input<'_>,
        start: usize,
        mut state: usize,
    ) -> Reading {
        let (dfa, mut at, mut token) = (&language.dfa, start, Token::new(Kind::END, start, start));
        while at < text.len() {
            let (class, length) = dfa.class(text, at);
            let next = usize::from(dfa.transitions[state * dfa.classes + class]);
            if next == 0 {
                break;
            }
            let [mut accepted, _, run] = dfa.states[next];
            (state, at) = (next, dfa.run::<false>(run, text.as_bytes(), at + length));
            if let Some(guard) = self.guard(state) {
                accepted = guard[if at < text.len() { dfa.class(text, at).0 } else { dfa.classes }];
            }
            if accepted != 0 {
                token = Token::new(Kind(accepted), start, at);
                if run == DONE {
                    break;
                }
            }
        }
        Reading { token, state, reach: at }
    }

    /// Reads the token at `start`, as it is before any `as` or `split`.
    #[inline]
    pub(super) fn read(&self, input: Input<'_>, start: usize, state: usize) -> Reading {
        let (text, mut reading) = (input.text, self.longest(input, start, state));
        let token = &mut reading.token;
        let terminal = &input.language.terminals[usize::from(token.kind.0)];
        if token.kind == Kind::END {
            if let Some(c) = text[start..].chars().next() {
                *token = Token::new(Kind::UNKNOWN, start, reading.reach.max(start + c.len_utf8()));
            }
        } else if !terminal.keywords.is_empty() {
            token.kind =
                keyword(terminal, &text.as_bytes()[start..token.end]).unwrap_or(token.kind);
        } else if !terminal.closer.is_empty() {
            *token = self.close(input, *token).map_or(
                Token::new(Kind::UNKNOWN, start, text.len()),
                |end| Token { end, ..*token },
            );
        }
        reading
    }

    /// Where the token that starts with `opener` ends.
    fn close(&self, input: Input<'_>, opener: Token) -> Option<usize> {
        let (text, role) = (input.text, self.role(opener.kind));
        let terminal = &input.language.terminals[usize::from(opener.kind.0)];
        if role.flags & flag::BY_LINE == 0 {
            let inner = |at: usize| {
                let state = if is_line_start(text, at) {
                    self.data[role.data] as usize
                } else {
                    terminal.nested_start.into()
                };
                self.longest(input, at, state).token
            };
            return find_closer(
                terminal,
                text,
                opener,
                (role.flags & flag::NESTS != 0).then_some(&inner),
            );
        }
        let line_end =
            |at: usize| text[at..].find(['\n', '\r']).map_or(text.len(), |length| at + length);
        let past = |end: usize| end + 1 + usize::from(text[end..].starts_with("\r\n"));
        // An opener that takes its line end along stands at the start of a later line already.
        let mut start =
            if is_line_start(text, opener.end) { opener.end } else { past(line_end(opener.end)) };
        let closer = self.closer(input, opener);
        while start < text.len() {
            let end = line_end(start);
            if text[start..end].trim() == closer.trim() {
                return Some(end);
            }
            start = past(end);
        }
        None
    }

    /// The text that closes `opener`.
    fn closer(&self, Input { language, text }: Input<'_>, opener: Token) -> String {
        let (terminal, role) =
            (&language.terminals[usize::from(opener.kind.0)], self.role(opener.kind));
        let opener = &text[opener.start..opener.end];
        let by_line = role.flags & flag::BY_LINE != 0;
        terminal.closer_with(if by_line {
            &opener[self.group(role.data, opener)]
        } else {
            terminal.group_in(opener)
        })
    }

    /// As [`Stateful::examine`](crate::lexer::source::Stateful::examine).
    pub(super) fn examine_at(
        &self,
        input: Input<'_>,
        at: usize,
        state: usize,
    ) -> (Reading, String) {
        let reading = self.longest(input, at, state);
        let opener = reading.token;
        let closer = (opener.kind != Kind::END).then(|| self.closer(input, opener));
        (
            Reading { reach: if closer.is_some() { opener.end } else { reading.reach }, ..reading },
            closer.unwrap_or_default(),
        )
    }

    /// Where the group lies in `opener`, by running the matcher at `entry` on all its ways at once.
    fn group(&self, entry: usize, opener: &str) -> Range<usize> {
        let mut threads = vec![(entry, 0..0)];
        for (at, c) in opener
            .char_indices()
            .map(|(at, c)| (at, Some(u32::from(c))))
            .chain([(opener.len(), None)])
        {
            let (mut stack, mut seen) = (core::mem::take(&mut threads), Vec::new());
            stack.reverse();
            while let Some((address, range)) = stack.pop() {
                if seen.contains(&address) {
                    continue;
                }
                seen.push(address);
                match self.data[address..] {
                    [group::ACCEPT, ..] if c.is_none() => return range,
                    [group::OPEN, next, ..] => stack.push((next as usize, at..at)),
                    [group::CLOSE, next, ..] => stack.push((next as usize, range.start..at)),
                    [group::FORK, count, ref targets @ ..] => {
                        stack.extend(
                            targets[..count as usize]
                                .iter()
                                .rev()
                                .map(|&next| (next as usize, range.clone())),
                        );
                    }
                    [group::READ, next, count, ref ends @ ..] => {
                        let mut ranges = ends[..2 * count as usize].chunks_exact(2);
                        let fits =
                            c.is_some_and(|c| ranges.any(|ends| (ends[0]..=ends[1]).contains(&c)));
                        threads.extend(fits.then_some((next as usize, range)));
                    }
                    _ => {}
                }
            }
        }
        0..0
    }
}
