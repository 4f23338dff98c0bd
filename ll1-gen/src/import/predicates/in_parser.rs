//! Translates the predicates of parser rules into `&`, `!` and `@newline`. A test of a token's text
//! gets a token of its own, which rules may also take as the token that had this text:
//!
//! ```text
//! getter : {_input.LT(1).getText().equals("get")}? ID ;
//!
//! GET = { pattern = 'get', also = "ID" }        getter = "&GET ID"
//! ```

use std::cell::OnceCell;
use std::collections::BTreeSet;

use super::code::{self, Test, Value};
use super::words::Members;
use super::{Advice, leave_out, note_translation};
use crate::base::diagnostic::{Diagnostics, Span};
use crate::grammar::MAX_LOOKAHEAD;
use crate::import::commands::{self, SoFar};
use crate::import::model::{Comments, EMPTY, Expr, Grammar, Name};
use crate::import::output::{Form, Token, Tokens};
use crate::import::pattern::Patterns;
use crate::import::shadowed::Probe;
use crate::import::{names, rules};

const ADVICE: Advice = &[
    (
        "line_terminator newline new_line nl line terminator semi",
        "`&@newline` or `!@newline` replaces it",
    ),
    (
        "space whitespace ws index adjacent shift prefix_op postfix_op binary_op",
        "`&@space` or `!@space` replaces it",
    ),
    (
        "version strict dialect support supports mode enabled",
        "a flag replaces it: `&@Flag` here, and `<+Flag>` in a start rule",
    ),
    ("quoted text keyword", "a soft keyword replaces it, tested with `&'word'`"),
    (
        "typedef type_name declared defined symbol",
        "it asks a table of names, which no form replaces: check that after parsing",
    ),
    ("", "a test of the next tokens replaces it, such as `&(a b)` or `!a`"),
];

/// Replaces or removes every predicate of the parser rules, and adds the tokens that this needs.
pub(in crate::import) fn translate(
    grammar: &mut Grammar,
    tokens: &mut Tokens,
    diagnostics: &mut Diagnostics,
) {
    let members = Members::new(grammar);
    let mut translator =
        Translator { members, tokens, probe: OnceCell::new(), added: Vec::new(), diagnostics };
    for rule in &mut grammar.rules {
        for alternative in &mut rule.alternatives {
            let (old, comments) =
                (std::mem::take(&mut alternative.parts), &mut alternative.comments);
            let is_rule = |part: &Expr| part.name() == Some(&rule.name.text);
            let last = old.iter().rposition(|part| !matches!(part, Expr::Predicate(_)));
            for (at, part) in old.iter().enumerate() {
                match part {
                    // With a test after it, the rule would no longer be the right operand.
                    Expr::Predicate(code)
                        if last.is_some_and(|last| last < at && is_rule(&old[last])) =>
                    {
                        leave_out(code, ADVICE, comments, translator.diagnostics);
                    }
                    _ => {
                        let new = translator.expr(part, comments);
                        alternative
                            .parts
                            .extend((part.is_empty() || !new.is_empty()).then_some(new));
                    }
                }
            }
        }
    }
    let mut added = translator.added;
    let words = Vec::from_iter(added.iter().map(|it| &it.1).filter(|token| token.also.is_some()));
    for rule in grammar.rules.iter_mut().filter(|_| !words.is_empty()) {
        rule.change_parts(&mut |part| as_before(part, &words));
    }
    added.sort_by_key(|&(at, _)| at);
    added.into_iter().rev().for_each(|(at, token)| tokens.all.insert(at, token));
}

/// `expr`, in which `.` and `~` take each of the `added` tokens only as the token that it was before.
/// To take a token as its own kind would otherwise count for more than the order of alternatives.
fn as_before(expr: &Expr, added: &[&Token]) -> Expr {
    let (mut excluded, span) = match expr {
        Expr::Ahead(..) => return expr.clone(),
        Expr::Any => (Vec::new(), Span::default()),
        Expr::Not(set, span) if matches!(**set, Expr::Choice(_)) => {
            (set.children().to_vec(), *span)
        }
        Expr::Not(set, span) => (vec![(**set).clone()], *span),
        _ => return expr.map(&mut |child| as_before(child, added)),
    };
    let mut hosts = BTreeSet::from_iter(added.iter().filter_map(|token| token.also.clone()));
    hosts.retain(|host| excluded.iter().all(|part| part.name() != Some(host)));
    excluded.extend(added.iter().map(|token| Expr::Name(token.name.clone())));
    let hosts = hosts.into_iter().map(|text| Expr::Name(Name { text, span }));
    Expr::choice([Expr::Not(Box::new(Expr::choice(excluded)), span)].into_iter().chain(hosts))
}

struct Translator<'a> {
    members: Members,
    tokens: &'a Tokens,
    probe: OnceCell<Option<Probe>>,
    /// The new tokens, each with the index of the token that it goes before.
    added: Vec<(usize, Token)>,
    diagnostics: &'a mut Diagnostics,
}

