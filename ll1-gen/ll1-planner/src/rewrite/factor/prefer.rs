//! The preferences, which settle a choice when rewriting and lookahead cannot: a soft keyword beats
//! its interpretation as a name, and a greedy rule reads on rather than stops.
//!
//! Configurations that fit the same next tokens go in. If a preference applies, a [`Contest`] comes
//! out, which divides them into winners and losers.

use super::budget::{MAX_COMPARED, Meter};
use super::configuration::Configuration;
use super::context::Context;
use super::item::{Backpatch, Frame, Item, Slot};
use crate::base::{SortedMap, SortedSet, TokenSet};
use crate::bnf::NonterminalId;
use crate::grammar::{RuleId, TokenId};

/// A setting by which one configuration beats another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Preference {
    /// In this rule, reading on beats stopping. The rule is an entry of
    /// [`Settings::greedy`](super::Settings::greedy).
    Greedy(RuleId),
    /// This soft keyword is taken as a keyword and not as a name, or this piece of a split literal
    /// is taken as part of the longest literal.
    Keyword(TokenId),
}

/// Configurations that a preference has divided into winners and losers.
pub(super) struct Contest {
    /// The winners, and then the losers. Neither group is empty.
    pub(super) groups: [Vec<Configuration>; 2],
    /// For each loser, the preference that it lost to.
    pub(super) reasons: Vec<Preference>,
}

impl Contest {
    /// Divides `configs` by `loses`. Gives `None` if all of them win or all of them lose.
    fn new(
        configs: &[Configuration],
        mut loses: impl FnMut(&Configuration) -> Option<Preference>,
    ) -> Option<Self> {
        let mut contest = Self { groups: Default::default(), reasons: Vec::new() };
        for config in configs {
            let reason = loses(config);
            contest.groups[usize::from(reason.is_some())].push(config.clone());
            contest.reasons.extend(reason);
        }
        contest.groups.iter().all(|group| !group.is_empty()).then_some(contest)
    }
}

/// The tokens that can come next in `item`, with a soft keyword only where it is wanted as a
/// keyword.
fn keyword_select(cx: &Context<'_>, item: &Item) -> TokenSet {
    cx.facts.keyword_sets().select_rest(item.function(), &item.symbols(cx))
}

/// Partitions `tokens` so that a preference can treat each part alike. A soft keyword that some
/// configuration wants as a keyword gets a part to itself, and so does each piece of a split
/// literal. All other tokens form the last part.
pub(super) fn by_keyword(
    cx: &Context<'_>,
    configs: &[Configuration],
    tokens: &TokenSet,
) -> Vec<TokenSet> {
    let mut keywords = cx.bnf.no_tokens();
    if !cx.settings.soft.is_disjoint(tokens) {
        configs.iter().for_each(|config| keywords |= keyword_select(cx, &config.item));
    }
    keywords
        .extend(cx.grammar.splits.iter().flat_map(|split| &split.pieces).map(|(piece, _)| piece.0));
    keywords = cx.grammar.with_twins(&keywords);
    keywords &= &(&cx.settings.soft & tokens);
    let plain: SortedSet<TokenId> =
        keywords.ones().map(|kind| cx.bnf.plain(TokenId(kind))).collect();
    let singles = plain
        .into_iter()
        .map(|keyword| &cx.grammar.with_twins(&cx.grammar.set([keyword])) & tokens);
    singles.chain([tokens ^ &keywords]).filter(|tokens| !tokens.is_clear()).collect()
}

/// The rank of interpreting `token` as `kind`, where higher is better. The token as itself ranks
/// highest. If `token` is a piece of a split literal, a literal that starts at this piece ranks by
/// its number of pieces. Anything else, such as a name, ranks 0.
fn interpretation_rank(cx: &Context<'_>, token: TokenId, kind: TokenId) -> usize {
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

/// The contest in which the configurations with the best `rank` for `token` beat the others.
fn keep_best_ranked(
    configs: &[Configuration],
    token: TokenId,
    rank: impl Fn(&Item) -> usize,
) -> Option<Contest> {
    let best = configs.iter().map(|config| rank(&config.item)).max()?;
    Contest::new(configs, |config| {
        (rank(&config.item) < best).then_some(Preference::Keyword(token))
    })
}

/// The contest in which a configuration loses if it takes a soft keyword as a name, or a split
/// literal in smaller pieces, while another does not. The earliest token that the configurations
/// interpret differently decides. That is a token with a pending rename if there is one, and
/// otherwise the next token.
pub(super) fn keyword(
    cx: &Context<'_>,
    configs: &[Configuration],
    tokens: &TokenSet,
) -> Option<Contest> {
    let renames = |item: &'_ Item| -> Vec<(Slot, TokenId, TokenId)> {
        let rename = |&(slot, patch): &(Slot, Backpatch)| match patch {
            Backpatch::Rename { name, keyword } => Some((slot, keyword, name)),
            Backpatch::Label(_) => None,
        };
        item.backpatches.iter().filter_map(rename).collect()
    };
    let taken: SortedMap<Slot, TokenId> = configs
        .iter()
        .flat_map(|config| renames(&config.item))
        .map(|(slot, token, _)| (slot, token))
        .collect();
    let earlier = taken.into_iter().find_map(|(slot, token)| {
        let kind = |item: &Item| {
            renames(item).into_iter().find(|&(at, ..)| at == slot).map_or(token, |(.., name)| name)
        };
        keep_best_ranked(configs, token, |item| interpretation_rank(cx, token, kind(item)))
    });
    earlier.or_else(|| {
        let next = TokenId(tokens.minimum().filter(|_| tokens.is_subset(&cx.settings.soft))?);
        let next = cx.bnf.plain(next);
        keep_best_ranked(configs, next, |item| {
            let wanted = cx.grammar.with_twins(&keyword_select(cx, item));
            let is_keyword = !wanted.is_disjoint(tokens);
            if is_keyword {
                usize::MAX
            } else {
                wanted
                    .ones()
                    .map(|kind| interpretation_rank(cx, next, TokenId(kind)))
                    .max()
                    .unwrap_or(0)
            }
        })
    })
}

