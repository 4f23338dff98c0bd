//! Turns the bodies of lexer rules into our patterns. An [`Expr`] goes in, and a regular expression
//! comes out, in which `{NAME}` refers to a fragment.
//!
//! ```text
//! '0x' HEX+ ~[a-z]?        0x{HEX}+[^a-z]?
//! ```
//!
//! [`Patterns`] also answers questions about a body, such as whether it matches only one text.

use std::collections::BTreeMap;

use super::model::{Expr, Name, Repeat};
use crate::base::diagnostic::{Diagnostic, Diagnostics};

/// A text with more characters than this is not treated as a literal.
const MAX_SPELLING: usize = 200;

/// The facts about each lexer rule so far, by name. A rule is added after the rules that it names.
#[derive(Default)]
pub(super) struct Patterns(BTreeMap<String, RuleFacts>);

struct RuleFacts {
    /// The only text that the rule matches, if there is just one.
    spelling: Option<Spelling>,
    /// The inside of the character class that the rule is, if it is a class.
    class: Option<String>,
    is_nullable: bool,
    needs: Needs,
}

/// What a pattern has that bears on the key `longest`. A later variant outweighs an earlier one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Needs {
    /// Only characters, one after another.
    Nothing,
    /// A greedy repeat or a choice.
    Branches,
    /// A lazy repeat that all paths enter at the same place, so that the preferred match is ANTLR's.
    OneLazyPath,
    Longest,
}

/// The only text that an expression matches. Each character comes with whether it also matches in
/// the other case.
pub(super) type Spelling = Vec<(char, bool)>;

/// How tightly a pattern binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Choice,
    Sequence,
    Atom,
}

/// A character as a pattern writes it, inside or outside a character class.
fn escape(point: u32, in_class: bool) -> String {
    let special = if in_class { "\\[]^-&~{" } else { "\\.+*?()|[]{}^$" };
    match char::from_u32(point) {
        Some(c) if special.contains(c) => format!("\\{c}"),
        Some(c @ ('\n' | '\r' | '\t')) => c.escape_default().collect(),
        Some(c) if c.is_ascii_graphic() || c == ' ' || (c.is_alphanumeric() && !in_class) => {
            c.into()
        }
        _ => format!("\\x{{{point:X}}}"),
    }
}

/// A range as a character class writes it. An end that is a surrogate is moved inwards, since no
/// text holds surrogates.
fn range((low, high): (u32, u32)) -> String {
    let is_surrogate = |point: u32| char::from_u32(point).is_none();
    let (low, high) = (
        if is_surrogate(low) { 0xE000 } else { low },
        if is_surrogate(high) { 0xD7FF } else { high },
    );
    match low.cmp(&high) {
        std::cmp::Ordering::Less => format!("{}-{}", escape(low, true), escape(high, true)),
        std::cmp::Ordering::Equal => escape(low, true),
        std::cmp::Ordering::Greater => String::new(),
    }
}

/// The pattern that matches exactly `text`.
fn escaped(text: &str) -> String {
    text.chars().map(|c| escape(c.into(), false)).collect()
}

impl Patterns {
    pub(super) fn add(&mut self, name: &str, body: &Expr) {
        let (spelling, class) = (self.spelling(body), self.class(body));
        let (is_nullable, needs) = (self.is_nullable(body), self.needs(body));
        self.0.insert(name.into(), RuleFacts { spelling, class, is_nullable, needs });
    }

    /// The facts about the rule that `expr` names, if `expr` is a name.
    fn known(&self, expr: &Expr) -> Option<&RuleFacts> {
        self.0.get(expr.name()?)
    }

