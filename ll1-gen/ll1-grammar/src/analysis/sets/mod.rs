//! Computes nullable, FIRST, FOLLOW and SELECT for a grammar's productions, with a worklist on bit
//! sets.
//!
//! ```text
//! s = a 'y'        nullable:  a
//! a = 'x' | ε      FIRST(s) = {'x', 'y'}     FOLLOW(a) = {'y'}
//! ```
//!
//! SELECT of a production is the set of next tokens on which a predictive parser picks the
//! production. Above, SELECT of `a = ε` is `{'y'}`.

mod equations;
mod nullable;

use std::collections::VecDeque;

pub use equations::{Equation, Set, Term};
pub use nullable::leading;

use crate::base::{TokenSet, graph};
use crate::bnf::{Bnf, NonterminalId, ProductionId, Symbol, Terminal};
use crate::grammar::TokenId;
use nullable::{is_nullable, nullable};

/// How a sequence of symbols can start.
#[derive(Clone, Debug)]
pub struct First {
    /// The tokens that can come first in the sequence.
    pub tokens: TokenSet,
    /// Whether the sequence can match the empty input.
    pub is_nullable: bool,
}

impl First {
    /// The start of the empty sequence: no tokens, and nullable.
    pub fn empty(bnf: &Bnf) -> Self {
        Self { tokens: bnf.no_tokens(), is_nullable: true }
    }
}

/// The sets of a grammar, by nonterminal.
#[derive(Debug)]
pub struct Sets {
    /// Whether each nonterminal can match the empty input.
    pub nullable: Vec<bool>,
    /// The tokens that can start each nonterminal.
    pub first: Vec<TokenSet>,
    /// The tokens that can come after each nonterminal in some input.
    pub follow: Vec<TokenSet>,
    /// The tokens that each terminal contributes to the sets.
    terminals: Vec<TokenSet>,
    /// For each predicate, the next tokens on which it holds.
    guards: Vec<TokenSet>,
}

impl Sets {
    /// Computes the sets as the parser needs them. A set that has `NAME` also has the soft keywords
    /// that can be interpreted as `NAME` there.
    pub fn new(bnf: &Bnf) -> Self {
        Self::with_terminals(
            bnf,
            bnf.terminals.iter().map(|terminal| terminal.accepts.clone()).collect(),
        )
    }

    /// Computes sets in which each terminal counts only as the token that is written. A soft
    /// keyword then appears only where a rule spells it out.
    pub fn of_keywords(bnf: &Bnf) -> Self {
        let alone = |terminal: &Terminal| {
            let mut set = bnf.no_tokens();
            set.insert(terminal.token.0);
            set.extend(
                terminal.accepts.ones().filter(|&kind| bnf.plain(TokenId(kind)) == terminal.token),
            );
            set
        };
        Self::with_terminals(bnf, bnf.terminals.iter().map(alone).collect())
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
            // Going from the right, each equation's symbols extend those of the previous equation.
            // Only the new symbols are prepended, which keeps the time linear.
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

    /// Updates `first`, which describes some sequence, to describe `symbols` followed by that
    /// sequence.
    pub fn prepend(&self, symbols: &[Symbol], first: &mut First) {
        for &symbol in leading(symbols, &self.nullable).iter().rev() {
            let tokens = match symbol {
                Symbol::Terminal(terminal) => &self.terminals[terminal],
                Symbol::Nonterminal(id) => &self.first[id],
                _ => continue,
            };
            if is_nullable(symbol, &self.nullable) {
                first.tokens.union_with(tokens);
            } else {
                first.tokens.clone_from(tokens);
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

    /// The tokens that can come next if `symbols` is what remains of a production of `id`. Tokens
    /// that a predicate among `symbols` forbids are left out.
    pub fn select_rest(&self, id: NonterminalId, symbols: &[Symbol]) -> TokenSet {
        self.select_before(symbols, &self.follow[id])
    }

    /// Like [`Sets::select_rest`], with the tokens `after` in place of a FOLLOW set.
    pub fn select_before(&self, symbols: &[Symbol], after: &TokenSet) -> TokenSet {
        let mut select = First { tokens: after.clone(), is_nullable: false };
        for part in
            leading(symbols, &self.nullable).split_inclusive(|symbol| symbol.is_guard()).rev()
        {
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

    /// For each nonterminal, its left corners: the nonterminals that can come first in its
    /// productions.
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

/// Grows each set until `sets[a]` contains `sets[b]` for every `b` in `includes[a]`. The worklist
/// starts in post-order, so a set that depends on no cycle is complete after one pass.
fn propagate(sets: &mut [TokenSet], includes: &[Vec<usize>]) {
    debug_assert_eq!(sets.len(), includes.len());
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
