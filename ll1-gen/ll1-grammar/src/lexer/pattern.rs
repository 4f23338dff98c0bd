//! Expands the fragments in a pattern, checks the pattern, and parses it into [`Alternative`]s.
//!
//! ```text
//! DIGIT = '[0-9]'        (a fragment)
//! INT = '{DIGIT}+'       becomes  (?:[0-9])+
//! ```

use super::alternatives::{self, Alternative};
use super::outline::{Reference, outline};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::{Arrange, HashMap, graph, words};
use crate::grammar::{Grammar, Text};

/// The limit on the bytes of an expanded pattern. If each fragment uses the previous fragment
/// twice, the length doubles at each step.
const MAX_EXPANSION: usize = 200_000;

/// The fully expanded text of each fragment, by name. A fragment with an error maps to `None`.
pub(super) struct Fragments<'g>(HashMap<&'g str, Option<String>>);

impl<'g> Fragments<'g> {
    /// Expands every fragment after the fragments that it uses, and reports cycles.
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
            diagnostics.push(error.help(
                "for nesting, write a rule, a mode, or a token with `open`, `close` and `nested`",
            ));
        }
        let mut fragments = Self(indices.keys().map(|&name| (name, None)).collect());
        for index in graph::postorder(&edges, 0..all.len()) {
            let expanded = fragments.expand(&all[index].1, diagnostics);
            fragments.0.insert(&all[index].0.text, expanded);
        }
        fragments
    }

    /// Expands and parses a pattern. Returns `None` if the pattern or one of its fragments has an
    /// error.
    pub(super) fn compile(
        &self,
        text: &Text,
        diagnostics: &mut Diagnostics,
    ) -> Option<Vec<Alternative>> {
        let parsed = alternatives::parse(&self.expand(text, diagnostics)?, false);
        parsed.map_err(|fault| diagnostics.push(fault.0.at(text.inside()))).ok()
    }

    /// Replaces each `{NAME}` in `text` by the fragment's text in a group, and checks the syntax of
    /// `text`.
    fn expand(&self, text: &Text, diagnostics: &mut Diagnostics) -> Option<String> {
        // The syntax is checked on a skeleton, in which `{NAME}` becomes `(NAME)`. That has the
        // same length, so an error's offset in the skeleton is also its offset in `text`.
        let (mut skeleton, mut expanded, mut at) = (text.value.clone(), Some(String::new()), 0);
        let references = outline(&text.value, false).references;
        for Reference { name, range, in_class, is_verbose } in references {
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
                    known.arrange();
                    let error = Diagnostic::error(format!("there is no fragment `{name}`"))
                        .at(span)
                        .suggest(name, known);
                    diagnostics.push(
                        error.note("fragments are defined in `[fragments]`; `\\{` matches a brace"),
                    );
                    None
                }
            };
            // A `(?x)` around the reference also applies inside the fragment. Compare what is
            // ignored here with what the fragment ignores on its own.
            let inner =
                fragment.map(|fragment| (outline(fragment, is_verbose), outline(fragment, false)));
            if inner.as_ref().is_some_and(|(here, alone)| here.ignored > alone.ignored) {
                diagnostics.push(dropped_space(name).label(span, "`(?x)` reaches into this"));
            }
            let end = if inner.is_some_and(|(here, _)| here.ends_in_comment) { "\n" } else { "" };
            skeleton.replace_range(range.clone(), &format!("({name})"));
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
        if let Err(fault) = alternatives::parse(&skeleton, skeleton != text.value) {
            let (error, range) = *fault;
            diagnostics.push(error.at(range.map_or(text.inside(), |range| text.span(range))));
            return None;
        }
        expanded.map(|done| done + &text.value[at..])
    }
}

/// The warning for a fragment whose white space or `#` is ignored because of a `(?x)` outside it.
fn dropped_space(fragment: &str) -> Diagnostic {
    Diagnostic::warning(format!("white space or a `#` in the fragment `{fragment}` is ignored here")).help(format!(
        "to match it, write `(?-x:{{{fragment}}})`; if it is only layout, start the fragment with `(?x)`"
    ))
}
