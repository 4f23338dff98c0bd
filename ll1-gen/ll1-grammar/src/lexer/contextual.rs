//! The DFA's extra start states in a grammar with contextual tokens.
//!
//! The runtime tries a contextual token only where it can come. So each context has a start state
//! for the tokens that are not contextual, and one for each contextual pattern alone. A contextual
//! literal needs none, since it is compared with the text.

use super::contexts::Contexts;
use super::subsets::{rank, stands_as};
use crate::base::Arrange;
use crate::grammar::{Grammar, Matcher, Token, TokenId};

/// The tokens that a start state tries, of those in its context.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Candidates {
    /// Those that are not contextual.
    Others,
    /// All patterns but skips. They tell whether a contextual literal is only the start of a word.
    Patterns,
    /// The openers that are not contextual. One that matches beats a contextual pattern, even if it
    /// loses to a literal.
    Openers,
    /// Those openers, and the literals that are not contextual: the rivals of a contextual opener.
    OpenersAndLiterals,
    /// One contextual pattern.
    Only(TokenId),
}

/// The numbering of the extra start states.
#[derive(Debug)]
pub struct Contextual {
    /// The contextual tokens that have text: openers, then literals, then patterns.
    pub tokens: Vec<TokenId>,
    /// The start states that each context has.
    columns: Vec<Candidates>,
    /// The index of the first of them among the DFA's start states.
    first: usize,
}

fn is_opener(token: &Token) -> bool {
    matches!(token.matcher, Matcher::Delimited { .. })
}

impl Contextual {
    pub(super) fn new(grammar: &Grammar, first: usize) -> Self {
        let group = |&token: &TokenId| match grammar.tokens[token].matcher {
            _ if grammar.tokens[token].contextual.is_none() => None,
            Matcher::Delimited { .. } => Some(0),
            Matcher::Literal(_) => Some(1),
            Matcher::Pattern(_) => Some(2),
            _ => None,
        };
        let mut tokens: Vec<TokenId> =
            grammar.token_ids().filter(|token| group(token).is_some()).collect();
        tokens.arrange_by_key(|token| (group(token), *token));
        let has = |wanted: usize| tokens.iter().any(|token| group(token) == Some(wanted));
        let has_openers = grammar.tokens.iter().any(is_opener);
        let shared = [Candidates::Others, Candidates::Patterns]
            .into_iter()
            .chain((has_openers && has(2)).then_some(Candidates::Openers))
            .chain(has(0).then_some(Candidates::OpenersAndLiterals));
        let patterns = tokens.iter().filter(|&&token| grammar.tokens[token].literal().is_none());
        let columns = shared.chain(patterns.map(|&token| Candidates::Only(token)));
        Self { columns: columns.filter(|_| !tokens.is_empty()).collect(), tokens, first }
    }

    /// How many start states the DFA has in all.
    pub(super) fn end(&self, contexts: &Contexts) -> usize {
        self.first + contexts.count() * self.columns.len()
    }

    /// The index of a start state, if there is one for these `candidates`.
    pub fn start(&self, context: usize, candidates: Candidates) -> Option<usize> {
        let column = self.columns.iter().position(|&known| known == candidates)?;
        Some(self.first + context * self.columns.len() + column)
    }

    /// If `start` is the index of an extra start state: its context, and whether it tries `token`
    /// if that context has the token.
    pub(super) fn tries(
        &self,
        grammar: &Grammar,
        start: usize,
        id: TokenId,
    ) -> Option<(usize, bool)> {
        let (index, token) = (start.checked_sub(self.first)?, &grammar.tokens[id]);
        let is_tried = match self.columns[index % self.columns.len()] {
            Candidates::Others => token.contextual.is_none(),
            Candidates::Patterns => matches!(token.matcher, Matcher::Pattern(_)) && !token.skipped,
            Candidates::Openers => token.contextual.is_none() && is_opener(token),
            Candidates::OpenersAndLiterals => {
                token.contextual.is_none() && (is_opener(token) || token.literal().is_some())
            }
            Candidates::Only(only) => only == id,
        };
        Some((index / self.columns.len(), is_tried))
    }

    /// The indices of the extra start states from which a token is read in `context`.
    pub(super) fn readers(&self, context: usize) -> impl Iterator<Item = usize> {
        let columns = self
            .columns
            .iter()
            .filter(|column| matches!(column, Candidates::Others | Candidates::Only(_)));
        columns.filter_map(move |&column| self.start(context, column))
    }
}

/// All tokens, in the order in which they win ties.
pub fn tie_order(grammar: &Grammar) -> Vec<TokenId> {
    let mut order: Vec<TokenId> = grammar.token_ids().collect();
    order.arrange_by_key(|&token| (rank(grammar, token), token));
    for index in 0..order.len() {
        let token = order[index];
        if let Some(rival) =
            order[..index].iter().position(|&rival| stands_as(grammar, token, rival))
        {
            order[rival..=index].rotate_right(1);
        }
    }
    order
}
