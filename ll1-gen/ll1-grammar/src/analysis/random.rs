//! Makes random sentences of bounded length: some symbols and a number of spare tokens go in, and
//! the tokens of a random derivation come out.
//!
//! Predicates are not tested, so a sentence may be invalid if the grammar has any.

use fastrand::Rng;

use super::shortest::Shortest;
use crate::bnf::{Bnf, Production, Symbol};
use crate::grammar::TokenId;

/// A production is never picked if its smallest derivation has more steps than this.
pub const MAX_STEPS: u64 = 10_000_000;
/// How many random expansions are allowed for each spare token. The limit is needed because an
/// expansion may add no token.
const STEPS_PER_TOKEN: u64 = 30;

/// A random sentence of `symbols`, with at most `spare` tokens more than the shortest sentence.
///
/// Nonterminals are expanded in random order. From left to right, the first parts would use up all
/// the spare tokens. A nonterminal that is left unexpanded gets its shortest sentence.
pub fn sentence(
    bnf: &Bnf,
    shortest: &Shortest,
    symbols: &[Symbol],
    mut spare: u64,
    rng: &mut Rng,
) -> Vec<TokenId> {
    // The derivation tree: each symbol, and the indices of its children once it is expanded.
    let mut tree: Vec<_> = symbols.iter().map(|&symbol| (symbol, None)).collect();
    let mut unexpanded: Vec<usize> = (0..symbols.len()).collect();
    let mut steps = (spare + 10).saturating_mul(STEPS_PER_TOKEN);
    while !unexpanded.is_empty() && steps > 0 {
        steps -= 1;
        let at = unexpanded.swap_remove(rng.usize(..unexpanded.len()));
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
        // While few nonterminals are left to expand, productions that contain a nonterminal get
        // more weight, so that the sentence keeps growing.
        let boost = 1 + 2 * spare / (1 + unexpanded.len() as u64);
        let weight = |production: &Production| {
            if production.nonterminals().next().is_some() { boost } else { 1 }
        };
        let fitting: Vec<&Production> = bnf.nonterminals[id]
            .productions
            .iter()
            .filter(|production| cost(production).is_some())
            .collect();
        let mut ticket =
            rng.u64(..fitting.iter().map(|production| weight(production)).sum::<u64>().max(1));
        let wins = |production: &&Production| {
            ticket.checked_sub(weight(production)).map(|left| ticket = left).is_none()
        };
        let Some(production) = fitting.into_iter().find(wins) else { continue };
        spare -= cost(production).unwrap_or(0);
        let first = tree.len();
        tree.extend(production.symbols.iter().map(|&symbol| (symbol, None)));
        tree[at].1 = Some(first..tree.len());
        unexpanded
            .extend((first..tree.len()).filter(|&child| tree[child].0.nonterminal().is_some()));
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
