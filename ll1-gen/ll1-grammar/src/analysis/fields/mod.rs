//! The kinds of node, and the children that each can have.
//!
//! A child is found by its kind. Only where two fields of one node share a kind does the parser
//! put a number on it, so most labels cost nothing.

mod survey;

use survey::{Survey, is_single};

use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::graph;
use crate::base::{Arrange, SortedMap, SortedSet};
use crate::bnf::KindId;
use crate::grammar::{Expr, Form, Grammar, RuleId, TokenId};

/// What a child can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Child {
    /// A token.
    Token(TokenId),
    /// A node of a rule.
    Rule(RuleId),
}

/// What a field is known by.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    /// Its label.
    Label(String),
    /// With no label, its token or rule.
    Child(Child),
}

/// The children of a node that go by one name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    /// What they can be, and where each is first written.
    pub children: SortedMap<Child, Span>,
    /// Whether there is always one.
    pub is_required: bool,
    /// Whether there can be several.
    pub is_repeated: bool,
    /// Whether only a `.` with no label takes them.
    pub is_wild: bool,
    /// Where it is first written.
    pub span: Span,
    /// The number that the parser puts on them.
    pub label: u16,
}

/// A kind of node.
#[derive(Debug)]
pub struct Kind {
    /// Its rule.
    pub rule: RuleId,
    /// Its named alternative.
    pub alternative: Option<usize>,
    /// Its fields, in the order that they are written.
    pub fields: Vec<(Key, Field)>,
}

/// The kinds of node of a grammar.
#[derive(Debug)]
pub struct Kinds {
    /// Those of the rules that are used, in order.
    pub all: Vec<Kind>,
    /// Each rule's first kind.
    first: Vec<Option<KindId>>,
    /// The numbers of labels in hidden rules, which have to be the same in every parent.
    shared: SortedMap<String, u16>,
}

impl Kinds {
    /// Works out the kinds, and reports labels that name no single child.
    pub fn new(grammar: &Grammar, diagnostics: &mut Diagnostics) -> Self {
        let reachable =
            graph::reachable(&grammar.references(), grammar.starts.iter().map(|rule| rule.0));
        let survey = Survey::new(grammar);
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
                if !is_single(grammar, item, &mut 10_000, 0) {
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
                let mut fields: Vec<(Key, Field)> =
                    survey.choice(bodies.iter().copied()).unwrap_or_default().into_iter().collect();
                fields.arrange_by_key(|(_, field)| field.span);
                kinds.all.push(Kind {
                    rule: id,
                    alternative: rule.is_named().then_some(index),
                    fields,
                });
            }
        }
        kinds.number(&hidden_labels);
        kinds
    }

    /// The kind of node that an alternative makes.
    pub fn of(&self, rule: RuleId, alternative: usize) -> Option<KindId> {
        let first = self.first[rule]?;
        Some(if self.all[first].alternative.is_some() {
            KindId(first.0 + alternative)
        } else {
            first
        })
    }

    /// The number of a label in a node of `kind`, or in a hidden rule.
    pub fn label(&self, kind: Option<KindId>, name: &str) -> u16 {
        let is_named = |key: &Key| matches!(key, Key::Label(label) if label == name);
        let own = || Some(self.all[kind?].fields.iter().find(|(key, _)| is_named(key))?.1.label);
        self.shared.get(name).copied().or_else(own).unwrap_or(0)
    }

    /// Whether a number is that of a label in a hidden rule.
    pub fn is_shared(&self, label: u16) -> bool {
        self.shared.values().any(|&own| own == label)
    }

    /// `rule` or `rule.Alternative`.
    pub fn name(&self, grammar: &Grammar, kind: KindId) -> String {
        let Kind { rule, alternative, .. } = self.all[kind];
        match alternative.and_then(|index| grammar.rules[rule].alternatives[index].name.as_ref()) {
            Some(name) => format!("{}.{}", grammar.rules[rule].node_name(), name.text),
            None => grammar.rules[rule].node_name().into(),
        }
    }

    /// Gives each label the lowest number that no other field with the same kind of child has.
    /// Alternatives that start alike so number alike, and can share their prefix.
    fn number(&mut self, hidden_labels: &SortedSet<&str>) {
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
