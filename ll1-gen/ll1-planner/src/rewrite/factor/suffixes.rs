//! Sequences of symbols that are still to be read, stored once each.
//!
//! Equal suffixes have equal ids, which is what lets loops close and branches join.

use std::cell::RefCell;
use std::rc::Rc;

use crate::analysis::sets::{First, Sets};
use crate::base::{HashMap, TokenSet, index};
use crate::bnf::{Bnf, Symbol};

index!(
    /// A sequence in [`Suffixes`].
    Suffix
);

impl Suffix {
    /// The sequence with no symbols.
    pub(super) const EMPTY: Self = Self(0);
}

struct Cell {
    split: Option<(Symbol, Suffix)>,
    first: Rc<First>,
    /// If it can be empty only before some tokens, those.
    guard: Option<Rc<TokenSet>>,
    has_parts: bool,
}

/// An interner. Adding to it changes no answer, so it needs no `&mut`.
pub(super) struct Suffixes<'a> {
    bnf: &'a Bnf,
    sets: &'a Sets,
    cells: RefCell<Vec<Cell>>,
    ids: RefCell<HashMap<(Symbol, Suffix), Suffix>>,
}

impl<'a> Suffixes<'a> {
    pub(super) fn new(bnf: &'a Bnf, sets: &'a Sets) -> Self {
        let empty =
            Cell { split: None, first: Rc::new(First::empty(bnf)), guard: None, has_parts: false };
        Self { bnf, sets, cells: RefCell::new(vec![empty]), ids: RefCell::default() }
    }

    /// `symbols` and then `rest`.
    pub(super) fn prepend(&self, symbols: &[Symbol], rest: Suffix) -> Suffix {
        let (mut cells, mut ids) = (self.cells.borrow_mut(), self.ids.borrow_mut());
        symbols.iter().rfold(rest, |rest, &symbol| {
            *ids.entry((symbol, rest)).or_insert_with(|| {
                let mut first = Rc::clone(&cells[rest].first);
                let mut guard = cells[rest].guard.clone();
                if let Symbol::Guard(id) = symbol {
                    let tokens = &self.bnf.guards[id];
                    Rc::make_mut(&mut first).tokens &= tokens;
                    guard =
                        Some(Rc::new(guard.map_or_else(|| tokens.clone(), |own| &*own & tokens)));
                } else if !symbol.is_action() {
                    self.sets.prepend(&[symbol], Rc::make_mut(&mut first));
                }
                let is_part = symbol
                    .nonterminal()
                    .is_some_and(|id| self.bnf.nonterminals[id].role.is_inline());
                let has_parts = is_part || cells[rest].has_parts;
                cells.push(Cell { split: Some((symbol, rest)), first, guard, has_parts });
                Suffix(cells.len() - 1)
            })
        })
    }

    /// The first symbol and what comes after it.
    pub(super) fn split(&self, suffix: Suffix) -> Option<(Symbol, Suffix)> {
        self.cells.borrow()[suffix].split
    }

    pub(super) fn symbols(&self, suffix: Suffix) -> impl Iterator<Item = Symbol> {
        std::iter::successors(self.split(suffix), |&(_, rest)| self.split(rest))
            .map(|(symbol, _)| symbol)
    }

    pub(super) fn first(&self, suffix: Suffix) -> Rc<First> {
        Rc::clone(&self.cells.borrow()[suffix].first)
    }

    /// If it can be empty only before some tokens, those.
    pub(super) fn guard(&self, suffix: Suffix) -> Option<Rc<TokenSet>> {
        self.cells.borrow()[suffix].guard.clone()
    }

    /// Whether a group, an option or a loop is in it.
    pub(super) fn has_parts(&self, suffix: Suffix) -> bool {
        self.cells.borrow()[suffix].has_parts
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixture::with_context;
    use super::*;

    #[test]
    fn equal_ends_of_different_productions_are_one_suffix() {
        with_context("s = _t\n_t = 'a' _u 'c' | 'b' _u 'c'\n_u = 'u' | ε", 1, |cx| {
            let [a, b] = [0, 1].map(|index| {
                let symbols = &cx.bnf.nonterminals[1].productions[index].symbols;
                cx.suffixes.split(cx.suffixes.prepend(symbols, Suffix::EMPTY)).unwrap().1
            });
            assert_eq!(a, b);
            assert_eq!(cx.grammar.spell(&cx.suffixes.first(a).tokens), ["'c'", "'u'"]);
            assert!(!cx.suffixes.first(a).is_nullable);
        });
    }
}
