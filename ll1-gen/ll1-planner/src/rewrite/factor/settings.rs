//! The settings that say how factoring may settle a choice. [`Settings::new`] takes them from a
//! grammar, and callers override fields to try something else.

use super::budget;
use crate::base::{SortedSet, TokenSet};
use crate::bnf::NonterminalId;
use crate::grammar::{Grammar, RuleId};

/// The settings of `[grammar]` that bear on choices.
#[derive(Clone, Debug)]
pub struct Settings {
    /// How many tokens a decision may look at.
    pub lookahead: usize,
    /// Whether costly decisions get only a small part of their budget.
    pub has_small_budget: bool,
    /// After this much work, factoring stops looking for all the conflicts of a hopeless grammar.
    pub patience: usize,
    /// After this much work, factoring gives up on any grammar. Only trials of a fix have such a limit.
    pub max_work: usize,
    /// For each rule, `None` unless it is greedy. The rules of a left-recursive cycle count as one
    /// greedy rule, so they all map to the first rule of the cycle. Any other greedy rule maps to
    /// itself. The copies that flags make of a rule count as that rule.
    pub greedy: Vec<Option<RuleId>>,
    /// The soft keywords, and the other tokens that can stand as another.
    pub soft: TokenSet,
    /// Whether to give up at the first choice that needs a preference, or that nothing settles.
    pub fails_fast: bool,
    /// Set under `lookahead = "any"`. A choice that nothing settles is then made at run time.
    pub order: Option<Order>,
}

/// The moves that configurations must not share, so that the choices at run time are made in the
/// order of the grammar.
#[derive(Clone, Debug, Default)]
pub struct Order {
    /// The rules that several configurations may not call together.
    pub(super) callees: SortedSet<NonterminalId>,
    /// The nonterminals whose productions may not share a prefix.
    pub(super) choices: SortedSet<NonterminalId>,
}

impl Settings {
    /// The settings of `grammar`, which has these left-recursive `cycles`. If one rule of a cycle
    /// is greedy, the whole cycle is.
    pub fn new(grammar: &Grammar, cycles: &[Vec<RuleId>]) -> Self {
        let is_greedy = |rule: RuleId| grammar.rules[rule].greedy.is_some();
        let mut greedy: Vec<Option<RuleId>> = grammar
            .rule_ids()
            .map(|rule| is_greedy(rule).then_some(grammar.original(rule)))
            .collect();
        for cycle in cycles.iter().filter(|cycle| cycle.iter().any(|&rule| is_greedy(rule))) {
            let leader = cycle.iter().map(|&rule| grammar.original(rule)).min();
            cycle.iter().for_each(|&rule| greedy[rule] = leader);
        }
        let soft = grammar.set(
            grammar
                .token_ids()
                .filter(|&token| grammar.tokens[token].other_interpretation().is_some()),
        );
        Self {
            has_small_budget: false,
            patience: budget::patience(grammar),
            max_work: usize::MAX,
            lookahead: grammar.lookahead(),
            greedy,
            soft,
            fails_fast: false,
            order: None,
        }
    }
}
