//! What `lint` reports, and its fixes.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, Diagnostic, DiagnosticRelatedInformation,
    DiagnosticSeverity, Location, Range, TextEdit, WorkspaceEdit,
};
use toml_edit::{Array, DocumentMut, InlineTable, Item, Value};

use super::View;
use crate::base::diagnostic::{self, Diagnostics, Fix, MAX_SHOWN, Span};
use crate::base::words;
use crate::compile;

/// The last text of each grammar, and what was found in it. A request for fixes looks here, since not
/// every client hands a diagnostic's data back.
static FOUND: Mutex<BTreeMap<String, (String, Diagnostics)>> = Mutex::new(BTreeMap::new());

fn known(view: &View<'_>) -> Option<Diagnostics> {
    let found = FOUND.lock().unwrap_or_else(PoisonError::into_inner);
    found
        .get(view.source.name())
        .filter(|own| own.0 == view.source.text && view.source.unread.is_empty())
        .map(|own| own.1.clone())
}

fn found(view: &View<'_>) -> Diagnostics {
    known(view).unwrap_or_else(|| {
        let diagnostics = compile::lint(view.source);
        let entry = (view.source.text.clone(), diagnostics.clone());
        FOUND
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .insert(view.source.name().into(), entry);
        diagnostics
    })
}

/// A finding as the document shows it: where it points into that, or for the grammar's own file at the top.
fn convert(view: &View<'_>, own: &diagnostic::Diagnostic) -> Option<Diagnostic> {
    let here = own.labels.iter().find(|(span, _)| view.places.file(*span) == view.file);
    let elsewhere = own
        .labels
        .first()
        .filter(|_| here.is_none())
        .map(|(span, _)| format!("in {}: ", view.source.file_at(span.start).name));
    let includes = || {
        view.source
            .text
            .find("include")
            .filter(|_| elsewhere.is_some())
            .map_or(0..0, |at| at..at + "include".len())
    };
    let span = here.map(|own| own.0).or((view.file == 0).then(|| includes().into()))?;
    let label = here.map(|own| own.1.clone()).filter(|own| !own.is_empty());
    let notes = own
        .notes
        .iter()
        .map(|own| format!("note: {own}"))
        .chain(own.helps.iter().map(|own| format!("help: {own}")));
    let lines: Vec<String> = [elsewhere.unwrap_or_default() + &own.title]
        .into_iter()
        .chain(label)
        .chain(notes)
        .collect();
    let related = own.labels.iter().filter(|own| own.0 != span).filter_map(|(span, label)| {
        let message = words::printable(if label.is_empty() { "here" } else { label });
        Some(DiagnosticRelatedInformation { location: view.places.location(*span)?, message })
    });
    Some(Diagnostic {
        severity: Some(if own.is_error {
            DiagnosticSeverity::ERROR
        } else {
            DiagnosticSeverity::WARNING
        }),
        source: Some(env!("CARGO_PKG_NAME").into()),
        related_information: Some(related.collect()),
        ..Diagnostic::new_simple(view.places.range(span), words::printable(&lines.join("\n")))
    })
}

pub(super) fn diagnostics(view: &View<'_>) -> Vec<Diagnostic> {
    found(view)
        .sorted()
        .into_iter()
        .filter_map(|own| convert(view, own))
        .take(10 * MAX_SHOWN)
        .collect()
}

/// The array under `key`, made of what is there if that is one string.
fn array<'a>(table: &'a mut Item, key: &str) -> Option<&'a mut Array> {
    let item = table.as_table_like_mut()?.entry(key).or_insert(Item::None);
    if !item.is_array() {
        *item = Item::Value(item.as_str().into_iter().collect());
    }
    item.as_array_mut()
}

/// The text of the grammar's own file with a fix of its settings.
fn with_setting(text: &str, fix: &Fix) -> Option<String> {
    let mut document: DocumentMut = text.parse().ok()?;
    let table = document
        .entry(if let Fix::Levels(..) = fix { "precedence" } else { "grammar" })
        .or_insert(toml_edit::table());
    match fix {
        Fix::Lookahead(Some(tokens)) => table["lookahead"] = toml_edit::value(*tokens as i64),
        Fix::Lookahead(None) => {
            table["lookahead"] = toml_edit::value("any");
            table.as_table_like_mut()?.remove("greedy");
        }
        Fix::List(key, name) => array(table, key)?.push(name),
        Fix::Levels(rule, levels) => {
            let level = |(side, name): &(&str, String)| {
                InlineTable::from_iter([(*side, Value::from_iter([name]))])
            };
            array(table, rule)?.extend(levels.iter().map(level));
        }
        Fix::Replace(..) => return None,
    }
    Some(document.to_string())
}

fn edit(view: &View<'_>, fix: &Fix) -> Option<(Location, String)> {
    if let Fix::Replace(span, text) = fix {
        return Some((view.places.location(*span)?, text.clone()));
    }
    let old = &view.source.text[view.source.files[0].range.clone()];
    let new = with_setting(old, fix)?;
    let same = |pair: &(char, char)| pair.0 == pair.1;
    let start: usize =
        old.chars().zip(new.chars()).take_while(same).map(|own| own.0.len_utf8()).sum();
    let end: usize = old[start..]
        .chars()
        .rev()
        .zip(new[start..].chars().rev())
        .take_while(same)
        .map(|own| own.0.len_utf8())
        .sum();
    Some((
        view.places.location(Span::from(start..old.len() - end))?,
        new[start..new.len() - end].into(),
    ))
}

fn title(fix: &Fix) -> String {
    words::printable(&match fix {
        Fix::Lookahead(Some(tokens)) => format!("Set lookahead = {tokens}"),
        Fix::Lookahead(None) => "Set lookahead = \"any\"".into(),
        Fix::List(key, name) => format!("Add `{name}` to {key}"),
        Fix::Levels(rule, _) => format!("Give the operators of `{rule}` precedence, loosest first"),
        Fix::Replace(_, text) => format!("Write `{text}`"),
    })
}

/// The fixes for what lies on the lines of `range`. If the analysis is not done, they are waited for only
/// where the client `shows` something there.
pub(super) fn actions(
    view: &View<'_>,
    range: Range,
    shows: &[Diagnostic],
) -> Vec<CodeActionOrCommand> {
    let mut actions = Vec::<CodeAction>::new();
    for own in if shows.is_empty() { known(view).unwrap_or_default() } else { found(view) }.sorted()
    {
        let Some(shown) = convert(view, own).filter(|own| {
            own.range.start.line <= range.end.line && range.start.line <= own.range.end.line
        }) else {
            continue;
        };
        for (fix, (Location { uri, range }, text)) in
            own.fixes.iter().filter_map(|fix| Some((fix, edit(view, fix)?)))
        {
            let edit = Some(WorkspaceEdit::new([(uri, vec![TextEdit::new(range, text)])].into()));
            if actions.iter().all(|own| own.edit != edit) {
                actions.push(CodeAction {
                    title: title(fix),
                    kind: Some(CodeActionKind::QUICKFIX),
                    diagnostics: Some(vec![shown.clone()]),
                    edit,
                    ..Default::default()
                });
            }
        }
    }
    actions.into_iter().map(Into::into).collect()
}
