//! Reads `[grammar]`, `[highlight]` and `[precedence]`.
//!
//! The entries of these tables go in. Each setting is stored in the [`Grammar`], or in the rule or
//! token that the setting names.

use super::scope::{Meaning, Scope};
use super::state;
use super::value::{Entries, Reader, Value, get};
use super::{
    Associativity, Fold, Grammar, Level, MAX_LOOKAHEAD, Name, Rule, RuleId, Test, Text, Token,
};
use crate::base::diagnostic::Diagnostic;
use crate::base::words;

/// The keys of `[grammar]`.
pub(super) const KEYS: &[&str] = &[
    "start",
    "include",
    "lookahead",
    "ordered",
    "greedy",
    "ignore_case",
    "soft_keywords",
    "split",
    "allow_loss",
    "fold",
    "contextual",
    "flags",
];
/// The keys of `[highlight]`. All but `none` are semantic token types of the Language Server
/// Protocol.
pub const HIGHLIGHTS: &[&str] = &[
    "keyword", "comment", "string", "number", "operator", "variable", "type", "function",
    "property", "none",
];
/// The keys of a precedence level.
pub(super) const LEVEL_KEYS: &[&str] = &["left", "right", "none"];

/// Only this many of the loosest levels can be `none`, because the runtime tracks such levels in a
/// mask with one bit for each level.
const MAX_NONE_LEVEL: usize = 32;

/// The most flags. Their values are kept in a mask with one bit for each flag.
const MAX_FLAGS: usize = 64;

/// Reads the keys of `[grammar]` that name no rules or tokens. This runs first, because
/// `ignore_case` decides which literals are the same token.
pub(super) fn read_early(
    grammar: &mut Grammar,
    options: &Entries<'_, '_>,
    reader: &mut Reader<'_>,
) {
    reader.check_keys(options, KEYS, "in `[grammar]`");
    let ignore_case =
        get(options, "ignore_case").filter(|value| reader.flag(value, "`ignore_case`"));
    grammar.ignore_case = ignore_case.map(|value| value.span().into());
    grammar.flags = get(options, "flags").map_or(Vec::new(), |value| read_flags(value, reader));
    if let Some(value) = get(options, "lookahead") {
        let number = value.get_ref().as_integer();
        match number.and_then(|number| usize::from_str_radix(number.as_str(), number.radix()).ok())
        {
            Some(tokens @ 1..=MAX_LOOKAHEAD) => {
                grammar.lookahead = Some((tokens, value.span().into()))
            }
            _ if value.get_ref().as_str() == Some("any") => grammar.any = Some(value.span().into()),
            _ => {
                let title =
                    format!("`lookahead` must be a number from 1 to {MAX_LOOKAHEAD}, or \"any\"");
                reader.report(Diagnostic::error(title).at(value.span().into()));
            }
        }
    }
}

/// Reads `flags`, which is a list of new names.
fn read_flags(value: &Value<'_>, reader: &mut Reader<'_>) -> Vec<Name> {
    let mut flags: Vec<Name> = Vec::new();
    for text in reader.texts(value, "`flags`") {
        let name = Name { span: text.inside(), text: text.value };
        reader.check_name(&name);
        let refuse =
            |title: &str| Diagnostic::error(format!("`{}` {title}", name.text)).at(name.span);
        if let Some(first) = flags.iter().find(|flag| flag.text == name.text) {
            reader.report(refuse("is listed twice").label(first.span, "first listed here"));
        } else if Test::BUILT_IN.iter().any(|(test, _)| *test == name.text) {
            let help =
                format!("`@{}` tests the skipped text; give the flag another name", name.text);
            reader.report(refuse("cannot be a flag").help(help));
        } else if flags.len() == MAX_FLAGS {
            reader.report(refuse(&format!("is one flag too many: the limit is {MAX_FLAGS}")));
            break;
        } else {
            flags.push(name);
        }
    }
    flags
}

