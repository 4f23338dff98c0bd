//! The scripts of short charts. A chart depends only on its choice, on the kinds that it looks at and on the
//! rules that it returns to, and a text meets the same few of those again and again.

use alloc::vec::Vec;
use core::ops::Range;

use super::Script;
use super::chart::NONE;
use crate::Kind;
use crate::lexer::Feed;

/// A chart is kept if it looks at no more tokens, and returns from no more rules, than this.
const MAX_LENGTH: usize = 24;
/// How many are kept for the same tokens, and how many words for all. These bound a search, and the memory.
const MAX_ALIKE: usize = 16;
const MAX_WORDS: usize = 1 << 16;

/// A node of the trie. The first key on a path is the address of a choice, and the others are kinds.
struct Node {
    key: u32,
    child: u32,
    sibling: u32,
    /// The last chart that looked just this far.
    chart: u32,
}

struct Kept {
    returns: Range<usize>,
    script: Range<usize>,
    /// The one before it of the same node.
    other: u32,
}

/// Where the open rules go on, as far as that has been asked.
pub(super) struct Returns<'a> {
    pub(super) known: &'a mut Vec<u32>,
    pub(super) rest: &'a mut dyn Iterator<Item = u32>,
}

impl Returns<'_> {
    pub(super) fn get(&mut self, index: usize) -> Option<u32> {
        while self.known.len() <= index {
            self.known.push(self.rest.next()?);
        }
        Some(self.known[index])
    }
}

pub(super) struct Memory {
    /// The first is the root.
    nodes: Vec<Node>,
    charts: Vec<Kept>,
    words: Vec<u32>,
}

impl Memory {
    pub(super) fn new() -> Self {
        let root = Node { key: 0, child: NONE, sibling: NONE, chart: NONE };
        Self { nodes: alloc::vec![root], charts: Vec::new(), words: Vec::new() }
    }

    fn child(&self, node: usize, key: u32) -> Option<usize> {
        let mut at = self.nodes[node].child as usize;
        while self.nodes.get(at)?.key != key {
            at = self.nodes[at].sibling as usize;
        }
        Some(at)
    }

    fn charts(&self, node: usize) -> impl Iterator<Item = &Kept> {
        let chart = |index: u32| self.charts.get(index as usize);
        core::iter::successors(chart(self.nodes[node].chart), move |own| chart(own.other))
    }

    /// The script of a chart like the one that would start here, and the position of the last token that
    /// it depends on.
    pub(super) fn find(
        &self,
        address: usize,
        mut feed: impl Feed,
        returns: &mut Returns<'_>,
    ) -> Option<(&[u32], usize)> {
        let mut node = self.child(0, address as u32)?;
        loop {
            node = self.child(node, feed.kind().0.into())?;
            let fits = |own: &&Kept| {
                let mut wanted = self.words[own.returns.clone()].iter().enumerate();
                wanted.all(|(index, &address)| returns.get(index) == Some(address))
            };
            if let Some(found) = self.charts(node).find(fits) {
                return Some((&self.words[found.script.clone()], feed.position()));
            }
            feed.take(|_, _| {});
        }
    }

    /// Keeps the script of a chart that started at `feed`, and looked as far as the position `reach`.
    pub(super) fn keep(
        &mut self,
        (address, mut feed): (usize, impl Feed),
        reach: usize,
        returns: &[u32],
        script: &Script,
    ) {
        let (mut keys, mut length) = ([address as u32; 1 + MAX_LENGTH], 1);
        while feed.position() <= reach {
            if length == keys.len() || feed.kind() == Kind::END {
                return;
            }
            (keys[length], length) = (feed.kind().0.into(), length + 1);
            feed.take(|_, _| {});
        }
        if returns.len() > MAX_LENGTH || self.words.len() + 4 * self.nodes.len() > MAX_WORDS {
            return;
        }
        let node = keys[..length].iter().fold(0, |node, &key| self.child_or_new(node, key));
        if self.charts(node).count() < MAX_ALIKE {
            let [returns, script] = [returns, script].map(|words| {
                self.words.extend(words);
                self.words.len() - words.len()..self.words.len()
            });
            let other = core::mem::replace(&mut self.nodes[node].chart, self.charts.len() as u32);
            self.charts.push(Kept { returns, script, other });
        }
    }

    fn child_or_new(&mut self, node: usize, key: u32) -> usize {
        self.child(node, key).unwrap_or_else(|| {
            let new = self.nodes.len();
            let sibling = core::mem::replace(&mut self.nodes[node].child, new as u32);
            self.nodes.push(Node { key, child: NONE, sibling, chart: NONE });
            new
        })
    }
}
