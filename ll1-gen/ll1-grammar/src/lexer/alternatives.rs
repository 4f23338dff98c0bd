//! A pattern's top-level alternatives, with what only they can have: a leading `^`, a final test of
//! the next character, and their own match where a repeat is lazy.

use std::ops::Range;

use regex_syntax::ast::{self, AssertionKind, Ast};
use regex_syntax::hir::translate::Translator;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind};

use super::outline::outline;
use crate::base::diagnostic::Diagnostic;

/// One way for a token to match.
#[derive(Clone, Debug)]
pub(super) struct Alternative {
    pub(super) body: Hir,
    pub(super) needs_line_start: bool,
    pub(super) guard: Option<Guard>,
}

/// A test of the character after a match.
#[derive(Clone, Debug)]
pub(super) struct Guard {
    pub(super) characters: ClassUnicode,
    /// Whether the character must be none of them. The end of input then passes.
    pub(super) is_negated: bool,
}

/// What is wrong with a pattern, and where in it.
pub(super) type Fault = Box<(Diagnostic, Option<Range<usize>>)>;

impl Alternative {
    pub(super) fn plain(body: Hir) -> Self {
        Self { body, needs_line_start: false, guard: None }
    }
}

/// Whether a repeat in it is lazy.
pub(super) fn is_lazy(body: &Hir) -> bool {
    matches!(body.kind(), HirKind::Repetition(repeat) if !repeat.greedy)
        || body.kind().subs().iter().any(is_lazy)
}

/// The alternatives of a pattern, or the pattern as one if none of them needs to stand apart. Where
/// it `is_sketch`, its fragments are only stand-ins, and what a test matches is not checked.
pub(super) fn parse(pattern: &str, is_sketch: bool) -> Result<Vec<Alternative>, Fault> {
    // regex-syntax refuses look-ahead, so it is given a plain group in its place.
    let (tests, mut text) = (outline(pattern, false).look_aheads, pattern.to_string());
    tests.iter().for_each(|&(at, _)| text.replace_range(at + 2..at + 3, ":"));
    let tree = ast::parse::Parser::new().parse(&text).map_err(|error| invalid(&error.into()))?;
    let mut splitter = Splitter { text: &text, tests, is_sketch, found: Vec::new() };
    splitter.split(&tree, Vec::new())?;
    let is_apart =
        |own: &Alternative| own.needs_line_start || own.guard.is_some() || is_lazy(&own.body);
    if splitter.found.len() == 1 || splitter.found.iter().any(is_apart) {
        return Ok(splitter.found);
    }
    Ok(vec![Alternative::plain(splitter.translate(vec![tree.clone()])?)])
}

