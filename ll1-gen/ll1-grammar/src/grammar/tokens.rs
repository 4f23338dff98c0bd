//! Reads one entry of `[tokens]` or `[skip]`, which is a pattern or a table, into a [`Token`].

use toml::de::DeValue;

use super::state::References;
use super::value::{Entries, Reader, Value, entries, get};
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
    "fallback",
    "display",
    "error",
    "skip",
    "more",
    "empty",
    "longest",
    "also",
    "as",
    "after",
    "not_after",
];

/// The token that `value` defines, and its references to other tokens, which are resolved later.
/// `is_skip` says that the entry is in `[skip]`. Returns `None` after reporting an error if the
/// entry does not say what the token matches.
pub(super) fn read(
    name: &Name,
    value: &Value<'_>,
    is_skip: bool,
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
    let [nested, external, skip, fallback] = ["nested", "external", "skip", "fallback"]
        .map(|key| Some(reader.flag(get(&table, key)?, &format!("`{key}`"))));
    if fallback == Some(true) {
        check_fallback(name, &table, is_skip, reader);
        let display = get(&table, "display").and_then(|value| reader.text(value, "`display`"));
        let display = display.map(|text| text.value);
        return (!is_skip)
            .then(|| (Token { display, ..token(Matcher::Fallback) }, References::default()));
    }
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
                with `close_line`, or `external = true`, or `fallback = true`";
            reader.report(Diagnostic::error(title).at(value.span().into()).help(help));
            return None;
        }
    };
    let [has_more, may_be_empty, is_longest] = ["more", "empty", "longest"].map(|key| {
        let is_set = get(&table, key).is_some_and(|value| reader.flag(value, &format!("`{key}`")));
        is_set && fits(name, key, &matcher, &table, reader)
    });
    let skipped = skip == Some(true) || has_more;
    let token =
        Token { display, error, skipped, has_more, may_be_empty, is_longest, ..token(matcher) };
    Some((token, references))
}

/// Whether the token `name` can have `key`, which is `more`, `empty` or `longest`. If not, that is
/// reported.
fn fits(
    name: &Name,
    key: &str,
    matcher: &Matcher,
    table: &Entries<'_, '_>,
    reader: &mut Reader<'_>,
) -> bool {
    let why = match (key, matcher) {
        ("more", Matcher::External) => "the lexer never reads this token",
        ("more", _) if ["as", "also", "error"].iter().any(|key| get(table, key).is_some()) => {
            "the token that ends the text decides what it is, so `as`, `also` and `error` belong there"
        }
        ("more", _) | (_, Matcher::Pattern(_)) => return true,
        _ => "that is only for a token with a `pattern`",
    };
    let error = Diagnostic::error(format!("`{}` cannot have `{key}`", name.text));
    reader.report(error.label(name.span, why));
    false
}

/// Reports a fallback token that is in `[skip]`, and each of its keys that needs a token with text.
fn check_fallback(name: &Name, table: &Entries<'_, '_>, is_skip: bool, reader: &mut Reader<'_>) {
    if is_skip {
        let error =
            Diagnostic::error(format!("the fallback token `{}` cannot be skipped", name.text));
        reader.report(error.label(name.span, "it has no text").help("move it to `[tokens]`"));
    }
    for (key, _) in table {
        if KEYS.contains(&key.text.as_str())
            && !["fallback", "display"].contains(&key.text.as_str())
        {
            let title = format!("the fallback token `{}` cannot have `{}`", name.text, key.text);
            let error =
                Diagnostic::error(title).label(key.span, "the lexer never reads this token");
            reader.report(error.help("remove the key: only `display` may stand beside `fallback`"));
        }
    }
}
