//! Writing a rewritten grammar as a grammar file.

use ll1_runtime::tooling::is_unsafe_to_print;

use super::notation::{Notation, WIDTH};
use crate::bnf::Symbol;
use crate::explain::cfg::Cfg;
use crate::explain::tree::quoted;
use crate::grammar::{Grammar, Matcher, Token};

/// A TOML string, in single quotes where that saves escapes.
fn string(text: &str) -> String {
    let is_plain = !text.contains(|c| c == '\'' || is_unsafe_to_print(c));
    if is_plain && text.contains(['\\', '"']) { format!("'{text}'") } else { quoted(text) }
}

fn entry(key: &str, value: &str) -> String {
    format!("{} = {value}\n", if key.is_ascii() { key.into() } else { quoted(key) })
}

/// The entry for a list, unless it is empty.
fn list<'a>(key: &str, items: impl Iterator<Item = &'a str>) -> Option<String> {
    let items: Vec<String> = items.map(string).collect();
    (!items.is_empty()).then(|| entry(key, &format!("[{}]", items.join(", "))))
}

fn definition(token: &Token) -> String {
    let mut fields = match &token.matcher {
        Matcher::Pattern(pattern) if token.display.is_none() && token.error.is_none() => {
            return string(&pattern.value);
        }
        Matcher::Pattern(pattern) => vec![("pattern", string(&pattern.value))],
        Matcher::Delimited { open, close, nested } => {
            let ends = [("open", string(&open.value)), ("close", string(&close.value))];
            ends.into_iter().chain(nested.then(|| ("nested", "true".into()))).collect()
        }
        _ => vec![("literal", string(token.literal().unwrap_or_default()))],
    };
    fields.extend(token.display.as_deref().map(|display| ("display", string(display))));
    fields.extend(token.error.as_deref().map(|error| ("error", string(error))));
    let fields: Vec<String> =
        fields.iter().map(|(key, value)| format!("{key} = {value}")).collect();
    format!("{{ {} }}", fields.join(", "))
}

/// The entries of `[tokens]` and of `[skip]`.
fn tokens(grammar: &Grammar, cfg: &Cfg) -> [String; 2] {
    let mut used = grammar.set([]);
    for symbol in cfg.shown.iter().flat_map(|&id| cfg.productions(id)).flat_map(|own| &own.symbols)
    {
        if let Symbol::Terminal(terminal) = *symbol {
            used.insert(cfg.bnf.terminals[terminal].token.0);
        }
    }
    let mut tables = [String::new(), String::new()];
    let mut spare_names =
        (1..).map(|number| format!("UNUSED_{number}")).filter(|name| !cfg.has_name(name));
    for (index, token) in grammar.tokens.iter().enumerate() {
        // A literal that no rule uses any more must still be read as one.
        let is_lost = token.literal().is_some() && !used.contains(index);
        if let Some(name) = token.name.clone().or_else(|| is_lost.then(|| spare_names.next())?) {
            tables[usize::from(token.skipped)] += &entry(&name, &definition(token));
        }
    }
    tables
}

pub(super) fn write(grammar: &Grammar, cfg: &Cfg, notation: Notation) -> String {
    let rules = notation.rules(cfg);
    let greedy = rules.iter().filter(|&&(id, _)| cfg.greedy[id]);
    let soft =
        grammar.tokens.iter().filter(|token| token.soft.is_some()).filter_map(Token::literal);
    // A helper may hold a choice that another rule's `greedy` settled.
    let all_may_lose = grammar.rules.iter().all(|rule| rule.greedy.is_none() || rule.allows_loss);
    let lossy = greedy.clone().filter(|(id, _)| {
        all_may_lose || grammar.rules[cfg.bnf.nonterminals[*id].rule].allows_loss
    });
    let lossy_words =
        grammar.tokens.iter().filter(|token| token.allows_loss).filter_map(Token::literal);
    let settings = [
        list("start", cfg.bnf.starts.iter().map(|&start| cfg.name(start))),
        grammar.lookahead.map(|(tokens, _)| entry("lookahead", &tokens.to_string())),
        list("greedy", greedy.map(|&(id, _)| cfg.name(id))),
        grammar.ignore_case.map(|_| entry("ignore_case", "true")),
        list("soft_keywords", soft),
        list("allow_loss", lossy.map(|&(id, _)| cfg.name(id)).chain(lossy_words)),
    ];
    let rule = |(id, bodies): &(_, Vec<String>)| {
        let line = entry(cfg.name(*id), &string(&bodies.join(" | ")));
        let items: String =
            bodies.iter().map(|body| ["    ", &string(body), ",\n"].concat()).collect();
        if line.len() <= WIDTH || bodies.len() == 1 {
            line
        } else {
            entry(cfg.name(*id), &format!("[\n{items}]"))
        }
    };
    let fragments =
        grammar.fragments.iter().map(|(name, text)| entry(&name.text, &string(&text.value)));
    let [declared, skipped] = tokens(grammar, cfg);
    let has_skip = !grammar.tokens.iter().any(|token| matches!(token.matcher, Matcher::Whitespace));
    let tables = [
        ("grammar", settings.into_iter().flatten().collect()),
        ("fragments", fragments.collect()),
        ("tokens", declared),
        ("skip", skipped),
        ("rules", rules.iter().map(rule).collect()),
    ];
    let tables = tables
        .iter()
        .filter(|(name, entries)| !entries.is_empty() || (*name == "skip" && has_skip));
    tables.map(|(name, entries)| format!("[{name}]\n{entries}")).collect::<Vec<_>>().join("\n")
}
