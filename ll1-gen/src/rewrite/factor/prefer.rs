//! The last resorts: a soft keyword beats a name, and a greedy rule reads on.

use super::budget::{MAX_COMPARED, Meter};
use super::context::Context;
use super::item::{Backpatch, Frame, Item, Slot};
use super::reading::Reading;
use crate::base::TokenSet;
use crate::bnf::NonterminalId;
use crate::grammar::{RuleId, TokenId};

/// A setting by which one reading beats another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Preference {
    /// This entry of [`Settings::greedy`](super::Settings::greedy) reads on.
    Greedy(RuleId),
    /// This soft keyword is no name.
    Keyword(TokenId),
}

/// Readings of which some lose to others.
pub(super) struct Contest {
    /// The winners, and the losers.
    pub(super) groups: [Vec<Reading>; 2],
    /// Why each loser lost.
    pub(super) reasons: Vec<Preference>,
}

impl Contest {
    fn new(
        readings: &[Reading],
        mut loses: impl FnMut(&Reading) -> Option<Preference>,
    ) -> Option<Self> {
        let mut contest = Self { groups: Default::default(), reasons: Vec::new() };
        for reading in readings {
            let reason = loses(reading);
            contest.groups[usize::from(reason.is_some())].push(reading.clone());
            contest.reasons.extend(reason);
        }
        contest.groups.iter().all(|group| !group.is_empty()).then_some(contest)
    }
}

fn keyword_select(cx: &Context<'_>, item: &Item) -> TokenSet {
    cx.facts.keyword_sets().select_rest(item.function(), &item.symbols(cx))
}

/// Splits off each soft keyword among `tokens` that a reading takes as a keyword.
pub(super) fn by_keyword(
    cx: &Context<'_>,
    readings: &[Reading],
    tokens: &TokenSet,
) -> Vec<TokenSet> {
    let mut keywords = cx.bnf.no_tokens();
    if !cx.settings.soft.is_disjoint(tokens) {
        readings.iter().for_each(|reading| keywords |= keyword_select(cx, &reading.item));
    }
    keywords &= &(&cx.settings.soft & tokens);
    let singles = keywords.ones().map(|keyword| cx.grammar.set([TokenId(keyword)]));
    singles.chain([tokens ^ &keywords]).filter(|tokens| !tokens.is_clear()).collect()
}

/// Drops the readings in which a soft keyword is a name: the earliest token on which they differ.
pub(super) fn keyword(
    cx: &Context<'_>,
    readings: &[Reading],
    tokens: &TokenSet,
) -> Option<Contest> {
    let renames = |reading: &Reading, slot: Slot| {
        reading.item.backpatches.iter().find_map(|&(own, patch)| match patch {
            Backpatch::Rename { keyword, .. } if own == slot => Some(Preference::Keyword(keyword)),
            _ => None,
        })
    };
    let backpatches = readings.iter().flat_map(|reading| &reading.item.backpatches);
    let mut slots: Vec<Slot> = backpatches.map(|&(slot, _)| slot).collect();
    slots.sort_unstable();
    slots.dedup();
    let earlier =
        slots.into_iter().find_map(|slot| Contest::new(readings, |reading| renames(reading, slot)));
    earlier.or_else(|| {
        let next = tokens.minimum().filter(|_| tokens.is_subset(&cx.settings.soft))?;
        Contest::new(readings, |reading| {
            let is_name = keyword_select(cx, &reading.item).is_disjoint(tokens);
            is_name.then_some(Preference::Keyword(TokenId(next)))
        })
    })
}

