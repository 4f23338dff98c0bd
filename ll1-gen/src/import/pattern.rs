//! Lexer rules as patterns.

use std::collections::BTreeMap;

use super::model::{EMPTY, Expr, NEVER, Repeat};
use crate::base::diagnostic::{Diagnostic, Diagnostics};

/// A longer text is not looked at as a literal.
const MAX_WORD: usize = 200;
/// A pattern is not taken apart into more alternatives.
const MAX_WAYS: usize = 32;

/// What is known of the lexer rules so far. A rule is added after those that it names.
#[derive(Default)]
pub(super) struct Patterns(BTreeMap<String, Known>);

struct Known {
    body: Expr,
    ignore_case: bool,
    word: Option<Word>,
    class: Option<String>,
    /// What it matches besides the empty text, if it matches that.
    solid: Option<Expr>,
    has_end: bool,
    is_lazy: bool,
}

/// The one text that something matches: each character, and whether its other case does too.
pub(super) type Word = Vec<(char, bool)>;

/// How tightly a pattern binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Choice,
    Sequence,
    Atom,
}

/// A character, as a pattern writes it inside a class or outside.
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

/// The pattern of a text.
pub(super) fn escaped(text: &str) -> String {
    text.chars().map(|c| escape(c.into(), false)).collect()
}

impl Patterns {
    pub(super) fn add(&mut self, name: &str, body: Expr, ignore_case: bool) {
        let (word, class) = (self.word(&body, ignore_case), self.class(&body));
        let (solid, has_end) =
            (self.is_nullable(&body).then(|| self.solid(&body)), self.has_end(&body));
        let is_lazy = self.is_lazy(&body);
        self.0
            .insert(name.into(), Known { body, ignore_case, word, class, solid, has_end, is_lazy });
    }

    pub(super) fn body(&self, name: &str) -> Option<&Expr> {
        self.0.get(name).map(|own| &own.body)
    }

    fn known(&self, expr: &Expr) -> Option<&Known> {
        self.0.get(expr.name()?)
    }

    /// The word that `expr` spells, as `'if'` and `I F` do.
    pub(super) fn word(&self, expr: &Expr, ignore_case: bool) -> Option<Word> {
        let letter = |c: char| (c, ignore_case && c.to_lowercase().ne(c.to_uppercase()));
        let either = |words: Vec<Word>| match Vec::from_iter(words.iter().map(Vec::as_slice))[..] {
            [only] => Some(only.to_vec()),
            [&[(a, _)], &[(b, _)]] if a != b && a.eq_ignore_ascii_case(&b) => {
                Some(vec![(a.to_ascii_lowercase(), true)])
            }
            _ => None,
        };
        let words = || {
            expr.children()
                .iter()
                .map(|own| self.word(own, ignore_case))
                .collect::<Option<Vec<_>>>()
        };
        match expr {
            Expr::Name(_) => self.known(expr)?.word.clone(),
            Expr::Literal(text) => Some(text.text.chars().map(letter).collect()),
            Expr::Set(ranges, properties) if properties.is_empty() => {
                let one = |&(low, high): &(u32, u32)| {
                    Some(vec![letter(char::from_u32(low).filter(|_| low == high)?)])
                };
                either(ranges.iter().map(one).collect::<Option<_>>()?)
            }
            Expr::Choice(_) => either(words()?),
            Expr::Sequence(_) => Some(words()?.concat()),
            _ => None,
        }
        .filter(|word| word.len() <= MAX_WORD)
    }

    /// The inside of the class that `expr` is, if it is one.
    fn class(&self, expr: &Expr) -> Option<String> {
        match expr {
            Expr::Name(_) => self.known(expr)?.class.clone(),
            Expr::Literal(text) => Some(escape(text.text.parse::<char>().ok()?.into(), true)),
            Expr::Set(ranges, properties) => {
                Some(ranges.iter().copied().map(range).chain(properties.iter().cloned()).collect())
            }
            Expr::Choice(parts) => parts
                .iter()
                .map(|own| self.class(own))
                .collect::<Option<String>>()
                .filter(|own| own.len() < 100_000),
            _ => None,
        }
    }

