//! Trying fixes: rewriting a copy of the grammar that has them.

use std::rc::Rc;

use super::cause::{Cause, Rules};
use super::loss;
use crate::analysis::fields::Kinds;
use crate::base::diagnostic::{Diagnostics, Span};
use crate::base::{SortedMap, SortedSet};
use crate::grammar::{Associativity, Grammar, Level, Name, RuleId, TokenId};
use crate::lexer::Lexer;
use crate::rewrite::ebnf::Lowering;
use crate::rewrite::factor::{self, Factored, Obstacle, Preference, Settings};
use crate::rewrite::left_recursion;
use crate::rewrite::precedence::Method;

/// Once trials have taken this much of factoring's work, those that only polish advice are left out.
const MAX_WORK: usize = 600_000;

/// A change of settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Remedy {
    Precedence(RuleId),
    Greedy(RuleId),
    Lookahead(usize),
}

pub(super) type Remedies = SortedSet<Remedy>;

/// The causes that a trial leaves, each with whether it is known to be more than a lack of budget.
pub(super) type Left = Rc<SortedMap<Cause, bool>>;

pub(super) struct Trials<'a> {
    rules: Rules<'a>,
    lexer: &'a Lexer,
    /// What is cut off without any remedy.
    cut_off: SortedSet<(Span, bool)>,
    known: SortedMap<Remedies, Option<Left>>,
    work: usize,
    /// Whether a decision has used up a whole budget, as it may well do again in each trial.
    is_hasty: bool,
}

fn left(rules: Rules<'_>, factored: &Factored) -> Left {
    let mut causes = SortedMap::new();
    for conflict in &factored.conflicts {
        *causes.entry(rules.cause(conflict)).or_default() |= conflict.obstacle != Obstacle::Budget;
    }
    Rc::new(causes)
}

fn is_exhausted(factored: &Factored) -> bool {
    factored.work >= MAX_WORK
        && factored.conflicts.iter().any(|own| own.obstacle == Obstacle::Budget)
}

impl<'a> Trials<'a> {
    pub(super) fn new(rules: Rules<'a>, lexer: &'a Lexer, factored: &Factored) -> Self {
        let cut_off = factored.cut_off.iter().map(|&id| rules.place(id)).collect();
        let known = SortedMap::from_iter([(Remedies::new(), Some(left(rules, factored)))]);
        Self { rules, lexer, cut_off, known, work: 0, is_hasty: is_exhausted(factored) }
    }

    /// What these remedies leave, or nothing if they break the grammar in another way.
    pub(super) fn run(&mut self, remedies: &Remedies) -> Option<Left> {
        if !self.known.contains_key(remedies) {
            let found = self.rewrite(remedies, left);
            self.known.insert(remedies.clone(), found);
        }
        self.known[remedies].clone()
    }

    /// As [`Trials::run`], but nothing if there has been much work.
    pub(super) fn run_if_cheap(&mut self, remedies: &Remedies) -> Option<Left> {
        (self.work < MAX_WORK || self.known.contains_key(remedies)).then(|| self.run(remedies))?
    }

    /// For each of these remedies that is a `greedy` and loses inputs, one of them.
    pub(super) fn losses(&mut self, remedies: &Remedies) -> SortedMap<RuleId, Vec<TokenId>> {
        let greedy = || {
            remedies
                .iter()
                .filter_map(|own| if let Remedy::Greedy(rule) = own { Some(*rule) } else { None })
        };
        let search = |rules: Rules<'_>, factored: &Factored| {
            let leaders = Settings::new(rules.grammar, rules.cycles).greedy;
            let preference = |rule: RuleId| leaders[rule].map(Preference::Greedy);
            let lost = loss::search(rules, factored, &greedy().filter_map(preference).collect());
            greedy()
                .filter_map(|rule| Some((rule, lost.get(&preference(rule)?)?.clone())))
                .collect()
        };
        greedy().next().and_then(|_| self.rewrite(remedies, search)).unwrap_or_default()
    }

    fn rewrite<T>(
        &mut self,
        remedies: &Remedies,
        judge: impl FnOnce(Rules<'_>, &Factored) -> T,
    ) -> Option<T> {
        let mut grammar = self.rules.grammar.clone();
        remedies.iter().for_each(|&remedy| self.apply(remedy, &mut grammar));
        let (mut rules, transformed) = (Rules { grammar: &grammar, ..self.rules }, &mut None);
        if let Some(Remedy::Precedence(_)) = remedies.first() {
            let kinds = Kinds::new(&grammar, &mut Diagnostics::default());
            let lowering = || Lowering::new(&grammar, &kinds, &self.lexer.stand_ins);
            let closers = &lowering().closers(&lowering().with_precedence(Method::default()).ok()?);
            let bnf = lowering().with_precedence(Method { closers, is_ordered: false }).ok()?;
            let transformed = transformed.insert(left_recursion::remove(&grammar, &bnf).ok()?);
            (rules.bnf, rules.cycles) = (&transformed.bnf, &transformed.cycles);
        }
        let settings =
            Settings { is_hasty: self.is_hasty, ..Settings::new(&grammar, rules.cycles) };
        let factored = factor::factor_exactly(&grammar, rules.bnf, &settings);
        self.is_hasty |= is_exhausted(&factored);
        self.work += factored.work;
        let is_old =
            |&id| !factored.conflicts.is_empty() && self.cut_off.contains(&rules.place(id));
        factored.cut_off.iter().all(is_old).then(|| judge(rules, &factored))
    }

    fn apply(&self, remedy: Remedy, grammar: &mut Grammar) {
        match remedy {
            Remedy::Lookahead(tokens) => grammar.lookahead = Some((tokens, Span::default())),
            Remedy::Greedy(rule) => grammar.rules[rule].greedy = Some(Span::default()),
            // Which levels the operators get makes no difference to conflicts.
            Remedy::Precedence(id) => {
                let rule = &mut grammar.rules[id];
                rule.precedence = Some(Span::default());
                for (index, alternative) in rule.alternatives.iter_mut().enumerate() {
                    alternative.name.get_or_insert_with(|| Name {
                        text: format!("A{index}"),
                        ..Name::default()
                    });
                }
                let level = Level { index: 0, associativity: Associativity::Left };
                for index in self.rules.operators(id) {
                    rule.alternatives[index].level.get_or_insert((level, Span::default()));
                }
            }
        }
    }
}
