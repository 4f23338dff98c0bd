//! Simplifies a grammar that has a helper for every instruction of the parser, until only the few
//! helpers are left that a person would write. The language does not change.
//!
//! ```text
//! A   → 'x' A_1               A   → 'x' 'y' A_2
//! A_1 → 'y' A_2               A_2 → 'v' A_2 | ε
//! A_2 → 'v' A_2 | ε
//! ```

use super::drop_useless;
use crate::base::HashMap;
use crate::bnf::{Bnf, NonterminalId, Production, Role, Symbol};

/// A helper that expands to more symbols than this is inlined only if it has a single use.
const MAX_COPIED: usize = 12;
/// The limit on the rounds of [`merge`], which needs a round for each helper in a chain to tell the
/// helpers apart. If the limit is reached, nothing is merged.
const MAX_ROUNDS: usize = 64;

/// Inlines helpers and merges equivalent helpers, until the number of productions stops changing.
///
/// `bnf` must have no useless rule and no left recursion. `greedy` has a flag for each nonterminal.
/// A nonterminal that takes over the alternatives of a greedy helper becomes greedy.
pub(super) fn tidy(bnf: &mut Bnf, greedy: &mut [bool]) {
    loop {
        let before = bnf.productions().count();
        inline(bnf, greedy);
        merge(bnf, greedy);
        absorb_sole_helpers(bnf, greedy);
        drop_useless(bnf);
        if bnf.productions().count() == before {
            return;
        }
    }
}

/// Replaces uses of helpers by their productions, in two cases:
///
/// - A helper with one production is inlined if it is used once or is short. With `H → y z`,
///   `A → x H` becomes `A → x y z`.
/// - A helper with several productions is inlined if its only use is a whole production. With
///   `H → y | z`, `A → x | H` becomes `A → x | y | z`.
///
/// Empty productions are moved to the end of each nonterminal.
fn inline(bnf: &mut Bnf, greedy: &mut [bool]) {
    let mut uses = vec![0; bnf.nonterminals.len()];
    bnf.productions()
        .flat_map(|(_, production)| production.nonterminals())
        .for_each(|id| uses[id] += 1);
    let old = bnf.nonterminals.clone();
    let helper = |symbol: Symbol| symbol.nonterminal().filter(|&id| old[id].role == Role::Part);
    let body = |symbol: Symbol| match &old[helper(symbol)?].productions[..] {
        [only] => Some(&only.symbols),
        _ => None,
    };
    let is_short = |symbol: Symbol| {
        let (mut stack, mut length) = (vec![symbol], 0);
        while let Some(symbol) = stack.pop().filter(|_| length <= MAX_COPIED) {
            match body(symbol) {
                Some(symbols) => stack.extend(symbols.iter().rev()),
                None => length += 1,
            }
        }
        length <= MAX_COPIED
    };
    let (mut work, mut seen) = (bnf.starts.clone(), vec![false; old.len()]);
    while let Some(id) = work.pop() {
        if std::mem::replace(&mut seen[id], true) {
            continue;
        }
        let (mut pending, mut productions) =
            (Vec::from_iter(old[id].productions.iter().rev()), Vec::new());
        while let Some(production) = pending.pop() {
            if let [only] = production.symbols[..]
                && let Some(inner) = helper(only).filter(|&inner| uses[inner] == 1)
            {
                pending.extend(old[inner].productions.iter().rev());
                greedy[id.0] |= greedy[inner.0];
                continue;
            }
            let (mut stack, mut symbols) =
                (Vec::from_iter(production.symbols.iter().rev()), Vec::new());
            while let Some(&symbol) = stack.pop() {
                let is_wanted =
                    || helper(symbol).is_some_and(|inner| uses[inner] == 1) || is_short(symbol);
                match body(symbol).filter(|_| is_wanted()) {
                    Some(inner) => stack.extend(inner.iter().rev()),
                    None => symbols.push(symbol),
                }
            }
            productions.push(Production { symbols, ..*production });
        }
        productions.sort_by_key(|production| production.symbols.is_empty());
        work.extend(productions.iter().flat_map(Production::nonterminals));
        bnf.nonterminals[id].productions = productions;
    }
    drop_useless(bnf);
}

/// Where a rule's only production is one of the rule's helpers, the rule takes that helper's place.
/// `A → A_1` with `A_1 → x A_1 | ε` becomes `A → x A | ε`.
fn absorb_sole_helpers(bnf: &mut Bnf, greedy: &mut [bool]) {
    let mut replacements = HashMap::default();
    for id in bnf.ids() {
        let nonterminal = &bnf.nonterminals[id];
        if let ([only], Role::Node) = (&nonterminal.productions[..], nonterminal.role)
            && let [Symbol::Nonterminal(helper)] = only.symbols[..]
            && (bnf.nonterminals[helper].rule, bnf.nonterminals[helper].role)
                == (nonterminal.rule, Role::Part)
        {
            bnf.nonterminals[id].productions =
                std::mem::take(&mut bnf.nonterminals[helper].productions);
            greedy[id.0] |= greedy[helper.0];
            replacements.insert(Symbol::Nonterminal(helper), Symbol::Nonterminal(id));
        }
    }
    let productions =
        bnf.nonterminals.iter_mut().flat_map(|nonterminal| &mut nonterminal.productions);
    productions
        .flat_map(|production| &mut production.symbols)
        .for_each(|symbol| *symbol = replacements.get(symbol).copied().unwrap_or(*symbol));
}

/// Merges equivalent helpers of the same rule, by partition refinement as in DFA minimisation.
///
/// All nonterminals start in one class. Each round splits the classes by rule, by role and by
/// productions, in which each nonterminal is replaced by the representative of its class. When no
/// class splits any more, every use of a nonterminal becomes a use of its representative.
fn merge(bnf: &mut Bnf, greedy: &mut [bool]) {
    let live: Vec<NonterminalId> =
        bnf.ids().filter(|&id| !bnf.nonterminals[id].productions.is_empty()).collect();
    let mut representatives = vec![NonterminalId(0); bnf.nonterminals.len()];
    let renamed = |representatives: &[NonterminalId], symbol: &Symbol| {
        symbol.nonterminal().map_or(*symbol, |id| Symbol::Nonterminal(representatives[id.0]))
    };
    for round in 0.. {
        if round == MAX_ROUNDS {
            return;
        }
        let (mut classes, mut next) = (HashMap::default(), representatives.clone());
        for &id in &live {
            let nonterminal = &bnf.nonterminals[id];
            let body = |production: &Production| -> Vec<Symbol> {
                production.symbols.iter().map(|symbol| renamed(&representatives, symbol)).collect()
            };
            let bodies: Vec<Vec<Symbol>> = nonterminal.productions.iter().map(body).collect();
            next[id] = *classes
                .entry((
                    representatives[id],
                    nonterminal.rule,
                    nonterminal.role == Role::Part,
                    bodies,
                ))
                .or_insert(id);
        }
        if std::mem::replace(&mut representatives, next) == representatives {
            break;
        }
    }
    for id in live {
        greedy[representatives[id].0] |= greedy[id.0];
        let symbols = bnf.nonterminals[id]
            .productions
            .iter_mut()
            .flat_map(|production| &mut production.symbols);
        symbols.for_each(|symbol| *symbol = renamed(&representatives, symbol));
    }
}
