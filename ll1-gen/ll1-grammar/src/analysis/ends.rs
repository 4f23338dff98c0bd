//! Finds out where rules and their optional parts can end. Factoring uses the answers to simplify
//! choices at run time.
//!
//! - [`stops`] gives the next tokens on which an option or a loop may have to stop.
//! - [`Ends`] tells whether a rule can end in only one place, so that several alternatives can
//!   share one call of the rule.

use super::brackets::brackets;
use super::sets::{Sets, leading};
use crate::base::{HashSet, TokenSet, graph};
use crate::bnf::{Bnf, NonterminalId, Symbol};

/// The tokens that can follow the option or loop `id`, other than as the start of another `id`.
///
/// On any other token, stopping never gives the preferred tree, because this `id` can read whatever
/// the later `id` would read. The dangling `else` is an example: in `'if' stat ('else' stat)?`, an
/// `'else'` can follow the option only by starting the option of an outer `if`. So `'else'` is not
/// in the result.
///
/// Returns `None` if `id` is not an option or a loop, or if a predicate can come next. `uses` has
/// the uses of each nonterminal: the nonterminal whose production has the use, and the symbols
/// after the use.
pub fn stops(
    bnf: &Bnf,
    sets: &Sets,
    uses: &[Vec<(NonterminalId, &[Symbol])>],
    id: NonterminalId,
) -> Option<TokenSet> {
    let (exit, others) = bnf.nonterminals[id].productions.split_last()?;
    if exit.symbols.iter().any(|symbol| !symbol.is_action() || symbol.is_guard())
        || others.iter().any(|production| sets.is_nullable(&production.symbols))
    {
        return None;
    }
    // Collect the symbols that can come straight after `id`, in its users and in theirs.
    let (mut tokens, mut next) = (bnf.no_tokens(), Vec::new());
    let (mut ended, mut seen) = (vec![id], HashSet::from_iter([id]));
    while let Some(owner) = ended.pop() {
        tokens.extend(bnf.end().ones().filter(|_| bnf.starts.contains(&owner)));
        for &(user, rest) in &uses[owner.0] {
            next.extend(leading(rest, &sets.nullable));
            ended.extend((sets.is_nullable(rest) && seen.insert(user)).then_some(user));
        }
    }
    // Take the first tokens of those symbols, without going into another `id`.
    let mut seen = HashSet::from_iter([id]);
    while let Some(symbol) = next.pop() {
        match symbol {
            Symbol::Terminal(terminal) => tokens |= &bnf.terminals[terminal].accepts,
            Symbol::Nonterminal(inner) if seen.insert(inner) => {
                let productions = bnf.nonterminals[inner].productions.iter();
                next.extend(
                    productions.flat_map(|production| leading(&production.symbols, &sets.nullable)),
                );
            }
            // If this `id` read on, the predicate would test a different token, and could fail.
            Symbol::Guard(_) => return None,
            _ => {}
        }
    }
    Some(tokens)
}

/// For each nonterminal, the tokens that can come after it. Unlike plain FOLLOW, this heeds
/// predicates: in `s = a !'x' b`, the token `'x'` does not follow `a`, even if `b` can start with it.
fn guarded_follow(bnf: &Bnf, sets: &Sets) -> Vec<TokenSet> {
    if bnf.guards.is_empty() {
        return sets.follow.clone();
    }
    let (none, mut all) = (bnf.no_tokens(), bnf.no_tokens());
    all.insert_range(..);
    let mut work: Vec<_> = bnf.starts.iter().map(|&start| (start, bnf.end().clone())).collect();
    // For each nonterminal, the nonterminals that can come last in it. Each is paired with the
    // tokens that the rest of the production lets come next.
    let mut last = vec![Vec::new(); bnf.nonterminals.len()];
    for (id, production) in bnf.productions() {
        for (at, symbol) in production.symbols.iter().enumerate() {
            let (Some(inner), rest) = (symbol.nonterminal(), &production.symbols[at + 1..]) else {
                continue;
            };
            work.push((inner, sets.select_before(rest, &none)));
            last[id.0]
                .extend(sets.is_nullable(rest).then(|| (inner, sets.select_before(rest, &all))));
        }
    }
    let mut follow = vec![none; bnf.nonterminals.len()];
    while let Some((id, tokens)) = work.pop() {
        if !tokens.is_subset(&follow[id]) {
            work.extend(last[id].iter().map(|(inner, allowed)| (*inner, &tokens & allowed)));
            follow[id] |= tokens;
        }
    }
    follow
}

/// Finds the rules that can end in only one place, wherever they start.
///
/// Suppose that a rule could end in two places. The nearer end would lie inside the longer match
/// and outside all its brackets. It would come after a token that can end the rule, and before a
/// token that can follow the rule. So a rule has one end if no gap between two symbols fits that
/// description.
///
/// For example, `'(' NAME* ')'` has one end. `NAME+` can have several, if a `NAME` can follow.
pub struct Ends<'a> {
    sets: &'a Sets,
    /// The tokens that can end each nonterminal.
    last: Vec<TokenSet>,
    /// The tokens that can follow each nonterminal.
    follow: Vec<TokenSet>,
    /// For each nonterminal, the nonterminals that its productions use outside brackets.
    inner: Vec<Vec<usize>>,
    /// For each nonterminal, the gaps between symbols outside brackets. A gap is the tokens that
    /// can come just before it and the tokens that can come just after it.
    gaps: Vec<Vec<[TokenSet; 2]>>,
}

impl<'a> Ends<'a> {
    /// Collects the gaps of a grammar. `sets` must be the sets of `bnf`.
    pub fn new(bnf: &Bnf, sets: &'a Sets) -> Self {
        let (mut reversed, pairs) = (bnf.clone(), brackets(bnf));
        reversed
            .nonterminals
            .iter_mut()
            .flat_map(|nonterminal| &mut nonterminal.productions)
            .for_each(|production| production.symbols.reverse());
        // FIRST of the reversed grammar gives the tokens that can come last.
        let backwards = Sets::new(&reversed);
        let (mut inner, mut gaps) =
            (vec![Vec::new(); bnf.nonterminals.len()], vec![Vec::new(); bnf.nonterminals.len()]);
        for (id, production) in bnf.productions() {
            let (reversed_symbols, mut depth) = (&reversed.production(id).symbols, 0);
            for (at, &symbol) in
                production.symbols.iter().enumerate().filter(|(_, symbol)| !symbol.is_action())
            {
                if depth == 0 {
                    let before = backwards
                        .first_of(bnf, &reversed_symbols[reversed_symbols.len() - at..])
                        .tokens;
                    gaps[id.0].push([before, sets.first_of(bnf, &production.symbols[at..]).tokens]);
                    inner[id.0].extend(symbol.nonterminal().map(|callee| callee.0));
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

    /// Whether the rule `id` is proved to have one end. `false` means that it may have several.
    pub fn has_one_end(&self, id: NonterminalId) -> bool {
        let (last, follow) = (&self.last[id], &self.follow[id]);
        let is_inside = graph::reachable(&self.inner, [id.0]);
        let mut gaps = self
            .gaps
            .iter()
            .zip(is_inside)
            .filter(|(_, is_inside)| *is_inside)
            .flat_map(|(gaps, _)| gaps);
        (!self.sets.nullable[id] || self.sets.first[id].is_disjoint(follow))
            && gaps.all(|[before, after]| before.is_disjoint(last) || after.is_disjoint(follow))
    }
}
