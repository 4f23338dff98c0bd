//! Turns the bodies of lexer rules into our patterns. An [`Expr`] goes in, and a regular expression
//! comes out, in which `{NAME}` refers to a fragment.
//!
//! ```text
//! '0x' HEX+ ~[a-z]?        0x{HEX}+[^a-z]?
//! ```
//!
//! [`Patterns`] also answers questions about a body, such as whether it matches only one text.

use std::collections::BTreeMap;

use super::model::{EMPTY, Expr, NEVER, Repeat};
use crate::base::diagnostic::{Diagnostic, Diagnostics};

/// A text with more characters than this is not treated as a literal.
const MAX_SPELLING: usize = 200;
/// The most alternatives that [`Patterns::expand_choices`] expands a pattern into.
const MAX_EXPANSIONS: usize = 32;

/// The facts about each lexer rule so far, by name. A rule is added after the rules that it names.
#[derive(Default)]
pub(super) struct Patterns(BTreeMap<String, RuleFacts>);

struct RuleFacts {
    body: Expr,
    ignore_case: bool,
    /// The only text that the rule matches, if there is just one.
    spelling: Option<Spelling>,
    /// The inside of the character class that the rule is, if it is a class.
    class: Option<String>,
    /// If the rule matches the empty text, an expression for its other matches.
    non_empty: Option<Expr>,
    /// Whether the rule has an `EOF`, itself or in a rule that it names.
    has_eof: bool,
    /// Whether the rule has a lazy repeat, itself or in a rule that it names.
    is_lazy: bool,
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
pub(super) fn escaped(text: &str) -> String {
    text.chars().map(|c| escape(c.into(), false)).collect()
}

impl Patterns {
    pub(super) fn add(&mut self, name: &str, body: Expr, ignore_case: bool) {
        let (spelling, class) = (self.spelling(&body, ignore_case), self.class(&body));
        let (non_empty, has_eof) =
            (self.is_nullable(&body).then(|| self.non_empty(&body)), self.has_eof(&body));
        let is_lazy = self.is_lazy(&body);
        self.0.insert(
            name.into(),
            RuleFacts { body, ignore_case, spelling, class, non_empty, has_eof, is_lazy },
        );
    }

    pub(super) fn body(&self, name: &str) -> Option<&Expr> {
        self.0.get(name).map(|rule| &rule.body)
    }

    /// The facts about the rule that `expr` names, if `expr` is a name.
    fn known(&self, expr: &Expr) -> Option<&RuleFacts> {
        self.0.get(expr.name()?)
    }

    /// The only text that `expr` matches, if there is just one. Both `'if'` and `I F`, where
    /// `I : [iI]` and `F : [fF]`, spell `if`.
    pub(super) fn spelling(&self, expr: &Expr, ignore_case: bool) -> Option<Spelling> {
        let letter = |c: char| (c, ignore_case && c.to_lowercase().ne(c.to_uppercase()));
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
        let spellings = || {
            expr.children()
                .iter()
                .map(|child| self.spelling(child, ignore_case))
                .collect::<Option<Vec<_>>>()
        };
        match expr {
            Expr::Name(_) => self.known(expr)?.spelling.clone(),
            Expr::Literal(text) => Some(text.text.chars().map(letter).collect()),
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
            Expr::Name(_) => self.known(expr).is_some_and(|rule| rule.non_empty.is_some()),
            Expr::Choice(parts) => parts.iter().any(|part| self.is_nullable(part)),
            Expr::Repeat(item, repeat) => repeat.mark != '+' || self.is_nullable(item),
            Expr::Sequence(parts) => parts.iter().all(|part| self.is_nullable(part)),
            other => matches!(other, Expr::End),
        }
    }

    /// An expression for all matches of `expr` except the empty text: `a* b?` gives `a+ b? | b`.
    pub(super) fn non_empty(&self, expr: &Expr) -> Expr {
        match expr {
            _ if !self.is_nullable(expr) => expr.clone(),
            Expr::Name(_) => {
                self.known(expr).and_then(|rule| rule.non_empty.clone()).unwrap_or(NEVER)
            }
            Expr::Choice(_) => expr.map(&mut |part| self.non_empty(part)),
            Expr::Repeat(item, Repeat { mark: '?', .. }) => self.non_empty(item),
            Expr::Repeat(item, repeat) => {
                Expr::repeat(self.non_empty(item), Repeat { mark: '+', ..*repeat })
            }
            Expr::Sequence(parts) => Expr::choice((0..parts.len()).map(|at| {
                Expr::sequence(
                    [self.non_empty(&parts[at])].into_iter().chain(parts[at + 1..].iter().cloned()),
                )
            })),
            _ => NEVER,
        }
    }

    fn has_eof(&self, expr: &Expr) -> bool {
        expr.parts().any(|part| {
            matches!(part, Expr::End) || self.known(part).is_some_and(|rule| rule.has_eof)
        })
    }

