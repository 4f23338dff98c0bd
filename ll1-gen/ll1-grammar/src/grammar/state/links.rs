//! The keys of a token that name other tokens. They are settled once all tokens are known.

use crate::base::diagnostic::Diagnostic;
use crate::grammar::scope::Scope;
use crate::grammar::value::{Entries, Values, get};
use crate::grammar::{Form, Grammar, Text, TokenId};

/// `also`, `as`, `after` and `not_after`, as written.
#[derive(Default)]
pub(in crate::grammar) struct Links {
    also: Option<Text>,
    alias: Option<Text>,
    after: Option<Vec<Text>>,
    not_after: Vec<Text>,
}

impl Links {
    pub(in crate::grammar) fn read(table: &Entries<'_, '_>, values: &mut Values<'_>) -> Self {
        let [also, alias] =
            ["also", "as"].map(|key| values.text(get(table, key)?, &format!("`{key}`")));
        let [after, not_after] = ["after", "not_after"]
            .map(|key| Some(values.texts(get(table, key)?, &format!("`{key}`"))));
        Self { also, alias, after, not_after: not_after.unwrap_or_default() }
    }

    pub(in crate::grammar) fn is_alias(&self) -> bool {
        self.alias.is_some()
    }

    /// Gives each token what its links name.
    pub(in crate::grammar) fn settle(
        all: &[(TokenId, Self)],
        grammar: &Grammar,
        scope: &mut Scope,
        values: &mut Values<'_>,
    ) {
        for (id, links) in all {
            let [also, alias] = [&links.also, &links.alias].map(|text| {
                let text = text.as_ref()?;
                Some((scope.needed(&text.value, text.inside(), values)?, text.inside()))
            });
            let after = links.after.as_ref().map(|texts| scope.all_listed(texts, values));
            let not_after = scope.all_listed(&links.not_after, values);
            let token = &mut scope.tokens[*id];
            (token.also, token.alias, token.condition) =
                (also, alias, super::Condition { after, not_after });
        }
        for &(id, _) in all {
            if let Some(error) = fault(id, scope) {
                values.report(error);
                (scope.tokens[id].also, scope.tokens[id].alias) = (None, None);
            }
            // A second way to read a skip is a skip, and likewise for an error.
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
                let (own, target) = (
                    scope.tokens[id].name.clone().unwrap_or_default(),
                    scope.tokens[target].spelling(),
                );
                let error = Diagnostic::error(format!(
                    "a rule cannot use `{own}`: it is read as `{target}`"
                ));
                values.report(
                    error
                        .at(part.span)
                        .label(span, "because of this")
                        .help(format!("write `{target}`")),
                );
            }
        }
    }
}

/// What is wrong with a token's `also` or `as`.
fn fault(id: TokenId, scope: &Scope) -> Option<Diagnostic> {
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
    } else if (token.skipped && !target.skipped) || (token.also.is_some() && target.skipped) {
        "one of them is skipped".into()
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
