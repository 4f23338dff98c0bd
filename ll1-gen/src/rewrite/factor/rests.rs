//! Sequences of symbols that are still to be read, stored once each.
//!
//! Equal rests have equal ids, which is what lets loops close and branches join.

use std::collections::HashMap;
use std::rc::Rc;

use crate::analysis::sets::Sets;
use crate::base::{TokenSet, index};
use crate::bnf::{Bnf, Symbol};

index!(
    /// A sequence in [`Rests`].
    Rest
);

/// The sequence with no symbols.
pub(super) const EMPTY: Rest = Rest(0);

struct Cell {
    split: Option<(Symbol, Rest)>,
    first: Rc<TokenSet>,
    nullable: bool,
    has_parts: bool,
}

pub(super) struct Rests<'a> {
    bnf: &'a Bnf,
    sets: &'a Sets,
    cells: Vec<Cell>,
    ids: HashMap<(Symbol, Rest), Rest>,
}

impl<'a> Rests<'a> {
    pub(super) fn new(bnf: &'a Bnf, sets: &'a Sets) -> Self {
        let empty =
            Cell { split: None, first: Rc::new(bnf.no_tokens()), nullable: true, has_parts: false };
        Self { bnf, sets, cells: vec![empty], ids: HashMap::new() }
    }

    /// `symbols` and then `rest`.
    pub(super) fn prepend(&mut self, symbols: &[Symbol], rest: Rest) -> Rest {
        symbols.iter().rfold(rest, |rest, &symbol| {
            *self.ids.entry((symbol, rest)).or_insert_with(|| {
                let Cell { first, nullable, has_parts, .. } = &self.cells[rest];
                let mut own = crate::analysis::sets::First {
                    tokens: (**first).clone(),
                    is_nullable: *nullable,
                };
                self.sets.prepend(&[symbol], &mut own);
                let (first, nullable) = (Rc::new(own.tokens), own.is_nullable);
                let has_parts = *has_parts
                    || symbol
                        .nonterminal()
                        .is_some_and(|id| self.bnf.nonterminals[id].role.is_inline());
                self.cells.push(Cell { split: Some((symbol, rest)), first, nullable, has_parts });
                Rest(self.cells.len() - 1)
            })
        })
    }

    /// The first symbol and what comes after it.
    pub(super) fn split(&self, rest: Rest) -> Option<(Symbol, Rest)> {
        self.cells[rest].split
    }

    pub(super) fn symbols(&self, rest: Rest) -> impl Iterator<Item = Symbol> {
        std::iter::successors(self.split(rest), |&(_, rest)| self.split(rest))
            .map(|(symbol, _)| symbol)
    }

    pub(super) fn first(&self, rest: Rest) -> &TokenSet {
        &self.cells[rest].first
    }

    pub(super) fn is_nullable(&self, rest: Rest) -> bool {
        self.cells[rest].nullable
    }

    /// Whether a group, an option or a loop is in it.
    pub(super) fn has_parts(&self, rest: Rest) -> bool {
        self.cells[rest].has_parts
    }
}
