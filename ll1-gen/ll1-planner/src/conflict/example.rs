//! Makes the example for a conflict's report. A [`Conflict`] goes in, and an [`Example`] comes out:
//! a short input for each of the two derivations, with a dot at the choice.
//!
//! For the dangling `else`, both derivations have the same input, such as `if if go • else go`, and
//! that input has two trees.
//!
//! The functions that print the words of an example as text are here too.

use std::cell::Cell;

use super::ambiguity::Search;
use super::cause::Rules;
use crate::analysis::spacing::{Spacer, Word, separator};
use crate::analysis::surroundings::Finder;
use crate::analysis::{fields::Kinds, sets::Sets, shortest::Shortest};
use crate::base::Arrange;
use crate::grammar::{END, Gap, Grammar, Matcher, TokenId};
use crate::lexer::Lexer;
use crate::rewrite::factor::Conflict;

/// A longer example is not searched for a second tree.
const MAX_AMBIGUOUS: usize = 40;
/// How many tokens are shown on each side of the dot.
const MAX_SHOWN: usize = 30;
/// How many of a conflict's next tokens are tried. With some, no text may reach the conflict.
const MAX_TRIED: usize = 16;
/// How many examples of a conflict are compared.
const MAX_COMPARED: usize = 4;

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
    /// The derivations to make examples from. The second serve if the first fail a predicate.
    pub(super) shortest: [Shortest; 2],
    /// The steps that are left for all searches for a second tree.
    pub(super) steps_left: Cell<usize>,
}

/// Each word as it is printed, with what is skipped before it. A line end shows as `\n`, unless a
/// token of layout stands for it. A fallback token does not show.
fn printed(grammar: &Grammar, words: &[Word]) -> Vec<String> {
    let mut is_after_layout = false;
    let print = |(at, word): (usize, &Word)| {
        let token = grammar.plain(word.kind);
        let is_layout = matches!(grammar.tokens[token].matcher, Matcher::Layout);
        let gap = match grammar.tokens[token].matcher {
            Matcher::Fallback => return String::new(),
            _ if (is_after_layout && token == END) || (is_layout && at == 0) => Gap::None,
            _ if is_after_layout || is_layout => Gap::Space,
            _ => word.gap,
        };
        is_after_layout = is_layout;
        format!("{}{}", separator(gap), word.text_or_name(grammar)).replace('\n', "\\n")
    };
    words.iter().enumerate().map(print).collect()
}

/// Prints an input for use in a message: in backticks, or as the words "the empty input".
pub fn quoted(grammar: &Grammar, words: &[Word]) -> String {
    let text = printed(grammar, words).concat();
    if text.is_empty() { "the empty input".into() } else { format!("`{text}`") }
}

/// Prints an input with `•` before the word at the index `dot`, and with `…` where it is cut short.
fn with_dot(grammar: &Grammar, words: &[Word], dot: usize) -> String {
    let printed = printed(grammar, words);
    let (before, after) = printed.split_at(dot);
    let head = if before.len() > MAX_SHOWN { "…" } else { "" };
    // The last word is the end of input, which does not count.
    let (after, tail) =
        if after.len() > MAX_SHOWN + 1 { (&after[..MAX_SHOWN], " …") } else { (after, "") };
    let (before, after) = (before[dot.saturating_sub(MAX_SHOWN)..].concat(), after.concat());
    let is_tight = !after.is_empty() && !after.starts_with([' ', '\\']);
    let is_piece = matches!(grammar.tokens[words[dot].kind].matcher, Matcher::Piece { .. });
    let dot = match (before.is_empty(), is_tight && !is_piece) {
        (true, _) if after.is_empty() || after.starts_with(' ') => "•",
        (true, _) => "• ",
        (false, true) => "•",
        (false, false) => " •",
    };
    format!("{head}{before}{dot}{after}{tail}")
}

impl Examples<'_> {
    /// Makes an example for each of the conflict's first few tokens, and returns the shortest. An
    /// example with two trees is preferred to any other.
    pub(super) fn find(&self, conflict: &Conflict) -> Option<Example> {
        self.shortest.iter().find_map(|shortest| {
            let tokens = conflict.tokens.ones().take(MAX_TRIED).map(TokenId);
            let examples = tokens.filter_map(|token| self.example_with(conflict, shortest, token));
            let key = |example: &Example| (example.ambiguity.is_none(), example.inputs[0].len());
            examples.take(MAX_COMPARED).min_by_key(key)
        })
    }

    /// The example in which `token` is the next token at the conflict.
    fn example_with(
        &self,
        conflict: &Conflict,
        shortest: &Shortest,
        token: TokenId,
    ) -> Option<Example> {
        let Rules { grammar, bnf, .. } = self.rules;
        let finder = Finder::new(bnf, &self.sets, shortest, token);
        let [a, b] = conflict.rests.each_ref().map(|rest| finder.starting(rest));
        // If a derivation cannot read the token within the rule, the token has to follow the rule.
        let context = finder.surroundings(conflict.function, a.is_none() || b.is_none())?;
        let path = conflict.path.as_ref()?;
        // If the two derivations diverged before the conflict showed, the dot goes where they
        // diverged. `shared` is what both have read since.
        let (before, shared) =
            path.split_at(if conflict.differs_only_in_tree { conflict.fork } else { path.len() });
        let before = [context.before, shortest.sentence(bnf, before)].concat();
        let shared = shortest.sentence(bnf, shared);
        let (spacer, at) =
            (Spacer { grammar, lexer: self.lexer, bnf }, before.len() + shared.len());
        let [a, b] = [a, b].map(|rest| {
            let mut sentence =
                [&before[..], &shared, &rest.unwrap_or_default(), &context.after].concat();
            sentence.extend((grammar.plain(token) == END).then_some(token));
            spacer.words(context.start, &sentence, Some(at))
        });
        let sentences = [a?, b?];

        let mut by_length = sentences.each_ref();
        by_length.arrange_by_key(|words| words.len());
        let is_short = |words: &&Vec<Word>| words.len() <= MAX_AMBIGUOUS + 1;
        let ambiguity = by_length.into_iter().filter(is_short).find_map(|words| {
            let kinds: Vec<TokenId> = words.iter().map(|word| word.kind).collect();
            let whole = spacer.with_whole_splits(&kinds)?;
            let words = if whole == kinds { words } else { &spacer.unchecked(&whole) };
            let Self { rules, kinds, sets, steps_left, .. } = self;
            let search = Search { rules: *rules, kinds, sets, sentence: words, steps_left };
            Some((quoted(grammar, words), search.two_trees(context.start, conflict.productions)?))
        });
        let tokens = shared
            .first()
            .map_or_else(|| conflict.tokens.ones().map(TokenId).collect(), |&first| vec![first]);
        Some(Example {
            tokens,
            inputs: sentences.each_ref().map(|words| with_dot(grammar, words, before.len())),
            ambiguity,
        })
    }
}