impl Translator<'_> {
    fn expr(&mut self, expr: &Expr, comments: &mut Comments) -> Expr {
        let Expr::Predicate(predicate) = expr else {
            return expr.map(&mut |child| self.expr(child, comments));
        };
        let count = self.added.len();
        let test = code::read(&predicate.text, &self.members);
        let Some(test) = test.and_then(|test| self.test(&test, true)) else {
            self.added.truncate(count);
            leave_out(predicate, ADVICE, comments, self.diagnostics);
            return EMPTY;
        };
        note_translation(predicate, comments);
        test
    }

    /// Our test that passes where `test` is `wanted`.
    fn test(&mut self, test: &Test, wanted: bool) -> Option<Expr> {
        Some(match test {
            Test::Constant(value) if *value == wanted => EMPTY,
            Test::Constant(_) => Expr::Ahead(Box::new(self.never()), true),
            Test::Not(inner) => self.test(inner, !wanted)?,
            Test::All(tests) | Test::Any(tests) => {
                let parts = tests.iter().map(|test| self.test(test, wanted));
                let parts = parts.collect::<Option<Vec<_>>>()?;
                if matches!(test, Test::All(_)) == wanted {
                    Expr::sequence(parts)
                } else {
                    Expr::choice(parts)
                }
            }
            Test::Newline => Expr::Newline(wanted),
            Test::Is(distance, value) => {
                let passed = usize::try_from(*distance).ok()?.checked_sub(1)?;
                let (last, wanted) = match value {
                    _ if passed >= MAX_LOOKAHEAD => return None,
                    Value::End => (Expr::Any, !wanted),
                    Value::Kind(name) => (self.kind(name)?, wanted),
                    Value::Text(text, any_case) => (self.with_text(text, *any_case)?, wanted),
                    Value::Character(_) => return None,
                };
                let tokens = std::iter::repeat_n(Expr::Any, passed).chain([last]);
                Expr::Ahead(Box::new(Expr::sequence(tokens)), wanted)
            }
            Test::Column(_) | Test::StartsLine => return None,
        })
    }

    /// The token `name`, if rules can see it.
    fn kind(&self, name: &str) -> Option<Expr> {
        let is_seen = |token: &&Token| token.form != Form::Dropped && !token.is_skipped;
        let mut seen = self.tokens.all.iter().filter(is_seen);
        let token = seen.find(|token| token.kind == name && token.name.text == name)?;
        Some(Expr::Name(token.name.clone()))
    }

    /// A token that never comes.
    fn never(&mut self) -> Expr {
        self.kind(rules::NEVER_READ).unwrap_or_else(|| {
            let name = Name { text: rules::NEVER_READ.into(), ..Name::default() };
            let token = Token { form: Form::External, ..Token::new(name.clone(), Expr::Any) };
            if self.added.iter().all(|(_, known)| known.form != Form::External) {
                self.added.push((self.tokens.all.len(), token));
            }
            Expr::Name(name)
        })
    }

    /// The choice of the tokens that have just this `text`. There is none if it depends on more than
    /// the mode which token has the text, or if `more` has a part in that.
    fn with_text(&mut self, text: &str, any_case: bool) -> Option<Expr> {
        let (all, any_case) = (&self.tokens.all, any_case && text.contains(char::is_alphabetic));
        if text.is_empty() || (any_case && !text.is_ascii()) {
            return None;
        }
        let probe = self.probe.get_or_init(|| Probe::new(self.tokens, |_| true)).as_ref()?;
        let mut hosts = Vec::new();
        for (mode, before) in
            commands::so_far(all).iter().filter(|it| it.1.contains(&SoFar::Nothing))
        {
            let [host] = Vec::from_iter(probe.readers(mode, text, any_case))[..] else {
                return None;
            };
            let starts = text.char_indices().map(|(at, _)| &text[..at]).chain([text]);
            let mut pieces =
                starts.flat_map(|start| probe.readers(mode, start, any_case)).flatten();
            let host = host.filter(|&host| !all[host].is_skipped);
            if pieces.any(|it| all[it].has_more) || (host.is_some() && before.len() > 1) {
                return None;
            }
            hosts.extend(host);
        }
        let names =
            hosts.into_iter().map(|host| self.part_of(host, text, any_case).map(Expr::Name));
        Some(Expr::choice(names.collect::<Option<Vec<_>>>()?)).filter(|choice| !choice.is_never())
    }

    /// The name of a token for those matches of the token at the index `host` that are `text`.
    fn part_of(&mut self, host: usize, text: &str, any_case: bool) -> Option<Name> {
        let Tokens { all, ignore_case, .. } = self.tokens;
        let token = &all[host];
        let is_all_of_its_kind = matches!(token.form, Form::Literal(_))
            && (!ignore_case || any_case || !text.contains(char::is_alphabetic))
            && all.iter().filter(|other| other.kind == token.kind).count() == 1;
        if is_all_of_its_kind {
            return Some(token.name.clone());
        }
        let literal = Expr::Literal(Name { text: text.into(), ..Name::default() });
        let body = if any_case { Expr::Caseless(text.to_lowercase()) } else { literal };
        let form =
            Form::Pattern(Patterns::default().print(&body, &mut Vec::new(), self.diagnostics));
        let is_rival = |(at, known): &&(usize, Token)| {
            *at == host
                && matches!(&known.body, Expr::Caseless(it) | Expr::Literal(Name { text: it, .. }) if it.eq_ignore_ascii_case(text))
        };
        let is_caseless = |known: &Token| matches!(known.body, Expr::Caseless(_));
        for (_, known) in self.added.iter().filter(is_rival) {
            if known.form == form || any_case || is_caseless(known) {
                return (known.form == form).then(|| known.name.clone());
            }
        }
        let is_taken = |name: &String| {
            all.iter().chain(self.added.iter().map(|it| &it.1)).any(|it| it.name.text == *name)
        };
        let stem = names::of_literal(text);
        let mut free = std::iter::successors(Some(stem), |name| Some(format!("{name}_TEXT")));
        let name = Name { text: free.find(|name| !is_taken(name))?, ..Name::default() };
        let (mode, actions, also) =
            (token.mode.clone(), token.actions.clone(), Some(token.kind.clone()));
        self.added
            .push((host, Token { form, mode, actions, also, ..Token::new(name.clone(), body) }));
        Some(name)
    }
}
