//! Completion in grammar files. Takes a cursor position and returns what can be written there:
//! names of rules, tokens, fragments and so on inside a string, and names of tables and keys
//! outside strings. The editor filters the list by the letters already typed.

use std::collections::BTreeSet;

use lsp_types::{CompletionItem, CompletionItemKind as Kind, Position};

use super::view::View;
use crate::base::diagnostic::Span;
use crate::grammar::index::{MentionKind, StringContent};
use crate::grammar::{TABLES, Test, keys_of};

/// Whether a word in a rule names a flag, given the text `before` it: `@`, `<+` or `, -`.
fn is_at_flag(before: &str) -> bool {
    let before_sign = before.strip_suffix(['+', '-']);
    before.ends_with('@') || before_sign.is_some_and(|text| text.trim_end().ends_with(['<', ',']))
}

/// The top-level table that the cursor is in, given the text `before` the cursor, and the number of
/// dots in its header. For example, after `[tokens.NAME]` this is `("tokens", 1)`. It is `("", 0)`
/// if no known header comes before.
fn enclosing_table(before: &str) -> (&str, usize) {
    let header = |line: &'_ str| {
        let name = line.trim_start().strip_prefix('[')?.split_once(']')?.0;
        Some((
            *TABLES.iter().find(|table| Some(**table) == name.split('.').next().map(str::trim))?,
            name.matches('.').count(),
        ))
    };
    before.lines().rev().find_map(header).unwrap_or_default()
}

/// The completions at `position`.
pub(super) fn items(view: &View<'_>, position: Position) -> Vec<CompletionItem> {
    let (offset, text) = (view.spans.offset(view.file, position), &view.source.text);
    let before = &text[view.source.files[view.file].range.start..offset];
    let ((table, dots), line) =
        (enclosing_table(before), before.rsplit('\n').next().unwrap_or_default());
    // The cursor's line up to the word that is being typed.
    let before_word = line.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').trim();
    let is_unclosed = |span: Span| {
        text.get(span.start..span.end).is_some_and(|string| {
            string.len() < 2 || string.as_bytes()[0] != string.as_bytes()[string.len() - 1]
        })
    };
    // The string that the cursor is in. While the closing quote is missing, the string's end counts
    // as inside.
    let string = view.index.strings.iter().find(|(span, _)| {
        span.start < offset && (offset < span.end || (offset == span.end && is_unclosed(*span)))
    });
    // The defined names of the wanted sorts, each once.
    let names = |is_wanted: &dyn Fn(&MentionKind) -> bool| {
        let all = view
            .index
            .mentions
            .iter()
            .filter(|mention| mention.definition.is_some() && is_wanted(&mention.sort));
        let kind = |sort: &MentionKind| {
            if *sort == MentionKind::Rule { Kind::FUNCTION } else { Kind::CONSTANT }
        };
        let mut seen = BTreeSet::new();
        Vec::from_iter(
            all.filter(|mention| seen.insert(&mention.name.text))
                .map(|mention| (mention.name.text.as_str(), kind(&mention.sort))),
        )
    };
    let keys =
        |all: &'static [&'static str]| Vec::from_iter(all.iter().map(|&key| (key, Kind::PROPERTY)));
    // The rule whose entry in `[rules]` or `[precedence]` the cursor is in. Only this rule's
    // parameters and alternatives are offered.
    let rule = view
        .mentions_in_document()
        .take_while(|mention| mention.name.span.start < offset)
        .filter(|mention| {
            mention.sort == MentionKind::Rule
                && (mention.definition.is_some() || table == "precedence")
        })
        .last();
    let rule = rule.map(|mention| mention.name.text.clone()).unwrap_or_default();
    let found = match (string.map(|&(_, holds)| holds), table) {
        (Some(StringContent::Body), _)
            if view.index.at(offset).is_some_and(|mention| {
                matches!(mention.sort, MentionKind::Literal | MentionKind::Comment)
            }) =>
        {
            Vec::new()
        }
        (Some(StringContent::Body), _) if is_at_flag(before_word) => {
            let mut found = names(&|sort| *sort == MentionKind::Flag);
            if before_word.ends_with('@') {
                found.extend(Test::BUILT_IN.map(|(name, _)| (name, Kind::CONSTANT)));
            }
            found
        }
        (Some(StringContent::Body), _) => names(&|sort| {
            matches!(sort, MentionKind::Rule | MentionKind::Token)
                || *sort == MentionKind::Parameter(rule.clone())
        }),
        (Some(StringContent::Pattern), _) => {
            names(&|sort| *sort == MentionKind::Fragment && before_word.ends_with('{'))
        }
        (Some(StringContent::Name), "precedence") => {
            names(&|sort| *sort == MentionKind::Alternative(rule.clone()))
        }
        (Some(StringContent::Name), "grammar") if before_word.starts_with("contextual") => {
            names(&|sort| *sort == MentionKind::Token)
        }
        (Some(StringContent::Name), "grammar") => names(&|sort| *sort == MentionKind::Rule),
        (Some(StringContent::Name), _) => names(&|sort| {
            *sort == MentionKind::Token || (*sort == MentionKind::Rule && table == "highlight")
        }),
        (None, _) if before_word == "[" => keys(TABLES),
        (None, "precedence") if before_word.is_empty() => names(&|sort| *sort == MentionKind::Rule),
        (None, "grammar" | "layout" | "highlight") if before_word.is_empty() => {
            keys(keys_of(table))
        }
        (None, "tokens" | "skip" | "modes" | "precedence")
            if before_word.ends_with(['{', ',', '.']) || (before_word.is_empty() && dots > 0) =>
        {
            keys(keys_of(table))
        }
        (None, _) => Vec::new(),
    };
    found
        .into_iter()
        .map(|(label, kind)| CompletionItem {
            label: label.into(),
            kind: Some(kind),
            ..Default::default()
        })
        .collect()
}
