//! Parses one file of a [`Source`] as TOML.
//!
//! Out comes the file's top-level table, with every span shifted so that it points into the text of
//! the whole [`Source`]. Syntax errors become diagnostics, with help for common mistakes.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::Text;
use super::value::{Entries, Reader, Value, entries, get};
use crate::base::Arrange;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::source::Source;

/// An entry of `include`.
pub struct Include {
    /// The path, from the folder of the file that has the entry.
    pub path: Text,
    /// Whether the entry asks for that file's settings too.
    pub has_settings: bool,
}

/// What `include` lists in the file with index `file`. Errors in the file are ignored.
pub fn includes(source: &Source, file: usize) -> Vec<Include> {
    let diagnostics = &mut Diagnostics::default();
    let document = parse_leniently(source, file);
    read_includes(&entries(&document), &mut Reader { source: &source.text, diagnostics })
}

/// Reads `include` from the top-level entries of a file. An entry is a path, or a table such as
/// `{ file = "java.toml", settings = true }`.
pub(super) fn read_includes(top: &Entries<'_, '_>, reader: &mut Reader<'_>) -> Vec<Include> {
    let options = reader.table(get(top, "grammar"), "`grammar`");
    let Some(value) = get(&options, "include") else { return Vec::new() };
    let items = value.get_ref().as_array().map_or(std::slice::from_ref(value), |items| items);
    let include = |item: &Value<'_>| match item.get_ref() {
        DeValue::String(_) => Some(Include { path: reader.text(item, "")?, has_settings: false }),
        DeValue::Table(table) => {
            let table = entries(table);
            reader.check_keys(&table, &["file", "settings"], "in an entry of `include`");
            let has_settings =
                get(&table, "settings").is_some_and(|value| reader.flag(value, "`settings`"));
            let Some(file) = get(&table, "file") else {
                let error = Diagnostic::error("an entry of `include` needs a `file`");
                reader.report(error.at(item.span().into()));
                return None;
            };
            Some(Include { path: reader.text(file, "`file`")?, has_settings })
        }
        _ => {
            reader.wrong_type(item, "an entry of `include`", "a path, or a table with a `file`");
            None
        }
    };
    items.iter().filter_map(include).collect()
}

/// Adds `by` to the span of every key and value in `table`.
fn shift_table(table: DeTable<'_>, by: usize) -> DeTable<'_> {
    let entry = |(key, value): (Spanned<_>, _)| {
        (
            Spanned::new(key.span().start + by..key.span().end + by, key.into_inner()),
            shift(value, by),
        )
    };
    table.into_iter().map(entry).collect()
}

/// Adds `by` to the span of `value` and of everything inside it.
fn shift(value: Value<'_>, by: usize) -> Value<'_> {
    let span = value.span().start + by..value.span().end + by;
    let value = match value.into_inner() {
        DeValue::Table(table) => DeValue::Table(shift_table(table, by)),
        DeValue::Array(items) => {
            DeValue::Array(items.into_iter().map(|item| shift(item, by)).collect())
        }
        other => other,
    };
    Spanned::new(span, value)
}

/// As much of a file's top-level table as can be parsed. Syntax errors are ignored.
pub(super) fn parse_leniently(source: &Source, file: usize) -> DeTable<'_> {
    let range = source.files[file].range.clone();
    shift_table(DeTable::parse_recoverable(&source.text[range.clone()]).0.into_inner(), range.start)
}

/// A file's top-level table, or `None` after reporting the file's syntax errors.
pub(super) fn parse<'s>(
    source: &'s Source,
    file: usize,
    diagnostics: &mut Diagnostics,
) -> Option<DeTable<'s>> {
    let range = source.files[file].range.clone();
    let (offset, source) = (range.start, &source.text[range]);
    let (document, errors) = DeTable::parse_recoverable(source);
    let mut spans: Vec<_> =
        errors.iter().map(|error| (error.span().unwrap_or_default(), error)).collect();
    spans.arrange_by_key(|(span, _)| span.start);
    // One mistake often causes several TOML errors, so only the first error of a line is reported.
    let mut reported_to = None;
    for (span, error) in spans {
        if reported_to.is_some_and(|end| span.start <= end) {
            continue;
        }
        let (before, after) = source.split_at_checked(span.start).unwrap_or((source, ""));
        let end = before.len() + after.find('\n').unwrap_or(after.len());
        let line = &source[before.rfind('\n').map_or(0, |at| at + 1)..end];
        reported_to = Some(end);
        let mut diagnostic = Diagnostic::error(format!("invalid TOML: {}", error.message()))
            .at((offset + span.start..offset + span.end).into());
        let head = line.split(['"', '\'']).next().unwrap_or_default();
        if let Some(arrow) =
            ["::=", ":=", "->", "→", "<-"].into_iter().find(|arrow| head.contains(arrow))
        {
            diagnostic = diagnostic
                .help(format!("write `=` for `{arrow}`, and quote the body: `name = \"a b | c\"`"));
        } else if let Some(space) = head.chars().find(|c| c.is_whitespace() && !c.is_ascii()) {
            let code = u32::from(space);
            diagnostic = diagnostic.help(format!(
                "this line has U+{code:04X}, which only looks like a space: retype it"
            ));
        } else if error.message().contains("escape") {
            diagnostic = diagnostic
                .help("put a pattern in single quotes, where a backslash needs no escape");
        } else if error.message().contains("duplicate") {
            diagnostic =
                diagnostic.help("define a name once, and put `|` between a rule's alternatives");
        } else if error.message().contains("key") && !head.is_ascii() {
            diagnostic = diagnostic.help("TOML wants quotes round a key that is not ASCII");
        }
        diagnostics.push(diagnostic);
    }
    errors.is_empty().then(|| shift_table(document.into_inner(), offset))
}
