//! Finds example texts for messages: given a token, a shortest text that the lexer reads as that
//! token. For `NAME = '[a-z]+'` the example is `a`.
//!
//! The search is breadth-first over the DFA, and tries ordinary characters first. [`Lexer::read`]
//! checks an example at its place, where contextual tokens may compete for it.

use std::cmp::Reverse;
use std::collections::VecDeque;

use super::contextual::Candidates;
use super::dfa::Dfa;
use super::model::Lexer;
use crate::base::HashSet;
use crate::grammar::{Grammar, Matcher, TokenId};

impl Dfa {
    /// A few characters of each class. Letters and digits come first, so that examples are easy to
    /// read.
    pub fn representatives(&self) -> Vec<char> {
        let ordinary = ('a'..='z')
            .chain('1'..='9')
            .chain('0'..='0')
            .chain('A'..='Z')
            .chain('!'..='~')
            .chain([' ', '\n', '\t', 'é']);
        let others = self.intervals.iter().rev().filter_map(|&(start, _)| char::from_u32(start));
        let (mut seen, mut counts) = (HashSet::default(), vec![0; self.rows[0].len()]);
        let mut is_wanted = |c: char, most: usize| {
            let count = &mut counts[self.class(c)];
            let wanted = *count < most && seen.insert(c);
            *count += usize::from(wanted);
            wanted
        };
        let mut characters: Vec<char> = ordinary.filter(|&c| is_wanted(c, 26)).collect();
        characters.extend(others.filter(|&c| is_wanted(c, 1)));
        characters
    }

    /// A shortest non-empty text that leads from one of `starts` to a state that satisfies
    /// `is_goal`.
    pub fn shortest_text(
        &self,
        starts: &[usize],
        is_goal: impl Fn(usize) -> bool,
    ) -> Option<String> {
        let (characters, mut seen) = (self.representatives(), vec![false; self.rows.len()]);
        let mut queue = VecDeque::from_iter(starts.iter().map(|&state| (state, String::new())));
        while let Some((state, text)) = queue.pop_front() {
            for (c, next) in characters.iter().map(|&c| (c, self.step(state, c))) {
                if is_goal(next) {
                    return Some(format!("{text}{c}"));
                } else if !std::mem::replace(&mut seen[next], true) {
                    queue.push_back((next, format!("{text}{c}")));
                }
            }
        }
        None
    }
}

impl Lexer {
    /// For a delimited token, `opener` followed by the matching closer. For any other token, just
    /// `opener`.
    pub fn closed(&self, token: TokenId, opener: &str) -> String {
        self.delimiters.get(&token).map_or(opener.into(), |delimiter| delimiter.closed(opener))
    }

    /// A shortest text of `token`, if there is one.
    pub fn example(&self, grammar: &Grammar, token: TokenId) -> Option<String> {
        let token = grammar.plain(token);
        self.examples[token.0].get_or_init(|| self.find_example(grammar, token)).clone()
    }

    /// The start state for the tokens of `context` that are not contextual.
    pub fn without_contextual(&self, context: usize) -> usize {
        self.dfa.starts[self.contextual.start(context, Candidates::Others).unwrap_or(context)]
    }

    /// How many bytes at the start of `text` a literal or a contextual token matches. A literal
    /// does not match the start of a longer word.
    pub fn match_length(
        &self,
        grammar: &Grammar,
        context: usize,
        token: TokenId,
        text: &str,
    ) -> Option<usize> {
        let Some(literal) = grammar.tokens[token].literal() else {
            let start = self.contextual.start(context, Candidates::Only(token))?;
            return Some(self.dfa.longest(self.dfa.starts[start], text)?.1);
        };
        let (head, rest) = text.split_at_checked(literal.len())?;
        let is_word = |c: char| c.is_alphanumeric() || c == '_';
        let is_equal = head == literal
            || (grammar.ignore_case.is_some() && head.eq_ignore_ascii_case(literal));
        let is_inside_word = head.ends_with(is_word) && rest.starts_with(is_word);
        (is_equal && !is_inside_word && self.contexts.allows(context, token)).then_some(head.len())
    }

    /// The token at the start of `text` and its length, given which tokens can come there. Of a
    /// delimited token, only the opener is read.
    pub fn read(
        &self,
        grammar: &Grammar,
        context: usize,
        text: &str,
        can_come: &mut dyn FnMut(TokenId) -> bool,
    ) -> Option<(TokenId, usize)> {
        let mut found = Vec::from_iter(self.dfa.longest(self.without_contextual(context), text));
        let keywords = found.iter().filter_map(|(token, _)| self.keywords.get(token)).flatten();
        let keywords: Vec<TokenId> = keywords.map(|&(_, keyword)| keyword).collect();
        for &token in keywords.iter().chain(&self.contextual.tokens) {
            if let Some(length) = self.match_length(grammar, context, token, text)
                && (grammar.tokens[token].contextual.is_none() || can_come(grammar.known_as(token)))
            {
                found.push((token, length));
            }
        }
        let has_contextual = found.iter().any(|(id, _)| grammar.tokens[*id].contextual.is_some());
        let best = found.into_iter().max_by_key(|&(id, length)| {
            let token = &grammar.tokens[id];
            let is_viable = !has_contextual || token.skipped || can_come(grammar.known_as(id));
            (length, is_viable, token.literal().is_some(), Reverse(id))
        });
        best.or_else(|| self.dfa.longest(self.dfa.starts[context], text))
    }

    fn find_example(&self, grammar: &Grammar, token: TokenId) -> Option<String> {
        if let Some(text) = grammar.tokens[token].literal() {
            return Some(text.into());
        }
        match &grammar.tokens[token].matcher {
            Matcher::Piece { text, .. } => return Some(text.clone()),
            Matcher::End | Matcher::External | Matcher::Layout | Matcher::Fallback => return None,
            _ => {}
        }
        // The best example is one that is read as the token whatever else can come.
        self.search(grammar, token, self.starts()).or_else(|| {
            let readers = (0..self.contexts.count()).flat_map(|context| self.readers(context));
            self.search(grammar, token, &readers.collect::<Vec<_>>())
        })
    }

    /// A shortest text that is read as `token` from one of the states `starts`.
    fn search(&self, grammar: &Grammar, token: TokenId, starts: &[usize]) -> Option<String> {
        let characters = self.dfa.representatives();
        let keywords = self.keywords.get(&token).map_or(&[][..], Vec::as_slice);
        let fold = |text: &str| {
            if grammar.ignore_case.is_some() { text.to_ascii_lowercase() } else { text.into() }
        };
        // The example must not be a keyword. So each state may be visited more often than there are
        // keywords, each time with another text.
        let mut visits = vec![0; self.dfa.rows.len()];
        let mut queue = VecDeque::from_iter(starts.iter().map(|&state| (state, String::new())));
        while let Some((state, text)) = queue.pop_front() {
            if self.dfa.winners(state).any(|winner| winner == token)
                && !text.is_empty()
                && !keywords.iter().any(|(word, _)| *word == fold(&text))
            {
                return Some(self.closed(token, &text));
            }
            for &c in &characters {
                let next = self.dfa.step(state, c);
                if next != 0 && visits[next] <= 2 * keywords.len() {
                    visits[next] += 1;
                    queue.push_back((next, format!("{text}{c}")));
                }
            }
        }
        None
    }
}
