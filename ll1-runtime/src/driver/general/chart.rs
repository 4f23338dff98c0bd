//! Following every reading of a program at once, token by token.
//!
//! This is Earley's method on the machine's instructions. Readings that call a rule at one token share
//! that [`Call`], and those that get to the same instruction in a call share a [`Node`]. Nothing is
//! changed once its token is done, so a trial is undone by cutting the lists short.

use alloc::vec::Vec;
use core::cmp::Reverse;
use core::ops::Range;

use super::super::op;
use crate::Kind;
use crate::language::Language;

/// No node, link or call.
pub(super) const NONE: u32 = u32::MAX;
/// The address of the node at which a call returns.
const RETURNED: u32 = u32::MAX;

/// How many instructions all charts of a parse may run: a base, and a share for each byte.
const BASE_STEPS: u64 = 50_000_000;
const STEPS_PER_BYTE: u64 = 500;
/// How many nodes and links one chart may hold.
const BASE_SIZE: usize = 8_000_000;
const SIZE_PER_BYTE: usize = 16;

/// Why a node is there.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sort {
    /// A token has been read. Links from it carry the rank of the next token's reading.
    Read,
    /// Links from it carry the index of an arm.
    Choice,
    /// Links from it carry the node at which the callee returned.
    Call,
    Return,
}

/// An instruction that some readings get to, in one call and at one token.
pub(super) struct Node {
    pub(super) sort: Sort,
    pub(super) address: u32,
    pub(super) call: u32,
    /// The last link into it.
    pub(super) link: u32,
    /// The node before it of the same call and token.
    sibling: u32,
    /// What it calls, and the node that called that before it.
    pub(super) callee: u32,
    pub(super) other_caller: u32,
}

/// A way into a node, from another of the same call or else from the start of that call.
pub(super) struct Link {
    pub(super) from: u32,
    pub(super) via: u32,
    /// The link before it into the same node.
    pub(super) other: u32,
}

/// A rule that is called at one token.
pub(super) struct Call {
    address: u32,
    /// The last node that calls it.
    pub(super) caller: u32,
    /// Its last node, unless that is of an earlier token.
    last: u32,
    /// The call before it in its bucket.
    other: u32,
    /// At least so many more recursive rules are open in it than where the chart starts.
    depth: i32,
    /// Whether it, or a call around it, has several callers.
    is_shared: bool,
}

/// A reading on its way to the next node.
#[derive(Clone, Copy)]
struct Thread {
    address: u32,
    call: u32,
    from: u32,
    via: u32,
    landmark: Option<usize>,
}

/// A reading that takes the token.
#[derive(Clone, Copy)]
pub(super) struct Shift {
    thread: Thread,
    /// What it takes it as.
    pub(super) kind: Kind,
}

/// What a chart knows besides the next token.
pub(super) trait Sight {
    /// The arm of a choice, or the target of a peek, if the tokens ahead leave only one way.
    fn settle(&mut self, address: usize) -> Option<usize>;
    /// Where the next of the rules that were open at the chart's start returns to. The first `known`
    /// have been given.
    fn next_return(&mut self, known: usize) -> u32;
}

/// The chart has used up its work or its room.
pub(super) struct Exhausted;

/// A state to go back to.
pub(super) struct Mark {
    lengths: [usize; 3],
    front: Range<u32>,
    outermost: (u32, usize),
    steps: u64,
}

pub(super) struct Chart {
    pub(super) nodes: Vec<Node>,
    pub(super) links: Vec<Link>,
    pub(super) calls: Vec<Call>,
    /// The nodes after the last token.
    pub(super) front: Range<u32>,
    /// The outermost of the calls that were open at the start and that a reading has returned to,
    /// and how many lie inside it.
    pub(super) outermost: (u32, usize),
    /// Where those return to.
    pub(super) returns: Vec<u32>,
    /// The readings that took the last token.
    pub(super) shifts: Vec<Shift>,
    pub(super) steps: u64,
    max_steps: u64,
    max_size: usize,
    is_limited: bool,
    threads: Vec<Thread>,
    /// The first node of this token, and its calls by address.
    column: u32,
    buckets: [u32; 64],
}

/// What to read, and how.
#[derive(Clone, Copy)]
pub(super) struct Step<'a> {
    pub(super) language: &'a Language<'a>,
    pub(super) kind: Kind,
    /// Whether the order of the readings will be needed.
    pub(super) is_ordered: bool,
    /// The addresses to look out for on the way.
    pub(super) landmarks: &'a [u32],
}

