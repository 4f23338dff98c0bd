//! Counting how often each child can be in a rule's body.

use super::{Child, Field, Key};
use crate::base::SortedMap;
use crate::base::graph;
use crate::grammar::{Expr, Form, Grammar, TokenId};

type Fields = SortedMap<Key, Field>;

/// Whether a label can go on `expr`. The budget and the depth stop recursive hidden rules.
pub(super) fn is_single(grammar: &Grammar, expr: &Expr, budget: &mut usize, depth: usize) -> bool {
    *budget = budget.saturating_sub(1);
    if *budget == 0 || depth > 250 {
        return false;
    }
    let mut single = |part: &Expr| is_single(grammar, part, budget, depth + 1);
    match &expr.form {
        Form::Rule(rule) if grammar.rules[*rule].is_hidden() => {
            grammar.rules[*rule].alternatives.iter().all(|alternative| single(&alternative.body))
        }
        Form::Token(..) | Form::Rule(_) | Form::Any(_) => true,
        Form::Choice(_) | Form::Repeat(..) => expr.children().iter().all(single),
        Form::Sequence(parts) => parts.is_empty(),
        Form::Separated { .. } | Form::Label(..) | Form::Predicate { .. } => false,
    }
}

/// Counts the fields of bodies. `None` stands for a body that has no match so far.
pub(super) struct Survey<'g> {
    grammar: &'g Grammar,
    /// The fields that each hidden rule hands to its parent.
    hidden: Vec<Option<Fields>>,
}

impl<'g> Survey<'g> {
    pub(super) fn new(grammar: &'g Grammar) -> Self {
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
            let children = SortedMap::from_iter([(child, expr.span)]);
            Some(Fields::from_iter([(
                Key::Child(child),
                Field {
                    children,
                    is_required: true,
                    is_repeated: false,
                    is_wild: false,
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
            Form::Predicate { .. } => Some(Fields::new()),
            Form::Any(except) => {
                let excepted = except.as_ref().map_or(&[][..], |own| own.children());
                let is_taken = |id: &TokenId| {
                    !excepted
                        .iter()
                        .any(|own| matches!(own.form, Form::Token(other, _) if other == *id))
                };
                let tokens = self.grammar.wildcard().filter(is_taken);
                let mut fields: Fields =
                    tokens.filter_map(|id| only(Child::Token(id))).flatten().collect();
                fields.values_mut().for_each(|own| (own.is_required, own.is_wild) = (false, true));
                Some(fields)
            }
            Form::Repeat(item, least, most) => repeat(self.fields(item), *least, *most),
            Form::Separated { parts, .. } => {
                let item = self.fields(&parts[0])?;
                let more = self.fields(&parts[1]).map(|separator| then(separator, item.clone()));
                Some(then(item, repeat(more, 0, None)?))
            }
            Form::Label(name, item) => {
                let mut field = Field {
                    children: SortedMap::new(),
                    is_required: !self.can_be_childless(item, 0),
                    is_repeated: false,
                    is_wild: false,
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

impl Field {
    fn absorb(&mut self, other: Self) {
        for (child, span) in other.children {
            let first = self.children.entry(child).or_insert(span);
            *first = span.min(*first);
        }
        self.is_repeated |= other.is_repeated;
        self.is_wild &= other.is_wild;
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
