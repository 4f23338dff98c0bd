//! `ll1-gen table`: the predictive table, and the verdict on the grammar.

mod further;
mod verdict;

use serde::Serialize;

pub use verdict::Verdict;

use super::cfg::Cfg;
use super::document::{Cell, Document, Table};
use super::{Form, Workbench};
use crate::analysis::sets::Sets;
use crate::base::{TokenSet, partition};
use crate::bnf::NonterminalId;
use crate::compile::Error;
use crate::explain::json;
use crate::grammar::{END, Grammar, TokenId};

/// A wider table is listed row by row.
const MAX_WIDTH: usize = 130;

/// A rule and its cells: some tokens, and the productions that they select.
type Row = (NonterminalId, Vec<(TokenSet, Vec<usize>)>);

/// The predictive table. A soft keyword has a cell wherever it can stand as a name, too.
pub struct Predictive<'a> {
    grammar: &'a Grammar,
    cfg: Cfg,
    /// A row for each rule that is in use.
    rows: Vec<Row>,
}

impl<'a> Predictive<'a> {
    /// The table of a form of the grammar.
    pub fn new(bench: &'a Workbench, form: Form) -> Result<Self, Error> {
        let (grammar, cfg) = (bench.grammar(), bench.cfg(form)?);
        let (sets, reachable) = (Sets::new(&cfg.bnf), cfg.bnf.reachable());
        let all = grammar.set((0..grammar.tokens.len()).map(TokenId));
        let row = |&id: &NonterminalId| {
            let selects: Vec<TokenSet> =
                cfg.production_ids(id).map(|own| sets.select(&cfg.bnf, own)).collect();
            (id, partition(&all, &selects))
        };
        let rows = cfg.shown.iter().filter(|&&id| reachable[id]).map(row).collect();
        Ok(Self { grammar, cfg, rows })
    }

    /// Whether any cell has several productions.
    pub(super) fn has_conflicts(&self) -> bool {
        self.conflicts().next().is_some()
    }

    /// The cells with several productions.
    fn conflicts(&self) -> impl Iterator<Item = (NonterminalId, &TokenSet, &[usize])> {
        let cells = self
            .rows
            .iter()
            .flat_map(|(id, cells)| cells.iter().map(|(tokens, all)| (*id, tokens, &all[..])));
        cells.filter(|(_, _, productions)| productions.len() > 1)
    }

    fn bodies(&self, id: NonterminalId, productions: &[usize]) -> Vec<String> {
        productions.iter().map(|&index| self.cfg.body((id, index))).collect()
    }

    fn cell(&self, id: NonterminalId, productions: &[usize]) -> Cell {
        let (text, is_conflict) = (self.bodies(id, productions).join(" | "), productions.len() > 1);
        Cell::marked(if is_conflict { format!("! {text}") } else { text }, is_conflict)
    }

    /// A row for each rule and a column for each token, unless that is too wide.
    fn matrix(&self) -> Option<Table> {
        let mut used = self.grammar.set([]);
        self.rows.iter().flat_map(|(_, cells)| cells).for_each(|(tokens, _)| used |= tokens);
        let mut columns: Vec<usize> = used.ones().take(MAX_WIDTH / 3).collect();
        columns.sort_by_key(|&token| token == END.0);
        let head = columns.iter().map(|&token| self.grammar.tokens[token].spelling());
        let mut table = Table::new([String::new()].into_iter().chain(head));
        for (id, cells) in &self.rows {
            let cell = |&token: &usize| {
                let found = cells.iter().find(|(tokens, _)| tokens.contains(token));
                found.map_or_else(Cell::default, |(_, productions)| self.cell(*id, productions))
            };
            table.row([self.cfg.name(*id).into()].into_iter().chain(columns.iter().map(cell)));
        }
        (table.width() <= MAX_WIDTH).then_some(table)
    }

    fn list(&self) -> Table {
        let mut table = Table::new(["rule", "next token", "production"]);
        for (id, cells) in &self.rows {
            for (index, (tokens, productions)) in cells.iter().enumerate() {
                let name = if index == 0 { self.cfg.name(*id) } else { "" };
                table.row([
                    name.into(),
                    self.grammar.spell(tokens).join(" ").into(),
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
        if self.has_conflicts() {
            document.text(match self.grammar.any {
                Some(_) => "`!` marks a cell in which one token does not pick one production.",
                None => {
                    "`!` marks a conflict: a cell in which one token does not pick one production."
                }
            });
        }
        document
    }

    /// The table and the verdict for a script.
    pub fn json(&self, verdict: &Verdict) -> impl Serialize {
        let row = |(id, cells): &Row| {
            let cells = cells.iter().flat_map(|(tokens, productions)| {
                self.grammar
                    .spell(tokens)
                    .into_iter()
                    .map(|token| (token, self.bodies(*id, productions)))
            });
            (self.cfg.name(*id), cells.collect())
        };
        let conflict = |(id, tokens, productions)| {
            let (tokens, bodies) = (self.grammar.spell(tokens), self.bodies(id, productions));
            json::Conflict { rule: self.cfg.name(id).into(), tokens, productions: bodies }
        };
        json::Table {
            table: self.rows.iter().map(row).collect(),
            conflicts: self.conflicts().map(conflict).collect(),
            verdict: verdict.json(),
        }
    }
}
