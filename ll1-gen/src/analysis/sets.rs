//! Nullable, FIRST, FOLLOW and SELECT, by worklist on bit sets.

use std::collections::VecDeque;

use crate::base::{TokenSet, graph};
use crate::bnf::{Bnf, NonterminalId, ProductionId, Symbol};
use crate::grammar::END;

/// The sets of a grammar, by nonterminal.
#[derive(Debug)]
pub struct Sets {
    /// Whether it can match the empty text.
    pub nullable: Vec<bool>,
    /// The tokens that can start it.
    pub first: Vec<TokenSet>,
    /// The tokens that can come after it in some input.
    pub follow: Vec<TokenSet>,
    /// What each terminal counts as.
    terminals: Vec<TokenSet>,
}

impl Sets {
    /// The sets as the parser meets them: where a name can stand, so can a soft keyword.
    pub fn new(bnf: &Bnf) -> Self {
        Self::with_terminals(
            bnf,
            bnf.terminals.iter().map(|terminal| terminal.accepts.clone()).collect(),
        )
    }

    /// The sets in which a soft keyword appears only where it is a keyword.
    pub fn written(bnf: &Bnf) -> Self {
        let alone = |token: usize| {
            let mut set = bnf.no_tokens();
            set.insert(token);
            set
        };
        Self::with_terminals(
            bnf,
            bnf.terminals.iter().map(|terminal| alone(terminal.token.0)).collect(),
        )
    }

    fn with_terminals(bnf: &Bnf, terminals: Vec<TokenSet>) -> Self {
        let empty = vec![bnf.no_tokens(); bnf.nonterminals.len()];
        let mut sets =
            Self { nullable: nullable(bnf), first: empty.clone(), follow: empty, terminals };
        let mut includes = vec![Vec::new(); bnf.nonterminals.len()];
        for ((id, _), production) in bnf.productions() {
            for symbol in leading(&production.symbols, &sets.nullable) {
                match *symbol {
                    Symbol::Terminal(terminal) => sets.first[id] |= &sets.terminals[terminal],
                    Symbol::Nonterminal(corner) => includes[id].push(corner.0),
                    _ => {}
                }
            }
        }
        propagate(&mut sets.first, &includes);

        let (reachable, mut includes) = (bnf.reachable(), vec![Vec::new(); bnf.nonterminals.len()]);
        bnf.starts.iter().for_each(|&start| sets.follow[start].insert(END.0));
        for ((id, _), production) in bnf.productions().filter(|((id, _), _)| reachable[*id]) {
            let (mut after, mut at_end) = (bnf.no_tokens(), true);
            for &symbol in production.symbols.iter().rev() {
                if let Symbol::Nonterminal(inner) = symbol {
                    sets.follow[inner] |= &after;
                    includes[inner].extend(at_end.then_some(id.0));
                }
                at_end &= sets.prepend(symbol, &mut after);
            }
        }
        propagate(&mut sets.follow, &includes);
        sets
    }

    /// Turns FIRST of a sequence into FIRST of `symbol` and that sequence. Returns whether
    /// `symbol` is nullable.
    pub fn prepend(&self, symbol: Symbol, first: &mut TokenSet) -> bool {
        let (own, nullable) = match symbol {
            Symbol::Terminal(terminal) => (&self.terminals[terminal], false),
            Symbol::Nonterminal(id) => (&self.first[id], self.nullable[id]),
            _ => return true,
        };
        if nullable {
            first.union_with(own)
        } else {
            first.clone_from(own)
        }
        nullable
    }

    /// Whether all of `symbols` can match the empty text.
    pub fn is_nullable(&self, symbols: &[Symbol]) -> bool {
        symbols.iter().all(|&symbol| is_nullable(symbol, &self.nullable))
    }

    /// The tokens that can come next if `symbols` is what is left of `id`.
    pub fn select_rest(&self, id: NonterminalId, symbols: &[Symbol]) -> TokenSet {
        let mut select = self.follow[id].clone();
        for &symbol in leading(symbols, &self.nullable).iter().rev() {
            self.prepend(symbol, &mut select);
        }
        select
    }

    /// The tokens on which a predictive parser picks a production.
    pub fn select(&self, bnf: &Bnf, id: ProductionId) -> TokenSet {
        self.select_rest(id.0, &bnf.production(id).symbols)
    }

    /// For each nonterminal, those that can come first in it.
    pub fn left_corners(&self, bnf: &Bnf) -> Vec<Vec<usize>> {
        let mut corners = vec![Vec::new(); bnf.nonterminals.len()];
        for ((id, _), production) in bnf.productions() {
            let symbols = leading(&production.symbols, &self.nullable);
            corners[id].extend(
                symbols.iter().filter_map(|symbol| symbol.nonterminal()).map(|corner| corner.0),
            );
        }
        corners
    }
}

fn is_nullable(symbol: Symbol, nullable: &[bool]) -> bool {
    symbol.is_action() || symbol.nonterminal().is_some_and(|id| nullable[id.0])
}

/// The symbols that can come first: up to and including the first that is not nullable.
pub fn leading<'a>(symbols: &'a [Symbol], nullable: &[bool]) -> &'a [Symbol] {
    let solid = symbols.iter().position(|&symbol| !is_nullable(symbol, nullable));
    solid.map_or(symbols, |index| &symbols[..=index])
}

fn nullable(bnf: &Bnf) -> Vec<bool> {
    let mut nullable = vec![false; bnf.nonterminals.len()];
    // For each production, how many of its symbols are not yet known to be nullable.
    let (mut unknown, mut uses, mut work) =
        (Vec::new(), vec![Vec::new(); nullable.len()], Vec::new());
    for ((id, _), production) in bnf.productions() {
        production.nonterminals().for_each(|inner| uses[inner].push((id, unknown.len())));
        unknown.push(production.symbols.iter().filter(|symbol| !symbol.is_action()).count());
        work.extend((unknown.last() == Some(&0)).then_some(id));
    }
    while let Some(id) = work.pop() {
        if !std::mem::replace(&mut nullable[id], true) {
            for &(user, production) in &uses[id] {
                unknown[production] -= 1;
                work.extend((unknown[production] == 0).then_some(user));
            }
        }
    }
    nullable
}

/// Grows each set until it holds those that it includes. Starting in post-order settles all that
/// is not in a cycle in one pass.
fn propagate(sets: &mut [TokenSet], includes: &[Vec<usize>]) {
    let users = graph::reversed(includes);
    let mut work = VecDeque::from(graph::postorder(includes, 0..sets.len()));
    let mut queued = vec![true; sets.len()];
    while let Some(source) = work.pop_front() {
        queued[source] = false;
        let set = sets[source].clone();
        for &user in &users[source] {
            if !set.is_subset(&sets[user]) {
                sets[user] |= &set;
                if !std::mem::replace(&mut queued[user], true) {
                    work.push_back(user);
                }
            }
        }
    }
}
