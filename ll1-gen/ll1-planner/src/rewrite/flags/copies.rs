//! Works out which copies a grammar with flags needs. The rules as written go in, and [`Copies`]
//! comes out.
//!
//! A rule depends on the flags that it tests, and on those of its callees that the call does not
//! set. So below, `atom` depends on no flag and has one copy, although it leads to a test of `In`.
//!
//! ```text
//! test = &@In test 'in' atom | atom
//! atom = NAME | '(' test<+In> ')'
//! ```

use super::specialise::{Mask, Specialiser, bit};
use crate::base::{HashMap, SortedSet, graph};
use crate::grammar::{Expr, Form, Grammar, RuleId, Test};

/// The most copies that flags may add to a grammar. Each flag can double their number.
pub(super) const MAX_COPIES: usize = 10_000;

/// Identifies a copy: the rule as written, and which of the flags that it depends on are on.
pub(super) type Key = (RuleId, Mask);

/// The copies that the start rules may lead to.
pub(super) struct Copies<'g> {
    grammar: &'g Grammar,
    /// For each rule, the flags that it depends on.
    dependencies: Vec<Mask>,
    keys: Vec<Key>,
    /// The index of each copy in `keys`.
    indices: HashMap<Key, usize>,
    /// For each copy, whether it matches some input.
    can_match: Vec<bool>,
}

/// The flags that `expr` depends on, given the `known` dependencies of each rule.
fn dependencies_of(expr: &Expr, known: &[Mask]) -> Mask {
    let inner = expr.children().iter().fold(0, |all, part| all | dependencies_of(part, known));
    match &expr.form {
        Form::Test(Test::Flag(flag)) => bit(*flag),
        Form::Rule(rule) => known[rule.0],
        Form::Flagged(_, flags) => flags.iter().fold(inner, |left, &(flag, _)| left & !bit(flag)),
        _ => inner,
    }
}

/// Calls `update` on each node of the graph `callees`, and again on the callers of each node for
/// which it returns `true`, until nothing changes.
pub(super) fn until_stable(callees: &[Vec<usize>], mut update: impl FnMut(usize) -> bool) {
    let callers = graph::reversed(callees);
    let mut work = graph::postorder(callees, 0..callees.len());
    work.reverse();
    let mut is_queued = vec![true; callees.len()];
    while let Some(node) = work.pop() {
        is_queued[node] = false;
        if update(node) {
            let waiting = callers[node].iter().copied();
            work.extend(waiting.filter(|&caller| !std::mem::replace(&mut is_queued[caller], true)));
        }
    }
}

impl<'g> Copies<'g> {
    /// Returns `None` if there would be more than [`MAX_COPIES`].
    pub(super) fn new(grammar: &'g Grammar) -> Option<Self> {
        let mut dependencies = vec![0; grammar.rules.len()];
        until_stable(&grammar.references(), |rule| {
            let bodies = grammar.rules[rule].alternatives.iter();
            let found = bodies.fold(0, |all, alternative| {
                all | dependencies_of(&alternative.body, &dependencies)
            });
            std::mem::replace(&mut dependencies[rule], found) != found
        });
        let (keys, indices, can_match) = Default::default();
        let mut copies = Self { grammar, dependencies, keys, indices, can_match };
        grammar.starts.iter().for_each(|&start| _ = copies.add(start, 0));
        let mut callees = Vec::new();
        while let Some(&key) = copies.keys.get(callees.len()) {
            if copies.keys.len() > grammar.rules.len() + MAX_COPIES {
                return None;
            }
            // A call that its own sequence rules out adds no copy, so the calls are listed first.
            let mut calls = Vec::new();
            let kept = calls_of(grammar, key, &mut |callee, on| {
                calls.push((callee, on));
                Some(RuleId(calls.len() - 1))
            });
            let kept = kept.unwrap_or_default().into_iter().map(|call| calls[call]);
            callees.push(kept.map(|(callee, on)| copies.add(callee, on)).collect());
        }
        copies.can_match = vec![false; copies.keys.len()];
        until_stable(&callees, |copy| {
            let is_new = !copies.can_match[copy] && copies.callees(copy).is_some();
            copies.can_match[copy] |= is_new;
            is_new
        });
        Some(copies)
    }

    /// The index of the copy that a call of `rule` with the flags `on` needs. A new copy is added.
    fn add(&mut self, rule: RuleId, on: Mask) -> usize {
        let key = (rule, on & self.dependencies[rule]);
        *self.indices.entry(key).or_insert_with(|| {
            self.keys.push(key);
            self.keys.len() - 1
        })
    }

    /// The index of the copy for a call of `rule` with the flags `on`, if that copy can match.
    fn index(&self, rule: RuleId, on: Mask) -> Option<usize> {
        let index = self.indices.get(&(rule, on & self.dependencies[rule]));
        index.copied().filter(|&index| self.can_match[index])
    }

    /// The copy for a call of `rule` with the flags `on`, or `None` if such a call is false.
    pub(super) fn get(&self, rule: RuleId, on: Mask) -> Option<Key> {
        self.index(rule, on).map(|index| self.keys[index])
    }

    /// The copies that are called by what is left of `copy`, or `None` if nothing is left.
    fn callees(&self, copy: usize) -> Option<Vec<usize>> {
        calls_of(self.grammar, self.keys[copy], &mut |rule, on| self.index(rule, on).map(RuleId))
    }

    /// The copies that a start rule still leads to once everything false is gone.
    pub(super) fn used(&self) -> SortedSet<Key> {
        let callees: Vec<Vec<usize>> =
            (0..self.keys.len()).map(|copy| self.callees(copy).unwrap_or_default()).collect();
        let starts = self.grammar.starts.iter().filter_map(|&start| self.index(start, 0));
        let reachable = graph::reachable(&callees, starts);
        self.keys
            .iter()
            .zip(reachable)
            .filter_map(|(&key, is_used)| is_used.then_some(key))
            .collect()
    }
}

/// The numbers that `resolve` gives to the calls that are left in a copy, or `None` if the copy has
/// no alternative left.
fn calls_of(
    grammar: &Grammar,
    (rule, on): Key,
    resolve: &mut dyn FnMut(RuleId, Mask) -> Option<RuleId>,
) -> Option<Vec<usize>> {
    let alternatives = Specialiser::new(resolve).rule(&grammar.rules[rule], on);
    let parts = alternatives.iter().flat_map(|(_, alternative)| alternative.body.parts());
    let calls =
        parts.filter_map(|part| if let Form::Rule(call) = part.form { Some(call.0) } else { None });
    (!alternatives.is_empty()).then(|| calls.collect())
}
