//! Narrows FIRST and FOLLOW by the guards. Plain sets go in, and come out without the kinds that a
//! guard rules out.
//!
//! ```text
//! value = NAME [!@space '(' ...] | &@space '(' ...
//! ```
//!
//! FIRST of `value` keeps only the `'('` that has a space before it. So the option does not conflict
//! with a `value` that follows.

use crate::analysis::sets::Sets;
use crate::base::TokenSet;
use crate::bnf::{Bnf, Symbol};
use crate::grammar::TokenId;

/// The sets while they grow.
struct Narrow<'a> {
    bnf: &'a Bnf,
    first: Vec<TokenSet>,
    empty_before: Vec<TokenSet>,
}

impl Narrow<'_> {
    /// Changes `next` from the tokens that can come after `symbol` to those that can come at it.
    fn prepend(&self, symbol: Symbol, next: &mut TokenSet) {
        match symbol {
            Symbol::Terminal(id) => next.clone_from(&self.bnf.terminals[id].accepts),
            Symbol::Guard(id) => *next &= &self.bnf.guards[id],
            Symbol::Nonterminal(id) => {
                *next &= &self.empty_before[id];
                *next |= &self.first[id];
            }
            _ => {}
        }
    }

    /// The tokens before which all of `symbols` can match nothing.
    fn empty_before(&self, symbols: &[Symbol]) -> TokenSet {
        let mut tokens = self.bnf.no_tokens();
        tokens.insert_range(..);
        for &symbol in symbols {
            match symbol {
                Symbol::Terminal(_) => tokens.clear(),
                Symbol::Guard(id) => tokens &= &self.bnf.guards[id],
                Symbol::Nonterminal(id) => tokens &= &self.empty_before[id],
                _ => {}
            }
        }
        tokens
    }
}

/// Adds `tokens` to `set`, and says whether any was new.
fn grow(set: &mut TokenSet, tokens: &TokenSet) -> bool {
    let is_new = !tokens.is_subset(set);
    *set |= tokens;
    is_new
}

/// Narrows `sets`, and gives for each nonterminal the tokens before which it can match nothing.
/// A grammar without twins keeps its plain sets, and gets an empty list.
pub(super) fn narrow(bnf: &Bnf, sets: &mut Sets) -> Vec<TokenSet> {
    if (0..bnf.no_tokens().len()).map(TokenId).all(|kind| bnf.plain(kind) == kind) {
        return Vec::new();
    }
    let none = vec![bnf.no_tokens(); bnf.nonterminals.len()];
    let mut narrow = Narrow { bnf, first: none.clone(), empty_before: none.clone() };
    let (mut follow, reachable, mut has_grown) = (none, bnf.reachable(), true);
    bnf.starts.iter().for_each(|&start| follow[start] |= bnf.end());
    while std::mem::take(&mut has_grown) {
        for ((id, _), production) in bnf.productions() {
            let (mut first, mut next) = (bnf.no_tokens(), follow[id].clone());
            for &symbol in production.symbols.iter().rev() {
                if let Some(inner) = symbol.nonterminal().filter(|_| reachable[id]) {
                    has_grown |= grow(&mut follow[inner], &next);
                }
                narrow.prepend(symbol, &mut first);
                narrow.prepend(symbol, &mut next);
            }
            let empty_before = narrow.empty_before(&production.symbols);
            has_grown |= grow(&mut narrow.empty_before[id], &empty_before);
            has_grown |= grow(&mut narrow.first[id], &first);
        }
    }
    (sets.first, sets.follow) = (narrow.first, follow);
    narrow.empty_before
}
