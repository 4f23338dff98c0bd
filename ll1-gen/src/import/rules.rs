//! Converts ANTLR's parser rules. The rules of the model go in, and the entries of `[rules]` come
//! out, with each alternative as text in our notation.
//!
//! ```text
//! a : x=ID ~';' b*? ;        a        = "x:ID . - ';' _a_lazy1"
//!                            _a_lazy1 = "ε | b _a_lazy1"
//! ```

use std::collections::{BTreeMap, BTreeSet};

use heck::ToUpperCamelCase;

use super::model::{Alternative, Comments, EMPTY, Expr, Grammar, Name, Repeat, Rule, references};
use super::names::{self, Namespace, Renamed};
use super::operators;
use super::output::{Form, OutputAlternative, OutputRule, Tokens};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::{HashMap, graph, words};
use crate::emit::{camel, shout};

/// The name of a token that the lexer never produces.
pub(super) const NEVER_READ: &str = "NEVER_READ";

/// The indices of the start rules. That is the rule called `wanted`, if a name is given. Otherwise
/// it is each rule that has an `EOF` and that no rule uses, or failing that the first rule.
///
/// Our start rules always match the whole input, so a start rule that no rule uses loses its final
/// `EOF`.
pub(super) fn starts(
    rules: &mut [Rule],
    wanted: Option<&str>,
    diagnostics: &mut Diagnostics,
) -> Option<Vec<usize>> {
    let edges = references(rules);
    let used: BTreeSet<usize> = edges.iter().flatten().copied().collect();
    let has_end = |index: usize| rules[index].parts().any(|part| matches!(part, Expr::End));
    let mut starts: Vec<usize> =
        (0..rules.len()).filter(|&index| !used.contains(&index) && has_end(index)).collect();
    if rules.is_empty() {
        diagnostics.push(
            Diagnostic::error("there are no parser rules").help("name the parser's file too"),
        );
        return None;
    } else if let Some(name) = wanted {
        let error = || {
            Diagnostic::error(format!("there is no rule `{name}`"))
                .suggest(name, rules.iter().map(|rule| rule.name.text.as_str()))
        };
        starts = vec![
            rules
                .iter()
                .position(|rule| rule.name.text == name)
                .ok_or_else(|| diagnostics.push(error()))
                .ok()?,
        ];
    } else if starts.is_empty() {
        starts.push(0);
    }
    let ending = always_reading_eof(rules, &edges);
    for &start in &starts {
        let Rule { name, comments, .. } = &mut rules[start];
        if !ending.contains(&name.text) {
            let text = format!("`{}` has no `EOF`", name.text);
            let how =
                ": ANTLR may stop early, as `parse_prefix` does, and `parse` wants the whole input";
            comments.warn_of_change((&text, how), name.span, diagnostics);
        }
    }
    for &start in starts.iter().filter(|index| !used.contains(index)) {
        rules[start]
            .alternatives
            .iter_mut()
            .for_each(|alternative| _ = alternative.parts.pop_if(|last| matches!(last, Expr::End)));
    }
    Some(starts)
}

/// The names of the rules that read `EOF` on every path. `edges` is the result of [`references`].
fn always_reading_eof(rules: &[Rule], edges: &[Vec<usize>]) -> BTreeSet<String> {
    fn ends(expr: &Expr, ending: &BTreeSet<String>) -> bool {
        match expr {
            Expr::End => true,
            Expr::Name(name) => ending.contains(&name.text),
            Expr::Choice(parts) => parts.iter().all(|part| ends(part, ending)),
            Expr::Repeat(_, Repeat { mark: '?' | '*', .. }) | Expr::Not(..) => false,
            _ => expr.children().iter().any(|part| ends(part, ending)),
        }
    }
    let mut ending: BTreeSet<String> = rules.iter().map(|rule| rule.name.text.clone()).collect();
    let (users, mut work) = (graph::reversed(edges), Vec::from_iter(0..rules.len()));
    while let Some(index) = work.pop() {
        let name = &rules[index].name.text;
        if ending.contains(name) && !ends(&rules[index].body(), &ending) {
            ending.remove(name);
            work.extend(&users[index]);
        }
    }
    ending
}

