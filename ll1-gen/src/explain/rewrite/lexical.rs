//! Writes the tables of a grammar file that describe the lexer: `[tokens]`, `[skip]`, `[modes]` and
//! `[layout]`.
//!
//! A [`Grammar`] goes in, and the TOML lines of each table come out, without the table's header.

use super::toml_text::{entry, string};
use crate::bnf::Symbol;
use crate::explain::cfg::Cfg;
use crate::explain::tree::quoted;
use crate::grammar::{Action, Grammar, Matcher, Mode, ModeId, Token, TokenId};

/// The TOML string by which a setting refers to a token: `"NAME"`, or `"'+'"` for a literal that
/// has no name.
fn listed(grammar: &Grammar, token: TokenId) -> String {
    let token = &grammar.tokens[token];
    quoted(
        &token.name.clone().unwrap_or_else(|| format!("'{}'", token.literal().unwrap_or_default())),
    )
}

fn array(grammar: &Grammar, tokens: impl IntoIterator<Item = TokenId>) -> String {
    format!(
        "[{}]",
        tokens.into_iter().map(|token| listed(grammar, token)).collect::<Vec<_>>().join(", ")
    )
}

fn inline_table(fields: impl IntoIterator<Item = (impl AsRef<str>, String)>) -> String {
    let fields: Vec<String> =
        fields.into_iter().map(|(key, value)| format!("{} = {value}", key.as_ref())).collect();
    format!("{{ {} }}", fields.join(", "))
}

/// The value that defines a token: a string if the token is only a pattern, and otherwise an inline
/// table. `is_skip_in_tokens` adds `skip = true`.
fn definition(grammar: &Grammar, token: &Token, is_skip_in_tokens: bool) -> String {
    let mut fields = match &token.matcher {
        Matcher::Pattern(pattern) => vec![("pattern", string(&pattern.value))],
        Matcher::Delimited { open, close, nested, by_line } => {
            let ends = [
                ("open", string(&open.value)),
                (if *by_line { "close_line" } else { "close" }, string(&close.value)),
            ];
            ends.into_iter().chain(nested.then(|| ("nested", "true".into()))).collect()
        }
        Matcher::Fallback => vec![("fallback", "true".into())],
        Matcher::External => vec![("external", "true".into())],
        _ => vec![("literal", string(token.literal().unwrap_or_default()))],
    };
    fields.extend(token.display.as_deref().map(|display| ("display", string(display))));
    fields.extend(token.error.as_deref().map(|error| ("error", string(error))));
    let flags = [
        ("skip", is_skip_in_tokens && !token.has_more),
        ("more", token.has_more),
        ("empty", token.may_be_empty),
        ("longest", token.is_longest),
    ];
    fields.extend(flags.into_iter().filter(|flag| flag.1).map(|(key, _)| (key, "true".into())));
    fields.extend(token.also.map(|(name, _)| ("also", listed(grammar, name))));
    fields.extend(token.alias.map(|(name, _)| ("as", listed(grammar, name))));
    fields.extend(token.condition.after.clone().map(|tokens| ("after", array(grammar, tokens))));
    let not_after = Some(token.condition.not_after.clone()).filter(|tokens| !tokens.is_empty());
    fields.extend(not_after.map(|tokens| ("not_after", array(grammar, tokens))));
    if let [("pattern", pattern)] = &fields[..] { pattern.clone() } else { inline_table(fields) }
}

