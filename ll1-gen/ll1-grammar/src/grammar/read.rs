//! The entry point for reading a grammar: a [`Source`] goes in, and a [`Grammar`] and diagnostics
//! come out.
//!
//! [`read`] merges the top-level tables of all files and calls the reader of each table. The order
//! matters: tokens are declared before the rules that use them, and settings come after the rules,
//! because a setting may name a literal that only a rule declares.

use super::scope::Scope;
use super::state::{self, References};
use super::value::{Entries, Reader, entries, get};
use super::{END, Grammar, Matcher, Token, contextual, files, rules, settings, tokens, types};
use crate::base::HashMap;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::source::Source;

/// The tables of a grammar file.
pub const TABLES: &[&str] = &[
    "grammar",
    "tokens",
    "skip",
    "fragments",
    "rules",
    "precedence",
    "modes",
    "layout",
    "highlight",
    "supertypes",
    "owned",
];

/// The predefined keys of a top-level table. For a table such as `[tokens]`, whose keys the author
/// chooses, they are the keys allowed inside each entry.
pub fn keys_of(table: &str) -> &'static [&'static str] {
    match table {
        "grammar" => settings::KEYS,
        "highlight" => settings::HIGHLIGHTS,
        "precedence" => settings::LEVEL_KEYS,
        "tokens" | "skip" => tokens::KEYS,
        "modes" => state::MODE_KEYS,
        "layout" => state::LAYOUT_KEYS,
        "owned" => types::OWNED_KEYS,
        _ => &[],
    }
}

/// The most kinds of token, and the most kinds of node. The runtime has 15 bits for each, of which
/// a few values are reserved.
const MAX_KINDS: usize = 32_000;

