//! Seeded mutations of one token, or of one character.

use fastrand::Rng;
use ll1_runtime::Lexeme;

/// `text` with one of its `tokens` deleted, replaced by one of `pool`, or preceded by one.
pub fn mutant(rng: &mut Rng, text: &str, tokens: &[Lexeme<'_>], pool: &[&str]) -> String {
    let (before, new, after) = parts(rng, text, tokens, pool);
    format!("{before} {new} {after}")
}

/// As [`mutant`], but no line's margin changes.
pub fn tidy_mutant(rng: &mut Rng, text: &str, tokens: &[Lexeme<'_>], pool: &[&str]) -> String {
    match parts(rng, text, tokens, pool) {
        (before, "", after) if before.ends_with(char::is_whitespace) => {
            format!("{before}{}", after.trim_start_matches(' '))
        }
        (before, new, after) if before.is_empty() || before.ends_with(char::is_whitespace) => {
            format!("{before}{new} {after}")
        }
        (before, new, after) => format!("{before} {new} {after}"),
    }
}

/// What stays before a mutation, what it puts in, and what stays after it.
fn parts<'a>(
    rng: &mut Rng,
    text: &'a str,
    tokens: &[Lexeme<'_>],
    pool: &[&'a str],
) -> (&'a str, &'a str, &'a str) {
    let span = tokens[rng.usize(..tokens.len())].span();
    let new = pool[rng.usize(..pool.len())];
    let (new, end) = [("", span.end), (new, span.end), (new, span.start)][rng.usize(..3)];
    (&text[..span.start], new, &text[end..])
}

/// One text for each kind of token among `tokens`.
pub fn pool<'a>(tokens: impl IntoIterator<Item = Lexeme<'a>>) -> Vec<&'a str> {
    let by_kind: std::collections::BTreeMap<_, _> =
        tokens.into_iter().map(|token| (token.kind(), token.text())).collect();
    by_kind.into_values().collect()
}

/// `text` with one character deleted, replaced or inserted, in one of its `tokens` or just after it.
pub fn character_mutant(rng: &mut Rng, text: &str, tokens: &[Lexeme<'_>]) -> String {
    const POOL: &str = "\"\"''\\\\`#$@_.,:;-+*/<>=!?()[]{}019aefjlorx  \n\né";
    let span = tokens[rng.usize(..tokens.len())].span();
    let inside = text[span.clone()].char_indices().map(|(at, _)| span.start + at);
    let places = Vec::from_iter(inside.chain([span.end]));
    let (before, after) = text.split_at(places[rng.usize(..places.len())]);
    let new = String::from_iter(rng.choice(Vec::from_iter(POOL.chars())));
    let rest = &after[after.chars().next().map_or(0, char::len_utf8)..];
    let (new, after) = [("", rest), (&*new, rest), (&*new, after)][rng.usize(..3)];
    format!("{before}{new}{after}")
}
