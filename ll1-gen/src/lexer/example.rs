//! Short texts that the lexer reads as a given token.

use std::collections::{HashSet, VecDeque};

use super::Lexer;
use crate::grammar::{Grammar, TokenId};

impl Lexer {
    /// A few characters of each class, the most ordinary first.
    pub fn representatives(&self) -> Vec<char> {
        let ordinary = ('a'..='z')
            .chain('1'..='9')
            .chain('0'..='0')
            .chain('A'..='Z')
            .chain('!'..='~')
            .chain([' ', '\n', '\t', 'é']);
        let others =
            self.dfa.intervals.iter().rev().filter_map(|&(start, _)| char::from_u32(start));
        let (mut seen, mut counts) = (HashSet::new(), vec![0; self.dfa.rows[0].len()]);
        let mut is_wanted = |c: char, most: usize| {
            let count = &mut counts[self.dfa.class(c)];
            let wanted = *count < most && seen.insert(c);
            *count += usize::from(wanted);
            wanted
        };
        let mut characters: Vec<char> = ordinary.filter(|&c| is_wanted(c, 26)).collect();
        characters.extend(others.filter(|&c| is_wanted(c, 1)));
        characters
    }

    /// `opener` and what closes it, for a delimited token; otherwise just `opener`.
    pub fn closed(&self, token: TokenId, opener: &str) -> String {
        let Some(delimiter) = self.delimiters.get(&token) else { return opener.into() };
        let (before, after) = delimiter.margins;
        format!("{opener}{}", delimiter.closer.join(&opener[before..opener.len() - after]))
    }

    /// A shortest text of `token`, if there is one.
    pub fn example(&self, grammar: &Grammar, token: TokenId) -> Option<String> {
        if let Some(text) = grammar.tokens[token].literal() {
            return Some(text.into());
        }
        let characters = self.representatives();
        let keywords = self.keywords.get(&token).map_or(&[][..], Vec::as_slice);
        let fold = |text: &str| {
            if grammar.ignore_case.is_some() { text.to_ascii_lowercase() } else { text.into() }
        };
        // A state is reached once more than there are keywords, so one of its texts is none.
        let mut visits = vec![0; self.dfa.rows.len()];
        let mut queue = VecDeque::from([(1, String::new())]);
        while let Some((state, text)) = queue.pop_front() {
            if self.dfa.accepts[state] == Some(token)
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