struct Splitter<'a> {
    text: &'a str,
    /// Where each look-ahead starts, and whether it is negated.
    tests: Vec<(usize, bool)>,
    is_sketch: bool,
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
    fn test(&self, tree: &Ast) -> Option<bool> {
        let start = matches!(tree, Ast::Group(_)).then(|| tree.span().start.offset)?;
        self.tests.iter().find(|&&(at, _)| at == start).map(|&(_, is_negated)| is_negated)
    }

    /// The first anchor or look-ahead in `tree`.
    fn assertion<'t>(&self, tree: &'t Ast) -> Option<&'t Ast> {
        let is_one = matches!(tree, Ast::Assertion(_)) || self.test(tree).is_some();
        is_one
            .then_some(tree)
            .or_else(|| children(tree).iter().find_map(|child| self.assertion(child)))
    }

    /// As [`Splitter::assertion`] for a sequence, at whose end `\z` may stand.
    fn misplaced<'t>(&self, items: &'t [Ast]) -> Option<&'t Ast> {
        let (last, others) = items.split_last()?;
        others.iter().find_map(|own| self.assertion(own)).or_else(|| match last {
            Ast::Assertion(own) if own.kind == AssertionKind::EndText => None,
            Ast::Alternation(choice) => choice.asts.chunks(1).find_map(|own| self.misplaced(own)),
            Ast::Group(_) | Ast::Concat(_) if self.test(last).is_none() => {
                self.misplaced(children(last))
            }
            _ => self.assertion(last),
        })
    }

    fn translate(&self, asts: Vec<Ast>) -> Result<Hir, Fault> {
        let span = ast::Span::splat(ast::Position::new(0, 1, 1));
        Translator::new()
            .translate(self.text, &ast::Concat { span, asts }.into_ast())
            .map_err(|error| invalid(&error.into()))
    }

    /// Adds the alternatives of `tree`, before which these `flags` were set.
    fn split(&mut self, tree: &Ast, mut flags: Vec<Ast>) -> Result<(), Fault> {
        let is_flags = |item: &&Ast| matches!(item, Ast::Flags(_));
        for own in if let Ast::Alternation(choice) = tree {
            &choice.asts
        } else {
            std::slice::from_ref(tree)
        } {
            let items = if let Ast::Concat(sequence) = own {
                &sequence.asts
            } else {
                std::slice::from_ref(own)
            };
            let (leading, mut items) = items.split_at(items.iter().take_while(is_flags).count());
            flags.extend_from_slice(leading);
            // A group round all of it, as a fragment has, is looked into for what may only stand here.
            if let [whole @ Ast::Group(group)] = items
                && let Some(own) = group
                    .flags()
                    .filter(|_| self.test(whole).is_none() && self.assertion(whole).is_some())
            {
                let set = Ast::flags(ast::SetFlags { span: own.span, flags: own.clone() });
                self.split(&group.ast, [&flags[..], &[set]].concat())?;
                continue;
            }
            let needs_line_start = matches!(items.first(), Some(Ast::Assertion(own)) if own.kind == AssertionKind::StartLine);
            items = &items[usize::from(needs_line_start)..];
            let test = items.last().and_then(|last| Some((last, self.test(last)?)));
            items = &items[..items.len() - usize::from(test.is_some())];
            let mut tested = test.iter().flat_map(|(last, _)| children(last));
            let misplaced = match test {
                None => self.misplaced(items),
                Some(_) => items.iter().chain(&mut tested).find_map(|item| self.assertion(item)),
            };
            if let Some(misplaced) = misplaced {
                return Err(misplacement(misplaced));
            }
            let body = self.translate([&flags, items].concat())?;
            flags.extend(items.iter().filter(is_flags).cloned());
            let guard =
                test.map(|(last, is_negated)| self.guard(last, is_negated, &flags)).transpose()?;
            self.found.push(Alternative { body, needs_line_start, guard });
        }
        Ok(())
    }

    fn guard(&self, test: &Ast, is_negated: bool, flags: &[Ast]) -> Result<Guard, Fault> {
        let characters =
            one_character(&self.translate([flags, std::slice::from_ref(test)].concat())?);
        let characters =
            characters.or_else(|| self.is_sketch.then(ClassUnicode::empty)).ok_or_else(|| {
                let error = Diagnostic::error("a look-ahead must match exactly one character");
                Box::new((
                    error.help("write a class, as in `(?![.a-z])`"),
                    Some(range(test.span())),
                ))
            })?;
        Ok(Guard { characters, is_negated })
    }
}

/// The characters that `body` matches, if it matches just one at a time.
fn one_character(body: &Hir) -> Option<ClassUnicode> {
    match body.kind() {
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

fn misplacement(tree: &Ast) -> Fault {
    let error = match tree {
        Ast::Assertion(own) if own.kind == AssertionKind::StartLine => {
            Diagnostic::error("`^` can only start a pattern, or one of its top-level alternatives").help("`\\^` matches the character")
        }
        Ast::Assertion(_) => Diagnostic::error("a pattern cannot have this anchor").help(
            "the longest match wins, so it may not be needed; to test the next character, end \
             with `(?=c)` or `(?!c)`: `(?![^\\r\\n])` is the end of a line, a final `\\z` that of the input,\nand `\\$` matches a dollar sign",
        ),
        _ => Diagnostic::error("a look-ahead can only end a pattern, or one of its top-level alternatives")
            .help("write out an alternative for each ending"),
    };
    Box::new((error, Some(range(tree.span()))))
}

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
