//! Reading an entry of `[tokens]` or `[skip]`.

use toml::de::DeValue;

use super::value::{Value, Values, entries, get};
use super::{Matcher, Name, Token};
use crate::base::diagnostic::Diagnostic;

/// The keys of a token's table.
const KEYS: &[&str] = &["pattern", "literal", "open", "close", "nested", "display", "error"];

pub(super) fn read(name: &Name, value: &Value<'_>, values: &mut Values<'_>) -> Option<Token> {
    let token = |matcher| Token { name: Some(name.text.clone()), ..Token::new(matcher, name.span) };
    let table = match value.get_ref() {
        DeValue::String(_) => {
            return values.text(value, "a token").map(Matcher::Pattern).map(token);
        }
        DeValue::Table(table) => entries(table),
        _ => {
            values.wrong_type(value, "a token", "a pattern or a table");
            return None;
        }
    };
    let errors = values.diagnostics.0.len();
    values.check_keys(&table, KEYS, "in a token");
    let nested = get(&table, "nested").map(|value| values.flag(value, "`nested`"));
    let mut text = |key: &str| values.text(get(&table, key)?, &format!("`{key}`"));
    let [display, error] = ["display", "error"].map(|key| text(key).map(|text| text.value));
    let matcher = match (text("pattern"), text("literal"), text("open"), text("close"), nested) {
        (Some(pattern), None, None, None, None) => Matcher::Pattern(pattern),
        (None, Some(literal), None, None, None) if literal.value.is_empty() => {
            values.report(Diagnostic::error("a literal cannot be empty").at(literal.whole));
            return None;
        }
        (None, Some(literal), None, None, None) => Matcher::Literal(literal.value),
        (None, None, Some(open), Some(close), nested) => {
            Matcher::Delimited { open, close, nested: nested == Some(true) }
        }
        _ if values.diagnostics.0.len() > errors => return None,
        _ => {
            let title = format!("`{}` must say in one way what it matches", name.text);
            let help =
                "give `pattern`, or `literal`, or both `open` and `close` (and perhaps `nested`)";
            values.report(Diagnostic::error(title).at(value.span().into()).help(help));
            return None;
        }
    };
    Some(Token { display, error, ..token(matcher) })
}
