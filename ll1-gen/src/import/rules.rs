//! From parser rules to rules.

use std::collections::{BTreeMap, BTreeSet};

use heck::ToUpperCamelCase;

use super::model::{Alternative, Comments, EMPTY, Expr, Grammar, Name, Repeat, Rule, references};
use super::names::{self, Renamed, Space};
use super::operators;
use super::tokens::{Form, Tokens, all_comments};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::{HashMap, graph, words};
use crate::emit::{camel, shout};

/// An entry of `[rules]`.
#[derive(Default)]
pub(super) struct Entry {
    pub(super) name: String,
    pub(super) comments: Comments,
    pub(super) ways: Vec<Way>,
    /// Its levels of precedence, loosest first: an alternative, and whether it groups to the right.
    pub(super) levels: Vec<(String, bool)>,
}

/// An alternative.
#[derive(Default)]
pub(super) struct Way {
    pub(super) name: Option<String>,
    /// Its text, in the pieces between which a line may break.
    pub(super) words: Vec<String>,
    pub(super) comments: Comments,
}

/// The start rules: the one that is `wanted`, or else those that nothing uses and that end in `EOF`.
/// They lose that `EOF`.
pub(super) fn starts(
    rules: &mut [Rule],
    wanted: Option<&str>,
    diagnostics: &mut Diagnostics,
) -> Option<Vec<usize>> {
    let edges = references(rules);
    let used: BTreeSet<usize> = edges.iter().flatten().copied().collect();
    let has_end = |index: usize| rules[index].parts().any(|own| matches!(own, Expr::End));
    let mut starts: Vec<usize> =
        (0..rules.len()).filter(|&own| !used.contains(&own) && has_end(own)).collect();
    if rules.is_empty() {
        diagnostics.push(
            Diagnostic::error("there are no parser rules").help("name the parser's file too"),
        );
        return None;
    } else if let Some(name) = wanted {
        let error = || {
            Diagnostic::error(format!("there is no rule `{name}`"))
                .suggest(name, rules.iter().map(|own| own.name.text.as_str()))
        };
        starts = vec![
            rules
                .iter()
                .position(|own| own.name.text == name)
                .ok_or_else(|| diagnostics.push(error()))
                .ok()?,
        ];
    } else if starts.is_empty() {
        starts.push(0);
    }
    let ending = always_ending(rules, &edges);
    for &start in &starts {
        let Rule { name, comments, .. } = &mut rules[start];
        if !ending.contains(&name.text) {
            let text = format!(
                "`{}` must now match the whole input, where ANTLR would stop early for want of `EOF`",
                name.text
            );
            comments.warn(&text, name.span, diagnostics);
        }
    }
    for &start in starts.iter().filter(|own| !used.contains(own)) {
        rules[start]
            .alternatives
            .iter_mut()
            .for_each(|own| _ = own.parts.pop_if(|last| matches!(last, Expr::End)));
    }
    Some(starts)
}

/// The rules that have no way round `EOF`.
fn always_ending(rules: &[Rule], edges: &[Vec<usize>]) -> BTreeSet<String> {
    fn ends(expr: &Expr, ending: &BTreeSet<String>) -> bool {
        match expr {
            Expr::End => true,
            Expr::Name(name) => ending.contains(&name.text),
            Expr::Choice(parts) => parts.iter().all(|own| ends(own, ending)),
            Expr::Repeat(_, Repeat { mark: '?' | '*', .. }) | Expr::Not(..) => false,
            _ => expr.children().iter().any(|own| ends(own, ending)),
        }
    }
    let mut ending: BTreeSet<String> = rules.iter().map(|own| own.name.text.clone()).collect();
    let (users, mut work) = (graph::reversed(edges), Vec::from_iter(0..rules.len()));
    while let Some(own) = work.pop() {
        let name = &rules[own].name.text;
        if ending.contains(name) && !ends(&rules[own].body(), &ending) {
            ending.remove(name);
            work.extend(&users[own]);
        }
    }
    ending
}

