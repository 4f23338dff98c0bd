//! The [`Tree`] that a parser returns. It owns the storage, and hands out its root.

use alloc::vec::Vec;
use core::{fmt, marker::PhantomData};

use super::node::{Node, View};
use super::storage::{Entry, Storage};
use crate::job::Job;
use crate::tables::Language;
use crate::{Lexemes, once::Once, tokens::Trivia};

/// A start rule of a generated parser, as its trees know it.
pub trait Root {
    /// The rule's view.
    type View<'t>: View<'t>;
    /// The grammar.
    const LANGUAGE: &'static Language<'static>;
}

/// The syntax tree of a text. Each generated parser has an alias, `Tree<'_>`, that fills in `R`.
///
/// `Display` prints it on one line: a node as `(rule child ...)`, a token as a JSON string, and
/// a token that has no text, such as those of layout, as its name.
pub struct Tree<'a, R = ()> {
    pub(super) storage: Storage<'a>,
    start: PhantomData<fn() -> R>,
}

impl<'a, R> Tree<'a, R> {
    #[inline]
    pub(crate) fn new(
        Job { language, text, limits, .. }: Job<'a>,
        entries: Vec<Entry>,
        trivia: Trivia,
    ) -> Self {
        debug_assert!(
            entries.last().is_some_and(|root| root.first == 0),
            "the root holds all entries"
        );
        let (text, max_depth, links) = (text.into(), limits.depth, Once::new());
        let storage = Storage { entries, trivia, text, language, max_depth, links };
        Self { storage, start: PhantomData }
    }

    /// The same tree, with another type for its start rule.
    #[inline]
    pub(crate) fn with_root<Other>(self) -> Tree<'a, Other> {
        Tree { storage: self.storage, start: PhantomData }
    }

    pub(crate) fn into_trivia(self) -> Trivia {
        self.storage.trivia
    }

    /// The node of the start rule, untyped.
    pub fn root(&self) -> Node<'_> {
        Node::new(&self.storage, self.storage.entries.len() - 1)
    }

    /// The whole input.
    pub fn text(&self) -> &str {
        &self.storage.text
    }

    /// Every piece of the input in order, comments and spaces included.
    pub fn lexemes(&self) -> Lexemes<'_> {
        self.storage.trivia.all(self.storage.input())
    }
}

impl<R: Root> Tree<'_, R> {
    /// The node of the start rule, as its typed view.
    pub fn ast(&self) -> R::View<'_> {
        self.root().cast().expect("the root is a node of the start rule")
    }

    /// Copies the text into the tree, so that it can be stored or returned by itself.
    pub fn into_owned(self) -> Tree<'static, R> {
        let Storage { entries, trivia, text, max_depth, links, .. } = self.storage;
        let storage = Storage {
            entries,
            trivia,
            text: text.into_owned().into(),
            language: R::LANGUAGE,
            max_depth,
            links,
        };
        Tree { storage, start: PhantomData }
    }
}

impl<R> Clone for Tree<'_, R> {
    fn clone(&self) -> Self {
        Self { storage: self.storage.clone(), start: PhantomData }
    }
}

impl<R> fmt::Display for Tree<'_, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.root(), f)
    }
}

impl<R> fmt::Debug for Tree<'_, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
