//! Helps to find where a fallback token could come for ever. Productions go in, and the same
//! productions come out with some fallback tokens counted as empty.
//!
//! ```text
//! a = END a | 'x'      a = H a | 'x'
//!                      H = ε
//! ```
//!
//! The checks for loops and recursion that read nothing then apply as they are.

use crate::base::diagnostic::Span;
use crate::bnf::{Bnf, Production, Role, Symbol};
use crate::grammar::{RuleId, TokenId};

/// `bnf` with a helper that matches nothing in place of each of `tokens`.
pub(super) fn counted_as_empty(bnf: &Bnf, tokens: &[TokenId]) -> Bnf {
    let mut copy = bnf.clone();
    let empty = copy.add(RuleId(0), Role::Part);
    copy.nonterminals[empty].productions.push(Production::exit(Span::default()));
    let productions = copy.nonterminals.iter_mut().flat_map(|owner| &mut owner.productions);
    for symbol in productions.flat_map(|production| &mut production.symbols) {
        if matches!(*symbol, Symbol::Terminal(id) if tokens.contains(&bnf.terminals[id].token)) {
            *symbol = Symbol::Nonterminal(empty);
        }
    }
    copy
}
