//! Reads `[layout]` into a [`Layout`], which has the lexer insert tokens for line ends and
//! indentation.
//!
//! There are two steps. [`declare_layout`] runs before the rules are read, because rules use the
//! tokens that it declares. [`read_layout`] runs afterwards, because its lists may name literals
//! that only the rules declare.

use crate::base::diagnostic::{Diagnostic, Span};
use crate::grammar::scope::Scope;
use crate::grammar::value::{Entries, Reader, Value, get};
use crate::grammar::{Layout, Matcher, Name, Token, TokenId};

/// The keys of `[layout]`.
pub(in crate::grammar) const KEYS: &[&str] =
    &["newline", "indent", "dedent", "joins", "after", "brackets"];
/// The keys that declare a token, each with what messages call that token.
const TOKENS: [(&str, &str); 3] =
    [("newline", "a line end"), ("indent", "an indent"), ("dedent", "a dedent")];

/// Declares the `newline`, `indent` and `dedent` tokens. `span` is the header of the table. Returns
/// `None` if there is no valid `newline`.
pub(in crate::grammar) fn declare_layout(
    table: &Entries<'_, '_>,
    span: Span,
    scope: &mut Scope,
    reader: &mut Reader<'_>,
) -> Option<Layout> {
    reader.check_keys(table, KEYS, "in `[layout]`");
    let [newline, indent, dedent] = TOKENS.map(|(key, display)| {
        let text = reader.text(get(table, key)?, &format!("`{key}`"))?;
        let name = Name { span: text.inside(), text: text.value };
        let token = Token {
            name: Some(name.text.clone()),
            display: Some(display.into()),
            ..Token::new(Matcher::Layout, name.span)
        };
        scope.declare_token(&name, Some(token), false, reader)
    });
    let has = |key: &str| get(table, key).is_some();
    if !has("newline") {
        let error = Diagnostic::error("`[layout]` needs `newline`").at(span);
        reader.report(error.help("name the token for a line end: `newline = \"NEWLINE\"`"));
    } else if has("indent") != has("dedent") {
        reader.report(
            Diagnostic::error("`indent` and `dedent` go together")
                .at(span)
                .help("give both, or neither"),
        );
    }
    let blocks = indent.zip(dedent).map(<[TokenId; 2]>::from);
    Some(Layout { newline: newline?, blocks, joins: Vec::new(), after: None, brackets: Vec::new() })
}

/// Reads the keys that list tokens: `joins`, `after` and `brackets`.
pub(in crate::grammar) fn read_layout(
    layout: &mut Layout,
    table: &Entries<'_, '_>,
    scope: &Scope,
    reader: &mut Reader<'_>,
) {
    let [joins, after] =
        ["joins", "after"].map(|key| Some(reader.texts(get(table, key)?, &format!("`{key}`"))));
    layout.after = after.map(|texts| scope.find_tokens(&texts, reader));
    for text in joins.unwrap_or_default() {
        match scope.require_token(&text.value, text.inside(), reader) {
            Some(token) if scope.tokens[token].skipped => layout.joins.push(token),
            Some(_) => reader.report(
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
            layout.brackets.extend(pairs.iter().filter_map(|item| pair(item, scope, reader)))
        }
        None => {
            reader.wrong_type(value, "`brackets`", "an array of pairs, such as `[[\"(\", \")\"]]`")
        }
    }
}

/// Reads one item of `brackets`, such as `["(", ")"]`.
fn pair(value: &Value<'_>, scope: &Scope, reader: &mut Reader<'_>) -> Option<[TokenId; 2]> {
    let (texts, span) = (reader.texts(value, "a pair of brackets"), value.span().into());
    if texts.len() != 2 {
        let error = Diagnostic::error("a pair of brackets is an opener and a closer").at(span);
        reader.report(error.help("write `brackets = [[\"(\", \")\"], [\"[\", \"]\"]]`"));
        return None;
    }
    let pair = <[TokenId; 2]>::try_from(scope.find_tokens(&texts, reader)).ok()?;
    if pair[0] == pair[1] {
        reader.report(
            Diagnostic::error("a bracket cannot be its own closer")
                .at(span)
                .help("give what lies between them a mode"),
        );
    }
    Some(pair)
}
