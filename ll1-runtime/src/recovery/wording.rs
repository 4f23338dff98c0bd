//! The phrases of error messages: quoted input, and the list of what was expected.

use alloc::{string::String, vec, vec::Vec};
use core::fmt::Write;

use crate::Kind;
use crate::recogniser::Expectation;
use crate::tables::Language;
use crate::text::{is_unsafe_to_print, next_boundary, write_quoted};

/// A list of more expected tokens than this is shortened by naming rules.
const SHORT_LIST: usize = 4;
/// A rule is named in place of its first tokens if at least so many of them are expected.
const TOKENS_PER_RULE: u16 = 3;
/// A message lists no more items than this, and counts the rest.
const LONG_LIST: usize = 8;
/// How many characters of the input a message quotes.
const MAX_QUOTE: usize = 24;

/// A message as it is being written. Adding to one string takes far less code than `format!` does.
#[derive(Default)]
pub(super) struct Wording(String);

impl Wording {
    /// Gives the message, and starts the next.
    pub(super) fn take(&mut self) -> String {
        core::mem::take(&mut self.0)
    }

    #[inline(never)]
    pub(super) fn say(&mut self, pieces: &[&str]) {
        pieces.iter().for_each(|piece| self.0.push_str(piece));
    }

    #[inline(never)]
    pub(super) fn say_number(&mut self, number: usize) {
        // Writing to a `String` cannot fail.
        let _ = write!(self.0, "{number}");
    }

    /// Quotes input as a string, with escapes.
    pub(super) fn say_text(&mut self, text: &str) {
        let cut = (0..MAX_QUOTE).fold(0, |at, _| next_boundary(text, at));
        let _ = write_quoted(&mut self.0, &text[..cut], is_unsafe_to_print);
        self.say(&[if cut < text.len() { "…" } else { "" }]);
    }

    /// Quotes an opener or a closer as it is typed: `"` stays `"`.
    pub(super) fn say_code(&mut self, text: &str) {
        let quote = if text.contains('`') { "'" } else { "`" };
        self.say(&[quote]);
        for c in text.chars().take(MAX_QUOTE) {
            if is_unsafe_to_print(c) { self.0.extend(c.escape_default()) } else { self.0.push(c) }
        }
        self.say(&[if text.chars().nth(MAX_QUOTE).is_some() { "…" } else { "" }, quote]);
    }

    /// Says `expected expr or ')', found `.
    pub(super) fn say_expected(&mut self, language: &Language<'_>, expected: &[Expectation]) {
        let items = expected_items(language, expected);
        self.say(&["expected ", if items.is_empty() { "nothing" } else { "" }]);
        for (index, (_, item)) in items.iter().enumerate() {
            let separator = match (index, items.len() - index) {
                (0, _) => "",
                (_, 1) => " or ",
                (_, left) if index == LONG_LIST - 1 => {
                    self.say(&[" or one of "]);
                    self.say_number(left);
                    self.say(&[" more"]);
                    break;
                }
                _ => ", ",
            };
            self.say(&[separator, item]);
        }
        self.say(&[", found "]);
    }
}

/// The rules and the tokens to list, in order, each after the number that it was sorted by.
fn expected_items<'a>(language: &Language<'a>, expected: &[Expectation]) -> Vec<(usize, &'a str)> {
    let (mut counts, mut items) = (vec![0_u16; language.program.rule_names.len()], Vec::new());
    for rule in
        expected.iter().filter_map(|token| token.rule).filter(|_| expected.len() > SHORT_LIST)
    {
        counts[rule] += 1;
        if counts[rule] == TOKENS_PER_RULE {
            items.push((0, language.program.rule_names[rule]));
        }
    }
    // The end of input is token 0, but reads best last.
    let rotation = usize::from(expected.first().is_some_and(|first| first.kind == Kind::END));
    for token in (0..expected.len()).map(|index| &expected[(index + rotation) % expected.len()]) {
        if token.rule.is_none_or(|rule| counts[rule] < TOKENS_PER_RULE) {
            // A list that may be cut short has the tokens of outer rules first, since a `;` or a `)`
            // that would end the open rules says more than one of twenty operators.
            let order = if expected.len() > LONG_LIST { token.depth.max(1) } else { 1 };
            let at = items.iter().take_while(|&&(other, _)| other <= order).count();
            items.insert(at, (order, language.terminals[token.kind.index()].label()));
        }
    }
    items
}

/// A display name such as "a string" without its article, to stand after "unclosed".
pub(super) fn without_article(name: &str) -> &str {
    ["a ", "an ", "the "].iter().find_map(|article| name.strip_prefix(article)).unwrap_or(name)
}
