//! Reads the entries of `[rules]` into [`Rule`]s, with all names resolved.
//!
//! All rule names are declared first, so that a body can refer to a later rule. The body of a
//! template (a rule with parameters) is parsed once for each distinct list of arguments.

use toml::de::DeValue;

use super::parameters::{self, Binding};
use super::scope::Scope;
use super::syntax::parse_alternatives;
use super::value::{Entries, Reader, Value, entries};
use super::{Alternative, Expr, Form, Name, Rule};
use crate::base::diagnostic::{Diagnostic, Span};

/// The rules without parameters in the order of the files, and then one rule for each distinct use
/// of a template.
pub(super) fn read(
    table: &Entries<'_, '_>,
    scope: &mut Scope,
    reader: &mut Reader<'_>,
) -> Vec<Rule> {
    let (mut plain, mut bodies) = (Vec::new(), Vec::new());
    for (name, value) in table {
        if !name.text.contains('<') {
            scope.declare_rule(name, reader);
            plain.push((name, value));
        } else if let Some(template) = parameters::template(name, reader) {
            scope.declare_template(template, reader);
            bodies.push(value);
        }
    }
    let mut rules = Vec::new();
    for (name, value) in plain {
        rules.push(Rule::new(name.clone(), read_alternatives(name, value, &[], scope, reader)));
    }
    // Parsing the body of one use can add further uses, so the list is a work queue.
    let first = rules.len();
    while let Some(usage) = scope.uses.all.get(rules.len() - first).cloned() {
        let alternatives =
            read_alternatives(&usage.name, bodies[usage.template], &usage.bindings, scope, reader);
        rules.push(Rule { instance: Some(usage.instance), ..Rule::new(usage.name, alternatives) });
    }
    debug_assert_eq!(
        rules.len(),
        scope.plain_rules + scope.uses.all.len(),
        "each `RuleId` has a rule"
    );
    // An unused template is still checked for errors. The check runs on a copy of the scope, so
    // that the template's literals do not become tokens of the grammar.
    for (index, template) in scope.templates.iter().enumerate() {
        if scope.uses.all.iter().all(|usage| usage.template != index) {
            read_alternatives(
                &template.key,
                bodies[index],
                &template.placeholder_arguments(),
                &mut scope.clone(),
                reader,
            );
            scope.unused_templates.push(template.key.clone());
        }
    }
    rules
}

/// The alternatives of `rule`, whose `value` is a string, an array of strings, or a table of named
/// alternatives. `bindings` has the arguments if the rule is a use of a template.
fn read_alternatives(
    rule: &Name,
    value: &Value<'_>,
    bindings: &[Binding],
    scope: &mut Scope,
    reader: &mut Reader<'_>,
) -> Vec<Alternative> {
    let mut bodies = |value: &Value<'_>, reader: &mut Reader<'_>| -> Vec<Expr> {
        if value.get_ref().as_array().is_some_and(|items| items.is_empty()) {
            let error = Diagnostic::error(format!("`{}` has no alternatives", rule.text));
            reader.report(
                error.at(value.span().into()).help("write `\"ε\"` for a rule that matches nothing"),
            );
        }
        let texts = reader.texts(value, "a rule");
        texts
            .iter()
            .flat_map(|text| parse_alternatives(text, bindings, scope, reader.diagnostics))
            .collect()
    };
    let DeValue::Table(table) = value.get_ref() else {
        let unnamed = |body| Alternative { name: None, body, level: None };
        return bodies(value, reader).into_iter().map(unnamed).collect();
    };
    if table.is_empty() {
        reader.report(
            Diagnostic::error(format!("`{}` has no alternatives", rule.text)).at(rule.span),
        );
    }
    let mut alternatives = Vec::new();
    for (name, value) in entries(table) {
        reader.check_name(&name);
        if name.text.starts_with(|c: char| c.is_lowercase() || c == '_') {
            let error = Diagnostic::error("an alternative's name must start with a capital letter")
                .label(name.span, "lower-case keys are reserved here");
            let capitalised = heck::AsUpperCamelCase(&name.text);
            reader.report(error.help(format!("write `{}.{capitalised}`", rule.text)));
        }
        let mut choices = bodies(value, reader);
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
