//! All tokens of a text in a list, for a lexer with state and for a parser that reads far ahead.

use alloc::vec::Vec;

use super::{Feed, Part, Piece};
use crate::Kind;
use crate::tree::sink::growth;

/// A token that the parser sees. One with no text lies at the end of the one before it.
#[derive(Clone, Copy)]
#[repr(C, packed(2))]
struct Item {
    kind: Kind,
    start: u32,
    end: u32,
}

/// The tokens of a text, up to its end or to one that no parser takes.
#[derive(Default)]
pub(crate) struct List {
    items: Vec<Item>,
    text_length: usize,
}

impl List {
    pub(crate) fn new(text_length: usize) -> Self {
        Self { items: Vec::with_capacity((text_length / 3 + 4).min(1024)), text_length }
    }

    /// What is left of a feed.
    #[inline]
    pub(crate) fn of_feed(mut feed: impl Feed, text_length: usize) -> Self {
        let mut list = Self::new(text_length);
        loop {
            let kind = feed.kind();
            if kind == Kind::END || kind == Kind::UNKNOWN {
                list.push_empty(kind);
                return list;
            }
            feed.take(|start, end| list.push(kind, start, end));
        }
    }

    pub(crate) fn of_pieces(pieces: &[Piece]) -> Self {
        let mut list = Self::new(pieces.last().map_or(0, |end| end.start()));
        for pair in pieces.windows(2).filter(|pair| pair[0].part != Part::Trivia) {
            match (pair[0].start(), pair[1].start()) {
                (start, end) if start < end => list.push(pair[0].kind, start, end),
                _ => list.push_empty(pair[0].kind),
            }
        }
        list
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn push(&mut self, kind: Kind, start: usize, end: usize) {
        if self.items.len() == self.items.capacity() {
            self.grow_and_push(kind, start, end);
        } else {
            self.items.push(Item { kind, start: start as u32, end: end as u32 });
        }
    }

    #[cold]
    #[inline(never)]
    fn grow_and_push(&mut self, kind: Kind, start: usize, end: usize) {
        self.items.reserve_exact(growth(self.items.len(), start, self.text_length));
        self.items.push(Item { kind, start: start as u32, end: end as u32 });
    }

    /// Adds a token that has no text.
    #[inline]
    pub(crate) fn push_empty(&mut self, kind: Kind) {
        let end = self.items.last().map_or(0, |last| last.end as usize);
        self.push(kind, end, end);
    }

    /// Gives back much room that is not needed, before a tree is built beside it.
    pub(crate) fn trim(&mut self) {
        if self.items.capacity() - self.items.len() > 4096 {
            self.items.shrink_to_fit();
        }
    }

    pub(crate) fn feed(&self) -> Listed<'_> {
        Listed { items: &self.items, index: 0 }
    }
}

/// A place in a [`List`].
#[derive(Clone, Copy)]
pub(crate) struct Listed<'a> {
    items: &'a [Item],
    index: usize,
}

impl Feed for Listed<'_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn kind(&self) -> Kind {
        self.peek(0)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take(&mut self, use_range: impl FnOnce(usize, usize)) {
        if let Some(own) = self.items.get(self.index) {
            self.index += 1;
            use_range(own.start as usize, own.end as usize);
        }
    }

    #[inline]
    fn position(&self) -> usize {
        self.index
    }

    fn offset(&self) -> usize {
        let own = self.items.get(self.index).map(|own| own.start);
        own.or(self.items.last().map(|last| last.end)).unwrap_or(0) as usize
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn peek(self, distance: usize) -> Kind {
        self.items.get(self.index + distance).map_or(Kind::END, |own| own.kind)
    }
}
