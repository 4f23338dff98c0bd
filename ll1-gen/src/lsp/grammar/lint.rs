//! Diagnostics and quick fixes for grammar files. Runs the checks of `ll1-gen lint` on a grammar,
//! converts the errors and warnings to LSP diagnostics, and converts their fixes to text edits.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, Diagnostic, DiagnosticRelatedInformation,
    DiagnosticSeverity, Location, Range, TextEdit, WorkspaceEdit,
};
use toml_edit::{Array, DocumentMut, InlineTable, Item, Value};

use super::view::View;
use crate::base::diagnostic::{self, Diagnostics, Fix, MAX_SHOWN, Span};
use crate::base::words;
use crate::compile;

/// For each grammar, by the name of its main file: the text that was last checked, and its
/// diagnostics. A request for quick fixes finds the fixes here. They cannot travel in a
/// diagnostic's `data` field, since not every client sends that field back.
static CACHE: Mutex<BTreeMap<String, (String, Diagnostics)>> = Mutex::new(BTreeMap::new());

/// The cached diagnostics, if the text is unchanged. The cache is not used while an included file
/// cannot be read, since the text does not show why it cannot.
fn cached(view: &View<'_>) -> Option<Diagnostics> {
    let cache = CACHE.lock().unwrap_or_else(PoisonError::into_inner);
    let (text, diagnostics) = cache.get(view.source.name())?;
    (*text == view.source.text && view.source.unread.is_empty()).then(|| diagnostics.clone())
}

/// The grammar's diagnostics, from the cache if possible.
fn lint(view: &View<'_>) -> Diagnostics {
    cached(view).unwrap_or_else(|| {
        let diagnostics = compile::lint(view.source);
        let entry = (view.source.text.clone(), diagnostics.clone());
        CACHE
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .insert(view.source.name().into(), entry);
        diagnostics
    })
}

/// Converts a diagnostic for display in the document, at its first label that lies in the document.
/// If no label does, only the grammar's main file shows the diagnostic: at the word `include` if
/// the labels lie in other files, and at the top if there are no labels.
fn to_lsp(view: &View<'_>, found: &diagnostic::Diagnostic) -> Option<Diagnostic> {
    let here = found.labels.iter().find(|(span, _)| view.spans.file(*span) == view.file);
    let elsewhere = found
        .labels
        .first()
        .filter(|_| here.is_none())
        .map(|(span, _)| format!("in {}: ", view.source.file_at(span.start).name));
    let include_key = || {
        view.source
            .text
            .find("include")
            .filter(|_| elsewhere.is_some())
            .map_or(0..0, |at| at..at + "include".len())
    };
    let span = here.map(|(span, _)| *span).or((view.file == 0).then(|| include_key().into()))?;
    let label = here.map(|(_, text)| text.clone()).filter(|text| !text.is_empty());
    let notes = found
        .notes
        .iter()
        .map(|note| format!("note: {note}"))
        .chain(found.helps.iter().map(|help| format!("help: {help}")));
    let lines: Vec<String> = [elsewhere.unwrap_or_default() + &found.title]
        .into_iter()
        .chain(label)
        .chain(notes)
        .collect();
    let related =
        found.labels.iter().filter(|(other, _)| *other != span).filter_map(|(span, label)| {
            let message = words::printable(if label.is_empty() { "here" } else { label });
            Some(DiagnosticRelatedInformation { location: view.spans.location(*span)?, message })
        });
    Some(Diagnostic {
        severity: Some(if found.is_error {
            DiagnosticSeverity::ERROR
        } else {
            DiagnosticSeverity::WARNING
        }),
        source: Some(env!("CARGO_PKG_NAME").into()),
        related_information: Some(related.collect()),
        ..Diagnostic::new_simple(view.spans.range(span), words::printable(&lines.join("\n")))
    })
}

/// The diagnostics to show in the document, errors first.
pub(super) fn diagnostics(view: &View<'_>) -> Vec<Diagnostic> {
    lint(view)
        .sorted()
        .into_iter()
        .filter_map(|found| to_lsp(view, found))
        .take(10 * MAX_SHOWN)
        .collect()
}

/// The array under `key` in `table`. A single string there is first wrapped in an array, and any
/// other value, or none, becomes an empty array.
fn array_at<'a>(table: &'a mut Item, key: &str) -> Option<&'a mut Array> {
    let item = table.as_table_like_mut()?.entry(key).or_insert(Item::None);
    if !item.is_array() {
        *item = Item::Value(item.as_str().into_iter().collect());
    }
    item.as_array_mut()
}

/// Applies a fix that changes `[grammar]` or `[precedence]` to `text`, the grammar's main file, and
/// returns the new text. Comments and formatting are kept.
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
        Fix::List(key, name) => array_at(table, key)?.push(name),
        Fix::Levels(rule, levels) => {
            let level = |(side, name): &(&str, String)| {
                InlineTable::from_iter([(*side, Value::from_iter([name]))])
            };
            array_at(table, rule)?.extend(levels.iter().map(level));
        }
        Fix::Replace(..) => return None,
    }
    Some(document.to_string())
}

/// The location that a fix replaces, and the text to put there.
fn edit_for(view: &View<'_>, fix: &Fix) -> Option<(Location, String)> {
    if let Fix::Replace(span, text) = fix {
        return Some((view.spans.location(*span)?, text.clone()));
    }
    let old = &view.source.text[view.source.files[0].range.clone()];
    let new = with_setting(old, fix)?;
    // Leave out the prefix and the suffix that the old and the new text share.
    let same = |pair: &(char, char)| pair.0 == pair.1;
    let start: usize =
        old.chars().zip(new.chars()).take_while(same).map(|(c, _)| c.len_utf8()).sum();
    let end: usize = old[start..]
        .chars()
        .rev()
        .zip(new[start..].chars().rev())
        .take_while(same)
        .map(|(c, _)| c.len_utf8())
        .sum();
    Some((
        view.spans.location(Span::from(start..old.len() - end))?,
        new[start..new.len() - end].into(),
    ))
}

/// What the editor's menu calls a fix.
fn title(fix: &Fix) -> String {
    words::printable(&match fix {
        Fix::Lookahead(Some(tokens)) => format!("Set lookahead = {tokens}"),
        Fix::Lookahead(None) => "Set lookahead = \"any\"".into(),
        Fix::List(key, name) => format!("Add `{name}` to {key}"),
        Fix::Levels(rule, _) => format!("Give the operators of `{rule}` precedence, loosest first"),
        Fix::Replace(_, text) => format!("Write `{text}`"),
    })
}

/// The quick fixes for the diagnostics on the lines of `range`, each edit once.
///
/// `displayed` holds the diagnostics that the client shows in that range. If there are none, only
/// the cache is consulted, so that the request does not wait for a whole analysis.
pub(super) fn actions(
    view: &View<'_>,
    range: Range,
    displayed: &[Diagnostic],
) -> Vec<CodeActionOrCommand> {
    let mut actions = Vec::<CodeAction>::new();
    for found in
        if displayed.is_empty() { cached(view).unwrap_or_default() } else { lint(view) }.sorted()
    {
        let Some(shown) = to_lsp(view, found).filter(|shown| {
            shown.range.start.line <= range.end.line && range.start.line <= shown.range.end.line
        }) else {
            continue;
        };
        for (fix, (Location { uri, range }, text)) in
            found.fixes.iter().filter_map(|fix| Some((fix, edit_for(view, fix)?)))
        {
            let edit = Some(WorkspaceEdit::new([(uri, vec![TextEdit::new(range, text)])].into()));
            if actions.iter().all(|action| action.edit != edit) {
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
