//! Completion of names inside strings, and of tables and keys outside them.

use std::collections::BTreeSet;

use lsp_types::{CompletionItem, CompletionItemKind as Kind, Position};

use super::View;
use crate::base::diagnostic::Span;
use crate::grammar::index::{Holds, Sort};
use crate::grammar::{TABLES, keys_of};

/// The name of the table in which `before` ends, and how many dots that has after it.
fn table(before: &str) -> (&str, usize) {
    let header = |line: &'_ str| {
        let name = line.trim_start().strip_prefix('[')?.split_once(']')?.0;
        Some((
            *TABLES.iter().find(|own| Some(**own) == name.split('.').next().map(str::trim))?,
            name.matches('.').count(),
        ))
    };
    before.lines().rev().find_map(header).unwrap_or_default()
}

pub(super) fn items(view: &View<'_>, position: Position) -> Vec<CompletionItem> {
    let (offset, text) = (view.places.offset(view.file, position), &view.source.text);
    let before = &text[view.source.files[view.file].range.start..offset];
    let ((table, dots), line) = (table(before), before.rsplit('\n').next().unwrap_or_default());
    let lead = line.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').trim();
    let is_open = |own: Span| {
        text.get(own.start..own.end)
            .is_some_and(|own| own.len() < 2 || own.as_bytes()[0] != own.as_bytes()[own.len() - 1])
    };
    let string = view.index.strings.iter().find(|(own, _)| {
        own.start < offset && (offset < own.end || (offset == own.end && is_open(*own)))
    });
    let names = |is_wanted: &dyn Fn(&Sort) -> bool| {
        let all = view
            .index
            .mentions
            .iter()
            .filter(|own| own.definition.is_some() && is_wanted(&own.sort));
        let kind = |sort: &Sort| if *sort == Sort::Rule { Kind::FUNCTION } else { Kind::CONSTANT };
        let mut seen = BTreeSet::new();
        Vec::from_iter(
            all.filter(|own| seen.insert(&own.name.text))
                .map(|own| (own.name.text.as_str(), kind(&own.sort))),
        )
    };
    let keys =
        |all: &'static [&'static str]| Vec::from_iter(all.iter().map(|&own| (own, Kind::PROPERTY)));
    // The rule whose entry this is.
    let rule = view
        .own()
        .take_while(|own| own.name.span.start < offset)
        .filter(|own| own.sort == Sort::Rule && (own.definition.is_some() || table == "precedence"))
        .last();
    let rule = rule.map(|own| own.name.text.clone()).unwrap_or_default();
    let found = match (string.map(|own| own.1), table) {
        (Some(Holds::Body), _)
            if view
                .index
                .at(offset)
                .is_some_and(|own| matches!(own.sort, Sort::Literal | Sort::Comment)) =>
        {
            Vec::new()
        }
        (Some(Holds::Body), _) => names(&|own| {
            matches!(own, Sort::Rule | Sort::Token) || *own == Sort::Parameter(rule.clone())
        }),
        (Some(Holds::Pattern), _) => names(&|own| *own == Sort::Fragment && lead.ends_with('{')),
        (Some(Holds::Name), "precedence") => names(&|own| *own == Sort::Alternative(rule.clone())),
        (Some(Holds::Name), "grammar") => names(&|own| *own == Sort::Rule),
        (Some(Holds::Name), _) => {
            names(&|own| *own == Sort::Token || (*own == Sort::Rule && table == "highlight"))
        }
        (None, _) if lead == "[" => keys(TABLES),
        (None, "precedence") if lead.is_empty() => names(&|own| *own == Sort::Rule),
        (None, "grammar" | "layout" | "highlight") if lead.is_empty() => keys(keys_of(table)),
        (None, "tokens" | "skip" | "modes" | "precedence")
            if lead.ends_with(['{', ',', '.']) || (lead.is_empty() && dots > 0) =>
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
