//! Small grammars for the tests of this module.
//!
//! A line is a rule. The token `N` is a name, `'soft'` is a soft keyword, and `eager` is greedy.

use super::context::{Context, Facts};
use super::reading::Reading;
use super::{Settings, factor};
use crate::base::SortedSet;
use crate::base::diagnostic::Diagnostics;
use crate::bnf::Bnf;
use crate::grammar::{Grammar, TokenId};
use crate::pipeline;
use crate::rewrite::left_recursion;

fn read(rules: &str, k: usize) -> (String, Grammar, Bnf, Settings) {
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

pub(super) fn with_context<T>(rules: &str, k: usize, test: impl FnOnce(&Context<'_>) -> T) -> T {
    let (_, grammar, bnf, settings) = read(rules, k);
    test(&Context::new(&grammar, &bnf, &Facts::new(&bnf, &settings), &settings, &SortedSet::new()))
}

/// The texts of the two productions of each conflict.
pub(super) fn marked(rules: &str) -> Vec<[String; 2]> {
    let (text, grammar, bnf, settings) = read(rules, 1);
    let conflicts = factor(&grammar, &bnf, &settings).conflicts;
    let source = |id| text[bnf.production(id).span.start..bnf.production(id).span.end].to_string();
    let pairs: SortedSet<_> =
        conflicts.iter().map(|conflict| conflict.productions.map(source)).collect();
    assert!(!pairs.is_empty());
    pairs.into_iter().collect()
}

/// The work that factoring takes, if it leaves no conflict.
pub(super) fn work(rules: &str, k: usize) -> Option<usize> {
    let (_, grammar, bnf, settings) = read(rules, k);
    Some(factor(&grammar, &bnf, &settings)).filter(|own| own.is_clean()).map(|own| own.work)
}

/// The readings at the start of the first rule.
pub(super) fn start(cx: &Context<'_>) -> Vec<Reading> {
    Reading::of_rule(cx, cx.bnf.starts[0])
}

pub(super) fn token(cx: &Context<'_>, spelling: &str) -> TokenId {
    TokenId(cx.grammar.tokens.iter().position(|token| token.spelling() == spelling).unwrap())
}

/// `'x' '=' e0 | e0`, where each level has two alternatives that start with the next.
pub(super) fn ladder(levels: usize) -> String {
    let level = |at: usize| format!("e{at} = e{0} 'o{at}' e{at} | e{0}\n", at + 1);
    let ladder: String = (0..levels).map(level).collect();
    format!("s = 'x' '=' e0 | e0\n{ladder}e{levels} = 'x' | '(' s ')'")
}
