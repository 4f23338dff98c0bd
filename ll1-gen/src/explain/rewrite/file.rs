//! Writes a rewritten grammar as a grammar file that ll1-gen can read again.
//!
//! The original [`Grammar`] supplies the settings and the tokens, and a [`Cfg`] supplies the rules.
//! The text of a TOML file comes out.

use super::lexical;
use super::notation::{Notation, WIDTH};
use super::toml_text::{entry, string};
use crate::explain::cfg::Cfg;
use crate::grammar::{Grammar, Matcher, Token};

/// The line `key = [items]`, or `None` if there are no items.
fn list<'a>(key: &str, items: impl Iterator<Item = &'a str>) -> Option<String> {
    let items: Vec<String> = items.map(string).collect();
    (!items.is_empty()).then(|| entry(key, &format!("[{}]", items.join(", "))))
}

/// The grammar file with the settings and tokens of `grammar`, and the rules of `cfg`.
pub(super) fn write(grammar: &Grammar, cfg: &Cfg, notation: Notation) -> String {
    let cfg = &cfg.with_identifiers();
    let rules = notation.rules(cfg);
    let greedy = rules.iter().filter(|&&(id, _)| cfg.greedy[id]);
    let soft =
        grammar.tokens.iter().filter(|token| token.soft.is_some()).filter_map(Token::literal);
    // After rewriting, a helper of one rule may hold a choice that another rule's `greedy` settled.
    // So if `allow_loss` lists every greedy rule, it lists every greedy helper too.
    let all_may_lose = grammar.rules.iter().all(|rule| rule.greedy.is_none() || rule.allows_loss);
    let lossy = greedy.clone().filter(|(id, _)| {
        all_may_lose || grammar.rules[cfg.bnf.nonterminals[*id].rule].allows_loss
    });
    let lossy_words = grammar
        .tokens
        .iter()
        .filter(|token| token.allows_loss && token.other_interpretation().is_some());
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
        list("soft_keywords", soft).map(|listed| {
            if grammar.all_are_soft { entry("soft_keywords", "true") } else { listed }
        }),
        list(
            "split",
            grammar.tokens.iter().filter(|token| token.split.is_some()).filter_map(Token::literal),
        ),
        lexical::contextual(grammar),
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
    // A file without `[skip]` skips whitespace by default. If the grammar does not use that
    // default, `[skip]` is written even when it is empty.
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
