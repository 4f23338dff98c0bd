//! The tokens that have been read but not yet parsed. Errors look at them, and recovery edits them.
//!
//! The queue fills itself from the [`TokenSource`] on demand. An edit may change how the text after
//! it is lexed, as a closing quote does. The queue then rewinds the source, and reads that again.

use alloc::{collections::VecDeque, vec::Vec};

use crate::Kind;
use crate::token::Token;
use crate::tokens::{Checkpoint, Edit, Expected, TokenSource};

/// How many tokens after an edit are searched for a checkpoint to lex again from.
const MAX_WITHOUT_CHECKPOINT: usize = 64;

/// A token in the queue.
#[derive(Clone, Copy)]
pub(super) struct Queued {
    pub(super) token: Token,
    /// Whether recovery put it in. It is then empty, and lies at the start of the next real token.
    pub(super) is_missing: bool,
    /// Whether the lexer knew exactly which tokens could come when it read this one.
    pub(super) is_exact: bool,
    /// The checkpoint before the step that gave it, if it is that step's first token.
    before: Option<Checkpoint>,
    /// The checkpoint after that step.
    pub(super) after: Checkpoint,
}

pub(super) struct TokenQueue<'a> {
    pub(super) source: TokenSource<'a>,
    tokens: VecDeque<Queued>,
}

impl<'a> TokenQueue<'a> {
    pub(super) fn new(source: TokenSource<'a>) -> Self {
        Self { source, tokens: VecDeque::new() }
    }

    /// Drops the first `count` tokens of the text. The token after them starts at `offset`.
    pub(super) fn skip_ahead(&mut self, mut count: usize, offset: usize) {
        if self.source.try_jump(offset) {
            return;
        }
        while self.tokens.len() < count {
            count -= self.tokens.drain(..).len();
            // These are the guesses of the fast path, which has shown them to be right.
            self.read(Expected::Guess);
        }
        self.tokens.drain(..count);
    }

    fn read(&mut self, expected: Expected<'_>) {
        let is_exact = matches!(expected, Expected::Exactly(_));
        let mut before = Some(self.source.checkpoint());
        let (after, tokens) = self.source.step(expected);
        for token in tokens {
            self.tokens.push_back(Queued {
                token,
                is_missing: false,
                is_exact,
                before: before.take(),
                after,
            });
        }
    }

    fn has_end(&self) -> bool {
        self.tokens.back().is_some_and(|last| last.token.kind == Kind::END)
    }

    /// The token at `index`, or the end of input if that comes sooner. The queue also ends where the
    /// lexer is [undecided](Kind::UNDECIDED).
    pub(super) fn get(&mut self, index: usize) -> Queued {
        let is_last = |queued: &Queued| matches!(queued.token.kind, Kind::END | Kind::UNDECIDED);
        while self.tokens.len() <= index && !self.tokens.back().is_some_and(is_last) {
            self.read(Expected::GuessNearby);
        }
        self.tokens[index.min(self.tokens.len() - 1)]
    }

    /// The tokens from `index` on that have been read so far.
    pub(super) fn iter_from(&self, index: usize) -> impl Iterator<Item = &Queued> {
        self.tokens.range(index.min(self.tokens.len())..)
    }

    /// The kinds of the next `count` tokens, or of all up to the end of input.
    pub(super) fn kinds(&mut self, count: usize) -> Vec<Kind> {
        self.get(count.saturating_sub(1));
        self.tokens.iter().take(count).map(|queued| queued.token.kind).collect()
    }

    /// The index of the first token of the lexer's step that gave the token at `index`, if the lexer
    /// can go back to there.
    pub(super) fn step_start(&mut self, index: usize) -> Option<usize> {
        self.get(index);
        let earlier = self.tokens.iter().enumerate().take(index + 1).rev();
        let mut step = earlier.take_while(|(_, queued)| !queued.is_missing);
        step.find(|(_, queued)| queued.before.is_some()).map(|(start, _)| start)
    }

    /// Drops the tokens from `index` on, and reads one step with the answers of `are_viable`.
    pub(super) fn read_exactly(
        &mut self,
        index: usize,
        are_viable: &mut dyn FnMut(&[Kind]) -> bool,
    ) {
        if let Some(before) = self.get(index).before {
            self.tokens.truncate(index);
            self.source.rewind(before);
            self.read(Expected::Exactly(are_viable));
        }
    }

