//! Says when a syntax error is at text that an expected token would have matched, and names the
//! setting that helps. An error and its input go in, and two lines of text come out.
//!
//! ```text
//! {null: 1}     NAME matches `null`, which is read as 'null'      fix: `soft_keywords`
//! a=b c         KEY matches `a`, but VALUE matches more           fix: `contextual`
//! ```

use std::cell::OnceCell;

use ll1_runtime::Error;

use crate::analysis::{followers::followers, sets::Sets};
use crate::base::TokenSet;
use crate::base::diagnostic::{Diagnostics, Span};
use crate::grammar::{Matcher, TokenId};
use crate::interpreter;
use crate::lexer::{self, Lexer};
use crate::pipeline::FrontEnd;

/// How many characters of a match are shown.
const MAX_SHOWN: usize = 40;

/// Advises on the syntax errors of one grammar.
pub(super) struct Adviser<'a> {
    front_end: &'a FrontEnd,
    /// A lexer that can try each pattern alone, because all are contextual. It is built on first use.
    lexer: OnceCell<Option<Lexer>>,
    /// The tokens that can follow each token, which are also found on first use.
    followers: OnceCell<Vec<TokenSet>>,
}

impl<'a> Adviser<'a> {
    pub(super) fn new(front_end: &'a FrontEnd) -> Self {
        Self { front_end, lexer: OnceCell::new(), followers: OnceCell::new() }
    }

    /// The lines to print after an `error` in `text`, each after a line end. There may be none.
    pub(super) fn advice(&self, text: &str, error: &Error) -> String {
        self.find(text, error).unwrap_or_default()
    }

    fn find(&self, text: &str, error: &Error) -> Option<String> {
        let (grammar, rest) = (&self.front_end.grammar, text.get(error.span().start..)?);
        let named =
            |name: &str| grammar.token_ids().find(|&id| grammar.tokens[id].spelling() == name);
        let found = named(error.found()?).filter(|_| !error.span().is_empty())?;
        let token = &grammar.tokens[found];
        if token.contextual.or(token.split).is_some() || token.error.is_some() {
            return None;
        }
        let lexer = self.lexer.get_or_init(|| self.build_lexer()).as_ref()?;
        // The lexer's state at the error is not known, so the match has to hold in every context.
        let length_of = |expected: TokenId| {
            let mut lengths = (0..lexer.contexts.count())
                .filter(|&context| lexer.contexts.allows(context, found))
                .map(|context| lexer.match_length(grammar, context, expected, rest));
            let length =
                lengths.next()?.filter(|&first| lengths.all(|other| other == Some(first)))?;
            let is_word = |c: char| c.is_alphanumeric() || c == '_';
            let cuts_word =
                rest[..length].ends_with(is_word) && rest[length..].starts_with(is_word);
            (!cuts_word && length <= error.span().len()).then_some((length, expected))
        };
        // A token that can stand as the expected one was ruled out by the rules, not by the lexer.
        let stands_as = &lexer.contexts.identities[found];
        let expected = error.expected().filter_map(named).filter(|id| !stands_as.contains(id));
        // After a shorter match, the rest has to make sense too: `==` is not `=` and `=`.
        let goes_on = |&(length, expected): &(usize, TokenId)| {
            let (bnf, more) = (&self.front_end.bnf, rest[length..].trim_start());
            let followers = self.followers.get_or_init(|| followers(bnf, &Sets::new(bnf)));
            let matches = |next: TokenId| {
                (0..lexer.contexts.count())
                    .any(|context| lexer.match_length(grammar, context, next, more).is_some())
            };
            length == error.span().len() || followers[expected].ones().map(TokenId).any(matches)
        };
        let (length, expected) = expected.filter_map(length_of).filter(goes_on).max()?;

        let (name, entry) = (token.spelling(), token.literal().or(token.name.as_deref())?);
        let keywords = self.front_end.lexer.keywords.get(&expected);
        let is_keyword = keywords.into_iter().flatten().any(|&(_, keyword)| keyword == found);
        let mut matched = rest[..length].chars();
        let shown = String::from_iter(matched.by_ref().take(MAX_SHOWN));
        let shown = shown + matched.next().map_or("", |_| "…");
        let expected = grammar.tokens[expected].spelling();
        let (setting, effect) = match is_keyword {
            true => ("soft_keywords", format!("a rule can take {name} as {expected}")),
            false => ("contextual", format!("{name} is read only where it can come")),
        };
        Some(format!(
            "\nnote: {expected} would match {shown:?} here, but the lexer reads {name}\n\
             help: if the input is right, add `{setting} = [{entry:?}]` to `[grammar]`: {effect}"
        ))
    }

    fn build_lexer(&self) -> Option<Lexer> {
        let mut grammar = interpreter::as_read(&self.front_end.grammar);
        for token in grammar.tokens.iter_mut().filter(|token| !token.skipped) {
            if matches!(token.matcher, Matcher::Pattern(_) | Matcher::Delimited { .. }) {
                token.contextual = Some(Span::default());
            }
        }
        lexer::build(&grammar, &mut Diagnostics::default())
    }
}
