//! The classroom method of rewriting, for `ll1-gen rewrite --textbook`.
//!
//! The method changes a [`Cfg`] in place. Left recursion is removed by ordered substitution
//! (Paull's algorithm), which leaves only direct left recursion to turn into right recursion. Then
//! shared prefixes are left-factored.
//!
//! ```text
//! A = B 'a' | 'a'      A   = B 'a' | 'a'
//! B = A 'b' | 'c'      B   = 'a' 'b' B_1 | 'c' B_1
//!                      B_1 = 'a' 'b' B_1 | ε
//! ```

use std::collections::{BTreeMap, BTreeSet};

use crate::analysis::sets::Sets;
use crate::base::diagnostic::Span;
use crate::base::graph;
use crate::bnf::{NonterminalId, Production, Symbol};
use crate::compile::Error;
use crate::explain::cfg::Cfg;

/// The limit on the symbols that substitution makes in all, since each step can double a rule.
const MAX_SYMBOLS: usize = 200_000;
/// The limit on how many intermediate grammars are kept to be shown.
const MAX_SHOWN: usize = 8;

type Body = Vec<Symbol>;

fn bodies(cfg: &Cfg, id: NonterminalId) -> Vec<Body> {
    cfg.productions(id).iter().map(|production| production.symbols.clone()).collect()
}

/// Replaces the productions of `id` by `bodies`, without duplicates.
fn define(cfg: &mut Cfg, id: NonterminalId, mut bodies: Vec<Body>) {
    let mut seen = BTreeSet::new();
    bodies.retain(|body| seen.insert(body.clone()));
    let productions = bodies.into_iter().map(|body| Production::new(body, Span::default()));
    cfg.bnf.nonterminals[id].productions = productions.collect();
}

/// The groups of nonterminals that are left-recursive through each other.
fn cycles(cfg: &Cfg) -> Vec<Vec<usize>> {
    graph::cycles(&Sets::new(&cfg.bnf).left_corners(&cfg.bnf))
}

pub(super) fn is_left_recursive(cfg: &Cfg) -> bool {
    !cycles(cfg).is_empty()
}

/// Removes left recursion from each rule in turn, starting with the rules in `first`. Where a
/// production starts with an earlier rule, that rule's productions are substituted for it. Then
/// direct left recursion is removed.
///
/// Returns a copy of the grammar after each rule that substitution changed, up to [`MAX_SHOWN`]
/// copies.
pub(super) fn remove_left_recursion(
    cfg: &mut Cfg,
    first: &[NonterminalId],
) -> Result<Vec<Cfg>, Error> {
    // A helper for a group or a repeat takes part only if it is in a left-recursive cycle.
    let recursive: BTreeSet<usize> = cycles(cfg).into_iter().flatten().collect();
    let others = cfg.shown.iter().filter(|&&id| !cfg.is_helper(id) || recursive.contains(&id.0));
    let mut seen = BTreeSet::new();
    let order: Vec<NonterminalId> =
        first.iter().chain(others).copied().filter(|&id| seen.insert(id)).collect();
    let ranks: BTreeMap<Symbol, usize> =
        order.iter().map(|&id| Symbol::Nonterminal(id)).zip(0..).collect();
    let (mut stages, mut size) = (Vec::new(), 0);
    for (rank, &id) in order.iter().enumerate() {
        // A rule's rank is its place in `order`. Each body comes with the lowest rank that may
        // still be substituted into it, so that the ranks only rise and the substitution ends.
        let mut pending: Vec<(Body, usize)> =
            bodies(cfg, id).into_iter().rev().map(|body| (body, 0)).collect();
        let mut done = Vec::new();
        while let Some((body, lowest)) = pending.pop() {
            let corner = body.first().and_then(|symbol| ranks.get(symbol));
            let Some(&earlier) = corner.filter(|corner| (lowest..rank).contains(corner)) else {
                done.push(body);
                continue;
            };
            for start in bodies(cfg, order[earlier]).into_iter().rev() {
                size += start.len() + body.len();
                pending.push(([&start, &body[1..]].concat(), earlier + 1));
            }
            if size > MAX_SYMBOLS {
                return Err(Error::rejected(format!(
                    "ordered substitution passes {MAX_SYMBOLS} symbols at `{}`: \
                     try another `--order`, or leave out `--textbook`",
                    cfg.name(id)
                )));
            }
        }
        if done != bodies(cfg, id) {
            define(cfg, id, done);
            stages.extend((stages.len() < MAX_SHOWN).then(|| cfg.clone()));
        }
        remove_direct(cfg, id);
    }
    Ok(stages)
}

/// Removes direct left recursion: `A = A v | x` becomes `A = x A_1` and `A_1 = v A_1 | ε`.
fn remove_direct(cfg: &mut Cfg, id: NonterminalId) {
    let itself = [Symbol::Nonterminal(id)];
    let useful = bodies(cfg, id).into_iter().filter(|body| *body != itself);
    let (recursive, others): (Vec<Body>, Vec<Body>) =
        useful.partition(|body| body.starts_with(&itself));
    if recursive.is_empty() {
        return define(cfg, id, others);
    }
    let helper = cfg.add_helper(id);
    let then_helper = |body: &[Symbol]| [body, &[Symbol::Nonterminal(helper)]].concat();
    define(cfg, id, others.iter().map(|body| then_helper(body)).collect());
    define(
        cfg,
        helper,
        recursive.iter().map(|body| then_helper(&body[1..])).chain([Vec::new()]).collect(),
    );
}

/// Left-factors every rule: `A = x y | x z` becomes `A = x A_1` and `A_1 = y | z`.
pub(super) fn factor(cfg: &mut Cfg) {
    let mut work: Vec<NonterminalId> = cfg.shown.iter().rev().copied().collect();
    while let Some(id) = work.pop() {
        let (mut groups, mut indices) = (Vec::<Vec<Body>>::new(), BTreeMap::new());
        define(cfg, id, bodies(cfg, id));
        for body in bodies(cfg, id) {
            let index = *indices.entry(body.first().copied()).or_insert(groups.len());
            groups.resize(groups.len().max(index + 1), Vec::new());
            groups[index].push(body);
        }
        let mut factored = Vec::new();
        for group in groups {
            let shared =
                |body: &Body| body.iter().zip(&group[0]).take_while(|(a, b)| a == b).count();
            let mut prefix = group[0][..group.iter().map(shared).min().unwrap_or(0)].to_vec();
            if group.len() > 1 {
                let helper = cfg.add_helper(id);
                define(
                    cfg,
                    helper,
                    group.iter().map(|body| body[prefix.len()..].to_vec()).collect(),
                );
                prefix.push(Symbol::Nonterminal(helper));
                work.push(helper);
            }
            factored.push(prefix);
        }
        define(cfg, id, factored);
    }
}
