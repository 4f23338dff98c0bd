//! How a tree is stored: one vector of 12-byte entries in post-order.
//!
//! A node's entry comes straight after its last child's, and records where its subtree starts. So
//! building only ever appends, and wrapping a left operand in a node moves nothing.
//!
//! ```text
//! (sum "1" "+" "2")  is stored as  "1"  "+"  "2"  sum(first: 0)
//! ```

use alloc::{borrow::Cow, boxed::Box, vec::Vec};

use crate::tables::{Input, Language};
use crate::{Kind, once::Once, tokens::Trivia};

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

const _: () = assert!(size_of::<Entry>() == 12);

/// The ways up and sideways from an entry, as indices. The root is its own parent, and a last child
/// is its own next sibling.
#[derive(Clone, Copy, Default)]
pub(super) struct Link {
    pub(super) parent: u32,
    pub(super) next: u32,
    /// A further ancestor. These are skew-binary jump pointers, with which a search among the
    /// ancestors takes logarithmic time.
    pub(super) jump: u32,
}

#[derive(Clone)]
pub(super) struct Storage<'a> {
    pub(super) entries: Vec<Entry>,
    pub(super) trivia: Trivia,
    pub(super) text: Cow<'a, str>,
    pub(super) language: &'a Language<'a>,
    /// The limit on depth that the text was parsed with.
    pub(super) max_depth: usize,
    /// One for each entry, built on first use.
    pub(super) links: Once<Box<[Link]>>,
}

impl Storage<'_> {
    pub(super) fn input(&self) -> Input<'_> {
        Input { language: self.language, text: &self.text }
    }
}