/// ANTLR takes a rule that needs itself on every way, and so matches nothing. Ours gets a way out through
/// a token that is never read.
pub(super) fn end_endless(grammar: &mut Grammar, diagnostics: &mut Diagnostics) {
    fn can_end(expr: &Expr, endless: &BTreeSet<String>) -> bool {
        match expr {
            Expr::Name(name) => !endless.contains(&name.text),
            Expr::Choice(parts) => parts.iter().any(|own| can_end(own, endless)),
            Expr::Repeat(_, repeat) if repeat.mark != '+' => true,
            _ => expr.children().iter().all(|own| can_end(own, endless)),
        }
    }
    let mut endless: BTreeSet<String> =
        grammar.rules.iter().map(|own| own.name.text.clone()).collect();
    for cycle in graph::components(&references(&grammar.rules)) {
        while let Some(&first) =
            cycle.iter().find(|&&own| endless.contains(&grammar.rules[own].name.text))
        {
            let mut has_changed = false;
            for rule in cycle.iter().rev().map(|&own| &grammar.rules[own]) {
                let ends = |own: &Alternative| own.parts.iter().all(|own| can_end(own, &endless));
                has_changed |=
                    rule.alternatives.iter().any(ends) && endless.remove(&rule.name.text);
            }
            if !has_changed {
                let rule = &mut grammar.rules[first];
                let never = Name { text: "NEVER_READ".into(), span: rule.name.span };
                rule.comments.warn(
                    &format!("`{}` can match no input", rule.name.text),
                    rule.name.span,
                    diagnostics,
                );
                rule.alternatives
                    .push(Alternative { parts: vec![Expr::Name(never)], ..Alternative::default() });
            }
        }
    }
}

pub(super) fn convert(
    rules: Vec<Rule>,
    tokens: &Tokens,
    renamed: &Renamed,
    diagnostics: &mut Diagnostics,
) -> Vec<Entry> {
    let is_literal: BTreeSet<&str> = tokens
        .all
        .iter()
        .filter(|own| matches!(own.form, Form::Literal(_)) && !own.is_skipped)
        .map(|own| own.name.text.as_str())
        .collect();
    let literal = |(text, kind): (&String, &String)| {
        let name = &renamed[kind];
        (
            text.clone(),
            if is_literal.contains(name.as_str()) { words::literal(text) } else { name.clone() },
        )
    };
    let (literals, mut entries) = (&tokens.literals.iter().map(literal).collect(), Vec::new());
    let written: HashMap<&str, &str> =
        renamed.iter().map(|(old, new)| (new.as_str(), old.as_str())).collect();
    for mut rule in rules {
        let kind = |expr: &Expr| match expr {
            Expr::Literal(own) => tokens.literals[&own.text].clone(),
            other => other.name().unwrap_or_default().into(),
        };
        let name = rule.name.text.clone();
        let levels = operators::levels(&mut rule, written[name.as_str()], &kind);
        let mut printer = Printer {
            rule: &name,
            literals,
            renamed,
            helpers: Vec::new(),
            notes: Comments::default(),
            diagnostics,
        };
        let names = alternative_names(&rule, written[name.as_str()], !levels.is_empty());
        let mut entry =
            Entry { name: name.clone(), comments: rule.comments.clone(), ..Entry::default() };
        entry.levels = levels
            .into_iter()
            .filter_map(|(index, is_right)| Some((names[index].clone()?, is_right)))
            .collect();
        for (own, name) in rule.alternatives.iter().zip(names) {
            let words = printer.words(&Expr::Sequence(own.parts.clone()), Binding::Choice);
            entry.ways.push(Way { name, words, comments: own.comments.clone() });
        }
        if let [only] = &mut entry.ways[..] {
            (entry.comments, only.comments) = (all_comments(&rule), Comments::default());
        }
        entry.comments.absorb(printer.notes);
        entries.extend([entry].into_iter().chain(printer.helpers));
    }
    entries
}

/// The name of each alternative, if they have names or need them. Neighbours may share one unless they
/// `are_operators`.
fn alternative_names(rule: &Rule, written: &str, are_operators: bool) -> Vec<Option<String>> {
    if !are_operators && rule.alternatives.iter().all(|own| own.name.is_none()) {
        return vec![None; rule.alternatives.len()];
    }
    let made_up = |own: &Alternative| {
        let word = |own: &Expr| match own {
            Expr::Name(name) if name.text != written => Some(name.text.clone()),
            Expr::Literal(text) => Some(names::of_literal(&text.text)),
            _ => None,
        };
        own.parts
            .iter()
            .flat_map(Expr::parts)
            .find_map(word)
            .unwrap_or("Plain".into())
            .to_upper_camel_case()
    };
    let (mut space, mut names, mut previous) =
        (Space::default(), Vec::<Option<String>>::new(), None);
    // A label on several kinds has a type that is named after it and its alternative.
    for own in &rule.alternatives {
        for (name, part) in own
            .name
            .iter()
            .flat_map(|name| own.parts.iter().flat_map(Expr::parts).map(move |part| (name, part)))
        {
            if let Expr::Label(label, item) = part
                && !matches!(**item, Expr::Name(_) | Expr::Literal(_))
            {
                space.pick(&format!("{}_{}", name.text, label.text), &[camel]);
            }
        }
    }
    for own in &rule.alternatives {
        let given = own.name.as_ref().map(|name| name.text.clone());
        names.push(
            match names.last().filter(|_| !are_operators && given.is_some() && given == previous) {
                Some(same) => same.clone(),
                None => Some(space.pick(
                    &names::capitalised(&given.clone().unwrap_or_else(|| made_up(own))),
                    &[camel, shout],
                )),
            },
        );
        previous = given;
    }
    names
}

