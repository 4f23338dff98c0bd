//! Reading an entry of `[tokens]` or `[skip]`.

use toml::de::DeValue;

use super::state::Links;
use super::value::{Value, Values, entries, get};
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

pub(super) fn read(
    name: &Name,
    value: &Value<'_>,
    values: &mut Values<'_>,
) -> Option<(Token, Links)> {
    let token = |matcher| Token { name: Some(name.text.clone()), ..Token::new(matcher, name.span) };
    let table = match value.get_ref() {
        DeValue::String(_) => {
            return Some((
                token(Matcher::Pattern(values.text(value, "a token")?)),
                Links::default(),
            ));
        }
        DeValue::Table(table) => entries(table),
        _ => {
            values.wrong_type(value, "a token", "a pattern or a table");
            return None;
        }
    };
    let errors = values.diagnostics.0.len();
    values.check_keys(&table, KEYS, "in a token");
    let [nested, external, skip] = ["nested", "external", "skip"]
        .map(|key| Some(values.flag(get(&table, key)?, &format!("`{key}`"))));
    let links = Links::read(&table, values);
    let mut text = |key: &str| values.text(get(&table, key)?, &format!("`{key}`"));
    let [display, error] = ["display", "error"].map(|key| text(key).map(|text| text.value));
    let ways = (
        text("pattern"),
        text("literal"),
        text("open"),
        text("close"),
        text("close_line"),
        nested,
        external == Some(true),
    );
    let matcher = match ways {
        (Some(pattern), None, None, None, None, None, false) => Matcher::Pattern(pattern),
        (None, Some(literal), None, None, None, None, false) if literal.value.is_empty() => {
            values.report(Diagnostic::error("a literal cannot be empty").at(literal.whole));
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
        _ if values.diagnostics.0.len() > errors => return None,
        _ => {
            let title = format!("`{}` must say in one way what it matches", name.text);
            let help = "give `pattern`, or `literal`, or `open` with `close` (and perhaps `nested`) or \
                with `close_line`, or `external = true`";
            values.report(Diagnostic::error(title).at(value.span().into()).help(help));
            return None;
        }
    };
    Some((Token { display, error, skipped: skip == Some(true), ..token(matcher) }, links))
}
