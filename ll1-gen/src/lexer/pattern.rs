//! Checking patterns, and putting fragments into them.

use std::collections::HashMap;

use regex_syntax::ast::{self, Ast};
use regex_syntax::hir::{Hir, HirKind};

use super::outline::{Reference, outline};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::{graph, words};
use crate::grammar::{Grammar, Text};

/// Fragments that use each other twice over can double at each step, so the result is bounded.
const MAX_EXPANSION: usize = 200_000;

/// The fragments of a grammar, with those that they use filled in. A broken one is `None`.
pub(super) struct Fragments<'g>(HashMap<&'g str, Option<String>>);

impl<'g> Fragments<'g> {
    pub(super) fn new(grammar: &'g Grammar, diagnostics: &mut Diagnostics) -> Self {
        let all = &grammar.fragments;
        let indices: HashMap<&str, usize> =
            all.iter().enumerate().map(|(index, (name, _))| (name.text.as_str(), index)).collect();
        let uses = |(_, text): &(_, Text)| {
            outline(&text.value, false)
                .references
                .iter()
                .filter_map(|found| indices.get(found.name).copied())
                .collect()
        };
        let edges: Vec<Vec<usize>> = all.iter().map(uses).collect();
        for cycle in graph::cycles(&edges) {
            let names = words::names(cycle.iter().map(|&index| &all[index].0.text), "and");
            let error = Diagnostic::error(format!("a fragment cannot use itself: {names}"))
                .at(all[cycle[0]].0.span);
            diagnostics.push(
                error.help(
                    "for nesting, write a rule, or a token with `open`, `close` and `nested`",
                ),
            );
        }
        let mut fragments = Self(indices.keys().map(|&name| (name, None)).collect());
        for index in graph::postorder(&edges, 0..all.len()) {
            let expanded = fragments.expand(&all[index].1, diagnostics);
            fragments.0.insert(&all[index].0.text, expanded);
        }
        fragments
    }

    /// The meaning of a pattern.
    pub(super) fn compile(&self, text: &Text, diagnostics: &mut Diagnostics) -> Option<Hir> {
        let parsed = regex_syntax::parse(&self.expand(text, diagnostics)?);
        parsed.map_err(|error| diagnostics.push(invalid(&error).0.at(text.inside()))).ok()
    }

    fn expand(&self, text: &Text, diagnostics: &mut Diagnostics) -> Option<String> {
        // With a group of the same length for each fragment, errors have their true places.
        let (mut stand_in, mut expanded, mut at) = (text.value.clone(), Some(String::new()), 0);
        let own = outline(&text.value, false);
        for Reference { name, range, in_class, is_verbose } in own.references {
            let span = text.span(range.clone());
            let fragment = match (self.0.get(name), in_class) {
                (None, true) => continue,
                (Some(fragment), false) => fragment.as_deref(),
                (Some(_), true) => {
                    let error =
                        Diagnostic::error("a fragment cannot stand inside a character class")
                            .at(span);
                    diagnostics.push(error.help(format!("write a choice: `({{{name}}}|[...])`")));
                    None
                }
                (None, false) => {
                    let mut known: Vec<&str> = self.0.keys().copied().collect();
                    known.sort_unstable();
                    let error = Diagnostic::error(format!("there is no fragment `{name}`"))
                        .at(span)
                        .suggest(name, known);
                    diagnostics.push(
                        error.note("fragments are defined in `[fragments]`; `\\{` matches a brace"),
                    );
                    None
                }
            };
            let inner =
                fragment.map(|fragment| (outline(fragment, is_verbose), outline(fragment, false)));
            if inner.as_ref().is_some_and(|(here, alone)| here.ignored > alone.ignored) {
                diagnostics.push(dropped_space(name).label(span, "`(?x)` reaches into this"));
            }
            let end = if inner.is_some_and(|(here, _)| here.ends_in_comment) { "\n" } else { "" };
            stand_in.replace_range(range.clone(), &format!("({name})"));
            expanded = expanded.zip(fragment).map(|(done, fragment)| {
                format!("{done}{}(?:{fragment}{end})", &text.value[at..range.start])
            });
            at = range.end;
            if expanded.as_ref().is_some_and(|expanded| expanded.len() > MAX_EXPANSION) {
                diagnostics.push(
                    Diagnostic::error("this pattern is too large once its fragments are filled in")
                        .at(text.inside()),
                );
                return None;
            }
        }
        check(&stand_in, text).map_err(|error| diagnostics.push(error)).ok()?;
        expanded.map(|done| done + &text.value[at..])
    }
}

fn dropped_space(fragment: &str) -> Diagnostic {
    Diagnostic::warning(format!("white space or a `#` in the fragment `{fragment}` is ignored here")).help(format!(
        "to match it, write `(?-x:{{{fragment}}})`; if it is only layout, start the fragment with `(?x)`"
    ))
}

