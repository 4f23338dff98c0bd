//! The token source: a text goes in, and its tokens come out step by step, with checkpoints.
//!
//! It hides from its readers which [`Tokenizer`] is behind it. It also keeps all that it has read,
//! skips included, where a tree could not lex that again.

use alloc::vec::Vec;

use super::lexemes::Trivia;
use super::list::TokenList;
use super::tokenizer::{Checkpoint, Expected, Tokenizer};
use crate::Kind;
use crate::lexer::malformed::Malformed;
use crate::lexer::stateful::Stacks;
use crate::tables::Input;
use crate::token::Token;

pub(crate) struct TokenSource<'a> {
    pub(crate) input: Input<'a>,
    tokenizer: &'a dyn Tokenizer,
    stacks: Stacks,
    at: Checkpoint,
    /// All tokens so far, or only those of the last step.
    history: TokenList,
    /// A stateless tokenizer needs no history, since it can lex any part of the text again.
    keeps_history: bool,
    /// How many bytes the lexer has read past the end of a token, or read a second time. Recovery
    /// counts them against its budget.
    pub(crate) wasted: u64,
}

/// A change that recovery makes to the tokens between two checkpoints.
pub(crate) struct Edit<'a> {
    pub(crate) before: Checkpoint,
    pub(crate) after: Checkpoint,
    pub(crate) removed: Vec<Kind>,
    pub(crate) inserted: &'a [Kind],
}

impl<'a> TokenSource<'a> {
    pub(crate) fn new(input: Input<'a>, tokenizer: &'a dyn Tokenizer) -> Self {
        let (stacks, at, history) = Default::default();
        let keeps_history = !tokenizer.is_stateless();
        Self { input, tokenizer, stacks, at, history, keeps_history, wasted: 0 }
    }

    /// A source that keeps its [history](TokenSource::history) with any tokenizer.
    pub(crate) fn keeping_all(input: Input<'a>, tokenizer: &'a dyn Tokenizer) -> Self {
        Self { keeps_history: true, ..Self::new(input, tokenizer) }
    }

    /// The tokens that it has read, with the skips unless the tokenizer is stateless.
    #[inline]
    pub(crate) fn history(&self) -> &TokenList {
        &self.history
    }

    pub(crate) fn into_history(self) -> TokenList {
        self.history
    }

    /// All tokens of a text, skips included. The last is the end of input. Where a steered lexer
    /// cannot guess, or its guesses read too much in vain, the rest of the text is [`Kind::UNKNOWN`].
    pub(crate) fn read_all(input: Input<'a>, tokenizer: &'a dyn Tokenizer) -> TokenList {
        debug_assert!(!tokenizer.is_stateless(), "it would keep no history");
        let mut source = Self::new(input, tokenizer);
        source.history = TokenList::new(input.text.len());
        let max_wasted =
            if source.asks_parser() { 4 * input.text.len() as u64 + 4096 } else { u64::MAX };
        loop {
            let last = source.step(Expected::Guess).1.last().map(|token| token.kind);
            if last == Some(Kind::END) {
                return source.history;
            } else if last == Some(Kind::UNDECIDED) || source.wasted > max_wasted {
                let rest = Token::new(Kind::UNKNOWN, source.at.offset, input.text.len());
                source.history.push(rest);
                source.history.push(Token::empty(Kind::END, rest.end));
                return source.history;
            }
        }
    }

    pub(crate) fn checkpoint(&self) -> Checkpoint {
        self.at
    }

    /// Goes back, and forgets what was read after the checkpoint.
    pub(crate) fn rewind(&mut self, to: Checkpoint) {
        debug_assert!(to.offset <= self.at.offset && to.count <= self.at.count);
        // Text that is read again counts against recovery's budget, unless the lexer is steered: that
        // lexer rewinds often, but never far.
        self.wasted += if self.asks_parser() { 0 } else { (self.at.offset - to.offset) as u64 };
        self.history.truncate(to.count);
        self.at = to;
    }

    /// Jumps to a token boundary without reading up to it, if the tokenizer can. Says whether it did.
    pub(crate) fn try_jump(&mut self, offset: usize) -> bool {
        let can_jump = self.tokenizer.is_stateless();
        if can_jump {
            self.at.offset = offset;
        }
        can_jump
    }