/// The contest in which a configuration loses if it stops in a greedy rule in which another reads
/// on.
pub(super) fn greedy(
    cx: &Context<'_>,
    configs: &[Configuration],
    tokens: &TokenSet,
    meter: &mut Meter,
) -> Option<Contest> {
    if configs.len() > MAX_COMPARED || cx.settings.greedy.iter().all(Option::is_none) {
        return None;
    }
    meter.spend(configs.len().pow(2) / 4);
    let rule_of = |id: NonterminalId| cx.greedy_rule(id);
    let nestings: Vec<Nesting<'_>> =
        configs.iter().map(|config| Nesting::new(cx, config, tokens, &rule_of)).collect();
    let mut reasons = nestings
        .iter()
        .map(|loser| nestings.iter().find_map(|winner| loser.stops_where_reads(cx, winner)));
    Contest::new(configs, |_| reasons.next()?.map(Preference::Greedy))
}

/// The rules that a configuration is still inside when it reads the next token, and the rules that
/// it has ended before that token.
pub(super) struct Nesting<'a> {
    config: &'a Configuration,
    /// The rule that a nonterminal counts as, or `None` to ignore the nonterminal.
    rule_of: &'a dyn Fn(NonterminalId) -> Option<RuleId>,
    open: Vec<RuleId>,
    ended: Vec<RuleId>,
}

impl<'a> Nesting<'a> {
    pub(super) fn new(
        cx: &Context<'_>,
        config: &'a Configuration,
        tokens: &TokenSet,
        rule_of: &'a dyn Fn(NonterminalId) -> Option<RuleId>,
    ) -> Self {
        let Item { frames, ended: earlier, .. } = &config.item;
        // The innermost frame that can read one of `tokens`. The frames above it end first.
        let reader = frames
            .iter()
            .rposition(|frame| !cx.suffixes.first(frame.rest).tokens.is_disjoint(tokens));
        let rules = |frames: &'a [Frame]| frames.iter().filter_map(|frame| rule_of(frame.rule));
        let (open, ended) = frames.split_at(reader.map_or(0, |index| index + 1));
        Self {
            config,
            rule_of,
            open: rules(open).collect(),
            ended: rules(ended).chain(earlier.iter().copied()).collect(),
        }
    }

    /// The rule in which this configuration stops while `reader` reads on. There are two cases:
    ///
    /// - Both were derived from the same item and diverged at a nonterminal of the rule, where this
    ///   configuration chose an empty production and `reader` did not.
    /// - This configuration has ended the rule, and `reader` is inside the rule more times than
    ///   this configuration still is.
    pub(super) fn stops_where_reads(&self, cx: &Context<'_>, reader: &Self) -> Option<RuleId> {
        if self.config.source == reader.config.source
            && let Some((&stop, &read)) =
                self.config.choices.iter().zip(&reader.config.choices).find(|(a, b)| a != b)
            && let Some(rule) = (self.rule_of)(stop.0).filter(|_| stop.0 == read.0)
        {
            let is_empty =
                |id| cx.bnf.production(id).symbols.iter().all(|symbol| symbol.is_action());
            if is_empty(stop) && !is_empty(read) {
                return Some(rule);
            }
        }
        let count =
            |rules: &[RuleId], rule: RuleId| rules.iter().filter(|&&other| other == rule).count();
        self.ended.iter().copied().find(|&rule| count(&reader.open, rule) > count(&self.open, rule))
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixture::{start, token, with_context};
    use super::*;

    fn losers(contest: Option<Contest>) -> Option<(Vec<usize>, Vec<Preference>)> {
        let Contest { groups: [_, losers], reasons } = contest?;
        Some((losers.iter().map(|config| config.choices[0].1).collect(), reasons))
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
