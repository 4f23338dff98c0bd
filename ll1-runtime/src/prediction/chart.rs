//! The Earley chart: it follows every derivation of a program at once, token by token.
//!
//! This is Earley's method on the table driver's instructions in place of dotted rules. Tokens go in
//! through [`Chart::advance`], and the [graph](super::graph) of all derivations grows. Instructions
//! that only build the tree are stepped over. The chart starts in the middle of a parse, so it asks
//! a [`Context`] where the rules that were open then return to.

use alloc::vec::Vec;
use core::cmp::Reverse;

use super::graph::{self, Call, Graph, NONE, Node, NodeKind, Position, RETURNED};
use crate::Kind;
use crate::tables::Language;
use crate::tables::op::{self, Word};

/// How many instructions all charts of a parse may run: a base, and a share for each byte.
const BASE_STEPS: u64 = 50_000_000;
const STEPS_PER_BYTE: u64 = 500;
/// How many nodes and links one chart may hold, likewise.
const BASE_SIZE: usize = 8_000_000;
const SIZE_PER_BYTE: usize = 16;

/// What a chart knows besides the next token.
pub(crate) trait Context {
    /// The index of the arm of a `CHOOSE`, or the target of a `PEEK`, if the tokens ahead leave
    /// only one. Otherwise the chart follows all arms.
    fn decide(&mut self, address: usize) -> Option<usize>;
    /// The return address of a rule that was open at the chart's start. The innermost is number 0.
    /// The chart asks for each once, in order.
    fn return_address(&mut self, index: usize) -> u32;
}

/// What to read, and how.
#[derive(Clone, Copy)]
pub(crate) struct Step<'a> {
    pub(crate) language: &'a Language<'a>,
    pub(crate) kind: Kind,
    /// Whether the preferred derivation will be asked for. A trial needs only the verdict.
    pub(crate) is_ranked: bool,
    /// The [rule entries](crate::tables::Program::rules) to look out for on the way to the token.
    pub(crate) rule_entries: &'a [u32],
}

/// A derivation on its way to the next node.
#[derive(Clone, Copy)]
struct Thread {
    at: Position,
    /// The index of the first rule entry that it has passed since the last token.
    rule: Option<usize>,
}

/// A derivation that takes the token.
#[derive(Clone, Copy)]
pub(crate) struct Shift {
    thread: Thread,
    /// The token's interpretation: a soft keyword may be taken as a name.
    pub(crate) kind: Kind,
}

/// The chart has used up its steps or its room.
pub(crate) struct Exhausted;

/// A state of the chart to go back to.
pub(crate) struct Mark(graph::Mark, u64);

pub(crate) struct Chart {
    pub(super) graph: Graph,
    /// The answers of [`Context::return_address`] so far.
    pub(super) returns: Vec<u32>,
    /// The derivations that took the last token.
    pub(crate) shifts: Vec<Shift>,
    pub(crate) steps: u64,
    max_steps: u64,
    max_size: usize,
    /// The limits are lifted for tokens that a trial has already read within them.
    pub(crate) is_limited: bool,
    /// The derivations that have yet to run up to the token.
    threads: Vec<Thread>,
}

impl Chart {
    pub(crate) fn new(text_length: usize) -> Self {
        let max_size = text_length.saturating_mul(SIZE_PER_BYTE).saturating_add(BASE_SIZE);
        Self {
            graph: Graph::new(),
            returns: Vec::new(),
            shifts: Vec::new(),
            steps: 0,
            max_steps: BASE_STEPS + STEPS_PER_BYTE * text_length as u64,
            max_size: max_size.min(NONE as usize / 2),
            is_limited: true,
            threads: Vec::new(),
        }
    }

    /// Starts again with one derivation, at `address`. The steps so far still count.
    pub(crate) fn start(&mut self, address: u32) {
        self.graph.start(address);
        self.returns.clear();
    }

    pub(crate) fn mark(&self) -> Mark {
        Mark(self.graph.mark(), self.steps)
    }

