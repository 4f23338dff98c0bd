//! Tries fixes before they are suggested. A set of [`Remedy`]s goes in, and is applied to a copy of
//! the grammar. The copy is rewritten and factored again, and the causes of its remaining conflicts
//! come out.

use std::rc::Rc;

use super::cause::{Cause, Rules};
use super::loss;
use crate::analysis::fields::Kinds;
use crate::base::diagnostic::{Diagnostics, Span};
use crate::base::{SortedMap, SortedSet};
use crate::grammar::{Associativity, Grammar, Level, Name, Rule, RuleId};
use crate::lexer::Lexer;
use crate::rewrite::ebnf::Lowering;
use crate::rewrite::factor::{self, Conflict, Factored, Obstacle, Preference, Settings};
use crate::rewrite::left_recursion;
use crate::rewrite::precedence::Method;

/// Once the trials have used this much work in factoring, the trials that only refine the advice
/// are left out.
const MAX_WORK: usize = 600_000;
/// All trials together may do this many times the work of [`Settings::patience`].
const PATIENCE_FACTOR: usize = 3;

/// A change of settings that may settle a conflict. `Precedence` must stay the first variant,
/// because [`Trials::rewrite`] looks for it at the start of a sorted set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Remedy {
    /// Give the rule's operators levels in `[precedence]`.
    Precedence(RuleId),
    /// List the rule under `greedy`.
    Greedy(RuleId),
    /// Set `lookahead` to this many tokens.
    Lookahead(usize),
}

pub(super) type Remedies = SortedSet<Remedy>;

/// The causes of the conflicts that remain after a trial. A cause maps to `false` if its conflicts
/// may only be due to a lack of budget.
pub(super) type RemainingCauses = Rc<SortedMap<Cause, bool>>;

/// Runs trials on one grammar, and remembers their results.
pub(super) struct Trials<'a> {
    rules: Rules<'a>,
    lexer: &'a Lexer,
    /// The places of the productions that are unreachable even without any remedy.
    cut_off: SortedSet<(Span, bool)>,
    cache: SortedMap<Remedies, Option<RemainingCauses>>,
    /// The work that factoring has done in all trials so far.
    work: usize,
    /// The work that all trials may do. A trial may use half of what is left.
    max_work: usize,
    /// Whether a decision has used up its whole budget. That is likely to happen again in every
    /// trial, so later trials get a smaller budget.
    has_small_budget: bool,
}

fn remaining_causes(rules: Rules<'_>, factored: &Factored) -> RemainingCauses {
    let mut causes = SortedMap::new();
    for conflict in &factored.conflicts {
        *causes.entry(rules.cause(conflict)).or_default() |= conflict.obstacle != Obstacle::Budget;
    }
    Rc::new(causes)
}

/// Whether factoring did much work and still ran out of budget.
fn is_exhausted(factored: &Factored) -> bool {
    let has_run_out = |conflict: &Conflict| conflict.obstacle == Obstacle::Budget;
    factored.is_cut_short
        || (factored.work >= MAX_WORK && factored.conflicts.iter().any(has_run_out))
}

impl<'a> Trials<'a> {
    pub(super) fn new(rules: Rules<'a>, lexer: &'a Lexer, factored: &Factored) -> Self {
        let cut_off = factored.cut_off.iter().map(|&id| rules.place(id)).collect();
        let cache =
            SortedMap::from_iter([(Remedies::new(), Some(remaining_causes(rules, factored)))]);
        let max_work = PATIENCE_FACTOR * Settings::new(rules.grammar, rules.cycles).patience;
        Self {
            rules,
            lexer,
            cut_off,
            cache,
            work: 0,
            max_work,
            has_small_budget: is_exhausted(factored),
        }
    }

    /// The causes that remain with `remedies` applied. `None` if the remedies break the grammar in
    /// another way, or if the trial takes too much work.
    pub(super) fn run(&mut self, remedies: &Remedies) -> Option<RemainingCauses> {
        if !self.cache.contains_key(remedies) {
            let found = self.rewrite(remedies, remaining_causes);
            self.cache.insert(remedies.clone(), found);
        }
        self.cache[remedies].clone()
    }

    /// Like [`Trials::run`], but returns `None` instead of starting a new trial once `MAX_WORK` is
    /// used up.
    pub(super) fn run_if_cheap(&mut self, remedies: &Remedies) -> Option<RemainingCauses> {
        (self.work < MAX_WORK.min(self.max_work / 2) || self.cache.contains_key(remedies))
            .then(|| self.run(remedies))?
    }

