//! What an Earley [chart](super::chart) stores: all derivations so far, as one shared graph.
//!
//! Derivations that call the same rule at the same token share one [`Call`]. Derivations that get to
//! the same instruction in the same call, at the same token, share one [`Node`], and each adds a
//! [`Link`] that says how it got there. Everything is an index into a vector, and lists are chained
//! through those indices. Nothing changes once its token is done, so cutting the vectors short undoes
//! any number of tokens.

use alloc::vec::Vec;
use core::ops::Range;

use crate::tables::op::Word;

/// The index that ends a chain.
pub(super) const NONE: u32 = u32::MAX;
/// The address of the node at which a call returns.
pub(super) const RETURNED: u32 = u32::MAX;

/// Nodes are made only where derivations can part or meet.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum NodeKind {
    /// Just after a token. A link from here holds the rank of the next token's interpretation.
    AfterToken,
    /// At a choice. A link from here holds the index of an arm.
    Choice,
    /// At a call. A link from here holds the node at which the callee returned.
    Call,
    Return,
}

/// An instruction that some derivations get to, in one call and at one token.
pub(super) struct Node {
    pub(super) kind: NodeKind,
    pub(super) address: u32,
    pub(super) call: u32,
    /// The chain of links into it.
    pub(super) last_link: u32,
    /// The node before it in the same call and at the same token.
    sibling: u32,
    /// For a node at a call: the call that it makes, and the previous node to make that call.
    pub(super) callee: u32,
    pub(super) previous_caller: u32,
}

/// A way into a node.
pub(super) struct Link {
    /// A node of the same call, or [`NONE`] for the start of that call.
    pub(super) from: u32,
    /// How the derivation left that node. Its [`NodeKind`] says what the number means.
    pub(super) via: u32,
    /// The previous link into the same node.
    pub(super) previous: u32,
}

/// A rule that is called at one token.
pub(super) struct Call {
    /// The rule's address, or [`NONE`] if the call was already open where the chart starts.
    address: u32,
    /// The chain of nodes that make this call.
    pub(super) last_caller: u32,
    /// The chain of its nodes at the current token. It is stale if that node is of an earlier token.
    last_node: u32,
    /// The previous call in its hash bucket.
    previous_in_bucket: u32,
    /// The least number of recursive rules that are open in it, counted from the chart's start.
    pub(super) depth: i32,
    /// Whether it, or a call around it, has several callers.
    pub(super) is_shared: bool,
}

/// Where a derivation is, and the link that it will add to the next node that it gets to.
#[derive(Clone, Copy)]
pub(super) struct Position {
    pub(super) address: u32,
    pub(super) call: u32,
    pub(super) from: u32,
    pub(super) via: u32,
}

/// A state of the graph to go back to.
#[derive(Default)]
pub(super) struct Mark {
    lengths: [usize; 3],
    front: Range<u32>,
    outermost: (u32, usize),
}

pub(super) struct Graph {
    pub(super) nodes: Vec<Node>,
    pub(super) links: Vec<Link>,
    pub(super) calls: Vec<Call>,
    /// The nodes just after the last token. Each live derivation is at one of them.
    pub(super) front: Range<u32>,
    /// The calls that were open at the chart's start are added only when a derivation returns to
    /// them. This is the outermost one so far, and how many of them lie inside it.
    pub(super) outermost: (u32, usize),
    /// The first node of the current token.
    column: u32,
    /// The calls of the current token, hashed by address.
    buckets: [u32; 64],
}

impl Graph {
    pub(super) fn new() -> Self {
        let (nodes, links, calls) = Default::default();
        Self { nodes, links, calls, front: 0..0, outermost: (0, 0), column: 0, buckets: [NONE; 64] }
    }

    /// Starts again with one derivation, at `address`.
    pub(super) fn start(&mut self, address: u32) {
        self.undo(&Mark { front: 0..1, ..Mark::default() });
        let call = self.add_call(NONE, 0);
        self.column = 0;
        self.arrive(NodeKind::AfterToken, Position { address, call, from: NONE, via: 0 });
    }

    pub(super) fn mark(&self) -> Mark {
        let lengths = [self.nodes.len(), self.links.len(), self.calls.len()];
        Mark { lengths, front: self.front.clone(), outermost: self.outermost }
    }

    pub(super) fn undo(&mut self, mark: &Mark) {
        debug_assert!(mark.lengths[0] <= self.nodes.len(), "the mark was undone before");
        self.nodes.truncate(mark.lengths[0]);
        self.links.truncate(mark.lengths[1]);
        self.calls.truncate(mark.lengths[2]);
        (self.front, self.outermost) = (mark.front.clone(), mark.outermost);
        if let Some(call) = self.calls.get_mut(self.outermost.0 as usize) {
            call.last_caller = NONE;
        }
    }

