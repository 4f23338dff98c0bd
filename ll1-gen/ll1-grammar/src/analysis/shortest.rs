//! Finds the smallest derivation of each nonterminal: the derivation with the fewest tokens, and
//! then with the fewest steps.
//!
//! The productions go in. For `list = '[' item* ']'`, the shortest sentence that comes out is
//! `'[' ']'`.

use crate::base::smallest::{Hypergraph, Size, Smallest};
use crate::bnf::{Bnf, GuardId, NonterminalId, Symbol, Terminal};
use crate::grammar::TokenId;

/// The smallest derivation of each nonterminal that can match some input.
#[derive(Debug)]
pub struct Shortest {
    /// For each nonterminal, the size of the derivation and the index of its first production.
    derivations: Smallest<usize>,
    /// The size that a predicate adds to a derivation.
    guard: Size,
}

/// How many tokens a predicate counts as, when derivations are to avoid predicates.
const PREDICATE_COST: u64 = 8;

impl Shortest {
    /// Finds the smallest derivations. Predicates cost nothing.
    pub fn new(bnf: &Bnf) -> Self {
        Self::with_guard_cost(bnf, Size::default())
    }

    /// Finds short derivations that avoid predicates where a few more tokens allow it. Sentences
    /// are made without testing predicates, so a sentence whose derivation has a predicate may be
    /// invalid.
    pub fn shunning_predicates(bnf: &Bnf) -> Self {
        Self::with_guard_cost(bnf, Size { tokens: PREDICATE_COST, steps: 0 })
    }

    fn with_guard_cost(bnf: &Bnf, guard: Size) -> Self {
        let mut ways = Hypergraph::new(bnf.nonterminals.len());
        for ((id, index), production) in bnf.productions() {
            let terminals =
                production.symbols.iter().filter(|symbol| matches!(symbol, Symbol::Terminal(_)));
            let size = Size { tokens: terminals.count() as u64, steps: 0 };
            let size = production
                .symbols
                .iter()
                .filter(|symbol| symbol.is_guard())
                .fold(size, |all, _| all + guard);
            ways.add(id.0, size, production.nonterminals().map(|inner| inner.0), index);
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

    /// A shortest sentence of `symbols`. A token that fails the predicates before it is replaced by
    /// a twin that passes them, if it has one.
    pub fn sentence(&self, bnf: &Bnf, symbols: &[Symbol]) -> Vec<TokenId> {
        let (mut stack, mut sentence): (Vec<Symbol>, _) =
            (symbols.iter().rev().copied().collect(), Vec::new());
        let mut guards = Vec::<GuardId>::new();
        while let Some(symbol) = stack.pop() {
            match symbol {
                Symbol::Terminal(terminal) => {
                    let Terminal { token, accepts, .. } = &bnf.terminals[terminal];
                    let passes = |&kind: &TokenId| {
                        bnf.plain(kind) == *token
                            && guards.iter().all(|&guard| bnf.guards[guard].contains(kind.0))
                    };
                    let mut kinds = accepts.ones().map(TokenId);
                    sentence.push(kinds.find(passes).unwrap_or(*token));
                    guards.clear();
                }
                Symbol::Guard(guard) => guards.push(guard),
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
