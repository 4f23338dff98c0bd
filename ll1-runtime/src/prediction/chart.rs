//! A chart that follows all arms of one choice at once, to see which of them the tokens ahead leave.
//!
//! This is Earley's method on the table driver's instructions. Tokens go in through [`Chart::advance`], and
//! the arms that are still alive come out. Derivations that call the same rule at the same token share
//! that call, so what the arms have in common is read once. Nothing is kept of how a derivation got to
//! where it is, so the chart stays as small as the input is deep.
//!
//! Each derivation has a *tag*, which stands for its arm. Where two meet in a rule that was open at the
//! choice, only the lower tag goes on, since it is preferred on every input that either takes.

use alloc::vec::Vec;

use crate::Kind;
use crate::tables::Program;
use crate::tables::op::{self, Word};

/// The index that ends a chain.
const NONE: u32 = u32::MAX;
/// In [`Item::call`], this bit marks a rule that was open at the choice. The other bits count those rules
/// from the innermost.
const OUTER: u32 = 1 << 31;
/// Calls that no derivation is in are freed when there are this many more than twice the others.
const SPARE_CALLS: usize = 128;

/// What a chart knows besides the next token.
pub(super) trait Context {
    /// The index of the arm of a `CHOOSE`, or the target of a `PEEK`, if the tokens ahead leave
    /// only one. Otherwise the chart follows all arms.
    fn decide(&mut self, address: usize) -> Option<usize>;
    /// The return address of a rule that was open at the choice. The innermost is number 0.
    fn return_address(&mut self, index: usize) -> u32;
}

/// Where a derivation is.
#[derive(Clone, Copy)]
struct Item {
    address: u32,
    /// An index into [`Chart::calls`], or [`OUTER`] and a number.
    call: u32,
    /// Inside a call it is 0, since the callers have the tags.
    tag: u8,
}

/// A rule that is called at one token.
#[derive(Clone, Copy)]
struct Call {
    address: u32,
    /// The chain of its callers.
    last_caller: u32,
    /// A bit for each tag that waits for it.
    tags: u64,
    /// The last column in which it has returned.
    returned: u32,
}

pub(super) struct Chart {
    /// The derivations just after the last token.
    front: Vec<Item>,
    calls: Vec<Call>,
    /// Each caller as it goes on after the call, and the caller before it in the chain.
    callers: Vec<(Item, u32)>,
    /// The number of the current token, and the first of its calls.
    column: (u32, usize),
    /// For each hash of an address, the latest call. Two calls that collide are just not shared.
    latest: [u32; 64],
    /// For each rule that was open at the choice: the last column in which it returned, and with which tag.
    outer_returns: Vec<(u32, u8)>,
    max_calls: usize,
    /// The derivations that have yet to run up to the token.
    threads: Vec<Item>,
    /// The kinds that the last token could be taken as.
    pub(super) interpretations: Vec<Kind>,
    pub(super) steps: u64,
}

impl Chart {
    pub(super) fn new() -> Self {
        let (front, calls, callers, outer_returns, threads, interpretations) = Default::default();
        let (column, latest, max_calls) = ((0, 0), [NONE; 64], 0);
        Self {
            front,
            calls,
            callers,
            column,
            latest,
            outer_returns,
            max_calls,
            threads,
            interpretations,
            steps: 0,
        }
    }

    /// Starts again, with no derivation.
    pub(super) fn clear(&mut self) {
        self.front.clear();
        self.calls.clear();
        self.callers.clear();
        self.outer_returns.clear();
        (self.column, self.max_calls, self.steps) = ((0, 0), SPARE_CALLS, 0);
    }

    /// A bit for each tag that is alive.
    pub(super) fn tags(&self) -> u64 {
        self.front.iter().fold(0, |tags, &item| tags | self.tags_of(item))
    }

    fn tags_of(&self, item: Item) -> u64 {
        self.calls.get(item.call as usize).map_or(1 << item.tag, |call| call.tags)
    }