/// Drops the readings that stop in a greedy rule where another reads on.
pub(super) fn greedy(
    cx: &Context<'_>,
    readings: &[Reading],
    tokens: &TokenSet,
    meter: &mut Meter,
) -> Option<Contest> {
    if readings.len() > MAX_COMPARED || cx.settings.greedy.iter().all(Option::is_none) {
        return None;
    }
    meter.spend(readings.len().pow(2) / 4);
    let rule_of = |id: NonterminalId| cx.greedy_rule(id);
    let stances: Vec<Stance<'_>> =
        readings.iter().map(|own| Stance::new(cx, own, tokens, &rule_of)).collect();
    let mut reasons = stances
        .iter()
        .map(|loser| stances.iter().find_map(|winner| loser.stops_where_reads(cx, winner)));
    Contest::new(readings, |_| reasons.next()?.map(Preference::Greedy))
}

/// Where a reading stands when the next token is read, among the rules that a function gives.
pub(super) struct Stance<'a> {
    reading: &'a Reading,
    rule_of: &'a dyn Fn(NonterminalId) -> Option<RuleId>,
    open: Vec<RuleId>,
    ended: Vec<RuleId>,
}

impl<'a> Stance<'a> {
    pub(super) fn new(
        cx: &Context<'_>,
        reading: &'a Reading,
        tokens: &TokenSet,
        rule_of: &'a dyn Fn(NonterminalId) -> Option<RuleId>,
    ) -> Self {
        let Item { frames, ended: earlier, .. } = &reading.item;
        let reader = frames
            .iter()
            .rposition(|frame| !cx.suffixes.first(frame.rest).tokens.is_disjoint(tokens));
        let rules = |frames: &'a [Frame]| frames.iter().filter_map(|frame| rule_of(frame.rule));
        let (open, ended) = frames.split_at(reader.map_or(0, |index| index + 1));
        Self {
            reading,
            rule_of,
            open: rules(open).collect(),
            ended: rules(ended).chain(earlier.iter().copied()).collect(),
        }
    }

    /// The rule in which this reading stops while `reader` reads on.
    pub(super) fn stops_where_reads(&self, cx: &Context<'_>, reader: &Self) -> Option<RuleId> {
        if self.reading.source == reader.reading.source
            && let Some((&stop, &read)) =
                self.reading.choices.iter().zip(&reader.reading.choices).find(|(a, b)| a != b)
            && let Some(rule) = (self.rule_of)(stop.0).filter(|_| stop.0 == read.0)
        {
            let is_empty =
                |id| cx.bnf.production(id).symbols.iter().all(|symbol| symbol.is_action());
            if is_empty(stop) && !is_empty(read) {
                return Some(rule);
            }
        }
        let count =
            |rules: &[RuleId], rule: RuleId| rules.iter().filter(|&&own| own == rule).count();
        self.ended.iter().copied().find(|&rule| count(&reader.open, rule) > count(&self.open, rule))
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixture::{start, token, with_context};
    use super::*;

    fn losers(contest: Option<Contest>) -> Option<(Vec<usize>, Vec<Preference>)> {
        let Contest { groups: [_, losers], reasons } = contest?;
        Some((losers.iter().map(|reading| reading.choices[0].1).collect(), reasons))
    }

    #[test]
    fn a_name_loses_only_on_the_keyword() {
        with_context("s = N | 'soft' 'b'", 1, |cx| {
            let soft = token(cx, "'soft'");
            let parts = by_keyword(cx, &start(cx), &cx.grammar.set([soft, token(cx, "N")]));
            let found: Vec<_> =
                parts.iter().map(|tokens| losers(keyword(cx, &start(cx), tokens))).collect();
            assert_eq!(found, [Some((vec![0], vec![Preference::Keyword(soft)])), None]);
        });
    }

    #[test]
    fn stopping_loses_only_in_a_greedy_rule() {
        for (name, wanted) in
            [("eager", Some((vec![1], vec![Preference::Greedy(RuleId(0))]))), ("s", None)]
        {
            with_context(&format!("{name} = 'x' {name} 'x' | ε"), 1, |cx| {
                let tokens = cx.grammar.set([token(cx, "'x'")]);
                assert_eq!(losers(greedy(cx, &start(cx), &tokens, &mut Meter::new(100))), wanted);
            });
        }
    }
}