impl Chart {
    /// A chart for a text of so many bytes.
    pub(super) fn new(bytes: usize) -> Self {
        Self {
            nodes: Vec::new(),
            links: Vec::new(),
            calls: Vec::new(),
            front: 0..0,
            outermost: (0, 0),
            returns: Vec::new(),
            shifts: Vec::new(),
            steps: 0,
            max_steps: BASE_STEPS + STEPS_PER_BYTE * bytes as u64,
            max_size: bytes
                .saturating_mul(SIZE_PER_BYTE)
                .saturating_add(BASE_SIZE)
                .min(NONE as usize / 2),
            is_limited: true,
            threads: Vec::new(),
            column: 0,
            buckets: [NONE; 64],
        }
    }

    /// Starts again with one reading, at `address`.
    pub(super) fn start(&mut self, address: u32) {
        self.undo(&Mark { lengths: [0; 3], front: 0..1, outermost: (0, 0), steps: self.steps });
        self.returns.clear();
        let call = self.add_call(NONE, 0);
        self.column = 0;
        self.reach(Sort::Read, Thread { address, call, from: NONE, via: 0, landmark: None });
    }

    /// Lifts the limits, for tokens that a trial has taken within them, or sets them again.
    pub(super) fn without_limits(&mut self, is_lifted: bool) {
        self.is_limited = !is_lifted;
    }

    pub(super) fn mark(&self) -> Mark {
        let lengths = [self.nodes.len(), self.links.len(), self.calls.len()];
        Mark { lengths, front: self.front.clone(), outermost: self.outermost, steps: self.steps }
    }

    pub(super) fn undo(&mut self, mark: &Mark) {
        self.nodes.truncate(mark.lengths[0]);
        self.links.truncate(mark.lengths[1]);
        self.calls.truncate(mark.lengths[2]);
        (self.front, self.outermost, self.steps) = (mark.front.clone(), mark.outermost, mark.steps);
        if let Some(call) = self.calls.get_mut(self.outermost.0 as usize) {
            call.caller = NONE;
        }
    }

    fn front_calls(&self) -> impl Iterator<Item = &Call> {
        self.front.clone().map(|node| &self.calls[self.nodes[node as usize].call as usize])
    }

    /// Whether later tokens can change nothing: the readings have become one, or all are nested more
    /// deeply than `max_depth`.
    pub(super) fn is_settled(&self, max_depth: usize) -> bool {
        (self.front.len() == 1 && self.front_calls().all(|call| !call.is_shared))
            || self
                .front_calls()
                .all(|call| usize::try_from(call.depth).is_ok_and(|own| own > max_depth))
    }

    /// The index of the first landmark on the way to a shift, and a number that grows with its depth.
    pub(super) fn describe(&self, shift: &Shift) -> (Option<usize>, usize) {
        (
            shift.thread.landmark,
            self.calls[shift.thread.call as usize].depth.abs_diff(i32::MIN) as usize,
        )
    }

    /// Reads a token. The front is empty if no reading takes it.
    pub(super) fn advance(
        &mut self,
        step: Step<'_>,
        sight: &mut dyn Sight,
    ) -> Result<(), Exhausted> {
        let mark = self.mark();
        self.shifts.clear();
        self.read_as(step, None, sight)?;
        // What a token is read as is chosen ahead of all other choices there.
        if step.is_ordered && self.shifts.iter().any(|own| own.kind != self.shifts[0].kind) {
            let mut kinds: Vec<Kind> = self.shifts.drain(..).map(|own| own.kind).collect();
            self.undo(&mark);
            let length = |kind: Kind| {
                Some(step.language.name(kind)).filter(|name| name.starts_with('\'')).map(str::len)
            };
            let mut rank = 0;
            while let Some(&kind) =
                kinds.iter().min_by_key(|&&own| (own != step.kind, Reverse(length(own)), own))
            {
                self.read_as(step, Some((rank, kind)), sight)?;
                kinds.retain(|&own| own != kind);
                rank += 1;
            }
        }
        self.column = self.nodes.len() as u32;
        for index in 0..self.shifts.len() {
            let mut thread = self.shifts[index].thread;
            while let Some(next) = past_action(step.language.program.code, thread.address) {
                thread.address = next;
            }
            self.reach(Sort::Read, thread);
        }
        self.front = self.column..self.nodes.len() as u32;
        Ok(())
    }

