//! Writes the new grammar file. The converted tokens and rules go in, and TOML text with the
//! author's comments comes out.

use toml_writer::{ToTomlKey, ToTomlValue, TomlKeyBuilder, TomlStringBuilder};

use super::model::{Comments, DEFAULT_MODE};
use super::output::{Action, Form, Fragment, OutputAlternative, OutputRule, Token, Tokens};
use crate::base::words;

/// Lines are broken at this width, where they can be.
const WIDTH: usize = 100;

fn key(name: &str) -> String {
    TomlKeyBuilder::new(name).as_default().to_toml_key()
}

/// A TOML string on one line, with as few escapes as possible.
fn string(text: &str) -> String {
    let builder = TomlStringBuilder::new(text);
    let plain = builder.as_basic_pretty().or(builder.as_literal()).or(builder.as_ml_literal());
    plain.filter(|_| !text.contains('\n')).unwrap_or(builder.as_basic()).to_toml_value()
}

/// A TOML string for a pattern: in single quotes if possible, so that backslashes need no escape.
fn pattern(text: &str) -> String {
    TomlStringBuilder::new(text)
        .as_literal()
        .map_or_else(|| string(text), |literal| literal.to_toml_value())
}

/// Joins `words` with spaces, and breaks lines at [`WIDTH`]. The first line already has `used`
/// characters.
fn wrap_words(words: &[String], mut used: usize) -> String {
    let mut text = String::new();
    for word in words {
        used += word.chars().count() + 1;
        if used > WIDTH && !text.is_empty() {
            used = word.chars().count() + 8;
            text += "\n        ";
        } else if !text.is_empty() {
            text.push(' ');
        }
        text += word;
    }
    text
}

/// A TOML string for an alternative, on several lines if it is long. `used` is the length of its
/// key.
fn body(words: &[String], used: usize) -> String {
    let text = wrap_words(words, used + 6);
    if !text.contains('\n') {
        return string(&text);
    }
    // `toml_writer` starts a multi-line string with a line break that TOML ignores. It is removed.
    TomlStringBuilder::new(&text).as_default().to_toml_value().replacen('\n', "", 1)
}

fn array(items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let words: Vec<String> = items.into_iter().map(|item| string(item.as_ref()) + ",").collect();
    format!("[{}]", wrap_words(&words, 10).trim_end_matches(','))
}

/// `line` with its comments above and beside it. If `line` is empty, only the comments are written.
fn commented(indent: &str, line: &str, Comments { above, beside }: &Comments) -> String {
    let comment = |text: &str| {
        format!("# {}", words::printable(&text.replace('\t', "    ").replace('\n', "\\n")))
            .trim_end()
            .to_string()
    };
    let mut lines: Vec<String> = above.iter().map(|text| comment(text)).collect();
    let last: Vec<String> = [line.to_string()]
        .into_iter()
        .filter(|code| !code.is_empty())
        .chain(beside.as_deref().map(comment))
        .collect();
    lines.extend((!last.is_empty()).then(|| last.join(" ")));
    let gap = if indent.is_empty() && !above.is_empty() { "\n" } else { "" };
    lines.iter().fold(gap.into(), |all, line| format!("{all}{indent}{line}\n"))
}

/// Our name for one of ANTLR's modes.
pub(super) fn mode(name: &str) -> &str {
    match name {
        DEFAULT_MODE => "main",
        "main" => "main mode",
        _ => name,
    }
}

/// A token's line in `[tokens]` or `[skip]`. With `says_skip`, a skipped token gets `skip = true`.
/// An implicit or dropped token leaves only its comments.
fn token_entry(token: &Token, says_skip: bool) -> String {
    let mut fields = match &token.form {
        _ if token.is_implicit => Vec::new(),
        Form::Literal(text) => vec![("literal", string(text))],
        Form::Pattern(text) => vec![("pattern", pattern(text))],
        Form::External => vec![("external", "true".into())],
        Form::Dropped => Vec::new(),
    };
    if fields.is_empty() {
        return commented("", "", &token.comments);
    }
    fields.extend((token.kind != token.name.text).then(|| ("as", string(&token.kind))));
    fields.extend(token.also.as_deref().map(|kind| ("also", string(kind))));
    let flags = [
        ("skip", says_skip && token.is_skipped && !token.has_more),
        ("more", token.has_more),
        ("empty", token.may_be_empty),
        ("longest", token.is_longest),
    ];
    fields.extend(flags.into_iter().filter(|flag| flag.1).map(|(key, _)| (key, "true".into())));
    let value = match &fields[..] {
        [("pattern", text)] => text.clone(),
        _ => format!(
            "{{ {} }}",
            Vec::from_iter(fields.iter().map(|(key, value)| format!("{key} = {value}"))).join(", ")
        ),
    };
    commented("", &format!("{} = {value}", key(&token.name.text)), &token.comments)
}

