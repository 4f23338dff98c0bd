//! Definitions, references, renaming, the outline and highlighting.

use lsp_types::{
    DocumentSymbol, Location, Position, SemanticTokensResult, SymbolKind, TextEdit, WorkspaceEdit,
};
use toml_writer::{ToTomlKey, TomlKeyBuilder};

use super::View;
use crate::grammar::index::{Mention, Sort};
use crate::grammar::is_identifier;

/// The protocol's types for rules, tokens, literals, labels, alternatives, parameters, fragments and comments.
pub(super) const TYPES: [&str; 8] =
    ["function", "type", "string", "property", "enumMember", "parameter", "macro", "comment"];

pub(super) fn definition(view: &View<'_>, position: Position) -> Option<Location> {
    view.places.location(
        view.index.like(view.at(position)?).find(|own| own.definition.is_some())?.name.span,
    )
}

/// The mentions of what is at `position`, in each grammar that the document is part of.
fn mentions<'a>(views: &'a [View<'_>], position: Position) -> Vec<(Location, &'a Mention)> {
    let of_view = |view: &'a View<'_>| {
        let all = view
            .at(position)
            .filter(|own| own.sort != Sort::Comment)
            .into_iter()
            .flat_map(|own| view.index.like(own));
        Vec::from_iter(all.filter_map(|own| Some((view.places.location(own.name.span)?, own))))
    };
    let mut all: Vec<_> = views.iter().flat_map(of_view).collect();
    all.sort_by(|(a, _), (b, _)| {
        (a.uri.as_str(), a.range.start).cmp(&(b.uri.as_str(), b.range.start))
    });
    all.dedup_by(|a, b| a.0 == b.0);
    all
}

pub(super) fn references(
    views: &[View<'_>],
    position: Position,
    with_definition: bool,
) -> Vec<Location> {
    mentions(views, position)
        .into_iter()
        .filter(|own| with_definition || own.1.definition.is_none())
        .map(|own| own.0)
        .collect()
}

pub(super) fn renamable<'a>(view: &'a View<'_>, position: Position) -> Option<&'a Mention> {
    view.at(position).filter(|own| view.index.like(own).any(|own| own.definition.is_some()))
}

pub(super) fn rename(
    views: &[View<'_>],
    position: Position,
    new: &str,
) -> Result<WorkspaceEdit, String> {
    let old =
        renamable(&views[0], position).ok_or("there is nothing here that the grammar defines")?;
    // Rules and tokens share their names, and a parameter hides either.
    let in_rules = |sort: &Sort| matches!(sort, Sort::Rule | Sort::Token | Sort::Parameter(_));
    let clashes = |own: &Mention| match (&own.sort, &old.sort) {
        (Sort::Parameter(a), Sort::Parameter(b)) => a == b,
        (a, b) => a == b || (in_rules(a) && in_rules(b)),
    };
    if !is_identifier(new) {
        return Err(format!("`{new}` cannot be a name"));
    } else if matches!(old.sort, Sort::Alternative(_))
        && new.starts_with(|c: char| c.is_lowercase() || c == '_')
    {
        return Err("an alternative's name must start with a capital letter".into());
    } else if new != old.name.text
        && views
            .iter()
            .flat_map(|own| &own.index.mentions)
            .any(|own| own.name.text == new && clashes(own))
    {
        return Err(format!("`{new}` is in use"));
    }
    let mut edit = WorkspaceEdit::default();
    for (Location { uri, range }, own) in mentions(views, position) {
        let text = if own.is_bare {
            TomlKeyBuilder::new(new).as_default().to_toml_key()
        } else {
            new.into()
        };
        edit.changes
            .get_or_insert_default()
            .entry(uri)
            .or_default()
            .push(TextEdit::new(range, text));
    }
    Ok(edit)
}

pub(super) fn outline(view: &View<'_>) -> Vec<DocumentSymbol> {
    let mut symbols = Vec::<DocumentSymbol>::new();
    for (own, whole) in view.own().filter_map(|own| Some((own, own.definition?))) {
        let kind = match own.sort {
            Sort::Rule => SymbolKind::FUNCTION,
            Sort::Token => SymbolKind::CONSTANT,
            Sort::Fragment => SymbolKind::STRING,
            Sort::Alternative(_) => SymbolKind::ENUM_MEMBER,
            _ => continue,
        };
        let (name, range, selection_range) =
            (own.name.text.clone(), view.places.range(whole), view.places.range(own.name.span));
        #[allow(deprecated, reason = "the struct has no other way to be built")]
        let symbol = DocumentSymbol {
            name,
            kind,
            range,
            selection_range,
            detail: None,
            tags: None,
            deprecated: None,
            children: None,
        };
        let is_parent = |other: &&mut DocumentSymbol| {
            other.kind == SymbolKind::FUNCTION && own.sort == Sort::Alternative(other.name.clone())
        };
        match (kind == SymbolKind::ENUM_MEMBER)
            .then(|| symbols.iter_mut().rfind(is_parent))
            .flatten()
        {
            Some(rule) => rule.children.get_or_insert_default().push(symbol),
            None => symbols.push(symbol),
        }
    }
    symbols
}

pub(super) fn highlights(view: &View<'_>) -> SemanticTokensResult {
    let class = |own: &Mention| {
        let index = match own.sort {
            Sort::Rule => 0,
            Sort::Token => 1,
            Sort::Literal => 2,
            Sort::Label => 3,
            Sort::Alternative(_) => 4,
            Sort::Parameter(_) => 5,
            Sort::Fragment => 6,
            Sort::Comment => 7,
            Sort::Unknown => return None,
        };
        Some((view.places.bytes(own.name.span), index))
    };
    view.places.lines(view.file).tokens(view.own().filter_map(class))
}
