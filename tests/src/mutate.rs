//! Seeded single-token mutations.

use fastrand::Rng;
use ll1_runtime::Lexeme;

/// `text` with one of its `tokens` deleted, replaced by one of `pool`, or preceded by one.
pub fn mutant(rng: &mut Rng, text: &str, tokens: &[Lexeme<'_>], pool: &[&str]) -> String {
    let span = tokens[rng.usize(..tokens.len())].span();
    let new = pool[rng.usize(..pool.len())];
    let (new, end) = [("", span.end), (new, span.end), (new, span.start)][rng.usize(..3)];
    format!("{} {new} {}", &text[..span.start], &text[end..])
}

/// One text for each kind of token among `tokens`.
pub fn pool<'a>(tokens: impl IntoIterator<Item = Lexeme<'a>>) -> Vec<&'a str> {
    let by_kind: std::collections::BTreeMap<_, _> =
        tokens.into_iter().map(|token| (token.kind(), token.text())).collect();
    by_kind.into_values().collect()
}
