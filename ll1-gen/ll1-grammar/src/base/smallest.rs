//! Finds smallest derivations, with Knuth's generalisation of Dijkstra's algorithm. Every search
//! for a shortest input uses this module.
//!
//! The input is a hypergraph. A node can be derived in several *ways*, and each way needs some
//! other nodes to be derived first. The output is each node's smallest size, and the way that
//! achieves it. In a grammar, the nodes are nonterminals and the ways are productions:
//!
//! ```text
//! a = b b | 'x' 'y' 'z'       a: 2 tokens, by its first production
//! b = 'x'                     b: 1 token
//! ```
//!
//! Other callers use the contexts of a rule, or a parser's states or instructions, as nodes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The size of a derivation. Sizes are compared by `tokens`, and by `steps` on a tie.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Size {
    /// How many tokens the derivation yields.
    pub tokens: u64,
    /// How many productions, or other ways, the derivation uses.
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

/// One way to derive `node`: an edge of the hypergraph.
struct Way<T> {
    node: usize,
    /// The cost of the way itself, plus the sizes of the needed nodes that are settled so far.
    size: Size,
    /// How many of the needed nodes have no final size yet.
    unsettled: usize,
    tag: T,
}

/// A hypergraph: the ways to derive each node. The caller identifies a way by a tag of type `T`.
pub struct Hypergraph<T> {
    ways: Vec<Way<T>>,
    /// For each node, the indices of the ways that need the node, once for each time they need it.
    users: Vec<Vec<usize>>,
}

/// For each node, the size of its smallest derivation and the tag of the way at the root of that
/// derivation. `None` if the node cannot be derived.
pub type Smallest<T> = Vec<Option<(Size, T)>>;

impl<T: Copy> Hypergraph<T> {
    /// A hypergraph with this many nodes and no ways yet.
    pub fn new(nodes: usize) -> Self {
        Self { ways: Vec::new(), users: vec![Vec::new(); nodes] }
    }

    /// Adds a way to derive `node` from the nodes `needs`. The size of such a derivation is `cost`,
    /// plus one step, plus the sizes of all `needs`.
    pub fn add(&mut self, node: usize, cost: Size, needs: impl IntoIterator<Item = usize>, tag: T) {
        debug_assert!(node < self.users.len(), "the node is in the graph");
        let mut way = Way { node, size: cost + Size::STEP, unsettled: 0, tag };
        for need in needs {
            self.users[need].push(self.ways.len());
            way.unsettled += 1;
        }
        self.ways.push(way);
    }

    /// Finds the smallest derivation of every node, settling the nodes in order of size. Of two
    /// ways with the same size, the way that was added first wins.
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
        let mut ways = Hypergraph::new(3);
        ways.add(0, Size::default(), [1, 1], "twice");
        ways.add(0, Size { tokens: 3, steps: 0 }, [], "three");
        ways.add(1, Size { tokens: 2, steps: 0 }, [], "two");
        ways.add(1, Size { tokens: 2, steps: 0 }, [], "as small");
        ways.add(2, Size::default(), [1, 2], "round");
        let tags: Vec<_> = ways.solve().into_iter().map(|way| way.map(|(_, tag)| tag)).collect();
        assert_eq!(tags, [Some("three"), Some("two"), None]);
    }
}