    /// `expr` without the paths on which `EOF` is not at the very end of the token. `is_last` says
    /// whether `expr` itself ends the token. `dropped_eof` is set if a path was dropped.
    pub(super) fn without_inner_eof(
        &self,
        expr: &Expr,
        is_last: bool,
        dropped_eof: &mut bool,
    ) -> Expr {
        match expr {
            _ if !self.has_eof(expr) => expr.clone(),
            Expr::End | Expr::Name(_) if is_last => expr.clone(),
            Expr::End => {
                *dropped_eof = true;
                NEVER
            }
            Expr::Name(_) => self.without_inner_eof(
                self.known(expr).map_or(&NEVER, |rule| &rule.body),
                false,
                dropped_eof,
            ),
            Expr::Repeat(item, Repeat { mark: '?', is_lazy: false }) if is_last => {
                Expr::choice([self.without_inner_eof(item, true, dropped_eof), EMPTY])
            }
            Expr::Sequence(parts) => {
                let each = parts.iter().enumerate().map(|(at, part)| {
                    self.without_inner_eof(part, is_last && at + 1 == parts.len(), dropped_eof)
                });
                Expr::sequence(each.collect::<Vec<_>>())
            }
            _ => expr.map(&mut |child| {
                self.without_inner_eof(
                    child,
                    is_last && matches!(expr, Expr::Choice(_)),
                    dropped_eof,
                )
            }),
        }
    }

    fn is_lazy(&self, expr: &Expr) -> bool {
        expr.parts().any(|part| {
            matches!(part, Expr::Repeat(_, repeat) if repeat.is_lazy)
                || self.known(part).is_some_and(|rule| rule.is_lazy)
        })
    }

    /// Expands the choices in `expr` into top-level alternatives, if `expr` has a lazy repeat:
    /// `('a' | 'ab') .*? 'c'` gives `'a' .*? 'c'` and `'ab' .*? 'c'`. Otherwise our pattern would
    /// take the first branch of the choice that matches, where ANTLR takes the longest.
    pub(super) fn expand_choices(&self, expr: &Expr) -> Vec<Expr> {
        let needed = self.expansions(expr, false);
        // The number of alternatives is limited. If expanding all choices gives too many, only the
        // choices that hold a lazy repeat are expanded, since they need it most.
        let all = if self.is_lazy(expr) { self.expansions(expr, true) } else { Vec::new() };
        if all.len() > needed.len() { all } else { needed }
    }

    /// The alternatives that `expr` expands into, or just `expr` if there would be too many. A
    /// choice that holds a lazy repeat is expanded. With `is_early`, which says that no lazy repeat
    /// comes before `expr`, so is a choice in which one branch can shadow another. After a lazy
    /// repeat the first match wins in ANTLR too.
    fn expansions(&self, expr: &Expr, is_early: bool) -> Vec<Expr> {
        let expanded = match expr {
            _ if !is_early && !self.is_lazy(expr) => Vec::new(),
            Expr::Name(_) => self
                .known(expr)
                .filter(|rule| rule.class.is_none() && rule.spelling.is_none())
                .map(|rule| self.expansions(&rule.body, is_early))
                .unwrap_or_default(),
            Expr::Choice(parts) if self.is_lazy(expr) || self.can_shadow(parts) => {
                parts.iter().flat_map(|part| self.expansions(part, is_early)).collect()
            }
            Expr::Sequence(parts) => {
                let lazy = parts.iter().position(|part| self.is_lazy(part)).unwrap_or(parts.len());
                parts.iter().enumerate().fold(vec![EMPTY], |starts, (at, part)| {
                    let ends = self.expansions(part, is_early && at <= lazy);
                    let each = starts.iter().flat_map(|start| {
                        ends.iter().map(|end| Expr::sequence([start.clone(), end.clone()]))
                    });
                    each.take(MAX_EXPANSIONS + 1).collect()
                })
            }
            _ => Vec::new(),
        };
        if (2..=MAX_EXPANSIONS).contains(&expanded.len()) { expanded } else { vec![expr.clone()] }
    }

    /// Whether a branch is a fixed text that a later branch starts with, as in `'a' | 'ab'`.
    fn can_shadow(&self, branches: &[Expr]) -> bool {
        let start = |branch: &Expr| self.prefix(branch).to_lowercase();
        branches.iter().enumerate().any(|(at, branch)| {
            self.spelling(branch, false).is_some()
                && branches[at + 1..].iter().any(|later| start(later).starts_with(&start(branch)))
        })
    }

    /// The fixed text that all matches of `expr` start with, as far as its leading parts spell one.
    pub(super) fn prefix(&self, expr: &Expr) -> String {
        let expr = self.known(expr).map_or(expr, |rule| &rule.body);
        let parts =
            if let Expr::Sequence(parts) = expr { parts } else { std::slice::from_ref(expr) };
        parts
            .iter()
            .map_while(|part| self.spelling(part, false))
            .flatten()
            .map(|(c, _)| c)
            .collect()
    }

    /// The pattern for `expr`. The names of the rules that the pattern uses as fragments are added
    /// to `used`.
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
                match self
                    .patterns
                    .known(expr)
                    .map(|rule| rule.ignore_case)
                    .filter(|ignore_case| *ignore_case != self.ignore_case)
                {
                    Some(ignore_case) => (
                        Binding::Atom,
                        format!("(?{}i:{{{}}})", if ignore_case { "" } else { "-" }, name.text),
                    ),
                    None => (Binding::Atom, format!("{{{}}}", name.text)),
                }
            }
            Expr::Literal(literal) => (
                if literal.text.chars().count() == 1 { Binding::Atom } else { Binding::Sequence },
                escaped(&literal.text),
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
