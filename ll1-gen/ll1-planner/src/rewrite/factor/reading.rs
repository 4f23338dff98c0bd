//! Readings: the items of a state, each with the choices made for it while the state is decided.

use super::context::Context;
use super::item::{Frame, Item};
use super::suffixes::Suffix;
use crate::base::{Arrange, HashMap, TokenSet, partition};
use crate::bnf::{NonterminalId, ProductionId};

/// An item, and how it came from an item of the state being decided.
#[derive(Clone, Debug)]
pub(super) struct Reading {
    pub(super) item: Item,
    /// The index of that item.
    pub(super) source: usize,
    pub(super) choices: Vec<ProductionId>,
}

impl Reading {
    /// A reading for each item.
    pub(super) fn of_items(items: &[Item]) -> Vec<Self> {
        let reading = |(source, item): (usize, &Item)| Self {
            item: item.clone(),
            source,
            choices: Vec::new(),
        };
        items.iter().enumerate().map(reading).collect()
    }

    /// A reading for each production of a rule that is called.
    pub(super) fn of_rule(cx: &Context<'_>, rule: NonterminalId) -> Vec<Self> {
        let reading = |index: usize| {
            let mut item = Item::new(Frame::new(cx, (rule, index)));
            item.normalise(cx);
            Self { item, source: 0, choices: vec![(rule, index)] }
        };
        (0..cx.bnf.nonterminals[rule].productions.len()).map(reading).collect()
    }

    /// A reading for each production of `id`, which this one reads next.
    pub(super) fn substitute(mut self, cx: &Context<'_>, id: NonterminalId) -> Vec<Self> {
        self.item.skip(cx);
        let (nonterminal, rest) = (&cx.bnf.nonterminals[id], self.item.top().rest);
        let is_part = nonterminal.role.is_inline();
        if !is_part && rest == Suffix::EMPTY && self.item.frames.len() > 1 {
            self.item.frames.pop();
        }
        let choose = |index: usize| {
            let mut reading = self.clone();
            reading.choices.push((id, index));
            if is_part {
                reading.item.top_mut().rest =
                    cx.suffixes.prepend(&nonterminal.productions[index].symbols, rest);
            } else {
                reading.item.frames.push(Frame::new(cx, (id, index)));
            }
            reading.item.normalise(cx);
            reading
        };
        (0..nonterminal.productions.len()).map(choose).collect()
    }
}

/// The distinct items of some readings, in order.
pub(super) fn items(readings: &[Reading]) -> Vec<Item> {
    let mut items: Vec<Item> = readings.iter().map(|reading| reading.item.clone()).collect();
    items.arrange();
    items.dedup();
    items
}

/// Whether there is nothing to choose between.
pub(super) fn are_one(readings: &[Reading]) -> bool {
    readings.iter().all(|reading| reading.item == readings[0].item)
}

/// Splits `tokens` by which readings can go on with them.
pub(super) fn by_token(
    cx: &Context<'_>,
    readings: &[Reading],
    tokens: &TokenSet,
) -> Vec<(TokenSet, Vec<Reading>)> {
    let selects: Vec<TokenSet> = readings.iter().map(|reading| reading.item.select(cx)).collect();
    let pick =
        |indices: Vec<usize>| indices.into_iter().map(|index| readings[index].clone()).collect();
    partition(tokens, &selects)
        .into_iter()
        .map(|(tokens, indices)| (tokens, pick(indices)))
        .collect()
}

/// Groups readings by what they do next.
pub(super) fn by_head(cx: &Context<'_>, readings: &[Reading]) -> Vec<Vec<Reading>> {
    let (mut groups, mut indices) = (Vec::<Vec<Reading>>::new(), HashMap::default());
    for reading in readings {
        let index = *indices.entry(reading.item.head(cx)).or_insert_with(|| {
            groups.push(Vec::new());
            groups.len() - 1
        });
        groups[index].push(reading.clone());
    }
    groups
}
