//! Configurations: the items of a state while that state is being decided.
//!
//! Deciding a state substitutes nonterminals, so one item of the state can turn into many. A
//! [`Configuration`] is one of the resulting items, with a record of where it came from. This file
//! makes configurations, and groups them by next token or by next move.

use std::iter::repeat_n;

use super::context::Context;
use super::item::{Frame, Item};
use super::suffixes::Suffix;
use crate::base::{Arrange, HashMap, TokenSet, partition};
use crate::bnf::{NonterminalId, ProductionId};

/// An item, and how it was derived from an item of the state that is being decided.
#[derive(Clone, Debug)]
pub(super) struct Configuration {
    pub(super) item: Item,
    /// The index, in the state, of the item that this configuration was derived from.
    pub(super) source: usize,
    /// The productions that were substituted since, outermost first.
    pub(super) choices: Vec<ProductionId>,
}

impl Configuration {
    /// A configuration for each of the `items` of a state.
    pub(super) fn of_items(items: &[Item]) -> Vec<Self> {
        let config = |(source, item): (usize, &Item)| Self {
            item: item.clone(),
            source,
            choices: Vec::new(),
        };
        items.iter().enumerate().map(config).collect()
    }

    /// The configurations at the start of the function of `rule`, one for each production.
    pub(super) fn of_rule(cx: &Context<'_>, rule: NonterminalId) -> Vec<Self> {
        let config = |index: usize| {
            let mut item = Item::new(Frame::new(cx, (rule, index)));
            item.normalise(cx);
            Self { item, source: 0, choices: vec![(rule, index)] }
        };
        (0..cx.bnf.nonterminals[rule].productions.len()).map(config).collect()
    }

    /// Replaces `id`, the next symbol of this configuration, by each of its productions in turn.
    /// The symbols of a helper join the current frame, and a rule gets a new frame.
    pub(super) fn substitute(mut self, cx: &Context<'_>, id: NonterminalId) -> Vec<Self> {
        debug_assert_eq!(self.item.leading(cx), Some(id));
        self.item.skip(cx);
        let (nonterminal, rest) = (&cx.bnf.nonterminals[id], self.item.top().rest);
        let is_inline = nonterminal.role.is_inline();
        // In a tail call the new frame replaces the finished one, so that tail recursion leads back
        // to a known state. The bottom frame stays, since it names the function.
        if !is_inline && rest == Suffix::EMPTY && self.item.frames.len() > 1 {
            self.item.frames.pop();
        }
        let choose = |index: usize| {
            let mut config = self.clone();
            config.choices.push((id, index));
            if is_inline {
                config.item.top_mut().rest =
                    cx.suffixes.prepend(&nonterminal.productions[index].symbols, rest);
            } else {
                config.item.frames.push(Frame::new(cx, (id, index)));
            }
            config.item.normalise(cx);
            config
        };
        (0..nonterminal.productions.len()).map(choose).collect()
    }
}

/// The items of `configs`, sorted and without duplicates. They identify a state.
pub(super) fn items(configs: &[Configuration]) -> Vec<Item> {
    let mut items: Vec<&Item> = configs.iter().map(|config| &config.item).collect();
    items.arrange();
    items.dedup();
    items.into_iter().cloned().collect()
}

/// Whether all configurations have the same item, so that there is nothing to choose between.
pub(super) fn have_same_item(configs: &[Configuration]) -> bool {
    configs.iter().all(|config| config.item == configs[0].item)
}

/// Partitions `tokens` by which configurations can go on with them. Tokens that fit no
/// configuration are left out.
pub(super) fn by_token(
    cx: &Context<'_>,
    configs: Vec<Configuration>,
    tokens: &TokenSet,
) -> Vec<(TokenSet, Vec<Configuration>)> {
    let selects: Vec<TokenSet> = configs.iter().map(|config| config.item.select(cx)).collect();
    let parts = partition(tokens, &selects);
    // Copying takes most of the time, so the last part that has a configuration gets the original.
    let mut counts = vec![0; configs.len()];
    parts.iter().flat_map(|(_, indices)| indices).for_each(|&index| counts[index] += 1);
    let mut copies: Vec<_> =
        configs.into_iter().zip(counts).map(|(config, count)| repeat_n(config, count)).collect();
    let mut pick = |indices: Vec<usize>| {
        indices.into_iter().filter_map(|index| copies[index].next()).collect()
    };
    parts.into_iter().map(|(tokens, indices)| (tokens, pick(indices))).collect()
}

/// Groups configurations by their next move, in order of first appearance.
pub(super) fn by_head(cx: &Context<'_>, configs: &[Configuration]) -> Vec<Vec<Configuration>> {
    let (mut groups, mut indices) = (Vec::<Vec<Configuration>>::new(), HashMap::default());
    for config in configs {
        let index = *indices.entry(config.item.head(cx)).or_insert_with(|| {
            groups.push(Vec::new());
            groups.len() - 1
        });
        groups[index].push(config.clone());
    }
    groups
}
