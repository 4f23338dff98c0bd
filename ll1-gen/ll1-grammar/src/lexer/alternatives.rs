//! Parses a pattern, whose fragments are already expanded, into its top-level [`Alternative`]s.
//!
//! Only a top-level alternative can start with `^` or end with a look-ahead, which tests the next
//! character. An alternative with a lazy repeat is also kept separate, because it stops at its
//! first preferred match while the other alternatives read on.
//!
//! ```text
//! ^a+|b(?!c)     gives two alternatives:  a+  at the start of a line
//!                                         b   unless the next character is c
//! ```
//!
//! In a token with `longest`, a look-ahead may stand anywhere. It stays in the alternative's body,
//! as a [`Mark`].

use std::ops::Range;

use regex_syntax::ast::{self, AssertionKind, Ast};
use regex_syntax::hir::translate::Translator;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind};

use super::marks::{self, Mark};
use super::outline::outline;
use crate::base::diagnostic::Diagnostic;

/// One way for a token to match.
#[derive(Clone, Debug)]
pub(super) struct Alternative {
    pub(super) body: Hir,
    pub(super) needs_line_start: bool,
    pub(super) guard: Option<Guard>,
    pub(super) paths: Paths,
}

/// Which paths through a pattern are followed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Paths {
    /// An alternative with a lazy repeat stops at its first preferred match.
    Preferred,
    /// `longest`: a path stops only if it has entered a lazy repeat, and an earlier path of any
    /// alternative has matched.
    All {
        /// Whether any alternative of the token has a lazy repeat.
        has_lazy: bool,
        /// Whether the DFA would be too large with the token's repeats, and so follows none.
        is_shallow: bool,
    },
}

/// A look-ahead, `(?=c)` or `(?!c)`: a test of the character after a match.
#[derive(Clone, Debug)]
pub(super) struct Guard {
    pub(super) characters: ClassUnicode,
    /// Whether the next character must not be in `characters`. The end of input passes a negated
    /// test.
    pub(super) is_negated: bool,
}

/// An error in a pattern, and its range of bytes in the pattern if that is known.
pub(super) type Fault = Box<(Diagnostic, Option<Range<usize>>)>;

impl Alternative {
    /// An alternative without `^` and without a look-ahead.
    pub(super) fn plain(body: Hir) -> Self {
        Self { body, needs_line_start: false, guard: None, paths: Paths::Preferred }
    }
}

/// Whether `body` contains a lazy repeat, such as `.*?`.
pub(super) fn is_lazy(body: &Hir) -> bool {
    matches!(body.kind(), HirKind::Repetition(repeat) if !repeat.greedy)
        || body.kind().subs().iter().any(is_lazy)
}

/// Splits a pattern into its top-level alternatives. If none has a `^`, a look-ahead or a lazy
/// repeat, the whole pattern is returned as one alternative.
///
/// `is_skeleton` says that the pattern has placeholders where its fragments belong. A look-ahead is
/// then not required to match exactly one character.
pub(super) fn parse(
    pattern: &str,
    is_skeleton: bool,
    is_longest: bool,
) -> Result<Vec<Alternative>, Fault> {
    // regex-syntax refuses look-aheads, so `(?=` and `(?!` are replaced by `(?:`. Their offsets
    // identify those groups later.
    let (look_aheads, mut text) = (outline(pattern, false).look_aheads, pattern.to_string());
    look_aheads.iter().for_each(|&(at, _)| text.replace_range(at + 2..at + 3, ":"));
    let tree = ast::parse::Parser::new().parse(&text).map_err(|error| invalid(&error.into()))?;
    let mut splitter =
        Splitter { text: &text, look_aheads, is_skeleton, is_longest, found: Vec::new() };
    splitter.split(&tree, Vec::new())?;
    if is_longest {
        let has_lazy = splitter.found.iter().any(|alternative| is_lazy(&alternative.body));
        splitter
            .found
            .iter_mut()
            .for_each(|found| found.paths = Paths::All { has_lazy, is_shallow: false });
        return Ok(splitter.found);
    }
    let is_apart = |alternative: &Alternative| {
        alternative.needs_line_start || alternative.guard.is_some() || is_lazy(&alternative.body)
    };
    if splitter.found.len() == 1 || splitter.found.iter().any(is_apart) {
        return Ok(splitter.found);
    }
    Ok(vec![Alternative::plain(splitter.translate(vec![tree.clone()])?)])
}

/// Walks the syntax tree of `text`, and collects the alternatives in `found`.
struct Splitter<'a> {
    text: &'a str,
    /// The offset of each look-ahead, and whether the look-ahead is negated.
    look_aheads: Vec<(usize, bool)>,
    is_skeleton: bool,
    is_longest: bool,
    found: Vec<Alternative>,
}

fn range(span: &ast::Span) -> Range<usize> {
    span.start.offset..span.end.offset
}

fn children(tree: &Ast) -> &[Ast] {
    match tree {
        Ast::Repetition(repeat) => std::slice::from_ref(&repeat.ast),
        Ast::Group(group) => std::slice::from_ref(&group.ast),
        Ast::Alternation(choice) => &choice.asts,
        Ast::Concat(sequence) => &sequence.asts,
        _ => &[],
    }
}

