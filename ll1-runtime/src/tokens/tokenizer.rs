//! What lies behind a [`TokenSource`](super::TokenSource): the [`Tokenizer`] trait, and its
//! implementations for the lexer without state and the lexer with state.

use super::list::TokenList;
use crate::Kind;
use crate::lexer::direct::{Lexer, Match};
use crate::lexer::malformed::{Malformed, diagnose};
use crate::lexer::matching::{self, START_STATE};
use crate::lexer::stateful::{self, Output, Stacks, State};
use crate::tables::{Gap, Input, ModeTables};
use crate::text::content_start;
use crate::token::Token;

/// A place between two steps of a tokenizer, with all that it needs to go on from there.
#[derive(Clone, Copy, Default)]
pub(crate) struct Checkpoint {
    /// How many bytes have been read.
    pub(crate) offset: usize,
    /// How many tokens have been read, skips included.
    pub(super) count: usize,
    pub(crate) state: State,
    /// How far the automaton looked for the last token, which may be past `offset`.
    pub(super) reach: usize,
    /// The state from which the automaton read the last token.
    pub(crate) start_state: u16,
    /// What was skipped before the last step's token, or before the next token with text if that
    /// token has none. Only a grammar that tests for gaps keeps track of this.
    pub(crate) gap: Gap,
    /// What has been skipped since the last token with text.
    pub(super) gap_so_far: Gap,
    /// The last token, from which a steered lexer guesses what can come.
    pub(super) previous: u16,
}

impl Checkpoint {
    /// Whether the last token was lexed, and not supplied by a caller. Only then can lexing go on from
    /// another offset.
    pub(crate) fn was_lexed(&self) -> bool {
        self.start_state != 0
    }

    pub(super) fn previous(&self) -> Kind {
        Kind(self.previous)
    }

    pub(super) fn set_previous(&mut self, kind: Kind) {
        self.previous = kind.0;
    }
}

/// What a tokenizer is told of the tokens that the parser can take next.
pub(crate) enum Expected<'a> {
    /// Nothing, so it has to guess.
    Guess,
    /// The function says whether the parser can take these tokens next, in this order.
    Exactly(&'a mut dyn FnMut(&[Kind]) -> bool),
}

/// Makes tokens, one step at a time. It is used through a pointer, so that a parser links only the
/// implementation that it has.
pub(crate) trait Tokenizer {
    /// Adds the tokens after `at` to `out`, up to and including at least one that is not skipped,
    /// and moves `at` past them.
    fn step(
        &self,
        input: Input<'_>,
        at: &mut Checkpoint,
        stacks: &mut Stacks,
        expected: &mut Expected<'_>,
        out: &mut TokenList,
    );

    /// Whether its tokens depend on what is [`Expected`]. If so, they may be wrong where it guessed.
    fn asks_parser(&self, _input: Input<'_>) -> bool {
        false
    }

    /// Whether it can start at any token, knowing only its offset.
    fn is_stateless(&self) -> bool {
        false
    }

    /// What the state `at` would be if the tokens `removed`, which came between `before` and `at`,
    /// had been the tokens `inserted`.
    fn state_after_edit(
        &self,
        _input: Input<'_>,
        _stacks: &mut Stacks,
        [_before, at]: [State; 2],
        _removed: &[Kind],
        _inserted: &[Kind],
    ) -> State {
        at
    }

    /// What a text that is no token was meant to be, when it was read from `start_state`.
    fn diagnose<'a>(&self, _: Input<'a>, _: Token, _start_state: u16) -> Option<Malformed<'a>> {
        None
    }
}

/// The lexer without state. It leaves the skips out, since a tree can lex those again.
pub(crate) struct Stateless;

impl Tokenizer for Stateless {
    fn step(
        &self,
        input: Input<'_>,
        at: &mut Checkpoint,
        _: &mut Stacks,
        _: &mut Expected<'_>,
        out: &mut TokenList,
    ) {
        at.offset = at.offset.max(content_start(input.text));
        loop {
            let attempt = matching::read(input.language, input.text, at.offset);
            (at.offset, at.reach, at.start_state) = (attempt.token.end, attempt.reach, START_STATE);
            if !attempt.token.is_skipped {
                return out.push(attempt.token);
            }
        }
    }

