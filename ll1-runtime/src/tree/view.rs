//! What the accessors of generated typed views call: a node and a label go in, and the children
//! that belong to the accessor come out.
//!
//! A child belongs to an accessor if it has the right kind and label. The parser labels a child
//! only where its kind alone would not tell; all others have label 0.

use super::{Children, Node, View};
use crate::Kind;

pub(super) const GUARANTEED: &str = "the grammar guarantees this child";

/// The child that may be there.
#[inline]
pub fn optional<'t, V: View<'t>>(parent: Node<'t>, label: u16) -> Option<V> {
    parent.children_backwards().filter(|child| child.label() == label).find_map(V::cast)
}

/// The child that must be there.
#[inline]
pub fn one<'t, V: View<'t>>(parent: Node<'t>, label: u16) -> V {
    optional(parent, label).expect(GUARANTEED)
}

/// The one child of a node that never has more, whatever its label.
#[inline]
pub fn only<'t, V: View<'t>>(parent: Node<'t>) -> V {
    parent.children_backwards().find_map(V::cast).expect(GUARANTEED)
}

/// The children that repeat.
#[inline]
pub fn many<'t, V: View<'t>>(parent: Node<'t>, label: u16) -> Children<'t, V> {
    Children::collect(parent, |child| child.label() == label && V::cast(child).is_some())
}

#[inline]
fn is_token(node: Node<'_>, kind: Kind, label: u16) -> bool {
    node.kind() == kind && node.label() == label
}

/// The token that may be there.
#[inline]
pub fn optional_token(parent: Node<'_>, kind: Kind, label: u16) -> Option<Node<'_>> {
    parent.children_backwards().find(|&child| is_token(child, kind, label))
}

/// The token that must be there.
#[inline]
pub fn one_token(parent: Node<'_>, kind: Kind, label: u16) -> Node<'_> {
    optional_token(parent, kind, label).expect(GUARANTEED)
}

/// The tokens that repeat.
#[inline]
pub fn many_tokens(parent: Node<'_>, kind: Kind, label: u16) -> Children<'_> {
    Children::collect(parent, |child| is_token(child, kind, label))
}
