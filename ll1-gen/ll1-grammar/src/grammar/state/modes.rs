//! Reading `[modes]`.

use super::{Action, Mode, ModeId};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::grammar::scope::Scope;
use crate::grammar::value::{Entries, Values, get};
use crate::grammar::{Matcher, Name, Text};

/// The keys of a mode.
pub(in crate::grammar) const KEYS: &[&str] = &["tokens", "push", "pop", "switch"];
/// The runtime has a row of actions for each mode.
const MAX_MODES: usize = 1000;

/// The modes, with `main` first whether or not it is written.
pub(in crate::grammar) fn read_modes(
    table: &Entries<'_, '_>,
    scope: &mut Scope,
    values: &mut Values<'_>,
) -> Vec<Mode> {
    let main = Name { text: "main".into(), span: Span::default() };
    let mut modes = vec![Mode { name: main, members: Vec::new() }];
    if let Some((name, _)) = table.get(MAX_MODES) {
        values.report(
            Diagnostic::error(format!("there are more than {MAX_MODES} modes")).at(name.span),
        );
        return modes;
    }
    for (name, _) in table {
        match name.text.as_str() {
            "main" => modes[0].name = name.clone(),
            _ => modes.push(Mode { name: name.clone(), members: Vec::new() }),
        }
    }
    let names: Vec<String> = modes.iter().map(|mode| mode.name.text.clone()).collect();
    for mode in &mut modes {
        let keys = values.table(get(table, &mode.name.text), "a mode");
        values.check_keys(&keys, KEYS, "in a mode");
        for (token, span, action) in listed(&keys, &names, values) {
            add(mode, (&token, span), action, scope, values);
        }
    }
    modes
}

/// Each token that a mode lists, as written.
fn listed(
    keys: &Entries<'_, '_>,
    modes: &[String],
    values: &mut Values<'_>,
) -> Vec<(String, Span, Option<Action>)> {
    let mut listed = Vec::new();
    for (key, action) in [("tokens", None), ("pop", Some(Action::Pop))] {
        let texts = get(keys, key)
            .map(|value| values.texts(value, &format!("`{key}`")))
            .unwrap_or_default();
        listed.extend(texts.iter().map(|text| (text.value.clone(), text.inside(), action)));
    }
    for (key, action) in
        [("push", Action::Push as fn(ModeId) -> Action), ("switch", Action::Switch)]
    {
        for (token, value) in values.table(get(keys, key), &format!("`{key}`")) {
            let target = values
                .text(value, "the name of a mode")
                .and_then(|name| find(&name, modes, values));
            listed.push((token.text, token.span, target.map(action)));
        }
    }
    listed
}

fn find(name: &Text, modes: &[String], values: &mut Values<'_>) -> Option<ModeId> {
    let found = modes.iter().position(|own| *own == name.value);
    if found.is_none() {
        let error =
            Diagnostic::error(format!("there is no mode `{}`", name.value)).at(name.inside());
        values.report(error.suggest(&name.value, modes.iter().map(String::as_str)));
    }
    found.map(ModeId)
}

fn add(
    mode: &mut Mode,
    (text, span): (&str, Span),
    action: Option<Action>,
    scope: &mut Scope,
    values: &mut Values<'_>,
) {
    let Some(id) = scope.listed_or_new(text, span, values) else { return };
    let name = scope.tokens[id].spelling();
    if matches!(scope.tokens[id].matcher, Matcher::Layout | Matcher::External) {
        return values.report(
            Diagnostic::error(format!("no mode can read `{name}`: it has no pattern")).at(span),
        );
    }
    match mode.members.iter_mut().find(|(own, _)| *own == id) {
        None => mode.members.push((id, action)),
        Some((_, known @ None)) => *known = action,
        Some(_) if action.is_none() => {}
        Some(_) => {
            let error = Diagnostic::error(format!(
                "`{name}` has two actions in the mode `{}`",
                mode.name.text
            ));
            values.report(
                error.at(span).help("list it under only one of `push`, `pop` and `switch`"),
            );
        }
    }
}
