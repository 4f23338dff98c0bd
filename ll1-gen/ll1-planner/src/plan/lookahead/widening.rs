//! Widens a call to a token set. The derivatives of a choice's arms go in. If all arms are at the
//! same point of the same large rule, nothing in that rule can tell them apart, so the call is
//! replaced by "any number of the rule's tokens", which needs far fewer states.
//!
//! ```text
//! 'assert' e ';' | 'assert' e ':' e ';'        'assert' (any token of e)* (';' | ':' …)
//! ```
//!
//! The token set finds the end of the call only if no token that can follow the call is in the set.
//! Other calls are not widened.

use std::rc::Rc;

use super::derivatives::{Address, Derivative, Derivatives, Term};
use super::pool::{EMPTY, SetId};
use super::transitions::Transitions;
use crate::analysis::brackets::{outside, unopened};
use crate::base::{HashMap, HashSet, SortedSet};
use crate::bnf::{Bnf, Symbol};
use crate::ir::FunctionId;

/// A rule that reaches fewer nonterminals than this, outside its brackets, is followed exactly.
const MIN_NONTERMINALS: usize = 20;

/// A callee, and the derivative that is left of it.
type Call = (FunctionId, Derivative);

/// Widens calls, and caches what it finds out.
pub(super) struct Widener<'a> {
    bnf: &'a Bnf,
    /// For each function, the tokens that it can read outside its brackets, with their openers.
    /// `None` if the function is small, or closes a bracket that it did not open.
    tokens: HashMap<FunctionId, Option<SetId>>,
    /// For each derivative, the calls at any depth that a token set can replace.
    calls: HashMap<Derivative, Rc<SortedSet<Call>>>,
}

impl<'a> Widener<'a> {
    pub(super) fn new(bnf: &'a Bnf) -> Self {
        Self { bnf, tokens: HashMap::default(), calls: HashMap::default() }
    }

    fn tokens(&mut self, transitions: &mut Transitions<'_>, function: FunctionId) -> Option<SetId> {
        let (bnf, symbols) = (self.bnf, &transitions.derivatives.functions[function.0].symbols);
        *self.tokens.entry(function).or_insert_with(|| {
            let (mut tokens, mut seen) = (bnf.no_tokens(), HashSet::default());
            let is_balanced =
                transitions.brackets.iter().all(|&bracket| unopened(bnf, symbols, bracket) == 0);
            let mut work = if is_balanced { vec![&symbols[..]] } else { Vec::new() };
            while let Some(symbols) = work.pop() {
                transitions.derivatives.work += 1;
                for symbol in outside(bnf, symbols, &transitions.brackets) {
                    match symbol {
                        Symbol::Terminal(terminal) => tokens |= &bnf.terminals[terminal].accepts,
                        Symbol::Nonterminal(nonterminal) if seen.insert(nonterminal) => {
                            let productions = bnf.nonterminals[nonterminal].productions.iter();
                            work.extend(productions.map(|production| &production.symbols[..]));
                        }
                        _ => {}
                    }
                }
            }
            (seen.len() >= MIN_NONTERMINALS).then(|| transitions.derivatives.pool.intern(&tokens))
        })
    }

    /// The token set that can replace a call of `callee` which returns to `next`, if there is one.
    fn token_set_for(
        &mut self,
        transitions: &mut Transitions<'_>,
        callee: FunctionId,
        next: Address,
    ) -> Option<SetId> {
        let (tokens, next) = (self.tokens(transitions, callee)?, transitions.derivatives.at(next));
        let row = transitions.row(next);
        let mut nexts = row.moves.iter().map(|step| step.0).chain([row.exits]);
        nexts
            .all(|set| transitions.derivatives.pool.intersection(set, tokens) == EMPTY)
            .then_some(tokens)
    }

    fn calls(
        &mut self,
        transitions: &mut Transitions<'_>,
        derivative: Derivative,
    ) -> Rc<SortedSet<Call>> {
        if let Some(known) = self.calls.get(&derivative) {
            return Rc::clone(known);
        }
        let mut calls = SortedSet::new();
        for &term in transitions.derivatives.terms(derivative).iter() {
            let Term::Call { next, callee, inner } = term else { continue };
            let callee = callee
                .filter(|&function| self.token_set_for(transitions, function, next).is_some());
            calls.extend(callee.map(|function| (function, inner)));
            calls.extend(self.calls(transitions, inner).iter().copied());
        }
        Rc::clone(self.calls.entry(derivative).or_insert(Rc::new(calls)))
    }

    /// Replaces the calls that all `arms` share by token sets. Returns whether the arms stay exact,
    /// which holds if every term of every arm is inside each replaced call. An input that fits one
    /// arm then gets through each token set, and leaves it, just as it would the call.
    pub(super) fn widen(
        &mut self,
        transitions: &mut Transitions<'_>,
        arms: &mut [Derivative],
    ) -> bool {
        let mut shared = (*self.calls(transitions, arms[0])).clone();
        for &arm in &arms[1..] {
            if !shared.is_empty() {
                shared = &shared & &*self.calls(transitions, arm);
            }
        }
        if shared.is_empty() {
            return true;
        }
        let is_whole = |call: &Call| {
            arms.iter().all(|&arm| always_in_call(&transitions.derivatives, arm, *call))
        };
        let is_exact = shared.iter().all(is_whole);
        arms.iter_mut().for_each(|arm| *arm = self.replaced(transitions, *arm, &shared));
        is_exact
    }

    /// `derivative` with each of the `shared` calls replaced by its token set.
    fn replaced(
        &mut self,
        transitions: &mut Transitions<'_>,
        derivative: Derivative,
        shared: &SortedSet<Call>,
    ) -> Derivative {
        if self.calls(transitions, derivative).is_disjoint(shared) {
            return derivative;
        }
        let mut parts = Vec::new();
        for &term in transitions.derivatives.terms(derivative).iter() {
            let Term::Call { next, callee, inner } = term else {
                parts.push(transitions.derivatives.intern(&[term]));
                continue;
            };
            let wanted = callee.filter(|&function| shared.contains(&(function, inner)));
            let (inner, callee) = match wanted
                .and_then(|function| self.token_set_for(transitions, function, next))
            {
                Some(tokens) => (transitions.derivatives.intern(&[Term::TokenSet(tokens)]), None),
                None => (self.replaced(transitions, inner, shared), callee),
            };
            parts.push(transitions.derivatives.then(inner, callee, next));
        }
        transitions.derivatives.union(parts)
    }
}

/// Whether every term of `derivative` is inside `call`.
fn always_in_call(derivatives: &Derivatives<'_>, derivative: Derivative, call: Call) -> bool {
    derivatives.terms(derivative).iter().all(|term| {
        let Term::Call { callee, inner, .. } = *term else { return false };
        (callee, inner) == (Some(call.0), call.1) || always_in_call(derivatives, inner, call)
    })
}
