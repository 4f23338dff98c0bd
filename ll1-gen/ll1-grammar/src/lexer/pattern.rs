//! Expands the fragments in a pattern, checks the pattern, and parses it into [`Alternative`]s.
//!
//! ```text
//! DIGIT = '[0-9]'        (a fragment)
//! INT = '{DIGIT}+'       becomes  (?:[0-9])+
//! ```
//!
//! A fragment that uses itself is expanded once, and then [calls](marks) that expansion.

use super::alternatives::{self, Alternative};
use super::marks::{self, BODY, CALL, CALL_END};
use super::outline::{Reference, outline};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::{Arrange, HashMap, graph};
use crate::grammar::{Grammar, Name, Text};

/// The limit on the bytes of an expanded pattern. If each fragment uses the previous fragment
/// twice, the length doubles at each step.
const MAX_EXPANSION: usize = 200_000;
/// The limit on the fragments that use each other in one cycle. Each is a level of nested groups.
const MAX_CYCLE: usize = 50;

/// The fully expanded text of each fragment, by name. A fragment with an error maps to `None`.
pub(super) struct Fragments<'g>(HashMap<&'g str, Option<String>>);

impl<'g> Fragments<'g> {
    /// Expands every fragment after the fragments that it uses, and reports its errors.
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
        let mut fragments = Self(indices.keys().map(|&name| (name, None)).collect());
        for members in graph::components(&edges) {
            if let [only] = members[..]
                && !edges[only].contains(&only)
            {
                let expanded = fragments.expand(&all[only].1, true, diagnostics);
                fragments.0.insert(&all[only].0.text, expanded);
            } else {
                fragments.add_cycle(all, &members, diagnostics);
            }
        }
        fragments
    }

    /// Expands the fragments with the indices `members`, which use each other.
    fn add_cycle(
        &mut self,
        all: &'g [(Name, Text)],
        members: &[usize],
        diagnostics: &mut Diagnostics,
    ) {
        for &index in members {
            self.0.insert(&all[index].0.text, Some(marks::opening(CALL, index) + CALL_END));
        }
        let mut bodies = HashMap::default();
        for &index in members {
            bodies.extend(self.expand(&all[index].1, true, diagnostics).map(|body| (index, body)));
        }
        let mut is_sound = bodies.len() == members.len();
        for &index in members {
            let (name, mut text) = (&all[index].0, String::new());
            if is_sound {
                let error = match unfold(index, &bodies, &mut Vec::new(), &mut text) {
                    Some(()) => check_recursion(name, index, &text),
                    None => Some(too_large()),
                };
                is_sound = error.is_none();
                diagnostics.0.extend(error.map(|error| error.at(name.span)));
            }
            self.0.insert(&name.text, Some(text));
        }
        if !is_sound {
            self.0.extend(members.iter().map(|&index| (all[index].0.text.as_str(), None)));
        }
    }

    /// Expands and parses a pattern. Returns `None` if the pattern or one of its fragments has an
    /// error. A pattern with a recursive fragment is always parsed as if `is_longest`.
    pub(super) fn compile(
        &self,
        text: &Text,
        is_longest: bool,
        diagnostics: &mut Diagnostics,
    ) -> Option<Vec<Alternative>> {
        let is_recursive = |reference: &Reference<'_>| matches!(self.0.get(reference.name), Some(Some(text)) if text.contains(marks::UNNUMBERED));
        let is_longest =
            is_longest || outline(&text.value, false).references.iter().any(is_recursive);
        let expanded = marks::numbered(&self.expand(text, is_longest, diagnostics)?);
        let parsed = alternatives::parse(&expanded, false, is_longest);
        parsed.map_err(|fault| diagnostics.push(fault.0.at(text.inside()))).ok()
    }

    /// Replaces each `{NAME}` in `text` by the fragment's text in a group, and checks the syntax of
    /// `text`. A fragment is checked as if `is_longest`, since a token that uses it may be.
    fn expand(
        &self,
        text: &Text,
        is_longest: bool,
        diagnostics: &mut Diagnostics,
    ) -> Option<String> {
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
                diagnostics.push(too_large().at(text.inside()));
                return None;
            }
        }
        if let Err(fault) = alternatives::parse(&skeleton, skeleton != text.value, is_longest) {
            let (error, range) = *fault;
            diagnostics.push(error.at(range.map_or(text.inside(), |range| text.span(range))));
            return None;
        }
        expanded.map(|done| done + &text.value[at..])
    }
}

/// Appends the recursive fragment with `index` to `text`. `bodies` has the fragments of its cycle,
/// which call each other. A call stays if it is to a fragment on `path`, which lies around it, and
/// is otherwise filled in. Fails if the text gets too large.
fn unfold(
    index: usize,
    bodies: &HashMap<usize, String>,
    path: &mut Vec<usize>,
    text: &mut String,
) -> Option<()> {
    path.push(index);
    *text += &marks::opening(BODY, index);
    let (body, call) = (&bodies[&index], format!("(?P<{CALL}."));
    let mut parts = body.split(&call);
    *text += parts.next()?;
    for part in parts {
        let called = part.split_once(marks::UNNUMBERED);
        let called = called.and_then(|(number, rest)| Some((number.parse().ok()?, rest)));
        match called.filter(|(called, _)| bodies.contains_key(called) && !path.contains(called)) {
            _ if text.len() > MAX_EXPANSION || path.len() > MAX_CYCLE => return None,
            Some((called, rest)) => {
                unfold(called, bodies, path, text)?;
                *text += rest.strip_prefix(CALL_END)?;
            }
            None => *text += &format!("{call}{part}"),
        }
    }
    *text += if outline(body, false).ends_in_comment { "\n)" } else { ")" };
    path.pop().map(drop)
}

/// The error in the recursive fragment `name`, if it has one. `text` is its expansion.
fn check_recursion(name: &Name, index: usize, text: &str) -> Option<Diagnostic> {
    let body = match alternatives::parse(&marks::numbered(text), false, true) {
        Ok(mut alternatives) => alternatives.pop()?.body,
        Err(fault) => return Some(fault.0),
    };
    let (how, help) = if marks::starts_with_call(&body, index) {
        ("before it has read anything", "write a repeat instead: `b(a)*` for `{A}a|b`")
    } else if !marks::has_path(&body, true) {
        ("on every path", "give it a way to end, as `<{A}?>` has")
    } else {
        return None;
    };
    let title = format!("a fragment cannot use itself {how}: `{}`", name.text);
    Some(Diagnostic::error(title).help(help))
}

fn too_large() -> Diagnostic {
    Diagnostic::error("this pattern is too large once its fragments are filled in")
}

/// The warning for a fragment whose white space or `#` is ignored because of a `(?x)` outside it.
fn dropped_space(fragment: &str) -> Diagnostic {
    Diagnostic::warning(format!("white space or a `#` in the fragment `{fragment}` is ignored here")).help(format!(
        "to match it, write `(?-x:{{{fragment}}})`; if it is only layout, start the fragment with `(?x)`"
    ))
}
