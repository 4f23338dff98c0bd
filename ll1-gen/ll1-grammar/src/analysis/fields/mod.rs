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
//! run time. The rules of a supertype count as one rule for this, since a node of any of them may
//! take another's place. So in `sum = sum '+' product`, even the unlabelled `product` gets a number.

mod count;
mod field;

pub use field::{Child, Field, Key};

use std::ops::Range;

use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::graph;
use crate::base::{Arrange, SortedMap, SortedSet};
use crate::bnf::KindId;
use crate::grammar::{Expr, Form, Grammar, Rule, RuleId, SupertypeId};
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
    /// Whether a node of this kind may be left out, with its only child in its place.
    pub can_pass: bool,
    /// Whether a tree can have a node of this kind. It cannot if the node is always left out.
    pub can_stay: bool,
}

/// The kinds of node of a grammar.
#[derive(Debug)]
pub struct Kinds {
    /// The kinds of the reachable rules that are not hidden. They are in the order of the rules,
    /// except that all rules of a supertype come where its first rule does.
    pub all: Vec<Kind>,
    /// The indices in `all` of each supertype's kinds. The range is empty if none of its rules is
    /// reachable.
    pub supertypes: Vec<Range<usize>>,
    /// See [`Kinds::representative`].
    representatives: Vec<RuleId>,
    /// The first kind of each rule that has any. The kinds of one rule are consecutive.
    first: Vec<Option<KindId>>,
    /// The numbers of the fields in hidden rules that need a number. All parents share a hidden
    /// rule's code, so the number has to be the same in every parent.
    shared: SortedMap<Key, u16>,
}

/// Reports each label in `rule` that is on more than one child at a time, such as `x:(a b)`.
fn check_labels(grammar: &Grammar, rule: &Rule, diagnostics: &mut Diagnostics) {
    for part in rule.parts() {
        if let Form::Label(name, item) = &part.form
            && !is_one_child(grammar, item)
        {
            let title = format!("the label `{}` must name one child at a time", name.text);
            let error = Diagnostic::error(title).label(
                item.span,
                "this is not one child, a choice of single children, or an option or repeat of those",
            );
            diagnostics.push(error.help(
                "put labels on the parts, or make this a rule whose name does not start with `_`",
            ));
        }
    }
}

/// Adds the keys of the fields in `expr` that may need a number: its labels, and the unlabelled rules
/// that have a supertype.
fn add_numbered_keys(grammar: &Grammar, expr: &Expr, keys: &mut SortedSet<Key>) {
    match &expr.form {
        Form::Label(name, _) => _ = keys.insert(Key::Label(name.text.clone())),
        Form::Rule(rule) if grammar.rules[*rule].supertype.is_some() => {
            keys.insert(Key::Child(Child::Rule(*rule)));
        }
        _ => expr.children().iter().for_each(|part| add_numbered_keys(grammar, part, keys)),
    }
}

impl Kinds {
    /// Works out the kinds, and reports labels that cannot be used. The kinds are those of the rules
    /// as written, whatever copies flags have made.
    pub fn new(grammar: &Grammar, diagnostics: &mut Diagnostics) -> Self {
        let grammar = grammar.as_written();
        let reachable =
            graph::reachable(&grammar.references(), grammar.starts.iter().map(|rule| rule.0));
        let mut rules: Vec<RuleId> = grammar.rule_ids().filter(|&rule| reachable[rule]).collect();
        rules.iter().for_each(|&rule| check_labels(grammar, &grammar.rules[rule], diagnostics));
        let (mut representatives, mut first_rules) =
            (Vec::from_iter(grammar.rule_ids()), vec![None; grammar.supertypes.len()]);
        for &rule in &rules {
            if let Some(supertype) = grammar.rules[rule].supertype {
                representatives[rule] = *first_rules[supertype].get_or_insert(rule);
            }
        }
        rules.arrange_by_key(|&rule| (representatives[rule], rule));

        let mut kinds = Self {
            all: Vec::new(),
            supertypes: vec![0..0; grammar.supertypes.len()],
            representatives: representatives.clone(),
            first: vec![None; grammar.rules.len()],
            shared: SortedMap::new(),
        };
        let (mut counters, mut hidden_keys) = (SortedMap::new(), SortedSet::new());
        for id in rules {
            let rule = &grammar.rules[id];
            let bodies: Vec<&Expr> =
                rule.alternatives.iter().map(|alternative| &alternative.body).collect();
            if rule.is_hidden() {
                bodies.iter().for_each(|body| add_numbered_keys(grammar, body, &mut hidden_keys));
                continue;
            }
            let counter = counters
                .entry(rule.supertype)
                .or_insert_with(|| FieldCounter::new(grammar, rule.supertype, &representatives));
            kinds.first[id] = Some(KindId(kinds.all.len()));
            for (index, bodies) in
                bodies.chunks(if rule.is_named() { 1 } else { bodies.len().max(1) }).enumerate()
            {
                let forms = counter.choice(bodies.iter().copied());
                let (can_pass, staying) = (forms.can_pass(), forms.staying());
                let can_stay = staying.is_some() || !can_pass;
                let mut fields: Vec<(Key, Field)> = staying.into_iter().flatten().collect();
                fields.arrange_by_key(|(_, field)| field.span);
                let alternative = rule.is_named().then_some(index);
                kinds.all.push(Kind { rule: id, alternative, fields, can_pass, can_stay });
            }
            if let Some((supertype, first)) = rule.supertype.zip(kinds.first[representatives[id]]) {
                kinds.supertypes[supertype] = first.0..kinds.all.len();
            }
        }
        kinds.number_fields(grammar, &hidden_keys);
        kinds
    }

