//! Reads the `contextual` setting. Its value and the rules go in, and each token that the lexer may
//! read only where the rules can take it comes out with [`Token::contextual`] set.

use super::scope::Scope;
use super::value::{Reader, Value};
use super::{Form, Grammar, Matcher, Token, TokenId};
use crate::base::diagnostic::Diagnostic;

/// Marks the tokens that `value` covers. The rules, the layout, `also` and `as` must have been read.
pub(super) fn read(
    grammar: &Grammar,
    value: &Value<'_>,
    scope: &mut Scope,
    reader: &mut Reader<'_>,
) {
    if value.get_ref().as_str() == Some("all") {
        for id in used_tokens(grammar, &scope.tokens) {
            let token = &mut scope.tokens[id];
            let has_text = matches!(
                token.matcher,
                Matcher::Literal(_) | Matcher::Pattern(_) | Matcher::Delimited { .. }
            );
            if has_text && token.alias.is_none() && refusal(grammar, id, token).is_none() {
                token.contextual = Some(value.span().into());
            }
        }
    } else {
        for text in reader.texts(value, "`contextual`") {
            let Some(id) = scope.listed_token(&text, reader) else { continue };
            let token = &mut scope.tokens[id];
            let Some((why, help)) = refusal(grammar, id, token) else {
                token.contextual = Some(text.inside());
                continue;
            };
            let error = Diagnostic::error(format!("`{}` cannot be contextual", token.spelling()));
            reader.report(error.label(text.inside(), why).help(help));
        }
    }
    for id in 0..scope.tokens.len() {
        let inherited =
            scope.tokens[id].alias.and_then(|(target, _)| scope.tokens[target].contextual);
        scope.tokens[id].contextual = scope.tokens[id].contextual.or(inherited);
    }
}

/// The tokens that a rule names or matches with `.`, and those that stand as one through `also`.
fn used_tokens(grammar: &Grammar, tokens: &[Token]) -> Vec<TokenId> {
    let mut is_named = vec![false; tokens.len()];
    for part in grammar.rules.iter().flat_map(|rule| rule.parts()) {
        match &part.form {
            Form::Token(token, _) => is_named[*token] = true,
            Form::Any(_) => is_named.fill(true),
            _ => {}
        }
    }
    let is_used = |&id: &TokenId| {
        std::iter::successors(Some(id), |at| Some(tokens[at.0].also?.0))
            .take(tokens.len())
            .any(|at| is_named[at])
    };
    (0..tokens.len()).map(TokenId).filter(is_used).collect()
}

/// Why `token` cannot be contextual and what to do instead, if it cannot be.
fn refusal(grammar: &Grammar, id: TokenId, token: &Token) -> Option<(&'static str, &'static str)> {
    const REMOVE: &str = "remove it from `contextual`";
    let has_indent = grammar.layout.as_ref().is_some_and(|layout| layout.blocks.is_some());
    Some(match token.matcher {
        _ if token.skipped => ("it is skipped, so no rule can take it", REMOVE),
        _ if token.error.is_some() => ("matching it is an error, so no rule can take it", REMOVE),
        _ if token.may_be_empty => ("it may be empty", REMOVE),
        Matcher::External => ("it is external, so the lexer never reads it", REMOVE),
        Matcher::Fallback => ("a fallback token already comes only where it can", REMOVE),
        Matcher::Layout if grammar.is_indentation(id) => {
            ("indentation alone decides where it comes", REMOVE)
        }
        Matcher::Layout if has_indent => (
            "with `indent`, every line end has to count",
            "remove it from `contextual`; `brackets` and `after` in `[layout]` drop line ends too",
        ),
        _ => return None,
    })
}
