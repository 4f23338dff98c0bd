//! Reading `[rules]`.

use toml::de::DeValue;

use super::parameters::{self, Binding};
use super::scope::Scope;
use super::syntax::parse_alternatives;
use super::value::{Entries, Value, Values, entries};
use super::{Alternative, Expr, Form, Name, Rule};
use crate::base::diagnostic::{Diagnostic, Span};

/// The plain rules in their order, and then one for each use of a rule with parameters.
pub(super) fn read(
    table: &Entries<'_, '_>,
    scope: &mut Scope,
    values: &mut Values<'_>,
) -> Vec<Rule> {
    let (mut plain, mut bodies) = (Vec::new(), Vec::new());
    for (name, value) in table {
        if !name.text.contains('<') {
            scope.declare_rule(name, values);
            plain.push((name, value));
        } else if let Some(template) = parameters::template(name, values) {
            scope.declare_template(template, values);
            bodies.push(value);
        }
    }
    let mut rules = Vec::new();
    for (name, value) in plain {
        rules.push(Rule::new(name.clone(), read_alternatives(name, value, &[], scope, values)));
    }
    let first = rules.len();
    while let Some(own) = scope.uses.all.get(rules.len() - first).cloned() {
        let alternatives =
            read_alternatives(&own.name, bodies[own.template], &own.bindings, scope, values);
        rules.push(Rule { instance: Some(own.instance), ..Rule::new(own.name, alternatives) });
    }
    // A body that nothing uses can still have faults, but must add no literal.
    for (index, template) in scope.templates.iter().enumerate() {
        if scope.uses.all.iter().all(|own| own.template != index) {
            read_alternatives(
                &template.key,
                bodies[index],
                &template.stand_ins(),
                &mut scope.clone(),
                values,
            );
            scope.unused_templates.push(template.key.clone());
        }
    }
    rules
}

fn read_alternatives(
    rule: &Name,
    value: &Value<'_>,
    bindings: &[Binding],
    scope: &mut Scope,
    values: &mut Values<'_>,
) -> Vec<Alternative> {
    let mut bodies = |value: &Value<'_>, values: &mut Values<'_>| -> Vec<Expr> {
        if value.get_ref().as_array().is_some_and(|items| items.is_empty()) {
            let error = Diagnostic::error(format!("`{}` has no alternatives", rule.text));
            values.report(
                error.at(value.span().into()).help("write `\"ε\"` for a rule that matches nothing"),
            );
        }
        let texts = values.texts(value, "a rule");
        texts
            .iter()
            .flat_map(|text| parse_alternatives(text, bindings, scope, values.diagnostics))
            .collect()
    };
    let DeValue::Table(table) = value.get_ref() else {
        let unnamed = |body| Alternative { name: None, body, level: None };
        return bodies(value, values).into_iter().map(unnamed).collect();
    };
    if table.is_empty() {
        values.report(
            Diagnostic::error(format!("`{}` has no alternatives", rule.text)).at(rule.span),
        );
    }
    let mut alternatives = Vec::new();
    for (name, value) in entries(table) {
        values.check_name(&name);
        if name.text.starts_with(|c: char| c.is_lowercase() || c == '_') {
            let error = Diagnostic::error("an alternative's name must start with a capital letter")
                .label(name.span, "lower-case keys are reserved here");
            let capitalised = heck::AsUpperCamelCase(&name.text);
            values.report(error.help(format!("write `{}.{capitalised}`", rule.text)));
        }
        let mut choices = bodies(value, values);
        let span = choices.iter().map(|choice| choice.span).reduce(Span::to).unwrap_or(name.span);
        let body = if choices.len() == 1 {
            choices.remove(0)
        } else {
            Expr { form: Form::Choice(choices), span }
        };
        alternatives.push(Alternative { name: Some(name), body, level: None });
    }
    alternatives
}
