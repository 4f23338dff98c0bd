//! Reads the keys of a token that refer to other tokens: `also`, `as`, `after` and `not_after`.
//!
//! A key may refer to a later token, or to a literal that only a rule declares. So the names are
//! first kept as text, and are resolved to ids once all tokens are known.

use crate::base::diagnostic::Diagnostic;
use crate::grammar::scope::Scope;
use crate::grammar::value::{Entries, Reader, get};
use crate::grammar::{Condition, Form, Grammar, Matcher, Text, TokenId};

/// The values of one token's `also`, `as`, `after` and `not_after`, not yet resolved.
#[derive(Default)]
pub(in crate::grammar) struct References {
    also: Option<Text>,
    alias: Option<Text>,
    after: Option<Vec<Text>>,
    not_after: Vec<Text>,
}

impl References {
    pub(in crate::grammar) fn read(table: &Entries<'_, '_>, reader: &mut Reader<'_>) -> Self {
        let [also, alias] =
            ["also", "as"].map(|key| reader.text(get(table, key)?, &format!("`{key}`")));
        let [after, not_after] = ["after", "not_after"]
            .map(|key| Some(reader.texts(get(table, key)?, &format!("`{key}`"))));
        Self { also, alias, after, not_after: not_after.unwrap_or_default() }
    }

    /// Whether the token has `as`.
    pub(in crate::grammar) fn is_alias(&self) -> bool {
        self.alias.is_some()
    }

    /// Resolves the references of `all` tokens, and stores the results in the tokens. Reports and
    /// drops an invalid `also` or `as`, and reports each rule that uses a token with `as`.
    pub(in crate::grammar) fn resolve(
        all: &[(TokenId, Self)],
        grammar: &Grammar,
        scope: &mut Scope,
        reader: &mut Reader<'_>,
    ) {
        for (id, references) in all {
            let [also, alias] = [&references.also, &references.alias].map(|text| {
                let text = text.as_ref()?;
                Some((scope.require_token(&text.value, text.inside(), reader)?, text.inside()))
            });
            let after = references.after.as_ref().map(|texts| scope.find_tokens(texts, reader));
            let not_after = scope.find_tokens(&references.not_after, reader);
            let token = &mut scope.tokens[*id];
            (token.also, token.alias, token.condition) =
                (also, alias, Condition { after, not_after });
        }
        for &(id, _) in all {
            if let Some(error) = reference_error(id, scope) {
                reader.report(error);
                (scope.tokens[id].also, scope.tokens[id].alias) = (None, None);
            }
            // A token with `as` is skipped if its target is skipped. Unless it has a `display`,
            // messages call it by the target's name.
            if let Some((target, _)) = scope.tokens[id].alias {
                let target = scope.tokens[target].clone();
                let token = &mut scope.tokens[id];
                token.skipped = target.skipped;
                token.display = token.display.take().or(target.display).or(target.name);
            }
        }
        for part in grammar.rules.iter().flat_map(|rule| rule.parts()) {
            if let Form::Token(id, _) = part.form
                && let Some((target, span)) = scope.tokens[id].alias
            {
                let (name, target) = (
                    scope.tokens[id].name.clone().unwrap_or_default(),
                    scope.tokens[target].spelling(),
                );
                let error = Diagnostic::error(format!(
                    "a rule cannot use `{name}`: it is read as `{target}`"
                ));
                reader.report(
                    error
                        .at(part.span)
                        .label(span, "because of this")
                        .help(format!("write `{target}`")),
                );
            }
        }
    }
}

/// The error in the `also` or `as` of the token `id`, if there is an error.
fn reference_error(id: TokenId, scope: &Scope) -> Option<Diagnostic> {
    let token = &scope.tokens[id];
    let (target, span) = token.also.or(token.alias)?;
    let mut chain = std::iter::successors(Some(target), |&at| Some(scope.tokens[at].also?.0))
        .take(scope.tokens.len());
    let target = &scope.tokens[target];
    let why = if token.also.is_some() && token.alias.is_some() {
        "it has both `also` and `as`; put `also` on the token that it is read as".into()
    } else if chain.any(|at| at == id) {
        "that leads back to it".into()
    } else if let Some((real, _)) = target.alias {
        format!("that is itself read as `{}`, so name that", scope.tokens[real].spelling())
    } else if target.has_more {
        "that has `more`; give this token `more` instead".into()
    } else if (token.skipped && !target.skipped) || (token.also.is_some() && target.skipped) {
        "one of them is skipped".into()
    } else if matches!(target.matcher, Matcher::Fallback) {
        "that is a fallback token, which has no text; write both tokens in the rule".into()
    } else if token.error.is_some() || target.error.is_some() {
        "matching one of them is an error".into()
    } else {
        return None;
    };
    let name = token.name.as_deref().unwrap_or_default();
    Some(
        Diagnostic::error(format!("`{name}` cannot stand as `{}`", target.spelling()))
            .label(span, why),
    )
}
