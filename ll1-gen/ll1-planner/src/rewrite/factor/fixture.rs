//! Builds small grammars for the unit tests of factoring, from text with one rule on each line.
//!
//! Three names are special: the token `N` is a name, `'soft'` is a soft keyword, and a rule called
//! `eager` is greedy. `N` is only defined if `'soft'` is used.

use super::configuration::Configuration;
use super::context::{Context, Facts};
use super::{Settings, factor};
use crate::base::SortedSet;
use crate::base::diagnostic::Diagnostics;
use crate::bnf::Bnf;
use crate::grammar::{Grammar, TokenId};
use crate::pipeline;
use crate::rewrite::left_recursion;

/// Reads `rules` with `lookahead = k`, and removes left recursion. The string is the grammar file.
pub(super) fn read(rules: &str, k: usize) -> (String, Grammar, Bnf, Settings) {
    let mut text = format!("[grammar]\nlookahead = {k}\n");
    text.extend(rules.contains("eager").then_some("greedy = ['eager']\n"));
    text.extend(
        rules.contains("'soft'").then_some("soft_keywords = ['soft']\n[tokens]\nN = '[a-z]+'\n"),
    );
    text += "[rules]\n";
    text.extend(rules.lines().map(|rule| rule.replacen(" = ", " = \"", 1) + "\"\n"));
    let front_end = pipeline::read(
        &crate::base::source::Source::new("", &text),
        None,
        &mut Diagnostics::default(),
    )
    .unwrap();
    let transformed = left_recursion::remove(&front_end.grammar, &front_end.bnf).unwrap();
    let settings = Settings::new(&front_end.grammar, &transformed.cycles);
    (text, front_end.grammar, transformed.bnf, settings)
}

/// Runs `test` in the context of a first round of factoring, with `lookahead = k`.
pub(super) fn with_context<T>(rules: &str, k: usize, test: impl FnOnce(&Context<'_>) -> T) -> T {
    let (_, grammar, bnf, settings) = read(rules, k);
    test(&Context::new(&grammar, &bnf, &Facts::new(&bnf, &settings), &settings, &SortedSet::new()))
}

/// For each conflict at `lookahead = 1`, the source text of the two productions that it blames.
pub(super) fn marked(rules: &str) -> Vec<[String; 2]> {
    let (text, grammar, bnf, settings) = read(rules, 1);
    let conflicts = factor(&grammar, &bnf, &settings).conflicts;
    let source = |id| text[bnf.production(id).span.start..bnf.production(id).span.end].to_string();
    let pairs: SortedSet<_> =
        conflicts.iter().map(|conflict| conflict.productions.map(source)).collect();
    assert!(!pairs.is_empty());
    pairs.into_iter().collect()
}

/// The work that factoring takes with `lookahead = k`, or `None` if the result is not clean.
pub(super) fn work(rules: &str, k: usize) -> Option<usize> {
    let (_, grammar, bnf, settings) = read(rules, k);
    Some(factor(&grammar, &bnf, &settings))
        .filter(|factored| factored.is_clean())
        .map(|factored| factored.work)
}

/// The configurations at the start of the first rule.
pub(super) fn start(cx: &Context<'_>) -> Vec<Configuration> {
    Configuration::of_rule(cx, cx.bnf.starts[0])
}

/// The token that is written as `spelling` in a rule.
pub(super) fn token(cx: &Context<'_>, spelling: &str) -> TokenId {
    TokenId(cx.grammar.tokens.iter().position(|token| token.spelling() == spelling).unwrap())
}

/// The rule `s = 'x' '=' e0 | e0` over a precedence ladder of this many `levels`. Both alternatives
/// of each level start with the next level, so substituting doubles the configurations at each
/// level.
pub(super) fn ladder(levels: usize) -> String {
    let level = |at: usize| format!("e{at} = e{0} 'o{at}' e{at} | e{0}\n", at + 1);
    let ladder: String = (0..levels).map(level).collect();
    format!("s = 'x' '=' e0 | e0\n{ladder}e{levels} = 'x' | '(' s ')'")
}
