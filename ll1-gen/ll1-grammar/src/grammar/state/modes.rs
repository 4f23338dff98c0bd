//! Reads `[modes]` into a list of [`Mode`]s: the tokens that the lexer matches in each mode, and
//! what each token does to the stack of modes.

use crate::base::diagnostic::{Diagnostic, Span};
use crate::grammar::scope::Scope;
use crate::grammar::value::{Entries, Reader, get};
use crate::grammar::{Action, Matcher, Mode, ModeId, Name, Text};

/// The keys of a mode.
pub(in crate::grammar) const KEYS: &[&str] = &["tokens", "push", "pop", "switch", "change"];
/// The most modes. The limit bounds the runtime's mode tables, which have a row for each mode.
const MAX_MODES: usize = 1000;
/// The most changes in all different lists under `change`. The runtime has 13 bits for where a list
/// starts.
const MAX_CHANGES: usize = 4000;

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
    let mut lists: Vec<Vec<Action>> = Vec::new();
    for mode in &mut modes {
        let keys = reader.table(get(table, &mode.name.text), "a mode");
        reader.check_keys(&keys, KEYS, "in a mode");
        for (token, span, actions) in listed(&keys, &names, reader) {
            if actions.len() > 1 && !lists.contains(&actions) {
                lists.push(actions.clone());
                if lists.iter().map(Vec::len).sum::<usize>() > MAX_CHANGES {
                    let title =
                        format!("there are more than {MAX_CHANGES} changes of mode in lists");
                    reader.report(Diagnostic::error(title).at(span));
                    return modes;
                }
            }
            add(mode, (&token, span), actions, scope, reader);
        }
    }
    modes
}

/// The tokens that one mode lists under its `keys`, as written, each with its span and actions.
/// `modes` has the names of all modes.
fn listed(
    keys: &Entries<'_, '_>,
    modes: &[String],
    reader: &mut Reader<'_>,
) -> Vec<(String, Span, Vec<Action>)> {
    let mut listed = Vec::new();
    for (key, action) in [("tokens", &[][..]), ("pop", &[Action::Pop])] {
        let texts = get(keys, key)
            .map(|value| reader.texts(value, &format!("`{key}`")))
            .unwrap_or_default();
        listed.extend(texts.iter().map(|text| (text.value.clone(), text.inside(), action.into())));
    }
    for (key, action) in
        [("push", Action::Push as fn(ModeId) -> Action), ("switch", Action::Switch)]
    {
        for (token, value) in reader.table(get(keys, key), &format!("`{key}`")) {
            let target = reader
                .text(value, "the name of a mode")
                .and_then(|name| find(&name, 0, modes, reader));
            listed.push((token.text, token.span, Vec::from_iter(target.map(action))));
        }
    }
    for (token, value) in reader.table(get(keys, "change"), "`change`") {
        let texts = reader.texts(value, "a list of changes");
        let actions = texts.iter().filter_map(|text| change(text, modes, reader));
        listed.push((token.text, token.span, actions.collect()));
    }
    listed
}

/// Reads one item of a list under `change`, or reports an error.
fn change(text: &Text, modes: &[String], reader: &mut Reader<'_>) -> Option<Action> {
    match text.value.split_once(' ') {
        None if text.value == "pop" => Some(Action::Pop),
        Some((verb @ "push", _)) => find(text, verb.len() + 1, modes, reader).map(Action::Push),
        Some((verb @ "switch", _)) => find(text, verb.len() + 1, modes, reader).map(Action::Switch),
        _ => {
            let error = Diagnostic::error(format!("`{}` is no change of mode", text.value));
            let help = "write `\"pop\"`, `\"push MODE\"` or `\"switch MODE\"`";
            reader.report(error.at(text.inside()).help(help));
            None
        }
    }
}

/// The mode whose name is `text` from the offset `start` on, or `None` after reporting an error.
fn find(text: &Text, start: usize, modes: &[String], reader: &mut Reader<'_>) -> Option<ModeId> {
    let name = &text.value[start..];
    let found = modes.iter().position(|mode| mode == name);
    if found.is_none() {
        let span = text.span(start..text.value.len());
        let error = Diagnostic::error(format!("there is no mode `{name}`")).at(span);
        reader.report(error.suggest(name, modes.iter().map(String::as_str)));
    }
    found.map(ModeId)
}

/// Adds the token that `text` names to `mode`. A token may be listed several times in a mode,
/// but only once with actions.
fn add(
    mode: &mut Mode,
    (text, span): (&str, Span),
    actions: Vec<Action>,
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
        None => mode.members.push((id, actions)),
        Some((_, known)) if known.is_empty() => *known = actions,
        Some(_) if actions.is_empty() => {}
        Some(_) => {
            let error = Diagnostic::error(format!(
                "`{name}` has two actions in the mode `{}`",
                mode.name.text
            ));
            reader.report(
                error.at(span).help("list it once: under `change`, a token can make several"),
            );
        }
    }
}