/// Reads the keys of `[grammar]` that name rules or tokens. The rules must have been read.
pub(super) fn read_late(
    grammar: &mut Grammar,
    options: &Entries<'_, '_>,
    scope: &mut Scope,
    reader: &mut Reader<'_>,
) {
    let is_true =
        |key: &str| get(options, key).filter(|value| value.get_ref().as_bool() == Some(true));
    let all_soft = is_true("soft_keywords")
        .or(get(options, "soft_keywords").filter(|value| means_all(value, scope, reader)));
    let mut list = |key: &str| {
        let is_all = key == "soft_keywords" && all_soft.is_some()
            || key == "allow_loss" && is_true(key).is_some();
        get(options, key).filter(|_| !is_all).map(|value| reader.texts(value, &format!("`{key}`")))
    };
    let [starts, greedy, soft, split, lossy] =
        ["start", "greedy", "soft_keywords", "split", "allow_loss"]
            .map(|key| list(key).unwrap_or_default());
    let mut spans = Vec::new();
    for name in &starts {
        if let Some((Meaning::Template(_), _)) =
            scope.names.get(name.value.split('<').next().unwrap_or_default())
        {
            let error = Diagnostic::error("a rule with parameters cannot be a start rule");
            reader.report(error.at(name.inside()).help("start from a rule that uses it"));
            continue;
        }
        let rule = scope.rules(&name.value, name.inside(), reader.diagnostics).pop();
        if let Some(rule) = rule.filter(|rule| !grammar.starts.contains(rule)) {
            grammar.starts.push(rule);
            spans.push(name.inside());
        }
    }
    if let Some(value) = get(options, "start")
        .filter(|value| value.get_ref().as_array().is_some_and(|all| all.is_empty()))
    {
        reader.report(
            Diagnostic::error("`start` must name at least one rule").at(value.span().into()),
        );
    }
    if grammar.starts.is_empty() {
        grammar.starts.push(RuleId(0));
        spans.push(grammar.rules[0].name.span);
    }
    for (&start, span) in
        grammar.starts.iter().zip(spans).filter(|(rule, _)| grammar.rules[**rule].is_hidden())
    {
        let title =
            format!("`{}` makes no node, so it cannot be a start rule", grammar.name(start));
        reader.report(
            Diagnostic::error(title)
                .at(span)
                .help("drop the `_`, or set `start` in `[grammar]` to another rule"),
        );
    }
    read_ordered(grammar, options, scope, reader);
    read_fold(grammar, options, scope, reader);
    if let Some((any, first)) = grammar.any.zip(greedy.first()) {
        let error = Diagnostic::error("`greedy` has no place beside `lookahead = \"any\"`")
            .label(first.inside(), "this would drop readings")
            .label(any, "this keeps them all");
        reader.report(error.help(
            "the order of alternatives does its job, and a repeat goes on before it stops;\n\
             list the rule under `ordered` instead, or write `!a` to forbid stopping before `a`",
        ));
    }
    for name in greedy {
        for rule in scope.rules(&name.value, name.inside(), reader.diagnostics) {
            grammar.rules[rule].greedy = Some(name.inside());
        }
    }
    for word in soft {
        match scope.find_literal(&word.value) {
            Some(token) => scope.tokens[token].soft = Some(word.inside()),
            None => {
                let title =
                    format!("no rule uses the soft keyword {}", words::literal(&word.value));
                let literals = scope.tokens.iter().filter_map(|token| token.literal());
                reader.report(
                    Diagnostic::warning(title).at(word.inside()).suggest(&word.value, literals),
                );
            }
        }
    }
    grammar.splits = state::read_splits(&split, scope, reader);
    if let Some(value) = all_soft {
        let can_be_soft = |token: &&mut Token| {
            token.literal().is_some()
                && !(token.skipped || token.split.is_some() || token.alias.is_some())
        };
        scope
            .tokens
            .iter_mut()
            .filter(can_be_soft)
            .for_each(|token| token.soft = Some(value.span().into()));
        grammar.all_are_soft = true;
    }
    lossy.iter().for_each(|entry| allow_loss(grammar, entry, scope, reader));
    if is_true("allow_loss").is_some() {
        grammar.rules.iter_mut().for_each(|rule| rule.allows_loss = true);
        scope.tokens.iter_mut().for_each(|token| token.allows_loss = true);
    }
}

