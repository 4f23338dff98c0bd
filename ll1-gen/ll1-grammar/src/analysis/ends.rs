//! Where rules can end. Choices at run time need less care where there is only one place.

use super::brackets::brackets;
use super::sets::{Sets, leading};
use crate::base::{HashSet, TokenSet, graph};
use crate::bnf::{Bnf, NonterminalId, Symbol};
use crate::grammar::END;

/// If `id` is an option or a loop, the tokens that can follow it other than by starting another `id`.
/// `uses` has, for each nonterminal, where it is used and what comes after it there.
///
/// On any other token, stopping never gives the first tree: whatever the later `id` would read, this one
/// can. That is the dangling `else`.
pub fn stops(
    bnf: &Bnf,
    sets: &Sets,
    uses: &[Vec<(NonterminalId, &[Symbol])>],
    id: NonterminalId,
) -> Option<TokenSet> {
    let (exit, others) = bnf.nonterminals[id].productions.split_last()?;
    if exit.symbols.iter().any(|own| !own.is_action() || own.is_guard())
        || others.iter().any(|own| sets.is_nullable(&own.symbols))
    {
        return None;
    }
    let (mut tokens, mut next) = (bnf.no_tokens(), Vec::new());
    let (mut ended, mut seen) = (vec![id], HashSet::from_iter([id]));
    while let Some(owner) = ended.pop() {
        tokens.extend(bnf.starts.contains(&owner).then_some(END.0));
        for &(user, rest) in &uses[owner.0] {
            next.extend(leading(rest, &sets.nullable));
            ended.extend((sets.is_nullable(rest) && seen.insert(user)).then_some(user));
        }
    }
    let mut seen = HashSet::from_iter([id]);
    while let Some(symbol) = next.pop() {
        match symbol {
            Symbol::Terminal(terminal) => tokens |= &bnf.terminals[terminal].accepts,
            Symbol::Nonterminal(inner) if seen.insert(inner) => {
                let productions = bnf.nonterminals[inner].productions.iter();
                next.extend(productions.flat_map(|own| leading(&own.symbols, &sets.nullable)));
            }
            // It would look at another token once this `id` has read on.
            Symbol::Guard(_) => return None,
            _ => {}
        }
    }
    Some(tokens)
}

/// FOLLOW without the tokens that a predicate after the nonterminal forbids.
fn guarded_follow(bnf: &Bnf, sets: &Sets) -> Vec<TokenSet> {
    if bnf.guards.is_empty() {
        return sets.follow.clone();
    }
    let (none, mut all) = (bnf.no_tokens(), bnf.no_tokens());
    all.insert_range(..);
    let mut end = none.clone();
    end.insert(END.0);
    let mut work: Vec<_> = bnf.starts.iter().map(|&start| (start, end.clone())).collect();
    // For each nonterminal, those that can end it, and the tokens that may then come.
    let mut last = vec![Vec::new(); bnf.nonterminals.len()];
    for (id, production) in bnf.productions() {
        for (at, symbol) in production.symbols.iter().enumerate() {
            let (Some(own), rest) = (symbol.nonterminal(), &production.symbols[at + 1..]) else {
                continue;
            };
            work.push((own, sets.select_before(rest, &none)));
            last[id.0]
                .extend(sets.is_nullable(rest).then(|| (own, sets.select_before(rest, &all))));
        }
    }
    let mut follow = vec![none; bnf.nonterminals.len()];
    while let Some((id, tokens)) = work.pop() {
        if !tokens.is_subset(&follow[id]) {
            work.extend(last[id].iter().map(|(own, allowed)| (*own, &tokens & allowed)));
            follow[id] |= tokens;
        }
    }
    follow
}

/// Tells the rules that can end in only one place, wherever they start.
///
/// If a rule could end in two, the nearer would lie inside the longer match, outside all its brackets,
/// after a token that can end the rule and before one that can follow it.
pub struct Ends<'a> {
    sets: &'a Sets,
    /// The tokens that can end each nonterminal.
    last: Vec<TokenSet>,
    follow: Vec<TokenSet>,
    /// For each, the nonterminals outside its brackets, and the tokens on both sides of each gap there.
    inner: Vec<Vec<usize>>,
    gaps: Vec<Vec<[TokenSet; 2]>>,
}

impl<'a> Ends<'a> {
    /// Those of a grammar with these sets.
    pub fn new(bnf: &Bnf, sets: &'a Sets) -> Self {
        let (mut mirror, pairs) = (bnf.clone(), brackets(bnf));
        mirror
            .nonterminals
            .iter_mut()
            .flat_map(|own| &mut own.productions)
            .for_each(|own| own.symbols.reverse());
        let backwards = Sets::new(&mirror);
        let (mut inner, mut gaps) =
            (vec![Vec::new(); bnf.nonterminals.len()], vec![Vec::new(); bnf.nonterminals.len()]);
        for (id, production) in bnf.productions() {
            let (mirrored, mut depth) = (&mirror.production(id).symbols, 0);
            for (at, &symbol) in
                production.symbols.iter().enumerate().filter(|(_, own)| !own.is_action())
            {
                if depth == 0 {
                    let before = backwards.first_of(bnf, &mirrored[mirrored.len() - at..]).tokens;
                    gaps[id.0].push([before, sets.first_of(bnf, &production.symbols[at..]).tokens]);
                    inner[id.0].extend(symbol.nonterminal().map(|own| own.0));
                }
                if let Symbol::Terminal(terminal) = symbol {
                    let accepts = &bnf.terminals[terminal].accepts;
                    depth += pairs.iter().filter(|(opener, _)| accepts.contains(opener.0)).count();
                    depth -= pairs.iter().filter(|(_, closer)| accepts.contains(closer.0)).count();
                }
            }
        }
        Self { sets, last: backwards.first, follow: guarded_follow(bnf, sets), inner, gaps }
    }

    /// Whether a rule is seen to have one end.
    pub fn is_single(&self, id: NonterminalId) -> bool {
        let (last, follow) = (&self.last[id], &self.follow[id]);
        let is_inside = graph::reachable(&self.inner, [id.0]);
        let mut gaps = self
            .gaps
            .iter()
            .zip(is_inside)
            .filter(|(_, is_inside)| *is_inside)
            .flat_map(|(own, _)| own);
        (!self.sets.nullable[id] || self.sets.first[id].is_disjoint(follow))
            && gaps.all(|[before, after]| before.is_disjoint(last) || after.is_disjoint(follow))
    }
}
