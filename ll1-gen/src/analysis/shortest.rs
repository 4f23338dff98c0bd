//! The shortest sentence of each nonterminal.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::bnf::{Bnf, NonterminalId, ProductionId, Symbol};
use crate::grammar::TokenId;

/// How big a derivation is. Tokens count first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Size {
    /// The tokens that it yields.
    pub tokens: u64,
    /// The productions that it uses.
    pub steps: u64,
}

impl Size {
    /// One token.
    pub const TOKEN: Self = Self { tokens: 1, steps: 0 };
    /// One step.
    pub const STEP: Self = Self { tokens: 0, steps: 1 };
}

impl std::ops::Add for Size {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            tokens: self.tokens.saturating_add(other.tokens),
            steps: self.steps.saturating_add(other.steps),
        }
    }
}

/// For each nonterminal that can match some input, its smallest derivation.
#[derive(Debug)]
pub struct Shortest(Vec<Option<(Size, usize)>>);

impl Shortest {
    /// Settles nonterminals from the smallest up, as Dijkstra's algorithm does.
    pub fn new(bnf: &Bnf) -> Self {
        let mut shortest = Self(vec![None; bnf.nonterminals.len()]);
        let (mut waiting, mut uses) = (Vec::new(), vec![Vec::new(); bnf.nonterminals.len()]);
        let mut ready = Vec::new();
        for (id, production) in bnf.productions() {
            production.nonterminals().for_each(|inner| uses[inner].push((id, waiting.len())));
            waiting.push(production.nonterminals().count());
            ready.extend((waiting.last() == Some(&0)).then_some(id));
        }
        let mut heap = BinaryHeap::<Reverse<(Size, ProductionId)>>::new();
        loop {
            let sized = |id: ProductionId| {
                Some(Reverse((shortest.of_all(&bnf.production(id).symbols)? + Size::STEP, id)))
            };
            heap.extend(ready.drain(..).filter_map(sized));
            let Some(Reverse((size, (id, index)))) = heap.pop() else { return shortest };
            if shortest.0[id].is_none() {
                shortest.0[id] = Some((size, index));
                for &(user, slot) in &uses[id] {
                    waiting[slot] -= 1;
                    ready.extend((waiting[slot] == 0).then_some(user));
                }
            }
        }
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
