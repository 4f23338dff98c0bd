//! A memoised top-down recogniser: a grammar and a short list of tokens go in, and the answer is
//! whether the grammar derives those tokens.
//!
//! The recogniser tries every production, and tests predicates. The grammar must have no left
//! recursion.

use crate::base::{HashMap, SortedSet};
use crate::bnf::{Bnf, NonterminalId, Symbol};
use crate::grammar::{END, TokenId};

/// For a nonterminal and a start position, the positions at which a match can end.
type Memo = HashMap<(NonterminalId, usize), SortedSet<usize>>;

/// Whether `start` derives `input`.
pub fn derives(bnf: &Bnf, start: NonterminalId, input: &[TokenId]) -> bool {
    ends(bnf, Symbol::Nonterminal(start), 0, input, &mut Memo::default()).contains(&input.len())
}

/// The positions in `input` at which a match of `symbol` that starts at `at` can end.
fn ends(
    bnf: &Bnf,
    symbol: Symbol,
    at: usize,
    input: &[TokenId],
    memo: &mut Memo,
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
    if !memo.contains_key(&(id, at)) {
        let mut all = SortedSet::new();
        for production in &bnf.nonterminals[id].productions {
            all.extend(production.symbols.iter().fold(SortedSet::from([at]), |starts, &symbol| {
                starts.into_iter().flat_map(|start| ends(bnf, symbol, start, input, memo)).collect()
            }));
        }
        memo.insert((id, at), all);
    }
    memo[&(id, at)].clone()
}
