//! The token source: a text goes in, and its tokens come out step by step, with checkpoints.
//!
//! It hides from its readers which [`Tokenizer`] is behind it. It keeps what it has read in a *history*,
//! with the skips where a tree could not lex those again.

use super::list::TokenList;
use super::tokenizer::{Checkpoint, Expected, Tokenizer};
use crate::Kind;
use crate::lexer::malformed::{Malformed, meant_end};
use crate::lexer::stateful::{Stacks, State};
use crate::tables::Input;
use crate::token::Token;

pub(crate) struct TokenSource<'a> {
    input: Input<'a>,
    tokenizer: &'a dyn Tokenizer,
    stacks: Stacks,
    /// Where [`TokenSource::step`] goes on.
    at: Checkpoint,
    history: TokenList,
    /// How many bytes the lexer has looked at, as often as it did. Recovery counts them against its budget.
    pub(crate) bytes_read: u64,
}

impl<'a> TokenSource<'a> {
    pub(crate) fn new(input: Input<'a>, tokenizer: &'a dyn Tokenizer) -> Self {
        let ((stacks, at), history) = (Default::default(), TokenList::new(input.text.len()));
        Self { input, tokenizer, stacks, at, history, bytes_read: 0 }
    }

    #[inline]
    pub(crate) fn history(&self) -> &TokenList {
        &self.history
    }

    #[inline]
    pub(crate) fn history_mut(&mut self) -> &mut TokenList {
        &mut self.history
    }

    pub(crate) fn into_history(self) -> TokenList {
        self.history
    }

    /// Whether the history has the skips.
    pub(crate) fn has_trivia(&self) -> bool {
        !self.tokenizer.is_stateless()
    }

    /// All tokens of a text, skips included. The last is the end of input. Where a steered lexer
    /// cannot guess, or its guesses read too much in vain, the rest of the text is [`Kind::UNKNOWN`].
    pub(crate) fn read_all(input: Input<'a>, tokenizer: &'a dyn Tokenizer) -> TokenList {
        debug_assert!(!tokenizer.is_stateless(), "it would leave out the skips");
        let mut source = Self::new(input, tokenizer);
        let max_read = if tokenizer.asks_parser(input) {
            6 * input.text.len() as u64 + 4096
        } else {
            u64::MAX
        };
        loop {
            source.step();
            let last = source.history.get(source.history.len() - 1).map(|token| token.kind);
            if last == Some(Kind::END) {
                return source.history;
            } else if last == Some(Kind::UNDECIDED) || source.bytes_read > max_read {
                let rest = Token::new(Kind::UNKNOWN, source.at.offset, input.text.len());
                source.history.push(rest);
                source.history.push(Token::empty(Kind::END, rest.end));
                return source.history;
            }
        }
    }

    /// Reads on from the last step, with no help from the parser.
    #[inline]
    pub(crate) fn step(&mut self) {
        let Self { input, tokenizer, stacks, at, history, bytes_read } = self;
        *bytes_read += step(*input, *tokenizer, at, stacks, &mut Expected::Guess, history);
    }

    /// Reads on from any checkpoint, and moves that on. At least one token that the parser sees is added
    /// to the history. There are several for a split literal, or for the layout at one line break.
    #[inline]
    pub(crate) fn step_from(&mut self, at: &mut Checkpoint, expected: &mut Expected<'_>) {
        let Self { input, tokenizer, stacks, history, .. } = self;
        self.bytes_read += step(*input, *tokenizer, at, stacks, expected, history);
    }

    /// How far the history and the lexer's stacks are filled.
    pub(crate) fn lengths(&self) -> [usize; 3] {
        let [modes, levels] = self.stacks.lengths();
        [self.history.len(), modes, levels]
    }

    /// Rewinds to the time of these lengths. Later checkpoints are no longer valid.
    pub(crate) fn truncate(&mut self, [history, modes, levels]: [usize; 3]) {
        self.history.truncate(history);
        self.stacks.truncate([modes, levels]);
    }

    /// Has the lexer go on as if the `token` that it has just read, in the state `before`, were not there.
    pub(crate) fn note_removed(&mut self, at: &mut Checkpoint, before: State, token: Token) {
        let kinds = [self.input.language.plain(token.kind)];
        let removed = if token.kind.is_fault() { &[] } else { &kinds[..] };
        at.state = self.tokenizer.state_after_edit(
            self.input,
            &mut self.stacks,
            [before, at.state],
            removed,
            &[],
        );
        at.gap_so_far = at.gap;
    }

    /// Has the lexer go on as if it had just read a `kind`. A closing quote, for example, takes it out of a
    /// string's mode.
    pub(crate) fn note_inserted(&mut self, at: &mut Checkpoint, kind: Kind) {
        at.state = self.tokenizer.state_after_edit(
            self.input,
            &mut self.stacks,
            [at.state; 2],
            &[],
            &[kind],
        );
    }

    /// What a text that is no token was meant to be. `after` is the checkpoint after its step.
    pub(crate) fn diagnose(&self, token: Token, after: Checkpoint) -> Option<Malformed<'a>> {
        self.tokenizer.diagnose(self.input, token, after.start_state)
    }

    /// The kind that rules know that token by.
    pub(crate) fn meant(&self, token: Token, after: Checkpoint) -> Option<Kind> {
        let (kind, modes) = (self.diagnose(token, after)?.kind, &self.input.language.modes);
        Some(modes.as_ref().map_or(kind, |tables| tables.role(kind).kind))
    }

    /// Where that token was meant to end, if `token` is such a text.
    pub(crate) fn meant_end(&self, token: Token, after: Checkpoint) -> Option<usize> {
        let is_malformed = token.kind == Kind::UNKNOWN && after.was_lexed();
        is_malformed.then(|| meant_end(self.input, token, after.start_state))
    }
}

/// Runs one step of a tokenizer, and gives how many bytes that looked at.
#[inline]
fn step(
    input: Input<'_>,
    tokenizer: &dyn Tokenizer,
    at: &mut Checkpoint,
    stacks: &mut Stacks,
    expected: &mut Expected<'_>,
    history: &mut TokenList,
) -> u64 {
    let (first, start) = (history.len(), at.offset);
    tokenizer.step(input, at, stacks, expected, history);
    at.count += history.len() - first;
    debug_assert!(history.iter_from(first).any(|token| !token.is_skipped));
    (at.reach.max(at.offset) - start) as u64
}
