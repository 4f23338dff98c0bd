//! From a helper for every step to the few that a person would write.

use super::drop_useless;
use crate::base::HashMap;
use crate::bnf::{Bnf, NonterminalId, Production, Role, Symbol};

/// A helper that is longer than this is not copied to several places.
const MAX_COPIED: usize = 12;
/// Telling the helpers of a long chain apart takes a round for each. Past this, none are merged.
const MAX_ROUNDS: usize = 64;

/// Inlines helpers and merges equal ones, in a grammar with no useless rule and no left
/// recursion. A rule that takes in a `greedy` helper becomes greedy.
pub(super) fn tidy(bnf: &mut Bnf, greedy: &mut [bool]) {
    loop {
        let before = bnf.productions().count();
        inline(bnf, greedy);
        merge(bnf, greedy);
        adopt(bnf, greedy);
        drop_useless(bnf);
        if bnf.productions().count() == before {
            return;
        }
    }
}

/// A helper with one production goes where it is used, if it is short or that is one place. One
/// with several goes where it is all of a production, if that is its only use.
fn inline(bnf: &mut Bnf, greedy: &mut [bool]) {
    let mut uses = vec![0; bnf.nonterminals.len()];
    bnf.productions().flat_map(|(_, own)| own.nonterminals()).for_each(|id| uses[id] += 1);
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

/// A rule that is nothing but one of its helpers takes that helper's place.
fn adopt(bnf: &mut Bnf, greedy: &mut [bool]) {
    let mut heirs = HashMap::default();
    for id in bnf.ids() {
        let own = &bnf.nonterminals[id];
        if let ([only], Role::Node) = (&own.productions[..], own.role)
            && let [Symbol::Nonterminal(helper)] = only.symbols[..]
            && (bnf.nonterminals[helper].rule, bnf.nonterminals[helper].role)
                == (own.rule, Role::Part)
        {
            bnf.nonterminals[id].productions =
                std::mem::take(&mut bnf.nonterminals[helper].productions);
            greedy[id.0] |= greedy[helper.0];
            heirs.insert(Symbol::Nonterminal(helper), Symbol::Nonterminal(id));
        }
    }
    let productions = bnf.nonterminals.iter_mut().flat_map(|own| &mut own.productions);
    productions
        .flat_map(|own| &mut own.symbols)
        .for_each(|own| *own = heirs.get(own).copied().unwrap_or(*own));
}

/// Merges the helpers of one rule that are alike, by refining classes until they are stable.
fn merge(bnf: &mut Bnf, greedy: &mut [bool]) {
    let live: Vec<NonterminalId> =
        bnf.ids().filter(|&id| !bnf.nonterminals[id].productions.is_empty()).collect();
    let mut leaders = vec![NonterminalId(0); bnf.nonterminals.len()];
    let renamed = |leaders: &[NonterminalId], symbol: &Symbol| {
        symbol.nonterminal().map_or(*symbol, |id| Symbol::Nonterminal(leaders[id.0]))
    };
    for round in 0.. {
        if round == MAX_ROUNDS {
            return;
        }
        let (mut classes, mut next) = (HashMap::default(), leaders.clone());
        for &id in &live {
            let own = &bnf.nonterminals[id];
            let body = |production: &Production| -> Vec<Symbol> {
                production.symbols.iter().map(|symbol| renamed(&leaders, symbol)).collect()
            };
            let bodies: Vec<Vec<Symbol>> = own.productions.iter().map(body).collect();
            next[id] = *classes
                .entry((leaders[id], own.rule, own.role == Role::Part, bodies))
                .or_insert(id);
        }
        if std::mem::replace(&mut leaders, next) == leaders {
            break;
        }
    }
    for id in live {
        greedy[leaders[id].0] |= greedy[id.0];
        let symbols = bnf.nonterminals[id].productions.iter_mut().flat_map(|own| &mut own.symbols);
        symbols.for_each(|symbol| *symbol = renamed(&leaders, symbol));
    }
}
