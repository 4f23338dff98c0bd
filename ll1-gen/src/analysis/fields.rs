//! The kinds of node, and the children that each can have.
//!
//! A child is found by its kind. Only where two fields of one node share a kind does the parser
//! put a number on it, so most labels cost nothing.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::graph;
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
    pub children: BTreeMap<Child, Span>,
    /// Whether there is always one.
    pub is_required: bool,
    /// Whether there can be several.
    pub is_repeated: bool,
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
    shared: BTreeMap<String, u16>,
}

type Fields = BTreeMap<Key, Field>;

impl Kinds {
    /// Works out the kinds, and reports labels that name no single child.
    pub fn new(grammar: &Grammar, diagnostics: &mut Diagnostics) -> Self {
        let reachable =
            graph::reachable(&grammar.references(), grammar.starts.iter().map(|rule| rule.0));
        let survey = Survey::new(grammar);
        let mut kinds = Self {
            all: Vec::new(),
            first: vec![None; grammar.rules.len()],
            shared: BTreeMap::new(),
        };
        let mut hidden_labels = BTreeSet::new();
        for id in grammar.rule_ids().filter(|&rule| reachable[rule]) {
            let rule = &grammar.rules[id];
            for part in rule.parts() {
                let Form::Label(name, item) = &part.form else { continue };
                hidden_labels.extend(rule.is_hidden().then_some(name.text.as_str()));
                if !is_single(grammar, item, &mut 10_000, 0) {
                    let error = Diagnostic::error(format!("the label `{}` must name one child at a time", name.text))
                        .label(item.span, "this is not one child, a choice of single children, or an option or repeat of those");
                    diagnostics.push(error.help("put labels on the parts, or make this a rule whose name does not start with `_`"));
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
                fields.sort_by_key(|(_, field)| field.span);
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

    /// `rule` or `rule.Alternative`.
    pub fn name(&self, grammar: &Grammar, kind: KindId) -> String {
        let Kind { rule, alternative, .. } = self.all[kind];
        match alternative.and_then(|index| grammar.rules[rule].alternatives[index].name.as_ref()) {
            Some(name) => format!("{}.{}", grammar.name(rule), name.text),
            None => grammar.name(rule).into(),
        }
    }

    /// Gives each label the lowest number that no other field with the same kind of child has.
    /// Alternatives that start alike so number alike, and can share their prefix.
    fn number(&mut self, hidden_labels: &BTreeSet<&str>) {
        for kind in &self.all {
            let mut users = BTreeMap::<Child, usize>::new();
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
            let mut taken: BTreeSet<(Child, u16)> = unlabelled.collect();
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

/// Whether a label can go on `expr`. The budget and the depth stop recursive hidden rules.
fn is_single(grammar: &Grammar, expr: &Expr, budget: &mut usize, depth: usize) -> bool {
    *budget = budget.saturating_sub(1);
    if *budget == 0 || depth > 250 {
        return false;
    }
    let mut single = |part: &Expr| is_single(grammar, part, budget, depth + 1);
    match &expr.form {
        Form::Rule(rule) if grammar.rules[*rule].is_hidden() => {
            grammar.rules[*rule].alternatives.iter().all(|alternative| single(&alternative.body))
        }
        Form::Token(..) | Form::Rule(_) => true,
        Form::Choice(_) | Form::Repeat(..) => expr.children().iter().all(single),
        Form::Sequence(parts) => parts.is_empty(),
        Form::Separated { .. } | Form::Label(..) => false,
    }
}

/// Counts the fields of bodies. `None` stands for a body that has no match so far.
struct Survey<'g> {
    grammar: &'g Grammar,
    /// The fields that each hidden rule hands to its parent.
    hidden: Vec<Option<Fields>>,
}

impl<'g> Survey<'g> {
    fn new(grammar: &'g Grammar) -> Self {
        let mut survey = Self { grammar, hidden: vec![None; grammar.rules.len()] };
        let mut references = grammar.references();
        references
            .iter_mut()
            .for_each(|rules| rules.retain(|&rule| grammar.rules[rule].is_hidden()));
        for component in graph::components(&references)
            .iter()
            .filter(|rules| grammar.rules[rules[0]].is_hidden())
        {
            let mut changed = true;
            while std::mem::take(&mut changed) {
                for &rule in component {
                    let fields = survey.choice(
                        grammar.rules[rule]
                            .alternatives
                            .iter()
                            .map(|alternative| &alternative.body),
                    );
                    changed |=
                        std::mem::replace(&mut survey.hidden[rule], fields) != survey.hidden[rule];
                }
            }
        }
        survey
    }

    fn fields(&self, expr: &Expr) -> Option<Fields> {
        let only = |child: Child| {
            let children = BTreeMap::from([(child, expr.span)]);
            Some(Fields::from([(
                Key::Child(child),
                Field {
                    children,
                    is_required: true,
                    is_repeated: false,
                    span: expr.span,
                    label: 0,
                },
            )]))
        };
        match &expr.form {
            Form::Token(token, _) => only(Child::Token(*token)),
            Form::Rule(rule) if self.grammar.rules[*rule].is_hidden() => self.hidden[*rule].clone(),
            Form::Rule(rule) => only(Child::Rule(*rule)),
            Form::Sequence(parts) => parts
                .iter()
                .try_fold(Fields::new(), |fields, part| Some(then(fields, self.fields(part)?))),
            Form::Choice(parts) => self.choice(parts),
            Form::Repeat(item, least, most) => repeat(self.fields(item), *least, *most),
            Form::Separated { parts, .. } => {
                let item = self.fields(&parts[0])?;
                let more = self.fields(&parts[1]).map(|separator| then(separator, item.clone()));
                Some(then(item, repeat(more, 0, None)?))
            }
            Form::Label(name, item) => {
                let mut field = Field {
                    children: BTreeMap::new(),
                    is_required: !self.can_be_childless(item, 0),
                    is_repeated: false,
                    span: name.span,
                    label: 0,
                };
                self.fields(item)?.into_values().for_each(|inner| field.absorb(inner));
                field.span = name.span;
                Some(
                    (!field.children.is_empty())
                        .then(|| (Key::Label(name.text.clone()), field))
                        .into_iter()
                        .collect(),
                )
            }
        }
    }

    fn can_be_childless(&self, expr: &Expr, depth: usize) -> bool {
        let childless = |part: &Expr| self.can_be_childless(part, depth + 1);
        match &expr.form {
            _ if depth == 0 && !is_single(self.grammar, expr, &mut 10_000, 0) => true,
            Form::Rule(rule) if self.grammar.rules[*rule].is_hidden() => self.grammar.rules[*rule]
                .alternatives
                .iter()
                .any(|alternative| childless(&alternative.body)),
            Form::Sequence(_) | Form::Repeat(_, 0, _) => true,
            _ => expr.children().iter().any(childless),
        }
    }

    fn choice<'e>(&self, parts: impl IntoIterator<Item = &'e Expr>) -> Option<Fields> {
        let parts: Vec<Fields> = parts.into_iter().filter_map(|part| self.fields(part)).collect();
        let (count, mut fields, mut required) =
            (parts.len(), Fields::new(), BTreeMap::<Key, usize>::new());
        for (key, field) in parts.into_iter().flatten() {
            *required.entry(key.clone()).or_default() += usize::from(field.is_required);
            fields.entry(key).or_insert_with(|| field.clone()).absorb(field.clone());
        }
        fields.iter_mut().for_each(|(key, field)| field.is_required = required[key] == count);
        (count > 0).then_some(fields)
    }
}

impl Field {
    fn absorb(&mut self, other: Self) {
        for (child, span) in other.children {
            self.children
                .entry(child)
                .and_modify(|first| *first = span.min(*first))
                .or_insert(span);
        }
        self.is_repeated |= other.is_repeated;
        self.span = self.span.min(other.span);
    }
}

fn then(mut fields: Fields, after: Fields) -> Fields {
    for (key, field) in after {
        if let Some(known) = fields.get_mut(&key) {
            known.is_required |= field.is_required;
            known.absorb(Field { is_repeated: true, ..field });
        } else {
            fields.insert(key, field);
        }
    }
    fields
}

fn repeat(item: Option<Fields>, least: usize, most: Option<usize>) -> Option<Fields> {
    let mut fields = item.or((least == 0).then(Fields::new))?;
    for field in fields.values_mut() {
        field.is_required &= least > 0;
        field.is_repeated |= most != Some(1);
    }
    Some(fields)
}
