//! Translates the predicates of lexer rules into look-aheads and `^`. A look-ahead sees only the next
//! character, so a test of another one moves to the place before that character:
//!
//! ```text
//! {_input.LA(2) != '/'}? '*'               \*(?![/])
//! '#' {getCharPositionInLine() == 1}?      ^#
//! ```

use std::collections::BTreeSet;

use super::code::{self, Test, Value};
use super::words::Members;
use super::{Advice, leave_out, note_translation};
use crate::base::diagnostic::Diagnostics;
use crate::import::model::{Comments, EMPTY, Expr, Grammar, NEVER, Name, Rule, references};

const ADVICE: Advice = &[
    (
        "regex regexp possible allowed last previous prev",
        "`contextual`, or `after` or `not_after` on the token, replaces it",
    ),
    ("column col line newline bol sof start_of", "`^` at the start of the pattern replaces it"),
    (
        "version strict dialect support supports sql_mode enabled",
        "it picks a dialect: keep the token or remove it, or let a flag guard the rules that use it",
    ),
    ("mode inside in depth level nesting template", "a mode replaces it"),
    (
        "letter identifier identifer utf16 utf32",
        "a Unicode class such as `\\p{XID_Start}` replaces it",
    ),
    (
        "tag here heredoc delimiter",
        "a token with `open`, and `${1}` in its `close` or `close_line`, replaces it",
    ),
    ("", "a look-ahead such as `(?!c)` replaces it"),
];

/// Replaces or removes every predicate of the lexer rules, which must have no labels.
pub(in crate::import) fn translate(grammar: &mut Grammar, diagnostics: &mut Diagnostics) {
    let members = &Members::new(grammar);
    split_off_fragments(&mut grammar.tokens, members);
    let used = BTreeSet::from_iter(references(&grammar.tokens).into_iter().flatten());
    for (index, rule) in grammar.tokens.iter_mut().enumerate() {
        for alternative in &mut rule.alternatives {
            let comments = &mut alternative.comments;
            let mut translator = Translator { members, comments, diagnostics };
            alternative.parts = translator.sequence(&alternative.parts, !used.contains(&index));
        }
    }
}

/// A `^` can only start a token. So if other rules use a token that tests the column, they get a copy
/// of it as a fragment, and the token itself can have the `^`.
fn split_off_fragments(rules: &mut Vec<Rule>, members: &Members) {
    fn renamed(expr: &Expr, old: &str, new: &Name) -> Expr {
        let is_old = expr.name() == Some(old);
        if is_old { Expr::Name(new.clone()) } else { expr.map(&mut |it| renamed(it, old, new)) }
    }
    let tests_column = |part: &Expr| {
        let Expr::Predicate(predicate) = part else { return false };
        matches!(code::read(&predicate.text, members), Some(Test::Column(_) | Test::StartsLine))
    };
    for index in BTreeSet::from_iter(references(rules).into_iter().flatten()) {
        if rules[index].is_fragment || !rules[index].parts().any(tests_column) {
            continue;
        }
        let (old, mut name) = (rules[index].name.text.clone(), rules[index].name.clone());
        while rules.iter().any(|rule| rule.name.text == name.text) {
            name.text += "_INSIDE";
        }
        let (comments, copy) = (Comments::default(), rules[index].clone());
        rules.push(Rule { name: name.clone(), is_fragment: true, literal: None, comments, ..copy });
        rules.iter_mut().for_each(|rule| rule.change_parts(&mut |it| renamed(it, &old, &name)));
    }
}

struct Translator<'a> {
    members: &'a Members,
    comments: &'a mut Comments,
    diagnostics: &'a mut Diagnostics,
}