/// Reads a grammar. Returns `None` if a file is unreadable or is not TOML, or if the grammar has no
/// rules or is too large. After other errors there is still a grammar: its rules may be incomplete,
/// but a token with an invalid definition is left out.
pub fn read(source: &Source, diagnostics: &mut Diagnostics) -> Option<Grammar> {
    for (span, why) in &source.unread {
        diagnostics.push(Diagnostic::error("this file cannot be included").label(*span, why));
    }
    let documents: Vec<_> =
        (0..source.files.len()).map(|file| files::parse(source, file, diagnostics)).collect();
    let documents: Vec<_> =
        documents.into_iter().collect::<Option<_>>().filter(|_| source.unread.is_empty())?;
    let tops: Vec<_> = documents.iter().map(entries).collect();
    let reader = &mut Reader { source: &source.text, diagnostics };
    for top in &tops {
        reader.check_keys(top, TABLES, "at the top of the file");
        files::read_includes(top, reader);
    }
    let with_settings = tops.iter().zip(&source.files).filter(|(_, file)| file.gives_settings);
    let with_settings: Vec<_> = with_settings.map(|(top, _)| top).collect();
    let [options, modes, layout_table, highlight, owned] =
        ["grammar", "modes", "layout", "highlight", "owned"]
            .map(|table| overlaid(&with_settings, table, reader));
    let key_of = |table: &str| {
        let mut all = with_settings.iter().flat_map(|top| top.iter());
        all.find(|(key, value)| key.text == table && value.get_ref().is_table()).map(|(key, _)| key)
    };
    let [declared, skipped, fragments, rules, precedence, supertypes] =
        ["tokens", "skip", "fragments", "rules", "precedence", "supertypes"]
            .map(|table| merged(&tops, table, reader));

    let mut grammar = Grammar { main_file_end: source.files[0].range.end, ..Grammar::default() };
    settings::read_early(&mut grammar, &options, reader);
    for (name, value) in fragments {
        reader.check_name(&name);
        grammar.fragments.extend(reader.text(value, "a fragment").map(|text| (name, text)));
    }
    let mut scope = Scope::new(grammar.ignore_case.is_some());
    scope.flags = grammar.flags.iter().map(|flag| flag.text.clone()).collect();
    let mut references = Vec::new();
    for (entries, is_skip) in [(&declared, false), (&skipped, true)] {
        for (name, value) in entries {
            let (token, token_references) = tokens::read(name, value, is_skip, reader).unzip();
            let token = token.map(|token| Token { skipped: token.skipped || is_skip, ..token });
            let is_alias = token_references.as_ref().is_some_and(References::is_alias);
            references
                .extend(scope.declare_token(name, token, is_alias, reader).zip(token_references));
        }
    }
    grammar.layout = key_of("layout")
        .and_then(|key| state::declare_layout(&layout_table, key.span, &mut scope, reader));
    scope.fragments = grammar.fragments.iter().map(|(name, _)| name.text.clone()).collect();
    grammar.rules = rules::read(&rules, &mut scope, reader);
    if grammar.rules.is_empty() {
        let error = Diagnostic::error("the grammar has no rules").at(Span::default());
        reader.report(error.help("add a `[rules]` table with a line such as `list = \"'x'*\"`"));
        return None;
    }
    grammar.modes = state::read_modes(&modes, &mut scope, reader);
    References::resolve(&references, &grammar, &mut scope, reader);
    grammar
        .layout
        .iter_mut()
        .for_each(|layout| state::read_layout(layout, &layout_table, &scope, reader));
    types::read_supertypes(&mut grammar, &supertypes, &scope, reader);
    settings::read_late(&mut grammar, &options, &mut scope, reader);
    if let Some(value) = get(&options, "contextual") {
        contextual::read(&grammar, value, &mut scope, reader);
    }
    settings::read_highlight(&mut grammar, &highlight, &mut scope, reader);
    settings::read_precedence(&mut grammar, &precedence, &scope, reader);
    grammar.owned = key_of("owned").map(|_| types::read_owned(&owned, &scope, reader));
    (grammar.tokens, grammar.unused_templates) = (scope.tokens, scope.unused_templates);
    if tops.iter().all(|top| get(top, "skip").is_none()) {
        grammar
            .tokens
            .push(Token { skipped: true, ..Token::new(Matcher::Whitespace, Span::default()) });
    }
    let nodes =
        grammar.rules.iter().map(|rule| if rule.is_named() { rule.alternatives.len() } else { 1 });
    if grammar.tokens.len().max(nodes.sum()) > MAX_KINDS {
        let title =
            format!("the grammar is too large: the limit is {MAX_KINDS} tokens, and as many rules");
        reader.report(Diagnostic::error(title));
        return None;
    }
    debug_assert!(!grammar.starts.is_empty() && !grammar.modes.is_empty());
    debug_assert!(matches!(grammar.tokens[END].matcher, Matcher::End));
    Some(grammar)
}

/// The entries of a table of settings, gathered from the top-level entries `tops` of each file. Where
/// several files have a key, the first one's value counts.
fn overlaid<'v, 'a>(
    tops: &[&Entries<'v, 'a>],
    table: &str,
    reader: &mut Reader<'_>,
) -> Entries<'v, 'a> {
    let mut all = Vec::new();
    for top in tops {
        let mut entries = reader.table(get(top, table), &format!("`{table}`"));
        entries.retain(|(key, _)| get(&all, &key.text).is_none());
        all.extend(entries);
    }
    all
}

/// The entries of one of the [`TABLES`], gathered from the top-level entries `tops` of each file. A
/// second entry with the same name is reported and dropped.
fn merged<'v, 'a>(
    tops: &[Entries<'v, 'a>],
    table: &str,
    reader: &mut Reader<'_>,
) -> Entries<'v, 'a> {
    let (mut all, mut seen) = (Vec::new(), HashMap::default());
    for top in tops {
        all.extend(reader.table(get(top, table), &format!("`{table}`")));
    }
    all.retain(|(name, _)| {
        let first = *seen.entry(name.text.clone()).or_insert(name.span);
        if first != name.span {
            let error =
                Diagnostic::error(format!("`{}` is defined twice in `[{table}]`", name.text));
            reader.report(
                error
                    .at(name.span)
                    .label(first, "also defined here")
                    .help("rename one, or remove it"),
            );
        }
        first == name.span
    });
    all
}