/// How tightly a form binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Choice,
    Sequence,
    Label,
    Repeat,
    Atom,
}

struct Printer<'a> {
    rule: &'a str,
    literals: &'a BTreeMap<String, String>,
    renamed: &'a Renamed,
    /// The hidden rules for lazy repeats.
    helpers: Vec<Entry>,
    notes: Comments,
    diagnostics: &'a mut Diagnostics,
}

fn is_single(expr: &Expr) -> bool {
    match expr {
        Expr::Choice(_) | Expr::Repeat(_, Repeat { is_lazy: false, .. }) => {
            expr.children().iter().all(is_single)
        }
        other => matches!(other, Expr::Name(_) | Expr::Literal(_) | Expr::Any | Expr::Not(..)),
    }
}

fn wrapped(before: &str, mut words: Vec<String>, after: &str) -> Vec<String> {
    words[0].insert_str(0, before);
    words.last_mut().into_iter().for_each(|own| *own += after);
    words
}

impl Printer<'_> {
    fn words(&mut self, expr: &Expr, context: Binding) -> Vec<String> {
        let (binding, words) = match expr {
            Expr::Name(name) => (Binding::Atom, vec![self.renamed[&name.text].clone()]),
            Expr::Literal(own) => (Binding::Atom, vec![self.literals[&own.text].clone()]),
            Expr::Any | Expr::Set(..) => (Binding::Atom, vec![".".into()]),
            Expr::End => (Binding::Repeat, vec!["!.".into()]),
            Expr::Not(item, span) => {
                let tokens = item.map(&mut |own| {
                    if let Expr::End = own { super::model::NEVER } else { own.clone() }
                });
                let is_token = |own: &Expr| {
                    matches!(own, Expr::Literal(_) | Expr::Choice(_) | Expr::End)
                        || own.name().is_some_and(|own| own.starts_with(char::is_uppercase))
                };
                if !tokens.parts().all(is_token) {
                    self.diagnostics.push(
                        Diagnostic::error("in a parser rule, `~` takes only tokens").at(*span),
                    );
                }
                if tokens.is_never() || matches!(tokens, Expr::End) {
                    return self.words(&Expr::Any, context);
                }
                (Binding::Repeat, wrapped(". - ", self.words(&tokens, Binding::Atom), ""))
            }
            Expr::Sequence(parts) if parts.is_empty() => (Binding::Atom, vec!["ε".into()]),
            Expr::Sequence(parts) if parts.len() == 1 => return self.words(&parts[0], context),
            Expr::Sequence(parts) => (
                Binding::Sequence,
                parts.iter().flat_map(|own| self.words(own, Binding::Sequence)).collect(),
            ),
            Expr::Choice(parts) => {
                let ways = parts.iter().enumerate().flat_map(|(at, own)| {
                    wrapped(if at > 0 { "| " } else { "" }, self.words(own, Binding::Sequence), "")
                });
                (Binding::Choice, ways.collect())
            }
            Expr::Repeat(item, Repeat { mark: '?', is_lazy: true }) => {
                return self.words(&Expr::Choice(vec![EMPTY, (**item).clone()]), context);
            }
            Expr::Repeat(item, Repeat { mark, is_lazy: true }) => {
                let item = self.words(item, Binding::Sequence);
                let name = format!("_{}_lazy{}", self.rule, self.helpers.len() + 1);
                let (again, stop) = (
                    [&item[..], std::slice::from_ref(&name)].concat(),
                    if *mark == '+' { item } else { vec!["ε".into()] },
                );
                let ways = [stop, again].map(|words| Way { words, ..Way::default() }).into();
                self.helpers.push(Entry { name: name.clone(), ways, ..Entry::default() });
                (Binding::Atom, vec![name])
            }
            Expr::Repeat(item, Repeat { mark, .. }) => {
                (Binding::Repeat, wrapped("", self.words(item, Binding::Atom), &mark.to_string()))
            }
            Expr::Label(name, item) if is_single(item) => {
                let inner =
                    if let Expr::Not(..) = **item { Binding::Atom } else { Binding::Repeat };
                (Binding::Label, wrapped(&format!("{}:", name.text), self.words(item, inner), ""))
            }
            Expr::Label(name, item) => {
                let text = format!(
                    "the label `{}` is left out, since it is not on one token or rule",
                    name.text
                );
                self.notes.warn(&text, name.span, self.diagnostics);
                return self.words(item, context);
            }
        };
        if binding < context { wrapped("(", words, ")") } else { words }
    }
}
