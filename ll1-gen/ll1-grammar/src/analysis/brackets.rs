//! Finds brackets: pairs of tokens that are balanced in every valid input. A lookahead DFA can skip
//! from an opener to its closer by counting.
//!
//! The productions go in. In `call = NAME '(' args ')'`, the parentheses are a pair, provided that
//! every other production that has one of them balances them too.

use crate::base::SortedSet;
use crate::bnf::{Bnf, Symbol};
use crate::grammar::TokenId;

/// An opener and its closer.
pub type Bracket = (TokenId, TokenId);

/// Whether `symbol` is a terminal that accepts `token`.
fn accepts_token(bnf: &Bnf, symbol: Symbol, token: TokenId) -> bool {
    matches!(symbol, Symbol::Terminal(terminal) if bnf.terminals[terminal].accepts.contains(token.0))
}

/// How many more closers than openers of one bracket `symbols` has. `symbols` must be the end of a
/// production, so the result counts the brackets that were opened earlier in the production.
pub fn unopened(bnf: &Bnf, symbols: &[Symbol], (opener, closer): Bracket) -> usize {
    let count = |token: TokenId| {
        symbols.iter().filter(|&&symbol| accepts_token(bnf, symbol, token)).count()
    };
    count(closer) - count(opener)
}

/// The symbols of a production that are outside all brackets, and the outermost openers. For
/// `a '(' b ')' c`, these are `a`, `'('` and `c`.
pub fn outside<'a>(
    bnf: &'a Bnf,
    symbols: &'a [Symbol],
    brackets: &'a [Bracket],
) -> impl Iterator<Item = Symbol> + 'a {
    let mut open = None;
    symbols.iter().copied().filter(move |&symbol| {
        let Some(((opener, closer), depth)) = open else {
            open = brackets
                .iter()
                .find(|bracket| accepts_token(bnf, symbol, bracket.0))
                .map(|&bracket| (bracket, 1_usize));
            return true;
        };
        let depth = depth + usize::from(accepts_token(bnf, symbol, opener))
            - usize::from(accepts_token(bnf, symbol, closer));
        open = (depth > 0).then_some(((opener, closer), depth));
        false
    })
}

/// The pairs of tokens that are balanced within each production that has either token. If several
/// closers fit an opener, the last in the opener's first production is taken.
pub fn brackets(bnf: &Bnf) -> Vec<Bracket> {
    // A token can be a bracket only if each terminal that accepts the token accepts no other token.
    // That rules out `NAME` and `'on'`, if `'on'` is a soft keyword that `NAME` accepts.
    let mut is_exclusive = vec![true; bnf.no_tokens().len()];
    // For each production, its tokens in order; and for each token, the productions that have it.
    let (mut lists, mut users) = (Vec::<Vec<TokenId>>::new(), vec![Vec::new(); is_exclusive.len()]);
    for (_, production) in bnf.productions() {
        let mut list = Vec::new();
        for symbol in &production.symbols {
            let Symbol::Terminal(terminal) = *symbol else { continue };
            let accepts = &bnf.terminals[terminal].accepts;
            let takes_one_token = accepts.count_ones(..) == 1;
            accepts.ones().for_each(|token| is_exclusive[token] &= takes_one_token);
            list.extend(accepts.minimum().filter(|_| takes_one_token).map(TokenId));
        }
        list.iter()
            .collect::<SortedSet<_>>()
            .into_iter()
            .for_each(|token| users[token.0].push(lists.len()));
        lists.push(list);
    }
    let is_balanced = |list: &[TokenId], opener: TokenId, closer: TokenId| {
        let step = |depth: usize, &token: &TokenId| {
            (depth + usize::from(token == opener)).checked_sub(usize::from(token == closer))
        };
        list.iter().try_fold(0, step) == Some(0)
    };
    let pair = |opener: TokenId| {
        let opener_users = &users[opener.0];
        let closes = |&&closer: &&TokenId| {
            closer != opener
                && is_exclusive[closer.0]
                && users[closer.0] == *opener_users
                && opener_users.iter().all(|&list| is_balanced(&lists[list], opener, closer))
        };
        Some((opener, *lists[*opener_users.first()?].iter().rfind(closes)?))
    };
    (0..is_exclusive.len())
        .filter(|&token| is_exclusive[token])
        .map(TokenId)
        .filter_map(pair)
        .collect()
}
