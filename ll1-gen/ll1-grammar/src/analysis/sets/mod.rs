//! Nullable, FIRST, FOLLOW and SELECT, by worklist on bit sets.

mod equations;

use std::collections::VecDeque;

pub use equations::{Equation, Set, Term};

use crate::base::{TokenSet, graph};
use crate::bnf::{Bnf, NonterminalId, ProductionId, Symbol};

/// How a sequence of symbols can start.
#[derive(Clone, Debug)]
pub struct First {
    /// The tokens that can come first in it.
    pub tokens: TokenSet,
    /// Whether it can match the empty text.
    pub is_nullable: bool,
}

impl First {
    /// That of the empty sequence.
    pub fn empty(bnf: &Bnf) -> Self {
        Self { tokens: bnf.no_tokens(), is_nullable: true }
    }
}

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
    guards: Vec<TokenSet>,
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
    pub fn of_keywords(bnf: &Bnf) -> Self {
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
        let mut sets = Self {
            nullable: nullable(bnf),
            first: empty.clone(),
            follow: empty,
            terminals,
            guards: bnf.guards.clone(),
        };
        let mut includes = vec![Vec::new(); bnf.nonterminals.len()];
        for (id, _) in bnf.productions() {
            for term in Equation::first(bnf, id).terms(&sets.nullable) {
                match term {
                    Term::Terminal(terminal) => sets.first[id.0] |= &sets.terminals[terminal],
                    Term::Set(_, corner) => includes[id.0].push(corner.0),
                }
            }
        }
        propagate(&mut sets.first, &includes);

        let (reachable, mut includes) = (bnf.reachable(), vec![Vec::new(); bnf.nonterminals.len()]);
        for end in Equation::ends(bnf) {
            sets.follow[end.of] = sets.first_of(bnf, end.symbols).tokens;
        }
        for (id, _) in bnf.productions().filter(|(id, _)| reachable[id.0]) {
            // From the right, each equation's symbols extend the last one's, so this is linear.
            let (mut after, mut known) = (First::empty(bnf), 0);
            for Equation { of, symbols, then, .. } in Equation::follows(bnf, id).rev() {
                sets.prepend(&symbols[..symbols.len() - known], &mut after);
                known = symbols.len();
                sets.follow[of] |= &after.tokens;
                includes[of].extend(then.filter(|_| after.is_nullable).map(|owner| owner.0));
            }
        }
        propagate(&mut sets.follow, &includes);
        sets
    }

    /// Turns the start of a sequence into that of `symbols` and the sequence.
    pub fn prepend(&self, symbols: &[Symbol], first: &mut First) {
        for &symbol in leading(symbols, &self.nullable).iter().rev() {
            let own = match symbol {
                Symbol::Terminal(terminal) => &self.terminals[terminal],
                Symbol::Nonterminal(id) => &self.first[id],
                _ => continue,
            };
            if is_nullable(symbol, &self.nullable) {
                first.tokens.union_with(own);
            } else {
                first.tokens.clone_from(own);
                first.is_nullable = false;
            }
        }
    }

    /// How `symbols` can start.
    pub fn first_of(&self, bnf: &Bnf, symbols: &[Symbol]) -> First {
        let mut first = First::empty(bnf);
        self.prepend(symbols, &mut first);
        first
    }

    /// Whether all of `symbols` can match the empty text.
    pub fn is_nullable(&self, symbols: &[Symbol]) -> bool {
        symbols.iter().all(|&symbol| is_nullable(symbol, &self.nullable))
    }

    /// The tokens that can come next if `symbols` is what is left of `id`, less those that a
    /// guard among `symbols` forbids.
    pub fn select_rest(&self, id: NonterminalId, symbols: &[Symbol]) -> TokenSet {
        self.select_before(symbols, &self.follow[id])
    }

    /// As [`Sets::select_rest`], if one of the tokens `after` follows.
    pub fn select_before(&self, symbols: &[Symbol], after: &TokenSet) -> TokenSet {
        let mut select = First { tokens: after.clone(), is_nullable: false };
        for part in leading(symbols, &self.nullable).split_inclusive(|own| own.is_guard()).rev() {
            if let Some(&Symbol::Guard(guard)) = part.last() {
                select.tokens &= &self.guards[guard];
            }
            self.prepend(part, &mut select);
        }
        select.tokens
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