    /// Reads on, and gives the new checkpoint and the tokens that the parser sees next. There is at
    /// least one. There are several for a split literal, or for the layout at one line break.
    #[inline]
    pub(crate) fn step(
        &mut self,
        mut expected: Expected<'_>,
    ) -> (Checkpoint, impl Iterator<Item = Token>) {
        if !self.keeps_history {
            self.history.truncate(0);
        }
        let first = self.history.len();
        self.tokenizer.step(
            self.input,
            &mut self.at,
            &mut self.stacks,
            &mut expected,
            &mut self.history,
        );
        self.at.count += self.history.len() - first;
        self.wasted += self.at.reach.saturating_sub(self.at.offset) as u64;
        debug_assert!(self.history.iter_from(first).any(|token| !token.is_skipped));
        (self.at, self.history.iter_from(first).filter(|token| !token.is_skipped))
    }

    /// The checkpoint to read on from after `edit`, unless the edit leaves the lexer's state as it
    /// was. Putting in a closing quote, for example, takes the lexer out of a string's mode.
    pub(crate) fn after_edit(&mut self, edit: &Edit<'_>) -> Option<Checkpoint> {
        let states = [edit.before.state, edit.after.state];
        let state = self.tokenizer.state_after_edit(
            self.input,
            &mut self.stacks,
            states,
            &edit.removed,
            edit.inserted,
        );
        let mut checkpoint = Checkpoint { state, ..edit.after };
        // After any edit, other tokens may be able to come.
        checkpoint.set_previous(Kind::UNDECIDED);
        (state != edit.after.state || self.asks_parser()).then_some(checkpoint)
    }

    /// The kinds of at least `count` tokens, or of all that are left, as they would be read after
    /// `edit`. There is no answer if the edit changes no later token. The source stays where it is.
    pub(crate) fn preview(&mut self, edit: &Edit<'_>, count: usize) -> Option<Vec<Kind>> {
        let lengths = self.stacks.lengths();
        let kinds = self.after_edit(edit).map(|mut at| {
            let (mut kinds, mut tokens) = (Vec::new(), TokenList::default());
            while kinds.len() < count && kinds.last() != Some(&Kind::END) {
                tokens.truncate(0);
                self.tokenizer.step(
                    self.input,
                    &mut at,
                    &mut self.stacks,
                    &mut Expected::Guess,
                    &mut tokens,
                );
                let seen = tokens.iter_from(0).filter(|token| !token.is_skipped);
                kinds.extend(seen.map(|token| token.kind));
            }
            self.wasted += (at.offset.max(at.reach) - edit.after.offset) as u64;
            kinds
        });
        self.stacks.truncate(lengths);
        kinds
    }

    /// Whether the tokens depend on which are [`Expected`].
    pub(crate) fn asks_parser(&self) -> bool {
        self.tokenizer.asks_parser(self.input)
    }

    /// Lends `use_copy` a source that goes on from the same place, and whose reading leaves no trace.
    pub(crate) fn with_copy<T>(&mut self, use_copy: impl FnOnce(Self) -> (Self, T)) -> T {
        let (lengths, stacks) = (self.stacks.lengths(), core::mem::take(&mut self.stacks));
        let (copy, result) = use_copy(Self { stacks, history: TokenList::default(), ..*self });
        (self.stacks, self.wasted) = (copy.stacks, copy.wasted);
        self.stacks.truncate(lengths);
        result
    }

    /// Whether an edit can change the tokens after it at all.
    pub(crate) fn follows_edits(&self) -> bool {
        !self.tokenizer.is_stateless()
    }

    /// What a text that is no token was meant to be. `after` is the checkpoint after its step.
    pub(crate) fn diagnose(&self, token: Token, after: Checkpoint) -> Option<Malformed<'a>> {
        self.tokenizer.diagnose(self.input, token, after.start_state)
    }

    /// How a tree finds the trivia of the text, once the source has read all of that.
    pub(crate) fn into_trivia(self) -> Trivia {
        if self.tokenizer.is_stateless() { Trivia::LexAgain } else { Trivia::Listed(self.history) }
    }
}
