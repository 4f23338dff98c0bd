//! Builds shortest example inputs in which a given token comes at a given place, for reports.
//!
//! A [`Finder`] is made for one token. For the token `'b'` and these rules:
//!
//! ```text
//! s = 'x' a 'b' | a      starting(a)             gives  'b' 'c'
//! a = 'a' | 'b' 'c'      surroundings(a, true)   gives  'x' before and 'b' after
//!                        surroundings(a, false)  gives  nothing before or after
//! ```

use super::sets::{Sets, leading};
use super::shortest::Shortest;
use crate::base::smallest::{Hypergraph, Size, Smallest};
use crate::bnf::{Bnf, NonterminalId, ProductionId, Symbol};
use crate::grammar::TokenId;

/// Finds shortest sentences that have `token` at a chosen place.
pub struct Finder<'a> {
    bnf: &'a Bnf,
    sets: &'a Sets,
    shortest: &'a Shortest,
    token: TokenId,
    /// For each nonterminal, its smallest derivation that starts with the token: the size, and the
    /// index of the first production to apply.
    first_steps: Smallest<usize>,
}

/// The tokens before and after a nonterminal, in a sentence of a start rule.
pub struct Surroundings {
    /// The start rule.
    pub start: NonterminalId,
    /// The tokens before the nonterminal.
    pub before: Vec<TokenId>,
    /// The tokens after the nonterminal.
    pub after: Vec<TokenId>,
}

/// A node of the search for surroundings: a nonterminal, and whether the token must come straight
/// after the nonterminal.
type Place = (NonterminalId, bool);

impl<'a> Finder<'a> {
    /// Makes the finder for `token`. The grammar must have no left recursion.
    pub fn new(bnf: &'a Bnf, sets: &'a Sets, shortest: &'a Shortest, token: TokenId) -> Self {
        let mut finder = Self { bnf, sets, shortest, token, first_steps: Vec::new() };
        let mut ways = Hypergraph::new(bnf.nonterminals.len());
        for ((id, index), production) in bnf.productions() {
            for (at, outside) in finder.possible_readers(&production.symbols) {
                ways.add(
                    id.0,
                    outside,
                    production.symbols[at].nonterminal().map(|inner| inner.0),
                    index,
                );
            }
        }
        finder.first_steps = ways.solve();
        finder
    }

    /// The index of each symbol that can read the token as the first token of `symbols`.
    ///
    /// Each index comes with the size of the smallest derivation of `symbols`. If the symbol is a
    /// nonterminal, its share of that size is left out, because the nonterminal's smallest
    /// derivation may not start with the token.
    fn possible_readers(&self, symbols: &[Symbol]) -> impl Iterator<Item = (usize, Size)> {
        let whole = self.shortest.of_all(symbols);
        let candidates = leading(symbols, &self.sets.nullable).iter().enumerate();
        candidates.filter_map(move |(at, &symbol)| match symbol {
            Symbol::Terminal(terminal)
                if self.bnf.terminals[terminal].accepts.contains(self.token.0) =>
            {
                Some((at, whole?))
            }
            Symbol::Nonterminal(id) if self.sets.first[id].contains(self.token.0) => {
                Some((at, whole? - self.shortest.of(id)?))
            }
            _ => None,
        })
    }

    /// The size of the smallest derivation of `symbols` that starts with the token, and the index
    /// of the symbol that reads the token.
    fn smallest_starting(&self, symbols: &[Symbol]) -> Option<(Size, usize)> {
        let sized = |(at, outside): (usize, Size)| match symbols[at] {
            Symbol::Nonterminal(id) => Some((outside + self.first_steps[id]?.0, at)),
            _ => Some((outside, at)),
        };
        self.possible_readers(symbols).filter_map(sized).min()
    }

    /// A shortest sentence of `symbols` that starts with the token.
    pub fn starting(&self, symbols: &[Symbol]) -> Option<Vec<TokenId>> {
        let (mut symbols, mut rests) = (symbols, Vec::new());
        loop {
            let (_, index) = self.smallest_starting(symbols)?;
            rests.push(self.shortest.sentence(self.bnf, &symbols[index + 1..]));
            let Some(id) = symbols[index].nonterminal() else { break };
            symbols = &self.bnf.production((id, self.first_steps[id]?.1)).symbols;
        }
        Some([self.token].into_iter().chain(rests.into_iter().rev().flatten()).collect())
    }

    /// The shortest input before and after `goal`. If `followed` is set, the input after `goal`
    /// starts with the token.
    pub fn surroundings(&self, goal: NonterminalId, followed: bool) -> Option<Surroundings> {
        let slot = |(id, followed): Place| 2 * id.0 + usize::from(followed);
        // Each place is reached from a parent place, by a production and an index into its symbols.
        let mut ways = Hypergraph::<Option<(Place, ProductionId, usize)>>::new(
            2 * self.bnf.nonterminals.len(),
        );
        for &start in &self.bnf.starts {
            for followed in [false, self.bnf.end().contains(self.token.0)] {
                ways.add(slot((start, followed)), Size::default(), [], None);
            }
        }
        for (id, production) in self.bnf.productions() {
            let Some(whole) = self.shortest.of_all(&production.symbols) else { continue };
            let mut before = Size::default();
            for (at, &symbol) in production.symbols.iter().enumerate() {
                let symbol_size = self.shortest.of_all(&[symbol]).unwrap_or_default();
                if let Symbol::Nonterminal(inner) = symbol {
                    let mut add = |followed: bool, parent: Place, size: Size| {
                        ways.add(
                            slot((inner, followed)),
                            size,
                            [slot(parent)],
                            Some((parent, id, at)),
                        );
                    };
                    add(false, (id.0, false), whole - symbol_size);
                    // To keep the search cheap, only nonterminals that the token can follow get a
                    // second place. The token then either starts the rest of this production, or
                    // follows the parent.
                    if followed && self.sets.follow[inner].contains(self.token.0) {
                        let rest = &production.symbols[at + 1..];
                        self.smallest_starting(rest)
                            .into_iter()
                            .for_each(|(after, _)| add(true, (id.0, false), before + after));
                        if self.sets.is_nullable(rest) {
                            add(true, (id.0, true), whole - symbol_size);
                        }
                    }
                }
                before = before + symbol_size;
            }
        }
        let parents = ways.solve();
        let (mut node, mut before, mut after) = ((goal, followed), Vec::new(), Vec::new());
        while let Some((parent, production, at)) = parents[slot(node)]?.1 {
            let (head, tail) = self.bnf.production(production).symbols.split_at(at);
            before.splice(..0, self.shortest.sentence(self.bnf, head));
            after.extend(if node.1 && !parent.1 {
                self.starting(&tail[1..])?
            } else {
                self.shortest.sentence(self.bnf, &tail[1..])
            });
            node = parent;
        }
        Some(Surroundings { start: node.0, before, after })
    }
}

/// For each nonterminal that a start rule leads to, the size of the shortest input before and after
/// the nonterminal.
pub fn sizes(bnf: &Bnf, shortest: &Shortest) -> Smallest<()> {
    let mut ways = Hypergraph::new(bnf.nonterminals.len());
    bnf.starts.iter().for_each(|start| ways.add(start.0, Size::default(), [], ()));
    for ((user, _), production) in bnf.productions() {
        let Some(whole) = shortest.of_all(&production.symbols) else { continue };
        for id in production.nonterminals() {
            ways.add(id.0, whole - shortest.of(id).unwrap_or_default(), [user.0], ());
        }
    }
    ways.solve()
}