/// The `[modes.NAME]` tables, in the order in which the tokens mention the modes.
fn modes(tokens: &[Token]) -> String {
    let mut names = Vec::new();
    for name in tokens.iter().filter(|token| token.form != Form::Dropped).flat_map(|token| {
        [token.mode.as_str()].into_iter().chain(token.actions.iter().filter_map(Action::target))
    }) {
        names.extend((!names.contains(&name)).then_some(name));
    }
    let mut text = String::new();
    for name in names {
        let (mut plain, mut pop, mut pairs) = (Vec::new(), Vec::new(), Vec::new());
        for token in tokens.iter().filter(|token| token.mode == name && token.form != Form::Dropped)
        {
            let mut pair = |table: &str, value: String| {
                pairs.push(format!("{table}.{} = {value}\n", key(&token.name.text)))
            };
            let change = |action: &Action| match action {
                Action::Pop => "pop".into(),
                Action::Push(target) => format!("push {}", mode(target)),
                Action::Switch(target) => format!("switch {}", mode(target)),
            };
            match &token.actions[..] {
                [] => plain.extend((name != DEFAULT_MODE).then_some(&token.name.text)),
                [Action::Pop] => pop.push(&token.name.text),
                [Action::Push(target)] => pair("push", string(mode(target))),
                [Action::Switch(target)] => pair("switch", string(mode(target))),
                several => pair("change", array(several.iter().map(change))),
            }
        }
        let lists = [("tokens", plain), ("pop", pop)]
            .into_iter()
            .filter(|list| !list.1.is_empty())
            .map(|(key, all)| format!("{key} = {}\n", array(all)));
        let lines: String = lists.chain(pairs).collect();
        if !lines.is_empty() || name != DEFAULT_MODE {
            text += &format!("\n[modes.{}]\n{lines}", key(mode(name)));
        }
    }
    text
}

/// The entry `name = ...` for alternatives that share a key. It is one string if that fits on a
/// line and loses no comments, and otherwise an array.
fn entry(name: &str, alternatives: &[OutputAlternative]) -> String {
    let line = format!(
        "{name} = {}",
        string(
            &Vec::from_iter(alternatives.iter().map(|alternative| alternative.words.join(" ")))
                .join(" | ")
        )
    );
    let is_bare = |alternative: &OutputAlternative| {
        alternative.comments.above.is_empty() && alternative.comments.beside.is_none()
    };
    match alternatives {
        [only] => {
            commented("", &format!("{name} = {}", body(&only.words, name.len())), &only.comments)
        }
        _ if line.chars().count() <= WIDTH && alternatives.iter().all(is_bare) => line + "\n",
        _ => {
            let items: String = alternatives
                .iter()
                .map(|alternative| {
                    commented("    ", &(body(&alternative.words, 0) + ","), &alternative.comments)
                })
                .collect();
            format!("{name} = [\n{items}]\n")
        }
    }
}

/// A rule's lines in `[rules]`. A named alternative has the key `rule.Name`.
fn rule_entry(OutputRule { name, comments, alternatives, .. }: &OutputRule) -> String {
    let dotted = |alternative: &OutputAlternative| {
        Vec::from_iter(
            [Some(name), alternative.name.as_ref()].into_iter().flatten().map(|part| key(part)),
        )
        .join(".")
    };
    let lines: String = alternatives
        .chunk_by(|a, b| a.name == b.name)
        .map(|alternatives| entry(&dotted(&alternatives[0]), alternatives))
        .collect();
    commented("", lines.trim(), comments)
}

/// The whole grammar file, which starts with the lines of `comments`.
pub(super) fn toml(
    comments: &[String],
    starts: &[String],
    tokens: &Tokens,
    rules: &[OutputRule],
) -> String {
    let header = commented("", "", &Comments { above: comments.to_vec(), beside: None });
    let mut text = format!("{header}\n[grammar]\n").trim_start().to_string();
    match starts {
        [] => {}
        [only] => text += &format!("start = {}\n", string(only)),
        _ => text += &format!("start = {}\n", array(starts)),
    }
    text += "lookahead = \"any\"\nordered = \"all\"\n";
    text += if tokens.ignore_case { "ignore_case = true\n" } else { "" };
    let fragment = |Fragment { name, pattern: text, comments }: &Fragment| {
        let line = text.as_ref().map(|text| format!("{} = {}", key(name), pattern(text)));
        commented("", &line.unwrap_or_default(), comments)
    };
    // A skip stays in `[tokens]` if a pattern comes after it, because the skip may have to win a
    // tie with that token. A token with `more` is no skip to a reader.
    let last = tokens.all.iter().rposition(|token| {
        token.has_more || (!token.is_skipped && matches!(token.form, Form::Pattern(_)))
    });
    let (skips, others): (Vec<_>, Vec<_>) =
        tokens.all.iter().enumerate().partition(|(at, token)| token.is_skipped && Some(*at) > last);
    let level = |(name, is_right): &(String, bool)| {
        format!("    {{ {} = [{}] }},\n", if *is_right { "right" } else { "left" }, string(name))
    };
    let levels = |rule: &OutputRule| {
        format!("{} = [\n{}]\n", key(&rule.name), rule.levels.iter().map(level).collect::<String>())
    };
    let table = |name: &str, lines: String| {
        let is_needed = !lines.is_empty() || ["skip", "rules"].contains(&name);
        if is_needed { format!("\n[{name}]\n{}", lines.trim_start()) } else { String::new() }
    };
    text += &table("fragments", tokens.fragments.iter().map(fragment).collect());
    text += &table("tokens", others.iter().map(|(_, token)| token_entry(token, true)).collect());
    text += &table("skip", skips.iter().map(|(_, token)| token_entry(token, false)).collect());
    text += &modes(&tokens.all);
    text += &table("rules", rules.iter().map(rule_entry).collect());
    text + &table(
        "precedence",
        rules.iter().filter(|rule| !rule.levels.is_empty()).map(levels).collect(),
    )
}