    /// The only text that `expr` matches, if there is just one. Both `'if'` and `I F`, where
    /// `I : [iI]` and `F : [fF]`, spell `if`.
    pub(super) fn spelling(&self, expr: &Expr) -> Option<Spelling> {
        let letter = |c: char| (c, false);
        let either = |spellings: Vec<Spelling>| match Vec::from_iter(
            spellings.iter().map(Vec::as_slice),
        )[..]
        {
            [only] => Some(only.to_vec()),
            [&[(a, _)], &[(b, _)]] if a != b && a.eq_ignore_ascii_case(&b) => {
                Some(vec![(a.to_ascii_lowercase(), true)])
            }
            _ => None,
        };
        let spellings =
            || expr.children().iter().map(|child| self.spelling(child)).collect::<Option<Vec<_>>>();
        match expr {
            Expr::Name(_) => self.known(expr)?.spelling.clone(),
            Expr::Literal(text) => Some(text.text.chars().map(letter).collect()),
            Expr::Caseless(text) => Some(text.chars().map(|c| (c, c.is_alphabetic())).collect()),
            Expr::Set(ranges, properties) if properties.is_empty() => {
                let one = |&(low, high): &(u32, u32)| {
                    Some(vec![letter(char::from_u32(low).filter(|_| low == high)?)])
                };
                either(ranges.iter().map(one).collect::<Option<_>>()?)
            }
            Expr::Choice(_) => either(spellings()?),
            Expr::Sequence(_) => Some(spellings()?.concat()),
            _ => None,
        }
        .filter(|spelling| spelling.len() <= MAX_SPELLING)
    }

    /// If `expr` is a set of single characters, the text between the brackets of that character
    /// class.
    fn class(&self, expr: &Expr) -> Option<String> {
        match expr {
            Expr::Name(_) => self.known(expr)?.class.clone(),
            Expr::Literal(text) => Some(escape(text.text.parse::<char>().ok()?.into(), true)),
            Expr::Caseless(text) => {
                let c: char = text.parse().ok()?;
                let mut cases = vec![c.to_ascii_lowercase(), c.to_ascii_uppercase()];
                cases.dedup();
                Some(cases.into_iter().map(|c| escape(c.into(), true)).collect())
            }
            Expr::Set(ranges, properties) => {
                Some(ranges.iter().copied().map(range).chain(properties.iter().cloned()).collect())
            }
            Expr::Choice(parts) => parts
                .iter()
                .map(|part| self.class(part))
                .collect::<Option<String>>()
                .filter(|class| class.len() < 100_000),
            _ => None,
        }
    }

    pub(super) fn is_nullable(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Name(_) => self.known(expr).is_some_and(|rule| rule.is_nullable),
            Expr::Choice(parts) => parts.iter().any(|part| self.is_nullable(part)),
            Expr::Repeat(item, repeat) => repeat.mark != '+' || self.is_nullable(item),
            Expr::Sequence(parts) => parts.iter().all(|part| self.is_nullable(part)),
            other => matches!(other, Expr::End | Expr::Ahead(..) | Expr::LineStart),
        }
    }

    /// Whether a token with this `body` needs the key `longest` to match what ANTLR matches.
    pub(super) fn needs_longest(&self, body: &Expr) -> bool {
        // Any pattern may end with one look-ahead.
        let needs = match body {
            Expr::Ahead(..) => Needs::Nothing,
            Expr::Sequence(parts) if matches!(parts.last(), Some(Expr::Ahead(..))) => {
                self.needs(&Expr::Sequence(parts[..parts.len() - 1].into()))
            }
            _ => self.needs(body),
        };
        needs == Needs::Longest
    }

    fn needs(&self, expr: &Expr) -> Needs {
        let parts = Vec::from_iter(expr.children().iter().map(|part| self.needs(part)));
        let most = parts.iter().copied().max().unwrap_or(Needs::Nothing);
        match expr {
            Expr::End | Expr::Ahead(..) => Needs::Longest,
            Expr::Name(_) => self.known(expr).map_or(Needs::Branches, |rule| rule.needs),
            Expr::Choice(_) if self.class(expr).is_some() => Needs::Nothing,
            Expr::Repeat(_, Repeat { is_lazy: true, .. }) if most == Needs::Nothing => {
                Needs::OneLazyPath
            }
            Expr::Repeat(_, Repeat { is_lazy: true, .. }) => Needs::Longest,
            Expr::Choice(_) | Expr::Repeat(..) if most <= Needs::Branches => Needs::Branches,
            Expr::Choice(_) | Expr::Repeat(..) => Needs::Longest,
            _ if most == Needs::OneLazyPath && parts.contains(&Needs::Branches) => Needs::Longest,
            _ => most,
        }
    }

    /// The pattern for `expr`. The names of the rules that the pattern uses as fragments are added
    /// to `used`.
    pub(super) fn print(
        &self,
        expr: &Expr,
        used: &mut Vec<String>,
        diagnostics: &mut Diagnostics,
    ) -> String {
        Printer { patterns: self, used, diagnostics }.print(expr, Binding::Choice)
    }
}

