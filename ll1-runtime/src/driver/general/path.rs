//! The first way through a chart, as a backtracking parser would find it.
//!
//! A call can end in several places, and its caller decides which of them will do. So each call on the
//! way is marked backwards from those ends, and then walked forwards by its first marked arms.

use alloc::vec::Vec;

use super::Script;
use super::chart::{Chart, Link, NONE, Node, Sort};

/// What is known of a node.
#[derive(Clone, Copy)]
struct Note {
    /// The marking that last found it.
    stamp: u32,
    /// Its last edge in that marking.
    edge: u32,
    /// Whether the front lies at it or in what it calls, and the next such node of its call.
    is_open: bool,
    next_open: u32,
}

/// A link that leads to an end which will do.
#[derive(Clone, Copy)]
struct Edge {
    to: u32,
    via: u32,
    other: u32,
}

/// Finds paths, and keeps its lists for the next.
#[derive(Default)]
pub(super) struct Walker {
    notes: Vec<Note>,
    /// For each call, its last open node.
    open: Vec<u32>,
    edges: Vec<Edge>,
    work: Vec<u32>,
    /// The calls that the walk is in: each one's node, and whether the walk may end in its caller.
    callers: Vec<(u32, bool)>,
    stamp: u32,
}

/// A place where a second reading parts from the first, and fits the input too.
#[derive(Clone, Copy, Debug)]
pub struct Fork {
    /// The address of the choice.
    pub address: u32,
    /// The start of the next token.
    pub offset: usize,
    /// How many ways fit.
    pub ways: usize,
}

/// A search for forks.
#[derive(Default)]
pub(crate) struct Survey {
    pub(crate) forks: Vec<Fork>,
    /// The indices of those at which to take a later way, once for each way to pass over.
    pub(crate) turns: Vec<usize>,
    /// The start of each token in the chart.
    pub(super) offsets: Vec<usize>,
}

impl Survey {
    /// Notes a node that the walk passes after so many tokens, and gives the index of the way to take.
    fn pass(&mut self, node: &Node, tokens: usize, ways: usize) -> usize {
        self.forks.extend((ways > 1).then(|| Fork {
            address: NONE,
            offset: self.offsets[tokens],
            ways,
        }));
        // Two readings of a token part at the next choice.
        let unplaced = self.forks.iter_mut().rev().take_while(|own| own.address == NONE);
        unplaced.filter(|_| node.sort == Sort::Choice).for_each(|own| own.address = node.address);
        self.turns.iter().filter(|&&turn| ways > 1 && turn + 1 == self.forks.len()).count()
    }
}

impl Walker {
    /// Adds the arms of the first way to the front to `script`.
    pub(super) fn walk(
        &mut self,
        chart: &Chart,
        script: &mut Script,
        mut survey: Option<&mut Survey>,
    ) {
        self.find_open(chart);
        let (mut may_end, mut tokens) = (true, 0);
        self.add_open(chart.outermost.0);
        let mut at = self.mark(chart);
        while let Some(node) = chart.nodes.get(at as usize).filter(|_| !chart.front.contains(&at)) {
            at = match node.sort {
                Sort::Call => {
                    let mut edge = self.notes[at as usize].edge;
                    while let Some(&Edge { via, other, .. }) = self.edges.get(edge as usize) {
                        self.work.push(via);
                        edge = other;
                    }
                    self.callers.push((at, may_end));
                    may_end &= self.notes[at as usize].is_open;
                    if may_end {
                        self.add_open(node.callee);
                    }
                    self.mark(chart)
                }
                Sort::Return => {
                    let Some((caller, outer)) = self.callers.pop() else { break };
                    may_end = outer;
                    self.edges_of(caller).find(|edge| edge.via == at).map_or(NONE, |edge| edge.to)
                }
                Sort::Read | Sort::Choice => {
                    let after = |least: u32| {
                        self.edges_of(at).filter(|own| own.via >= least).min_by_key(|own| own.via)
                    };
                    let mut ways = core::iter::successors(after(0), |last| after(last.via + 1));
                    tokens += usize::from(node.sort == Sort::Read);
                    let way = survey
                        .as_mut()
                        .map_or(0, |own| own.pass(node, tokens - 1, ways.clone().count()));
                    let Some(edge) = ways.nth(way) else { break };
                    script.extend((node.sort == Sort::Choice).then_some(edge.via));
                    edge.to
                }
            };
        }
    }

    fn edges_of(&self, node: u32) -> impl Iterator<Item = Edge> {
        let edge = |id: u32| self.edges.get(id as usize).copied();
        core::iter::successors(edge(self.notes[node as usize].edge), move |own| edge(own.other))
    }

    /// Notes the nodes of the front, and those whose calls they are in.
    fn find_open(&mut self, chart: &Chart) {
        self.notes.clear();
        self.notes.resize(
            chart.nodes.len(),
            Note { stamp: 0, edge: NONE, is_open: false, next_open: NONE },
        );
        self.open.clear();
        self.open.resize(chart.calls.len(), NONE);
        self.edges.clear();
        self.callers.clear();
        self.stamp = 0;
        self.work.extend(chart.front.clone());
        while let Some(node) = self.work.pop() {
            let call = chart.nodes[node as usize].call as usize;
            let next_open = core::mem::replace(&mut self.open[call], node);
            self.notes[node as usize] =
                Note { is_open: true, next_open, ..self.notes[node as usize] };
            let mut caller = if next_open == NONE { chart.calls[call].caller } else { NONE };
            while let Some(own) = chart.nodes.get(caller as usize) {
                self.work.push(caller);
                caller = own.other_caller;
            }
        }
    }

    fn add_open(&mut self, call: u32) {
        let mut node = self.open[call as usize];
        while let Some(note) = self.notes.get(node as usize) {
            self.work.push(node);
            node = note.next_open;
        }
    }

    /// Marks all that leads to the nodes in `work`, which are of one call, and gives its first node.
    fn mark(&mut self, chart: &Chart) -> u32 {
        self.stamp += 1;
        for &node in &self.work {
            let note = &mut self.notes[node as usize];
            (note.stamp, note.edge) = (self.stamp, NONE);
        }
        let mut first = NONE;
        while let Some(to) = self.work.pop() {
            let mut link = chart.nodes[to as usize].link;
            while let Some(&Link { from, via, other }) = chart.links.get(link as usize) {
                link = other;
                let Some(note) = self.notes.get_mut(from as usize) else {
                    first = to;
                    continue;
                };
                if core::mem::replace(&mut note.stamp, self.stamp) != self.stamp {
                    note.edge = NONE;
                    self.work.push(from);
                }
                let other = core::mem::replace(&mut note.edge, self.edges.len() as u32);
                self.edges.push(Edge { to, via, other });
            }
        }
        first
    }
}
