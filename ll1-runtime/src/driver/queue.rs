//! The tokens that errors and recovery look at, and edit.

use alloc::{collections::VecDeque, vec::Vec};

use super::Job;
use crate::Kind;
use crate::lexer::{Cursor, Origin, Part, Piece, Pieces, Source, Token};

/// A token that has been read but not yet parsed.
#[derive(Clone, Copy)]
pub(super) struct Queued {
    pub(super) token: Token,
    /// Whether recovery put it in. It is then empty, and lies at the start of the next real one.
    pub(super) is_missing: bool,
    pub(super) is_tail: bool,
    /// The mark from which reading gives this token first, if there is one.
    mark: Option<Cursor>,
    /// The mark after the step that gave it.
    pub(super) after: Cursor,
}

pub(super) struct Queue<'a> {
    pub(super) source: Source<'a>,
    pub(super) tokens: VecDeque<Queued>,
    /// How far the source has been read.
    pub(super) cursor: Cursor,
    /// All that has been read, where the tree needs that; and otherwise the last step.
    pieces: Vec<Piece>,
    /// How many bytes the lexer has read to no use, or read again.
    pub(super) overshoot: u64,
}

/// Where and how an edit changes what the lexer reads.
pub(super) struct Rereading {
    /// The index of the first token that is read again.
    index: usize,
    from: Cursor,
}

impl<'a> Queue<'a> {
    /// A queue that starts after so many tokens, at an offset.
    pub(super) fn new(job: Job<'a>, (mut taken, offset): (usize, usize)) -> Self {
        let source = Source::new(job.input(), job.origin);
        let mut queue = Self {
            source,
            tokens: VecDeque::new(),
            cursor: Cursor::default(),
            pieces: Vec::new(),
            overshoot: 0,
        };
        if let Origin::Stateless = job.origin {
            queue.cursor.offset = offset;
            return queue;
        }
        while queue.tokens.len() < taken {
            taken -= queue.tokens.drain(..).len();
            queue.read();
        }
        queue.tokens.drain(..taken);
        queue
    }

    fn read(&mut self) {
        if let Origin::Stateless = self.source.origin {
            self.pieces.clear();
        }
        let (mut mark, first) = (Some(self.cursor), self.pieces.len());
        self.source.step(&mut self.cursor, &mut self.pieces);
        self.overshoot += self.cursor.reach.saturating_sub(self.cursor.offset) as u64;
        for (index, piece) in
            self.pieces.iter().enumerate().skip(first).filter(|(_, own)| own.part != Part::Trivia)
        {
            let end = self.pieces.get(index + 1).map_or(self.cursor.offset, |next| next.start());
            let (token, is_tail) =
                (Token::new(piece.kind, piece.start(), end), piece.part == Part::Tail);
            self.tokens.push_back(Queued {
                token,
                is_missing: false,
                is_tail,
                mark: mark.take(),
                after: self.cursor,
            });
        }
    }

    fn is_at_end(&self) -> bool {
        self.tokens.back().is_some_and(|last| last.token.kind == Kind::END)
    }

    /// The token at `index`, or the end if that comes sooner.
    pub(super) fn get(&mut self, index: usize) -> Queued {
        while self.tokens.len() <= index && !self.is_at_end() {
            self.read();
        }
        self.tokens[index.min(self.tokens.len() - 1)]
    }

    /// The kinds of the next `count` tokens, or of all up to the end.
    pub(super) fn kinds(&mut self, count: usize) -> Vec<Kind> {
        self.get(count.saturating_sub(1));
        self.tokens.iter().take(count).map(|own| own.token.kind).collect()
    }

    /// Puts a missing token in at `index`.
    pub(super) fn insert(&mut self, index: usize, kind: Kind) {
        let next = self.get(index);
        let token = Token::new(kind, next.token.start, next.token.start);
        self.tokens
            .insert(index, Queued { token, is_missing: true, is_tail: false, mark: None, ..next });
    }

    /// What it means to the lexer if the tokens `removed`, which stood just before `index`, had been
    /// those `inserted`.
    pub(super) fn rereading(
        &mut self,
        index: usize,
        removed: &[Queued],
        inserted: &[Kind],
    ) -> Option<Rereading> {
        /// How many tokens with no mark of their own are looked past.
        const MAX_UNMARKED: usize = 64;
        let Origin::Stateful(_) = self.source.origin else { return None };
        let mut known = self.tokens.iter().enumerate().skip(index).take(MAX_UNMARKED);
        let (index, at) = known.find_map(|(index, own)| Some((index, own.mark?)))?;
        let before = removed.iter().find_map(|own| own.mark).unwrap_or(at);
        let removed: Vec<Kind> = removed
            .iter()
            .map(|own| own.token.kind)
            .filter(|kind| *kind != Kind::BAD_INDENT)
            .collect();
        Some(Rereading { index, from: self.source.amend(before, at, &removed, inserted)? })
    }

    /// The kinds from `index` on, at least `count` or up to the end, as they would be read again.
    pub(super) fn kinds_reread(
        &mut self,
        index: usize,
        count: usize,
        rereading: &Rereading,
    ) -> Vec<Kind> {
        let mut kinds: Vec<Kind> =
            self.tokens.range(index..rereading.index).map(|own| own.token.kind).collect();
        let (mut cursor, mut pieces) = (rereading.from, Vec::new());
        while kinds.len() < count && kinds.last() != Some(&Kind::END) {
            self.source.step(&mut cursor, &mut pieces);
            kinds.extend(
                pieces.drain(..).filter(|own| own.part != Part::Trivia).map(|own| own.kind),
            );
        }
        self.overshoot += (cursor.offset.max(cursor.reach) - rereading.from.offset) as u64;
        kinds
    }

    /// Forgets the tokens that are to be read again.
    pub(super) fn reread(&mut self, Rereading { index, from }: Rereading) {
        self.overshoot += (self.cursor.offset - from.offset) as u64;
        self.tokens.truncate(index);
        self.pieces.truncate(from.count);
        self.cursor = from;
    }

    /// Drops all that is left, and returns it as one token.
    pub(super) fn take_rest(&mut self) -> Option<Token> {
        let end = self.source.input.text.len();
        let has_text = |own: &Queued| own.token.start < own.token.end;
        while !self.is_at_end() && !self.tokens.back().is_some_and(has_text) {
            self.read();
        }
        let start = self.tokens.iter().find(|own| has_text(own)).map_or(end, |own| own.token.start);
        if let Origin::Stateless = self.source.origin {
            (self.cursor.offset, self.tokens) = (end, VecDeque::new());
        }
        while !self.is_at_end() {
            self.tokens.clear();
            self.read();
        }
        self.tokens.drain(..self.tokens.len() - 1);
        (start < end).then_some(Token::new(Kind::UNKNOWN, start, end))
    }

    /// The pieces of the whole text, if the tree needs them.
    pub(super) fn into_pieces(self) -> Pieces {
        Pieces::Known(if let Origin::Stateless = self.source.origin {
            Vec::new()
        } else {
            self.pieces
        })
    }
}
