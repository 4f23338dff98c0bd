//! Finding the preferred derivation in a chart: the one that a backtracking parser, which tries arms
//! in order, would find first. A chart goes in, and the arm taken at each choice comes out.
//!
//! A call can end at several tokens, and only its caller knows which of those ends lead on to the
//! chart's front. So for each call on the way, the tracer first marks backwards from the ends that
//! will do. It then walks forwards, and takes the first marked arm at each choice.

use alloc::vec::Vec;

use super::chart::Chart;
use super::graph::{Graph, Link, NONE, NodeKind};
use super::observer::Observer;

/// What the tracer knows of one node.
#[derive(Clone, Copy)]
struct Note {
    /// The number of the last marking that found the node.
    marking: u32,
    /// The chain of its edges in that marking.
    last_edge: u32,
    /// Whether the node is live: it is in the front, or the front lies inside the call that it makes.
    is_live: bool,
    /// The next live node of the same call.
    next_live: u32,
}

/// A marked link, turned round so that it points forwards.
#[derive(Clone, Copy)]
struct Edge {
    to: u32,
    via: u32,
    previous: u32,
}

/// Traces derivations. It keeps its vectors from one chart to the next, to save allocations.
#[derive(Default)]
pub(crate) struct Tracer {
    notes: Vec<Note>,
    /// For each call, the chain of its live nodes.
    live: Vec<u32>,
    edges: Vec<Edge>,
    /// The nodes to mark backwards from.
    work: Vec<u32>,
    /// The calls that the walk is in: the calling node of each, and the caller's `may_end`.
    callers: Vec<(u32, bool)>,
    marking: u32,
}

impl Tracer {
    /// Adds the arms of the preferred derivation to `decisions`, in order.
    pub(crate) fn trace(
        &mut self,
        chart: &Chart,
        decisions: &mut Vec<u32>,
        observer: &mut impl Observer,
    ) {
        let graph = &chart.graph;
        self.find_live(graph);
        // Whether the walk may get to the front inside the current call. If not, it has to return.
        let (mut may_end, mut tokens) = (true, 0);
        self.add_live(graph.outermost.0);
        let mut at = self.mark(graph);
        while let Some(node) = graph.nodes.get(at as usize).filter(|_| !graph.front.contains(&at)) {
            at = match node.kind {
                NodeKind::Call => {
                    let mut edge = self.notes[at as usize].last_edge;
                    while let Some(&Edge { via: returned, previous, .. }) =
                        self.edges.get(edge as usize)
                    {
                        self.work.push(returned);
                        edge = previous;
                    }
                    self.callers.push((at, may_end));
                    may_end &= self.notes[at as usize].is_live;
                    if may_end {
                        self.add_live(node.callee);
                    }
                    self.mark(graph)
                }
                NodeKind::Return => {
                    let Some((caller, may_end_in_caller)) = self.callers.pop() else { break };
                    may_end = may_end_in_caller;
                    self.edges_of(caller).find(|edge| edge.via == at).map_or(NONE, |edge| edge.to)
                }
                NodeKind::AfterToken | NodeKind::Choice => {
                    let first_from = |least: u32| {
                        self.edges_of(at)
                            .filter(|edge| edge.via >= least)
                            .min_by_key(|edge| edge.via)
                    };
                    let mut ways =
                        core::iter::successors(first_from(0), |last| first_from(last.via + 1));
                    let choice = (node.kind == NodeKind::Choice).then_some(node.address);
                    tokens += usize::from(choice.is_none());
                    let way = observer.pick_way(choice, tokens - 1, || ways.clone().count());
                    let Some(edge) = ways.nth(way) else { break };
                    decisions.extend(choice.map(|_| edge.via));
                    edge.to
                }
            };
        }
    }

    fn edges_of(&self, node: u32) -> impl Iterator<Item = Edge> {
        let edge = |id: u32| self.edges.get(id as usize).copied();
        core::iter::successors(edge(self.notes[node as usize].last_edge), move |last| {
            edge(last.previous)
        })
    }

    /// Starts on a new chart, and finds its live nodes.
    fn find_live(&mut self, graph: &Graph) {
        self.notes.clear();
        self.notes.resize(
            graph.nodes.len(),
            Note { marking: 0, last_edge: NONE, is_live: false, next_live: NONE },
        );
        self.live.clear();
        self.live.resize(graph.calls.len(), NONE);
        self.edges.clear();
        self.callers.clear();
        self.marking = 0;
        self.work.extend(graph.front.clone());
        while let Some(node) = self.work.pop() {
            let call = graph.nodes[node as usize].call as usize;
            let next_live = core::mem::replace(&mut self.live[call], node);
            self.notes[node as usize] =
                Note { is_live: true, next_live, ..self.notes[node as usize] };
            // The first live node of a call makes its callers live.
            let mut caller = if next_live == NONE { graph.calls[call].last_caller } else { NONE };
            while let Some(calling_node) = graph.nodes.get(caller as usize) {
                self.work.push(caller);
                caller = calling_node.previous_caller;
            }
        }
    }

    fn add_live(&mut self, call: u32) {
        let mut node = self.live[call as usize];
        while let Some(note) = self.notes.get(node as usize) {
            self.work.push(node);
            node = note.next_live;
        }
    }

    /// Marks all that leads to the nodes in `work`, which are of one call, and gives that call's
    /// first node.
    fn mark(&mut self, graph: &Graph) -> u32 {
        self.marking += 1;
        for &node in &self.work {
            let note = &mut self.notes[node as usize];
            (note.marking, note.last_edge) = (self.marking, NONE);
        }
        let mut first = NONE;
        while let Some(to) = self.work.pop() {
            let mut link = graph.nodes[to as usize].last_link;
            while let Some(&Link { from, via, previous }) = graph.links.get(link as usize) {
                link = previous;
                let Some(note) = self.notes.get_mut(from as usize) else {
                    first = to;
                    continue;
                };
                if core::mem::replace(&mut note.marking, self.marking) != self.marking {
                    note.last_edge = NONE;
                    self.work.push(from);
                }
                let previous = core::mem::replace(&mut note.last_edge, self.edges.len() as u32);
                self.edges.push(Edge { to, via, previous });
            }
        }
        first
    }
}
