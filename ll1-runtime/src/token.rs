//! The record of one token, which every lexer gives and every parser takes.

use core::ops::Range;

use crate::Kind;

/// A kind and a byte range. Spaces and comments are tokens too, which the parser skips.
#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub(crate) kind: Kind,
    pub(crate) is_skipped: bool,
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl Token {
    /// A token that the parser sees.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) const fn new(kind: Kind, start: usize, end: usize) -> Self {
        Self { kind, is_skipped: false, start, end }
    }

    /// A token that the parser sees and that has no text, such as the INDENT of layout.
    #[inline]
    pub(crate) const fn empty(kind: Kind, offset: usize) -> Self {
        Self::new(kind, offset, offset)
    }

    /// A token that the parser skips.
    #[inline]
    pub(crate) const fn skipped(kind: Kind, start: usize, end: usize) -> Self {
        Self { kind, is_skipped: true, start, end }
    }

    #[inline]
    pub(crate) const fn has_text(self) -> bool {
        self.start < self.end
    }

    #[inline]
    pub(crate) const fn span(self) -> Range<usize> {
        self.start..self.end
    }
}