    fn is_stateless(&self) -> bool {
        true
    }

    fn diagnose<'a>(&self, input: Input<'a>, token: Token, state: u16) -> Option<Malformed<'a>> {
        diagnose(input, token, state, &|opener| {
            let terminal = &input.language.terminals[opener.kind.index()];
            terminal.closer_with(terminal.group_in(&input.text[opener.span()]))
        })
    }
}

/// The lexer with state.
impl Tokenizer for ModeTables<'_> {
    #[inline]
    fn step(
        &self,
        input: Input<'_>,
        at: &mut Checkpoint,
        stacks: &mut Stacks,
        _: &mut Expected<'_>,
        out: &mut TokenList,
    ) {
        let Checkpoint { offset, state, reach, start_state, .. } = at;
        let out = &mut WithSkips::new(input.text, offset, out);
        let read = |start: usize, context: usize| {
            let state = self.start(context);
            let attempt = stateful::read(self, input, start, state);
            (*reach, *start_state) = (attempt.reach, state);
            (attempt.token.kind, attempt.token.end)
        };
        stateful::step(self, input, (offset, state, stacks), read, out);
    }

    fn state_after_edit(
        &self,
        _: Input<'_>,
        stacks: &mut Stacks,
        [before, at]: [State; 2],
        removed: &[Kind],
        inserted: &[Kind],
    ) -> State {
        at.after_edit(self, stacks, before, removed, inserted)
    }

    fn diagnose<'a>(&self, input: Input<'a>, token: Token, state: u16) -> Option<Malformed<'a>> {
        diagnose(input, token, state, &|opener| stateful::closer_of(self, input, opener))
    }
}

/// The output of one step that keeps skipped tokens.
pub(super) struct WithSkips<'a> {
    list: &'a mut TokenList,
    /// Where the step started, in the list and in the text.
    first_index: usize,
    first_offset: usize,
}

impl<'a> WithSkips<'a> {
    /// The output of a step from `offset`. At the start of the text, this skips a byte-order mark.
    #[inline]
    pub(super) fn new(text: &str, offset: &mut usize, list: &'a mut TokenList) -> Self {
        let out = Self { first_index: list.len(), first_offset: *offset, list };
        if *offset < content_start(text) {
            *offset = content_start(text);
            out.list.push(Token::skipped(Kind::BYTE_ORDER_MARK, 0, *offset));
        }
        out
    }
}

impl Output for WithSkips<'_> {
    const KEEPS_SKIPS: bool = true;

    #[inline]
    fn push(&mut self, token: Token) {
        self.list.push(token);
    }

    fn push_layout(&mut self, kinds: impl Iterator<Item = Kind>) {
        self.list.insert(self.first_index, kinds.map(|kind| Token::empty(kind, self.first_offset)));
    }
}

/// Lists the tokens that the parser sees, at full speed. The direct-coded lexer `L` reads what it
/// can. `tables` should be a constant, so that what the grammar does not use is compiled out.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn list_with_state<L: Lexer>(tables: ModeTables<'_>, input: Input<'_>) -> TokenList {
    let (text, mut list) = (input.text, TokenList::new(input.text.len()));
    let (mut offset, mut state, mut stacks) =
        (content_start(text), State::default(), Stacks::default());
    let read =
        |start: usize, context: usize| match L::read_from_state(text, start, tables.start(context))
        {
            (Kind::END, _) => read_by_tables(input, start, tables.start(context)),
            found => found,
        };
    while !stateful::step(&tables, input, (&mut offset, &mut state, &mut stacks), read, &mut list) {
    }
    list
}

/// It takes the mode tables from the language. A pointer to the caller's copy would stop the
/// optimiser from treating that copy as a constant.
#[inline(never)]
fn read_by_tables(input: Input<'_>, start: usize, state: u16) -> Match {
    let tables = input.language.modes.as_ref().expect("the lexer has state");
    let token = stateful::read(tables, input, start, state).token;
    (token.kind, token.end)
}
