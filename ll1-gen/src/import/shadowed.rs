//! Drops the tokens that ANTLR's lexer never produces, because other tokens always win. [`Tokens`]
//! go in, and are changed in place.
//!
//! ```text
//! ID : [a-z]+ ;        ID = '[a-z]+'
//! IF : 'if' ;          # Import: `IF` is left out, since no text is ever read as it.
//! ```
//!
//! ANTLR lets parser rules use such a token. It also gives a tie to the earlier rule even if the
//! later rule is a literal, where our lexer would prefer the literal.

use super::output::{Form, Token, Tokens};
use super::write;
use crate::base::diagnostic::Diagnostics;
use crate::base::source::Source;
use crate::grammar::{self, Grammar, TokenId};
use crate::lexer::{self, Lexer};

/// Sets the form of each shadowed token to [`Form::Dropped`]. Returns whether a lexer could be
/// built from the tokens.
pub(super) fn remove(tokens: &mut Tokens, diagnostics: &mut Diagnostics) -> bool {
    // First come the literals whose whole text an earlier pattern matches. A lexer without any
    // literals finds them.
    let mut shadowed = Vec::new();
    let Some((grammar, lexer)) = probe(tokens, |token| !matches!(token.form, Form::Literal(_)))
    else {
        return false;
    };
    for (index, token) in tokens.all.iter().enumerate() {
        let Form::Literal(text) = &token.form else { continue };
        let mode = grammar.modes.iter().position(|mode| mode.name.text == write::mode(&token.mode));
        let start =
            mode.map(|mode| lexer.starts()[lexer.contexts.index(grammar::ModeId(mode), 0, false)]);
        let loses = |text: String| {
            let winner = start
                .and_then(|start| lexer.dfa.longest(start, &text))
                .filter(|found| found.1 == text.len());
            winner.is_some_and(|(id, _)| {
                index_of(&grammar, id).is_some_and(|winner| winner < index)
                    && !lexer.delimiters.contains_key(&id)
            })
        };
        let spellings = if tokens.ignore_case {
            vec![text.to_ascii_lowercase(), text.to_ascii_uppercase()]
        } else {
            vec![text.clone()]
        };
        shadowed.extend(spellings.into_iter().all(loses).then_some(index));
    }
    drop_all(tokens, &shadowed, diagnostics);
    // Then come the tokens that our lexer never produces.
    let Some((grammar, lexer)) = probe(tokens, |_| true) else { return false };
    let read = lexer.tokens_read(&grammar);
    let shadowed: Vec<usize> = grammar
        .token_ids()
        .filter(|id| !read.contains(id))
        .filter_map(|id| index_of(&grammar, id))
        .collect();
    drop_all(tokens, &shadowed, diagnostics);
    true
}

/// Drops the tokens with the indices `shadowed`. Each gets a warning, unless it lives on as the end
/// of a token that was joined for `more`.
fn drop_all(tokens: &mut Tokens, shadowed: &[usize], diagnostics: &mut Diagnostics) {
    for &index in shadowed {
        let token = &mut tokens.all[index];
        if let Form::Literal(text) | Form::Pattern(text) | Form::Nested(text, _) =
            std::mem::take(&mut token.form)
            && !token.ends_another
        {
            let note =
                format!("`{}` is left out, since no text is ever read as it", token.name.text);
            token.comments.warn(&note, token.name.span, diagnostics);
            token.comments.above.push(format!("  {text}"));
        }
    }
}

/// The index in `Tokens::all` of a token of [`probe`]'s grammar, which is the number in its name.
fn index_of(grammar: &Grammar, id: TokenId) -> Option<usize> {
    grammar.tokens[id].name.as_ref()?[1..].parse().ok()
}

/// Builds a trial grammar and lexer from the wanted tokens. Each token is named after its index:
/// `T0`, `T1` and so on.
fn probe(tokens: &Tokens, is_wanted: impl Fn(&Token) -> bool) -> Option<(Grammar, Lexer)> {
    let numbered = |(index, token): (usize, &Token)| {
        let mut token = Token { kind: format!("T{index}"), is_implicit: false, ..token.clone() };
        token.name.text.clone_from(&token.kind);
        token.form = if is_wanted(&token) { token.form } else { Form::Dropped };
        token
    };
    let all = tokens.all.iter().enumerate().map(numbered).collect();
    let tokens = Tokens {
        all,
        fragments: tokens.fragments.clone(),
        ignore_case: tokens.ignore_case,
        ..Tokens::default()
    };
    let (text, diagnostics) =
        (write::toml(&[], &[], &tokens, &[]) + "s = ''", &mut Diagnostics::default());
    let grammar = grammar::read(&Source::new("", &text), diagnostics)?;
    let lexer = lexer::build(&grammar, diagnostics)?;
    Some((grammar, lexer))
}
