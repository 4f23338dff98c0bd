//! Undoes the split of a token into its twins, where the productions treat the twins alike. The
//! language does not change.
//!
//! ```text
//! A → ('let' &'[') &'[' x | ('let' !'[') !'[' x         A → 'let' x
//! ```

use super::Conditions;
use crate::bnf::{Bnf, Production, Symbol, Terminal, TerminalId};
use crate::grammar::{END, Grammar, TokenId};

/// Drops the guards that a token beside them implies, and merges the productions that differ only
/// in the kinds of one token.
pub(super) fn reunite(grammar: &Grammar, bnf: &mut Bnf) {
    for id in bnf.ids().filter(|_| grammar.is_steered()) {
        let mut kept = Vec::<Production>::new();
        for mut production in std::mem::take(&mut bnf.nonterminals[id].productions) {
            production
                .symbols
                .dedup_by(|next, previous| is_implied(grammar, bnf, *previous, *next));
            production.symbols.reverse();
            production
                .symbols
                .dedup_by(|previous, next| is_repeated(grammar, bnf, *previous, *next));
            production.symbols.reverse();
            let mut place = kept.len();
            while let Some((index, (at, terminal))) = (kept.iter().enumerate())
                .find_map(|(index, other)| Some((index, union(bnf, other, &production)?)))
            {
                bnf.terminals.push(terminal);
                production.symbols[at] = Symbol::Terminal(TerminalId(bnf.terminals.len() - 1));
                kept.remove(index);
                place = place.min(index);
            }
            kept.insert(place, production);
        }
        bnf.nonterminals[id].productions = kept;
    }
}

/// Whether `next` is a guard that only repeats what the kind of the token before it says.
fn is_implied(grammar: &Grammar, bnf: &Bnf, previous: Symbol, next: Symbol) -> bool {
    let (Symbol::Terminal(terminal), Symbol::Guard(guard)) = (previous, next) else { return false };
    let possible = grammar.set(grammar.wildcard().chain(grammar.fallbacks()).chain([END]));
    let possible = grammar.with_twins(&possible);
    bnf.terminals[terminal].accepts.ones().map(TokenId).all(|kind| {
        let mut failing = possible.difference(&bnf.guards[guard]).map(TokenId);
        grammar.depends_on_next(kind) && failing.all(|next| grammar.before(kind, next) != kind)
    })
}

/// Whether `previous` is a guard for twins that passes all kinds of the terminal `next`.
fn is_repeated(grammar: &Grammar, bnf: &Bnf, previous: Symbol, next: Symbol) -> bool {
    let (Symbol::Guard(guard), Symbol::Terminal(terminal)) = (previous, next) else { return false };
    let holds = &bnf.guards[guard];
    Conditions { grammar, bnf }.are_needed(holds)
        && bnf.terminals[terminal].accepts.is_subset(holds)
}

/// If `a` and `b` differ only in which kinds of one token they read: the index of that token, and a
/// terminal for the kinds of both.
fn union(bnf: &Bnf, a: &Production, b: &Production) -> Option<(usize, Terminal)> {
    let mut differences = a.symbols.iter().zip(&b.symbols).enumerate().filter(|(_, (a, b))| a != b);
    let (at, (&Symbol::Terminal(first), &Symbol::Terminal(second))) = differences.next()? else {
        return None;
    };
    let [first, second] = [first, second].map(|id| &bnf.terminals[id]);
    let accepts = &first.accepts | &second.accepts;
    let all = |token: TokenId| &bnf.terminals[token.0].accepts;
    let token = [first.token, second.token].into_iter().find(|&id| accepts.is_subset(all(id)))?;
    let has_twins = accepts.ones().any(|kind| bnf.plain(TokenId(kind)).0 != kind);
    let except = all(token).difference(&accepts).map(TokenId).collect();
    let is_alike = a.symbols.len() == b.symbols.len() && differences.next().is_none();
    (is_alike && has_twins && first.accepts.is_disjoint(&second.accepts))
        .then_some((at, Terminal { token, except, accepts }))
}