    /// Adds the derivations that take a first token from each of `arms`. Their tags start at `first_tag`.
    /// With `only`, they have to take the token as that kind.
    pub(super) fn start(
        &mut self,
        step: Step<'_>,
        arms: &[u32],
        first_tag: usize,
        only: Option<Kind>,
    ) -> bool {
        let tagged = (first_tag..first_tag + arms.len()).zip(arms).rev();
        self.threads.extend(tagged.map(|(tag, &address)| Item {
            address,
            call: OUTER,
            tag: tag as u8,
        }));
        self.read(step, only)
    }

    /// Reads a later token. Like [`Chart::start`], it says whether the steps were enough.
    pub(super) fn advance(&mut self, step: Step<'_>) -> bool {
        if self.calls.len() > self.max_calls {
            self.free_calls();
        }
        self.threads.extend(self.front.drain(..).rev());
        self.read(step, None)
    }

    fn read(&mut self, mut step: Step<'_>, only: Option<Kind>) -> bool {
        self.column = (self.column.0 + 1, self.calls.len());
        self.interpretations.clear();
        let mut has_shared = false;
        while let Some(thread) = self.threads.pop() {
            if self.steps > step.max_steps {
                self.threads.clear();
                return false;
            }
            let shift = self.run(thread, &mut step, &mut has_shared);
            let Some((mut item, kind)) = shift.filter(|it| only.is_none_or(|only| only == it.1))
            else {
                continue;
            };
            self.interpretations.extend((!self.interpretations.contains(&kind)).then_some(kind));
            while let Some(next) = step_over(step.program.code, item.address) {
                item.address = next;
            }
            self.steps += self.front.len() as u64;
            match self
                .front
                .iter_mut()
                .find(|it| (it.address, it.call) == (item.address, item.call))
            {
                Some(known) => known.tag = known.tag.min(item.tag),
                None => self.front.push(item),
            }
        }
        if has_shared {
            self.pass_tags_on();
        }
        true
    }

    /// Runs one derivation until it takes the token, fails, forks or meets another.
    #[inline]
    fn run(
        &mut self,
        mut item: Item,
        step: &mut Step<'_>,
        has_shared: &mut bool,
    ) -> Option<(Item, Kind)> {
        let program = step.program;
        loop {
            self.steps += 1;
            let address = item.address as usize;
            let word = Word(program.code[address]);
            item.address = match word.opcode() {
                op::DECIDE => program
                    .cell(program.code[address + 1], step.kind)
                    .unwrap_or(program.code[address + 2]),
                opcode @ (op::SHIFT | op::SHIFT_AS) => {
                    let (after, kind) =
                        (Item { address: item.address + 1, ..item }, Kind(word.operand()));
                    return (opcode == op::SHIFT_AS || kind == step.kind).then_some((after, kind));
                }
                op::ACCEPT => return program.is_end(step.kind).then_some((item, Kind::END)),
                op::CALL => {
                    let caller = Item { address: item.address + 2, ..item };
                    item = self.call(caller, program.code[address + 1], has_shared)?;
                    continue;
                }
                op::RETURN => {
                    item = self.return_from(item, step.context)?;
                    continue;
                }
                op::CHOOSE if program.first_wins(address) => program.arms(address)[0],
                opcode @ (op::CHOOSE | op::PEEK) => match step.context.decide(address) {
                    Some(target) if opcode == op::PEEK => target as u32,
                    Some(arm) => program.arms(address)[arm],
                    None => {
                        let arms = program.arms(address).iter().rev();
                        self.threads.extend(arms.map(|&address| Item { address, ..item }));
                        return None;
                    }
                },
                _ => step_over(program.code, item.address)?,
            };
        }
    }