fn invalid(error: &regex_syntax::Error) -> (Diagnostic, Option<ast::Span>) {
    let titled =
        |cause: &dyn std::fmt::Display| Diagnostic::error(format!("invalid pattern: {cause}"));
    match error {
        regex_syntax::Error::Parse(error) => {
            let diagnostic = match error.kind() {
                ast::ErrorKind::UnsupportedLookAround => {
                    Diagnostic::error("a pattern cannot look around").help(
                        "the longest match wins, so leave it out; to forbid what follows, add \
                         a longer token with `error = \"...\"`",
                    )
                }
                ast::ErrorKind::UnsupportedBackreference => titled(error.kind()).help(
                    "for a closer that repeats its opener, write `{ open = '\\[(=*)\\[', \
                         close = ']${1}]' }`",
                ),
                kind @ (ast::ErrorKind::RepetitionMissing
                | ast::ErrorKind::GroupUnclosed
                | ast::ErrorKind::GroupUnopened) => {
                    titled(kind).help("to match the character itself, put `\\` before it")
                }
                kind => titled(kind),
            };
            (diagnostic, Some(*error.span()))
        }
        regex_syntax::Error::Translate(error) => (titled(error.kind()), Some(*error.span())),
        other => (titled(other), None),
    }
}

/// Checks `pattern`, which has the layout of `text`.
fn check(pattern: &str, text: &Text) -> Result<(), Diagnostic> {
    let located = |error: regex_syntax::Error| {
        let (diagnostic, span) = invalid(&error);
        diagnostic
            .at(span.map_or(text.inside(), |span| text.span(span.start.offset..span.end.offset)))
    };
    let tree = ast::parse::Parser::new().parse(pattern).map_err(|error| located(error.into()))?;
    ast::visit(&tree, Unsupported(text))?;
    let translated = regex_syntax::hir::translate::Translator::new().translate(pattern, &tree);
    translated.map(drop).map_err(|error| located(error.into()))
}

/// Finds what a longest-match lexer cannot do.
struct Unsupported<'a>(&'a Text);

impl ast::Visitor for Unsupported<'_> {
    type Output = ();
    type Err = Diagnostic;

    fn finish(self) -> Result<(), Diagnostic> {
        Ok(())
    }

    fn visit_pre(&mut self, tree: &Ast) -> Result<(), Diagnostic> {
        const LAZY: (&str, &str) = (
            "a pattern cannot have a lazy repeat: the longest match always wins",
            "exclude the closer, as in `\"[^\"]*\"`, or write `{ open = '/\\*', close = '*/' }`",
        );
        const ANCHOR: (&str, &str) = (
            "a pattern cannot have an anchor",
            "leave it out: a token starts where the last one ended, and the \
             longest match wins; `\\^` and `\\$` match those characters",
        );
        let swaps_greed = |flags: &ast::Flags| flags.flag_state(ast::Flag::SwapGreed) == Some(true);
        let (span, (title, help)) = match tree {
            Ast::Assertion(anchor) => (anchor.span, ANCHOR),
            Ast::Repetition(repeat) if !repeat.greedy => (repeat.op.span, LAZY),
            Ast::Flags(set) if swaps_greed(&set.flags) => (set.span, LAZY),
            Ast::Group(group) if group.flags().is_some_and(swaps_greed) => (group.span, LAZY),
            _ => return Ok(()),
        };
        Err(Diagnostic::error(title).at(self.0.span(span.start.offset..span.end.offset)).help(help))
    }
}

/// How many bytes of an opener lie before and after its group, if it has one group and they are
/// fixed.
pub(super) fn group_margins(open: &Hir) -> Option<(usize, usize)> {
    let fixed = |parts: &[Hir]| -> Option<usize> {
        let length = |part: &Hir| {
            part.properties()
                .minimum_len()
                .filter(|&least| Some(least) == part.properties().maximum_len())
        };
        parts.iter().map(length).sum()
    };
    match open.kind() {
        _ if open.properties().explicit_captures_len() != 1 => None,
        HirKind::Capture(_) => Some((0, 0)),
        HirKind::Concat(parts) => {
            let group = parts.iter().position(|part| matches!(part.kind(), HirKind::Capture(_)))?;
            fixed(&parts[..group]).zip(fixed(&parts[group + 1..]))
        }
        _ => None,
    }
}

/// The pieces of a closer between its uses of `${1}`.
pub(super) fn closer(close: &Text) -> Result<Vec<String>, Diagnostic> {
    let (mut pieces, mut piece, mut rest) = (Vec::new(), String::new(), close.value.as_str());
    while let Some((before, after)) = rest.split_once('$') {
        piece.push_str(before);
        rest = if let Some(after) = after.strip_prefix('$') {
            piece.push('$');
            after
        } else if let Some(after) = after.strip_prefix("{1}") {
            pieces.push(std::mem::take(&mut piece));
            after
        } else {
            let at = close.value.len() - after.len();
            let error = Diagnostic::error("`$` in `close` must start `${1}` or `$$`")
                .at(close.span(at - 1..at));
            return Err(error.help(
                "`close` is plain text, in which `${1}` is the opener's group and \
                 `$$` is a dollar sign",
            ));
        };
    }
    pieces.push(piece + rest);
    if close.value.is_empty() {
        Err(Diagnostic::error("`close` cannot be empty").at(close.whole))
    } else {
        Ok(pieces)
    }
}
