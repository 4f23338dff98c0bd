//! What a function has yet to read, as a set of the ways in which it can go on.
//!
//! A call holds the remainder of its callee, which knows nothing of the caller. Equal remainders have one
//! number, so what is found out about the inside of a rule serves every place that calls it.

use std::rc::Rc;

use super::pool::{Pool, SetId};
use crate::base::{Arrange, HashMap, index};
use crate::ir::{Function, FunctionId, Instruction, InstructionId, Op};

index!(
    /// A set of [`Way`]s.
    Remainder
);

/// The remainder with no way on.
pub(super) const DEAD: Remainder = Remainder(0);
/// That of [`Way::Anything`].
pub(super) const ANYTHING: Remainder = Remainder(1);
/// Calls are followed this deep, which bounds the recursion here.
pub(super) const MAX_DEPTH: usize = 60;

/// An instruction of the parser.
pub(super) type Address = (FunctionId, InstructionId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Way {
    /// The function returns.
    End,
    /// An instruction that reads, calls or branches.
    At(Address),
    /// What is left of a call, and then `next`. The callee is named while none of its brackets is open.
    Call { next: Address, callee: Option<FunctionId>, inner: Remainder },
    /// Any number of these tokens, and of the brackets that they open.
    Bag(SetId),
    /// The rest of such a bracket, and then the bag again.
    InBag(SetId),
    /// One of these tokens, in a caller that is not known, and then anything.
    Outside(SetId),
    /// It is no longer followed, and takes any input.
    Anything,
}

pub(super) struct Remainders<'a> {
    pub(super) functions: &'a [Function],
    pub(super) pool: Pool,
    /// The ways of each, and how deeply its calls nest.
    all: Vec<(Rc<[Way]>, usize)>,
    ids: HashMap<Rc<[Way]>, Remainder>,
    entered: HashMap<Remainder, Remainder>,
    unions: HashMap<Vec<Remainder>, Remainder>,
    /// How many ways have been looked at.
    pub(super) work: usize,
}

impl<'a> Remainders<'a> {
    pub(super) fn new(functions: &'a [Function], pool: Pool) -> Self {
        let (all, ids, entered, unions) = Default::default();
        let mut own = Self { functions, pool, all, ids, entered, unions, work: 0 };
        own.intern(&[]);
        own.intern(&[Way::Anything]);
        own
    }

    pub(super) fn ways(&self, remainder: Remainder) -> Rc<[Way]> {
        Rc::clone(&self.all[remainder].0)
    }