    pub(crate) fn undo(&mut self, mark: &Mark) {
        self.graph.undo(&mark.0);
        self.steps = mark.1;
    }

    /// Whether no derivation took the last token.
    pub(crate) fn is_dead(&self) -> bool {
        self.graph.front.is_empty()
    }

    fn live_calls(&self) -> impl Iterator<Item = &Call> {
        let Graph { front, nodes, calls, .. } = &self.graph;
        front.clone().map(|node| &calls[nodes[node as usize].call as usize])
    }

    /// Whether later tokens can no longer change which derivation is preferred. Either all have met
    /// at one instruction with one stack, or all are nested more deeply than `max_depth`.
    pub(crate) fn is_settled(&self, max_depth: usize) -> bool {
        let is_too_deep =
            |call: &Call| usize::try_from(call.depth).is_ok_and(|depth| depth > max_depth);
        (self.graph.front.len() == 1 && self.live_calls().all(|call| !call.is_shared))
            || self.live_calls().all(is_too_deep)
    }

    /// The index of the first rule entry on the way to a shift, and a number that grows with the
    /// depth at which it takes the token.
    pub(crate) fn describe(&self, Shift { thread, .. }: &Shift) -> (Option<usize>, usize) {
        (thread.rule, self.graph.calls[thread.at.call as usize].depth.abs_diff(i32::MIN) as usize)
    }

    /// Reads a token.
    pub(crate) fn advance(
        &mut self,
        step: Step<'_>,
        context: &mut dyn Context,
    ) -> Result<(), Exhausted> {
        let mark = self.mark();
        self.shifts.clear();
        self.run_to_token(step, None, context)?;
        // A token's interpretation outranks the choices before it. So if there are several, the
        // token is read again for each, best first, and their derivations share no nodes.
        if step.is_ranked && self.shifts.iter().any(|shift| shift.kind != self.shifts[0].kind) {
            let mut kinds: Vec<Kind> = self.shifts.drain(..).map(|shift| shift.kind).collect();
            self.undo(&mark);
            let order = |&&kind: &&Kind| {
                (
                    kind != step.language.plain(step.kind),
                    Reverse(step.language.terminals[kind.index()].rank),
                    kind,
                )
            };
            let mut rank = 0;
            while let Some(&best) = kinds.iter().min_by_key(order) {
                self.run_to_token(step, Some((rank, best)), context)?;
                kinds.retain(|&kind| kind != best);
                rank += 1;
            }
        }
        self.graph.set_front(self.shifts.iter().map(|shift| {
            let mut at = shift.thread.at;
            while let Some(next) = step_over(step.language.program.code, at.address) {
                at.address = next;
            }
            at
        }));
        Ok(())
    }

    /// Runs every live derivation up to the token, and adds those that take it to `shifts`. With
    /// `only`, the token has just one interpretation, of that rank.
    fn run_to_token(
        &mut self,
        step: Step<'_>,
        only: Option<(u32, Kind)>,
        context: &mut dyn Context,
    ) -> Result<(), Exhausted> {
        self.graph.start_column();
        self.threads.clear();
        for from in self.graph.front.clone().rev() {
            let Node { address, call, .. } = self.graph.nodes[from as usize];
            let via = only.map_or(0, |(rank, _)| rank);
            self.threads.push(Thread { at: Position { address, call, from, via }, rule: None });
        }
        while let Some(thread) = self.threads.pop() {
            let size = self.graph.nodes.len() + self.graph.links.len();
            if self.is_limited && (self.steps > self.max_steps || size > self.max_size) {
                return Err(Exhausted);
            }
            let shift = self.run(thread, step, context);
            self.shifts
                .extend(shift.filter(|shift| only.is_none_or(|(_, kind)| kind == shift.kind)));
        }
        self.graph.finish_column(step.language.program.code);
        Ok(())
    }

