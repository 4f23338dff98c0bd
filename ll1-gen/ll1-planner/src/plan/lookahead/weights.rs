//! Estimates from the grammar alone how likely each token is to come next. A set of tokens goes in,
//! and a weight comes out. The weights only decide which states of the lookahead DFAs are built
//! before the budget runs out.

use crate::analysis::brackets::Bracket;
use crate::base::TokenSet;
use crate::bnf::Bnf;
use crate::grammar::Grammar;

/// The weight of a token that soft keywords can stand in for. Like the weights below, it is a
/// frequency relative to the other tokens.
const NAME: u32 = 1024;
/// This is more than a bracket's real share, because a choice that stays open at a bracket is
/// costly: the Earley chart then has to follow everything inside.
const BRACKET: u32 = 1024;
const PATTERN: u32 = 256;
const PUNCTUATION: u32 = 128;
const KEYWORD: u32 = 32;
/// Most soft keywords are rare, above all when they are used as names.
const SOFT_KEYWORD: u32 = 2;

/// The weight of each token.
pub(super) struct TokenWeights(Vec<u32>);

impl TokenWeights {
    pub(super) fn new(grammar: &Grammar, bnf: &Bnf, brackets: &[Bracket]) -> Self {
        let weight = |literal: Option<&str>| match literal {
            None => PATTERN,
            Some(text) if text.contains(char::is_alphanumeric) => KEYWORD,
            // The longer an operator, the rarer.
            Some(text) => PUNCTUATION >> (2 * text.len().saturating_sub(1)).min(5),
        };
        let mut weights: Vec<u32> =
            grammar.tokens.iter().map(|token| weight(token.literal())).collect();
        for terminal in &bnf.terminals {
            let is_soft = |&token: &usize| grammar.tokens[token].literal().is_some();
            for token in
                terminal.accepts.ones().filter(|&token| token != terminal.token.0).filter(is_soft)
            {
                weights[token] = SOFT_KEYWORD;
                weights[terminal.token.0] = NAME;
            }
        }
        brackets
            .iter()
            .flat_map(|bracket| [bracket.0, bracket.1])
            .for_each(|token| weights[token] = BRACKET);
        Self(weights)
    }

    pub(super) fn weight(&self, tokens: &TokenSet) -> u32 {
        tokens.ones().map(|token| self.0[token]).sum()
    }

    /// The surprisal of arriving at a choice with one of `tokens` next.
    pub(super) fn at_start(&self, tokens: &TokenSet) -> usize {
        surprisal(self.weight(tokens), PATTERN)
    }
}

/// The surprisal of an event with probability `part / whole`: 1 plus its negative logarithm, in
/// quarters of a bit. Surprisals add up along a path, so they serve as distances.
pub(super) fn surprisal(part: u32, whole: u32) -> usize {
    let ratio = (u128::from(whole) << 4) / u128::from(part.max(1));
    1 + ratio.clamp(1 << 4, 1 << 30).pow(4).ilog2() as usize - 16
}

#[cfg(test)]
mod tests {
    use super::surprisal;

    #[test]
    fn each_halving_is_four_more() {
        assert_eq!([8, 4, 2, 1].map(|part| surprisal(part, 8)), [1, 5, 9, 13]);
        assert_eq!((surprisal(9, 8), surprisal(0, u32::MAX)), (1, 105));
    }
}
