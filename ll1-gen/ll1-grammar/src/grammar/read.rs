//! Reading a grammar: the top-level tables of its files.

use super::scope::Scope;
use super::state::{self, Links};
use super::value::{Entries, Values, entries, get};
use super::{Grammar, Matcher, Token, files, rules, settings, tokens};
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
];

/// The fixed keys of a table, or of the tables in it.
pub fn keys_of(table: &str) -> &'static [&'static str] {
    match table {
        "grammar" => settings::KEYS,
        "highlight" => settings::HIGHLIGHTS,
        "precedence" => settings::LEVEL_KEYS,
        "tokens" | "skip" => tokens::KEYS,
        "modes" => state::MODE_KEYS,
        "layout" => state::LAYOUT_KEYS,
        _ => &[],
    }
}

/// Token and node kinds each have 15 bits, less a few reserved values.
const MAX_KINDS: usize = 32_000;

/// Reads a grammar. If there are errors, the rules may be incomplete, but each token is sound.
pub fn read(source: &Source, diagnostics: &mut Diagnostics) -> Option<Grammar> {
    for (span, why) in &source.unread {
        diagnostics.push(Diagnostic::error("this file cannot be included").label(*span, why));
    }
    let documents: Vec<_> =
        (0..source.files.len()).map(|file| files::parse(source, file, diagnostics)).collect();
    let documents: Vec<_> =
        documents.into_iter().collect::<Option<_>>().filter(|_| source.unread.is_empty())?;
    let tops: Vec<_> = documents.iter().map(entries).collect();
    let (top, values) = (&tops[0], &mut Values { source: &source.text, diagnostics });
    for top in &tops {
        values.check_keys(top, TABLES, "at the top of the file");
        let options = values.table(get(top, "grammar"), "`grammar`");
        get(&options, "include").into_iter().for_each(|value| _ = values.texts(value, "`include`"));
    }
    let [options, modes, layout, highlight] =
        ["grammar", "modes", "layout", "highlight"].map(|table| merged(&tops[..1], table, values));
    let [declared, skipped, fragments, rules, precedence] =
        ["tokens", "skip", "fragments", "rules", "precedence"]
            .map(|table| merged(&tops, table, values));

    let mut grammar = Grammar { own_length: source.files[0].range.end, ..Grammar::default() };
    settings::read_early(&mut grammar, &options, values);
    for (name, value) in fragments {
        values.check_name(&name);
        grammar.fragments.extend(values.text(value, "a fragment").map(|text| (name, text)));
    }
    let mut scope = Scope::new(grammar.ignore_case.is_some());
    let mut links = Vec::new();
    for (entries, is_skip) in [(&declared, false), (&skipped, true)] {
        for (name, value) in entries {
            let (token, own) = tokens::read(name, value, values).unzip();
            let token = token.map(|token| Token { skipped: token.skipped || is_skip, ..token });
            let is_alias = own.as_ref().is_some_and(Links::is_alias);
            links.extend(scope.declare_token(name, token, is_alias, values).zip(own));
        }
    }
    let layout_key =
        top.iter().find(|(key, value)| key.text == "layout" && value.get_ref().is_table());
    grammar.layout = layout_key
        .and_then(|(key, _)| state::declare_layout(&layout, key.span, &mut scope, values));
    scope.fragments = grammar.fragments.iter().map(|(name, _)| name.text.clone()).collect();
    grammar.rules = rules::read(&rules, &mut scope, values);
    if grammar.rules.is_empty() {
        let error = Diagnostic::error("the grammar has no rules").at(Span::default());
        values.report(error.help("add a `[rules]` table with a line such as `list = \"'x'*\"`"));
        return None;
    }
    grammar.modes = state::read_modes(&modes, &mut scope, values);
    Links::settle(&links, &grammar, &mut scope, values);
    grammar.layout.iter_mut().for_each(|own| state::read_layout(own, &layout, &scope, values));
    settings::read_late(&mut grammar, &options, &mut scope, values);
    settings::read_highlight(&mut grammar, &highlight, &mut scope, values);
    settings::read_precedence(&mut grammar, &precedence, &scope, values);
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
        values.report(Diagnostic::error(title));
        return None;
    }
    Some(grammar)
}

/// The entries of one of [`TABLES`] in all files. A name that comes again is an error.
fn merged<'v, 'a>(
    tops: &[Entries<'v, 'a>],
    table: &str,
    values: &mut Values<'_>,
) -> Entries<'v, 'a> {
    let (mut all, mut seen) = (Vec::new(), HashMap::default());
    for top in tops {
        all.extend(values.table(get(top, table), &format!("`{table}`")));
    }
    all.retain(|(name, _)| {
        let first = *seen.entry(name.text.clone()).or_insert(name.span);
        if first != name.span {
            let error =
                Diagnostic::error(format!("`{}` is defined twice in `[{table}]`", name.text));
            values.report(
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
