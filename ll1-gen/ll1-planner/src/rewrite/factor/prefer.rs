//! The last resorts: a soft keyword beats a name, and a greedy rule reads on.

use super::budget::{MAX_COMPARED, Meter};
use super::context::Context;
use super::item::{Backpatch, Frame, Item, Slot};
use super::reading::Reading;
use crate::base::{SortedMap, TokenSet};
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
    keywords
        .extend(cx.grammar.splits.iter().flat_map(|split| &split.pieces).map(|(piece, _)| piece.0));
    keywords &= &(&cx.settings.soft & tokens);
    let singles = keywords.ones().map(|keyword| cx.grammar.set([TokenId(keyword)]));
    singles.chain([tokens ^ &keywords]).filter(|tokens| !tokens.is_clear()).collect()
}

/// How fully a reading takes `token` if it wants it as a `kind`. As itself is best, and then as the
/// longest literal that starts with this piece of a split one.
fn fullness(cx: &Context<'_>, token: TokenId, kind: TokenId) -> usize {
    let parts = cx.grammar.piece(token).into_iter().flat_map(|(split, index)| {
        split.parts.iter().filter(move |(_, range)| range.start == index)
    });
    if kind == token {
        usize::MAX
    } else {
        parts
            .filter(|(literal, _)| *literal == kind)
            .map(|(_, range)| range.len())
            .max()
            .unwrap_or(0)
    }
}

/// Drops the readings that take `token` less fully than another does.
fn fullest(
    readings: &[Reading],
    token: TokenId,
    fullness: impl Fn(&Item) -> usize,
) -> Option<Contest> {
    let most = readings.iter().map(|reading| fullness(&reading.item)).max()?;
    Contest::new(readings, |reading| {
        (fullness(&reading.item) < most).then_some(Preference::Keyword(token))
    })
}

/// Drops the readings in which a soft keyword is a name, or a split literal is in smaller pieces: at
/// the earliest token on which they differ.
pub(super) fn keyword(
    cx: &Context<'_>,
    readings: &[Reading],
    tokens: &TokenSet,
) -> Option<Contest> {
    let renames = |item: &'_ Item| -> Vec<(Slot, TokenId, TokenId)> {
        let rename = |&(slot, patch): &(Slot, Backpatch)| match patch {
            Backpatch::Rename { name, keyword } => Some((slot, keyword, name)),
            Backpatch::Label(_) => None,
        };
        item.backpatches.iter().filter_map(rename).collect()
    };
    let taken: SortedMap<Slot, TokenId> = readings
        .iter()
        .flat_map(|own| renames(&own.item))
        .map(|(slot, token, _)| (slot, token))
        .collect();
    let earlier = taken.into_iter().find_map(|(slot, token)| {
        let kind = |item: &Item| {
            renames(item).into_iter().find(|own| own.0 == slot).map_or(token, |own| own.2)
        };
        fullest(readings, token, |item| fullness(cx, token, kind(item)))
    });
    earlier.or_else(|| {
        let next = TokenId(tokens.minimum().filter(|_| tokens.is_subset(&cx.settings.soft))?);
        fullest(readings, next, |item| {
            let wanted = keyword_select(cx, item);
            let is_keyword = !wanted.is_disjoint(tokens);
            if is_keyword {
                usize::MAX
            } else {
                wanted.ones().map(|kind| fullness(cx, next, TokenId(kind))).max().unwrap_or(0)
            }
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
