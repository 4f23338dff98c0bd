//! Whether a grammar without left recursion derives a short input, guards included.

use crate::base::{HashMap, SortedSet};
use crate::bnf::{Bnf, NonterminalId, Symbol};
use crate::grammar::{END, TokenId};

/// Where each nonterminal can end, by where it starts.
type Chart = HashMap<(NonterminalId, usize), SortedSet<usize>>;

/// Whether `start` derives `input`.
pub fn derives(bnf: &Bnf, start: NonterminalId, input: &[TokenId]) -> bool {
    ends(bnf, Symbol::Nonterminal(start), 0, input, &mut Chart::default()).contains(&input.len())
}

fn ends(
    bnf: &Bnf,
    symbol: Symbol,
    at: usize,
    input: &[TokenId],
    chart: &mut Chart,
) -> SortedSet<usize> {
    let next = input.get(at).unwrap_or(&END).0;
    let id = match symbol {
        Symbol::Terminal(id) => {
            return SortedSet::from_iter(
                bnf.terminals[id].accepts.contains(next).then_some(at + 1),
            );
        }
        Symbol::Guard(id) => {
            return SortedSet::from_iter(bnf.guards[id].contains(next).then_some(at));
        }
        Symbol::Nonterminal(id) => id,
        _ => return [at].into(),
    };
    if !chart.contains_key(&(id, at)) {
        let mut all = SortedSet::new();
        for production in &bnf.nonterminals[id].productions {
            all.extend(production.symbols.iter().fold(SortedSet::from([at]), |starts, &symbol| {
                starts
                    .into_iter()
                    .flat_map(|start| ends(bnf, symbol, start, input, chart))
                    .collect()
            }));
        }
        chart.insert((id, at), all);
    }
    chart[&(id, at)].clone()
}