/// Reads `[highlight]`, in which each key is a class and lists the rules and tokens of that class.
pub(super) fn read_highlight(
    grammar: &mut Grammar,
    table: &Entries<'_, '_>,
    scope: &mut Scope,
    reader: &mut Reader<'_>,
) {
    reader.check_keys(table, HIGHLIGHTS, "in `[highlight]`");
    for (key, value) in table {
        let class = HIGHLIGHTS.iter().position(|class| *class == key.text);
        for name in reader.texts(value, "a class") {
            if let Some((Meaning::Rule(_) | Meaning::Template(_), _)) = scope.names.get(&name.value)
            {
                for rule in scope.rules(&name.value, name.inside(), reader.diagnostics) {
                    grammar.rules[rule].highlight = class;
                    if grammar.rules[rule].is_hidden() {
                        reader.report(
                            Diagnostic::error(format!(
                                "`{}` makes no node, so it cannot be highlighted",
                                name.value
                            ))
                            .at(name.inside()),
                        );
                    }
                }
            } else if let Some(token) = scope.require_token(&name.value, name.inside(), reader) {
                scope.tokens[token].highlight = class;
            }
        }
    }
}

/// Reads `fold`, which is a boolean or a list of rules and supertypes.
fn read_fold(
    grammar: &mut Grammar,
    options: &Entries<'_, '_>,
    scope: &Scope,
    reader: &mut Reader<'_>,
) {
    let Some(value) = get(options, "fold") else { return };
    if let Some(is_on) = value.get_ref().as_bool() {
        return grammar
            .rules
            .iter_mut()
            .for_each(|rule| rule.fold = is_on.then_some(Fold::WithAll));
    }
    for name in reader.texts(value, "`fold`, unless it is `true`,") {
        let supertype = grammar.supertypes.iter().position(|known| known.text == name.value);
        let is_member = |&rule: &RuleId| grammar.rules[rule].supertype.map(|id| id.0) == supertype;
        let rules = match supertype {
            Some(_) if !scope.names.contains_key(&name.value) => {
                grammar.rule_ids().filter(is_member).collect()
            }
            _ => scope.rules(&name.value, name.inside(), reader.diagnostics),
        };
        for rule in rules {
            grammar.rules[rule].fold = Some(Fold::Listed);
            if grammar.rules[rule].is_hidden() {
                let error = Diagnostic::error(format!(
                    "`{}` makes no node, so it cannot be folded",
                    name.value
                ));
                reader.report(error.at(name.inside()).help("drop the `_`"));
            }
        }
    }
}

/// Reads `ordered`, which is `"all"` or a list of rules.
fn read_ordered(
    grammar: &mut Grammar,
    options: &Entries<'_, '_>,
    scope: &Scope,
    reader: &mut Reader<'_>,
) {
    let Some(value) = get(options, "ordered") else { return };
    if grammar.any.is_none() {
        let warning = Diagnostic::warning("`ordered` changes nothing")
            .label(value.span().into(), "order settles no choice here");
        reader.report(warning.help("set `lookahead = \"any\"`, or remove it"));
    }
    if value.get_ref().as_str() == Some("all") {
        return grammar.rules.iter_mut().for_each(|rule| rule.is_ordered = true);
    }
    for name in reader.texts(value, "`ordered`") {
        for rule in scope.rules(&name.value, name.inside(), reader.diagnostics) {
            grammar.rules[rule].is_ordered = true;
        }
    }
}

/// Whether `value` is `soft_keywords = "all"` in the sense of "every keyword". If the grammar has
/// the literal `'all'`, the value means only that keyword, as it does in format 1, and gets a
/// warning.
fn means_all(value: &Value<'_>, scope: &Scope, reader: &mut Reader<'_>) -> bool {
    let says_all = value.get_ref().as_str() == Some("all");
    let is_keyword = says_all && scope.find_literal("all").is_some();
    if is_keyword {
        let warning = Diagnostic::warning("only the keyword 'all' is soft")
            .label(value.span().into(), "a rule uses that literal");
        reader.report(warning.help("write `true` for every keyword, or `[\"all\"]` for that one"));
    }
    says_all && !is_keyword
}

