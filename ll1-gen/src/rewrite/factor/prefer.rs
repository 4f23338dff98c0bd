//! The last resorts: a soft keyword beats a name, and a greedy rule reads on.

use super::Factoring;
use super::item::{Fix, Item, Slot, Thread};
use super::lookahead::Tie;
use super::split::Branch;
use crate::base::TokenSet;
use crate::bnf::NonterminalId;
use crate::grammar::RuleId;

/// Among more readings than this, `greedy` does not choose.
const MAX_COMPARED: usize = 200;

/// Readings that lose to others.
pub(super) struct Preference {
    /// The winners, and the losers.
    pub(super) groups: [Vec<Thread>; 2],
    /// The greedy rules that decided it. With none, a soft keyword did.
    pub(super) greedy: Vec<RuleId>,
}

fn preference(
    threads: &[Thread],
    loses: impl Fn(&Thread) -> bool,
    greedy: Vec<RuleId>,
) -> Option<Preference> {
    let (losers, winners): (Vec<Thread>, Vec<Thread>) = threads.iter().cloned().partition(loses);
    (!losers.is_empty() && !winners.is_empty())
        .then_some(Preference { groups: [winners, losers], greedy })
}

impl Factoring<'_> {
    /// Whether lookahead or a preference leaves a branch's readings doing one thing.
    pub(super) fn is_settled_at_once(&mut self, branch: &Branch) -> bool {
        // Preferences compare each pair of threads.
        self.work += branch.threads.len().min(MAX_COMPARED).pow(2) / 4;
        self.lookahead(&self.by_head(&branch.threads), &branch.tokens, Tie::Fail).is_some()
            || self.by_keyword(branch).iter().all(|tokens| {
                let mut threads = branch.threads.clone();
                while let Some(found) = self
                    .prefer_keyword(&threads, tokens)
                    .or_else(|| self.prefer_greedy(&threads, tokens))
                {
                    [threads, _] = found.groups;
                }
                self.by_head(&threads).len() == 1
            })
    }

    /// Splits off each soft keyword of a branch that a thread reads as a keyword.
    pub(super) fn by_keyword(&self, branch: &Branch) -> Vec<TokenSet> {
        let mut keywords = self.bnf.no_tokens();
        if !self.settings.soft.is_disjoint(&branch.tokens) {
            branch.threads.iter().for_each(|thread| keywords |= self.written_select(&thread.item));
        }
        keywords &= &(&self.settings.soft & &branch.tokens);
        let singles = keywords.ones().map(|keyword| {
            let mut set = self.bnf.no_tokens();
            set.insert(keyword);
            set
        });
        singles.chain([&branch.tokens ^ &keywords]).filter(|tokens| !tokens.is_clear()).collect()
    }

    fn written_select(&self, item: &Item) -> TokenSet {
        self.written.select_rest(item.frames[0].rule, &self.symbols(item))
    }

    /// Drops the readings in which a soft keyword is a name: the earliest token on which they
    /// differ.
    pub(super) fn prefer_keyword(
        &self,
        threads: &[Thread],
        tokens: &TokenSet,
    ) -> Option<Preference> {
        let renames = |thread: &Thread, slot: Slot| {
            thread.item.fixes.iter().any(|&(own, fix)| own == slot && matches!(fix, Fix::Rename(_)))
        };
        let mut slots: Vec<Slot> =
            threads.iter().flat_map(|thread| &thread.item.fixes).map(|&(slot, _)| slot).collect();
        slots.sort_unstable();
        slots.dedup();
        slots
            .into_iter()
            .find_map(|slot| preference(threads, |thread| renames(thread, slot), Vec::new()))
            .or_else(|| {
                let is_name =
                    |thread: &Thread| self.written_select(&thread.item).is_disjoint(tokens);
                tokens
                    .is_subset(&self.settings.soft)
                    .then(|| preference(threads, is_name, Vec::new()))?
            })
    }

    /// Drops the readings that stop in a greedy rule where another reads on.
    pub(super) fn prefer_greedy(
        &self,
        threads: &[Thread],
        tokens: &TokenSet,
    ) -> Option<Preference> {
        if threads.len() > MAX_COMPARED || self.settings.greedy.iter().all(Option::is_none) {
            return None;
        }
        let beaten = |loser: &Thread| {
            threads.iter().find_map(|winner| {
                self.stops_where_other_reads(loser, winner, tokens, &|id| self.greedy_rule(id))
            })
        };
        preference(
            threads,
            |thread| beaten(thread).is_some(),
            threads.iter().filter_map(beaten).collect(),
        )
    }

    /// The rule, among those that `rule_of` gives, in which `stopper` stops and `reader` reads on.
    pub(super) fn stops_where_other_reads(
        &self,
        stopper: &Thread,
        reader: &Thread,
        tokens: &TokenSet,
        rule_of: &dyn Fn(NonterminalId) -> Option<RuleId>,
    ) -> Option<RuleId> {
        let fork = stopper.choices.iter().zip(&reader.choices).find(|(a, b)| a != b);
        if let Some((&stop, &read)) =
            fork.filter(|(a, b)| stopper.source == reader.source && a.0 == b.0)
        {
            let is_empty =
                |id| self.bnf.production(id).symbols.iter().all(|symbol| symbol.is_action());
            if is_empty(stop) && !is_empty(read) && rule_of(stop.0).is_some() {
                return rule_of(stop.0);
            }
        }
        // The frames that are still open when the token is read, and those that have ended by then.
        let divide = |item: &Item| {
            let reading = item
                .frames
                .iter()
                .rposition(|frame| !self.rests.first(frame.rest).is_disjoint(tokens));
            let rules: Vec<Option<RuleId>> =
                item.frames.iter().map(|frame| rule_of(frame.rule)).collect();
            let (open, ended) = rules.split_at(reading.map_or(0, |index| index + 1));
            (open.to_vec(), ended.iter().flatten().chain(&item.ended).copied().collect::<Vec<_>>())
        };
        let ((open, _), (still_open, ended)) = (divide(&reader.item), divide(&stopper.item));
        let count = |rules: &[Option<RuleId>], rule: RuleId| {
            rules.iter().filter(|&&own| own == Some(rule)).count()
        };
        ended.into_iter().find(|&rule| count(&open, rule) > count(&still_open, rule))
    }
}
