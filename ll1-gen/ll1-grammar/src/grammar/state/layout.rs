//! Reading `[layout]`.

use super::Layout;
use crate::base::diagnostic::{Diagnostic, Span};
use crate::grammar::scope::Scope;
use crate::grammar::value::{Entries, Value, Values, get};
use crate::grammar::{Matcher, Name, Token, TokenId};

/// The keys of `[layout]`.
pub(in crate::grammar) const KEYS: &[&str] =
    &["newline", "indent", "dedent", "joins", "after", "brackets"];
/// The keys that declare a token, and what messages call it.
const TOKENS: [(&str, &str); 3] =
    [("newline", "a line end"), ("indent", "an indent"), ("dedent", "a dedent")];

/// Declares the tokens of a `[layout]` that is written at `span`, ahead of the rules that use them.
pub(in crate::grammar) fn declare_layout(
    table: &Entries<'_, '_>,
    span: Span,
    scope: &mut Scope,
    values: &mut Values<'_>,
) -> Option<Layout> {
    values.check_keys(table, KEYS, "in `[layout]`");
    let [newline, indent, dedent] = TOKENS.map(|(key, display)| {
        let text = values.text(get(table, key)?, &format!("`{key}`"))?;
        let name = Name { span: text.inside(), text: text.value };
        let token = Token {
            name: Some(name.text.clone()),
            display: Some(display.into()),
            ..Token::new(Matcher::Layout, name.span)
        };
        scope.declare_token(&name, Some(token), false, values)
    });
    let has = |key: &str| get(table, key).is_some();
    if !has("newline") {
        let error = Diagnostic::error("`[layout]` needs `newline`").at(span);
        values.report(error.help("name the token for a line end: `newline = \"NEWLINE\"`"));
    } else if has("indent") != has("dedent") {
        values.report(
            Diagnostic::error("`indent` and `dedent` go together")
                .at(span)
                .help("give both, or neither"),
        );
    }
    let blocks = indent.zip(dedent).map(<[TokenId; 2]>::from);
    Some(Layout { newline: newline?, blocks, joins: Vec::new(), after: None, brackets: Vec::new() })
}

/// Reads the keys that list tokens.
pub(in crate::grammar) fn read_layout(
    layout: &mut Layout,
    table: &Entries<'_, '_>,
    scope: &Scope,
    values: &mut Values<'_>,
) {
    let [joins, after] =
        ["joins", "after"].map(|key| Some(values.texts(get(table, key)?, &format!("`{key}`"))));
    layout.after = after.map(|texts| scope.all_listed(&texts, values));
    for text in joins.unwrap_or_default() {
        match scope.needed(&text.value, text.inside(), values) {
            Some(token) if scope.tokens[token].skipped => layout.joins.push(token),
            Some(_) => values.report(
                Diagnostic::error(format!(
                    "`{}` is not a skip, so it cannot join lines",
                    text.value
                ))
                .at(text.inside()),
            ),
            None => {}
        }
    }
    let Some(value) = get(table, "brackets") else { return };
    match value.get_ref().as_array() {
        Some(pairs) => {
            layout.brackets.extend(pairs.iter().filter_map(|own| pair(own, scope, values)))
        }
        None => {
            values.wrong_type(value, "`brackets`", "an array of pairs, such as `[[\"(\", \")\"]]`")
        }
    }
}

fn pair(value: &Value<'_>, scope: &Scope, values: &mut Values<'_>) -> Option<[TokenId; 2]> {
    let (texts, span) = (values.texts(value, "a pair of brackets"), value.span().into());
    if texts.len() != 2 {
        let error = Diagnostic::error("a pair of brackets is an opener and a closer").at(span);
        values.report(error.help("write `brackets = [[\"(\", \")\"], [\"[\", \"]\"]]`"));
        return None;
    }
    let pair = <[TokenId; 2]>::try_from(scope.all_listed(&texts, values)).ok()?;
    if pair[0] == pair[1] {
        values.report(
            Diagnostic::error("a bracket cannot be its own closer")
                .at(span)
                .help("give what lies between them a mode"),
        );
    }
    Some(pair)
}
