//! The [`Node`]: a handle on one entry of a tree, with its kind, its span and its text.

use core::{fmt, hash, ops::Range, ptr};

use super::storage::{Entry, Storage};
use crate::position::{Locator, Position};
use crate::{Kind, Lexemes};

/// A node or a token of a [`Tree`](crate::Tree). Every typed view dereferences to one.
///
/// Two handles are equal if they are the same place in the same tree.
#[derive(Clone, Copy)]
pub struct Node<'t> {
    pub(super) storage: &'t Storage<'t>,
    pub(super) index: usize,
}

/// A typed view of a node. The types in a generated `ast` module implement it.
pub trait View<'t>: Copy {
    /// The view of `node`, if it is of the right kind.
    fn cast(node: Node<'t>) -> Option<Self>;
}

impl<'t> View<'t> for Node<'t> {
    #[inline]
    fn cast(node: Node<'t>) -> Option<Self> {
        Some(node)
    }
}

impl<'t> Node<'t> {
    #[inline]
    pub(super) fn new(storage: &'t Storage<'t>, index: usize) -> Self {
        Self { storage, index }
    }

    #[inline]
    pub(super) fn at(self, index: usize) -> Self {
        Self { index, ..self }
    }

    #[inline]
    pub(super) fn entry(self) -> &'t Entry {
        &self.storage.entries[self.index]
    }

    #[inline]
    pub(crate) fn label(self) -> u16 {
        self.entry().label
    }

    /// The index of the first entry of the subtree.
    #[inline]
    pub(super) fn first(self) -> usize {
        if self.is_token() { self.index } else { self.entry().first as usize }
    }

    /// The children from last to first, the order in which the tree links them.
    #[inline]
    pub(super) fn children_backwards(self) -> impl Iterator<Item = Self> {
        let (first, mut next) = (self.first(), self.index);
        core::iter::from_fn(move || {
            let child = (next > first).then(|| self.at(next - 1))?;
            next = child.first();
            Some(child)
        })
    }

    /// Its kind: a constant of the parser's `token` or `node` module, or of [`Kind`].
    #[inline]
    pub fn kind(self) -> Kind {
        self.entry().kind
    }

    /// The name of its rule, or its token as the grammar spells it: `NUMBER` or `'+'`.
    pub fn name(self) -> &'t str {
        let name = self.storage.language.name(self.kind());
        name.split_once('.').filter(|_| !self.is_token()).map_or(name, |(rule, _)| rule)
    }

    /// The name of its alternative, if its rule has named ones.
    pub fn alternative(self) -> Option<&'t str> {
        let name = self.storage.language.name(self.kind());
        name.split_once('.').filter(|_| !self.is_token()).map(|(_, alternative)| alternative)
    }

    /// Whether it is a token.
    #[inline]
    pub fn is_token(self) -> bool {
        self.kind().is_token()
    }

    /// Whether it is an empty token that recovery put in.
    pub fn is_missing(self) -> bool {
        self.is_token() && self.entry().first == Entry::MISSING
    }

    pub(super) fn is_real_token(self) -> bool {
        self.is_token() && !self.is_missing()
    }

    /// Whether it is a node that holds what recovery skipped.
    pub fn is_error(self) -> bool {
        self.kind() == Kind::ERROR
    }

    /// The typed view `V` of it, if it is one. `V` must belong to the parser that made the tree.
    #[inline]
    pub fn cast<V: View<'t>>(self) -> Option<V> {
        V::cast(self)
    }

    /// The end of the last token in it or before it.
    pub(crate) fn end(self) -> usize {
        self.entry().end as usize
    }

    /// The end of the last token before it.
    fn previous_end(self) -> usize {
        self.first().checked_sub(1).map_or(0, |index| self.at(index).entry().end as usize)
    }

    fn is_empty(self) -> bool {
        self.previous_end() == self.entry().end as usize
    }

    /// Its byte range in the input, from its first token to its last. A token of layout lies at
    /// the end of the token before it. What else has no text has an empty range inside its parent's.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn span(self) -> Range<usize> {
        let (start, end) = (self.at(self.first()).entry(), self.entry().end);
        if start.kind.is_token() && start.first <= start.end {
            start.first as usize..end as usize
        } else {
            self.span_after_empty_start()
        }
    }

    #[cold]
    fn span_after_empty_start(self) -> Range<usize> {
        let end = self.entry().end as usize;
        let later = (self.first()..self.storage.entries.len()).map(|index| self.at(index));
        // It starts at the next real token, unless a node around the previous token ends first. It
        // then lies at that node's end, so that spans nest.
        let last = (0..self.first()).rfind(|&index| self.at(index).is_real_token());
        let holds_token =
            |node: &Self| !node.is_token() && last.is_some_and(|last| node.first() <= last);
        match later.into_iter().find(|node| node.is_real_token() || holds_token(node)) {
            Some(next) if next.is_token() => {
                let start = next.entry().first as usize;
                start..end.max(start)
            }
            _ => end..end,
        }
    }

    /// The text of its span.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn text(self) -> &'t str {
        &self.storage.text[self.span()]
    }

    /// The line and column where it starts. This reads the input up to there; for many nodes, use
    /// a [`LineIndex`](crate::LineIndex).
    pub fn position(self) -> Position {
        Locator::new(&self.storage.text).seek(self.span().start)
    }

    /// It and all below it, children first. This is the order in memory, and the fastest.
    pub fn postorder(self) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
        (self.first()..self.index + 1).map(move |index| self.at(index))
    }

    /// The tokens in it, in order.
    pub fn tokens(self) -> impl DoubleEndedIterator<Item = Self> + Clone {
        self.postorder().filter(|node| node.is_token())
    }

    /// The comments and spaces between the previous token and its first. What has no text has none.
    pub fn leading_trivia(self) -> Lexemes<'t> {
        self.trivia(self.previous_end(), self.span().start)
    }

    /// The comments and spaces between its last token and the next. What has no text has none.
    pub fn trailing_trivia(self) -> Lexemes<'t> {
        self.trivia(self.entry().end as usize, self.storage.text.len())
    }

    fn trivia(self, start: usize, limit: usize) -> Lexemes<'t> {
        self.storage.trivia.between(
            self.storage.input(),
            start,
            if self.is_empty() { 0 } else { limit },
        )
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        ptr::eq(self.storage, other.storage) && self.index == other.index
    }
}

impl Eq for Node<'_> {}

impl hash::Hash for Node<'_> {
    fn hash<H: hash::Hasher>(&self, state: &mut H) {
        self.index.hash(state);
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}@{:?}", self.storage.language.name(self.kind()), self.span())
    }
}
