//! Grouping tokens by the bytes that they start with.

use crate::base::graph;
use crate::base::{Arrange, SortedMap, SortedSet};
use crate::grammar::{Grammar, TokenId};
use crate::lexer::Lexer;

/// Stands for every byte that is not ASCII.
pub(super) const WIDE: u8 = 0x80;

/// Tokens that share first bytes, directly or through each other. One function reads them.
pub(super) struct Family {
    /// The ASCII bytes that start them.
    pub(super) bytes: Vec<u8>,
    /// The tokens, but for those that are errors.
    pub(super) tokens: Vec<TokenId>,
    /// The token that these bytes start in any valid input, if there is just one.
    pub(super) certain: Option<TokenId>,
}

/// The families of a start state, in the order of their bytes.
pub(super) fn families(grammar: &Grammar, lexer: &Lexer, start: usize) -> Vec<Family> {
    let (dfa, edges) = (&lexer.dfa, lexer.dfa.edges());
    let tokens_from = |states: &[usize]| -> SortedSet<TokenId> {
        let live = graph::reachable(&edges, states.iter().copied());
        (0..live.len()).filter(|&state| live[state]).flat_map(|state| dfa.winners(state)).collect()
    };
    let mut starts = SortedMap::<usize, Vec<u8>>::new();
    (0..WIDE).for_each(|byte| starts.entry(dfa.step(start, byte.into())).or_default().push(byte));
    let mut groups: Vec<(Vec<u8>, SortedSet<TokenId>)> = Vec::new();
    for (state, mut bytes) in starts.into_iter().filter(|&(state, _)| state != 0) {
        let mut tokens = tokens_from(&[state]);
        let own = tokens.clone();
        for (more_bytes, more) in groups.extract_if(.., |(_, other)| !other.is_disjoint(&own)) {
            bytes.extend(more_bytes);
            tokens.extend(more);
        }
        bytes.arrange();
        groups.push((bytes, tokens));
    }
    groups.arrange();
    let wide = dfa.intervals.iter().filter(|&&(start, _)| start >= WIDE.into());
    let wide = tokens_from(&wide.map(|&(_, class)| dfa.rows[start][class]).collect::<Vec<_>>());
    let family = |(bytes, tokens): (Vec<u8>, SortedSet<TokenId>)| {
        let tokens: Vec<TokenId> =
            tokens.into_iter().filter(|&token| grammar.tokens[token].error.is_none()).collect();
        let certain = tokens.first().copied().filter(|token| {
            tokens.len() == 1
                && !(lexer.has_state
                    || grammar.tokens[*token].skipped
                    || lexer.keywords.contains_key(token)
                    || wide.contains(token))
        });
        Family { bytes, tokens, certain }
    };
    groups.into_iter().map(family).collect()
}
