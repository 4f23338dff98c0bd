//! Reads `[supertypes]` and `[owned]`, the two tables that shape the generated types.
//!
//! Their entries go in, and the results are stored in the [`Grammar`] and its rules.

use super::scope::Scope;
use super::value::{Entries, Reader, get};
use super::{Grammar, Owned, SupertypeId};
use crate::base::SortedMap;
use crate::base::diagnostic::Diagnostic;

/// The keys of `[owned]`.
pub(super) const OWNED_KEYS: &[&str] = &["types", "derive", "spans"];

/// Reads `[supertypes]`, in which each key is a new name and lists rules.
pub(super) fn read_supertypes(
    grammar: &mut Grammar,
    table: &Entries<'_, '_>,
    scope: &Scope,
    reader: &mut Reader<'_>,
) {
    let mut first_mentions = SortedMap::new();
    for (index, (name, value)) in table.iter().enumerate() {
        reader.check_name(name);
        grammar.supertypes.push(name.clone());
        if value.get_ref().as_array().is_some_and(|items| items.is_empty()) {
            let error = Diagnostic::error(format!("the supertype `{}` lists no rules", name.text));
            reader.report(error.at(value.span().into()));
        }
        for listed in reader.texts(value, "a supertype") {
            let refuse = |title: &str| {
                Diagnostic::error(format!("`{}` {title}", listed.value)).at(listed.inside())
            };
            let mistakes = scope.rules(&listed.value, listed.inside(), reader.diagnostics);
            let mistakes = mistakes.into_iter().filter_map(|id| {
                let rule = &mut grammar.rules[id];
                if rule.is_hidden() {
                    let error = refuse("makes no node, so it cannot have a supertype");
                    return Some(error.help("leave it out, and list the rules in it"));
                }
                let first = *first_mentions.entry(id).or_insert(listed.inside());
                let earlier = rule.supertype.replace(SupertypeId(index))?;
                let title = if earlier.0 == index {
                    "is listed twice".into()
                } else {
                    let other = &grammar.supertypes[earlier].text;
                    format!("is in both `{other}` and `{}`, but can have one supertype", name.text)
                };
                Some(refuse(&title).label(first, "first listed here"))
            });
            // All uses of a rule with parameters would give the same message.
            mistakes.last().into_iter().for_each(|error| reader.report(error));
        }
    }
}

/// Reads `[owned]`. Whether its types and paths are valid Rust is checked when they are written.
pub(super) fn read_owned(table: &Entries<'_, '_>, scope: &Scope, reader: &mut Reader<'_>) -> Owned {
    reader.check_keys(table, OWNED_KEYS, "in `[owned]`");
    let mut types = Vec::new();
    for (name, value) in reader.table(get(table, "types"), "`types`") {
        let Some(token) = scope.require_token(&name.text, name.span, reader) else { continue };
        let alias = scope.tokens[token].alias;
        if scope.tokens[token].skipped || alias.is_some() {
            let why = if alias.is_some() { "is read as another token" } else { "is skipped" };
            let title = format!("`{}` {why}, so no tree has it", name.text);
            reader.report(Diagnostic::error(title).at(name.span));
        }
        types.extend(reader.text(value, "a type").map(|text| (token, text)));
    }
    Owned {
        types,
        derives: get(table, "derive").map_or(Vec::new(), |value| reader.texts(value, "`derive`")),
        has_spans: get(table, "spans").is_none_or(|value| reader.flag(value, "`spans`")),
    }
}
