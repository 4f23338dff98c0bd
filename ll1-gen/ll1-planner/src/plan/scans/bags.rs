//! Passing over a large rule that all arms are in, since nothing in it can tell them apart.
//!
//! ```text
//! 'assert' e ';' | 'assert' e ':' e ';'        'assert' (any token of e)* (';' | ':' …)
//! ```
//!
//! That finds the rule's end only if no token that can come next is one of its own.

use std::rc::Rc;

use super::pool::{EMPTY, SetId};
use super::remainders::{Address, Remainder, Remainders, Way};
use super::rows::Rows;
use crate::analysis::brackets::{outside, unopened};
use crate::base::{HashMap, HashSet, SortedSet};
use crate::bnf::{Bnf, Symbol};
use crate::ir::FunctionId;

/// A rule that is made of fewer nonterminals is followed exactly.
const LARGE: usize = 20;

/// A callee, and what is left of it.
type Call = (FunctionId, Remainder);

pub(super) struct Bags<'a> {
    bnf: &'a Bnf,
    /// The tokens of a function outside its brackets, if it is large.
    tokens: HashMap<FunctionId, Option<SetId>>,
    /// The calls at any depth of a remainder that a bag can stand for.
    calls: HashMap<Remainder, Rc<SortedSet<Call>>>,
}

impl<'a> Bags<'a> {
    pub(super) fn new(bnf: &'a Bnf) -> Self {
        Self { bnf, tokens: HashMap::default(), calls: HashMap::default() }
    }

    fn tokens(&mut self, rows: &mut Rows<'_>, function: FunctionId) -> Option<SetId> {
        let (bnf, symbols) = (self.bnf, &rows.remainders.functions[function.0].symbols);
        *self.tokens.entry(function).or_insert_with(|| {
            let (mut tokens, mut seen) = (bnf.no_tokens(), HashSet::default());
            let is_balanced = rows.brackets.iter().all(|&own| unopened(bnf, symbols, own) == 0);
            let mut work = if is_balanced { vec![&symbols[..]] } else { Vec::new() };
            while let Some(symbols) = work.pop() {
                rows.remainders.work += 1;
                for symbol in outside(bnf, symbols, &rows.brackets) {
                    match symbol {
                        Symbol::Terminal(own) => tokens |= &bnf.terminals[own].accepts,
                        Symbol::Nonterminal(own) if seen.insert(own) => {
                            let productions = bnf.nonterminals[own].productions.iter();
                            work.extend(productions.map(|own| &own.symbols[..]));
                        }
                        _ => {}
                    }
                }
            }
            (seen.len() >= LARGE).then(|| rows.remainders.pool.intern(&tokens))
        })
    }

    /// The tokens of the bag that can stand for a call.
    fn bag(&mut self, rows: &mut Rows<'_>, callee: FunctionId, next: Address) -> Option<SetId> {
        let (tokens, next) = (self.tokens(rows, callee)?, rows.remainders.at(next));
        let row = rows.row(next);
        let mut nexts = row.moves.iter().map(|own| own.0).chain([row.exits]);
        nexts.all(|own| rows.remainders.pool.both(own, tokens) == EMPTY).then_some(tokens)
    }

    fn calls(&mut self, rows: &mut Rows<'_>, remainder: Remainder) -> Rc<SortedSet<Call>> {
        if let Some(known) = self.calls.get(&remainder) {
            return Rc::clone(known);
        }
        let mut calls = SortedSet::new();
        for &way in rows.remainders.ways(remainder).iter() {
            let Way::Call { next, callee, inner } = way else { continue };
            let callee = callee.filter(|&own| self.bag(rows, own, next).is_some());
            calls.extend(callee.map(|own| (own, inner)));
            calls.extend(self.calls(rows, inner).iter().copied());
        }
        Rc::clone(self.calls.entry(remainder).or_insert(Rc::new(calls)))
    }

    /// Puts bags in place of the calls that all `arms` share, and says whether that keeps them exact: an input
    /// that fits one arm then gets through each bag, and leaves it, as it would the call.
    pub(super) fn widen(&mut self, rows: &mut Rows<'_>, arms: &mut [Remainder]) -> bool {
        let mut shared = (*self.calls(rows, arms[0])).clone();
        for &arm in &arms[1..] {
            if !shared.is_empty() {
                shared = &shared & &*self.calls(rows, arm);
            }
        }
        if shared.is_empty() {
            return true;
        }
        let is_whole = |call: &Call| arms.iter().all(|&own| is_only(&rows.remainders, own, *call));
        let is_exact = shared.iter().all(is_whole);
        arms.iter_mut().for_each(|own| *own = self.replaced(rows, *own, &shared));
        is_exact
    }

    fn replaced(
        &mut self,
        rows: &mut Rows<'_>,
        remainder: Remainder,
        shared: &SortedSet<Call>,
    ) -> Remainder {
        if self.calls(rows, remainder).is_disjoint(shared) {
            return remainder;
        }
        let mut parts = Vec::new();
        for &way in rows.remainders.ways(remainder).iter() {
            let Way::Call { next, callee, inner } = way else {
                parts.push(rows.remainders.intern(&[way]));
                continue;
            };
            let wanted = callee.filter(|&own| shared.contains(&(own, inner)));
            let (inner, callee) = match wanted.and_then(|own| self.bag(rows, own, next)) {
                Some(tokens) => (rows.remainders.intern(&[Way::Bag(tokens)]), None),
                None => (self.replaced(rows, inner, shared), callee),
            };
            parts.push(rows.remainders.then(inner, callee, next));
        }
        rows.remainders.union(parts)
    }
}

/// Whether every way of `remainder` goes through `call`.
fn is_only(remainders: &Remainders<'_>, remainder: Remainder, call: Call) -> bool {
    remainders.ways(remainder).iter().all(|way| {
        let Way::Call { callee, inner, .. } = *way else { return false };
        (callee, inner) == (Some(call.0), call.1) || is_only(remainders, inner, call)
    })
}
