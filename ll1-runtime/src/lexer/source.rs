//! The one source of tokens for errors and recovery. A [`Cursor`] is a mark in it: to rewind, read
//! from an earlier copy.

use alloc::{string::String, vec::Vec};

use super::automaton::Reading;
use super::piece::{Part, Piece};
use super::read;
use super::stateful::{Stacks, State};
use crate::Kind;
use crate::language::Language;
use crate::text::content_start;

/// A lexer with state. It is behind a pointer so that a parser with none links none of it.
pub(crate) trait Stateful {
    /// Adds the next pieces: skips and one token, or the tokens of layout that come before one.
    fn step(
        &self,
        input: Input<'_>,
        stacks: &mut Stacks,
        cursor: &mut Cursor,
        out: &mut Vec<Piece>,
    );
    /// The state `at` if the tokens `removed`, which came after `before`, had been those `inserted`.
    fn amend(
        &self,
        stacks: &mut Stacks,
        before: State,
        at: State,
        removed: &[Kind],
        inserted: &[Kind],
    ) -> State;
    /// Reads the text at `at` from a state of the automaton, and gives the closer that it needs.
    fn examine(&self, input: Input<'_>, at: usize, state: usize) -> (Reading, String);
}

/// A text and its language.
#[derive(Clone, Copy)]
pub(crate) struct Input<'a> {
    pub(crate) language: &'a Language<'a>,
    pub(crate) text: &'a str,
}

/// Where tokens come from.
#[derive(Clone, Copy)]
pub(crate) enum Origin<'a> {
    /// The automaton alone, which needs to know only an offset.
    Stateless,
    Stateful(&'a dyn Stateful),
    /// The caller.
    Given(&'a [Piece]),
}

/// A place between two steps of a [`Source`].
#[derive(Clone, Copy, Default)]
pub(crate) struct Cursor {
    /// How much of the text has been read.
    pub(crate) offset: usize,
    /// How many pieces have.
    pub(crate) count: usize,
    /// How far the automaton looked in the last step, and from which state it read the last token.
    pub(crate) reach: usize,
    pub(crate) start_state: u16,
    pub(crate) state: State,
}

pub(crate) struct Source<'a> {
    pub(crate) input: Input<'a>,
    pub(crate) origin: Origin<'a>,
    pub(crate) stacks: Stacks,
}

impl<'a> Source<'a> {
    pub(crate) fn new(input: Input<'a>, origin: Origin<'a>) -> Self {
        Self { input, origin, stacks: Stacks::default() }
    }

    /// Adds some pieces, at least one of them a token. The last ends at the cursor.
    pub(crate) fn step(&mut self, cursor: &mut Cursor, out: &mut Vec<Piece>) {
        let (Input { language, text }, before) = (self.input, out.len());
        match self.origin {
            Origin::Stateful(lexer) => lexer.step(self.input, &mut self.stacks, cursor, out),
            Origin::Stateless => loop {
                let start = cursor.offset.max(content_start(text));
                let (reading, is_skipped) = read(language, text, start);
                (cursor.offset, cursor.reach, cursor.start_state) =
                    (reading.token.end, reading.reach, 1);
                if !is_skipped {
                    break out.push(Piece::new(reading.token.kind, Part::Token, start));
                }
            },
            Origin::Given(pieces) => {
                let rest = &pieces[cursor.count.min(pieces.len() - 1)..];
                let length = 1 + rest.iter().take_while(|piece| piece.part == Part::Trivia).count();
                out.extend(&rest[..length]);
                cursor.offset = rest.get(length).map_or(text.len(), |piece| piece.start());
            }
        }
        cursor.count += out.len() - before;
    }

    /// Where to read again from once tokens have been edited, unless the edit means nothing to the
    /// lexer. `before` is the mark of the first that was removed, and `at` that of the next that stays.
    pub(crate) fn amend(
        &mut self,
        before: Cursor,
        at: Cursor,
        removed: &[Kind],
        inserted: &[Kind],
    ) -> Option<Cursor> {
        let Origin::Stateful(lexer) = self.origin else { return None };
        let state = lexer.amend(&mut self.stacks, before.state, at.state, removed, inserted);
        (state != at.state).then_some(Cursor { state, ..at })
    }

    /// How the automaton fared on text that is no token. If it matched at all, that was an opener,
    /// and the string is the closer that it lacks.
    pub(crate) fn examine(&self, at: usize, state: usize) -> Option<(Reading, String)> {
        let Input { language, text } = self.input;
        match self.origin {
            Origin::Stateful(lexer) => Some(lexer.examine(self.input, at, state)),
            Origin::Stateless => {
                let reading = language.dfa.longest(text, at, state);
                let (opener, terminal) =
                    (reading.token, &language.terminals[usize::from(reading.token.kind.0)]);
                let reach = if opener.kind == Kind::END { reading.reach } else { opener.end };
                Some((
                    Reading { reach, ..reading },
                    terminal.closer_with(terminal.group_in(&text[at..opener.end])),
                ))
            }
            Origin::Given(_) => None,
        }
    }
}
