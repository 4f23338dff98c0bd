//! A random derivation of bounded size.

use fastrand::Rng;

use super::shortest::Shortest;
use crate::bnf::{Bnf, Production, Symbol};
use crate::grammar::TokenId;

/// A shortest derivation with more steps than this is not written out.
pub const MAX_STEPS: u64 = 10_000_000;
/// How many random expansions there may be for each token. Rules can go round without reading.
const STEPS_PER_TOKEN: u64 = 30;

/// A sentence of `symbols`, with at most `spare` tokens more than its shortest.
///
/// Rules are expanded in random order, not from the left, so that no part uses up the size.
pub fn sentence(
    bnf: &Bnf,
    shortest: &Shortest,
    symbols: &[Symbol],
    mut spare: u64,
    rng: &mut Rng,
) -> Vec<TokenId> {
    // Each symbol, and the places of its children once it is expanded.
    let mut tree: Vec<_> = symbols.iter().map(|&symbol| (symbol, None)).collect();
    let mut open: Vec<usize> = (0..symbols.len()).collect();
    let mut steps = (spare + 10).saturating_mul(STEPS_PER_TOKEN);
    while !open.is_empty() && steps > 0 {
        steps -= 1;
        let at = open.swap_remove(rng.usize(..open.len()));
        let Some((id, least)) =
            tree[at].0.nonterminal().and_then(|id| Some((id, shortest.of(id)?)))
        else {
            continue;
        };
        let cost = |production: &Production| {
            let size =
                shortest.of_all(&production.symbols).filter(|size| size.steps <= MAX_STEPS)?;
            Some(size.tokens - least.tokens).filter(|&cost| cost <= spare)
        };
        // While few rules are open, those productions that keep the sentence growing weigh more.
        let boost = 1 + 2 * spare / (1 + open.len() as u64);
        let weight = |production: &Production| {
            if production.nonterminals().next().is_some() { boost } else { 1 }
        };
        let fitting: Vec<&Production> =
            bnf.nonterminals[id].productions.iter().filter(|own| cost(own).is_some()).collect();
        let mut ticket = rng.u64(..fitting.iter().map(|own| weight(own)).sum::<u64>().max(1));
        let wins =
            |own: &&Production| ticket.checked_sub(weight(own)).map(|left| ticket = left).is_none();
        let Some(production) = fitting.into_iter().find(wins) else { continue };
        spare -= cost(production).unwrap_or(0);
        let first = tree.len();
        tree.extend(production.symbols.iter().map(|&symbol| (symbol, None)));
        tree[at].1 = Some(first..tree.len());
        open.extend((first..tree.len()).filter(|&child| tree[child].0.nonterminal().is_some()));
    }
    let (mut stack, mut leaves) = (Vec::from_iter((0..symbols.len()).rev()), Vec::new());
    while let Some(at) = stack.pop() {
        match tree[at].clone() {
            (_, Some(children)) => stack.extend(children.rev()),
            (symbol, None) => leaves.push(symbol),
        }
    }
    shortest.sentence(bnf, &leaves)
}
