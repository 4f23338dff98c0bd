//! What a generated `Fold` calls, and the macro that users implement it with.
//!
//! A fold visits the nodes in the order in which they are stored, children first, and keeps the results that
//! wait for their parent on one stack for each type.

use alloc::vec::Vec;

use super::{Node, View};

/// The children of a node, the last first.
#[inline]
pub fn backwards(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    node.children_backwards()
}

/// Whether a child is a `V` with this label.
#[inline]
pub fn is<'t, V: View<'t>>(child: Node<'t>, label: u16) -> bool {
    child.label() == label && V::cast(child).is_some()
}

/// Whether a child is this token with this label.
#[inline]
pub fn is_token(child: Node<'_>, kind: crate::Kind, label: u16) -> bool {
    child.label() == label && child.kind() == kind
}

/// Unwraps a child that the grammar guarantees to be there.
#[inline]
pub fn sure<T>(found: Option<T>) -> T {
    found.expect(super::view::GUARANTEED)
}

/// Takes the results of the children of `node` that are a `V`, which are the last of `results`.
#[inline]
pub fn take_all<'t, V: View<'t>, T>(node: Node<'t>, results: &mut Vec<T>) -> Vec<T> {
    let count = node.children_backwards().filter_map(V::cast).count();
    results.split_off(results.len() - count)
}

/// Implements a generated parser's `Fold` without its signatures.
///
/// `type A, B = T;` sets several types, and `fn method(node) = value;` is a method that gives
/// `Ok(value)`, in which `?` can fail. Write `(&mut self, node)` to use the folder, and `'t` for the
/// lifetime of the tree. The parser's module must be in scope by its last name.
///
/// ```text
/// ll1_runtime::fold!(impl expr::Fold for Calculator {
///     type Error = ParseFloatError;
///     type Expr, Term = f64;
///     fn expr_sum(sum) = sum.left + sum.right;
///     fn term_number(term) = term.number.text().parse()?;
/// });
/// ```
#[macro_export]
macro_rules! fold {
    (impl $parser:ident::Fold for $folder:ty {
        $(type $($name:ident),+ = $type:ty;)*
        $(fn $method:ident $parameters:tt = $value:expr;)*
    }) => {
        impl<'t> $parser::Fold<'t> for $folder {
            $($(type $name = $type;)+)*
            $($crate::fold!(@method $parser $method $parameters $value);)*
        }
    };
    (@method $parser:ident $method:ident ($node:tt) $value:expr) => {
        $crate::fold!(@method $parser $method (&mut self, $node) $value);
    };
    (@method $parser:ident $method:ident (&mut $self:ident, $node:tt) $value:expr) => {
        #[inline]
        fn $method(
            &mut $self,
            $node: $parser::fold::given::$method<'t, Self>,
        ) -> ::core::result::Result<$parser::fold::gives::$method<'t, Self>, Self::Error> {
            ::core::result::Result::Ok($value)
        }
    };
}
