//! Splits host code into words, and finds the members in it that a predicate can be resolved with.
//!
//! ```text
//! boolean isOld = false;                     a constant
//! boolean isFirst() { return column == 0; }  a method
//! ```

use std::collections::BTreeMap;

use crate::import::model::Grammar;

/// A word of code.
#[derive(Clone, PartialEq)]
pub(super) enum Word {
    Name(String),
    Number(i32),
    /// The text between quotes, and the quote.
    Quoted(String, char),
    Mark(&'static str),
}

const MARKS: [&str; 18] = [
    "{", "}", ";", "===", "!==", "==", "!=", "&&", "||", "<=", ">=", "<", ">", "!", "(", ")", ".",
    "=",
];

/// The words of `code`, without its comments. A character that starts no known word is the mark `?`.
pub(super) fn words(code: &str) -> Vec<Word> {
    let (mut words, mut rest) = (Vec::new(), code.trim_start());
    while let Some(first) = rest.chars().next() {
        let mut comments = [("//", "\n"), ("/*", "*/")].into_iter();
        if let Some((_, closer)) = comments.find(|(opener, _)| rest.starts_with(opener)) {
            rest = rest[2..].split_once(closer).map_or("", |(_, after)| after).trim_start();
            continue;
        }
        let after = &rest[first.len_utf8()..];
        let is_name = |c: char| c.is_alphanumeric() || c == '_';
        let (name, more) = rest.split_at(rest.len() - after.trim_start_matches(is_name).len());
        let (word, more) = match (first, name.parse()) {
            (_, Ok(number)) => (Word::Number(number), more),
            _ if is_name(first) => (Word::Name(name.into()), more),
            ('"' | '\'', _) => quoted(after, first).unwrap_or((Word::Mark("?"), after)),
            _ => match MARKS.iter().find(|mark| rest.starts_with(**mark)) {
                Some(mark) => (Word::Mark(mark), &rest[mark.len()..]),
                None => (Word::Mark("?"), after),
            },
        };
        words.push(word);
        rest = more.trim_start();
    }
    words
}

/// The string at the start of `rest`, whose opening `quote` is passed, and what follows it.
fn quoted(rest: &str, quote: char) -> Option<(Word, &str)> {
    let (mut text, mut characters) = (String::new(), rest.chars());
    loop {
        text.push(match characters.next()? {
            c if c == quote => return Some((Word::Quoted(text, quote), characters.as_str())),
            '\n' => return None,
            '\\' => match characters.next()? {
                'u' => {
                    let digits: String = characters.by_ref().take(4).collect();
                    char::from_u32(u32::from_str_radix(&digits, 16).ok()?)?
                }
                c => char::from(b"\n\r\t\x0C\\'\""["nrtf\\'\"".find(c)?]),
            },
            c => c,
        });
    }
}

pub(super) fn truth(name: &str) -> Option<bool> {
    name.to_lowercase().parse().ok()
}

/// The members whose type is `boolean` or `bool`. A name maps to `None` if it has several meanings.
#[derive(Default)]
pub(super) struct Members {
    /// The fields that the grammar's own code sets to true or false, and never assigns again.
    pub(super) constants: BTreeMap<String, Option<bool>>,
    /// For each method without parameters, the words between its braces.
    pub(super) methods: BTreeMap<String, Option<Vec<Word>>>,
}

impl Members {
    pub(super) fn new(grammar: &Grammar) -> Self {
        let mut members = Self::default();
        let own = grammar.code.iter().map(|code| (code, true));
        for (code, is_own) in own.chain(grammar.base_classes.iter().map(|code| (code, false))) {
            let words = words(code);
            for at in 1..words.len() {
                let Word::Name(name) = &words[at] else { continue };
                let is_declared =
                    matches!(&words[at - 1], Word::Name(it) if it == "boolean" || it == "bool");
                match &words[at + 1..] {
                    [Word::Mark("("), Word::Mark(")"), Word::Mark("{"), rest @ ..]
                        if is_declared =>
                    {
                        define(&mut members.methods, name, body(rest))
                    }
                    [Word::Mark("="), Word::Name(value), Word::Mark(";"), ..]
                        if is_declared && is_own =>
                    {
                        define(&mut members.constants, name, truth(value))
                    }
                    [Word::Mark("="), ..] | [Word::Mark("?"), Word::Mark("="), ..] if is_own => {
                        define(&mut members.constants, name, None)
                    }
                    _ => {}
                }
            }
        }
        members
    }
}

fn define<T>(known: &mut BTreeMap<String, Option<T>>, name: &str, value: Option<T>) {
    known.entry(name.into()).and_modify(|known| *known = None).or_insert(value);
}

/// The start of `words`, up to the `}` that closes a `{` before them.
fn body(words: &[Word]) -> Option<Vec<Word>> {
    let mut depth = 1;
    let end = words.iter().take(super::code::MAX_WORDS).position(|word| {
        depth += i32::from(*word == Word::Mark("{")) - i32::from(*word == Word::Mark("}"));
        depth == 0
    });
    Some(words[..end?].into())
}
