//! What each choice at run time costs on the inputs.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use ll1_runtime::Options;
use ll1_runtime::tooling::Cost;

use crate::base::words;
use crate::explain::document::{Document, Table};
use crate::interpreter::Interpreter;

/// Following all readings through a token costs about as much as scanning this many.
const CHART_WEIGHT: usize = 30;
/// How many choices are listed, and how many characters of what each is between.
const MAX_ROWS: usize = 20;
const WIDTH: usize = 70;

#[derive(Default)]
pub(super) struct Profile {
    tokens: usize,
    /// By rule and ways.
    costs: BTreeMap<(String, String), Cost>,
}

impl Profile {
    /// Adds a valid input.
    pub(super) fn add(&mut self, parser: &Interpreter, text: &str, limits: &Options) {
        let (tokens, costs) = parser.lend(|own| {
            (own.lexemes(text).filter(|own| !own.is_trivia()).count(), own.costs(text, limits))
        });
        self.tokens += tokens;
        for (between, cost) in
            costs.iter().filter_map(|(&address, cost)| Some((parser.choice_at(address)?, cost)))
        {
            let sum = self
                .costs
                .entry((parser.grammar().name(between.rule).into(), between.ways.join(" | ")))
                .or_default();
            (sum.tries, sum.scanned) = (sum.tries + cost.tries, sum.scanned + cost.scanned);
            (sum.charts, sum.charted) = (sum.charts + cost.charts, sum.charted + cost.charted);
        }
    }

    pub(super) fn report(&self) -> String {
        let (mut document, mut rows) = (Document::default(), Vec::from_iter(&self.costs));
        rows.sort_by_key(|(_, own)| Reverse(own.tries + own.scanned + CHART_WEIGHT * own.charted));
        let mut table = Table::new(["tries", "scanned", "left open", "followed", "choice"]);
        for ((rule, ways), own) in rows.iter().take(MAX_ROWS) {
            let choice: String =
                ways.chars().take(WIDTH).chain(ways.chars().nth(WIDTH).map(|_| '…')).collect();
            let counts =
                [own.tries, own.scanned, own.charts, own.charted].map(|own| own.to_string());
            table.row(counts.into_iter().chain([words::printable(&format!("{rule}: {choice}"))]));
        }
        if !rows.is_empty() {
            document.table(table);
        }
        let sum = |count: fn(&Cost) -> usize| self.costs.values().map(count).sum::<usize>();
        document.text(format!(
            "{} tokens, {} choices at run time, {} tokens scanned, and all readings followed through {}",
            self.tokens, sum(|own| own.tries), sum(|own| own.scanned), sum(|own| own.charted)
        ));
        document.to_text(false)
    }
}
