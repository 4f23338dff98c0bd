//! The types that describe a field of a node: a [`Key`] that names the field, and a [`Field`] that
//! says which children the field can hold, and how many.

use crate::base::SortedMap;
use crate::base::diagnostic::Span;
use crate::grammar::{RuleId, TokenId};

/// What a child can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Child {
    /// A token.
    Token(TokenId),
    /// A node of a rule. In a [`Field`], one rule [stands for](super::Kinds::representative) all rules
    /// of a supertype.
    Rule(RuleId),
}

/// What identifies a field within its node.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    /// The field's label.
    Label(String),
    /// The token or rule of a field that has no label.
    Child(Child),
}

/// The children of a node that go by one name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    /// The tokens and rules that the children can be, and where each is first written.
    pub children: SortedMap<Child, Span>,
    /// Whether the node always has a child in this field.
    pub is_required: bool,
    /// Whether the node can have several children in this field.
    pub is_repeated: bool,
    /// Whether the field comes only from wildcards, `.`, that have no label.
    pub is_wildcard: bool,
    /// Where the field is first written.
    pub span: Span,
    /// The number that the parser puts on the children. A child without a number counts as 0.
    pub label: u16,
}

impl Field {
    /// The field of one `child` that is always there, and is written at `span`.
    pub fn one(child: Child, span: Span) -> Self {
        let children = SortedMap::from_iter([(child, span)]);
        Self { children, is_required: true, is_repeated: false, is_wildcard: false, span, label: 0 }
    }

    /// Merges the children of `other` into this field. The caller decides whether the result is
    /// required.
    pub(super) fn absorb(&mut self, other: Self) {
        for (child, span) in other.children {
            let first = self.children.entry(child).or_insert(span);
            *first = span.min(*first);
        }
        self.is_repeated |= other.is_repeated;
        self.is_wildcard &= other.is_wildcard;
        self.span = self.span.min(other.span);
    }
}
