//! Moving up and sideways in a tree, and finding the node at an offset. The entries point only
//! downwards, so the first such call builds a [`Link`] for each.

use alloc::{boxed::Box, vec};
use core::ops::Range;

use super::storage::Link;
use super::{Node, Tree};

fn links(root: Node<'_>) -> Box<[Link]> {
    let last = root.index as u32;
    let mut links = vec![Link { parent: last, next: last, jump: last }; root.index + 1];
    let mut depths = vec![0_u32; links.len()];
    for node in root.postorder().rev().filter(|node| !node.is_token()) {
        let (parent, near) = (node.index, links[node.index].jump as usize);
        let far = links[near].jump as usize;
        let jump =
            if depths[parent] - depths[near] == depths[near] - depths[far] { far } else { parent };
        let mut next = parent - usize::from(parent > 0);
        for child in node.children_backwards() {
            links[child.index] =
                Link { parent: parent as u32, next: next as u32, jump: jump as u32 };
            (depths[child.index], next) = (depths[parent] + 1, child.index);
        }
    }
    links.into()
}

impl Node<'_> {
    fn link(self) -> Link {
        self.storage.links.get(|| links(self.at(self.storage.entries.len() - 1)))[self.index]
    }

    fn other(self, index: u32) -> Option<Self> {
        (index as usize != self.index).then(|| self.at(index as usize))
    }

    /// The node that it is a child of, unless it is the root.
    ///
    /// The first call on a tree of this, or of another method that goes up or sideways, builds an
    /// index of 12 bytes for each token and node.
    pub fn parent(self) -> Option<Self> {
        self.other(self.link().parent)
    }

    /// Its parent, that one's parent, and so on up to the root.
    pub fn ancestors(self) -> impl Iterator<Item = Self> + Clone {
        core::iter::successors(self.parent(), |node| node.parent())
    }

    /// The child of its parent that comes after it.
    pub fn next_sibling(self) -> Option<Self> {
        self.other(self.link().next)
    }

    /// The child of its parent that comes before it.
    pub fn previous_sibling(self) -> Option<Self> {
        (self.first() > self.parent()?.first()).then(|| self.at(self.first() - 1))
    }
}

impl<R> Tree<'_, R> {
    /// The first token that has text and ends at `offset` or later.
    fn token_reaching(&self, offset: usize) -> Option<Node<'_>> {
        let entries = &self.storage.entries;
        let index = entries.partition_point(|entry| (entry.end as usize) < offset.max(1));
        (index < entries.len()).then(|| self.root().at(index))
    }

    /// The token that holds the byte at `offset`. There is none in skipped text.
    pub fn token_at(&self, offset: usize) -> Option<Node<'_>> {
        self.token_reaching(offset.checked_add(1)?).filter(|node| node.span().start <= offset)
    }

    /// The innermost token or node that has text and whose span holds all of `range`, if even the
    /// root's does. Between two tokens that touch, an empty range is in the second.
    pub fn covering(&self, range: Range<usize>) -> Option<Node<'_>> {
        let token = self.token_at(range.start).filter(|node| range.end <= node.span().end);
        let mut node =
            token.or(self.token_reaching(range.end)).filter(|_| range.start <= range.end)?;
        let holds = |node: &Node<'_>| node.span().start <= range.start;
        while !holds(&node) {
            node = node.other(node.link().jump).filter(|node| !holds(node)).or(node.parent())?;
        }
        Some(node)
    }
}
