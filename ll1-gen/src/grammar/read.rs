//! Reading a grammar file: the top-level tables, and `[rules]`.

use toml::de::{DeTable, DeValue};

use super::scope::Scope;
use super::state::{self, Links};
use super::syntax::parse_alternatives;
use super::value::{Value, Values, entries, get};
use super::{Alternative, Expr, Form, Grammar, Matcher, Name, Rule, Token, settings, tokens};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};

/// The tables of a grammar file.
const TABLES: &[&str] =
    &["grammar", "tokens", "skip", "fragments", "rules", "precedence", "modes", "layout"];

/// Token and node kinds each have 15 bits, less a few reserved values.
const MAX_KINDS: usize = 32_000;

/// Reads a grammar. If there are errors, the rules may be incomplete, but each token is sound.
pub fn read(source: &str, diagnostics: &mut Diagnostics) -> Option<Grammar> {
    let document = parse_toml(source, diagnostics)?;
    let top = entries(document.get_ref());
    let values = &mut Values { source, diagnostics };
    values.check_keys(&top, TABLES, "at the top of the file");
    let [options, declared, skipped, fragments, rules, precedence, modes, layout] =
        std::array::from_fn(|index| {
            values.table(get(&top, TABLES[index]), &format!("`{}`", TABLES[index]))
        });

    let mut grammar = Grammar::default();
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
    for (name, _) in &rules {
        scope.declare_rule(name, values);
    }
    scope.fragments = grammar.fragments.iter().map(|(name, _)| name.text.clone()).collect();
    for (name, value) in rules {
        let alternatives = read_alternatives(&name, value, &mut scope, values);
        grammar.rules.push(Rule {
            name,
            alternatives,
            greedy: None,
            allows_loss: false,
            is_ordered: false,
            precedence: None,
        });
    }
    if grammar.rules.is_empty() {
        let error = Diagnostic::error("the grammar has no rules").at(Span::default());
        values.report(error.help("add a `[rules]` table with a line such as `list = \"'x'*\"`"));
        return None;
    }
    grammar.modes = state::read_modes(&modes, &mut scope, values);
    Links::settle(&links, &grammar, &mut scope, values);
    grammar.layout.iter_mut().for_each(|own| state::read_layout(own, &layout, &scope, values));
    settings::read_late(&mut grammar, &options, &mut scope, values);
    settings::read_precedence(&mut grammar, &precedence, &scope, values);
    grammar.tokens = scope.tokens;
    if get(&top, "skip").is_none() {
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

fn parse_toml<'s>(
    source: &'s str,
    diagnostics: &mut Diagnostics,
) -> Option<toml::Spanned<DeTable<'s>>> {
    let (document, errors) = DeTable::parse_recoverable(source);
    let mut spans: Vec<_> =
        errors.iter().map(|error| (error.span().unwrap_or_default(), error)).collect();
    spans.sort_by_key(|(span, _)| span.start);
    // One slip makes TOML stumble several times, so each line gets one report.
    let mut reported_to = None;
    for (span, error) in spans {
        if reported_to.is_some_and(|end| span.start <= end) {
            continue;
        }
        let (before, after) = source.split_at_checked(span.start).unwrap_or((source, ""));
        let end = before.len() + after.find('\n').unwrap_or(after.len());
        let line = &source[before.rfind('\n').map_or(0, |at| at + 1)..end];
        reported_to = Some(end);
        let mut diagnostic =
            Diagnostic::error(format!("invalid TOML: {}", error.message())).at(span.into());
        let head = line.split(['"', '\'']).next().unwrap_or_default();
        if let Some(arrow) =
            ["::=", ":=", "->", "→", "<-"].into_iter().find(|arrow| head.contains(arrow))
        {
            diagnostic = diagnostic
                .help(format!("write `=` for `{arrow}`, and quote the body: `name = \"a b | c\"`"));
        } else if let Some(space) = head.chars().find(|c| c.is_whitespace() && !c.is_ascii()) {
            let code = u32::from(space);
            diagnostic = diagnostic.help(format!(
                "this line has U+{code:04X}, which only looks like a space: retype it"
            ));
        } else if error.message().contains("escape") {
            diagnostic = diagnostic
                .help("put a pattern in single quotes, where a backslash needs no escape");
        } else if error.message().contains("duplicate") {
            diagnostic =
                diagnostic.help("define a name once, and put `|` between a rule's alternatives");
        } else if error.message().contains("key") && !head.is_ascii() {
            diagnostic = diagnostic.help("TOML wants quotes round a key that is not ASCII");
        }
        diagnostics.push(diagnostic);
    }
    errors.is_empty().then_some(document)
}

fn read_alternatives(
    rule: &Name,
    value: &Value<'_>,
    scope: &mut Scope,
    values: &mut Values<'_>,
) -> Vec<Alternative> {
    let mut bodies = |value: &Value<'_>, values: &mut Values<'_>| -> Vec<Expr> {
        if value.get_ref().as_array().is_some_and(|items| items.is_empty()) {
            let error = Diagnostic::error(format!("`{}` has no alternatives", rule.text));
            values.report(
                error.at(value.span().into()).help("write `\"ε\"` for a rule that matches nothing"),
            );
        }
        let texts = values.texts(value, "a rule");
        texts.iter().flat_map(|text| parse_alternatives(text, scope, values.diagnostics)).collect()
    };
    let DeValue::Table(table) = value.get_ref() else {
        let unnamed = |body| Alternative { name: None, body, level: None };
        return bodies(value, values).into_iter().map(unnamed).collect();
    };
    if table.is_empty() {
        values.report(
            Diagnostic::error(format!("`{}` has no alternatives", rule.text)).at(rule.span),
        );
    }
    let mut alternatives = Vec::new();
    for (name, value) in entries(table) {
        values.check_name(&name);
        if name.text.starts_with(|c: char| c.is_lowercase() || c == '_') {
            let error = Diagnostic::error("an alternative's name must start with a capital letter")
                .label(name.span, "lower-case keys are reserved here");
            let capitalised = heck::AsUpperCamelCase(&name.text);
            values.report(error.help(format!("write `{}.{capitalised}`", rule.text)));
        }
        let mut choices = bodies(value, values);
        let span = choices.iter().map(|choice| choice.span).reduce(Span::to).unwrap_or(name.span);
        let body = if choices.len() == 1 {
            choices.remove(0)
        } else {
            Expr { form: Form::Choice(choices), span }
        };
        alternatives.push(Alternative { name: Some(name), body, level: None });
    }
    alternatives
}
