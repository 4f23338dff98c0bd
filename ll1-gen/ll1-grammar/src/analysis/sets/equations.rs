//! The textbook's rules for FIRST and FOLLOW, as data. A production goes in, and its [`Equation`]s
//! come out.
//!
//! ```text
//! A = x B y      FIRST(A)  ⊇ FIRST(x B y)
//!                FOLLOW(B) ⊇ FIRST(y FOLLOW(A))
//! ```
//!
//! The generator solves the equations with a worklist on bit sets. The workbench prints them, and
//! solves them round by round.

use super::nullable::{is_nullable, leading};
use crate::bnf::{Bnf, NonterminalId, ProductionId, Symbol, TerminalId};
use crate::grammar::END;

/// The two sets that are found by a fixed point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Set {
    /// The tokens that can start a nonterminal.
    First,
    /// The tokens that can come after a nonterminal.
    Follow,
}

impl Set {
    /// The set's name in textbooks.
    pub fn name(self) -> &'static str {
        if self == Self::First { "FIRST" } else { "FOLLOW" }
    }
}

/// One operand of the union on the right of an equation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Term {
    /// The tokens that a terminal takes.
    Terminal(TerminalId),
    /// The FIRST or FOLLOW set of a nonterminal.
    Set(Set, NonterminalId),
}

/// `set(of) ⊇ FIRST(symbols FOLLOW(then))`
#[derive(Clone, Copy, Debug)]
pub struct Equation<'a> {
    /// Which set grows.
    pub set: Set,
    /// The nonterminal whose set grows.
    pub of: NonterminalId,
    /// The symbols whose first tokens are added to the set.
    pub symbols: &'a [Symbol],
    /// The nonterminal whose FOLLOW is added too, if `symbols` is nullable.
    pub then: Option<NonterminalId>,
    /// The production that the equation comes from. `None` for the end of input after a start rule.
    pub reason: Option<ProductionId>,
}

impl<'a> Equation<'a> {
    /// The equations that put the end of input into FOLLOW of each start rule.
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

    /// The equation for FIRST that a production gives.
    pub fn first(bnf: &'a Bnf, id: ProductionId) -> Self {
        let symbols = &bnf.production(id).symbols;
        Self { set: Set::First, of: id.0, symbols, then: None, reason: Some(id) }
    }

    /// The equations for FOLLOW that a production gives, one for each nonterminal in the
    /// production, from left to right. They hold only if a start rule leads to the production.
    pub fn follows(bnf: &'a Bnf, id: ProductionId) -> impl DoubleEndedIterator<Item = Self> {
        let symbols = &bnf.production(id).symbols;
        symbols.iter().enumerate().filter_map(move |(at, symbol)| {
            let (of, symbols) = (symbol.nonterminal()?, &symbols[at + 1..]);
            Some(Self { set: Set::Follow, of, symbols, then: Some(id.0), reason: Some(id) })
        })
    }

    /// The right side of the equation as a union of terms, given which nonterminals are nullable.
    pub fn terms(self, nullable: &[bool]) -> impl Iterator<Item = Term> + use<'a> {
        let symbols = leading(self.symbols, nullable);
        let is_all_nullable = symbols.last().is_none_or(|&last| is_nullable(last, nullable));
        let from_symbols = symbols.iter().filter_map(|&symbol| match symbol {
            Symbol::Terminal(terminal) => Some(Term::Terminal(terminal)),
            Symbol::Nonterminal(id) => Some(Term::Set(Set::First, id)),
            _ => None,
        });
        from_symbols
            .chain(self.then.filter(|_| is_all_nullable).map(|id| Term::Set(Set::Follow, id)))
    }
}
