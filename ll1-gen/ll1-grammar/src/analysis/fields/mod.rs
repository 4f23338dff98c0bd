//! Works out the kinds of node in a grammar's trees, and the fields of each kind. The rules as
//! written go in, and [`Kinds`] comes out.
//!
//! ```text
//! pair = key:NAME '=' value:NAME?      key     a NAME, required, number 0
//!                                      '='     required
//!                                      value   a NAME, optional, number 1
//! ```
//!
//! A field's children are found by their token or rule. Only where two fields of one node can hold
//! the same token or rule does the parser put a number on a child, so most labels cost nothing at
//! run time.

mod count;
mod field;

pub use field::{Child, Field, Key};

use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::graph;
use crate::base::{Arrange, SortedMap, SortedSet};
use crate::bnf::KindId;
use crate::grammar::{Expr, Form, Grammar, RuleId};
use count::{FieldCounter, is_one_child};

/// A kind of node: a rule, or one named alternative of a rule.
#[derive(Debug)]
pub struct Kind {
    /// The rule that makes the node.
    pub rule: RuleId,
    /// The index of the alternative, if the rule's alternatives have names.
    pub alternative: Option<usize>,
    /// The fields, in the order in which they are written.
    pub fields: Vec<(Key, Field)>,
}

/// The kinds of node of a grammar.
#[derive(Debug)]
pub struct Kinds {
    /// The kinds of the reachable rules that are not hidden, in the order of the rules.
    pub all: Vec<Kind>,
    /// The first kind of each rule that has any. The kinds of one rule are consecutive.
    first: Vec<Option<KindId>>,
    /// The numbers of the labels in hidden rules that need a number. All parents share a hidden
    /// rule's code, so the number has to be the same in every parent.
    shared: SortedMap<String, u16>,
}

impl Kinds {
    /// Works out the kinds. Reports each label that is on more than one child at a time, such as
    /// `x:(a b)`. The kinds are those of the rules as written, whatever copies flags have made.
    pub fn new(grammar: &Grammar, diagnostics: &mut Diagnostics) -> Self {
        let grammar = grammar.as_written();
        let reachable =
            graph::reachable(&grammar.references(), grammar.starts.iter().map(|rule| rule.0));
        let counter = FieldCounter::new(grammar);
        let mut kinds = Self {
            all: Vec::new(),
            first: vec![None; grammar.rules.len()],
            shared: SortedMap::new(),
        };
        let mut hidden_labels = SortedSet::new();
        for id in grammar.rule_ids().filter(|&rule| reachable[rule]) {
            let rule = &grammar.rules[id];
            for part in rule.parts() {
                let Form::Label(name, item) = &part.form else { continue };
                hidden_labels.extend(rule.is_hidden().then_some(name.text.as_str()));
                if !is_one_child(grammar, item) {
                    let error = Diagnostic::error(format!(
                        "the label `{}` must name one child at a time",
                        name.text
                    ))
                    .label(
                        item.span,
                        "this is not one child, a choice of single children, or an option or \
                             repeat of those",
                    );
                    diagnostics.push(error.help(
                        "put labels on the parts, or make this a rule whose name does not \
                         start with `_`",
                    ));
                }
            }
            if rule.is_hidden() {
                continue;
            }
            kinds.first[id] = Some(KindId(kinds.all.len()));
            let bodies: Vec<&Expr> =
                rule.alternatives.iter().map(|alternative| &alternative.body).collect();
            for (index, bodies) in
                bodies.chunks(if rule.is_named() { 1 } else { bodies.len().max(1) }).enumerate()
            {
                let mut fields: Vec<(Key, Field)> = counter
                    .choice(bodies.iter().copied())
                    .unwrap_or_default()
                    .into_iter()
                    .collect();
                fields.arrange_by_key(|(_, field)| field.span);
                kinds.all.push(Kind {
                    rule: id,
                    alternative: rule.is_named().then_some(index),
                    fields,
                });
            }
        }
        kinds.number_labels(&hidden_labels);
        kinds
    }

    /// As [`Kinds::of`], for a rule of `grammar` that may be a copy.
    pub fn of_copy(&self, grammar: &Grammar, rule: RuleId, alternative: usize) -> Option<KindId> {
        self.of(grammar.original(rule), grammar.original_alternative(rule, alternative))
    }

    /// The kind of node that an alternative of a rule as written makes.
    pub fn of(&self, rule: RuleId, alternative: usize) -> Option<KindId> {
        let first = self.first[rule]?;
        Some(if self.all[first].alternative.is_some() {
            KindId(first.0 + alternative)
        } else {
            first
        })
    }

    /// The number of the label `name` in a node of `kind`. `kind` is `None` in a hidden rule.
    pub fn label(&self, kind: Option<KindId>, name: &str) -> u16 {
        let is_named = |key: &Key| matches!(key, Key::Label(label) if label == name);
        let in_kind =
            || Some(self.all[kind?].fields.iter().find(|(key, _)| is_named(key))?.1.label);
        self.shared.get(name).copied().or_else(in_kind).unwrap_or(0)
    }

    /// Whether `label` is the number of a label in a hidden rule, which all parents share.
    pub fn is_shared(&self, label: u16) -> bool {
        self.shared.values().any(|&number| number == label)
    }

    /// The name of a kind: `rule` or `rule.Alternative`.
    pub fn name(&self, grammar: &Grammar, kind: KindId) -> String {
        let grammar = grammar.as_written();
        let Kind { rule, alternative, .. } = self.all[kind];
        match alternative.and_then(|index| grammar.rules[rule].alternatives[index].name.as_ref()) {
            Some(name) => format!("{}.{}", grammar.rules[rule].node_name(), name.text),
            None => grammar.rules[rule].node_name().into(),
        }
    }

    /// Gives each label the lowest number that is free. A number is taken if an unlabelled field,
    /// which has 0, or an earlier field of the node uses that number for the same token or rule.
    /// Alternatives that start alike thus get the same numbers, so factoring can share their
    /// prefix.
    ///
    /// A label in a hidden rule gets one number for all parents, counting down from `u16::MAX`, if
    /// it shares a token or rule with another field of any parent.
    fn number_labels(&mut self, hidden_labels: &SortedSet<&str>) {
        for kind in &self.all {
            let mut users = SortedMap::<Child, usize>::new();
            kind.fields
                .iter()
                .flat_map(|(_, field)| field.children.keys())
                .for_each(|&child| *users.entry(child).or_default() += 1);
            for (key, field) in &kind.fields {
                if let Key::Label(name) = key
                    && hidden_labels.contains(name.as_str())
                    && field.children.keys().any(|child| users[child] > 1)
                {
                    let number = u16::MAX - self.shared.len() as u16;
                    self.shared.entry(name.clone()).or_insert(number);
                }
            }
        }
        for kind in &mut self.all {
            let unlabelled = kind.fields.iter().filter_map(|(key, _)| {
                if let Key::Child(child) = key { Some((*child, 0)) } else { None }
            });
            let mut taken: SortedSet<(Child, u16)> = unlabelled.collect();
            for (key, field) in &mut kind.fields {
                let Key::Label(name) = key else { continue };
                let is_free = |number: &u16| {
                    field.children.keys().all(|&child| !taken.contains(&(child, *number)))
                };
                field.label = self
                    .shared
                    .get(name)
                    .copied()
                    .or_else(|| (0..u16::MAX).find(is_free))
                    .unwrap_or(0);
                taken.extend(field.children.keys().map(|&child| (child, field.label)));
            }
        }
    }
}
