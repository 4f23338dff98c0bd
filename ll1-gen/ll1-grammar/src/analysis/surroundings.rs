//! Shortest inputs that have a given token at a given place, for the examples in a report.

use super::sets::{Sets, leading};
use super::shortest::Shortest;
use crate::base::smallest::{Size, Smallest, Ways};
use crate::bnf::{Bnf, NonterminalId, ProductionId, Symbol};
use crate::grammar::{END, TokenId};

/// Finds sentences that involve one token.
pub struct Finder<'a> {
    bnf: &'a Bnf,
    sets: &'a Sets,
    shortest: &'a Shortest,
    token: TokenId,
    /// For each nonterminal, the production of its smallest derivation that starts with the token.
    leads: Smallest<usize>,
}

/// The input before and after a rule, and the start rule that they make.
pub struct Surroundings {
    /// The start rule.
    pub start: NonterminalId,
    /// What comes before.
    pub before: Vec<TokenId>,
    /// What comes after.
    pub after: Vec<TokenId>,
}

/// A nonterminal in some input, and whether the token comes straight after it.
type Place = (NonterminalId, bool);

impl<'a> Finder<'a> {
    /// A finder for a grammar without left recursion.
    pub fn new(bnf: &'a Bnf, sets: &'a Sets, shortest: &'a Shortest, token: TokenId) -> Self {
        let mut finder = Self { bnf, sets, shortest, token, leads: Vec::new() };
        let mut ways = Ways::new(bnf.nonterminals.len());
        for ((id, index), production) in bnf.productions() {
            for (at, own) in finder.readers(&production.symbols) {
                ways.add(
                    id.0,
                    own,
                    production.symbols[at].nonterminal().map(|inner| inner.0),
                    index,
                );
            }
        }
        finder.leads = ways.solve();
        finder
    }

    /// The index of each symbol that can read the token as the first of `symbols`, with the size of
    /// all that is outside that symbol's own productions.
    fn readers(&self, symbols: &[Symbol]) -> impl Iterator<Item = (usize, Size)> {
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
    /// of the symbol that reads it.
    fn lead(&self, symbols: &[Symbol]) -> Option<(Size, usize)> {
        let sized = |(at, outside): (usize, Size)| match symbols[at] {
            Symbol::Nonterminal(id) => Some((outside + self.leads[id]?.0, at)),
            _ => Some((outside, at)),
        };
        self.readers(symbols).filter_map(sized).min()
    }

    /// A shortest sentence of `symbols` that starts with the token.
    pub fn starting(&self, symbols: &[Symbol]) -> Option<Vec<TokenId>> {
        let (mut symbols, mut rests) = (symbols, Vec::new());
        loop {
            let (_, index) = self.lead(symbols)?;
            rests.push(self.shortest.sentence(self.bnf, &symbols[index + 1..]));
            let Some(id) = symbols[index].nonterminal() else { break };
            symbols = &self.bnf.production((id, self.leads[id]?.1)).symbols;
        }
        Some([self.token].into_iter().chain(rests.into_iter().rev().flatten()).collect())
    }

    /// The shortest input round `goal`. With `followed`, the token comes straight after it.
    pub fn surroundings(&self, goal: NonterminalId, followed: bool) -> Option<Surroundings> {
        let slot = |(id, followed): Place| 2 * id.0 + usize::from(followed);
        let mut ways =
            Ways::<Option<(Place, ProductionId, usize)>>::new(2 * self.bnf.nonterminals.len());
        for &start in &self.bnf.starts {
            for followed in [false, self.token == END] {
                ways.add(slot((start, followed)), Size::default(), [], None);
            }
        }
        for (id, production) in self.bnf.productions() {
            let Some(whole) = self.shortest.of_all(&production.symbols) else { continue };
            let mut before = Size::default();
            for (at, &symbol) in production.symbols.iter().enumerate() {
                let own = self.shortest.of_all(&[symbol]).unwrap_or_default();
                if let Symbol::Nonterminal(inner) = symbol {
                    let mut add = |followed: bool, parent: Place, size: Size| {
                        ways.add(
                            slot((inner, followed)),
                            size,
                            [slot(parent)],
                            Some((parent, id, at)),
                        );
                    };
                    add(false, (id.0, false), whole - own);
                    // Only what can come before the token is looked at again, to keep this cheap.
                    if followed && self.sets.follow[inner].contains(self.token.0) {
                        let rest = &production.symbols[at + 1..];
                        self.lead(rest)
                            .into_iter()
                            .for_each(|(after, _)| add(true, (id.0, false), before + after));
                        if self.sets.is_nullable(rest) {
                            add(true, (id.0, true), whole - own);
                        }
                    }
                }
                before = before + own;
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

/// For each nonterminal that a start rule leads to, the size of the shortest input round it.
pub fn sizes(bnf: &Bnf, shortest: &Shortest) -> Smallest<()> {
    let mut ways = Ways::new(bnf.nonterminals.len());
    bnf.starts.iter().for_each(|start| ways.add(start.0, Size::default(), [], ()));
    for ((user, _), production) in bnf.productions() {
        let Some(whole) = shortest.of_all(&production.symbols) else { continue };
        for id in production.nonterminals() {
            ways.add(id.0, whole - shortest.of(id).unwrap_or_default(), [user.0], ());
        }
    }
    ways.solve()
}