/// The entries of `[tokens]` and the entries of `[skip]`.
pub(super) fn tokens(grammar: &Grammar, cfg: &Cfg) -> [String; 2] {
    let mut used = grammar.set([]);
    for symbol in cfg
        .shown
        .iter()
        .flat_map(|&id| cfg.productions(id))
        .flat_map(|production| &production.symbols)
    {
        if let Symbol::Terminal(terminal) = *symbol {
            used.insert(cfg.bnf.terminals[terminal].token.0);
        }
    }
    let is_declared =
        |token: &Token| token.name.is_some() && !matches!(token.matcher, Matcher::Layout);
    // A skipped token is written in `[tokens]`, with `skip = true`, in two cases. If a declared
    // token that is not skipped comes later, moving the skipped token to `[skip]` would change
    // which of them wins a tie. And if the grammar skips whitespace by default, a `[skip]` table
    // would turn that default off.
    let last_token = grammar.tokens.iter().rposition(|token| is_declared(token) && !token.skipped);
    let has_default =
        grammar.tokens.iter().any(|token| matches!(token.matcher, Matcher::Whitespace));
    let mut tables = [String::new(), String::new()];
    let mut spare_names =
        (1..).map(|number| format!("UNUSED_{number}")).filter(|name| !cfg.has_name(name));
    for (index, token) in grammar.tokens.iter().enumerate() {
        // The lexer must still read a literal that no rule of `cfg` uses. So such a literal is
        // declared, under a made-up name if it has none.
        let is_unused_literal = token.literal().is_some() && !used.contains(index);
        let name = token
            .name
            .clone()
            .filter(|_| is_declared(token))
            .or_else(|| is_unused_literal.then(|| spare_names.next())?);
        let is_skip_in_tokens = token.skipped && (has_default || Some(index) < last_token);
        if let Some(name) = name {
            tables[usize::from(token.skipped && !is_skip_in_tokens)] +=
                &entry(&name, &definition(grammar, token, is_skip_in_tokens));
        }
    }
    tables
}

/// The entry `contextual` of `[grammar]`, if any token is contextual.
pub(super) fn contextual(grammar: &Grammar) -> Option<String> {
    let mut tokens =
        grammar.token_ids().filter(|&id| grammar.tokens[id].contextual.is_some()).peekable();
    tokens.peek().is_some().then(|| entry("contextual", &array(grammar, tokens)))
}

/// The entries of `[modes]`. There are none if the grammar has only one mode.
pub(super) fn modes(grammar: &Grammar) -> String {
    let mode = |mode: &Mode| {
        let with = |wanted: &'static [Action]| {
            mode.members.iter().filter(move |(_, actions)| actions == wanted).map(|&(id, _)| id)
        };
        let name = |target: ModeId| &grammar.modes[target].name.text;
        let change = |action: &Action| match *action {
            Action::Pop => quoted("pop"),
            Action::Push(target) => quoted(&format!("push {}", name(target))),
            Action::Switch(target) => quoted(&format!("switch {}", name(target))),
        };
        let table = |key: &'static str| {
            let entries = mode.members.iter().filter_map(|(token, actions)| {
                let value = match (key, &actions[..]) {
                    ("push", &[Action::Push(to)]) | ("switch", &[Action::Switch(to)]) => {
                        quoted(name(to))
                    }
                    ("change", [_, _, ..]) => {
                        format!("[{}]", Vec::from_iter(actions.iter().map(change)).join(", "))
                    }
                    _ => return None,
                };
                Some((listed(grammar, *token), value))
            });
            (key, inline_table(entries))
        };
        let fields = [
            ("tokens", array(grammar, with(&[]))),
            table("push"),
            ("pop", array(grammar, with(&[Action::Pop]))),
            table("switch"),
            table("change"),
        ];
        // Every token is in quotes, so a value without a quote is empty and is left out.
        let fields = fields.into_iter().filter(|(_, value)| value.contains('"'));
        format!("{} = {}\n", quoted(&mode.name.text), inline_table(fields))
    };
    grammar.modes.iter().filter(|_| grammar.modes.len() > 1).map(mode).collect()
}

/// The entries of `[layout]`.
pub(super) fn layout(grammar: &Grammar) -> String {
    let Some(layout) = &grammar.layout else { return String::new() };
    let declared = [layout.newline].into_iter().chain(layout.blocks.into_iter().flatten());
    let names = ["newline", "indent", "dedent"]
        .into_iter()
        .zip(declared.map(|token| listed(grammar, token)));
    let pairs: Vec<String> = layout.brackets.iter().map(|&pair| array(grammar, pair)).collect();
    let lists = [
        (!layout.joins.is_empty()).then(|| ("joins", array(grammar, layout.joins.clone()))),
        layout.after.clone().map(|tokens| ("after", array(grammar, tokens))),
        (!pairs.is_empty()).then(|| ("brackets", format!("[{}]", pairs.join(", ")))),
    ];
    names.chain(lists.into_iter().flatten()).map(|(key, value)| entry(key, &value)).collect()
}