/// ANTLR accepts an unproductive rule, such as `a : 'x' a`, which matches no input. We refuse such
/// a rule, so it gets another alternative: a token that the lexer never produces.
pub(super) fn fix_unproductive(grammar: &mut Grammar, diagnostics: &mut Diagnostics) {
    let mut unproductive: BTreeSet<String> =
        grammar.rules.iter().map(|rule| rule.name.text.clone()).collect();
    for cycle in graph::components(&references(&grammar.rules)) {
        while let Some(&first) =
            cycle.iter().find(|&&index| unproductive.contains(&grammar.rules[index].name.text))
        {
            let mut has_changed = false;
            for rule in cycle.iter().rev().map(|&index| &grammar.rules[index]) {
                let ends = |alternative: &Alternative| {
                    alternative.parts.iter().all(|part| part.is_productive(&unproductive))
                };
                has_changed |=
                    rule.alternatives.iter().any(ends) && unproductive.remove(&rule.name.text);
            }
            if !has_changed {
                let rule = &mut grammar.rules[first];
                let never = Name { text: NEVER_READ.into(), span: rule.name.span };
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

/// The entries of `[rules]`. Each rule is followed by the hidden rules for its lazy repeats.
pub(super) fn convert(
    rules: Vec<Rule>,
    tokens: &Tokens,
    renamed: &Renamed,
    diagnostics: &mut Diagnostics,
) -> Vec<OutputRule> {
    let is_literal: BTreeSet<&str> = tokens
        .all
        .iter()
        .filter(|token| matches!(token.form, Form::Literal(_)) && !token.is_skipped)
        .map(|token| token.name.text.as_str())
        .collect();
    let literal = |(text, kind): (&String, &String)| {
        let name = &renamed[kind];
        (
            text.clone(),
            if is_literal.contains(name.as_str()) { words::literal(text) } else { name.clone() },
        )
    };
    let (literals, mut entries) = (&tokens.literals.iter().map(literal).collect(), Vec::new());
    let antlr_names: HashMap<&str, &str> =
        renamed.iter().map(|(old, new)| (new.as_str(), old.as_str())).collect();
    for mut rule in rules {
        let kind = |expr: &Expr| match expr {
            Expr::Literal(literal) => tokens.literals[&literal.text].clone(),
            other => other.name().unwrap_or_default().into(),
        };
        let name = rule.name.text.clone();
        let levels = operators::levels(&mut rule, antlr_names[name.as_str()], &kind);
        let mut printer = Printer {
            rule: &name,
            literals,
            renamed,
            helpers: Vec::new(),
            notes: Comments::default(),
            diagnostics,
        };
        let names = alternative_names(&rule, antlr_names[name.as_str()], !levels.is_empty());
        debug_assert_eq!(names.len(), rule.alternatives.len());
        let mut entry = OutputRule {
            name: name.clone(),
            comments: rule.comments.clone(),
            ..OutputRule::default()
        };
        entry.levels = levels
            .into_iter()
            .filter_map(|(index, is_right)| Some((names[index].clone()?, is_right)))
            .collect();
        for (alternative, name) in rule.alternatives.iter().zip(names) {
            let words = printer.words(&Expr::Sequence(alternative.parts.clone()), Binding::Choice);
            entry.alternatives.push(OutputAlternative {
                name,
                words,
                comments: alternative.comments.clone(),
            });
        }
        if let [only] = &mut entry.alternatives[..] {
            (entry.comments, only.comments) = (rule.all_comments(), Comments::default());
        }
        entry.comments.absorb(printer.notes);
        entries.extend([entry].into_iter().chain(printer.helpers));
    }
    entries
}

/// The name of each alternative. If the rule has operators or any named alternative, every
/// alternative needs a name, and a missing name is made up from its first token or rule. Neighbours
/// with the same name keep sharing it, unless the rule has operators.
fn alternative_names(rule: &Rule, antlr_name: &str, are_operators: bool) -> Vec<Option<String>> {
    if !are_operators && rule.alternatives.iter().all(|alternative| alternative.name.is_none()) {
        return vec![None; rule.alternatives.len()];
    }
    let made_up = |alternative: &Alternative| {
        let word = |part: &Expr| match part {
            Expr::Name(name) if name.text != antlr_name => Some(name.text.clone()),
            Expr::Literal(text) => Some(names::of_literal(&text.text)),
            _ => None,
        };
        alternative
            .parts
            .iter()
            .filter(|part| !operators::is_test(part))
            .flat_map(Expr::parts)
            .find_map(word)
            .unwrap_or("Plain".into())
            .to_upper_camel_case()
    };
    let (mut namespace, mut names, mut previous) =
        (Namespace::default(), Vec::<Option<String>>::new(), None);
    // A label on several kinds of child gets a Rust type that is named after the alternative and
    // the label. No alternative may take that name.
    for alternative in &rule.alternatives {
        for (name, part) in alternative.name.iter().flat_map(|name| {
            alternative.parts.iter().flat_map(Expr::parts).map(move |part| (name, part))
        }) {
            if let Expr::Label(label, item) = part
                && !matches!(**item, Expr::Name(_) | Expr::Literal(_))
            {
                namespace.pick(&format!("{}_{}", name.text, label.text), &[camel]);
            }
        }
    }
    for alternative in &rule.alternatives {
        let given = alternative.name.as_ref().map(|name| name.text.clone());
        names.push(
            match names.last().filter(|_| !are_operators && given.is_some() && given == previous) {
                Some(same) => same.clone(),
                None => Some(namespace.pick(
                    &names::capitalised(&given.clone().unwrap_or_else(|| made_up(alternative))),
                    &[camel, shout],
                )),
            },
        );
        previous = given;
    }
    names
}

/// How tightly an expression binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Choice,
    Sequence,
    Label,
    Repeat,
    Atom,
}

/// Writes the alternatives of one rule in our notation.
struct Printer<'a> {
    rule: &'a str,
    /// For the text of each literal, what to write for it: the quoted literal or a token's name.
    literals: &'a BTreeMap<String, String>,
    renamed: &'a Renamed,
    /// The hidden rules for lazy repeats.
    helpers: Vec<OutputRule>,
    notes: Comments,
    diagnostics: &'a mut Diagnostics,
}

/// Whether a label can go on `expr`: it is one token or rule, or a choice or greedy repeat of such.
fn can_be_labelled(expr: &Expr) -> bool {
    match expr {
        Expr::Choice(_) | Expr::Repeat(_, Repeat { is_lazy: false, .. }) => {
            expr.children().iter().all(can_be_labelled)
        }
        other => matches!(other, Expr::Name(_) | Expr::Literal(_) | Expr::Any | Expr::Not(..)),
    }
}

/// Puts `before` at the start of the first word, and `after` at the end of the last word.
fn wrapped(before: &str, mut words: Vec<String>, after: &str) -> Vec<String> {
    words[0].insert_str(0, before);
    words.last_mut().into_iter().for_each(|last| *last += after);
    words
}

impl Printer<'_> {
    /// The text of `expr`, as words between which a line may break. It is in parentheses if it
    /// binds less tightly than `context`.
    fn words(&mut self, expr: &Expr, context: Binding) -> Vec<String> {
        let (binding, words) = match expr {
            Expr::Name(name) => (Binding::Atom, vec![self.renamed[&name.text].clone()]),
            Expr::Literal(literal) => (Binding::Atom, vec![self.literals[&literal.text].clone()]),
            Expr::Any | Expr::Set(..) => (Binding::Atom, vec![".".into()]),
            Expr::End => (Binding::Repeat, vec!["!.".into()]),
            Expr::Ahead(item, must_match) => {
                let sign = if *must_match { "&" } else { "!" };
                (Binding::Repeat, wrapped(sign, self.words(item, Binding::Atom), ""))
            }
            Expr::Newline(true) => (Binding::Repeat, vec!["&@newline".into()]),
            Expr::Newline(false) => (Binding::Repeat, vec!["!@newline".into()]),
            Expr::Caseless(_) | Expr::LineStart | Expr::Predicate(_) => {
                unreachable!("no such part is left in a parser rule")
            }
            Expr::Not(item, span) => {
                let tokens = item.map(&mut |child| {
                    if let Expr::End = child { super::model::NEVER } else { child.clone() }
                });
                let is_token = |part: &Expr| {
                    matches!(part, Expr::Literal(_) | Expr::Choice(_) | Expr::End)
                        || part.name().is_some_and(|name| name.starts_with(char::is_uppercase))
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
                parts.iter().flat_map(|part| self.words(part, Binding::Sequence)).collect(),
            ),
            Expr::Choice(parts) => {
                let alternatives = parts.iter().enumerate().flat_map(|(at, part)| {
                    wrapped(if at > 0 { "| " } else { "" }, self.words(part, Binding::Sequence), "")
                });
                (Binding::Choice, alternatives.collect())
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
                let alternatives = [stop, again]
                    .map(|words| OutputAlternative { words, ..OutputAlternative::default() })
                    .into();
                self.helpers.push(OutputRule {
                    name: name.clone(),
                    alternatives,
                    ..OutputRule::default()
                });
                (Binding::Atom, vec![name])
            }
            Expr::Repeat(item, Repeat { mark, .. }) => {
                (Binding::Repeat, wrapped("", self.words(item, Binding::Atom), &mark.to_string()))
            }
            Expr::Label(name, item) if can_be_labelled(item) => {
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
