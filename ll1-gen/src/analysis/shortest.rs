//! The shortest sentence of each nonterminal.

use crate::base::smallest::{Size, Smallest, Ways};
use crate::bnf::{Bnf, NonterminalId, Symbol};
use crate::grammar::TokenId;

/// For each nonterminal that can match some input, its smallest derivation.
#[derive(Debug)]
pub struct Shortest(Smallest<usize>);

impl Shortest {
    /// Those of a grammar.
    pub fn new(bnf: &Bnf) -> Self {
        let mut ways = Ways::new(bnf.nonterminals.len());
        for ((id, index), production) in bnf.productions() {
            let terminals =
                production.symbols.iter().filter(|own| matches!(own, Symbol::Terminal(_)));
            let own = Size { tokens: terminals.count() as u64, steps: 0 };
            ways.add(id.0, own, production.nonterminals().map(|inner| inner.0), index);
        }
        Self(ways.solve())
    }

    /// The size of a nonterminal's smallest derivation, if it has one.
    pub fn of(&self, id: NonterminalId) -> Option<Size> {
        self.0[id].map(|(size, _)| size)
    }

    /// The size of a sequence's smallest derivation, if it has one.
    pub fn of_all(&self, symbols: &[Symbol]) -> Option<Size> {
        symbols.iter().try_fold(Size::default(), |size, symbol| match *symbol {
            Symbol::Terminal(_) => Some(size + Size::TOKEN),
            Symbol::Nonterminal(id) => Some(size + self.of(id)?),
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
                        self.0[id].iter().flat_map(|&(_, index)| {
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
