//! Decides which calls count towards the limit on depth. Functions go in, and a test for calls comes
//! out.
//!
//! The limit is meant for nesting, as in `((((x))))`. Counting every call of a recursive rule would
//! also refuse two sorts of ordinary input:
//!
//! - A chain such as `if … else if … else if …`, in which each rule ends in the next. It is long and
//!   not deep, so those calls never count.
//! - Modest nesting in a reference grammar, where thirty rules lead from one block to the next. Of
//!   such a cycle of calls one is enough, so all others are left out.

use super::calls;
use crate::base::{Arrange, SortedSet, graph};
use crate::ir::{Function, FunctionId, Instruction, InstructionId, Op};

/// Where no more functions than this call each other, a cycle is short enough to count in full.
const SMALL_GROUP: usize = 4;

/// The calls from one function to another that agree on whether the caller ends there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Call {
    caller: usize,
    callee: usize,
    is_last: bool,
}

/// Which calls count towards the limit on depth.
#[derive(Debug)]
pub struct Depth {
    /// For each function, whether it can call itself, directly or not. A call of any other function
    /// never counts.
    pub is_recursive: Vec<bool>,
    /// The calls of recursive functions that do not count.
    free: SortedSet<Call>,
}

/// Whether the function reads no more input from the instruction `from` on.
fn ends_at(function: &Function, from: InstructionId) -> bool {
    let (mut work, mut seen) = (vec![from.0], SortedSet::new());
    while let Some(at) = work.pop() {
        match &function.instructions[at] {
            Instruction::Do(Op::Shift(..) | Op::Call(..) | Op::CallFrom(..), _) => return false,
            other => work.extend(other.successors().into_iter().filter(|&next| seen.insert(next))),
        }
    }
    true
}

/// The calls of the function `caller`. Each comes with a rank, which is highest for a call between two
/// tokens, as in `'(' expr ')'`. That is what a reader would call nesting.
fn ranked_calls(caller: usize, function: &Function) -> Vec<(usize, Call)> {
    let (edges, instructions) = (function.edges(), &function.instructions);
    let is_shift = |&at: &usize| matches!(instructions[at], Instruction::Do(Op::Shift(..), _));
    let [after_token, before_token] = [&edges, &graph::reversed(&edges)]
        .map(|edges| graph::reachable(edges, (0..instructions.len()).filter(is_shift)));
    let call = |(at, instruction): (usize, &Instruction)| {
        let Instruction::Do(Op::Call(callee, _), next) = instruction else { return None };
        let is_last = ends_at(function, *next);
        let rank = 1 + usize::from(after_token[at]) + usize::from(before_token[at]);
        Some((if is_last { 0 } else { rank }, Call { caller, callee: callee.0, is_last }))
    };
    instructions.iter().enumerate().filter_map(call).collect()
}

impl Depth {
    pub(super) fn new(functions: &[Function]) -> Self {
        let mut depth = Self { is_recursive: vec![false; functions.len()], free: SortedSet::new() };
        for group in graph::cycles(&calls(functions)) {
            group.iter().for_each(|&function| depth.is_recursive[function] = true);
            depth.free_calls_among(functions, &group);
        }
        depth
    }

    /// Frees as many calls within a sorted `group` of functions as it can. Only a chain may then go round
    /// a cycle without being counted.
    fn free_calls_among(&mut self, functions: &[Function], group: &[usize]) {
        let ends = |call: &Call| {
            Some([group.binary_search(&call.caller).ok()?, group.binary_search(&call.callee).ok()?])
        };
        let calls = group.iter().flat_map(|&caller| ranked_calls(caller, &functions[caller]));
        let mut calls: Vec<_> =
            calls.filter_map(|(rank, call)| Some((rank, call, ends(&call)?))).collect();
        calls.arrange();
        calls.dedup();
        let mut edges = vec![Vec::new(); group.len()];
        for (_, _, [from, to]) in calls.iter().filter(|(_, call, _)| call.is_last) {
            edges[*from].push(*to);
        }
        let is_small = group.len() <= SMALL_GROUP;
        for (_, call, [from, to]) in calls {
            let closes_cycle = || graph::reachable(&edges, [to])[from];
            if call.is_last && (!is_small || closes_cycle()) {
                self.free.insert(call);
            } else if !is_small && !closes_cycle() && self.free.insert(call) {
                edges[from].push(to);
            }
        }
    }

    /// Whether the call of `callee` counts, after which `function` goes on at `next`. `caller` is the id
    /// of that function.
    pub fn counts(
        &self,
        (caller, function): (FunctionId, &Function),
        callee: FunctionId,
        next: InstructionId,
    ) -> bool {
        let is_last = || ends_at(function, next);
        self.is_recursive[callee]
            && !self.free.contains(&Call { caller: caller.0, callee: callee.0, is_last: is_last() })
    }
}
