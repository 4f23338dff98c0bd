//! Taking TOML values apart, with an error for each that has the wrong type.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Name, Text};
use crate::base::Arrange;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::words;

pub(super) type Value<'a> = Spanned<DeValue<'a>>;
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

pub(super) struct Values<'s> {
    pub(super) source: &'s str,
    pub(super) diagnostics: &'s mut Diagnostics,
}

impl Values<'_> {
    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    pub(super) fn wrong_type(&mut self, value: &Value<'_>, what: &str, wanted: &str) {
        let found = value.get_ref().type_str();
        let article = if found.starts_with(['a', 'i']) { "an" } else { "a" };
        let error = Diagnostic::error(format!("{what} must be {wanted}"));
        self.report(error.label(value.span().into(), format!("this is {article} {found}")));
    }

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

    /// An array of strings, or one string.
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

    /// Reports each key that is not one of `known`.
    pub(super) fn check_keys(&mut self, entries: &Entries<'_, '_>, known: &[&str], place: &str) {
        for (key, _) in entries.iter().filter(|(key, _)| !known.contains(&key.text.as_str())) {
            let names: Vec<String> = known.iter().map(|name| format!("`{name}`")).collect();
            let error = Diagnostic::error(format!("unknown key `{}` {place}", key.text))
                .at(key.span)
                .note(format!("the keys are {}", words::joined(&names, "and")));
            self.report(error.suggest(&key.text, known.iter().copied()));
        }
    }

    /// Reports a name that is no identifier.
    pub(super) fn check_name(&mut self, name: &Name) {
        if !is_identifier(&name.text) {
            let error =
                Diagnostic::error(format!("`{}` cannot be a name", name.text)).at(name.span);
            self.report(error.help("use letters, digits and `_`, and start with a letter or `_`"));
        }
    }
}
