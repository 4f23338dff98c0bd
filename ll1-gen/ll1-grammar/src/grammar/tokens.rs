//! Reads one entry of `[tokens]` or `[skip]`, which is a pattern or a table, into a [`Token`].

use toml::de::DeValue;

use super::state::References;
use super::value::{Reader, Value, entries, get};
use super::{Matcher, Name, Token};
use crate::base::diagnostic::Diagnostic;

/// The keys of a token's table.
pub(super) const KEYS: &[&str] = &[
    "pattern",
    "literal",
    "open",
    "close",
    "close_line",
    "nested",
    "external",
    "display",
    "error",
    "skip",
    "also",
    "as",
    "after",
    "not_after",
];

/// The token that `value` defines, and its references to other tokens, which are resolved later.
/// Returns `None` after reporting an error if the entry does not say what the token matches.
pub(super) fn read(
    name: &Name,
    value: &Value<'_>,
    reader: &mut Reader<'_>,
) -> Option<(Token, References)> {
    let token = |matcher| Token { name: Some(name.text.clone()), ..Token::new(matcher, name.span) };
    let table = match value.get_ref() {
        DeValue::String(_) => {
            return Some((
                token(Matcher::Pattern(reader.text(value, "a token")?)),
                References::default(),
            ));
        }
        DeValue::Table(table) => entries(table),
        _ => {
            reader.wrong_type(value, "a token", "a pattern or a table");
            return None;
        }
    };
    let errors = reader.diagnostics.0.len();
    reader.check_keys(&table, KEYS, "in a token");
    let [nested, external, skip] = ["nested", "external", "skip"]
        .map(|key| Some(reader.flag(get(&table, key)?, &format!("`{key}`"))));
    let references = References::read(&table, reader);
    let mut text = |key: &str| reader.text(get(&table, key)?, &format!("`{key}`"));
    let [display, error] = ["display", "error"].map(|key| text(key).map(|text| text.value));
    let matcher_keys = (
        text("pattern"),
        text("literal"),
        text("open"),
        text("close"),
        text("close_line"),
        nested,
        external == Some(true),
    );
    let matcher = match matcher_keys {
        (Some(pattern), None, None, None, None, None, false) => Matcher::Pattern(pattern),
        (None, Some(literal), None, None, None, None, false) if literal.value.is_empty() => {
            reader.report(Diagnostic::error("a literal cannot be empty").at(literal.whole));
            return None;
        }
        (None, Some(literal), None, None, None, None, false) => Matcher::Literal(literal.value),
        (None, None, Some(open), Some(close), None, nested, false) => {
            Matcher::Delimited { open, close, nested: nested == Some(true), by_line: false }
        }
        (None, None, Some(open), None, Some(close), None, false) => {
            Matcher::Delimited { open, close, nested: false, by_line: true }
        }
        (None, None, None, None, None, None, true) => Matcher::External,
        _ if reader.diagnostics.0.len() > errors => return None,
        _ => {
            let title = format!("`{}` must say in one way what it matches", name.text);
            let help = "give `pattern`, or `literal`, or `open` with `close` (and perhaps `nested`) or \
                with `close_line`, or `external = true`";
            reader.report(Diagnostic::error(title).at(value.span().into()).help(help));
            return None;
        }
    };
    Some((Token { display, error, skipped: skip == Some(true), ..token(matcher) }, references))
}