/// Applies one entry of `allow_loss`. The entry may name a greedy rule, a token that can make the
/// parser reject an input which the rules allow, or both. Anything else gets a warning.
fn allow_loss(grammar: &mut Grammar, entry: &Text, scope: &mut Scope, reader: &mut Reader<'_>) {
    let is_meant = |rule: &&mut Rule| {
        rule.greedy.is_some() && [rule.node_name(), &rule.name.text].contains(&entry.value.as_str())
    };
    let rule = grammar.rules.iter_mut().filter(is_meant).map(|rule| rule.allows_loss = true).last();
    let words = [scope.find_literal(&entry.value), scope.find_token(&entry.value).ok()];
    // A token with several interpretations can lose an input. So can a pattern or an operator,
    // whose longest match may take the start of the next token. An ordinary keyword is not
    // accepted.
    let can_lose = |token: &Token| {
        token.other_interpretation().is_some()
            || !token.literal().is_some_and(|text| text.starts_with(char::is_alphanumeric))
    };
    let word = words.into_iter().flatten().find(|&word| can_lose(&scope.tokens[word]));
    word.into_iter().for_each(|word| scope.tokens[word].allows_loss = true);
    if rule.is_none() && word.is_none() {
        let rules = grammar.rules.iter().filter(|rule| rule.greedy.is_some());
        let words = scope
            .tokens
            .iter()
            .filter(|token| token.other_interpretation().is_some())
            .filter_map(Token::literal);
        let title = format!(
            "`{}` is neither a greedy rule nor a token that can lose an input",
            entry.value
        );
        let candidates = rules.map(|rule| rule.name.text.as_str()).chain(words);
        reader.report(
            Diagnostic::warning(title).at(entry.inside()).suggest(&entry.value, candidates),
        );
    }
}

/// Reads `[precedence]`, in which each key is a rule and lists that rule's levels, loosest first.
pub(super) fn read_precedence(
    grammar: &mut Grammar,
    table: &Entries<'_, '_>,
    scope: &Scope,
    reader: &mut Reader<'_>,
) {
    let mut listed = Vec::new();
    for (name, value) in table {
        let rules = scope.rules(&name.text, name.span, reader.diagnostics);
        listed.extend(rules.into_iter().map(|rule| (name, value, rule)));
    }
    for (name, value, rule) in listed {
        let rule = &mut grammar.rules[rule];
        let Some(levels) = value.get_ref().as_array() else {
            reader.wrong_type(
                value,
                "a rule's precedence",
                "an array of levels such as `{ left = [\"Sum\"] }`",
            );
            continue;
        };
        let refuse =
            |title: &str| Diagnostic::error(format!("`{}` {title}", name.text)).at(name.span);
        if rule.is_hidden() {
            reader
                .report(refuse("makes no node, so it cannot have precedence").help("drop the `_`"));
        } else if !rule.is_named() {
            let help = format!("name them: `{0}.Sum = \"{0} '+' {0}\"`", name.text);
            reader.report(refuse("needs named alternatives to have precedence").help(help));
        } else if levels.len() > usize::from(u8::MAX) {
            reader.report(refuse("has more than 255 levels of precedence"));
        } else {
            rule.precedence = Some(name.span);
            for (index, level) in levels.iter().enumerate() {
                read_level(rule, index, level, reader);
            }
        }
    }
}

/// Reads one level, such as `{ left = ["Sum"] }`, and gives it to the alternatives that it lists.
fn read_level(rule: &mut Rule, index: usize, level: &Value<'_>, reader: &mut Reader<'_>) {
    let entries = reader.table(Some(level), "a level");
    reader.check_keys(&entries, LEVEL_KEYS, "in a precedence level");
    let [(key, names)] = entries.as_slice() else {
        if level.get_ref().is_table() {
            let error =
                Diagnostic::error("a level must have exactly one of `left`, `right` and `none`");
            reader.report(error.at(level.span().into()));
        }
        return;
    };
    let associativity = match key.text.as_str() {
        "left" => Associativity::Left,
        "right" => Associativity::Right,
        _ => Associativity::None,
    };
    if associativity == Associativity::None && index >= MAX_NONE_LEVEL {
        let title = format!("only the {MAX_NONE_LEVEL} loosest levels can be `none`");
        reader.report(Diagnostic::error(title).at(key.span));
    }
    for name in reader.texts(names, "a level") {
        let names = || {
            rule.alternatives.iter().filter_map(|known| Some(known.name.as_ref()?.text.as_str()))
        };
        let Some(position) = names().position(|known| known == name.value) else {
            let title = format!("`{}` has no alternative `{}`", rule.name.text, name.value);
            reader.report(Diagnostic::error(title).at(name.inside()).suggest(&name.value, names()));
            continue;
        };
        let level = Level { index: index as u8, associativity };
        if let Some((_, first)) = rule.alternatives[position].level.replace((level, name.inside()))
        {
            let error =
                Diagnostic::error(format!("`{}` is listed twice", name.value)).at(name.inside());
            reader.report(error.label(first, "first listed here"));
        }
    }
}
