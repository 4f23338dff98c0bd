//! Derivatives of functions: what a function has yet to read after some tokens. The parser's
//! functions go in, and interned [`Derivative`]s come out.
//!
//! ```text
//! f = g ';'      g = 'a' 'b'?        f after 'a':   Call { inner: 'b'?, next: ';' }
//! ```
//!
//! A call stays a call. It holds the derivative of its callee, which knows nothing of the caller.
//! Equal derivatives have the same id, so what is computed for the inside of a rule serves every
//! place that calls the rule.

use std::rc::Rc;

use super::pool::{Pool, SetId};
use crate::base::{Arrange, HashMap, index};
use crate::ir::{Function, FunctionId, Instruction, InstructionId, Op};

index!(
    /// An interned set of [`Term`]s. It matches an input if any of its terms does.
    Derivative
);

/// The derivative with no terms, which matches nothing.
pub(super) const DEAD: Derivative = Derivative(0);
/// The derivative whose only term is [`Term::Anything`].
pub(super) const ANYTHING: Derivative = Derivative(1);
/// Calls are followed this deep, which bounds the recursion in this module. A derivative whose
/// calls nest deeper becomes [`ANYTHING`].
pub(super) const MAX_DEPTH: usize = 60;

/// An instruction of the parser.
pub(super) type Address = (FunctionId, InstructionId);

/// One way in which a function can go on. Terms are kept sorted, and `Derivatives::then` relies on
/// `End` sorting first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Term {
    /// The function returns.
    End,
    /// The function goes on at this instruction, which reads, calls or branches.
    At(Address),
    /// The rest of a call, which is `inner`, and then the instruction `next`. `callee` is `None` if
    /// the call must not be widened to a token set, as when a bracket inside the call is open.
    Call { next: Address, callee: Option<FunctionId>, inner: Derivative },
    /// Any number of these tokens. An opener among them stands for its whole bracket. This term
    /// replaces the call of a large rule: see `widening`.
    TokenSet(SetId),
    /// The rest of a bracket that a [`Term::TokenSet`] has opened, and then that token set again.
    InSetBracket(SetId),
    /// One of these tokens, read by a caller that is not known, and then anything.
    Outside(SetId),
    /// Any input. This replaces whatever is too costly or too uncertain to follow.
    Anything,
}

/// The interned derivatives of one parser, and the cached results of operations on them.
pub(super) struct Derivatives<'a> {
    pub(super) functions: &'a [Function],
    pub(super) pool: Pool,
    /// For each derivative, its terms and how deeply its calls nest.
    all: Vec<(Rc<[Term]>, usize)>,
    ids: HashMap<Rc<[Term]>, Derivative>,
    with_calls_entered: HashMap<Derivative, Derivative>,
    unions: HashMap<Vec<Derivative>, Derivative>,
    /// How many terms, moves and instructions have been looked at. The budget limits this count.
    pub(super) work: usize,
}

impl<'a> Derivatives<'a> {
    pub(super) fn new(functions: &'a [Function], pool: Pool) -> Self {
        let (all, ids, with_calls_entered, unions) = Default::default();
        let mut this = Self { functions, pool, all, ids, with_calls_entered, unions, work: 0 };
        let fixed = [this.intern(&[]), this.intern(&[Term::Anything])];
        debug_assert_eq!(fixed, [DEAD, ANYTHING]);
        this
    }

    pub(super) fn terms(&self, derivative: Derivative) -> Rc<[Term]> {
        Rc::clone(&self.all[derivative].0)
    }

