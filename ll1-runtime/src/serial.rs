//! Nodes and errors for serde, in the shape that `ll1-gen parse --format json` prints.

use alloc::vec::Vec;
use core::ops::Range;

use serde::{Serialize, Serializer, ser};

use crate::{Error, Node, Position, Tree};

/// Serde recurses, and this many levels fit a thread of 2 MiB in an unoptimised build.
const MAX_DEPTH: usize = 500;

/// A token or a node, with a `C` for its children.
#[derive(Serialize)]
#[serde(untagged)]
#[allow(missing_docs, reason = "the names are those of the output")]
pub enum NodeShape<'t, C> {
    Token {
        token: &'t str,
        text: &'t str,
        start: usize,
        end: usize,
        #[serde(skip_serializing_if = "core::ops::Not::not")]
        missing: bool,
    },
    Rule {
        rule: &'t str,
        alternative: Option<&'t str>,
        start: usize,
        end: usize,
        children: C,
    },
}

impl<'t, C> NodeShape<'t, C> {
    /// That of `node`.
    pub fn new(node: Node<'t>, children: C) -> Self {
        let Range { start, end } = node.span();
        if node.is_token() {
            Self::Token {
                token: node.name(),
                text: node.text(),
                start,
                end,
                missing: node.is_missing(),
            }
        } else {
            Self::Rule { rule: node.name(), alternative: node.alternative(), start, end, children }
        }
    }
}

/// An error.
#[derive(Serialize)]
pub struct ErrorShape<'a> {
    start: usize,
    end: usize,
    line: usize,
    column: usize,
    expected: Vec<&'a str>,
    message: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    opened: Option<Range<usize>>,
}

impl<'a> ErrorShape<'a> {
    /// That of an error which expects no token.
    pub fn new(Range { start, end }: Range<usize>, position: Position, message: &'a str) -> Self {
        Self {
            start,
            end,
            line: position.line,
            column: position.column,
            expected: Vec::new(),
            message,
            opened: None,
        }
    }
}

impl<'a> From<&'a Error> for ErrorShape<'a> {
    fn from(error: &'a Error) -> Self {
        let (Range { start, end }, expected) = (error.span(), error.expected().collect());
        Self {
            start,
            end,
            line: error.line(),
            column: error.column(),
            expected,
            message: error.message(),
            opened: error.opened(),
        }
    }
}

/// The children of a node that lies so deep.
struct Below<'t>(Node<'t>, usize);

impl Serialize for Below<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.1 > MAX_DEPTH {
            return Err(ser::Error::custom(format_args!(
                "the tree is more than {MAX_DEPTH} nodes deep"
            )));
        }
        serializer.collect_seq(
            self.0.children().map(|child| NodeShape::new(child, Below(child, self.1 + 1))),
        )
    }
}

/// It fails on a tree that is more than 500 nodes deep.
impl Serialize for Node<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        NodeShape::new(*self, Below(*self, 1)).serialize(serializer)
    }
}

/// As its root.
impl<R> Serialize for Tree<'_, R> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.root().serialize(serializer)
    }
}

impl Serialize for Error {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        ErrorShape::from(self).serialize(serializer)
    }
}
