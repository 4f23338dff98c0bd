//! Computes the rows of the predictive (LL(1)) table.
//!
//! A [`Cfg`] goes in. For each rule that a start rule leads to, the tokens are grouped by the
//! productions whose SELECT sets contain them. A group with several productions is a conflict.

use crate::analysis::sets::Sets;
use crate::base::{TokenSet, partition};
use crate::bnf::NonterminalId;
use crate::compile::Error;
use crate::explain::cfg::Cfg;
use crate::explain::{Form, Workbench};
use crate::grammar::{Grammar, TokenId};

/// A rule and its cells. A cell is a set of tokens, with the indices of the productions that those
/// tokens select.
pub(super) type Row = (NonterminalId, Vec<(TokenSet, Vec<usize>)>);

/// A row for each rule that a start rule leads to.
pub(super) fn all(grammar: &Grammar, cfg: &Cfg) -> Vec<Row> {
    let (sets, reachable) = (Sets::new(&cfg.bnf), cfg.bnf.reachable());
    let tokens = grammar.set((0..grammar.tokens.len()).map(TokenId));
    let row = |&id: &NonterminalId| {
        let selects: Vec<TokenSet> =
            cfg.production_ids(id).map(|production| sets.select(&cfg.bnf, production)).collect();
        (id, partition(&tokens, &selects))
    };
    cfg.shown.iter().filter(|&&id| reachable[id]).map(row).collect()
}

/// The cells with several productions.
pub(super) fn conflicts(
    rows: &[Row],
) -> impl Iterator<Item = (NonterminalId, &TokenSet, &[usize])> {
    let cells = rows
        .iter()
        .flat_map(|(id, cells)| cells.iter().map(|(tokens, all)| (*id, tokens, &all[..])));
    cells.filter(|(_, _, productions)| productions.len() > 1)
}

/// Whether the table of the grammar as written has no conflict.
pub fn is_ll1_as_written(bench: &Workbench) -> Result<bool, Error> {
    Ok(conflicts(&all(bench.grammar(), &bench.cfg(Form::Written)?)).next().is_none())
}
