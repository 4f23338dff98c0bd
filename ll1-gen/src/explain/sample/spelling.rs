//! Spells a sequence of tokens as a text that the lexer reads as exactly those tokens.
//!
//! The text of a token with a pattern comes from a random walk through the lexer's DFA. For
//! example, `NAME '=' NUMBER` may become `xq = 71`. For a lexer with state, `stateful` puts the
//! texts of the tokens together instead.

use std::collections::VecDeque;

use fastrand::Rng;
use ll1_runtime::tooling::{index, is_unsafe_to_print};

use crate::base::{HashMap, graph};
use crate::grammar::TokenId;
use crate::interpreter::Lent;
use crate::pipeline::FrontEnd;

/// The most characters of a token that are picked freely. After those, the token gets its shortest
/// completion.
const MAX_FREE: usize = 6;

/// Makes up texts for the tokens of one grammar.
pub(super) struct Speller<'a> {
    front_end: &'a FrontEnd,
    lexer: Lent<'a>,
    /// The characters to pick from: a few printable characters of each of the DFA's classes.
    characters: Vec<char>,
    /// For each token spelled so far and each DFA state, the fewest `characters` that lead from the
    /// state to a state that accepts the token. `None` if there is no such path.
    distances: HashMap<TokenId, Vec<Option<usize>>>,
    /// An example text of each skipped token, to use as a separator.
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

    /// Whether `text` lexes as exactly `tokens`, apart from skipped tokens.
    pub(super) fn reads_as(&self, text: &str, tokens: &[TokenId]) -> bool {
        let lexemes = self.lexer.lexemes(text).filter(|lexeme| !lexeme.is_trivia());
        lexemes.map(|lexeme| TokenId(index(lexeme.kind()))).eq(tokens.iter().copied())
    }

    /// A text for `tokens`, for a lexer without state. Between two tokens goes the first of
    /// `separators` that keeps the tokens apart, or else the text of a skipped token. That text may
    /// have a line break only if `separators` has one.
    pub(super) fn spell(
        &mut self,
        tokens: &[TokenId],
        separators: &[&str],
        rng: &mut Rng,
    ) -> Option<String> {
        debug_assert!(!self.front_end.lexer.has_state);
        let words: Vec<String> =
            tokens.iter().map(|&token| self.word(token, rng)).collect::<Option<_>>()?;
        let mut text = words.first().cloned().unwrap_or_default();
        for (pair, words) in tokens.windows(2).zip(words.windows(2)) {
            let others = self
                .skipped
                .iter()
                .map(String::as_str)
                .filter(|skipped| separators.contains(&"\n") || !skipped.contains('\n'));
            let mut candidates = separators.iter().copied().chain(others);
            text += candidates.find(|separator| self.reads_as(&words.join(separator), pair))?;
            text += &words[1];
        }
        self.reads_as(&text, tokens).then_some(text)
    }

    /// A text for `token`: a random text if that lexes as `token`, and otherwise a shortest
    /// example.
    fn word(&mut self, token: TokenId, rng: &mut Rng) -> Option<String> {
        let FrontEnd { grammar, lexer, .. } = self.front_end;
        let random =
            grammar.tokens[token].literal().is_none().then(|| self.walk(1, token, rng)).flatten();
        random
            .filter(|text| self.reads_as(text, &[token]))
            .or_else(|| lexer.example(grammar, token))
    }

    /// A text that the DFA reads as `token` from the state `start`. If the random text happens to
    /// be a keyword, a shortest example of the token is used instead.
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
        // The walk uses only printable characters, so it fails for a token such as a line break.
        // Such a token gets its shortest text.
        let plain = || {
            lexer.dfa.shortest_text(&[start], |state| {
                lexer.dfa.winners(state).any(|winner| winner == token)
            })
        };
        let text = self.walk(start, token, rng).or_else(|| Some(lexer.closed(token, &plain()?)))?;
        if is_keyword(&text) { lexer.example(grammar, token) } else { Some(text) }
    }

    /// The text of a random walk through the DFA from `start` to a state that accepts `token`. For
    /// a delimited token the walk gives the opener, and the closer is appended.
    fn walk(&mut self, start: usize, token: TokenId, rng: &mut Rng) -> Option<String> {
        let dfa = &self.front_end.lexer.dfa;
        let distances = self.distances.entry(token).or_insert_with(|| {
            let targets =
                |state: usize| self.characters.iter().map(|&c| dfa.step(state, c)).collect();
            let sources = graph::reversed(&(0..dfa.rows.len()).map(targets).collect::<Vec<_>>());
            let accepting = (0..dfa.rows.len())
                .filter(|&state| dfa.winners(state).any(|winner| winner == token));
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
            // A free character only has to keep the token reachable. Each later character must
            // bring the walk closer to an accepting state.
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