impl Translator<'_> {
    /// `is_whole` says that `expr` is all of a token, or of one of its alternatives.
    fn expr(&mut self, expr: &Expr, is_whole: bool) -> Expr {
        match expr {
            Expr::Sequence(parts) => Expr::sequence(self.sequence(parts, is_whole)),
            Expr::Predicate(_) => {
                Expr::sequence(self.sequence(std::slice::from_ref(expr), is_whole))
            }
            _ => {
                expr.map(&mut |child| self.expr(child, is_whole && matches!(expr, Expr::Choice(_))))
            }
        }
    }

    fn sequence(&mut self, parts: &[Expr], is_whole: bool) -> Vec<Expr> {
        let (mut items, mut predicates) = (Vec::new(), Vec::new());
        let has_predicate = parts.iter().any(|part| matches!(part, Expr::Predicate(_)));
        for part in parts {
            match part {
                Expr::Predicate(predicate) => predicates.push((items.len(), predicate)),
                _ if has_predicate => items.extend(characters(self.expr(part, false))),
                _ => items.push(self.expr(part, is_whole && parts.len() == 1)),
            }
        }
        // The tests before each item, and after the last.
        let mut tests = vec![Vec::new(); items.len() + 1];
        for (at, predicate) in predicates {
            let test = code::read(&predicate.text, self.members);
            let Some(placed) = test.and_then(|test| place(&test, &items, at, is_whole)) else {
                leave_out(predicate, ADVICE, self.comments, self.diagnostics);
                continue;
            };
            note_translation(predicate, self.comments);
            for (at, test) in placed {
                let is_anchor = |test: &Expr| matches!(test, Expr::LineStart);
                if !is_anchor(&test) {
                    tests[at].push(test);
                } else if !tests[at].iter().any(is_anchor) {
                    tests[at].insert(0, test);
                }
            }
        }
        let items = items.into_iter().map(Some).chain([None]);
        tests
            .into_iter()
            .zip(items)
            .flat_map(|(tests, item)| tests.into_iter().chain(item))
            .collect()
    }
}

/// `expr` as a sequence, in which each character of a literal is an item.
fn characters(expr: Expr) -> Vec<Expr> {
    match expr {
        Expr::Literal(Name { text, span }) => {
            text.chars().map(|c| Expr::Literal(Name { text: c.into(), span })).collect()
        }
        Expr::Caseless(text) => text.chars().map(|c| Expr::Caseless(c.into())).collect(),
        Expr::Sequence(parts) => parts.into_iter().flat_map(characters).collect(),
        other => vec![other],
    }
}

/// Our tests for `test`, which stands before `items[at]`, each with the index of the item that it
/// has to stand before.
fn place(test: &Test, items: &[Expr], at: usize, is_whole: bool) -> Option<Vec<(usize, Expr)>> {
    let is_in_line = |item: &Expr| matches!(item, Expr::Literal(Name { text, .. }) | Expr::Caseless(text) if text != "\n");
    match test {
        Test::All(tests) => {
            let placed = tests.iter().map(|test| place(test, items, at, is_whole));
            Some(placed.collect::<Option<Vec<_>>>()?.concat())
        }
        Test::Column(column) if *column != at || !items[..at].iter().all(is_in_line) => None,
        Test::Column(_) | Test::StartsLine => is_whole.then(|| vec![(0, Expr::LineStart)]),
        _ => {
            let mut distance = None;
            let ahead = look_ahead(test, true, &mut distance)?;
            let distance = distance.unwrap_or(1) as isize;
            let target =
                at.checked_add_signed(if distance > 0 { distance - 1 } else { distance })?;
            let is_one_character = |item: &Expr| {
                matches!(
                    item,
                    Expr::Literal(_)
                        | Expr::Caseless(_)
                        | Expr::Set(..)
                        | Expr::Any
                        | Expr::Not(..)
                )
            };
            let passed = items.get(at.min(target)..at.max(target))?;
            (distance != 0 && passed.iter().all(is_one_character)).then(|| vec![(target, ahead)])
        }
    }
}

/// The look-ahead that passes where `test` is `wanted`. All parts of `test` must be about the
/// character at one `distance`, which is set.
fn look_ahead(test: &Test, wanted: bool, distance: &mut Option<i32>) -> Option<Expr> {
    Some(match test {
        Test::Constant(value) if *value == wanted => EMPTY,
        Test::Constant(_) => NEVER,
        Test::Not(inner) => look_ahead(inner, !wanted, distance)?,
        Test::All(tests) | Test::Any(tests) => {
            let parts = tests.iter().map(|test| look_ahead(test, wanted, distance));
            let parts = parts.collect::<Option<Vec<_>>>()?;
            if matches!(test, Test::All(_)) == wanted {
                Expr::sequence(parts)
            } else {
                Expr::choice(parts)
            }
        }
        Test::Is(at, _) if distance.replace(*at).is_some_and(|other| other != *at) => return None,
        Test::Is(1.., Value::End) => Expr::Ahead(Box::new(Expr::Any), !wanted),
        Test::Is(_, Value::Character(c)) => {
            Expr::Ahead(Box::new(Expr::Set(vec![((*c).into(), (*c).into())], Vec::new())), wanted)
        }
        _ => return None,
    })
}