impl Splitter<'_> {
    /// If `tree` is a look-ahead, whether it is negated.
    fn look_ahead(&self, tree: &Ast) -> Option<bool> {
        let start = matches!(tree, Ast::Group(_)).then(|| tree.span().start.offset)?;
        self.look_aheads.iter().find(|&&(at, _)| at == start).map(|&(_, is_negated)| is_negated)
    }

    /// The first anchor or look-ahead in `tree`.
    fn assertion<'t>(&self, tree: &'t Ast) -> Option<&'t Ast> {
        let is_assertion = matches!(tree, Ast::Assertion(_)) || self.look_ahead(tree).is_some();
        is_assertion
            .then_some(tree)
            .or_else(|| children(tree).iter().find_map(|child| self.assertion(child)))
    }

    /// The first anchor or look-ahead in the sequence `items`, not counting a `\z` at the very end,
    /// where `\z` is allowed.
    fn misplaced<'t>(&self, items: &'t [Ast]) -> Option<&'t Ast> {
        let (last, others) = items.split_last()?;
        others.iter().find_map(|item| self.assertion(item)).or_else(|| match last {
            Ast::Assertion(anchor) if anchor.kind == AssertionKind::EndText => None,
            Ast::Alternation(choice) => {
                choice.asts.chunks(1).find_map(|alternative| self.misplaced(alternative))
            }
            Ast::Group(_) | Ast::Concat(_) if self.look_ahead(last).is_none() => {
                self.misplaced(children(last))
            }
            _ => self.assertion(last),
        })
    }

    /// Prepares `tree` for a token with `longest`: each look-ahead becomes a [`Mark`].
    fn mark(&self, tree: &mut Ast) -> Result<(), Fault> {
        let is_negated = self.look_ahead(tree);
        if let Some(is_negated) = is_negated {
            if let Some(inner) = children(tree).iter().find_map(|child| self.assertion(child)) {
                return Err(misplacement(inner));
            }
            self.guard(tree, is_negated, &[])?;
        }
        match tree {
            Ast::Assertion(anchor) if anchor.kind != AssertionKind::EndText => {
                return Err(misplacement(tree));
            }
            Ast::Group(group) => match is_negated {
                Some(is_negated) => {
                    let name = if is_negated { marks::UNLESS_NEXT } else { marks::IF_NEXT };
                    let name = ast::CaptureName { span: group.span, name: name.into(), index: 1 };
                    group.kind = ast::GroupKind::CaptureName { starts_with_p: true, name };
                }
                None => self.mark(&mut group.ast)?,
            },
            Ast::Repetition(repeat) => self.mark(&mut repeat.ast)?,
            Ast::Concat(sequence) => sequence.asts.iter_mut().try_for_each(|it| self.mark(it))?,
            Ast::Alternation(choice) => {
                choice.asts.iter_mut().try_for_each(|branch| self.mark(branch))?;
                // regex-syntax would move a start that all branches share ahead of the choice, which
                // changes the order of the paths. It does not look into a capture group.
                if let Some(last) = choice.asts.pop() {
                    let (span, kind) = (*last.span(), ast::GroupKind::CaptureIndex(1));
                    choice.asts.push(Ast::group(ast::Group { span, kind, ast: Box::new(last) }));
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Translates the sequence `asts` to regex-syntax's high-level form.
    fn translate(&self, asts: Vec<Ast>) -> Result<Hir, Fault> {
        let span = ast::Span::splat(ast::Position::new(0, 1, 1));
        Translator::new()
            .translate(self.text, &ast::Concat { span, asts }.into_ast())
            .map_err(|error| invalid(&error.into()))
    }

    /// Adds the alternatives of `tree` to `found`. `flags` holds the flag settings, such as `(?i)`,
    /// that came before `tree` and still apply.
    fn split(&mut self, tree: &Ast, mut flags: Vec<Ast>) -> Result<(), Fault> {
        let is_flags = |item: &&Ast| matches!(item, Ast::Flags(_));
        let alternatives = match tree {
            Ast::Alternation(choice) => &choice.asts,
            _ => std::slice::from_ref(tree),
        };
        for alternative in alternatives {
            let items = if let Ast::Concat(sequence) = alternative {
                &sequence.asts
            } else {
                std::slice::from_ref(alternative)
            };
            let (leading, mut items) = items.split_at(items.iter().take_while(is_flags).count());
            flags.extend_from_slice(leading);
            // An expanded fragment is wrapped in `(?:...)`. If such a group is the whole
            // alternative and contains an anchor or a look-ahead, its contents count as top-level
            // too.
            if let [whole @ Ast::Group(group)] = items
                && let Some(group_flags) = group
                    .flags()
                    .filter(|_| self.look_ahead(whole).is_none() && self.assertion(whole).is_some())
            {
                let set = Ast::flags(ast::SetFlags {
                    span: group_flags.span,
                    flags: group_flags.clone(),
                });
                self.split(&group.ast, [&flags[..], &[set]].concat())?;
                continue;
            }
            let needs_line_start = matches!(items.first(), Some(Ast::Assertion(anchor)) if anchor.kind == AssertionKind::StartLine);
            items = &items[usize::from(needs_line_start)..];
            let test = items.last().and_then(|last| Some((last, self.look_ahead(last)?)));
            let test = test.filter(|_| !self.is_longest);
            items = &items[..items.len() - usize::from(test.is_some())];
            let mut tested = test.iter().flat_map(|(last, _)| children(last));
            let misplaced = match test {
                None if self.is_longest => None,
                None => self.misplaced(items),
                Some(_) => items.iter().chain(&mut tested).find_map(|item| self.assertion(item)),
            };
            if let Some(misplaced) = misplaced {
                return Err(misplacement(misplaced));
            }
            let mut body = [&flags, items].concat();
            body.iter_mut().filter(|_| self.is_longest).try_for_each(|item| self.mark(item))?;
            let body = self.translate(body)?;
            flags.extend(items.iter().filter(is_flags).cloned());
            let guard =
                test.map(|(last, is_negated)| self.guard(last, is_negated, &flags)).transpose()?;
            self.found.push(Alternative { needs_line_start, guard, ..Alternative::plain(body) });
        }
        Ok(())
    }

    /// The guard for the look-ahead group `test`.
    fn guard(&self, test: &Ast, is_negated: bool, flags: &[Ast]) -> Result<Guard, Fault> {
        let characters =
            one_character(&self.translate([flags, std::slice::from_ref(test)].concat())?);
        let characters =
            characters.or_else(|| self.is_skeleton.then(ClassUnicode::empty)).ok_or_else(|| {
                let error = Diagnostic::error("a look-ahead must match exactly one character");
                Box::new((
                    error.help("write a class, as in `(?![.a-z])`"),
                    Some(range(test.span())),
                ))
            })?;
        Ok(Guard { characters, is_negated })
    }
}

/// The set of characters that `body` matches, if every match is exactly one character.
pub(super) fn one_character(body: &Hir) -> Option<ClassUnicode> {
    match body.kind() {
        _ if Mark::of(body).is_some() => None,
        HirKind::Class(Class::Unicode(class)) => Some(class.clone()),
        HirKind::Class(Class::Bytes(class)) => class.to_unicode_class(),
        HirKind::Literal(literal) => {
            let c: char = std::str::from_utf8(&literal.0).ok()?.parse().ok()?;
            Some(ClassUnicode::new([ClassUnicodeRange::new(c, c)]))
        }
        HirKind::Capture(group) => one_character(&group.sub),
        HirKind::Alternation(parts) => {
            parts.iter().try_fold(ClassUnicode::empty(), |mut all, part| {
                all.union(&one_character(part)?);
                Some(all)
            })
        }
        _ => None,
    }
}

/// The error for an anchor or a look-ahead in a place where it is not allowed.
fn misplacement(tree: &Ast) -> Fault {
    let error = match tree {
        Ast::Assertion(anchor) if anchor.kind == AssertionKind::StartLine => {
            Diagnostic::error("`^` can only start a pattern, or one of its top-level alternatives").help("`\\^` matches the character")
        }
        Ast::Assertion(_) => Diagnostic::error("a pattern cannot have this anchor").help(
            "the longest match wins, so it may not be needed; to test the next character, end \
             with `(?=c)` or `(?!c)`: `(?![^\\r\\n])` is the end of a line, a final `\\z` that of the input,\nand `\\$` matches a dollar sign",
        ),
        _ => Diagnostic::error("a look-ahead can only end a pattern, or one of its top-level alternatives")
            .help("write out an alternative for each ending, or give the token `longest = true`"),
    };
    Box::new((error, Some(range(tree.span()))))
}

/// Turns an error of regex-syntax into a diagnostic, with help for the common mistakes.
fn invalid(error: &regex_syntax::Error) -> Fault {
    let titled =
        |cause: &dyn std::fmt::Display| Diagnostic::error(format!("invalid pattern: {cause}"));
    Box::new(match error {
        regex_syntax::Error::Parse(error) => {
            let diagnostic = match error.kind() {
                ast::ErrorKind::UnsupportedLookAround => Diagnostic::error("a pattern cannot look behind")
                    .help("to go by the token before, give this one `after = [...]` or `not_after = [...]`"),
                ast::ErrorKind::UnsupportedBackreference => titled(error.kind()).help(
                    "for a closer that repeats its opener, write `{ open = '\\[(=*)\\[', close = ']${1}]' }`, \
                     or `close_line` for one on a line of its own",
                ),
                kind @ (ast::ErrorKind::RepetitionMissing | ast::ErrorKind::GroupUnclosed | ast::ErrorKind::GroupUnopened) => {
                    titled(kind).help("to match the character itself, put `\\` before it")
                }
                kind => titled(kind),
            };
            (diagnostic, Some(range(error.span())))
        }
        regex_syntax::Error::Translate(error) => (titled(error.kind()), Some(range(error.span()))),
        other => (titled(other), None),
    })
}
