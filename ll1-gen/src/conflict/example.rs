//! An example input for a conflict.

use super::ambiguity::Search;
use super::cause::Rules;
use crate::analysis::surroundings::Finder;
use crate::analysis::{fields::Kinds, sets::Sets, shortest::Shortest};
use crate::grammar::{Grammar, TokenId};
use crate::lexer::Lexer;
use crate::rewrite::factor::Conflict;

/// A longer example is not searched for a second tree.
const MAX_AMBIGUOUS: usize = 40;
/// A longer stretch of an example is cut short.
const MAX_SHOWN: usize = 30;

/// An input that reaches a choice, and how each reading goes on.
pub(super) struct Example {
    /// The tokens at the choice.
    pub(super) tokens: Vec<TokenId>,
    /// The whole input for each reading, with `•` at the choice.
    pub(super) readings: [String; 2],
    /// An input with two trees, and those trees.
    pub(super) ambiguity: Option<(String, [String; 2])>,
}

/// Finds examples in one grammar.
pub(super) struct Examples<'a> {
    pub(super) rules: Rules<'a>,
    pub(super) lexer: &'a Lexer,
    pub(super) kinds: &'a Kinds,
    pub(super) sets: Sets,
    pub(super) shortest: Shortest,
}

fn texts(grammar: &Grammar, lexer: &Lexer, tokens: &[TokenId]) -> Vec<String> {
    let text = |&token: &TokenId| {
        lexer.example(grammar, token).unwrap_or_else(|| grammar.tokens[token].spelling())
    };
    tokens.iter().map(text).collect()
}

/// An input, as it stands in a sentence.
pub(super) fn quoted(grammar: &Grammar, lexer: &Lexer, tokens: &[TokenId]) -> String {
    let text = texts(grammar, lexer, tokens).join(" ").replace('\n', "\\n");
    if tokens.is_empty() { "the empty input".into() } else { format!("`{text}`") }
}

impl Examples<'_> {
    fn texts(&self, tokens: &[TokenId]) -> Vec<String> {
        texts(self.rules.grammar, self.lexer, tokens)
    }

    fn show(&self, before: &[TokenId], after: &[TokenId]) -> String {
        let mut words = self.texts(&before[before.len().saturating_sub(MAX_SHOWN)..]);
        words.splice(..0, (before.len() > MAX_SHOWN).then(|| "…".into()));
        words.push("•".into());
        words.extend(self.texts(&after[..after.len().min(MAX_SHOWN)]));
        words.extend((after.len() > MAX_SHOWN).then(|| "…".into()));
        words.join(" ").replace('\n', "\\n")
    }

    /// The shortest example among those for a conflict's first few tokens, ambiguous ones first.
    pub(super) fn find(&self, conflict: &Conflict) -> Option<Example> {
        let examples = conflict
            .tokens
            .ones()
            .take(4)
            .filter_map(|token| self.example_with(conflict, TokenId(token)));
        examples.min_by_key(|example| (example.ambiguity.is_none(), example.readings[0].len()))
    }

    fn example_with(&self, conflict: &Conflict, token: TokenId) -> Option<Example> {
        let finder = Finder::new(self.rules.bnf, &self.sets, &self.shortest, token);
        let [a, b] = conflict.rests.each_ref().map(|rest| finder.starting(rest));
        let context = finder.surroundings(conflict.function, a.is_none() || b.is_none())?;
        let path = conflict.path.as_ref()?;
        let (before, shared) =
            path.split_at(if conflict.is_late { conflict.fork } else { path.len() });
        let before = [context.before, self.shortest.sentence(self.rules.bnf, before)].concat();
        let shared = self.shortest.sentence(self.rules.bnf, shared);
        let afters =
            [a, b].map(|own| [&shared[..], &own.unwrap_or_default(), &context.after].concat());

        let mut sentences = afters.each_ref().map(|after| [&before[..], after].concat());
        sentences.sort_by_key(Vec::len);
        let ambiguity = sentences
            .iter()
            .filter(|sentence| sentence.len() <= MAX_AMBIGUOUS)
            .find_map(|sentence| {
                let texts = self.texts(sentence);
                let search =
                    Search { rules: self.rules, kinds: self.kinds, sentence, texts: &texts };
                let trees = search.two_trees(context.start, conflict.productions)?;
                Some((quoted(self.rules.grammar, self.lexer, sentence), trees))
            });
        let tokens = shared
            .first()
            .map_or_else(|| conflict.tokens.ones().map(TokenId).collect(), |&first| vec![first]);
        Some(Example {
            tokens,
            readings: afters.each_ref().map(|after| self.show(&before, after)),
            ambiguity,
        })
    }
}
