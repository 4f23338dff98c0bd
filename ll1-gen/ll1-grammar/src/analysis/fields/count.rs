//! Counts how often each child can occur in a rule's body. A body goes in, and its fields come out,
//! not yet numbered.
//!
//! In `NAME (',' NAME)* ';'?`, the field `NAME` is required and repeated, `','` is optional and
//! repeated, and `';'` is optional. A hidden rule makes no node, so its fields count as fields of
//! the rule that uses it.
//!
//! A node whose only child is a *peer*, a node of the same supertype, is left out of the tree. So the
//! ways to match a body are kept apart as its [`Forms`], and those with a lone peer give no fields.

use super::field::{Child, Field, Key};
use crate::base::SortedMap;
use crate::base::graph;
use crate::grammar::{Expr, Form, Grammar, RuleId, SupertypeId, TokenId};

type Fields = SortedMap<Key, Field>;

/// Limits on the parts that [`is_one_child`] visits, and on their depth. They end the search in
/// recursive hidden rules.
const MAX_VISITS: usize = 10_000;
const MAX_DEPTH: usize = 250;

/// Whether `expr` matches one child at a time, so that a label can go on it. `a`, `a | b`, `a*`
/// and `&@In a` do, but `a b` does not.
pub(super) fn is_one_child(grammar: &Grammar, expr: &Expr) -> bool {
    let mut budget = MAX_VISITS;
    is_one_child_within(grammar, expr, &mut budget, 0)
}

fn is_one_child_within(grammar: &Grammar, expr: &Expr, budget: &mut usize, depth: usize) -> bool {
    *budget = budget.saturating_sub(1);
    if *budget == 0 || depth > MAX_DEPTH {
        return false;
    }
    let mut single = |part: &Expr| is_one_child_within(grammar, part, budget, depth + 1);
    match &expr.form {
        Form::Rule(rule) if grammar.rules[*rule].is_hidden() => {
            grammar.rules[*rule].alternatives.iter().all(|alternative| single(&alternative.body))
        }
        Form::Token(..) | Form::Rule(_) | Form::Any(_) => true,
        Form::Choice(_) | Form::Repeat(..) | Form::Flagged(..) => {
            expr.children().iter().all(single)
        }
        Form::Sequence(parts) => {
            let mut children = parts.iter().filter(|part| !part.is_test());
            parts.is_empty() || (children.next().is_some_and(single) && children.next().is_none())
        }
        Form::Separated { .. } | Form::Label(..) | Form::Predicate { .. } | Form::Test(_) => false,
    }
}

/// The ways in which an expression can match, by the children that they give. The default has no way
/// at all, as a recursive hidden rule before its fixed point is reached.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Forms {
    /// Whether it can give no child.
    can_be_empty: bool,
    /// The fields of the ways that give one peer and nothing else.
    lone_peer: Option<Fields>,
    /// The fields of all other ways.
    others: Option<Fields>,
}

impl Forms {
    const EMPTY: Self = Self { can_be_empty: true, lone_peer: None, others: None };

    /// Whether a node with this body can be left out.
    pub(super) fn can_pass(&self) -> bool {
        self.lone_peer.is_some()
    }

    /// The fields of the nodes that stay in the tree, if any can.
    pub(super) fn staying(self) -> Option<Fields> {
        either([self.others, self.can_be_empty.then(Fields::new)])
    }

    /// The fields of the ways that give at least one child.
    fn with_children(self) -> Option<Fields> {
        either([self.lone_peer, self.others])
    }

    /// The forms of a sequence of two parts.
    fn then(self, next: Self) -> Self {
        let [first, second] = [(&self, &next), (&next, &self)]
            .map(|(part, other)| if other.can_be_empty { part.clone() } else { Self::default() });
        let both = self.with_children().zip(next.with_children()).map(|(a, b)| concat(a, b));
        Self {
            can_be_empty: first.can_be_empty,
            lone_peer: either([first.lone_peer, second.lone_peer]),
            others: either([first.others, second.others, both]),
        }
    }

    /// The forms of an item that is repeated from `least` to `most` times.
    fn repeat(self, least: usize, most: Option<usize>) -> Self {
        let mut several = self.clone().with_children().filter(|_| most != Some(1));
        several.iter_mut().flat_map(Fields::values_mut).for_each(|field| field.is_repeated = true);
        let can_be_empty = least == 0 || self.can_be_empty;
        let once = if least <= 1 || self.can_be_empty { self } else { Self::default() };
        Self { can_be_empty, lone_peer: once.lone_peer, others: either([once.others, several]) }
    }
}

/// Computes the forms of the rule bodies of one supertype, or of the rules that have none.
pub(super) struct FieldCounter<'g> {
    grammar: &'g Grammar,
    supertype: Option<SupertypeId>,
    /// For each rule, the rule that stands for it as a child.
    representatives: &'g [RuleId],
    /// What each hidden rule adds to the node of its parent.
    hidden: Vec<Forms>,
}

