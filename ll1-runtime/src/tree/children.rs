//! Iterating over the children of a node, first to last.

use alloc::vec::Vec;
use core::{fmt, iter::FusedIterator, marker::PhantomData, ops::Range};

use super::{Node, View};

/// How many children an iterator holds without allocating.
const INLINE: usize = 8;
/// How many children ahead a long list is read.
const READ_AHEAD: usize = 8;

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

impl<'t> Node<'t> {
    /// Its children, tokens included, in order.
    #[inline]
    pub fn children(self) -> Children<'t> {
        Children::collect(self, |_| true)
    }
}

impl<'t, V: View<'t>> Children<'t, V> {
    #[inline]
    pub(super) fn collect(parent: Node<'t>, wanted: impl Fn(Node<'t>) -> bool) -> Self {
        // It is filled in place. Copying an array just after writing its items one by one would stall.
        let mut this = Self {
            parent,
            inline: [0; INLINE],
            spilled: Vec::new(),
            remaining: 0..0,
            view: PhantomData,
        };
        let mut children = parent.children_backwards();
        let mut count = 0;
        while let Some(child) = children.next() {
            if !wanted(child) {
                continue;
            } else if count == INLINE {
                this.spilled = spill(child, children, wanted);
                count += this.spilled.len();
                break;
            }
            this.inline[count] = child.index as u32;
            count += 1;
        }
        this.remaining.end = count;
        this
    }

    #[inline]
    fn get(&self, slot: usize) -> Option<V> {
        let index = self.inline.get(slot).unwrap_or_else(|| &self.spilled[slot - INLINE]);
        V::cast(self.parent.at(*index as usize))
    }
}

/// The indices of the children that do not fit inline: `first`, and those `others` that are wanted.
#[inline(never)]
fn spill<'t>(
    first: Node<'t>,
    others: impl Iterator<Item = Node<'t>>,
    wanted: impl Fn(Node<'t>) -> bool,
) -> Vec<u32> {
    let (mut spilled, mut previous) = (Vec::with_capacity(8 * INLINE), first.index);
    spilled.push(first.index as u32);
    for child in others.filter(|&child| wanted(child)) {
        // Each link is a cache miss that the next waits for. The items of a long list are mostly
        // of like size, so reading where a later one should be lets those misses overlap.
        let ahead = child.index.saturating_sub(READ_AHEAD * (previous - child.index));
        core::hint::black_box(child.at(ahead).kind());
        spilled.push(child.index as u32);
        previous = child.index;
    }
    spilled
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
