//! The requests that need only the index of names, and so also work on a broken grammar: go to
//! definition, find references, rename, the outline and highlighting. Each takes a [`View`], and
//! most take a cursor position.

use lsp_types::{
    DocumentSymbol, Location, Position, SemanticTokensResult, SymbolKind, TextEdit, WorkspaceEdit,
};
use toml_writer::{ToTomlKey, TomlKeyBuilder};

use super::view::View;
use crate::grammar::index::{Mention, MentionKind};
use crate::grammar::{Test, is_identifier};

/// The LSP semantic token types for rules, tokens, literals, labels, alternatives, parameters,
/// fragments and comments, in that order. [`highlights`] gives indices into this array.
pub(super) const TOKEN_TYPES: [&str; 8] =
    ["function", "type", "string", "property", "enumMember", "parameter", "macro", "comment"];

/// Where the name at `position` is defined.
pub(super) fn definition(view: &View<'_>, position: Position) -> Option<Location> {
    view.spans.location(
        view.index
            .mentions_of(view.mention_at(position)?)
            .find(|mention| mention.definition.is_some())?
            .name
            .span,
    )
}

/// Every mention of the name or literal at `position`, in all grammars that the document belongs
/// to. They are sorted by location, and a mention in a file that several grammars share comes once.
fn mentions<'a>(views: &'a [View<'_>], position: Position) -> Vec<(Location, &'a Mention)> {
    let of_view = |view: &'a View<'_>| {
        let all = view
            .mention_at(position)
            .filter(|mention| mention.sort != MentionKind::Comment)
            .into_iter()
            .flat_map(|mention| view.index.mentions_of(mention));
        Vec::from_iter(
            all.filter_map(|mention| Some((view.spans.location(mention.name.span)?, mention))),
        )
    };
    let mut all: Vec<_> = views.iter().flat_map(of_view).collect();
    all.sort_by(|(a, _), (b, _)| {
        (a.uri.as_str(), a.range.start).cmp(&(b.uri.as_str(), b.range.start))
    });
    all.dedup_by(|a, b| a.0 == b.0);
    all
}

/// Where the name or literal at `position` is used.
pub(super) fn references(
    views: &[View<'_>],
    position: Position,
    with_definition: bool,
) -> Vec<Location> {
    mentions(views, position)
        .into_iter()
        .filter(|(_, mention)| with_definition || mention.definition.is_none())
        .map(|(location, _)| location)
        .collect()
}

/// The name at `position`, if the grammar defines it.
pub(super) fn renamable<'a>(view: &'a View<'_>, position: Position) -> Option<&'a Mention> {
    view.mention_at(position)
        .filter(|mention| view.index.mentions_of(mention).any(|other| other.definition.is_some()))
}

/// The edits that rename the name at `position` to `new`, or the reason why that is refused.
/// `views` must not be empty.
pub(super) fn rename(
    views: &[View<'_>],
    position: Position,
    new: &str,
) -> Result<WorkspaceEdit, String> {
    let old =
        renamable(&views[0], position).ok_or("there is nothing here that the grammar defines")?;
    // Rules and tokens share one namespace, and a parameter shadows both. Parameters of different
    // rules do not clash.
    let in_rules = |sort: &MentionKind| {
        matches!(sort, MentionKind::Rule | MentionKind::Token | MentionKind::Parameter(_))
    };
    let clashes = |other: &Mention| match (&other.sort, &old.sort) {
        (MentionKind::Parameter(a), MentionKind::Parameter(b)) => a == b,
        (a, b) => a == b || (in_rules(a) && in_rules(b)),
    };
    if !is_identifier(new) {
        return Err(format!("`{new}` cannot be a name"));
    } else if old.sort == MentionKind::Flag && Test::BUILT_IN.iter().any(|(name, _)| *name == new) {
        return Err(format!("`@{new}` is built in"));
    } else if matches!(old.sort, MentionKind::Alternative(_))
        && new.starts_with(|c: char| c.is_lowercase() || c == '_')
    {
        return Err("an alternative's name must start with a capital letter".into());
    } else if new != old.name.text
        && views
            .iter()
            .flat_map(|view| &view.index.mentions)
            .any(|other| other.name.text == new && clashes(other))
    {
        return Err(format!("`{new}` is in use"));
    }
    let mut edit = WorkspaceEdit::default();
    for (Location { uri, range }, mention) in mentions(views, position) {
        // An unquoted TOML key needs quotes if the new name is not ASCII.
        let text = if mention.is_bare {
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

/// The rules, tokens and fragments that the document defines. A named alternative is a child of its
/// rule.
pub(super) fn outline(view: &View<'_>) -> Vec<DocumentSymbol> {
    let mut symbols = Vec::<DocumentSymbol>::new();
    for (mention, definition) in
        view.mentions_in_document().filter_map(|mention| Some((mention, mention.definition?)))
    {
        let kind = match mention.sort {
            MentionKind::Rule => SymbolKind::FUNCTION,
            MentionKind::Token => SymbolKind::CONSTANT,
            MentionKind::Fragment => SymbolKind::STRING,
            MentionKind::Alternative(_) => SymbolKind::ENUM_MEMBER,
            _ => continue,
        };
        let (name, range, selection_range) = (
            mention.name.text.clone(),
            view.spans.range(definition),
            view.spans.range(mention.name.span),
        );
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
            other.kind == SymbolKind::FUNCTION
                && mention.sort == MentionKind::Alternative(other.name.clone())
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

/// The semantic tokens of the document. An undefined name gets none.
pub(super) fn highlights(view: &View<'_>) -> SemanticTokensResult {
    let class = |mention: &Mention| {
        let index = match mention.sort {
            MentionKind::Rule => 0,
            MentionKind::Token => 1,
            MentionKind::Literal => 2,
            MentionKind::Label => 3,
            MentionKind::Alternative(_) => 4,
            MentionKind::Parameter(_) | MentionKind::Flag => 5,
            MentionKind::Fragment => 6,
            MentionKind::Comment => 7,
            MentionKind::Unknown => return None,
        };
        Some((view.spans.bytes(mention.name.span), index))
    };
    view.spans.lines(view.file).semantic_tokens(view.mentions_in_document().filter_map(class))
}
