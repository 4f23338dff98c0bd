//! The facts about a grammar that every part of factoring reads, and that no part changes.
//!
//! [`Facts`] are computed once from a [`Bnf`]. A [`Context`] adds what is specific to one round of
//! factoring, such as the rules that are inlined.

use std::cell::RefCell;

use super::guarded;
use super::settings::Settings;
use super::suffixes::Suffixes;
use crate::analysis::{ends, sets::Sets};
use crate::base::{HashMap, SortedSet, TokenSet, graph};
use crate::bnf::{Bnf, NonterminalId, Symbol};
use crate::grammar::{Grammar, RuleId, TokenId};

/// The analyses of a grammar that all rounds of factoring share.
pub(super) struct Facts<'a> {
    /// FIRST, FOLLOW and nullability.
    pub(super) sets: Sets,
    /// See [`guarded::narrow`].
    empty_before: Vec<TokenSet>,
    /// See [`Facts::keyword_sets`]. `None` if no token can stand as another.
    keyword_sets: Option<Sets>,
    /// A number for each nonterminal that is higher than the number of any nonterminal that it can
    /// start with.
    pub(super) heights: Vec<usize>,
    /// For each nonterminal, its uses: the nonterminal whose production has the use, and the
    /// symbols after the use.
    pub(super) uses: Vec<Vec<(NonterminalId, &'a [Symbol])>>,
    /// How many symbols all productions have together.
    pub(super) symbols: usize,
    /// A cache of [`ends::stops`]: for an option or a loop, the tokens before which it may have to
    /// stop.
    stops: RefCell<HashMap<NonterminalId, Option<TokenSet>>>,
}

impl<'a> Facts<'a> {
    pub(super) fn new(bnf: &'a Bnf, settings: &Settings) -> Self {
        let (mut sets, count) = (Sets::new(bnf), bnf.nonterminals.len());
        let empty_before = guarded::narrow(bnf, &mut sets);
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
        let symbols = bnf.productions().map(|(_, production)| production.symbols.len()).sum();
        Self { sets, empty_before, keyword_sets, heights, uses, symbols, stops: RefCell::default() }
    }

    /// The subset of `tokens` before which the option or loop `id` never stops in the preferred
    /// derivation, as `['else' stmt]` never stops before `'else'`. The set is empty if `id` is not
    /// an option or a loop.
    pub(super) fn never_stops(&self, bnf: &Bnf, id: NonterminalId, tokens: &TokenSet) -> TokenSet {
        let mut known = self.stops.borrow_mut();
        let stops = known.entry(id).or_insert_with(|| ends::stops(bnf, &self.sets, &self.uses, id));
        stops.as_ref().map_or_else(|| bnf.no_tokens(), |stops| &(tokens ^ stops) & tokens)
    }

    /// FIRST and FOLLOW sets that hold a soft keyword only where it is wanted as a keyword, and not
    /// where it could stand as a name.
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
    /// The rules that this round inlines into every caller.
    pub(super) inlined: &'a SortedSet<NonterminalId>,
    pub(super) suffixes: Suffixes<'a>,
    pub(super) all_tokens: TokenSet,
}

impl<'a> Context<'a> {
    pub(super) fn new(
        grammar: &'a Grammar,
        bnf: &'a Bnf,
        facts: &'a Facts<'a>,
        settings: &'a Settings,
        inlined: &'a SortedSet<NonterminalId>,
    ) -> Self {
        let suffixes = Suffixes::new(bnf, &facts.sets, &facts.empty_before);
        let all_tokens = grammar.set((0..grammar.tokens.len()).map(TokenId));
        Self { grammar, bnf, facts, settings, inlined, suffixes, all_tokens }
    }

    /// The tokens that can come after the function of `rule`. An inlined rule is never called, so
    /// its function only runs as a start rule, and only the end of the input follows.
    pub(super) fn follow(&self, rule: NonterminalId) -> &TokenSet {
        if self.inlined.contains(&rule) { self.bnf.end() } else { &self.facts.sets.follow[rule] }
    }

    /// Whether a nonterminal is always replaced by its productions, and never called.
    pub(super) fn is_inline(&self, id: NonterminalId) -> bool {
        self.bnf.nonterminals[id].role.is_inline() || self.inlined.contains(&id)
    }

    /// The author's rule that the nonterminal `id` stands for, or is a helper of.
    pub(super) fn rule(&self, id: NonterminalId) -> RuleId {
        self.bnf.nonterminals[id].rule
    }

    /// The entry in [`Settings::greedy`] for the rule that `id` belongs to.
    pub(super) fn greedy_rule(&self, id: NonterminalId) -> Option<RuleId> {
        self.settings.greedy[self.rule(id)]
    }
}
