//! The finished [`Lexer`], which [`build`](super::build) makes from a grammar.
//!
//! Later stages turn the lexer into tables or code. The methods here tell those stages when white
//! space can be skipped without running the DFA.

use std::sync::OnceLock;

use super::contexts::{Contexts, Interpretations};
use super::contextual::Contextual;
use super::delimiter::Delimiter;
use super::dfa::{ByteRanges, Dfa, Run};
use super::nfa::Nfa;
use crate::base::{SortedMap, SortedSet, TokenSet};
use crate::grammar::{Grammar, TokenId};

/// Everything that is needed to split text into a grammar's tokens.
#[derive(Debug)]
pub struct Lexer {
    /// The automaton.
    pub dfa: Dfa,
    /// For each pattern that has keywords, the literals that are looked up after the pattern has
    /// matched. They are sorted by length and then by text.
    pub keywords: SortedMap<TokenId, Vec<(String, TokenId)>>,
    /// How each delimited token ends.
    pub delimiters: SortedMap<TokenId, Delimiter>,
    /// For each token that can go [deep](Dfa::deep), the NFA that reads all of it, and the NFA's first state.
    pub recursive: SortedMap<TokenId, (Nfa, usize)>,
    /// For each soft keyword and each token with `also`, its other interpretations.
    pub interpretations: Interpretations,
    /// Which tokens are candidates where.
    pub contexts: Contexts,
    /// The start states for contextual tokens.
    pub contextual: Contextual,
    /// If the rules steer the lexer, the [followers](crate::analysis::followers) of each plain token.
    pub followers: Vec<TokenSet>,
    /// Whether reading a token takes more than the DFA and an offset, such as a stack of modes, the
    /// previous token, or a test of the next character.
    pub has_state: bool,
    /// A cache of each token's [example](Lexer::example), filled on demand.
    pub(super) examples: Vec<OnceLock<Option<String>>>,
}

impl Lexer {
    /// Takes in what the rules say of the tokens: the twins in `grammar`, and the `followers`.
    pub fn steer(&mut self, grammar: &Grammar, followers: Vec<TokenSet>) {
        self.contexts.add_twins(grammar);
        self.has_state |= grammar.is_steered();
        self.followers = followers;
    }

    /// The states from which a token can be read in `context`.
    pub fn readers(&self, context: usize) -> impl Iterator<Item = usize> {
        [context].into_iter().chain(self.contextual.readers(context)).map(|at| self.dfa.starts[at])
    }

    /// The start state of each context.
    pub fn starts(&self) -> &[usize] {
        &self.dfa.starts[..self.contexts.count()]
    }

    /// The white space that a byte scan can skip in the first context: the space and some control
    /// characters. `None` unless every run of these bytes is one skipped token, which no other
    /// ASCII character extends. With the skip `[ \t]+`, the bytes are the space and the tab.
    pub fn spaces(&self, grammar: &Grammar) -> Option<ByteRanges> {
        self.spaces_from(grammar, 1).map(|(_, bytes)| bytes)
    }

    /// Whether the lexer can step over a space between tokens without changing its state. That is
    /// so if, in every context, a space starts a run of [`Lexer::spaces`] of the same skipped
    /// token, and that token changes no mode. A lexer that the rules steer has to see every space.
    pub fn skips_lone_space(&self, grammar: &Grammar) -> bool {
        let starts = SortedSet::from_iter(self.starts());
        let skip_from = |&start: &usize| self.spaces_from(grammar, start).map(|(skip, _)| skip);
        let skips: SortedSet<_> = starts.into_iter().map(skip_from).collect();
        let changes_mode =
            |skip: TokenId| grammar.modes.iter().any(|mode| !mode.actions(skip).is_empty());
        matches!(Vec::from_iter(skips)[..], [Some(skip)] if !changes_mode(skip))
            && !grammar.is_steered()
            && !grammar.tokens.iter().any(|token| token.has_more || token.may_be_empty)
    }

    /// Like [`Lexer::spaces`], from the state `start`. Also returns the skipped token.
    fn spaces_from(&self, grammar: &Grammar, start: usize) -> Option<(TokenId, ByteRanges)> {
        let (dfa, state) = (&self.dfa, self.dfa.step(start, ' '));
        let (Run::While(run), Some(token)) = (dfa.run(state), dfa.accepts[state]) else {
            return None;
        };
        // A character that continues the run must also start the run, and be a space or a control
        // character. Any other character must neither continue nor start the run.
        let fits = |c: char| match dfa.step(state, c) {
            0 => dfa.step(start, c) != state,
            next => next == state && dfa.step(start, c) == state && c <= ' ',
        };
        let is_skipped = grammar.tokens[token].skipped && !self.delimiters.contains_key(&token);
        (is_skipped && dfa.deep[state].is_empty() && ('\0'..='\x7F').all(fits))
            .then_some((token, run))
    }
}
