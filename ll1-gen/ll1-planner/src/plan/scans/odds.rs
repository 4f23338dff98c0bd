//! How likely a token is to come, as far as a grammar can tell. It decides only which states get built.

use super::Bracket;
use crate::base::TokenSet;
use crate::bnf::Bnf;
use crate::grammar::Grammar;

/// How often a token comes, against the others. Most soft keywords are rare, above all as names.
const NAME: u32 = 1024;
/// This is more than its share, since a choice that stays open at a bracket follows all that is in it.
const BRACKET: u32 = 1024;
const PATTERN: u32 = 256;
const PUNCTUATION: u32 = 128;
const KEYWORD: u32 = 32;
const SOFT_KEYWORD: u32 = 2;

/// The weight of each token.
pub(super) struct Odds(Vec<u32>);

impl Odds {
    pub(super) fn new(grammar: &Grammar, bnf: &Bnf, brackets: &[Bracket]) -> Self {
        let weight = |literal: Option<&str>| match literal {
            None => PATTERN,
            Some(text) if text.contains(char::is_alphanumeric) => KEYWORD,
            // The longer an operator, the rarer.
            Some(text) => PUNCTUATION >> (2 * text.len().saturating_sub(1)).min(5),
        };
        let mut weights: Vec<u32> =
            grammar.tokens.iter().map(|own| weight(own.literal())).collect();
        for own in &bnf.terminals {
            let is_soft = |&token: &usize| grammar.tokens[token].literal().is_some();
            for token in own.accepts.ones().filter(|&token| token != own.token.0).filter(is_soft) {
                weights[token] = SOFT_KEYWORD;
                weights[own.token.0] = NAME;
            }
        }
        brackets.iter().flat_map(|own| [own.0, own.1]).for_each(|own| weights[own] = BRACKET);
        Self(weights)
    }

    pub(super) fn weight(&self, tokens: &TokenSet) -> u32 {
        tokens.ones().map(|token| self.0[token]).sum()
    }

    /// How surprising it is to meet a choice at one of `tokens`.
    pub(super) fn at_start(&self, tokens: &TokenSet) -> usize {
        surprise(self.weight(tokens), PATTERN)
    }
}

/// The information in a `part` of a `whole`, in quarters of a bit. It is at least 1.
pub(super) fn surprise(part: u32, whole: u32) -> usize {
    let ratio = (u128::from(whole) << 4) / u128::from(part.max(1));
    1 + ratio.clamp(1 << 4, 1 << 30).pow(4).ilog2() as usize - 16
}

#[cfg(test)]
mod tests {
    use super::surprise;

    #[test]
    fn each_halving_is_four_more() {
        assert_eq!([8, 4, 2, 1].map(|part| surprise(part, 8)), [1, 5, 9, 13]);
        assert_eq!((surprise(9, 8), surprise(0, u32::MAX)), (1, 105));
    }
}
