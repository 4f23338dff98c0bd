//! What generated typed views are made of.
//!
//! A child belongs to an accessor if it has the right kind and label. The parser labels a child
//! only where its kind alone would not tell; all others have label 0.

use super::{Children, Node, sink::Sink};
use crate::{Kind, Options, language::Language};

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

/// A start rule of a generated parser.
pub trait Start {
    /// The rule's view.
    type View<'t>: View<'t>;
    /// The grammar.
    const LANGUAGE: &'static Language<'static>;
    /// The rule's address in the grammar's program.
    const ADDRESS: u32;

    /// Parses by recursive descent. `false` leaves the verdict to the table driver.
    fn descend(_text: &str, _options: &Options, _sink: &mut impl Sink) -> bool {
        false
    }

    /// Whether the parser has recursive descent.
    const DESCENDS: bool = false;
}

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

/// Makes a struct with the field `node` the view of one kind of node.
#[doc(hidden)]
#[macro_export]
macro_rules! view_v2 {
    ($name:ident, $kind:expr) => {
        impl<'t> $crate::View<'t> for $name<'t> {
            #[inline]
            fn cast(node: $crate::Node<'t>) -> ::core::option::Option<Self> {
                (node.kind() == $kind).then_some(Self { node })
            }
        }

        impl<'t> ::core::ops::Deref for $name<'t> {
            type Target = $crate::Node<'t>;

            #[inline]
            fn deref(&self) -> &$crate::Node<'t> {
                &self.node
            }
        }
    };
}
