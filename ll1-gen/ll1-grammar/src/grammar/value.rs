//! Typed access to TOML values.
//!
//! A [`Reader`] takes a value and returns the table, string or flag in it. If the value has another
//! type, the reader reports an error and returns an empty result, so that reading can go on and one
//! run reports every mistake.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Name, Text};
use crate::base::Arrange;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::words;

/// A TOML value with its span.
pub(super) type Value<'a> = Spanned<DeValue<'a>>;
/// The keys and values of a TOML table, in the order of the file.
pub(super) type Entries<'v, 'a> = Vec<(Name, &'v Value<'a>)>;

/// The entries of a table, in the order of the file.
pub(super) fn entries<'v, 'a>(table: &'v DeTable<'a>) -> Entries<'v, 'a> {
    let name =
        |key: &Spanned<_>| Name { text: format!("{}", key.get_ref()), span: key.span().into() };
    let mut entries: Entries = table.iter().map(|(key, value)| (name(key), value)).collect();
    entries.arrange_by_key(|(name, _)| name.span);
    entries
}

/// The value of `key`.
pub(super) fn get<'v, 'a>(entries: &Entries<'v, 'a>, key: &str) -> Option<&'v Value<'a>> {
    entries.iter().find(|(name, _)| name.text == key).map(|&(_, value)| value)
}

/// Whether `name` is a Unicode identifier.
pub fn is_identifier(name: &str) -> bool {
    name.starts_with(|c| c == '_' || unicode_ident::is_xid_start(c))
        && name.chars().all(unicode_ident::is_xid_continue)
        && name != "ε"
}

/// Converts TOML values and collects diagnostics. In its methods, `what` is how an error message
/// refers to the value, such as "a rule".
pub(super) struct Reader<'s> {
    /// The text that the spans of values point into.
    pub(super) source: &'s str,
    pub(super) diagnostics: &'s mut Diagnostics,
}

impl Reader<'_> {
    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    /// Reports that `value` is not of the `wanted` type.
    pub(super) fn wrong_type(&mut self, value: &Value<'_>, what: &str, wanted: &str) {
        let found = value.get_ref().type_str();
        let article = if found.starts_with(['a', 'i']) { "an" } else { "a" };
        let error = Diagnostic::error(format!("{what} must be {wanted}"));
        self.report(error.label(value.span().into(), format!("this is {article} {found}")));
    }

    /// The entries of a table. A missing value counts as an empty table.
    pub(super) fn table<'v, 'a>(
        &mut self,
        value: Option<&'v Value<'a>>,
        what: &str,
    ) -> Entries<'v, 'a> {
        match value.map(|value| (value, value.get_ref())) {
            Some((_, DeValue::Table(table))) => return entries(table),
            Some((value, _)) => self.wrong_type(value, what, "a table"),
            None => {}
        }
        Vec::new()
    }

    pub(super) fn text(&mut self, value: &Value<'_>, what: &str) -> Option<Text> {
        let text =
            value.get_ref().as_str().map(|text| Text::new(text, value.span().into(), self.source));
        if text.is_none() {
            self.wrong_type(value, what, "a string");
        }
        text
    }

    /// The strings in an array. A single string counts as an array with one item.
    pub(super) fn texts(&mut self, value: &Value<'_>, what: &str) -> Vec<Text> {
        match value.get_ref() {
            DeValue::Array(items) => items
                .iter()
                .filter_map(|item| self.text(item, &format!("each item of {what}")))
                .collect(),
            DeValue::String(_) => self.text(value, what).into_iter().collect(),
            _ => {
                self.wrong_type(value, what, "a string or an array of strings");
                Vec::new()
            }
        }
    }

    pub(super) fn flag(&mut self, value: &Value<'_>, what: &str) -> bool {
        value.get_ref().as_bool().unwrap_or_else(|| {
            self.wrong_type(value, what, "`true` or `false`");
            false
        })
    }

    /// Reports each key that is not in `known`. `place` ends the message, as in "in a token".
    pub(super) fn check_keys(&mut self, entries: &Entries<'_, '_>, known: &[&str], place: &str) {
        for (key, _) in entries.iter().filter(|(key, _)| !known.contains(&key.text.as_str())) {
            let names: Vec<String> = known.iter().map(|name| format!("`{name}`")).collect();
            let error = Diagnostic::error(format!("unknown key `{}` {place}", key.text))
                .at(key.span)
                .note(format!("the keys are {}", words::joined(&names, "and")));
            self.report(error.suggest(&key.text, known.iter().copied()));
        }
    }

    /// Reports `name` if it is not an identifier.
    pub(super) fn check_name(&mut self, name: &Name) {
        if !is_identifier(&name.text) {
            let error =
                Diagnostic::error(format!("`{}` cannot be a name", name.text)).at(name.span);
            self.report(error.help("use letters, digits and `_`, and start with a letter or `_`"));
        }
    }
}
