//! Walking a subtree without recursion.

use alloc::{vec, vec::Vec};
use core::iter::FusedIterator;

use super::Node;

/// One step of a [`Walk`]. Tokens are entered and left like nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event<'t> {
    /// Its children come next.
    Enter(Node<'t>),
    /// Its children are done.
    Leave(Node<'t>),
}

/// The iterator of [`Node::walk`].
#[derive(Clone, Debug)]
pub struct Walk<'t> {
    root: Node<'t>,
    /// The entries still to visit, the next one last, and whether each has been entered.
    ahead: Vec<(u32, bool)>,
}

impl<'t> Walk<'t> {
    pub(super) fn new(root: Node<'t>) -> Self {
        Self { root, ahead: vec![(root.index as u32, false)] }
    }
}

impl<'t> Iterator for Walk<'t> {
    type Item = Event<'t>;

    #[inline]
    fn next(&mut self) -> Option<Event<'t>> {
        let (index, entered) = self.ahead.pop()?;
        let node = self.root.at(index as usize);
        if entered {
            return Some(Event::Leave(node));
        }
        self.ahead.push((index, true));
        self.ahead.extend(node.children_backwards().map(|child| (child.index as u32, false)));
        Some(Event::Enter(node))
    }
}

impl FusedIterator for Walk<'_> {}