    /// Runs one derivation until it takes the token, fails, forks or meets another.
    fn run(
        &mut self,
        mut thread: Thread,
        step: Step<'_>,
        context: &mut dyn Context,
    ) -> Option<Shift> {
        let program = &step.language.program;
        loop {
            self.steps += 1;
            if !step.rule_entries.is_empty() && thread.rule.is_none() {
                thread.rule = step.rule_entries.binary_search(&thread.at.address).ok();
            }
            let address = thread.at.address as usize;
            let word = Word(program.code[address]);
            thread.at.address = match word.opcode() {
                op::DECIDE => program
                    .cell(program.code[address + 1], step.kind)
                    .unwrap_or(program.code[address + 2]),
                opcode @ (op::SHIFT | op::SHIFT_AS) => {
                    let kind = Kind(word.operand());
                    thread.at.address += 1;
                    return (opcode == op::SHIFT_AS || kind == step.kind)
                        .then_some(Shift { thread, kind });
                }
                op::ACCEPT => {
                    return program.is_end(step.kind).then_some(Shift { thread, kind: Kind::END });
                }
                op::CALL => {
                    thread.at = self.call(thread.at, program.code[address + 1])?;
                    continue;
                }
                op::RETURN => {
                    self.return_to_callers(thread, context);
                    return None;
                }
                opcode @ (op::CHOOSE | op::PEEK) => match context.decide(address) {
                    Some(target) if opcode == op::PEEK => target as u32,
                    // The parser never asks about such a choice, so no decision may be recorded.
                    Some(_) if program.first_wins(address) => program.arms(address)[0],
                    decided => {
                        let from = self.graph.arrive(NodeKind::Choice, thread.at)?;
                        for (arm, &address) in program.arms(address).iter().enumerate().rev() {
                            if decided.is_none_or(|only| only == arm) {
                                let at = Position { address, from, via: arm as u32, ..thread.at };
                                self.threads.push(Thread { at, ..thread });
                            }
                        }
                        return None;
                    }
                },
                _ => step_over(program.code, thread.at.address)?,
            };
        }
    }

    /// Calls the rule at `address`. The first derivation to do so at this token goes on inside the
    /// rule. A later one waits for the rule to return, unless it has already returned empty.
    fn call(&mut self, at: Position, address: u32) -> Option<Position> {
        let node = self.graph.arrive(NodeKind::Call, at)?;
        let (callee, is_new) = self.graph.call(node, address);
        if is_new {
            return Some(Position { address, call: callee, from: NONE, via: 0 });
        }
        let via = self.graph.find(callee, RETURNED)?;
        Some(Position { address: at.address + 2, from: node, via, ..at })
    }

    fn return_to_callers(&mut self, thread: Thread, context: &mut dyn Context) {
        let returned = Position { address: RETURNED, ..thread.at };
        let Some(via) = self.graph.arrive(NodeKind::Return, returned) else { return };
        let (outermost, inside) = self.graph.outermost;
        if thread.at.call == outermost {
            if inside == self.returns.len() {
                self.returns.push(context.return_address(inside));
            }
            self.graph.add_outer_call(self.returns[inside]);
        }
        let mut from = self.graph.calls[thread.at.call as usize].last_caller;
        while let Some(&Node { address, call, previous_caller, .. }) =
            self.graph.nodes.get(from as usize)
        {
            self.threads
                .push(Thread { at: Position { address: address + 2, call, from, via }, ..thread });
            from = previous_caller;
        }
    }
}

/// The instruction after the one at `address`, if that only jumps or builds the tree.
#[inline]
fn step_over(code: &[u32], address: u32) -> Option<u32> {
    match Word(code[address as usize]).opcode() {
        op::JUMP => Some(code[address as usize + 1]),
        op::DEFER => Some(address + 2),
        op::OPEN
        | op::CLOSE
        | op::CLOSE_OR_PASS
        | op::LAST..=op::BEGIN
        | op::LEFT..=op::FINISH
        | op::JOIN => Some(address + 1),
        _ => None,
    }
}