    /// Runs the front up to the token, which is taken as anything, or as one kind of some rank.
    fn read_as(
        &mut self,
        step: Step<'_>,
        only: Option<(u32, Kind)>,
        sight: &mut dyn Sight,
    ) -> Result<(), Exhausted> {
        (self.column, self.buckets) = (self.nodes.len() as u32, [NONE; 64]);
        self.threads.clear();
        for from in self.front.clone().rev() {
            let Node { address, call, .. } = self.nodes[from as usize];
            let via = only.map_or(0, |(rank, _)| rank);
            self.threads.push(Thread { address, call, from, via, landmark: None });
        }
        while let Some(thread) = self.threads.pop() {
            if self.is_limited
                && (self.steps > self.max_steps
                    || self.nodes.len() + self.links.len() > self.max_size)
            {
                return Err(Exhausted);
            }
            let shift = self.run(thread, step, sight);
            self.shifts.extend(shift.filter(|own| only.is_none_or(|(_, kind)| kind == own.kind)));
        }
        self.spread(step.language.program.code);
        Ok(())
    }

    /// Runs one reading until it takes the token, fails, or meets another.
    fn run(&mut self, mut thread: Thread, step: Step<'_>, sight: &mut dyn Sight) -> Option<Shift> {
        let program = &step.language.program;
        loop {
            self.steps += 1;
            if !step.landmarks.is_empty() && thread.landmark.is_none() {
                thread.landmark = step.landmarks.binary_search(&thread.address).ok();
            }
            let (at, word) = (thread.address as usize, program.code[thread.address as usize]);
            thread.address = match word as u8 {
                op::DECIDE => {
                    program.cell(program.code[at + 1], step.kind).unwrap_or(program.code[at + 2])
                }
                opcode @ (op::SHIFT | op::SHIFT_AS) => {
                    let (kind, thread) = (
                        Kind((word >> 16) as u16),
                        Thread { address: thread.address + 1, ..thread },
                    );
                    return (opcode == op::SHIFT_AS || kind == step.kind)
                        .then_some(Shift { thread, kind });
                }
                op::ACCEPT => {
                    return (step.kind == Kind::END).then_some(Shift { thread, kind: Kind::END });
                }
                op::CALL => {
                    thread = self.call(thread, program.code[at + 1])?;
                    continue;
                }
                op::RETURN => {
                    self.give_back(thread, sight);
                    return None;
                }
                opcode @ (op::CHOOSE | op::PEEK) => match sight.settle(at) {
                    Some(target) if opcode == op::PEEK => target as u32,
                    // The parser does not ask about these, so they must not be in the script.
                    Some(_) if program.first_wins(at) => program.arms(at)[0],
                    arm => {
                        let from = self.reach(Sort::Choice, thread)?;
                        let arms = program.arms(at).iter().enumerate().rev();
                        for (index, &address) in
                            arms.filter(|(index, _)| arm.is_none_or(|own| own == *index))
                        {
                            self.threads.push(Thread {
                                address,
                                from,
                                via: index as u32,
                                ..thread
                            });
                        }
                        return None;
                    }
                },
                _ => past_action(program.code, thread.address)?,
            };
        }
    }

    /// The node of a call and an address at this token.
    fn find(&mut self, call: u32, address: u32) -> Option<u32> {
        let mut at = self.last_of(call);
        while self.nodes.get(at as usize)?.address != address {
            at = self.nodes[at as usize].sibling;
        }
        Some(at)
    }

    fn last_of(&self, call: u32) -> u32 {
        let last = self.calls[call as usize].last;
        let is_current = last >= self.column
            && self.nodes.get(last as usize).is_some_and(|own| own.call == call);
        if is_current { last } else { NONE }
    }

    /// Links a reading to the node where it is, and gives that if it is the first there.
    fn reach(
        &mut self,
        sort: Sort,
        Thread { address, call, from, via, .. }: Thread,
    ) -> Option<u32> {
        let link = self.links.len() as u32;
        if let Some(known) = self.find(call, address) {
            let other = core::mem::replace(&mut self.nodes[known as usize].link, link);
            self.links.push(Link { from, via, other });
            return None;
        }
        let (id, sibling) = (self.nodes.len() as u32, self.last_of(call));
        self.links.push(Link { from, via, other: NONE });
        self.nodes.push(Node {
            sort,
            address,
            call,
            link,
            sibling,
            callee: NONE,
            other_caller: NONE,
        });
        self.calls[call as usize].last = id;
        Some(id)
    }

