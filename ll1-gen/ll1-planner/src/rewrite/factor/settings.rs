//! What factoring may use to settle a choice.

use crate::base::{SortedSet, TokenSet};
use crate::bnf::NonterminalId;
use crate::grammar::{Grammar, RuleId};

/// The settings of `[grammar]` that bear on choices.
#[derive(Clone, Debug)]
pub struct Settings {
    /// How many tokens a decision may look at.
    pub lookahead: usize,
    /// Whether costly decisions get only a small part of their budget.
    pub is_hasty: bool,
    /// For each rule that is greedy, the first rule of its left-recursive cycle, or itself.
    pub greedy: Vec<Option<RuleId>>,
    /// The soft keywords, and the other tokens that can stand as another.
    pub soft: TokenSet,
    /// Whether to give up at the first choice that needs a preference, or that nothing settles.
    pub is_impatient: bool,
    /// With it, what nothing settles is chosen at run time.
    pub order: Option<Order>,
}

/// What must not be shared, so that choices at run time come in the order of the grammar.
#[derive(Clone, Debug, Default)]
pub struct Order {
    /// The rules that readings may not call together.
    pub(super) callees: SortedSet<NonterminalId>,
    /// The nonterminals whose productions may not start together.
    pub(super) choices: SortedSet<NonterminalId>,
}

impl Settings {
    /// Those of a grammar with these left-recursive cycles. A cycle is greedy as a whole.
    pub fn new(grammar: &Grammar, cycles: &[Vec<RuleId>]) -> Self {
        let is_greedy = |rule: RuleId| grammar.rules[rule].greedy.is_some();
        let mut greedy: Vec<Option<RuleId>> =
            grammar.rule_ids().map(|rule| is_greedy(rule).then_some(rule)).collect();
        for cycle in cycles.iter().filter(|cycle| cycle.iter().any(|&rule| is_greedy(rule))) {
            cycle.iter().for_each(|&rule| greedy[rule] = Some(cycle[0]));
        }
        let soft = grammar.set(
            grammar.token_ids().filter(|&token| grammar.tokens[token].standing_in().is_some()),
        );
        Self {
            is_hasty: false,
            lookahead: grammar.lookahead(),
            greedy,
            soft,
            is_impatient: false,
            order: None,
        }
    }
}