    pub(super) fn is_nullable(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Name(_) => self.known(expr).is_some_and(|own| own.solid.is_some()),
            Expr::Choice(parts) => parts.iter().any(|own| self.is_nullable(own)),
            Expr::Repeat(item, repeat) => repeat.mark != '+' || self.is_nullable(item),
            Expr::Sequence(parts) => parts.iter().all(|own| self.is_nullable(own)),
            other => matches!(other, Expr::End),
        }
    }

    /// What `expr` matches besides the empty text.
    pub(super) fn solid(&self, expr: &Expr) -> Expr {
        match expr {
            _ if !self.is_nullable(expr) => expr.clone(),
            Expr::Name(_) => self.known(expr).and_then(|own| own.solid.clone()).unwrap_or(NEVER),
            Expr::Choice(_) => expr.map(&mut |own| self.solid(own)),
            Expr::Repeat(item, Repeat { mark: '?', .. }) => self.solid(item),
            Expr::Repeat(item, repeat) => {
                Expr::repeat(self.solid(item), Repeat { mark: '+', ..*repeat })
            }
            Expr::Sequence(parts) => Expr::choice((0..parts.len()).map(|at| {
                Expr::sequence(
                    [self.solid(&parts[at])].into_iter().chain(parts[at + 1..].iter().cloned()),
                )
            })),
            _ => NEVER,
        }
    }

    fn has_end(&self, expr: &Expr) -> bool {
        expr.parts()
            .any(|own| matches!(own, Expr::End) || self.known(own).is_some_and(|own| own.has_end))
    }

    /// `expr` with no `EOF` but at its end, if it `is_last`. `has_lost` is set if one had to go.
    pub(super) fn ending(&self, expr: &Expr, is_last: bool, has_lost: &mut bool) -> Expr {
        match expr {
            _ if !self.has_end(expr) => expr.clone(),
            Expr::End | Expr::Name(_) if is_last => expr.clone(),
            Expr::End => {
                *has_lost = true;
                NEVER
            }
            Expr::Name(_) => {
                self.ending(self.known(expr).map_or(&NEVER, |own| &own.body), false, has_lost)
            }
            Expr::Repeat(item, Repeat { mark: '?', is_lazy: false }) if is_last => {
                Expr::choice([self.ending(item, true, has_lost), EMPTY])
            }
            Expr::Sequence(parts) => {
                let each = parts
                    .iter()
                    .enumerate()
                    .map(|(at, own)| self.ending(own, is_last && at + 1 == parts.len(), has_lost));
                Expr::sequence(each.collect::<Vec<_>>())
            }
            _ => expr.map(&mut |own| {
                self.ending(own, is_last && matches!(expr, Expr::Choice(_)), has_lost)
            }),
        }
    }

    fn is_lazy(&self, expr: &Expr) -> bool {
        expr.parts().any(|own| {
            matches!(own, Expr::Repeat(_, repeat) if repeat.is_lazy)
                || self.known(own).is_some_and(|own| own.is_lazy)
        })
    }

    /// Alternatives for `expr`, if it has a lazy repeat. Our pattern would then take the first branch of
    /// a choice that matches, where ANTLR takes the longest.
    pub(super) fn apart(&self, expr: &Expr) -> Vec<Expr> {
        let needed = self.ways(expr, false);
        // There is room for only so many, and a choice that holds a lazy repeat needs it most.
        let all = if self.is_lazy(expr) { self.ways(expr, true) } else { Vec::new() };
        if all.len() > needed.len() { all } else { needed }
    }

    /// What `is_early` comes before all lazy repeats. After one, the first end wins in ANTLR too.
    fn ways(&self, expr: &Expr, is_early: bool) -> Vec<Expr> {
        let ways = match expr {
            _ if !is_early && !self.is_lazy(expr) => Vec::new(),
            Expr::Name(_) => self
                .known(expr)
                .filter(|own| own.class.is_none() && own.word.is_none())
                .map(|own| self.ways(&own.body, is_early))
                .unwrap_or_default(),
            Expr::Choice(parts) if self.is_lazy(expr) || self.can_shadow(parts) => {
                parts.iter().flat_map(|own| self.ways(own, is_early)).collect()
            }
            Expr::Sequence(parts) => {
                let lazy = parts.iter().position(|own| self.is_lazy(own)).unwrap_or(parts.len());
                parts.iter().enumerate().fold(vec![EMPTY], |starts, (at, part)| {
                    let ends = self.ways(part, is_early && at <= lazy);
                    let each = starts.iter().flat_map(|start| {
                        ends.iter().map(|end| Expr::sequence([start.clone(), end.clone()]))
                    });
                    each.take(MAX_WAYS + 1).collect()
                })
            }
            _ => Vec::new(),
        };
        if (2..=MAX_WAYS).contains(&ways.len()) { ways } else { vec![expr.clone()] }
    }

    /// Whether a branch is one text with which a later one starts.
    fn can_shadow(&self, branches: &[Expr]) -> bool {
        let start = |own: &Expr| self.prefix(own).to_lowercase();
        branches.iter().enumerate().any(|(at, own)| {
            self.word(own, false).is_some()
                && branches[at + 1..].iter().any(|later| start(later).starts_with(&start(own)))
        })
    }

    /// What all matches of `expr` start with, as far as it is one text.
    pub(super) fn prefix(&self, expr: &Expr) -> String {
        let expr = self.known(expr).map_or(expr, |own| &own.body);
        let parts =
            if let Expr::Sequence(parts) = expr { parts } else { std::slice::from_ref(expr) };
        parts.iter().map_while(|own| self.word(own, false)).flatten().map(|(c, _)| c).collect()
    }

    /// The pattern of `expr`. The rules that it names as fragments are added to `used`.
    pub(super) fn print(
        &self,
        expr: &Expr,
        ignore_case: bool,
        used: &mut Vec<String>,
        diagnostics: &mut Diagnostics,
    ) -> String {
        Printer { patterns: self, ignore_case, used, diagnostics }.print(expr, Binding::Choice)
    }
}