    /// Lends `use_queue` a copy of the queue in which the tokens `removed` from just before `index`
    /// have become those `inserted`.
    pub(super) fn with_edit<T>(
        &mut self,
        index: usize,
        removed: &[Queued],
        inserted: &[Kind],
        use_queue: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let tokens = self.tokens.iter().take(index + MAX_WITHOUT_CHECKPOINT).copied().collect();
        let (end, first) = (self.tokens.len(), index - removed.len());
        self.source.with_copy(|source| {
            let mut copy = Self { source, tokens };
            let has_more = end > copy.tokens.len();
            if !copy.lex_again(index, removed, inserted) && has_more {
                // The copy cannot read on from where its tokens end.
                let last = copy.missing(copy.tokens.len() - 1, Kind::UNDECIDED);
                copy.tokens.push_back(last);
            }
            copy.tokens.drain(first..index);
            copy.tokens.range_mut(..first).for_each(|queued| queued.is_exact = true);
            (first..).zip(inserted).for_each(|(at, &kind)| copy.insert(at, kind));
            let result = use_queue(&mut copy);
            (copy.source, result)
        })
    }

    pub(super) fn pop(&mut self) -> Option<Queued> {
        self.tokens.pop_front()
    }

    pub(super) fn remove(&mut self, index: usize) -> Option<Queued> {
        self.tokens.remove(index)
    }

    /// Puts tokens that were popped back at the front.
    pub(super) fn put_back(&mut self, tokens: &[Queued]) {
        tokens.iter().rev().for_each(|&queued| self.tokens.push_front(queued));
    }

    /// A missing token of this kind, to go before the token at `index`.
    pub(super) fn missing(&mut self, index: usize, kind: Kind) -> Queued {
        let next = self.get(index);
        Queued {
            token: Token::empty(kind, next.token.start),
            is_missing: true,
            is_exact: true,
            before: None,
            ..next
        }
    }

    /// Puts a missing token in at `index`.
    pub(super) fn insert(&mut self, index: usize, kind: Kind) {
        let missing = self.missing(index, kind);
        self.tokens.insert(index, missing);
    }

    /// Describes to the source that the tokens `removed`, which stood just before `index`, become
    /// those `inserted`. Also gives the index of the first token that can be lexed again.
    fn edit<'e>(
        &self,
        index: usize,
        removed: &[Queued],
        inserted: &'e [Kind],
    ) -> Option<(usize, Edit<'e>)> {
        let later = self
            .iter_from(index)
            .take(MAX_WITHOUT_CHECKPOINT)
            .filter(|_| self.source.follows_edits());
        let (index, after) =
            (index..).zip(later).find_map(|(index, queued)| Some((index, queued.before?)))?;
        let before = removed.iter().find_map(|queued| queued.before).unwrap_or(after);
        let removed = removed
            .iter()
            .map(|queued| self.source.input.language.plain(queued.token.kind))
            .filter(|&kind| kind != Kind::BAD_INDENT);
        Some((index, Edit { before, after, removed: removed.collect(), inserted }))
    }

    /// Has the tokens from `index` on lexed again, if they would have been other tokens had those
    /// `removed` just before them been those `inserted`. Says whether it did.
    pub(super) fn lex_again(
        &mut self,
        index: usize,
        removed: &[Queued],
        inserted: &[Kind],
    ) -> bool {
        if let Some((index, edit)) = self.edit(index, removed, inserted)
            && let Some(checkpoint) = self.source.after_edit(&edit)
        {
            self.tokens.truncate(index);
            self.source.rewind(checkpoint);
            return true;
        }
        false
    }

    /// Adds to `kinds` about `count` tokens from `index` on, as they would be after
    /// [`TokenQueue::lex_again`]. The queue stays as it is.
    pub(super) fn preview(
        &mut self,
        index: usize,
        removed: &[Queued],
        inserted: &[Kind],
        count: usize,
        kinds: &mut Vec<Kind>,
    ) {
        let relexed = self.edit(index, removed, inserted).and_then(|(first, edit)| {
            Some((first - index, self.source.preview(&edit, count.saturating_sub(first - index))?))
        });
        let (kept, relexed) = relexed.unwrap_or((count, Vec::new()));
        kinds.extend(self.iter_from(index).take(kept).map(|queued| queued.token.kind));
        kinds.extend(relexed);
    }

    /// Drops all that is left before the end of input, and gives its text as one token.
    pub(super) fn take_rest(&mut self, text_length: usize) -> Token {
        // The parser takes none of these tokens, so no contextual token can come.
        let mut nothing = |_: &[Kind]| false;
        if self.tokens.back().is_some_and(|last| last.token.kind == Kind::UNDECIDED) {
            self.read_exactly(self.tokens.len() - 1, &mut nothing);
        }
        while !self.has_end() && !self.tokens.back().is_some_and(|last| last.token.has_text()) {
            self.read(Expected::Exactly(&mut nothing));
        }
        let first = self.tokens.iter().map(|queued| queued.token).find(|token| token.has_text());
        if self.source.try_jump(text_length) {
            self.tokens.clear();
        }
        while !self.has_end() {
            self.tokens.clear();
            self.read(Expected::Exactly(&mut nothing));
        }
        self.tokens.drain(..self.tokens.len() - 1);
        Token::new(Kind::UNKNOWN, first.map_or(text_length, |token| token.start), text_length)
    }
}
