//! Writing a rewritten grammar as a grammar file.

use ll1_runtime::tooling::is_unsafe_to_print;

use super::lexical;
use super::notation::{Notation, WIDTH};
use crate::explain::cfg::Cfg;
use crate::explain::tree::quoted;
use crate::grammar::{Grammar, Matcher, Token};

/// A TOML string, in single quotes where that saves escapes.
pub(super) fn string(text: &str) -> String {
    let is_plain = !text.contains(|c| c == '\'' || is_unsafe_to_print(c));
    if is_plain && text.contains(['\\', '"']) { format!("'{text}'") } else { quoted(text) }
}

pub(super) fn entry(key: &str, value: &str) -> String {
    format!("{} = {value}\n", if key.is_ascii() { key.into() } else { quoted(key) })
}

/// The entry for a list, unless it is empty.
fn list<'a>(key: &str, items: impl Iterator<Item = &'a str>) -> Option<String> {
    let items: Vec<String> = items.map(string).collect();
    (!items.is_empty()).then(|| entry(key, &format!("[{}]", items.join(", "))))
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
        grammar.tokens.iter().filter(|token| token.allows_loss && token.standing_in().is_some());
    let lossy_words = lossy_words.filter_map(|token| token.literal().or(token.name.as_deref()));
    let settings = [
        list("start", cfg.bnf.starts.iter().map(|&start| cfg.name(start))),
        grammar.lookahead.map(|(tokens, _)| entry("lookahead", &tokens.to_string())),
        grammar.any.map(|_| entry("lookahead", "\"any\"")),
        list(
            "ordered",
            rules
                .iter()
                .map(|(id, _)| *id)
                .filter(|&id| grammar.rules[cfg.bnf.nonterminals[id].rule].is_ordered)
                .map(|id| cfg.name(id)),
        ),
        list("greedy", greedy.map(|&(id, _)| cfg.name(id))),
        grammar.ignore_case.map(|_| entry("ignore_case", "true")),
        list("soft_keywords", soft)
            .map(|own| if grammar.all_are_soft { entry("soft_keywords", "true") } else { own }),
        list(
            "split",
            grammar.tokens.iter().filter(|token| token.split.is_some()).filter_map(Token::literal),
        ),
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
    let [declared, skipped] = lexical::tokens(grammar, cfg);
    let has_skip = !grammar.tokens.iter().any(|token| matches!(token.matcher, Matcher::Whitespace));
    let tables = [
        ("grammar", settings.into_iter().flatten().collect()),
        ("fragments", fragments.collect()),
        ("tokens", declared),
        ("skip", skipped),
        ("modes", lexical::modes(grammar)),
        ("layout", lexical::layout(grammar)),
        ("rules", rules.iter().map(rule).collect()),
    ];
    let tables = tables
        .iter()
        .filter(|(name, entries)| !entries.is_empty() || (*name == "skip" && has_skip));
    tables.map(|(name, entries)| format!("[{name}]\n{entries}")).collect::<Vec<_>>().join("\n")
}
