//! Interns the sequences of symbols that items still have to read. A sequence goes in, and a
//! [`Suffix`] comes out: an id under which its FIRST set and other facts are cached.
//!
//! Equal sequences have equal ids, whichever production they came from. That lets factoring see
//! that it has reached a known state, so that loops close and branches join again.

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

/// A sequence, stored as a cell of a linked list.
struct Cell {
    /// The first symbol and the rest, or `None` for the empty sequence.
    split: Option<(Symbol, Suffix)>,
    first: Rc<First>,
    /// The tokens that every guard in the sequence allows, or `None` if it has no guard. If the
    /// sequence matches nothing, the next token must be one of these.
    guard: Option<Rc<TokenSet>>,
    has_helpers: bool,
}

/// The interner. Adding a sequence changes no earlier answer, so all methods take `&self`.
pub(super) struct Suffixes<'a> {
    bnf: &'a Bnf,
    sets: &'a Sets,
    /// For each nonterminal, the tokens before which it can match nothing. The list may be empty.
    empty_before: &'a [TokenSet],
    cells: RefCell<Vec<Cell>>,
    ids: RefCell<HashMap<(Symbol, Suffix), Suffix>>,
}

impl<'a> Suffixes<'a> {
    pub(super) fn new(bnf: &'a Bnf, sets: &'a Sets, empty_before: &'a [TokenSet]) -> Self {
        let empty = Cell {
            split: None,
            first: Rc::new(First::empty(bnf)),
            guard: None,
            has_helpers: false,
        };
        Self { bnf, sets, empty_before, cells: RefCell::new(vec![empty]), ids: RefCell::default() }
    }

    /// The sequence of `symbols` followed by `rest`.
    pub(super) fn prepend(&self, symbols: &[Symbol], rest: Suffix) -> Suffix {
        let (mut cells, mut ids) = (self.cells.borrow_mut(), self.ids.borrow_mut());
        symbols.iter().rfold(rest, |rest, &symbol| {
            *ids.entry((symbol, rest)).or_insert_with(|| {
                let mut first = Rc::clone(&cells[rest].first);
                let mut guard = cells[rest].guard.clone();
                let allowed = match symbol {
                    Symbol::Guard(id) => Some(&self.bnf.guards[id]),
                    _ => symbol.nonterminal().and_then(|id| self.empty_before.get(id.0)),
                };
                if let Some(tokens) = allowed {
                    Rc::make_mut(&mut first).tokens &= tokens;
                    guard = Some(Rc::new(
                        guard.map_or_else(|| tokens.clone(), |later| &*later & tokens),
                    ));
                }
                if !symbol.is_action() {
                    self.sets.prepend(&[symbol], Rc::make_mut(&mut first));
                }
                let is_inline = symbol
                    .nonterminal()
                    .is_some_and(|id| self.bnf.nonterminals[id].role.is_inline());
                let has_helpers = is_inline || cells[rest].has_helpers;
                cells.push(Cell { split: Some((symbol, rest)), first, guard, has_helpers });
                Suffix(cells.len() - 1)
            })
        })
    }

    /// The first symbol of `suffix` and the rest, or `None` if `suffix` is empty.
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

    /// The tokens that every guard in the sequence allows, or `None` if it has no guard. If the
    /// sequence matches nothing, the next token must be one of these.
    pub(super) fn guard(&self, suffix: Suffix) -> Option<Rc<TokenSet>> {
        self.cells.borrow()[suffix].guard.clone()
    }

    /// Whether `suffix` has an inline helper in it: a group, an option, a loop or an operand.
    pub(super) fn has_helpers(&self, suffix: Suffix) -> bool {
        self.cells.borrow()[suffix].has_helpers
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
