//! The prediction cache: the recorded decisions of short charts, for use again later in one parse.
//!
//! A chart's result depends only on its choice, on the kinds of the tokens that it looks at, and on
//! the return addresses that it asks for. A text meets the same few of those again and again. The
//! choice and the kinds are the path through a trie, and the entries there differ in their returns.

use alloc::vec::Vec;
use core::ops::Range;

use super::graph::NONE;
use crate::Kind;
use crate::tokens::TokenCursor;

/// A chart is kept only if it looks at no more tokens, and returns from no more rules, than this.
const MAX_LENGTH: usize = 24;
/// How many entries are kept for the same tokens. This bounds a search.
const MAX_ALIKE: usize = 16;
/// How many words the whole cache may take.
const MAX_WORDS: usize = 1 << 16;

/// A node of the trie. The first key on a path is the address of a choice, and the others are kinds.
struct Node {
    key: u32,
    child: u32,
    sibling: u32,
    /// The chain of entries whose charts looked exactly this far.
    last_entry: u32,
}

/// The result of one chart, as ranges in [`Cache::words`].
struct Entry {
    returns: Range<usize>,
    decisions: Range<usize>,
    previous: u32,
}

/// The return addresses of the open rules, the innermost first. Walking the stack is put off until
/// an address is asked for.
pub(super) struct LazyReturns<'a> {
    pub(super) known: &'a mut Vec<u32>,
    pub(super) rest: &'a mut dyn Iterator<Item = u32>,
}

impl LazyReturns<'_> {
    pub(super) fn get(&mut self, index: usize) -> Option<u32> {
        while self.known.len() <= index {
            self.known.push(self.rest.next()?);
        }
        Some(self.known[index])
    }
}

pub(super) struct Cache {
    /// The first is the root.
    nodes: Vec<Node>,
    entries: Vec<Entry>,
    words: Vec<u32>,
}

impl Cache {
    pub(super) fn new() -> Self {
        let root = Node { key: 0, child: NONE, sibling: NONE, last_entry: NONE };
        Self { nodes: alloc::vec![root], entries: Vec::new(), words: Vec::new() }
    }

    fn child(&self, node: usize, key: u32) -> Option<usize> {
        let mut at = self.nodes[node].child as usize;
        while self.nodes.get(at)?.key != key {
            at = self.nodes[at].sibling as usize;
        }
        Some(at)
    }

    fn entries(&self, node: usize) -> impl Iterator<Item = &Entry> {
        let entry = |index: u32| self.entries.get(index as usize);
        core::iter::successors(entry(self.nodes[node].last_entry), move |last| entry(last.previous))
    }

    /// The decisions that a chart would record from here, if they are known, and the position of the
    /// last token that they depend on.
    pub(super) fn find(
        &self,
        address: usize,
        mut cursor: impl TokenCursor,
        returns: &mut LazyReturns<'_>,
    ) -> Option<(&[u32], usize)> {
        let mut node = self.child(0, address as u32)?;
        loop {
            node = self.child(node, cursor.kind().0.into())?;
            let has_same_callers = |entry: &&Entry| {
                let mut wanted = self.words[entry.returns.clone()].iter().enumerate();
                wanted.all(|(index, &address)| returns.get(index) == Some(address))
            };
            if let Some(found) = self.entries(node).find(has_same_callers) {
                return Some((&self.words[found.decisions.clone()], cursor.position()));
            }
            cursor.advance();
        }
    }

    /// Keeps the decisions of a chart that started at `cursor` and looked as far as the position
    /// `reach`, if there is room.
    pub(super) fn keep(
        &mut self,
        address: usize,
        mut cursor: impl TokenCursor,
        reach: usize,
        returns: &[u32],
        decisions: &[u32],
    ) {
        let (mut keys, mut length) = ([address as u32; 1 + MAX_LENGTH], 1);
        while cursor.position() <= reach {
            if length == keys.len() || cursor.kind() == Kind::END {
                return;
            }
            (keys[length], length) = (cursor.kind().0.into(), length + 1);
            cursor.advance();
        }
        if returns.len() > MAX_LENGTH || self.words.len() + 4 * self.nodes.len() > MAX_WORDS {
            return;
        }
        let node = keys[..length].iter().fold(0, |node, &key| self.child_or_new(node, key));
        if self.entries(node).count() < MAX_ALIKE {
            let [returns, decisions] = [returns, decisions].map(|words| {
                self.words.extend(words);
                self.words.len() - words.len()..self.words.len()
            });
            let previous =
                core::mem::replace(&mut self.nodes[node].last_entry, self.entries.len() as u32);
            self.entries.push(Entry { returns, decisions, previous });
        }
    }

    fn child_or_new(&mut self, node: usize, key: u32) -> usize {
        self.child(node, key).unwrap_or_else(|| {
            let new = self.nodes.len();
            let sibling = core::mem::replace(&mut self.nodes[node].child, new as u32);
            self.nodes.push(Node { key, child: NONE, sibling, last_entry: NONE });
            new
        })
    }
}
