//! Groups tokens by the bytes that they can start with.
//!
//! The lexer's DFA and a start state go in, and disjoint [`TokenGroup`]s come out. For example, `<`
//! and `<=` form one group, and a number, which starts with any digit, forms another.

use crate::base::graph;
use crate::base::{Arrange, SortedMap, SortedSet};
use crate::grammar::{Grammar, TokenId};
use crate::lexer::Lexer;

/// Stands for every byte that is not ASCII.
pub(super) const NON_ASCII: u8 = 0x80;

/// Tokens that share first bytes, directly or through other tokens of the group. One generated
/// function reads all tokens of a group.
pub(super) struct TokenGroup {
    /// The ASCII bytes that start the tokens, sorted.
    pub(super) bytes: Vec<u8>,
    /// The tokens, except those that the grammar declares as errors.
    pub(super) tokens: Vec<TokenId>,
    /// The group's single token, if the parser can take the first byte as proof of that token's
    /// kind. For this the lexer must have no state, and the token must not be skipped, have
    /// keywords, or be able to start outside ASCII.
    pub(super) only_token: Option<TokenId>,
}

/// The groups of the tokens that can be read from the DFA state `start`, ordered by their bytes.
pub(super) fn token_groups(grammar: &Grammar, lexer: &Lexer, start: usize) -> Vec<TokenGroup> {
    let (dfa, edges) = (&lexer.dfa, lexer.dfa.edges());
    let tokens_from = |states: &[usize]| -> SortedSet<TokenId> {
        let live = graph::reachable(&edges, states.iter().copied());
        (0..live.len()).filter(|&state| live[state]).flat_map(|state| dfa.winners(state)).collect()
    };
    let mut starts = SortedMap::<usize, Vec<u8>>::new();
    (0..NON_ASCII)
        .for_each(|byte| starts.entry(dfa.step(start, byte.into())).or_default().push(byte));
    let mut groups: Vec<(Vec<u8>, SortedSet<TokenId>)> = Vec::new();
    for (state, mut bytes) in starts.into_iter().filter(|&(state, _)| state != 0) {
        let mut tokens = tokens_from(&[state]);
        let reachable = tokens.clone();
        for (more_bytes, more) in groups.extract_if(.., |(_, other)| !other.is_disjoint(&reachable))
        {
            bytes.extend(more_bytes);
            tokens.extend(more);
        }
        bytes.arrange();
        groups.push((bytes, tokens));
    }
    groups.arrange();
    let non_ascii = dfa.intervals.iter().filter(|&&(start, _)| start >= NON_ASCII.into());
    let non_ascii =
        tokens_from(&non_ascii.map(|&(_, class)| dfa.rows[start][class]).collect::<Vec<_>>());
    let group = |(bytes, tokens): (Vec<u8>, SortedSet<TokenId>)| {
        let tokens: Vec<TokenId> =
            tokens.into_iter().filter(|&token| grammar.tokens[token].error.is_none()).collect();
        let only_token = tokens.first().copied().filter(|token| {
            tokens.len() == 1
                && !(lexer.has_state
                    || grammar.tokens[*token].skipped
                    || lexer.keywords.contains_key(token)
                    || non_ascii.contains(token))
        });
        TokenGroup { bytes, tokens, only_token }
    };
    groups.into_iter().map(group).collect()
}
