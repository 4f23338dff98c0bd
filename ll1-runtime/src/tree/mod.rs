//! The syntax tree: one vector of 12-byte entries in post-order.
//!
//! A node's entry comes straight after its last child's and records where its subtree starts, so
//! building only ever appends, and wrapping a left operand moves nothing.

mod children;
pub(crate) mod fold;
mod links;
mod node;
pub(crate) mod sink;
pub(crate) mod view;
mod walk;

use alloc::{borrow::Cow, boxed::Box, vec::Vec};
use core::{fmt, marker::PhantomData};

pub use children::Children;
pub use node::Node;
pub use view::View;
pub use walk::{Event, Walk};

use crate::{Kind, Lexemes, language::Language, lexer::Pieces, once::Once};
use view::Start;

/// A token or a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub(crate) struct Entry {
    pub(crate) kind: Kind,
    /// Tells apart children of one kind that have different labels.
    pub(crate) label: u16,
    /// A token's first byte, or the index of the first entry of a node's subtree.
    pub(crate) first: u32,
    /// The end of the last token at or before this entry.
    pub(crate) end: u32,
}

impl Entry {
    /// The `first` of a token that recovery made up. No input is that long.
    pub(crate) const MISSING: u32 = u32::MAX;
}

/// What parsing makes of a text.
#[derive(Clone, Default)]
pub(crate) struct Parsed {
    pub(crate) entries: Vec<Entry>,
    pub(crate) pieces: Pieces,
}

const _: () = assert!(size_of::<Entry>() == 12);

#[derive(Clone)]
pub(crate) struct Storage<'a> {
    entries: Vec<Entry>,
    pieces: Pieces,
    text: Cow<'a, str>,
    language: &'a Language<'a>,
    links: Once<Box<[links::Link]>>,
}

/// The syntax tree of a text. Each generated parser has an alias, `Tree<'_>`, that fills in `R`.
///
/// `Display` prints it on one line: a node as `(rule child ...)`, a token as a JSON string, and
/// a token that has no text, such as those of layout, as its name.
pub struct Tree<'a, R = ()> {
    storage: Storage<'a>,
    start: PhantomData<fn() -> R>,
}

impl<'a, R> Tree<'a, R> {
    pub(crate) fn new(
        language: &'a Language<'a>,
        text: &'a str,
        Parsed { entries, pieces }: Parsed,
    ) -> Self {
        Self {
            storage: Storage { entries, pieces, text: text.into(), language, links: Once::new() },
            start: PhantomData,
        }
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
        Lexemes::all(self.storage.language, self.text(), self.storage.pieces.of(self.text()).into())
    }
}

impl<R: Start> Tree<'_, R> {
    /// The node of the start rule, as its typed view.
    pub fn ast(&self) -> R::View<'_> {
        self.root().cast().expect("the root is a node of the start rule")
    }

    /// Copies the text into the tree, so that it can be stored or returned by itself.
    pub fn into_owned(self) -> Tree<'static, R> {
        let Storage { entries, pieces, text, links, .. } = self.storage;
        let storage = Storage {
            entries,
            pieces,
            text: text.into_owned().into(),
            language: R::LANGUAGE,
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
