//! Iterating over children in order.

use alloc::vec::Vec;
use core::{fmt, iter::FusedIterator, marker::PhantomData, ops::Range};

use super::{Node, View};

/// How many children an iterator holds without allocating.
const INLINE: usize = 8;

/// An iterator over children of a node, untyped or as the view `V`.
#[derive(Clone)]
pub struct Children<'t, V = Node<'t>> {
    parent: Node<'t>,
    // The tree links children from last to first, so their indices are gathered up front, in
    // that order. This keeps sibling links out of the tree and off the parser's hot path.
    inline: [u32; INLINE],
    spilled: Vec<u32>,
    remaining: Range<usize>,
    view: PhantomData<fn() -> V>,
}

impl<'t, V: View<'t>> Children<'t, V> {
    #[inline]
    pub(super) fn collect(parent: Node<'t>, wanted: impl Fn(Node<'t>) -> bool) -> Self {
        let (mut inline, mut spilled, mut count) = ([0; INLINE], Vec::new(), 0);
        for child in parent.children_backwards().filter(|&child| wanted(child)) {
            match inline.get_mut(count) {
                Some(slot) => *slot = child.index as u32,
                None => spill(&mut spilled, child.index as u32),
            }
            count += 1;
        }
        Self { parent, inline, spilled, remaining: 0..count, view: PhantomData }
    }

    #[inline]
    fn get(&self, slot: usize) -> Option<V> {
        let index = self.inline.get(slot).unwrap_or_else(|| &self.spilled[slot - INLINE]);
        V::cast(self.parent.at(*index as usize))
    }
}

#[inline]
fn spill(spilled: &mut Vec<u32>, index: u32) {
    if spilled.is_empty() {
        spilled.reserve(7 * INLINE);
    }
    spilled.push(index);
}

impl<'t, V: View<'t>> Iterator for Children<'t, V> {
    type Item = V;

    #[inline]
    fn next(&mut self) -> Option<V> {
        self.remaining.next_back().and_then(|slot| self.get(slot))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.remaining.size_hint()
    }
}

impl<'t, V: View<'t>> DoubleEndedIterator for Children<'t, V> {
    #[inline]
    fn next_back(&mut self) -> Option<V> {
        self.remaining.next().and_then(|slot| self.get(slot))
    }
}

impl<'t, V: View<'t>> ExactSizeIterator for Children<'t, V> {}

impl<'t, V: View<'t>> FusedIterator for Children<'t, V> {}

impl<'t, V: View<'t> + fmt::Debug> fmt::Debug for Children<'t, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}
