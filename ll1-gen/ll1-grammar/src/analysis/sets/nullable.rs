//! Nullability: which nonterminals can match the empty input.
//!
//! [`nullable`] takes the productions and gives a flag for each nonterminal. The other functions
//! apply those flags to symbols.

use crate::bnf::{Bnf, Symbol};

/// Whether `symbol` can match the empty input. Actions and predicates count as nullable.
pub(super) fn is_nullable(symbol: Symbol, nullable: &[bool]) -> bool {
    symbol.is_action() || symbol.nonterminal().is_some_and(|id| nullable[id.0])
}

/// The prefix of `symbols` that can supply the first token: up to and including the first symbol
/// that is not nullable.
pub fn leading<'a>(symbols: &'a [Symbol], nullable: &[bool]) -> &'a [Symbol] {
    let first_required = symbols.iter().position(|&symbol| !is_nullable(symbol, nullable));
    first_required.map_or(symbols, |index| &symbols[..=index])
}

/// For each nonterminal, whether it can match the empty input.
pub(super) fn nullable(bnf: &Bnf) -> Vec<bool> {
    let mut nullable = vec![false; bnf.nonterminals.len()];
    // For each production, how many of its symbols are not yet known to be nullable.
    let (mut unknown, mut uses, mut work) =
        (Vec::new(), vec![Vec::new(); nullable.len()], Vec::new());
    for ((id, _), production) in bnf.productions() {
        production.nonterminals().for_each(|inner| uses[inner].push((id, unknown.len())));
        unknown.push(production.symbols.iter().filter(|symbol| !symbol.is_action()).count());
        work.extend((unknown.last() == Some(&0)).then_some(id));
    }
    while let Some(id) = work.pop() {
        if !std::mem::replace(&mut nullable[id], true) {
            for &(user, production) in &uses[id] {
                unknown[production] -= 1;
                work.extend((unknown[production] == 0).then_some(user));
            }
        }
    }
    nullable
}
