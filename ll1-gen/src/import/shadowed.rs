//! Tokens that are never read. ANTLR lets rules use them, and gives a tie to the earlier rule even if
//! the later is a literal.

use super::tokens::{Form, Token, Tokens};
use super::write;
use crate::base::diagnostic::Diagnostics;
use crate::base::source::Source;
use crate::grammar::{self, Grammar, TokenId};
use crate::lexer::{self, Lexer};

/// Makes each such token [`Form::Gone`], and says whether there is a lexer.
pub(super) fn remove(tokens: &mut Tokens, diagnostics: &mut Diagnostics) -> bool {
    let mut dead = Vec::new();
    let Some((grammar, lexer)) = probe(tokens, |own| !matches!(own.form, Form::Literal(_))) else {
        return false;
    };
    for (index, token) in tokens.all.iter().enumerate() {
        let Form::Literal(text) = &token.form else { continue };
        let mode = grammar.modes.iter().position(|own| own.name.text == write::mode(&token.mode));
        let start =
            mode.map(|own| lexer.starts()[lexer.contexts.index(grammar::ModeId(own), 0, false)]);
        let loses = |text: String| {
            let winner = start
                .and_then(|start| lexer.dfa.longest(start, &text))
                .filter(|own| own.1 == text.len());
            winner.is_some_and(|(id, _)| {
                index_of(&grammar, id).is_some_and(|own| own < index)
                    && !lexer.delimiters.contains_key(&id)
            })
        };
        let spellings = if tokens.ignore_case {
            vec![text.to_ascii_lowercase(), text.to_ascii_uppercase()]
        } else {
            vec![text.clone()]
        };
        dead.extend(spellings.into_iter().all(loses).then_some(index));
    }
    drop_all(tokens, &dead, diagnostics);
    let Some((grammar, lexer)) = probe(tokens, |_| true) else { return false };
    let read = lexer.tokens_read(&grammar);
    let dead: Vec<usize> = grammar
        .token_ids()
        .filter(|id| !read.contains(id))
        .filter_map(|id| index_of(&grammar, id))
        .collect();
    drop_all(tokens, &dead, diagnostics);
    true
}

fn drop_all(tokens: &mut Tokens, dead: &[usize], diagnostics: &mut Diagnostics) {
    for &index in dead {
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

fn index_of(grammar: &Grammar, id: TokenId) -> Option<usize> {
    grammar.tokens[id].name.as_ref()?[1..].parse().ok()
}

/// The lexer of some tokens, each of which is named after its index.
fn probe(tokens: &Tokens, is_wanted: impl Fn(&Token) -> bool) -> Option<(Grammar, Lexer)> {
    let numbered = |(index, own): (usize, &Token)| {
        let mut own = Token { kind: format!("T{index}"), is_implicit: false, ..own.clone() };
        own.name.text.clone_from(&own.kind);
        own.form = if is_wanted(&own) { own.form } else { Form::Gone };
        own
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
