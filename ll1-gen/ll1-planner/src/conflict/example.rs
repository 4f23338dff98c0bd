//! Makes the example for a conflict's report. A [`Conflict`] goes in, and an [`Example`] comes out:
//! a short input for each of the two derivations, with a dot at the choice.
//!
//! For the dangling `else`, both derivations have the same input, such as `if if go • else go`, and
//! that input has two trees.
//!
//! The functions that print a list of tokens as text are here too.

use super::ambiguity::Search;
use super::cause::Rules;
use crate::analysis::surroundings::Finder;
use crate::analysis::{fields::Kinds, sets::Sets, shortest::Shortest};
use crate::base::Arrange;
use crate::grammar::{Grammar, Matcher, TokenId};
use crate::lexer::Lexer;
use crate::rewrite::factor::Conflict;

/// A longer example is not searched for a second tree.
const MAX_AMBIGUOUS: usize = 40;
/// How many tokens are shown on each side of the dot.
const MAX_SHOWN: usize = 30;

/// An input that reaches a conflict, and how each of the two derivations goes on from there.
pub(super) struct Example {
    /// The next tokens at the choice.
    pub(super) tokens: Vec<TokenId>,
    /// The whole input for each derivation, with `•` at the choice.
    pub(super) inputs: [String; 2],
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

/// An example text for each token. The first piece of a split literal has the id of the whole
/// literal, but gets only the piece's text.
pub(super) fn texts(grammar: &Grammar, lexer: &Lexer, tokens: &[TokenId]) -> Vec<String> {
    let text = |&token: &TokenId| {
        let whole =
            lexer.example(grammar, token).unwrap_or_else(|| grammar.tokens[token].spelling());
        grammar
            .split_of(token)
            .and_then(|split| whole.get(..split.pieces[0].1))
            .unwrap_or(&whole)
            .to_string()
    };
    tokens.iter().map(text).collect()
}

/// Prints tokens on one line. Each token has a space before it, except for the later pieces of a
/// split literal.
fn line(grammar: &Grammar, lexer: &Lexer, tokens: &[TokenId]) -> String {
    let words = tokens.iter().zip(texts(grammar, lexer, tokens)).map(|(&token, text)| {
        if matches!(grammar.tokens[token].matcher, Matcher::Piece { .. }) {
            text
        } else {
            format!(" {text}")
        }
    });
    words.collect::<String>().replace('\n', "\\n")
}

/// Prints an input for use in a message: in backticks, or as the words "the empty input".
pub fn quoted(grammar: &Grammar, lexer: &Lexer, tokens: &[TokenId]) -> String {
    let text = line(grammar, lexer, tokens);
    if tokens.is_empty() {
        "the empty input".into()
    } else {
        format!("`{}`", text.strip_prefix(' ').unwrap_or(&text))
    }
}

impl Examples<'_> {
    /// Prints an input with `•` between `before` and `after`, and with `…` where it is cut short.
    fn show(&self, before: &[TokenId], after: &[TokenId]) -> String {
        let line = |tokens: &[TokenId]| line(self.rules.grammar, self.lexer, tokens);
        let [head, tail] =
            [before, after].map(|tokens| if tokens.len() > MAX_SHOWN { " …" } else { "" });
        let (before, after) = (
            &before[before.len().saturating_sub(MAX_SHOWN)..],
            &after[..after.len().min(MAX_SHOWN)],
        );
        let text = format!("{head}{} •{}{tail}", line(before), line(after));
        text.strip_prefix(' ').unwrap_or(&text).into()
    }

    /// Makes an example for each of the conflict's first few tokens, and returns the shortest. An
    /// example with two trees is preferred to any other.
    pub(super) fn find(&self, conflict: &Conflict) -> Option<Example> {
        let examples = conflict
            .tokens
            .ones()
            .take(4)
            .filter_map(|token| self.example_with(conflict, TokenId(token)));
        examples.min_by_key(|example| (example.ambiguity.is_none(), example.inputs[0].len()))
    }

    /// The example in which `token` is the next token at the conflict.
    fn example_with(&self, conflict: &Conflict, token: TokenId) -> Option<Example> {
        let finder = Finder::new(self.rules.bnf, &self.sets, &self.shortest, token);
        let [a, b] = conflict.rests.each_ref().map(|rest| finder.starting(rest));
        // If a derivation cannot read the token within the rule, the token has to follow the rule.
        let context = finder.surroundings(conflict.function, a.is_none() || b.is_none())?;
        let path = conflict.path.as_ref()?;
        // If the two derivations diverged before the conflict showed, the dot goes where they
        // diverged. `shared` is what both have read since.
        let (before, shared) =
            path.split_at(if conflict.differs_only_in_tree { conflict.fork } else { path.len() });
        let before = [context.before, self.shortest.sentence(self.rules.bnf, before)].concat();
        let shared = self.shortest.sentence(self.rules.bnf, shared);
        let afters =
            [a, b].map(|rest| [&shared[..], &rest.unwrap_or_default(), &context.after].concat());

        let mut sentences = afters.each_ref().map(|after| [&before[..], after].concat());
        sentences.arrange_by_key(Vec::len);
        let ambiguity = sentences
            .iter()
            .filter(|sentence| sentence.len() <= MAX_AMBIGUOUS)
            .find_map(|sentence| {
                let sentence = &self.rules.grammar.with_whole_splits(sentence.clone())?;
                let texts = texts(self.rules.grammar, self.lexer, sentence);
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
            inputs: afters.each_ref().map(|after| self.show(&before, after)),
            ambiguity,
        })
    }
}