    /// The rule that stands for `rule` among the children of a field. That is the first rule of its
    /// supertype, or else `rule` itself.
    pub fn representative(&self, rule: RuleId) -> RuleId {
        self.representatives[rule]
    }

    /// The indices in `all` of the kinds that have the same type as `rule`: those of its supertype, or
    /// else its own.
    pub fn of_type(&self, rule: RuleId) -> Range<usize> {
        let representative = self.representatives[rule];
        let first = self.first[representative].map_or(self.all.len(), |kind| kind.0);
        let is_same = |kind: &&Kind| self.representatives[kind.rule] == representative;
        first..first + self.all[first..].iter().take_while(is_same).count()
    }

    /// The supertype whose nodes may take the place of a node of `kind`, if any may.
    pub fn passes_to(&self, grammar: &Grammar, kind: KindId) -> Option<SupertypeId> {
        grammar.rules[self.all[kind].rule].supertype.filter(|_| self.all[kind].can_pass)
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

    /// The number of the field `key` in a node of `kind`. `kind` is `None` in a hidden rule.
    pub fn label(&self, kind: Option<KindId>, key: &Key) -> u16 {
        let in_kind =
            || Some(self.all[kind?].fields.iter().find(|(known, _)| known == key)?.1.label);
        self.shared.get(key).copied().or_else(in_kind).unwrap_or(0)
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

    /// Gives the lowest free number to each label, and to each unlabelled rule that has a supertype.
    /// A number is taken if another unlabelled field, which has 0, or an earlier field of the node
    /// uses that number for the same token or rule. Alternatives that start alike thus get the same
    /// numbers, so factoring can share their prefix.
    ///
    /// A field in a hidden rule gets one number for all parents, counting down from `u16::MAX`, if
    /// it shares a token or rule with another field of any parent.
    fn number_fields(&mut self, grammar: &Grammar, hidden_keys: &SortedSet<Key>) {
        for kind in &self.all {
            let mut users = SortedMap::<Child, usize>::new();
            kind.fields
                .iter()
                .flat_map(|(_, field)| field.children.keys())
                .for_each(|&child| *users.entry(child).or_default() += 1);
            for (key, field) in &kind.fields {
                if hidden_keys.contains(key) && field.children.keys().any(|child| users[child] > 1)
                {
                    let number = u16::MAX - self.shared.len() as u16;
                    self.shared.entry(key.clone()).or_insert(number);
                }
            }
        }
        let always_zero = |key: &Key| match *key {
            Key::Label(_) => None,
            Key::Child(Child::Rule(rule)) if grammar.rules[rule].supertype.is_some() => None,
            Key::Child(child) => Some((child, 0)),
        };
        for kind in &mut self.all {
            let mut taken: SortedSet<(Child, u16)> =
                kind.fields.iter().filter_map(|(key, _)| always_zero(key)).collect();
            for (key, field) in kind.fields.iter_mut().filter(|(key, _)| always_zero(key).is_none())
            {
                let is_free = |number: &u16| {
                    field.children.keys().all(|&child| !taken.contains(&(child, *number)))
                };
                let shared = self.shared.get(key).copied();
                field.label = shared.or_else(|| (0..u16::MAX).find(is_free)).unwrap_or(0);
                taken.extend(field.children.keys().map(|&child| (child, field.label)));
            }
        }
    }
}
