//! Pairs of tokens that are balanced in every input.

use std::collections::BTreeSet;

use crate::bnf::{Bnf, Symbol};
use crate::grammar::TokenId;

/// Each opener and closer that every production which has one balances by itself.
pub fn brackets(bnf: &Bnf) -> Vec<(TokenId, TokenId)> {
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
            .collect::<BTreeSet<_>>()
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
