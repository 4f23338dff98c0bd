//! `ll1-gen test --profile`. Takes the valid inputs, and prints a table of the most expensive
//! choices that the parser makes at run time, as it does under `lookahead = "any"`.
//!
//! Such a choice first runs a lookahead DFA over the next tokens (the column "scanned"). If more
//! than one alternative remains ("left open"), an Earley chart follows all derivations through
//! further tokens ("followed").

use std::cmp::Reverse;
use std::collections::BTreeMap;

use ll1_runtime::Options;
use ll1_runtime::tooling::Cost;

use crate::base::words;
use crate::explain::document::{Document, Table};
use crate::interpreter::Interpreter;

/// One token in the Earley chart costs about as much as this many tokens in a lookahead DFA.
const CHART_WEIGHT: usize = 30;
/// How many choices are listed.
const MAX_ROWS: usize = 20;
/// How many characters of a choice's alternatives are shown.
const WIDTH: usize = 70;

#[derive(Default)]
pub(super) struct Profile {
    /// The number of tokens in all inputs, without trivia.
    tokens: usize,
    /// The total cost of each choice, by the name of its rule and the text of its alternatives.
    costs: BTreeMap<(String, String), Cost>,
}

impl Profile {
    /// Parses a valid input, and adds the costs of its choices to the totals.
    pub(super) fn add(&mut self, interpreter: &Interpreter, text: &str, limits: &Options) {
        let (tokens, costs) = interpreter.lend(|parser| {
            (
                parser.lexemes(text).filter(|lexeme| !lexeme.is_trivia()).count(),
                parser.costs(text, limits),
            )
        });
        self.tokens += tokens;
        for (between, cost) in costs
            .iter()
            .filter_map(|(&address, cost)| Some((interpreter.choice_at(address)?, cost)))
        {
            let sum = self
                .costs
                .entry((interpreter.grammar().name(between.rule).into(), between.arms.join(" | ")))
                .or_default();
            (sum.predictions, sum.dfa_tokens) =
                (sum.predictions + cost.predictions, sum.dfa_tokens + cost.dfa_tokens);
            (sum.charts, sum.chart_tokens) =
                (sum.charts + cost.charts, sum.chart_tokens + cost.chart_tokens);
        }
    }

    /// The table of the most expensive choices, and a line of totals.
    pub(super) fn report(&self) -> String {
        let (mut document, mut rows) = (Document::default(), Vec::from_iter(&self.costs));
        rows.sort_by_key(|(_, cost)| {
            Reverse(cost.predictions + cost.dfa_tokens + CHART_WEIGHT * cost.chart_tokens)
        });
        let mut table = Table::new(["tries", "scanned", "left open", "followed", "choice"]);
        for ((rule, ways), cost) in rows.iter().take(MAX_ROWS) {
            let choice: String =
                ways.chars().take(WIDTH).chain(ways.chars().nth(WIDTH).map(|_| '…')).collect();
            let counts = [cost.predictions, cost.dfa_tokens, cost.charts, cost.chart_tokens]
                .map(|count| count.to_string());
            table.row(counts.into_iter().chain([words::printable(&format!("{rule}: {choice}"))]));
        }
        if !rows.is_empty() {
            document.table(table);
        }
        let sum = |count: fn(&Cost) -> usize| self.costs.values().map(count).sum::<usize>();
        document.text(format!(
            "{} tokens, {} choices at run time, {} tokens scanned, and all readings followed through {}",
            self.tokens, sum(|cost| cost.predictions), sum(|cost| cost.dfa_tokens), sum(|cost| cost.chart_tokens)
        ));
        document.to_text(false)
    }
}