    fn add_call(&mut self, address: u32, depth: i32) -> u32 {
        self.calls.push(Call {
            address,
            caller: NONE,
            last: NONE,
            other: NONE,
            depth,
            is_shared: false,
        });
        self.calls.len() as u32 - 1
    }

    /// Calls the rule at `address`, and gives the reading that goes on, in it or after it.
    fn call(&mut self, thread: Thread, address: u32) -> Option<Thread> {
        let node = self.reach(Sort::Call, thread)?;
        let bucket = (address.wrapping_mul(0x9E37_79B1) >> 26) as usize;
        let mut callee = self.buckets[bucket];
        while let Some(call) = self.calls.get(callee as usize).filter(|own| own.address != address)
        {
            callee = call.other;
        }
        let is_new = callee == NONE;
        if is_new {
            callee = self.add_call(address, i32::MAX);
            self.calls[callee as usize].other =
                core::mem::replace(&mut self.buckets[bucket], callee);
        }
        let other_caller = core::mem::replace(&mut self.calls[callee as usize].caller, node);
        self.calls[callee as usize].is_shared = !is_new;
        (self.nodes[node as usize].callee, self.nodes[node as usize].other_caller) =
            (callee, other_caller);
        if is_new {
            return Some(Thread { address, call: callee, from: NONE, via: 0, ..thread });
        }
        let via = self.find(callee, RETURNED)?;
        Some(Thread { address: thread.address + 2, from: node, via, ..thread })
    }

    /// Returns to each caller.
    fn give_back(&mut self, thread: Thread, sight: &mut dyn Sight) {
        let Some(via) = self.reach(Sort::Return, Thread { address: RETURNED, ..thread }) else {
            return;
        };
        if thread.call == self.outermost.0 {
            self.open_outer(sight);
        }
        let mut from = self.calls[thread.call as usize].caller;
        while let Some(&Node { address, call, other_caller, .. }) = self.nodes.get(from as usize) {
            self.threads.push(Thread { address: address + 2, call, from, via, ..thread });
            from = other_caller;
        }
    }

    /// Adds the call that the outermost one returns to.
    fn open_outer(&mut self, sight: &mut dyn Sight) {
        let (callee, inside) = self.outermost;
        if inside == self.returns.len() {
            self.returns.push(sight.next_return(inside));
        }
        let call = self.add_call(NONE, -1 - inside as i32);
        let (address, link) = (self.returns[inside] - 2, self.links.len() as u32);
        self.calls[callee as usize].caller = self.nodes.len() as u32;
        self.links.push(Link { from: NONE, via: 0, other: NONE });
        self.nodes.push(Node {
            sort: Sort::Call,
            address,
            call,
            link,
            sibling: NONE,
            callee,
            other_caller: NONE,
        });
        self.outermost = (call, inside + 1);
    }

    /// Passes depth and sharing down to the calls of this token.
    fn spread(&mut self, code: &[u32]) {
        let mut again = true;
        while core::mem::take(&mut again) {
            for node in
                self.nodes[self.column as usize..].iter().filter(|own| own.sort == Sort::Call)
            {
                let Call { depth, is_shared, .. } = self.calls[node.call as usize];
                let (depth, callee) = (
                    depth + (code[node.address as usize] >> 16) as i32,
                    &mut self.calls[node.callee as usize],
                );
                if callee.address != NONE
                    && (depth < callee.depth || (is_shared && !callee.is_shared))
                {
                    // What it calls in turn has been passed already, unless this is its first caller.
                    again |= callee.depth != i32::MAX;
                    (callee.depth, callee.is_shared) =
                        (depth.min(callee.depth), is_shared || callee.is_shared);
                }
            }
        }
    }
}

/// The instruction after one that only jumps or builds the tree.
#[inline]
fn past_action(code: &[u32], address: u32) -> Option<u32> {
    match code[address as usize] as u8 {
        op::JUMP => Some(code[address as usize + 1]),
        op::DEFER => Some(address + 2),
        op::OPEN | op::CLOSE | op::LAST..=op::BEGIN | op::LEFT..=op::FINISH | op::JOIN => {
            Some(address + 1)
        }
        _ => None,
    }
}
