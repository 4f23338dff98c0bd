//! The facts about a grammar that every part of factoring reads, and none changes.

use std::cell::RefCell;

use super::settings::Settings;
use super::suffixes::Suffixes;
use crate::analysis::{ends, sets::Sets};
use crate::base::{HashMap, SortedSet, TokenSet, graph};
use crate::bnf::{Bnf, NonterminalId, Symbol};
use crate::grammar::{END, Grammar, RuleId, TokenId};

/// What is worked out once for a grammar.
pub(super) struct Facts<'a> {
    pub(super) sets: Sets,
    /// The sets in which a soft keyword is only a keyword, if there is any.
    keyword_sets: Option<Sets>,
    /// Higher for a nonterminal than for any that it can start with.
    pub(super) heights: Vec<usize>,
    /// For each nonterminal, where it is used and what comes after it there.
    pub(super) uses: Vec<Vec<(NonterminalId, &'a [Symbol])>>,
    /// For each nonterminal that was asked about, the tokens before which it may have to stop.
    stops: RefCell<HashMap<NonterminalId, Option<TokenSet>>>,
}

impl<'a> Facts<'a> {
    pub(super) fn new(bnf: &'a Bnf, settings: &Settings) -> Self {
        let (sets, count) = (Sets::new(bnf), bnf.nonterminals.len());
        let (mut heights, mut uses) = (vec![0; count], vec![Vec::new(); count]);
        let order = graph::postorder(&sets.left_corners(bnf), 0..count);
        order.into_iter().enumerate().for_each(|(height, id)| heights[id] = height);
        for ((user, _), production) in bnf.productions() {
            for (index, symbol) in production.symbols.iter().enumerate() {
                if let Symbol::Nonterminal(id) = *symbol {
                    uses[id].push((user, &production.symbols[index + 1..]));
                }
            }
        }
        let keyword_sets = (!settings.soft.is_clear()).then(|| Sets::of_keywords(bnf));
        Self { sets, keyword_sets, heights, uses, stops: RefCell::default() }
    }

    /// Those of `tokens` before which the last production of `id` is never in the first tree.
    pub(super) fn never_stops(&self, bnf: &Bnf, id: NonterminalId, tokens: &TokenSet) -> TokenSet {
        let mut known = self.stops.borrow_mut();
        let stops = known.entry(id).or_insert_with(|| ends::stops(bnf, &self.sets, &self.uses, id));
        stops.as_ref().map_or_else(|| bnf.no_tokens(), |stops| &(tokens ^ stops) & tokens)
    }

    /// The sets in which a soft keyword is only a keyword.
    pub(super) fn keyword_sets(&self) -> &Sets {
        self.keyword_sets.as_ref().unwrap_or(&self.sets)
    }
}

/// A grammar, as one round of factoring sees it.
pub(super) struct Context<'a> {
    pub(super) grammar: &'a Grammar,
    pub(super) bnf: &'a Bnf,
    pub(super) facts: &'a Facts<'a>,
    pub(super) settings: &'a Settings,
    /// Rules that are put into every caller.
    pub(super) inlined: &'a SortedSet<NonterminalId>,
    pub(super) suffixes: Suffixes<'a>,
    pub(super) all_tokens: TokenSet,
    only_end: TokenSet,
}

impl<'a> Context<'a> {
    pub(super) fn new(
        grammar: &'a Grammar,
        bnf: &'a Bnf,
        facts: &'a Facts<'a>,
        settings: &'a Settings,
        inlined: &'a SortedSet<NonterminalId>,
    ) -> Self {
        let suffixes = Suffixes::new(bnf, &facts.sets);
        let all_tokens = grammar.set((0..grammar.tokens.len()).map(TokenId));
        Self {
            grammar,
            bnf,
            facts,
            settings,
            inlined,
            suffixes,
            all_tokens,
            only_end: grammar.set([END]),
        }
    }

    /// The tokens that can come after a rule's function. A rule that is put into its callers has a
    /// function only as a start rule.
    pub(super) fn follow(&self, rule: NonterminalId) -> &TokenSet {
        if self.inlined.contains(&rule) { &self.only_end } else { &self.facts.sets.follow[rule] }
    }

    /// Whether a nonterminal is always replaced by its productions, and never called.
    pub(super) fn is_inline(&self, id: NonterminalId) -> bool {
        self.bnf.nonterminals[id].role.is_inline() || self.inlined.contains(&id)
    }

    /// The author's rule that a nonterminal is, or is part of.
    pub(super) fn rule(&self, id: NonterminalId) -> RuleId {
        self.bnf.nonterminals[id].rule
    }

    /// The greedy rule that a nonterminal is part of, or stands for.
    pub(super) fn greedy_rule(&self, id: NonterminalId) -> Option<RuleId> {
        self.settings.greedy[self.rule(id)]
    }
}