struct Printer<'a> {
    patterns: &'a Patterns,
    used: &'a mut Vec<String>,
    diagnostics: &'a mut Diagnostics,
}

impl Printer<'_> {
    /// The pattern for `expr`, in parentheses if it binds less tightly than `context`.
    fn print(&mut self, expr: &Expr, context: Binding) -> String {
        let class = |inside: &str, is_negated: bool| match (inside.is_empty(), is_negated) {
            (true, true) => "(?s:.)".into(),
            (true, false) => "[^\\s\\S]".into(),
            _ => format!("[{}{inside}]", if is_negated { "^" } else { "" }),
        };
        let (binding, text) = match expr {
            Expr::Name(name) => {
                self.used.push(name.text.clone());
                (Binding::Atom, format!("{{{}}}", name.text))
            }
            Expr::Caseless(text) if text.contains(char::is_alphabetic) => {
                (Binding::Atom, format!("(?i-u:{})", escaped(text)))
            }
            Expr::Literal(Name { text, .. }) | Expr::Caseless(text) => (
                if text.chars().count() == 1 { Binding::Atom } else { Binding::Sequence },
                escaped(text),
            ),
            Expr::Ahead(item, must_match) => {
                let sign = if *must_match { '=' } else { '!' };
                (Binding::Sequence, format!("(?{sign}{})", self.print(item, Binding::Choice)))
            }
            Expr::LineStart => (Binding::Sequence, "^".into()),
            Expr::Predicate(_) | Expr::Newline(_) => {
                unreachable!("no such test is left in a token")
            }
            Expr::Set(..) => {
                (Binding::Atom, class(&self.patterns.class(expr).unwrap_or_default(), false))
            }
            Expr::Any => (Binding::Atom, class("", true)),
            Expr::End => (Binding::Sequence, "\\z".into()),
            Expr::Not(item, span) => {
                let inside = self.patterns.class(item).unwrap_or_else(|| {
                    self.diagnostics.push(
                        Diagnostic::error("in a lexer rule, `~` takes only single characters")
                            .at(*span),
                    );
                    String::new()
                });
                (Binding::Atom, class(&inside, true))
            }
            Expr::Choice(parts) if parts.is_empty() => (Binding::Atom, class("", false)),
            Expr::Choice(parts) => (
                Binding::Choice,
                Vec::from_iter(parts.iter().map(|part| self.print(part, Binding::Choice)))
                    .join("|"),
            ),
            Expr::Sequence(parts) => (
                Binding::Sequence,
                parts.iter().map(|part| self.print(part, Binding::Sequence)).collect(),
            ),
            Expr::Repeat(item, Repeat { mark, is_lazy }) => (
                Binding::Sequence,
                format!(
                    "{}{mark}{}",
                    self.print(item, Binding::Atom),
                    if *is_lazy { "?" } else { "" }
                ),
            ),
            Expr::Label(_, item) => return self.print(item, context),
        };
        if binding < context { format!("({text})") } else { text }
    }
}
