//! Writing the grammar file.

use toml_writer::{ToTomlKey, ToTomlValue, TomlKeyBuilder, TomlStringBuilder};

use super::model::{Comments, DEFAULT_MODE};
use super::rules::{Entry, Way};
use super::tokens::{Action, Form, Token, Tokens};
use crate::base::words;

/// Lines are broken to be no longer, where they can be.
const WIDTH: usize = 100;

fn key(name: &str) -> String {
    TomlKeyBuilder::new(name).as_default().to_toml_key()
}

/// A string on one line, with as few escapes as can be.
fn string(text: &str) -> String {
    let builder = TomlStringBuilder::new(text);
    let plain = builder.as_basic_pretty().or(builder.as_literal()).or(builder.as_ml_literal());
    plain.filter(|_| !text.contains('\n')).unwrap_or(builder.as_basic()).to_toml_value()
}

fn pattern(text: &str) -> String {
    TomlStringBuilder::new(text)
        .as_literal()
        .map_or_else(|| string(text), |own| own.to_toml_value())
}

/// `words` with spaces between, in lines that go on from a line of `used` characters.
fn filled(words: &[String], mut used: usize) -> String {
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

fn body(words: &[String], used: usize) -> String {
    let text = filled(words, used + 6);
    if !text.contains('\n') {
        return string(&text);
    }
    // The writer starts such a string with a line end, which TOML then drops.
    TomlStringBuilder::new(&text).as_default().to_toml_value().replacen('\n', "", 1)
}

fn array(items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let words: Vec<String> = items.into_iter().map(|own| string(own.as_ref()) + ",").collect();
    format!("[{}]", filled(&words, 10).trim_end_matches(','))
}

/// `line` with its comments.
fn commented(indent: &str, line: &str, Comments { above, beside }: &Comments) -> String {
    let comment = |text: &str| {
        format!("# {}", words::printable(&text.replace('\t', "    ").replace('\n', "\\n")))
            .trim_end()
            .to_string()
    };
    let mut lines: Vec<String> = above.iter().map(|own| comment(own)).collect();
    let last: Vec<String> = [line.to_string()]
        .into_iter()
        .filter(|own| !own.is_empty())
        .chain(beside.as_deref().map(comment))
        .collect();
    lines.extend((!last.is_empty()).then(|| last.join(" ")));
    let gap = if indent.is_empty() && !above.is_empty() { "\n" } else { "" };
    lines.iter().fold(gap.into(), |all, own| format!("{all}{indent}{own}\n"))
}

/// Our name for one of ANTLR's modes.
pub(super) fn mode(name: &str) -> &str {
    match name {
        DEFAULT_MODE => "main",
        "main" => "main mode",
        _ => name,
    }
}

fn token(own: &Token, says_skip: bool) -> String {
    let mut fields = match &own.form {
        _ if own.is_implicit => Vec::new(),
        Form::Literal(text) => vec![("literal", string(text))],
        Form::Pattern(text) => vec![("pattern", pattern(text))],
        Form::Nested(open, close) => {
            vec![("open", pattern(open)), ("close", string(close)), ("nested", "true".into())]
        }
        Form::External => vec![("external", "true".into())],
        Form::Gone => Vec::new(),
    };
    if fields.is_empty() {
        return commented("", "", &own.comments);
    }
    fields.extend((own.kind != own.name.text).then(|| ("as", string(&own.kind))));
    fields.extend((says_skip && own.is_skipped).then(|| ("skip", "true".into())));
    let value = match &fields[..] {
        [("pattern", text)] => text.clone(),
        _ => format!(
            "{{ {} }}",
            Vec::from_iter(fields.iter().map(|(key, value)| format!("{key} = {value}"))).join(", ")
        ),
    };
    commented("", &format!("{} = {value}", key(&own.name.text)), &own.comments)
}

fn modes(tokens: &[Token]) -> String {
    let mut names = Vec::new();
    for name in tokens
        .iter()
        .filter(|own| own.form != Form::Gone)
        .flat_map(|own| [Some(own.mode.as_str()), own.action.as_ref().and_then(Action::target)])
        .flatten()
    {
        names.extend((!names.contains(&name)).then_some(name));
    }
    let mut text = String::new();
    for name in names {
        let (mut plain, mut pop, mut push, mut switch) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for own in tokens.iter().filter(|own| own.mode == name && own.form != Form::Gone) {
            let pair = |target: &str| format!("{} = {}", key(&own.name.text), string(mode(target)));
            match &own.action {
                None => plain.extend((name != DEFAULT_MODE).then_some(&own.name.text)),
                Some(Action::Pop) => pop.push(&own.name.text),
                Some(Action::Push(target)) => push.push(pair(target)),
                Some(Action::Switch(target)) => switch.push(pair(target)),
            }
        }
        let lists = [("tokens", plain), ("pop", pop)]
            .into_iter()
            .filter(|own| !own.1.is_empty())
            .map(|(key, all)| format!("{key} = {}\n", array(all)));
        let pairs = [("push", push), ("switch", switch)]
            .into_iter()
            .flat_map(|(key, all)| all.into_iter().map(move |own| format!("{key}.{own}\n")));
        let lines: String = lists.chain(pairs).collect();
        if !lines.is_empty() || name != DEFAULT_MODE {
            text += &format!("\n[modes.{}]\n{lines}", key(mode(name)));
        }
    }
    text
}

/// `name = ...` for alternatives that share a key.
fn entry(name: &str, ways: &[Way]) -> String {
    let line = format!(
        "{name} = {}",
        string(&Vec::from_iter(ways.iter().map(|own| own.words.join(" "))).join(" | "))
    );
    let is_bare = |own: &Way| own.comments.above.is_empty() && own.comments.beside.is_none();
    match ways {
        [only] => {
            commented("", &format!("{name} = {}", body(&only.words, name.len())), &only.comments)
        }
        _ if line.chars().count() <= WIDTH && ways.iter().all(is_bare) => line + "\n",
        _ => {
            let items: String = ways
                .iter()
                .map(|own| commented("    ", &(body(&own.words, 0) + ","), &own.comments))
                .collect();
            format!("{name} = [\n{items}]\n")
        }
    }
}

fn rule(Entry { name, comments, ways, .. }: &Entry) -> String {
    let dotted = |own: &Way| {
        Vec::from_iter([Some(name), own.name.as_ref()].into_iter().flatten().map(|own| key(own)))
            .join(".")
    };
    let lines: String =
        ways.chunk_by(|a, b| a.name == b.name).map(|ways| entry(&dotted(&ways[0]), ways)).collect();
    commented("", lines.trim(), comments)
}

pub(super) fn toml(
    comments: &[String],
    starts: &[String],
    tokens: &Tokens,
    rules: &[Entry],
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
    let fragment = |(name, own, comments): &(String, String, Comments)| {
        commented(
            "",
            &if name.is_empty() {
                String::new()
            } else {
                format!("{} = {}", key(name), pattern(own))
            },
            comments,
        )
    };
    // A skip stays among the tokens if it may win a tie with one below it.
    let last = tokens.all.iter().rposition(|own| {
        !own.is_skipped && matches!(own.form, Form::Pattern(_) | Form::Nested(..))
    });
    let (skips, others): (Vec<_>, Vec<_>) =
        tokens.all.iter().enumerate().partition(|(at, own)| own.is_skipped && Some(*at) > last);
    let level = |(name, is_right): &(String, bool)| {
        format!("    {{ {} = [{}] }},\n", if *is_right { "right" } else { "left" }, string(name))
    };
    let levels = |own: &Entry| {
        format!("{} = [\n{}]\n", key(&own.name), own.levels.iter().map(level).collect::<String>())
    };
    let table = |name: &str, lines: String| {
        let is_needed = !lines.is_empty() || ["skip", "rules"].contains(&name);
        if is_needed { format!("\n[{name}]\n{}", lines.trim_start()) } else { String::new() }
    };
    text += &table("fragments", tokens.fragments.iter().map(fragment).collect());
    text += &table("tokens", others.iter().map(|(_, own)| token(own, true)).collect());
    text += &table("skip", skips.iter().map(|(_, own)| token(own, false)).collect());
    text += &modes(&tokens.all);
    text += &table("rules", rules.iter().map(rule).collect());
    text + &table(
        "precedence",
        rules.iter().filter(|own| !own.levels.is_empty()).map(levels).collect(),
    )
}
