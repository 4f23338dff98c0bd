//! `ll1-gen table`: the predictive table, and the verdict on the grammar.
//!
//! A [`Workbench`] goes in, and a document or JSON comes out. `rows` computes the table, this file
//! lays it out, and `verdict` says what a parser for the grammar needs.

mod choices;
mod rows;
mod verdict;

use serde::Serialize;

pub(super) use rows::is_ll1_as_written;
pub use verdict::Verdict;

use super::cfg::{Cfg, Conditions, LEGEND};
use super::document::{Cell, Document, Table};
use super::{Form, Workbench};
use crate::base::{TokenSet, partition};
use crate::bnf::NonterminalId;
use crate::compile::Error;
use crate::explain::json;
use crate::grammar::{END, Grammar, TokenId};
use rows::Row;

/// If the matrix would be wider than this many columns, the table is printed as a list.
const MAX_WIDTH: usize = 130;

/// The predictive table. Wherever a soft keyword can stand as a name, the keyword also selects the
/// productions that the name selects.
pub struct Predictive<'a> {
    grammar: &'a Grammar,
    cfg: Cfg,
    /// A row for each rule that a start rule leads to.
    rows: Vec<Row>,
}

impl<'a> Predictive<'a> {
    /// The table of a form of the grammar.
    pub fn new(bench: &'a Workbench, form: Form) -> Result<Self, Error> {
        let (grammar, cfg) = (bench.grammar(), bench.cfg(form)?);
        Ok(Self { grammar, rows: rows::all(grammar, &cfg), cfg })
    }

    fn conditions(&self) -> Conditions<'_> {
        Conditions { grammar: self.grammar, bnf: &self.cfg.bnf }
    }

    /// The columns of a token: its `used` kinds, grouped by what they select in all rows.
    fn columns_of(&self, token: usize, used: &TokenSet) -> Vec<TokenSet> {
        let kinds = &self.grammar.with_twins(&self.grammar.set([TokenId(token)])) & used;
        let cells = self.rows.iter().flat_map(|(_, cells)| cells);
        let cells = cells.map(|(tokens, _)| tokens & &kinds).collect::<Vec<_>>();
        partition(&kinds, &cells).into_iter().map(|(kinds, _)| kinds).collect()
    }

    fn bodies(&self, id: NonterminalId, productions: &[usize]) -> Vec<String> {
        productions.iter().map(|&index| self.cfg.body((id, index))).collect()
    }

    fn cell(&self, id: NonterminalId, productions: &[usize]) -> Cell {
        let (text, is_conflict) = (self.bodies(id, productions).join(" | "), productions.len() > 1);
        Cell::marked(if is_conflict { format!("! {text}") } else { text }, is_conflict)
    }

    /// The table with a row for each rule and a column for each token, unless that is too wide.
    fn matrix(&self) -> Option<Table> {
        let mut used = self.grammar.set([]);
        self.rows.iter().flat_map(|(_, cells)| cells).for_each(|(tokens, _)| used |= tokens);
        // A column takes at least 3 characters, so this many columns are already too wide.
        let mut tokens: Vec<usize> =
            self.conditions().plain(&used).ones().take(MAX_WIDTH / 3).collect();
        tokens.sort_by_key(|&token| token == END.0);
        let columns: Vec<TokenSet> =
            tokens.into_iter().flat_map(|token| self.columns_of(token, &used)).collect();
        let head = columns.iter().flat_map(|kinds| self.conditions().list(kinds));
        let mut table = Table::new([String::new()].into_iter().chain(head));
        for (id, cells) in &self.rows {
            let cell = |kinds: &TokenSet| {
                let found = cells.iter().find(|(tokens, _)| kinds.is_subset(tokens));
                found.map_or_else(Cell::default, |(_, productions)| self.cell(*id, productions))
            };
            table.row([self.cfg.name(*id).into()].into_iter().chain(columns.iter().map(cell)));
        }
        (table.width() <= MAX_WIDTH).then_some(table)
    }

    /// The table with a line for each cell.
    fn list(&self) -> Table {
        let mut table = Table::new(["rule", "next token", "production"]);
        for (id, cells) in &self.rows {
            for (index, (tokens, productions)) in cells.iter().enumerate() {
                let name = if index == 0 { self.cfg.name(*id) } else { "" };
                table.row([
                    name.into(),
                    self.conditions().list(tokens).join(" ").into(),
                    self.cell(*id, productions),
                ]);
            }
        }
        table
    }

    /// The table for a person.
    pub fn document(&self) -> Document {
        let mut document = Document::default();
        document.table(self.matrix().unwrap_or_else(|| self.list()));
        let mut cells = self.rows.iter().flat_map(|(_, cells)| cells);
        if cells.any(|(tokens, _)| self.conditions().are_needed(tokens)) {
            document.text(LEGEND);
        }
        if rows::conflicts(&self.rows).next().is_some() {
            document.text(match self.grammar.any {
                Some(_) => "`!` marks a cell in which one token does not pick one production.",
                None => {
                    "`!` marks a conflict: a cell in which one token does not pick one production."
                }
            });
        }
        document
    }

    /// The table and the verdict as JSON.
    pub fn json(&self, verdict: &Verdict) -> impl Serialize {
        let row = |(id, cells): &Row| {
            let cells = cells.iter().flat_map(|(tokens, productions)| {
                self.conditions()
                    .list(tokens)
                    .into_iter()
                    .map(|token| (token, self.bodies(*id, productions)))
            });
            (self.cfg.name(*id), cells.collect())
        };
        let conflict = |(id, tokens, productions)| {
            let (tokens, bodies) = (self.conditions().list(tokens), self.bodies(id, productions));
            json::Conflict { rule: self.cfg.name(id).into(), tokens, productions: bodies }
        };
        json::Table {
            table: self.rows.iter().map(row).collect(),
            conflicts: rows::conflicts(&self.rows).map(conflict).collect(),
            verdict: verdict.json(),
        }
    }
}
