//! Shortest inputs round a rule, for the examples in a report.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::analysis::sets::{Sets, leading};
use crate::analysis::shortest::{Shortest, Size};
use crate::bnf::{Bnf, NonterminalId, ProductionId, Symbol};
use crate::grammar::{END, TokenId};

/// Finds sentences that involve one token.
pub(super) struct Finder<'a> {
    bnf: &'a Bnf,
    sets: &'a Sets,
    shortest: &'a Shortest,
    token: TokenId,
    /// For each nonterminal, its smallest derivation that starts with the token.
    leads: Vec<Option<(Size, usize)>>,
}

/// The input before and after a rule, and the start rule that they make.
pub(super) struct Context {
    pub(super) start: NonterminalId,
    pub(super) before: Vec<TokenId>,
    pub(super) after: Vec<TokenId>,
}

/// A nonterminal, and whether the token comes straight after it.
type Node = (NonterminalId, bool);

impl<'a> Finder<'a> {
    /// A finder for a grammar without left recursion.
    pub(super) fn new(
        bnf: &'a Bnf,
        sets: &'a Sets,
        shortest: &'a Shortest,
        token: TokenId,
    ) -> Self {
        let mut finder =
            Self { bnf, sets, shortest, token, leads: vec![None; bnf.nonterminals.len()] };
        for id in crate::base::graph::postorder(&sets.left_corners(bnf), 0..bnf.nonterminals.len())
        {
            let productions = bnf.nonterminals[id].productions.iter().enumerate();
            finder.leads[id] = productions
                .filter_map(|(index, production)| {
                    Some((finder.lead(&production.symbols)?.0, index))
                })
                .min();
        }
        finder
    }

    /// The size of the smallest derivation of `symbols` that starts with the token, and the index
    /// of the symbol that reads it.
    fn lead(&self, symbols: &[Symbol]) -> Option<(Size, usize)> {
        let candidates = leading(symbols, &self.sets.nullable).iter().enumerate().filter_map(
            |(index, symbol)| {
                let own = match *symbol {
                    Symbol::Terminal(terminal) => self.bnf.terminals[terminal]
                        .accepts
                        .contains(self.token.0)
                        .then_some(Size::TOKEN),
                    Symbol::Nonterminal(id) => self.leads[id].map(|(size, _)| size),
                    _ => None,
                };
                Some((own? + self.shortest.of_all(&symbols[index + 1..])?, index))
            },
        );
        candidates.min()
    }

    /// A shortest sentence of `symbols` that starts with the token.
    pub(super) fn starting(&self, symbols: &[Symbol]) -> Option<Vec<TokenId>> {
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
    pub(super) fn context(&self, goal: NonterminalId, followed: bool) -> Option<Context> {
        let slot = |(id, followed): Node| 2 * id.0 + usize::from(followed);
        let mut parents: Vec<Option<Option<(Node, ProductionId, usize)>>> =
            vec![None; 2 * self.bnf.nonterminals.len()];
        let starts =
            self.bnf.starts.iter().flat_map(|&start| [(start, false), (start, self.token == END)]);
        let mut heap: BinaryHeap<_> =
            starts.map(|node| Reverse((Size::default(), node, None))).collect();
        while let Some(Reverse((size, node @ (id, is_followed), parent))) = heap.pop() {
            if parents[slot(node)].is_some() {
                continue;
            }
            parents[slot(node)] = Some(parent);
            for (index, production) in self.bnf.nonterminals[id].productions.iter().enumerate() {
                let Some(whole) = self.shortest.of_all(&production.symbols) else { continue };
                let mut before = Size::default();
                for (at, &symbol) in production.symbols.iter().enumerate() {
                    let own = self.shortest.of_all(&[symbol]).unwrap_or_default();
                    if let Symbol::Nonterminal(inner) = symbol {
                        let rest = &production.symbols[at + 1..];
                        let after =
                            Size { tokens: whole.tokens - before.tokens - own.tokens, steps: 1 };
                        let ways = match is_followed {
                            true => [self.sets.is_nullable(rest).then_some((after, true)), None],
                            false => [
                                Some((after, false)),
                                self.lead(rest).map(|(size, _)| (size, true)),
                            ],
                        };
                        let step = |(after, followed)| {
                            Reverse((
                                size + before + after,
                                (inner, followed),
                                Some((node, (id, index), at)),
                            ))
                        };
                        heap.extend(ways.into_iter().flatten().map(step));
                    }
                    before = before + own;
                }
            }
        }
        let (mut node, mut before, mut after) = ((goal, followed), Vec::new(), Vec::new());
        while let Some((parent, production, at)) = parents[slot(node)]? {
            let (head, tail) = self.bnf.production(production).symbols.split_at(at);
            before.splice(..0, self.shortest.sentence(self.bnf, head));
            after.extend(if node.1 && !parent.1 {
                self.starting(&tail[1..])?
            } else {
                self.shortest.sentence(self.bnf, &tail[1..])
            });
            node = parent;
        }
        Some(Context { start: node.0, before, after })
    }
}
