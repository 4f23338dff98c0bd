//! Turns lists, names and literals into text for messages and for generated identifiers, and finds
//! the name that a misspelt word was meant to be.

use std::fmt::Display;

use ll1_runtime::tooling::is_unsafe_to_print;

/// The ASCII punctuation marks, and their names in the same order.
const MARKS: &str = " !\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~\n\r\t";
const MARK_NAMES: &str = "space bang double_quote hash dollar percent amp quote l_paren r_paren \
    star plus comma minus dot slash colon semicolon lt eq gt question at l_bracket backslash \
    r_bracket caret underscore backtick l_brace pipe r_brace tilde newline carriage_return tab";

/// Joins items as in `a`, `a and b` or `a, b and c`. A list of more than eight items is cut to
/// seven and a count, as in `... and 5 more`.
pub fn list(items: impl IntoIterator<Item = impl Display>, conjunction: &str) -> String {
    let mut items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    if items.len() > 8 {
        let more = items.len() - 7;
        items.truncate(7);
        items.push(format!("{more} more"));
    }
    joined(&items, conjunction)
}

/// As [`list`], but never cut short.
pub fn joined(items: &[String], conjunction: &str) -> String {
    match items.split_last() {
        None => String::new(),
        Some((last, [])) => last.clone(),
        Some((last, others)) => format!("{} {conjunction} {last}", others.join(", ")),
    }
}

/// [`list`], with each name in backticks.
pub fn names(names: impl IntoIterator<Item = impl Display>, conjunction: &str) -> String {
    list(names.into_iter().map(|name| format!("`{name}`")), conjunction)
}

/// The candidate with the least edit distance from `word`, ignoring case, if that distance is small
/// enough for a typo: about a third of the word's length.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let (lower, length) = (word.to_lowercase(), word.chars().count());
    let limit = (length / 3).max(usize::from(length > 1));
    candidates
        .into_iter()
        .filter(|candidate| length <= 80 && candidate.chars().count().abs_diff(length) <= limit)
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= limit)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// `text` with an escape for each character that is unsafe to print to a terminal, except line
/// feeds.
pub fn printable(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        if c != '\n' && is_unsafe_to_print(c) {
            out.extend(c.escape_default())
        } else {
            out.push(c)
        }
    }
    out
}

/// A literal as a grammar spells it: in single quotes, with escapes.
pub fn literal(text: &str) -> String {
    let escaped = text.replace('\\', "\\\\").replace('\'', "\\'").replace('\n', "\\n");
    format!("'{}'", printable(&escaped))
}

/// A literal spelt in words for use in an identifier, and whether the literal is a keyword, which
/// means that it starts with a letter or digit. `if` gives `("if", true)`, and `->` gives
/// `("minus__gt", false)`.
pub fn literal_words(text: &str) -> (String, bool) {
    let is_keyword = text.starts_with(char::is_alphanumeric);
    let mut words = String::new();
    for c in text.chars() {
        match MARKS.find(c).and_then(|index| MARK_NAMES.split(' ').nth(index)) {
            _ if is_keyword && c == '_' => words.push(c),
            Some(mark) => words += &format!("_{mark}_"),
            None if c.is_alphanumeric() && unicode_ident::is_xid_continue(c) => words.push(c),
            None => words += &format!("_u{:x}_", u32::from(c)),
        }
    }
    (words.trim_matches('_').into(), is_keyword)
}
