//! Reads `[modes]` into a list of [`Mode`]s: the tokens that the lexer matches in each mode, and
//! what each token does to the stack of modes.

use crate::base::diagnostic::{Diagnostic, Span};
use crate::grammar::scope::Scope;
use crate::grammar::value::{Entries, Reader, get};
use crate::grammar::{Action, Matcher, Mode, ModeId, Name, Text};

/// The keys of a mode.
pub(in crate::grammar) const KEYS: &[&str] = &["tokens", "push", "pop", "switch"];
/// The most modes. The limit bounds the runtime's mode tables, which have a row for each mode.
const MAX_MODES: usize = 1000;

/// Reads all modes. `main` comes first, whether or not the table has an entry for it.
pub(in crate::grammar) fn read_modes(
    table: &Entries<'_, '_>,
    scope: &mut Scope,
    reader: &mut Reader<'_>,
) -> Vec<Mode> {
    let main = Name { text: "main".into(), span: Span::default() };
    let mut modes = vec![Mode { name: main, members: Vec::new() }];
    if let Some((name, _)) = table.get(MAX_MODES) {
        reader.report(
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
        let keys = reader.table(get(table, &mode.name.text), "a mode");
        reader.check_keys(&keys, KEYS, "in a mode");
        for (token, span, action) in listed(&keys, &names, reader) {
            add(mode, (&token, span), action, scope, reader);
        }
    }
    modes
}

/// The tokens that one mode lists under its `keys`, as written, each with its span and action.
/// `modes` has the names of all modes.
fn listed(
    keys: &Entries<'_, '_>,
    modes: &[String],
    reader: &mut Reader<'_>,
) -> Vec<(String, Span, Option<Action>)> {
    let mut listed = Vec::new();
    for (key, action) in [("tokens", None), ("pop", Some(Action::Pop))] {
        let texts = get(keys, key)
            .map(|value| reader.texts(value, &format!("`{key}`")))
            .unwrap_or_default();
        listed.extend(texts.iter().map(|text| (text.value.clone(), text.inside(), action)));
    }
    for (key, action) in
        [("push", Action::Push as fn(ModeId) -> Action), ("switch", Action::Switch)]
    {
        for (token, value) in reader.table(get(keys, key), &format!("`{key}`")) {
            let target = reader
                .text(value, "the name of a mode")
                .and_then(|name| find(&name, modes, reader));
            listed.push((token.text, token.span, target.map(action)));
        }
    }
    listed
}

/// The mode called `name`, or `None` after reporting an error.
fn find(name: &Text, modes: &[String], reader: &mut Reader<'_>) -> Option<ModeId> {
    let found = modes.iter().position(|mode| *mode == name.value);
    if found.is_none() {
        let error =
            Diagnostic::error(format!("there is no mode `{}`", name.value)).at(name.inside());
        reader.report(error.suggest(&name.value, modes.iter().map(String::as_str)));
    }
    found.map(ModeId)
}

/// Adds the token that `text` names to `mode`. A token may be listed several times in a mode,
/// but with at most one action.
fn add(
    mode: &mut Mode,
    (text, span): (&str, Span),
    action: Option<Action>,
    scope: &mut Scope,
    reader: &mut Reader<'_>,
) {
    let Some(id) = scope.token_or_new_literal(text, span, reader) else { return };
    let name = scope.tokens[id].spelling();
    if matches!(scope.tokens[id].matcher, Matcher::Layout | Matcher::External | Matcher::Fallback) {
        return reader.report(
            Diagnostic::error(format!("no mode can read `{name}`: it has no pattern")).at(span),
        );
    }
    match mode.members.iter_mut().find(|(member, _)| *member == id) {
        None => mode.members.push((id, action)),
        Some((_, known @ None)) => *known = action,
        Some(_) if action.is_none() => {}
        Some(_) => {
            let error = Diagnostic::error(format!(
                "`{name}` has two actions in the mode `{}`",
                mode.name.text
            ));
            reader.report(
                error.at(span).help("list it under only one of `push`, `pop` and `switch`"),
            );
        }
    }
}