    /// From here on, new nodes and calls are not shared with those so far.
    pub(super) fn start_column(&mut self) {
        (self.column, self.buckets) = (self.nodes.len() as u32, [NONE; 64]);
    }

    /// Makes the nodes at these positions, which are just after a token, the new front.
    pub(super) fn set_front(&mut self, positions: impl Iterator<Item = Position>) {
        self.column = self.nodes.len() as u32;
        for position in positions {
            self.arrive(NodeKind::AfterToken, position);
        }
        self.front = self.column..self.nodes.len() as u32;
    }

    /// The node of a call and an address at the current token.
    pub(super) fn find(&self, call: u32, address: u32) -> Option<u32> {
        let mut at = self.last_node(call);
        while self.nodes.get(at as usize)?.address != address {
            at = self.nodes[at as usize].sibling;
        }
        Some(at)
    }

    fn last_node(&self, call: u32) -> u32 {
        let last = self.calls[call as usize].last_node;
        let is_current = last >= self.column
            && self.nodes.get(last as usize).is_some_and(|node| node.call == call);
        if is_current { last } else { NONE }
    }

    /// Links a derivation to the node at its position. Gives the node if it is new. Otherwise
    /// another derivation has already gone on from there, and this one need not.
    pub(super) fn arrive(
        &mut self,
        kind: NodeKind,
        Position { address, call, from, via }: Position,
    ) -> Option<u32> {
        let link = self.links.len() as u32;
        if let Some(known) = self.find(call, address) {
            let previous = core::mem::replace(&mut self.nodes[known as usize].last_link, link);
            self.links.push(Link { from, via, previous });
            return None;
        }
        let (id, sibling) = (self.nodes.len() as u32, self.last_node(call));
        self.links.push(Link { from, via, previous: NONE });
        self.nodes.push(Node {
            kind,
            address,
            call,
            last_link: link,
            sibling,
            callee: NONE,
            previous_caller: NONE,
        });
        self.calls[call as usize].last_node = id;
        Some(id)
    }

    fn add_call(&mut self, address: u32, depth: i32) -> u32 {
        self.calls.push(Call {
            address,
            last_caller: NONE,
            last_node: NONE,
            previous_in_bucket: NONE,
            depth,
            is_shared: false,
        });
        self.calls.len() as u32 - 1
    }

    /// Has the node `caller` call the rule at `address`. Gives the call, and whether it is new.
    pub(super) fn call(&mut self, caller: u32, address: u32) -> (u32, bool) {
        let bucket = (address.wrapping_mul(0x9E37_79B1) >> 26) as usize;
        let mut callee = self.buckets[bucket];
        while let Some(call) =
            self.calls.get(callee as usize).filter(|call| call.address != address)
        {
            callee = call.previous_in_bucket;
        }
        let is_new = callee == NONE;
        if is_new {
            callee = self.add_call(address, i32::MAX);
            self.calls[callee as usize].previous_in_bucket =
                core::mem::replace(&mut self.buckets[bucket], callee);
        }
        let (call, node) = (&mut self.calls[callee as usize], &mut self.nodes[caller as usize]);
        (node.callee, node.previous_caller) = (callee, call.last_caller);
        (call.last_caller, call.is_shared) = (caller, !is_new);
        (callee, is_new)
    }

    /// Adds the call that the outermost one returns to, at `return_address`.
    pub(super) fn add_outer_call(&mut self, return_address: u32) {
        let (callee, inside) = self.outermost;
        let call = self.add_call(NONE, -1 - inside as i32);
        self.calls[callee as usize].last_caller = self.nodes.len() as u32;
        self.nodes.push(Node {
            kind: NodeKind::Call,
            // A `CALL` takes two words.
            address: return_address - 2,
            call,
            last_link: self.links.len() as u32,
            sibling: NONE,
            callee,
            previous_caller: NONE,
        });
        self.links.push(Link { from: NONE, via: 0, previous: NONE });
        self.outermost = (call, inside + 1);
    }

    /// Sets `depth` and `is_shared` of the current token's calls from those of their callers.
    pub(super) fn finish_column(&mut self, code: &[u32]) {
        let mut again = true;
        while core::mem::take(&mut again) {
            for node in
                self.nodes[self.column as usize..].iter().filter(|node| node.kind == NodeKind::Call)
            {
                let Call { depth, is_shared, .. } = self.calls[node.call as usize];
                let depth = depth + i32::from(Word(code[node.address as usize]).operand());
                let callee = &mut self.calls[node.callee as usize];
                if callee.address != NONE
                    && (depth < callee.depth || (is_shared && !callee.is_shared))
                {
                    // If this is not the callee's first caller, the loop has already passed the
                    // calls that the callee makes, and has to go over them again.
                    again |= callee.depth != i32::MAX;
                    (callee.depth, callee.is_shared) =
                        (depth.min(callee.depth), is_shared || callee.is_shared);
                }
            }
        }
    }
}