struct Printer<'a> {
    patterns: &'a Patterns,
    ignore_case: bool,
    used: &'a mut Vec<String>,
    diagnostics: &'a mut Diagnostics,
}

impl Printer<'_> {
    fn print(&mut self, expr: &Expr, context: Binding) -> String {
        let class = |inside: &str, is_negated: bool| match (inside.is_empty(), is_negated) {
            (true, true) => "(?s:.)".into(),
            (true, false) => "[^\\s\\S]".into(),
            _ => format!("[{}{inside}]", if is_negated { "^" } else { "" }),
        };
        let (binding, text) = match expr {
            Expr::Name(name) => {
                self.used.push(name.text.clone());
                match self
                    .patterns
                    .known(expr)
                    .map(|own| own.ignore_case)
                    .filter(|own| *own != self.ignore_case)
                {
                    Some(own) => (
                        Binding::Atom,
                        format!("(?{}i:{{{}}})", if own { "" } else { "-" }, name.text),
                    ),
                    None => (Binding::Atom, format!("{{{}}}", name.text)),
                }
            }
            Expr::Literal(own) => (
                if own.text.chars().count() == 1 { Binding::Atom } else { Binding::Sequence },
                escaped(&own.text),
            ),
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
                Vec::from_iter(parts.iter().map(|own| self.print(own, Binding::Choice))).join("|"),
            ),
            Expr::Sequence(parts) => (
                Binding::Sequence,
                parts.iter().map(|own| self.print(own, Binding::Sequence)).collect(),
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
