//! Pairs of tokens that are balanced in every input.

use crate::base::SortedSet;
use crate::bnf::{Bnf, Symbol};
use crate::grammar::TokenId;

/// An opener and its closer.
pub type Bracket = (TokenId, TokenId);

fn is(bnf: &Bnf, symbol: Symbol, token: TokenId) -> bool {
    matches!(symbol, Symbol::Terminal(own) if bnf.terminals[own].accepts.contains(token.0))
}

/// How many brackets of one kind the end of a production closes that were opened before it.
pub fn unopened(bnf: &Bnf, symbols: &[Symbol], (opener, closer): Bracket) -> usize {
    let count = |token: TokenId| symbols.iter().filter(|&&own| is(bnf, own, token)).count();
    count(closer) - count(opener)
}

/// The symbols of a production that lie in none of its brackets, and the openers of those.
pub fn outside<'a>(
    bnf: &'a Bnf,
    symbols: &'a [Symbol],
    brackets: &'a [Bracket],
) -> impl Iterator<Item = Symbol> + 'a {
    let mut open = None;
    symbols.iter().copied().filter(move |&symbol| {
        let Some(((opener, closer), depth)) = open else {
            open = brackets.iter().find(|own| is(bnf, symbol, own.0)).map(|&own| (own, 1_usize));
            return true;
        };
        let depth =
            depth + usize::from(is(bnf, symbol, opener)) - usize::from(is(bnf, symbol, closer));
        open = (depth > 0).then_some(((opener, closer), depth));
        false
    })
}

/// Each opener and closer that every production which has one balances by itself.
pub fn brackets(bnf: &Bnf) -> Vec<Bracket> {
    let mut is_plain = vec![true; bnf.no_tokens().len()];
    let (mut lists, mut users) = (Vec::<Vec<TokenId>>::new(), vec![Vec::new(); is_plain.len()]);
    for (_, production) in bnf.productions() {
        let mut list = Vec::new();
        for symbol in &production.symbols {
            let Symbol::Terminal(terminal) = *symbol else { continue };
            let accepts = &bnf.terminals[terminal].accepts;
            let is_one = accepts.count_ones(..) == 1;
            accepts.ones().for_each(|token| is_plain[token] &= is_one);
            list.extend(accepts.minimum().filter(|_| is_one).map(TokenId));
        }
        list.iter()
            .collect::<SortedSet<_>>()
            .into_iter()
            .for_each(|own| users[own.0].push(lists.len()));
        lists.push(list);
    }
    let is_balanced = |list: &[TokenId], opener: TokenId, closer: TokenId| {
        let step = |depth: usize, &own: &TokenId| {
            (depth + usize::from(own == opener)).checked_sub(usize::from(own == closer))
        };
        list.iter().try_fold(0, step) == Some(0)
    };
    let pair = |opener: TokenId| {
        let own = &users[opener.0];
        let closes = |&&closer: &&TokenId| {
            closer != opener
                && is_plain[closer.0]
                && users[closer.0] == *own
                && own.iter().all(|&list| is_balanced(&lists[list], opener, closer))
        };
        Some((opener, *lists[*own.first()?].iter().rfind(closes)?))
    };
    (0..is_plain.len()).filter(|&token| is_plain[token]).map(TokenId).filter_map(pair).collect()
}
