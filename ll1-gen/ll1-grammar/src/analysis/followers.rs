//! Finds which tokens can follow which. The productions go in, and a set for each token comes out.
//!
//! With `s = '(' NAME* ')'`, the followers of `'('` are `NAME` and `')'`.

use super::sets::Sets;
use crate::base::TokenSet;
use crate::bnf::{Bnf, Symbol};
use crate::grammar::END;

/// Calls `visit` for each symbol of a reachable production, with the tokens that can come after it.
pub fn each_symbol(bnf: &Bnf, sets: &Sets, mut visit: impl FnMut(Symbol, &TokenSet)) {
    let reachable = bnf.reachable();
    for ((owner, _), production) in bnf.productions().filter(|((owner, _), _)| reachable[*owner]) {
        let mut after = sets.follow[owner].clone();
        for &symbol in production.symbols.iter().rev() {
            visit(symbol, &after);
            after = sets.select_before(&[symbol], &after);
        }
    }
}

/// For each token, the tokens that can come straight after it somewhere. The entry of the end of
/// input has the tokens that an input can start with.
pub fn followers(bnf: &Bnf, sets: &Sets) -> Vec<TokenSet> {
    let mut by_terminal = vec![bnf.no_tokens(); bnf.terminals.len()];
    each_symbol(bnf, sets, |symbol, after| {
        if let Symbol::Terminal(terminal) = symbol {
            by_terminal[terminal.0] |= after;
        }
    });
    let mut followers = vec![bnf.no_tokens(); bnf.no_tokens().len()];
    for (terminal, after) in bnf.terminals.iter().zip(&by_terminal) {
        terminal.accepts.ones().for_each(|token| followers[token] |= after);
    }
    for &start in &bnf.starts {
        followers[END] |= sets.select_before(&[Symbol::Nonterminal(start)], bnf.end());
    }
    followers
}
