//! Walking a subtree without recursion, and printing it on one line.

use alloc::{vec, vec::Vec};
use core::{fmt, iter::FusedIterator};

use super::Node;
use crate::text::write_json_string;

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

impl<'t> Node<'t> {
    /// Enters and leaves it and all below it, in order, without recursing.
    pub fn walk(self) -> Walk<'t> {
        Walk { root: self, ahead: vec![(self.index as u32, false)] }
    }

    /// It and all below it, parents first.
    pub fn preorder(self) -> impl Iterator<Item = Self> + Clone {
        self.walk().filter_map(|event| match event {
            Event::Enter(node) => Some(node),
            Event::Leave(_) => None,
        })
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

impl fmt::Display for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for event in self.walk() {
            match event {
                Event::Enter(node) => {
                    if node != *self {
                        f.write_str(" ")?;
                    }
                    if node.is_real_token() && node.span().is_empty() {
                        f.write_str(node.name())?;
                    } else if node.is_token() {
                        write_json_string(f, node.text())?;
                    } else {
                        write!(f, "({}", self.storage.language.name(node.kind()))?;
                    }
                }
                Event::Leave(node) if node.is_token() => {}
                Event::Leave(_) => f.write_str(")")?,
            }
        }
        Ok(())
    }
}
