//! The shortest sentence of each nonterminal.

use crate::base::smallest::{Size, Smallest, Ways};
use crate::bnf::{Bnf, NonterminalId, Symbol};
use crate::grammar::TokenId;

/// For each nonterminal that can match some input, its smallest derivation.
#[derive(Debug)]
pub struct Shortest {
    derivations: Smallest<usize>,
    /// What a predicate counts as.
    guard: Size,
}

/// So many tokens are worth adding to keep out of a predicate's way.
const DETOUR: u64 = 8;

impl Shortest {
    /// Those of a grammar.
    pub fn new(bnf: &Bnf) -> Self {
        Self::with_guard(bnf, Size::default())
    }

    /// Short derivations that avoid predicates. Sentences are made without regard to those, so one that
    /// passes through a predicate may be no valid input.
    pub fn shunning_predicates(bnf: &Bnf) -> Self {
        Self::with_guard(bnf, Size { tokens: DETOUR, steps: 0 })
    }

    fn with_guard(bnf: &Bnf, guard: Size) -> Self {
        let mut ways = Ways::new(bnf.nonterminals.len());
        for ((id, index), production) in bnf.productions() {
            let terminals =
                production.symbols.iter().filter(|own| matches!(own, Symbol::Terminal(_)));
            let own = Size { tokens: terminals.count() as u64, steps: 0 };
            let own = production
                .symbols
                .iter()
                .filter(|own| own.is_guard())
                .fold(own, |all, _| all + guard);
            ways.add(id.0, own, production.nonterminals().map(|inner| inner.0), index);
        }
        Self { derivations: ways.solve(), guard }
    }

    /// The size of a nonterminal's smallest derivation, if it has one.
    pub fn of(&self, id: NonterminalId) -> Option<Size> {
        self.derivations[id].map(|(size, _)| size)
    }

    /// The size of a sequence's smallest derivation, if it has one.
    pub fn of_all(&self, symbols: &[Symbol]) -> Option<Size> {
        symbols.iter().try_fold(Size::default(), |size, symbol| match *symbol {
            Symbol::Terminal(_) => Some(size + Size::TOKEN),
            Symbol::Nonterminal(id) => Some(size + self.of(id)?),
            Symbol::Guard(_) => Some(size + self.guard),
            _ => Some(size),
        })
    }

    /// A shortest sentence of `symbols`.
    pub fn sentence(&self, bnf: &Bnf, symbols: &[Symbol]) -> Vec<TokenId> {
        let (mut stack, mut sentence): (Vec<Symbol>, _) =
            (symbols.iter().rev().copied().collect(), Vec::new());
        while let Some(symbol) = stack.pop() {
            match symbol {
                Symbol::Terminal(terminal) => sentence.push(bnf.terminals[terminal].token),
                Symbol::Nonterminal(id) => {
                    stack.extend(
                        self.derivations[id].iter().flat_map(|&(_, index)| {
                            bnf.production((id, index)).symbols.iter().rev()
                        }),
                    );
                }
                _ => {}
            }
        }
        sentence
    }
}
