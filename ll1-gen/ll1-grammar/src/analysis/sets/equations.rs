//! The textbook's rules for FIRST and FOLLOW, as data.
//!
//! ```text
//! A = x B y      FIRST(A)  ⊇ FIRST(x B y)
//!                FOLLOW(B) ⊇ FIRST(y FOLLOW(A))
//! ```
//!
//! The generator solves them on bit sets, and the workbench shows them and solves them by rounds.

use super::{is_nullable, leading};
use crate::bnf::{Bnf, NonterminalId, ProductionId, Symbol, TerminalId};
use crate::grammar::END;

/// The two sets that are found by a fixed point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Set {
    /// The tokens that can start a nonterminal.
    First,
    /// The tokens that can come after it.
    Follow,
}

impl Set {
    /// What textbooks call it.
    pub fn name(self) -> &'static str {
        if self == Self::First { "FIRST" } else { "FOLLOW" }
    }
}

/// Something that a set includes whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Term {
    /// The tokens that a terminal takes.
    Terminal(TerminalId),
    /// Another set.
    Set(Set, NonterminalId),
}

/// `set(of) ⊇ FIRST(symbols FOLLOW(then))`
#[derive(Clone, Copy, Debug)]
pub struct Equation<'a> {
    /// Which set grows.
    pub set: Set,
    /// Whose it is.
    pub of: NonterminalId,
    /// What it takes the first tokens of.
    pub symbols: &'a [Symbol],
    /// The nonterminal whose FOLLOW comes after those.
    pub then: Option<NonterminalId>,
    /// The production that says so. The end of input after a start rule has none.
    pub reason: Option<ProductionId>,
}

impl<'a> Equation<'a> {
    /// That the input can end after each start rule.
    pub fn ends(bnf: &'a Bnf) -> impl Iterator<Item = Self> {
        let symbols = &[Symbol::Terminal(TerminalId(END.0))];
        bnf.starts.iter().map(|&of| Self {
            set: Set::Follow,
            of,
            symbols,
            then: None,
            reason: None,
        })
    }

    /// What a production says of FIRST.
    pub fn first(bnf: &'a Bnf, id: ProductionId) -> Self {
        let symbols = &bnf.production(id).symbols;
        Self { set: Set::First, of: id.0, symbols, then: None, reason: Some(id) }
    }

    /// What a production says of FOLLOW, from left to right, if a start rule leads to it.
    pub fn follows(bnf: &'a Bnf, id: ProductionId) -> impl DoubleEndedIterator<Item = Self> {
        let symbols = &bnf.production(id).symbols;
        symbols.iter().enumerate().filter_map(move |(at, symbol)| {
            let (of, symbols) = (symbol.nonterminal()?, &symbols[at + 1..]);
            Some(Self { set: Set::Follow, of, symbols, then: Some(id.0), reason: Some(id) })
        })
    }

    /// What the set includes because of it, given which nonterminals are nullable.
    pub fn terms(self, nullable: &[bool]) -> impl Iterator<Item = Term> + use<'a> {
        let symbols = leading(self.symbols, nullable);
        let is_open = symbols.last().is_none_or(|&last| is_nullable(last, nullable));
        let own = symbols.iter().filter_map(|&symbol| match symbol {
            Symbol::Terminal(terminal) => Some(Term::Terminal(terminal)),
            Symbol::Nonterminal(id) => Some(Term::Set(Set::First, id)),
            _ => None,
        });
        own.chain(self.then.filter(|_| is_open).map(|id| Term::Set(Set::Follow, id)))
    }
}
