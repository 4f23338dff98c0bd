//! The pieces of a text, comments and spaces included.

use alloc::borrow::Cow;
use core::{fmt, iter::FusedIterator, ops::Range};

use super::{Part, Piece, next_token, read};
use crate::{Kind, language::Language, text::content_start};

/// One piece of the input: a token, or text that the parser skips. A token of layout has no text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lexeme<'a> {
    kind: Kind,
    name: &'a str,
    text: &'a str,
    start: usize,
    trivia: bool,
}

impl<'a> Lexeme<'a> {
    /// Its kind: a constant of the parser's `token` module, [`Kind::UNKNOWN`] or
    /// [`Kind::BYTE_ORDER_MARK`].
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// Its kind as the grammar spells it: `NUMBER` or `'+'`.
    pub fn name(&self) -> &'a str {
        self.name
    }

    /// Its text.
    pub fn text(&self) -> &'a str {
        self.text
    }

    /// Its byte range in the input.
    pub fn span(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    /// Whether the parser skips it, as it does spaces and comments.
    pub fn is_trivia(&self) -> bool {
        self.trivia
    }
}

/// An iterator over consecutive [`Lexeme`]s. It leaves no gap and never fails.
#[derive(Clone)]
pub struct Lexemes<'a> {
    language: &'a Language<'a>,
    text: &'a str,
    /// All pieces of the text, or none if the lexer can find them again from any of them.
    pieces: Cow<'a, [Piece]>,
    /// What is left: of those pieces, or else of the text.
    range: Range<usize>,
    /// Whether tokens that have no text are left out.
    is_trivia: bool,
}

impl<'a> Lexemes<'a> {
    /// Those of a whole text.
    pub(crate) fn all(language: &'a Language<'a>, text: &'a str, pieces: Cow<'a, [Piece]>) -> Self {
        let range = 0..pieces.len().checked_sub(1).unwrap_or(text.len());
        Self { language, text, pieces, range, is_trivia: false }
    }

    /// The skips from `start` up to the next token that has text, or to `limit`.
    pub(crate) fn trivia(
        language: &'a Language<'a>,
        text: &'a str,
        pieces: &'a [Piece],
        start: usize,
        limit: usize,
    ) -> Self {
        let range = if start >= limit {
            0..0
        } else if pieces.is_empty() {
            start..next_token(language, text, start.max(content_start(text))).start.min(limit)
        } else {
            let first = pieces.partition_point(|piece| piece.start() < start);
            let is_between = |pair: &&[Piece]| {
                pair[0].start() < limit
                    && (pair[0].part == Part::Trivia || pair[0].start == pair[1].start)
            };
            first..first + pieces[first..].windows(2).take_while(is_between).count()
        };
        Self { language, text, pieces: pieces.into(), range, is_trivia: true }
    }

    /// The kind, the range and the sort of the next.
    fn read(&mut self) -> (Kind, Range<usize>, bool) {
        let at = self.range.start;
        if let [own, rest @ ..] = self.pieces.get(at..).unwrap_or_default() {
            let tail = rest.iter().take_while(|piece| piece.part == Part::Tail).count();
            self.range.start += 1 + tail;
            return (own.kind, own.start()..rest[tail].start(), own.part == Part::Trivia);
        }
        let (kind, end, is_trivia) = if at < content_start(self.text) {
            (Kind::BYTE_ORDER_MARK, content_start(self.text), true)
        } else {
            let (reading, is_skipped) = read(self.language, self.text, at);
            (reading.token.kind, reading.token.end, is_skipped)
        };
        self.range.start = end;
        (kind, at..end, is_trivia)
    }
}

impl<'a> Iterator for Lexemes<'a> {
    type Item = Lexeme<'a>;

    fn next(&mut self) -> Option<Lexeme<'a>> {
        while !self.range.is_empty() {
            let (kind, range, trivia) = self.read();
            if !(range.is_empty() && (kind.is_fault() || self.is_trivia)) {
                let (kind, start) = (kind.shown(), range.start);
                return Some(Lexeme {
                    kind,
                    name: self.language.name(kind),
                    text: &self.text[range],
                    start,
                    trivia,
                });
            }
        }
        None
    }
}

impl FusedIterator for Lexemes<'_> {}

impl fmt::Debug for Lexemes<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}