    pub(super) fn instruction(&self, (function, at): Address) -> &'a Instruction {
        &self.functions[function.0].instructions[at]
    }

    /// The derivative with these terms. They must be sorted, and no two may be mergeable: see
    /// [`Self::union`].
    pub(super) fn intern(&mut self, terms: &[Term]) -> Derivative {
        self.work += terms.len();
        if let Some(&known) = self.ids.get(terms) {
            return known;
        }
        debug_assert!(terms.is_sorted());
        let depth = |term: &Term| match *term {
            Term::Call { inner, .. } => self.all[inner].1 + 1,
            _ => 0,
        };
        let (depth, terms) =
            (terms.iter().map(depth).max().unwrap_or(0), Rc::<[Term]>::from(terms));
        if depth > MAX_DEPTH {
            return ANYTHING;
        }
        self.all.push((Rc::clone(&terms), depth));
        *self.ids.entry(terms).or_insert(Derivative(self.all.len() - 1))
    }

    /// The first instruction from `at` on that shifts, calls or branches. Instructions that only
    /// build the tree are passed over. Returns `None` if the function returns first.
    pub(super) fn next_input_step(&self, (function, mut at): Address) -> Option<Address> {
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

    /// The derivative that is the rest of a function from the instruction `at`.
    pub(super) fn at(&mut self, at: Address) -> Derivative {
        self.intern(&[self.next_input_step(at).map_or(Term::End, Term::At)])
    }

    /// Concatenation: `inner`, which is the rest of a call, and then the instruction `next`.
    pub(super) fn then(
        &mut self,
        inner: Derivative,
        callee: Option<FunctionId>,
        next: Address,
    ) -> Derivative {
        let Some(next) = self.next_input_step(next).filter(|_| inner > ANYTHING) else {
            return inner;
        };
        if self.all[inner].0[0] != Term::End {
            return self.intern(&[Term::Call { next, callee, inner }]);
        }
        match self.intern(&self.terms(inner)[1..]) {
            DEAD => self.intern(&[Term::At(next)]),
            inner => self.intern(&[Term::At(next), Term::Call { next, callee, inner }]),
        }
    }

    /// The derivative with the terms of all `parts`. Calls with the same callee and return address
    /// are merged into one term, and so are all [`Term::Outside`]s.
    pub(super) fn union(&mut self, mut parts: Vec<Derivative>) -> Derivative {
        parts.retain(|&part| part != DEAD);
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
        let mut terms: Vec<Term> =
            parts.iter().flat_map(|&part| self.all[part].0.iter().copied()).collect();
        terms.arrange();
        let can_merge = |a: &Term, b: &Term| match (a, b) {
            (
                Term::Call { next, callee, .. },
                Term::Call { next: other, callee: other_callee, .. },
            ) => (next, callee) == (other, other_callee),
            (Term::Outside(_), Term::Outside(_)) => true,
            _ => a == b,
        };
        let terms: Vec<Term> = terms.chunk_by(can_merge).map(|group| self.merged(group)).collect();
        let matches_anything =
            terms.iter().any(|term| matches!(term, Term::Call { inner: ANYTHING, .. }));
        let union = if matches_anything { ANYTHING } else { self.intern(&terms) };
        *self.unions.entry(parts).or_insert(union)
    }

    /// One term for a group of terms that [`Self::union`] found to be mergeable.
    fn merged(&mut self, terms: &[Term]) -> Term {
        let (mut merged, mut inners) = (terms[0], Vec::new());
        for term in terms.iter().filter(|_| terms.len() > 1) {
            match (&mut merged, *term) {
                (Term::Outside(all), Term::Outside(tokens)) => *all = self.pool.union(*all, tokens),
                (_, Term::Call { inner, .. }) => inners.push(inner),
                _ => {}
            }
        }
        if let (Term::Call { inner, .. }, false) = (&mut merged, inners.is_empty()) {
            *inner = self.union(inners);
        }
        merged
    }

    /// `derivative` with each term replaced by the result of `change`. A term for which `change`
    /// returns `None` stays.
    pub(super) fn flat_map(
        &mut self,
        derivative: Derivative,
        mut change: impl FnMut(&mut Self, Term) -> Option<Derivative>,
    ) -> Derivative {
        let (mut kept, mut parts) = (Vec::new(), Vec::new());
        for &term in self.terms(derivative).iter() {
            match change(self, term) {
                Some(part) => parts.push(part),
                None => kept.push(term),
            }
        }
        if parts.is_empty() {
            return derivative;
        }
        parts.push(self.intern(&kept));
        self.union(parts)
    }

    /// `derivative` with each leading call instruction replaced by a [`Term::Call`] at the start of
    /// the callee. Terms that go on alike then compare equal. `depth` counts the calls entered so
    /// far.
    pub(super) fn with_calls_entered(
        &mut self,
        derivative: Derivative,
        depth: usize,
    ) -> Derivative {
        if let Some(&known) = self.with_calls_entered.get(&derivative) {
            return known;
        }
        let entered = self.flat_map(derivative, |this, term| {
            let (inner, callee, next) = match term {
                _ if depth > MAX_DEPTH => return None,
                Term::Call { next, callee, inner } => (inner, callee, next),
                Term::At(at) => match this.instruction(at) {
                    Instruction::Do(Op::Call(callee, _), next) => {
                        (this.at((*callee, InstructionId(0))), Some(*callee), (at.0, *next))
                    }
                    _ => return None,
                },
                _ => return None,
            };
            let entered = this.with_calls_entered(inner, depth + 1);
            let is_same = entered == inner && matches!(term, Term::Call { .. });
            (!is_same).then(|| this.then(entered, callee, next))
        });
        *self.with_calls_entered.entry(derivative).or_insert(entered)
    }

    /// `derivative` without the terms that `other` has too. [`Term::Outside`] and
    /// [`Term::Anything`] always stay: they are approximations, so `other` may not really match
    /// what they match.
    pub(super) fn without(&mut self, derivative: Derivative, other: Derivative) -> Derivative {
        let others = self.terms(other);
        self.work += others.len();
        self.flat_map(derivative, |this, term| match term {
            Term::Outside(_) | Term::Anything => None,
            Term::Call { next, callee, inner } => {
                let first = Term::Call { next, callee: None, inner: DEAD };
                let mut rest = inner;
                for candidate in &others[others.partition_point(|candidate| *candidate < first)..] {
                    match *candidate {
                        Term::Call { next: other_next, inner, .. } if other_next == next => {
                            rest = this.without(rest, inner);
                        }
                        _ => break,
                    }
                }
                (rest != inner).then(|| this.then(rest, callee, next))
            }
            _ => others.binary_search(&term).ok().map(|_| DEAD),
        })
    }

    /// `derivative` with the `callee` of every call cleared, for when a bracket is open inside all
    /// those calls.
    pub(super) fn without_callees(&mut self, derivative: Derivative) -> Derivative {
        self.flat_map(derivative, |this, term| {
            let Term::Call { next, inner, .. } = term else { return None };
            let inner = this.without_callees(inner);
            Some(this.then(inner, None, next))
        })
    }
}
