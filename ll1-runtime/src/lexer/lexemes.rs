//! The pieces of a text, comments and spaces included.

use core::{fmt, iter::FusedIterator, ops::Range};

use super::read;
use crate::{Kind, language::Language, text::content_start};

/// One piece of the input: a token, or text that the parser skips.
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
    range: Range<usize>,
}

impl<'a> Lexemes<'a> {
    pub(crate) fn new(language: &'a Language<'a>, text: &'a str, range: Range<usize>) -> Self {
        Self { language, text, range }
    }
}

impl<'a> Iterator for Lexemes<'a> {
    type Item = Lexeme<'a>;

    fn next(&mut self) -> Option<Lexeme<'a>> {
        if self.range.is_empty() {
            return None;
        }
        let start = self.range.start;
        let (kind, end, trivia) = if start < content_start(self.text) {
            (Kind::BYTE_ORDER_MARK, content_start(self.text), true)
        } else {
            let (reading, skipped) = read(self.language, self.text, start);
            (reading.token.kind, reading.token.end, skipped)
        };
        self.range.start = end;
        let (name, text) = (self.language.name(kind), &self.text[start..end]);
        Some(Lexeme { kind, name, text, start, trivia })
    }
}

impl FusedIterator for Lexemes<'_> {}

impl fmt::Debug for Lexemes<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}
