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

use std::collections::BTreeSet;

use super::model::Comments;
use super::output::{Form, Token, Tokens};
use super::write;
use crate::base::diagnostic::Diagnostics;
use crate::base::source::Source;
use crate::grammar::{self, Grammar, TokenId};
use crate::lexer::{self, Lexer};

/// Sets the form of each shadowed token to [`Form::Dropped`], with a warning. `as_pattern` gives a
/// token the form of a pattern. Nothing changes if no lexer can be built from the tokens.
pub(super) fn remove(
    tokens: &mut Tokens,
    as_pattern: &mut dyn FnMut(&mut Token),
    diagnostics: &mut Diagnostics,
) {
    // A literal that an earlier pattern can match becomes a pattern, and so loses the tie.
    let Some(probe) = Probe::new(tokens, |token| !matches!(token.form, Form::Literal(_))) else {
        return;
    };
    for (index, token) in tokens.all.iter_mut().enumerate() {
        if let Form::Literal(text) = &token.form
            && probe
                .readers(&token.mode, text, tokens.ignore_case)
                .iter()
                .flatten()
                .any(|&it| it < index)
        {
            as_pattern(token);
        }
    }
    while drop_unread(tokens, diagnostics) {}
}

/// Drops the tokens that our lexer never produces. Says whether one of them changed the mode, so that
/// a mode may no longer be entered.
fn drop_unread(tokens: &mut Tokens, diagnostics: &mut Diagnostics) -> bool {
    let Some(Probe { grammar, lexer }) = Probe::new(tokens, |_| true) else { return false };
    let (read, mut has_changed_mode) = (lexer.tokens_read(&grammar), false);
    let unread = grammar.token_ids().filter(|id| !read.contains(id));
    for index in unread.filter_map(|id| index_of(&grammar, id)) {
        let token = &mut tokens.all[index];
        has_changed_mode |= !token.actions.is_empty();
        match std::mem::take(&mut token.form) {
            _ if token.is_added => token.comments = Comments::default(),
            Form::Literal(text) | Form::Pattern(text) => {
                let note =
                    format!("`{}` is left out, since no text is ever read as it", token.name.text);
                token.comments.warn(&note, token.name.span, diagnostics);
                token.comments.quote(&text);
            }
            _ => {}
        }
    }
    has_changed_mode
}

/// The index in `Tokens::all` of a token of a [`Probe`]'s grammar, which is the number in its name.
fn index_of(grammar: &Grammar, id: TokenId) -> Option<usize> {
    grammar.tokens[id].name.as_ref()?[1..].parse().ok()
}

/// A trial grammar and its lexer. Each token is named after its index: `T0`, `T1` and so on.
pub(super) struct Probe {
    grammar: Grammar,
    lexer: Lexer,
}

impl Probe {
    /// The lexer of the wanted tokens, if one can be built.
    pub(super) fn new(tokens: &Tokens, is_wanted: impl Fn(&Token) -> bool) -> Option<Self> {
        let numbered = |(index, token): (usize, &Token)| {
            let kind = format!("T{index}");
            let mut token = Token { kind, is_implicit: false, also: None, ..token.clone() };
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
        Some(Self { lexer: lexer::build(&grammar, diagnostics)?, grammar })
    }

    /// The indices of the tokens that can match all of `text` in `mode`, with `any_case` in any
    /// ASCII letter case. `None` is among them if at some place no token does.
    pub(super) fn readers(
        &self,
        mode: &str,
        text: &str,
        any_case: bool,
    ) -> BTreeSet<Option<usize>> {
        let (Self { grammar, lexer }, dfa) = (self, &self.lexer.dfa);
        let mode = grammar.modes.iter().position(|known| known.name.text == write::mode(mode));
        let start = |is_line_start: bool| {
            Some(lexer.starts()[lexer.contexts.index(grammar::ModeId(mode?), 0, is_line_start)])
        };
        let mut states = BTreeSet::from([false, true].map(|it| start(it).unwrap_or(0)));
        let mut readers = BTreeSet::new();
        for c in text.chars() {
            // A token that has gone deep may match, though the DFA stops.
            let deep = states.iter().flat_map(|&state| &dfa.deep[state]);
            readers.extend(deep.map(|&token| index_of(grammar, token)));
            let cases =
                if any_case { [c.to_ascii_lowercase(), c.to_ascii_uppercase()] } else { [c; 2] };
            states = states.iter().flat_map(|&state| cases.map(|c| dfa.step(state, c))).collect();
        }
        let keyword = |name: TokenId| {
            let mut words = lexer.keywords.get(&name).into_iter().flatten();
            let found = words.find(|(word, _)| {
                word == text || (grammar.ignore_case.is_some() && word.eq_ignore_ascii_case(text))
            });
            found.map_or(name, |&(_, word)| word)
        };
        for state in states {
            readers.extend(dfa.outcomes(state).map(|token| index_of(grammar, keyword(token))));
            readers.extend(dfa.accepts[state].is_none().then_some(None));
        }
        readers
    }
}