    pub(super) fn instruction(&self, (function, at): Address) -> &'a Instruction {
        &self.functions[function.0].instructions[at]
    }

    /// The remainder of some ways that are in order, and of which no two can be merged.
    pub(super) fn intern(&mut self, ways: &[Way]) -> Remainder {
        self.work += ways.len();
        if let Some(&known) = self.ids.get(ways) {
            return known;
        }
        let depth = |way: &Way| match *way {
            Way::Call { inner, .. } => self.all[inner].1 + 1,
            _ => 0,
        };
        let (depth, ways) = (ways.iter().map(depth).max().unwrap_or(0), Rc::<[Way]>::from(ways));
        if depth > MAX_DEPTH {
            return ANYTHING;
        }
        self.all.push((Rc::clone(&ways), depth));
        *self.ids.entry(ways).or_insert(Remainder(self.all.len() - 1))
    }

    /// The first instruction from `at` that does more than build the tree, unless that is a return.
    pub(super) fn settled(&self, (function, mut at): Address) -> Option<Address> {
        loop {
            at = match self.instruction((function, at)) {
                Instruction::Return => return None,
                Instruction::Do(Op::Shift(..) | Op::Call(..), _) => return Some((function, at)),
                Instruction::Do(_, next) | Instruction::Goto(next) => *next,
                Instruction::Choose(choice) if choice.first_wins => choice.arms[0],
                _ => return Some((function, at)),
            }
        }
    }

    /// What is left of a function at an instruction.
    pub(super) fn at(&mut self, at: Address) -> Remainder {
        self.intern(&[self.settled(at).map_or(Way::End, Way::At)])
    }

    /// `inner`, which is left of a call, and then the instruction `next`.
    pub(super) fn then(
        &mut self,
        inner: Remainder,
        callee: Option<FunctionId>,
        next: Address,
    ) -> Remainder {
        let Some(next) = self.settled(next).filter(|_| inner > ANYTHING) else { return inner };
        if self.all[inner].0[0] != Way::End {
            return self.intern(&[Way::Call { next, callee, inner }]);
        }
        match self.intern(&self.ways(inner)[1..]) {
            DEAD => self.intern(&[Way::At(next)]),
            inner => self.intern(&[Way::At(next), Way::Call { next, callee, inner }]),
        }
    }

    /// The remainder with the ways of all `parts`.
    pub(super) fn union(&mut self, mut parts: Vec<Remainder>) -> Remainder {
        parts.retain(|&own| own != DEAD);
        parts.arrange();
        parts.dedup();
        match parts[..] {
            [] => return DEAD,
            [only] | [only @ ANYTHING, ..] => return only,
            _ => {}
        }
        if let Some(&known) = self.unions.get(&parts) {
            return known;
        }
        let mut ways: Vec<Way> =
            parts.iter().flat_map(|&own| self.all[own].0.iter().copied()).collect();
        ways.arrange();
        let are_one = |a: &Way, b: &Way| match (a, b) {
            (Way::Call { next, callee, .. }, Way::Call { next: other, callee: own, .. }) => {
                (next, callee) == (other, own)
            }
            (Way::Outside(_), Way::Outside(_)) => true,
            _ => a == b,
        };
        let ways: Vec<Way> = ways.chunk_by(are_one).map(|own| self.merged(own)).collect();
        let is_lost = ways.iter().any(|own| matches!(own, Way::Call { inner: ANYTHING, .. }));
        let union = if is_lost { ANYTHING } else { self.intern(&ways) };
        *self.unions.entry(parts).or_insert(union)
    }

    fn merged(&mut self, ways: &[Way]) -> Way {
        let (mut merged, mut inners) = (ways[0], Vec::new());
        for way in ways.iter().filter(|_| ways.len() > 1) {
            match (&mut merged, *way) {
                (Way::Outside(all), Way::Outside(tokens)) => *all = self.pool.either(*all, tokens),
                (_, Way::Call { inner, .. }) => inners.push(inner),
                _ => {}
            }
        }
        if let (Way::Call { inner, .. }, false) = (&mut merged, inners.is_empty()) {
            *inner = self.union(inners);
        }
        merged
    }

    /// `remainder` with each way replaced by what `change` gives for it, if anything.
    pub(super) fn changed(
        &mut self,
        remainder: Remainder,
        mut change: impl FnMut(&mut Self, Way) -> Option<Remainder>,
    ) -> Remainder {
        let (mut kept, mut parts) = (Vec::new(), Vec::new());
        for &way in self.ways(remainder).iter() {
            match change(self, way) {
                Some(part) => parts.push(part),
                None => kept.push(way),
            }
        }
        if parts.is_empty() {
            return remainder;
        }
        parts.push(self.intern(&kept));
        self.union(parts)
    }

    /// A remainder with the calls entered that it starts with, so that those which go on alike are one.
    pub(super) fn entered(&mut self, remainder: Remainder, depth: usize) -> Remainder {
        if let Some(&known) = self.entered.get(&remainder) {
            return known;
        }
        let entered = self.changed(remainder, |this, way| {
            let (inner, callee, next) = match way {
                _ if depth > MAX_DEPTH => return None,
                Way::Call { next, callee, inner } => (inner, callee, next),
                Way::At(at) => match this.instruction(at) {
                    Instruction::Do(Op::Call(callee, _), next) => {
                        (this.at((*callee, InstructionId(0))), Some(*callee), (at.0, *next))
                    }
                    _ => return None,
                },
                _ => return None,
            };
            let entered = this.entered(inner, depth + 1);
            let is_same = entered == inner && matches!(way, Way::Call { .. });
            (!is_same).then(|| this.then(entered, callee, next))
        });
        *self.entered.entry(remainder).or_insert(entered)
    }

    /// `remainder` without the ways that `other` has too. Those in unknown callers are only guesses, and stay.
    pub(super) fn without(&mut self, remainder: Remainder, other: Remainder) -> Remainder {
        let others = self.ways(other);
        self.work += others.len();
        self.changed(remainder, |this, way| match way {
            Way::Outside(_) | Way::Anything => None,
            Way::Call { next, callee, inner } => {
                let first = Way::Call { next, callee: None, inner: DEAD };
                let mut left = inner;
                for own in &others[others.partition_point(|own| *own < first)..] {
                    match *own {
                        Way::Call { next: own, inner, .. } if own == next => {
                            left = this.without(left, inner);
                        }
                        _ => break,
                    }
                }
                (left != inner).then(|| this.then(left, callee, next))
            }
            _ => others.binary_search(&way).ok().map(|_| DEAD),
        })
    }

    /// `remainder` once a bracket is open in all its calls.
    pub(super) fn unnamed(&mut self, remainder: Remainder) -> Remainder {
        self.changed(remainder, |this, way| {
            let Way::Call { next, inner, .. } = way else { return None };
            let inner = this.unnamed(inner);
            Some(this.then(inner, None, next))
        })
    }
}