impl<'g> FieldCounter<'g> {
    /// Computes the forms of all hidden rules, callees first. Rules that use each other are
    /// iterated to a fixed point.
    pub(super) fn new(
        grammar: &'g Grammar,
        supertype: Option<SupertypeId>,
        representatives: &'g [RuleId],
    ) -> Self {
        let hidden = vec![Forms::default(); grammar.rules.len()];
        let mut counter = Self { grammar, supertype, representatives, hidden };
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
                    let alternatives = grammar.rules[rule].alternatives.iter();
                    let forms = counter.choice(alternatives.map(|alternative| &alternative.body));
                    changed |=
                        std::mem::replace(&mut counter.hidden[rule], forms) != counter.hidden[rule];
                }
            }
        }
        counter
    }

    fn forms(&self, expr: &Expr) -> Forms {
        let field = |child: Child| Field::one(child, expr.span);
        let others = |fields: Fields| Forms { others: Some(fields), ..Forms::default() };
        let only = |key: Child, child: Child| Fields::from_iter([(Key::Child(key), field(child))]);
        match &expr.form {
            Form::Token(token, _) => others(only(Child::Token(*token), Child::Token(*token))),
            Form::Rule(rule) if self.grammar.rules[*rule].is_hidden() => self.hidden[*rule].clone(),
            Form::Rule(rule) => {
                let fields = only(Child::Rule(*rule), Child::Rule(self.representatives[rule.0]));
                if self.supertype.is_some() && self.grammar.rules[*rule].supertype == self.supertype
                {
                    Forms { lone_peer: Some(fields), ..Forms::default() }
                } else {
                    others(fields)
                }
            }
            Form::Sequence(parts) => {
                parts.iter().fold(Forms::EMPTY, |forms, part| forms.then(self.forms(part)))
            }
            Form::Choice(parts) => self.choice(parts),
            Form::Predicate { .. } | Form::Test(_) => Forms::EMPTY,
            Form::Flagged(item, _) => self.forms(item),
            Form::Any(except) => {
                let excepted = except.as_ref().map_or(&[][..], |tokens| tokens.children());
                let is_taken = |id: &TokenId| {
                    !excepted
                        .iter()
                        .any(|part| matches!(part.form, Form::Token(other, _) if other == *id))
                };
                let tokens = self.grammar.wildcard().filter(is_taken).map(Child::Token);
                let wildcard =
                    |child: Child| Field { is_required: false, is_wildcard: true, ..field(child) };
                others(tokens.map(|child| (Key::Child(child), wildcard(child))).collect())
            }
            Form::Repeat(item, least, most) => self.forms(item).repeat(*least, *most),
            Form::Separated { parts, trailing } => {
                let (item, separator) = (self.forms(&parts[0]), self.forms(&parts[1]));
                let end =
                    if *trailing { separator.clone().repeat(0, Some(1)) } else { Forms::EMPTY };
                item.clone().then(separator.then(item).repeat(0, None)).then(end)
            }
            Form::Label(name, item) => {
                let labelled = |fields: Fields| {
                    let merged = fields.into_values().reduce(|mut all, field| {
                        all.absorb(field);
                        all
                    });
                    let field = merged.map(|field| Field {
                        is_required: true,
                        is_wildcard: false,
                        span: name.span,
                        ..field
                    });
                    field.map(|field| (Key::Label(name.text.clone()), field)).into_iter().collect()
                };
                let Forms { can_be_empty, lone_peer, others } = self.forms(item);
                let (lone_peer, others) = (lone_peer.map(labelled), others.map(labelled));
                Forms { can_be_empty, lone_peer, others }
            }
        }
    }

    /// The forms of a choice between `parts`.
    pub(super) fn choice<'e>(&self, parts: impl IntoIterator<Item = &'e Expr>) -> Forms {
        let mut parts: Vec<Forms> = parts.into_iter().map(|part| self.forms(part)).collect();
        Forms {
            can_be_empty: parts.iter().any(|part| part.can_be_empty),
            lone_peer: either(parts.iter_mut().map(|part| part.lone_peer.take())),
            others: either(parts.into_iter().map(|part| part.others)),
        }
    }
}

/// The fields of a choice between the `ways` that exist. A field is required only if every way
/// requires it.
fn either(ways: impl IntoIterator<Item = Option<Fields>>) -> Option<Fields> {
    let mut ways: Vec<Fields> = ways.into_iter().flatten().collect();
    if ways.len() < 2 {
        return ways.pop();
    }
    let (count, mut fields, mut required) =
        (ways.len(), Fields::new(), SortedMap::<Key, usize>::new());
    for (key, field) in ways.into_iter().flatten() {
        *required.entry(key.clone()).or_default() += usize::from(field.is_required);
        fields.entry(key).or_insert_with(|| field.clone()).absorb(field.clone());
    }
    fields.iter_mut().for_each(|(key, field)| field.is_required = required[key] == count);
    Some(fields)
}

/// The fields of a sequence of two parts. A field that both parts have is repeated.
fn concat(mut fields: Fields, after: Fields) -> Fields {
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
