//! The one search for shortest inputs: Knuth's generalisation of Dijkstra's algorithm.
//!
//! A node can be derived in several ways, and each way needs other nodes. Those may be a grammar's
//! nonterminals, the places round a rule, or a parser's states or instructions.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// How big a derivation is. Tokens count first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Size {
    /// The tokens that it yields.
    pub tokens: u64,
    /// The productions that it uses.
    pub steps: u64,
}

impl Size {
    /// One token.
    pub const TOKEN: Self = Self { tokens: 1, steps: 0 };
    /// One step.
    pub const STEP: Self = Self { tokens: 0, steps: 1 };
}

impl std::ops::Add for Size {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            tokens: self.tokens.saturating_add(other.tokens),
            steps: self.steps.saturating_add(other.steps),
        }
    }
}

impl std::ops::Sub for Size {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            tokens: self.tokens.saturating_sub(other.tokens),
            steps: self.steps.saturating_sub(other.steps),
        }
    }
}

struct Way<T> {
    node: usize,
    /// Its own size, and that of the needs that are settled.
    size: Size,
    unsettled: usize,
    tag: T,
}

/// The ways to derive each of some nodes. The caller knows a way by its tag, `T`.
pub struct Ways<T> {
    ways: Vec<Way<T>>,
    /// For each node, the ways that need it.
    users: Vec<Vec<usize>>,
}

/// For each node that can be derived, the size of its smallest derivation and the way that it takes.
pub type Smallest<T> = Vec<Option<(Size, T)>>;

impl<T: Copy> Ways<T> {
    /// That many nodes, with no ways yet.
    pub fn new(nodes: usize) -> Self {
        Self { ways: Vec::new(), users: vec![Vec::new(); nodes] }
    }

    /// Adds a way to derive `node` from `needs`, which adds one step and `own` to their sizes.
    pub fn add(&mut self, node: usize, own: Size, needs: impl IntoIterator<Item = usize>, tag: T) {
        let mut way = Way { node, size: own + Size::STEP, unsettled: 0, tag };
        for need in needs {
            self.users[need].push(self.ways.len());
            way.unsettled += 1;
        }
        self.ways.push(way);
    }

    /// Settles the nodes from the smallest up. Of equal ways, the one that was added first wins.
    pub fn solve(mut self) -> Smallest<T> {
        let mut smallest = vec![None; self.users.len()];
        let ready = self.ways.iter().enumerate().filter(|(_, way)| way.unsettled == 0);
        let mut heap: BinaryHeap<_> =
            ready.map(|(index, way)| Reverse((way.size, index))).collect();
        while let Some(Reverse((size, index))) = heap.pop() {
            let Way { node, tag, .. } = self.ways[index];
            if smallest[node].is_some() {
                continue;
            }
            smallest[node] = Some((size, tag));
            for &user in &self.users[node] {
                let way = &mut self.ways[user];
                (way.size, way.unsettled) = (way.size + size, way.unsettled - 1);
                heap.extend((way.unsettled == 0).then_some(Reverse((way.size, user))));
            }
        }
        smallest
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_need_counts_as_often_as_it_is_needed_and_a_cycle_derives_nothing() {
        let mut ways = Ways::new(3);
        ways.add(0, Size::default(), [1, 1], "twice");
        ways.add(0, Size { tokens: 3, steps: 0 }, [], "three");
        ways.add(1, Size { tokens: 2, steps: 0 }, [], "two");
        ways.add(1, Size { tokens: 2, steps: 0 }, [], "as small");
        ways.add(2, Size::default(), [1, 2], "round");
        let tags: Vec<_> = ways.solve().into_iter().map(|way| way.map(|(_, tag)| tag)).collect();
        assert_eq!(tags, [Some("three"), Some("two"), None]);
    }
}
