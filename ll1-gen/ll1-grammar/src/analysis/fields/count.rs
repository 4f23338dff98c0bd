//! Counts how often each child can occur in a rule's body. A body goes in, and its fields come out,
//! not yet numbered.
//!
//! In `NAME (',' NAME)* ';'?`, the field `NAME` is required and repeated, `','` is optional and
//! repeated, and `';'` is optional. A hidden rule makes no node, so its fields count as fields of
//! the rule that uses it.

use super::field::{Child, Field, Key};
use crate::base::SortedMap;
use crate::base::graph;
use crate::grammar::{Expr, Form, Grammar, TokenId};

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

/// Computes the fields of rule bodies. A result of `None` means that no match of the body is known,
/// as for a recursive hidden rule before its fixed point is reached.
pub(super) struct FieldCounter<'g> {
    grammar: &'g Grammar,
    /// The fields that each hidden rule adds to the node of its parent.
    hidden: Vec<Option<Fields>>,
}

impl<'g> FieldCounter<'g> {
    /// Computes the fields of all hidden rules, callees first. Rules that use each other are
    /// iterated to a fixed point.
    pub(super) fn new(grammar: &'g Grammar) -> Self {
        let mut counter = Self { grammar, hidden: vec![None; grammar.rules.len()] };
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
                    let fields = counter.choice(
                        grammar.rules[rule]
                            .alternatives
                            .iter()
                            .map(|alternative| &alternative.body),
                    );
                    changed |= std::mem::replace(&mut counter.hidden[rule], fields)
                        != counter.hidden[rule];
                }
            }
        }
        counter
    }

    fn fields(&self, expr: &Expr) -> Option<Fields> {
        let only = |child: Child| {
            let children = SortedMap::from_iter([(child, expr.span)]);
            Some(Fields::from_iter([(
                Key::Child(child),
                Field {
                    children,
                    is_required: true,
                    is_repeated: false,
                    is_wildcard: false,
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
                .try_fold(Fields::new(), |fields, part| Some(concat(fields, self.fields(part)?))),
            Form::Choice(parts) => self.choice(parts),
            Form::Predicate { .. } | Form::Test(_) => Some(Fields::new()),
            Form::Flagged(item, _) => self.fields(item),
            Form::Any(except) => {
                let excepted = except.as_ref().map_or(&[][..], |tokens| tokens.children());
                let is_taken = |id: &TokenId| {
                    !excepted
                        .iter()
                        .any(|part| matches!(part.form, Form::Token(other, _) if other == *id))
                };
                let tokens = self.grammar.wildcard().filter(is_taken);
                let mut fields: Fields =
                    tokens.filter_map(|id| only(Child::Token(id))).flatten().collect();
                fields
                    .values_mut()
                    .for_each(|field| (field.is_required, field.is_wildcard) = (false, true));
                Some(fields)
            }
            Form::Repeat(item, least, most) => repeat(self.fields(item), *least, *most),
            Form::Separated { parts, .. } => {
                let item = self.fields(&parts[0])?;
                let more = self.fields(&parts[1]).map(|separator| concat(separator, item.clone()));
                Some(concat(item, repeat(more, 0, None)?))
            }
            Form::Label(name, item) => {
                let mut field = Field {
                    children: SortedMap::new(),
                    is_required: is_one_child(self.grammar, item) && !self.can_be_childless(item),
                    is_repeated: false,
                    is_wildcard: false,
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

    /// Whether `expr` can match without making a child. `expr` must satisfy [`is_one_child`], which
    /// bounds the recursion.
    fn can_be_childless(&self, expr: &Expr) -> bool {
        let childless = |part: &Expr| self.can_be_childless(part);
        match &expr.form {
            Form::Rule(rule) if self.grammar.rules[*rule].is_hidden() => self.grammar.rules[*rule]
                .alternatives
                .iter()
                .any(|alternative| childless(&alternative.body)),
            Form::Sequence(parts) => parts.iter().all(|part| part.is_test() || childless(part)),
            Form::Repeat(_, 0, _) => true,
            _ => expr.children().iter().any(childless),
        }
    }

    /// The fields of a choice between `parts`. A field is required only if every part requires it.
    pub(super) fn choice<'e>(&self, parts: impl IntoIterator<Item = &'e Expr>) -> Option<Fields> {
        let parts: Vec<Fields> = parts.into_iter().filter_map(|part| self.fields(part)).collect();
        let (count, mut fields, mut required) =
            (parts.len(), Fields::new(), SortedMap::<Key, usize>::new());
        for (key, field) in parts.into_iter().flatten() {
            *required.entry(key.clone()).or_default() += usize::from(field.is_required);
            fields.entry(key).or_insert_with(|| field.clone()).absorb(field.clone());
        }
        fields.iter_mut().for_each(|(key, field)| field.is_required = required[key] == count);
        (count > 0).then_some(fields)
    }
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

/// The fields of an item that is repeated from `least` to `most` times.
fn repeat(item: Option<Fields>, least: usize, most: Option<usize>) -> Option<Fields> {
    let mut fields = item.or((least == 0).then(Fields::new))?;
    for field in fields.values_mut() {
        field.is_required &= least > 0;
        field.is_repeated |= most != Some(1);
    }
    Some(fields)
}