    /// Calls the rule at `address`. The first derivation to do so at this token goes on inside the rule. A
    /// later one waits for the rule to return, unless it has already returned empty.
    #[inline]
    fn call(&mut self, caller: Item, address: u32, has_shared: &mut bool) -> Option<Item> {
        let latest = &mut self.latest[(address.wrapping_mul(0x9E37_79B1) >> 26) as usize];
        let (index, link) = (*latest as usize, self.callers.len() as u32);
        let Some(call) =
            self.calls.get_mut(index).filter(|it| it.address == address && index >= self.column.1)
        else {
            *latest = self.calls.len() as u32;
            self.callers.push((caller, NONE));
            self.calls.push(Call {
                address,
                last_caller: link,
                tags: self.tags_of(caller),
                returned: 0,
            });
            return Some(Item { address, call: self.calls.len() as u32 - 1, tag: 0 });
        };
        let mut at = call.last_caller;
        while let Some((known, earlier)) = self.callers.get(at as usize)
            && (known.address, known.call) != (caller.address, caller.call)
        {
            (at, self.steps) = (*earlier, self.steps + 1);
        }
        match self.callers.get_mut(at as usize) {
            Some((known, _)) if known.tag <= caller.tag => return None,
            Some((known, _)) => known.tag = caller.tag,
            None => self.callers.push((caller, core::mem::replace(&mut call.last_caller, link))),
        }
        *has_shared = true;
        (call.returned == self.column.0).then_some(caller)
    }

    /// Has all callers of a derivation's rule go on, and gives one of them.
    #[inline]
    fn return_from(&mut self, item: Item, context: &mut dyn Context) -> Option<Item> {
        let (column, level) = (self.column.0, (item.call & !OUTER) as usize);
        let Some(call) = self.calls.get_mut(item.call as usize) else {
            self.outer_returns.resize(self.outer_returns.len().max(level + 1), (0, 0));
            let known = &mut self.outer_returns[level];
            return (known.0 != column || known.1 > item.tag).then(|| {
                *known = (column, item.tag);
                Item { address: context.return_address(level), call: item.call + 1, ..item }
            });
        };
        if core::mem::replace(&mut call.returned, column) == column {
            return None;
        }
        let (mut caller, mut earlier) = self.callers[call.last_caller as usize];
        while let Some(&next) = self.callers.get(earlier as usize) {
            self.threads.push(caller);
            (caller, earlier) = next;
        }
        Some(caller)
    }

    /// Sets the tags of this token's calls from those of their callers.
    fn pass_tags_on(&mut self) {
        let (first, mut has_changed) = (self.column.1, true);
        self.calls[first..].iter_mut().for_each(|call| call.tags = 0);
        // A call may have a caller that is in a later call, so one pass may not be enough.
        while core::mem::take(&mut has_changed) {
            for index in first..self.calls.len() {
                let (mut tags, mut at) = (0, self.calls[index].last_caller);
                while let Some(&(caller, earlier)) = self.callers.get(at as usize) {
                    (tags, at) = (tags | self.tags_of(caller), earlier);
                }
                has_changed |= core::mem::replace(&mut self.calls[index].tags, tags) != tags;
            }
            self.steps += (self.calls.len() - first) as u64;
        }
    }

    /// Frees the calls that no derivation is in, by copying the others.
    #[cold]
    fn free_calls(&mut self) {
        let (mut old_calls, old_callers) =
            (core::mem::take(&mut self.calls), core::mem::take(&mut self.callers));
        let mut copy = |item: Item, calls: &mut Vec<Call>| {
            let Some(old) = old_calls.get_mut(item.call as usize) else { return item };
            // The old call keeps the index of its copy, in place of its callers.
            if old.address != NONE {
                calls.push(*old);
                (old.address, old.last_caller) = (NONE, calls.len() as u32 - 1);
            }
            Item { call: old.last_caller, ..item }
        };
        self.front.iter_mut().for_each(|item| *item = copy(*item, &mut self.calls));
        let mut index = 0;
        while index < self.calls.len() {
            let (mut at, mut last) = (self.calls[index].last_caller, NONE);
            while let Some(&(caller, earlier)) = old_callers.get(at as usize) {
                self.callers.push((copy(caller, &mut self.calls), last));
                (at, last) = (earlier, self.callers.len() as u32 - 1);
            }
            (self.calls[index].last_caller, index) = (last, index + 1);
        }
        self.max_calls = 2 * self.calls.len() + SPARE_CALLS;
    }
}

/// What to read, and how.
pub(super) struct Step<'a> {
    pub(super) program: &'a Program<'a>,
    pub(super) kind: Kind,
    pub(super) context: &'a mut dyn Context,
    /// The chart gives up once it has taken more steps than this since it was cleared.
    pub(super) max_steps: u64,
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
