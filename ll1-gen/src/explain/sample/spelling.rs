//! From tokens to a text that the lexer reads as those tokens.

use std::collections::VecDeque;

use fastrand::Rng;
use ll1_runtime::tooling::{index, is_unsafe_to_print};

use super::stateful;
use crate::base::{HashMap, graph};
use crate::grammar::TokenId;
use crate::interpreter::Lent;
use crate::pipeline::FrontEnd;

/// How many characters of a token are picked freely, before it is ended in the shortest way.
const MAX_FREE: usize = 6;

pub(super) struct Speller<'a> {
    front_end: &'a FrontEnd,
    lexer: Lent<'a>,
    /// Printable characters, of every class that has one.
    characters: Vec<char>,
    /// For a token, each state's distance from accepting it.
    distances: HashMap<TokenId, Vec<Option<usize>>>,
    /// A text of each skipped token.
    skipped: Vec<String>,
}

impl<'a> Speller<'a> {
    pub(super) fn new(front_end: &'a FrontEnd, lexer: Lent<'a>) -> Self {
        let FrontEnd { grammar, lexer: automaton, .. } = front_end;
        let characters = automaton
            .dfa
            .representatives()
            .into_iter()
            .filter(|&c| !is_unsafe_to_print(c))
            .collect();
        let skipped =
            (0..grammar.tokens.len()).map(TokenId).filter(|&token| grammar.tokens[token].skipped);
        let skipped = skipped.filter_map(|token| automaton.example(grammar, token)).collect();
        Self { front_end, lexer, characters, distances: HashMap::default(), skipped }
    }

    fn reads_as(&self, text: &str, tokens: &[TokenId]) -> bool {
        let lexemes = self.lexer.lexemes(text).filter(|lexeme| !lexeme.is_trivia());
        lexemes.map(|lexeme| TokenId(index(lexeme.kind()))).eq(tokens.iter().copied())
    }

    /// The text of `tokens`, with the first of `separators` that works between each two.
    pub(super) fn spell(
        &mut self,
        tokens: &[TokenId],
        separators: &[&str],
        rng: &mut Rng,
    ) -> Option<String> {
        if self.front_end.lexer.has_state {
            return stateful::spell(self.front_end, self, tokens, rng)
                .filter(|text| self.reads_as(text, tokens));
        }
        let words: Vec<String> =
            tokens.iter().map(|&token| self.word(token, rng)).collect::<Option<_>>()?;
        let mut text = words.first().cloned().unwrap_or_default();
        for (pair, words) in tokens.windows(2).zip(words.windows(2)) {
            let others = self
                .skipped
                .iter()
                .map(String::as_str)
                .filter(|own| separators.contains(&"\n") || !own.contains('\n'));
            let mut candidates = separators.iter().copied().chain(others);
            text += candidates.find(|separator| self.reads_as(&words.join(separator), pair))?;
            text += &words[1];
        }
        self.reads_as(&text, tokens).then_some(text)
    }

    fn word(&mut self, token: TokenId, rng: &mut Rng) -> Option<String> {
        let FrontEnd { grammar, lexer, .. } = self.front_end;
        let random =
            grammar.tokens[token].literal().is_none().then(|| self.walk(1, token, rng)).flatten();
        random
            .filter(|text| self.reads_as(text, &[token]))
            .or_else(|| lexer.example(grammar, token))
    }

    /// A text that the automaton reads as `token` from `start`.
    pub(super) fn word_from(
        &mut self,
        start: usize,
        token: TokenId,
        rng: &mut Rng,
    ) -> Option<String> {
        let FrontEnd { grammar, lexer, .. } = self.front_end;
        if let Some(text) = grammar.tokens[token].literal() {
            return Some(text.into());
        }
        let is_keyword = |text: &str| {
            lexer
                .keywords
                .get(&token)
                .into_iter()
                .flatten()
                .any(|(word, _)| word.eq_ignore_ascii_case(text))
        };
        // A token such as a line end has no printable text.
        let plain = || {
            lexer
                .dfa
                .shortest_text(&[start], |state| lexer.dfa.winners(state).any(|own| own == token))
        };
        let text = self.walk(start, token, rng).or_else(|| Some(lexer.closed(token, &plain()?)))?;
        if is_keyword(&text) { lexer.example(grammar, token) } else { Some(text) }
    }

    /// A random way through the automaton from `start` to a state that accepts `token`.
    fn walk(&mut self, start: usize, token: TokenId, rng: &mut Rng) -> Option<String> {
        let dfa = &self.front_end.lexer.dfa;
        let distances = self.distances.entry(token).or_insert_with(|| {
            let targets =
                |state: usize| self.characters.iter().map(|&c| dfa.step(state, c)).collect();
            let sources = graph::reversed(&(0..dfa.rows.len()).map(targets).collect::<Vec<_>>());
            let accepting =
                (0..dfa.rows.len()).filter(|&state| dfa.winners(state).any(|own| own == token));
            let mut queue: VecDeque<(usize, usize)> = accepting.map(|state| (state, 0)).collect();
            let mut distances = vec![None; dfa.rows.len()];
            while let Some((state, distance)) = queue.pop_front() {
                if distances[state].is_none() {
                    distances[state] = Some(distance);
                    queue.extend(sources[state].iter().map(|&source| (source, distance + 1)));
                }
            }
            distances
        });
        let (mut text, mut state, free) = (String::new(), start, rng.usize(..=MAX_FREE));
        for length in 0.. {
            let most = if length < free { usize::MAX } else { distances[state]? };
            let leads_on =
                |c: &char| distances[dfa.step(state, *c)].is_some_and(|distance| distance < most);
            let Some(c) =
                rng.choice(self.characters.iter().copied().filter(leads_on).collect::<Vec<_>>())
            else {
                break;
            };
            text.push(c);
            state = dfa.step(state, c);
        }
        (distances[state] == Some(0)).then(|| self.front_end.lexer.closed(token, &text))
    }
}