    /// For each rule that `remedies` make greedy, an input that the parser then loses, if any is
    /// found.
    pub(super) fn losses(&mut self, remedies: &Remedies) -> SortedMap<RuleId, String> {
        let lexer = self.lexer;
        let greedy = || {
            remedies.iter().filter_map(|remedy| {
                if let Remedy::Greedy(rule) = remedy { Some(*rule) } else { None }
            })
        };
        let search = |rules: Rules<'_>, factored: &Factored| {
            let leaders = Settings::new(rules.grammar, rules.cycles).greedy;
            let preference = |rule: RuleId| leaders[rule].map(Preference::Greedy);
            let lost =
                loss::search(rules, lexer, factored, &greedy().filter_map(preference).collect());
            greedy()
                .filter_map(|rule| Some((rule, lost.get(&preference(rule)?)?.clone())))
                .collect()
        };
        greedy().next().and_then(|_| self.rewrite(remedies, search)).unwrap_or_default()
    }

    /// Factors a copy of the grammar that has `remedies`, and calls `judge` on the result.
    ///
    /// Returns `None` if a rewrite fails or is cut short, or if the remedies leave a production
    /// unreachable. An unreachable production is tolerated only while conflicts remain, and only if
    /// it was unreachable without the remedies too.
    fn rewrite<T>(
        &mut self,
        remedies: &Remedies,
        judge: impl FnOnce(Rules<'_>, &Factored) -> T,
    ) -> Option<T> {
        let max_work = self.max_work.checked_sub(self.work)? / 2;
        let mut grammar = self.rules.grammar.clone();
        remedies.iter().for_each(|&remedy| self.apply(remedy, &mut grammar));
        let (mut rules, transformed) = (Rules { grammar: &grammar, ..self.rules }, &mut None);
        // Only precedence changes the productions. Other remedies can reuse the existing
        // productions.
        if let Some(Remedy::Precedence(_)) = remedies.first() {
            let kinds = Kinds::new(&grammar, &mut Diagnostics::default());
            let lowering = || Lowering::new(&grammar, &kinds, &self.lexer.interpretations);
            let closers = &lowering().closers(&lowering().with_precedence(Method::default()).ok()?);
            let bnf = lowering().with_precedence(Method { closers, is_ordered: false }).ok()?;
            let transformed = transformed.insert(left_recursion::remove(&grammar, &bnf).ok()?);
            (rules.bnf, rules.cycles) = (&transformed.bnf, &transformed.cycles);
        }
        let settings = Settings {
            has_small_budget: self.has_small_budget,
            patience: max_work,
            max_work,
            ..Settings::new(&grammar, rules.cycles)
        };
        let factored = factor::factor_exactly(&grammar, rules.bnf, &settings);
        self.has_small_budget |= is_exhausted(&factored);
        self.work += factored.work;
        let is_tolerated =
            |&id| !factored.conflicts.is_empty() && self.cut_off.contains(&rules.place(id));
        (!factored.is_cut_short && factored.cut_off.iter().all(is_tolerated))
            .then(|| judge(rules, &factored))
    }

    fn apply(&self, remedy: Remedy, grammar: &mut Grammar) {
        let copies = |rule: RuleId| self.rules.grammar.copies(rule);
        match remedy {
            Remedy::Lookahead(tokens) => grammar.lookahead = Some((tokens, Span::default())),
            Remedy::Greedy(rule) => {
                copies(rule).for_each(|copy| grammar.rules[copy].greedy = Some(Span::default()))
            }
            // The choice of levels makes no difference to conflicts, so each operator without a
            // level gets the same level.
            Remedy::Precedence(id) => {
                grammar
                    .written
                    .iter_mut()
                    .for_each(|written| name_alternatives(&mut written.rules[id]));
                for copy in copies(id) {
                    let rule = &mut grammar.rules[copy];
                    rule.precedence = Some(Span::default());
                    name_alternatives(rule);
                    let level = Level { index: 0, associativity: Associativity::Left };
                    for index in self.rules.operators(copy) {
                        rule.alternatives[index].level.get_or_insert((level, Span::default()));
                    }
                }
            }
        }
    }
}

/// Gives each alternative of `rule` a name, as `[precedence]` requires.
fn name_alternatives(rule: &mut Rule) {
    for (index, alternative) in rule.alternatives.iter_mut().enumerate() {
        alternative
            .name
            .get_or_insert_with(|| Name { text: format!("A{index}"), ..Name::default() });
    }
}
