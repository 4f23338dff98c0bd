//! Converts lexer commands. A token and its commands go in, and the token comes out with its kind and
//! its changes of mode. Two commands also need further tokens:
//!
//! ```text
//! STOP : '__END__' -> type(EOF) ;     a skip that switches to a mode which skips all the rest
//! OPEN : '"' -> more, mode(TEXT) ;    `more = true`, and in `TEXT` a skip for the end of the input
//! ```

use std::collections::{BTreeMap, BTreeSet};

use heck::ToLowerCamelCase;

use super::model::{DEFAULT_MODE, Expr, Name, Repeat};
use super::output::{Action, Token};
use crate::base::diagnostic::{Diagnostic, Diagnostics};

/// The mode after a token with `type(EOF)`. No `.g4` file can have this name.
const AFTER_END: &str = "after the end";

/// Applies `commands`, such as `skip` or `pushMode(M)`, to `token`. Of `skip`, `more` and `type` the
/// last one counts, as it does of `channel`.
pub(super) fn apply(
    token: &mut Token,
    commands: &[(Name, Option<Name>)],
    modes: &BTreeSet<String>,
    diagnostics: &mut Diagnostics,
) {
    let mut kind = token.kind.clone();
    for (word, argument) in commands {
        match (word.text.to_lower_camel_case().as_str(), argument) {
            (command @ ("skip" | "more"), None) => kind = command.to_uppercase(),
            ("type", Some(name)) if name.text.starts_with(char::is_uppercase) => {
                kind.clone_from(&name.text)
            }
            ("channel", Some(channel)) => {
                token.is_hidden = Some(!["0", "DEFAULT_TOKEN_CHANNEL"].contains(&&*channel.text));
            }
            ("pushMode" | "mode", Some(mode)) if !modes.contains(&mode.text) => {
                let error = Diagnostic::error(format!("there is no mode `{}`", mode.text));
                let known = modes.iter().map(String::as_str);
                diagnostics.push(error.at(mode.span).suggest(&mode.text, known));
            }
            ("pushMode", Some(mode)) => add(&mut token.actions, Action::Push(mode.text.clone())),
            ("mode", Some(mode)) => add(&mut token.actions, Action::Switch(mode.text.clone())),
            ("popMode", None) => add(&mut token.actions, Action::Pop),
            _ => {
                let text = format!("the command `{}` is left out", word.text);
                let how = ": the token is read without it";
                token.comments.warn_of_change((&text, how), word.span, diagnostics);
            }
        }
    }
    match kind.as_str() {
        "SKIP" => token.is_skipped = true,
        "MORE" => (token.is_skipped, token.has_more) = (true, true),
        "EOF" => (token.is_skipped, token.actions) = (true, vec![Action::Switch(AFTER_END.into())]),
        _ => (token.is_skipped, token.kind) = (token.is_hidden == Some(true), kind),
    }
}

/// Appends `action`, and merges it with the action before if one action does what both do.
fn add(actions: &mut Vec<Action>, action: Action) {
    match (actions.pop(), action) {
        (Some(Action::Push(_)), Action::Pop) => {}
        (Some(Action::Push(_)), Action::Switch(mode)) => add(actions, Action::Push(mode)),
        (Some(Action::Switch(_)), last @ (Action::Switch(_) | Action::Pop)) => add(actions, last),
        (before, action) => actions.extend(before.into_iter().chain([action])),
    }
}

/// What has been read of the current token, when a match starts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum SoFar {
    Nothing,
    /// Matches with `more`, and whether they have set a hidden channel.
    More {
        is_hidden: bool,
    },
}

/// For each mode, what may have been read when a match starts there. A pop is taken to lead to any
/// mode that lies under another, so there may be too much, but never too little.
pub(super) fn so_far(tokens: &[Token]) -> BTreeMap<String, BTreeSet<SoFar>> {
    let mut lower = BTreeSet::new();
    for token in tokens {
        let mut top = Some(token.mode.as_str());
        for action in &token.actions {
            lower.extend(top.filter(|_| matches!(action, Action::Push(_))));
            top = action.target();
        }
    }
    let mut found = BTreeMap::<String, BTreeSet<SoFar>>::new();
    let mut work = vec![(DEFAULT_MODE, SoFar::Nothing)];
    while let Some((mode, before)) = work.pop() {
        if !found.entry(mode.into()).or_default().insert(before) {
            continue;
        }
        for token in tokens.iter().filter(|token| token.mode == mode) {
            let is_hidden = token.is_hidden.unwrap_or(before == SoFar::More { is_hidden: true });
            let after = if token.has_more { SoFar::More { is_hidden } } else { SoFar::Nothing };
            match token.actions.last().map_or(Some(mode), Action::target) {
                Some(next) => work.push((next, after)),
                None => work.extend(lower.iter().map(|&next| (next, after))),
            }
        }
    }
    found
}

/// Adds the skips that `type(EOF)` and `more` need, and passes the channel of a match with `more` on
/// to the tokens that can end it.
pub(super) fn complete(tokens: &mut Vec<Token>, diagnostics: &mut Diagnostics) {
    let (so_far, hidden) = (so_far(tokens), SoFar::More { is_hidden: true });
    for token in tokens.iter_mut().filter(|it| !it.is_skipped && it.is_hidden.is_none()) {
        match so_far.get(&token.mode).filter(|before| before.contains(&hidden)) {
            Some(before) if before.len() == 1 => token.is_skipped = true,
            Some(_) => {
                let text = format!("`{}` does not get the channel of a `more`", token.name.text);
                let how = ": the rules see it even where its start is on a hidden channel";
                token.comments.warn_of_change((&text, how), token.name.span, diagnostics);
            }
            None => {}
        }
    }
    for (mode, before) in so_far {
        let (name, body, comment) = if mode == AFTER_END {
            let rest = Expr::repeat(Expr::Any, Repeat { mark: '+', is_lazy: false });
            ("REST", rest, "All that follows a token with `type(EOF)`.")
        } else if before.last() != Some(&SoFar::Nothing) {
            let comment =
                "ANTLR drops a token that the input ends in. Without this, that is an error.";
            ("UNFINISHED", Expr::Ahead(Box::new(Expr::Any), false), comment)
        } else {
            continue;
        };
        let mut token = Token::new(Name { text: name.into(), ..Name::default() }, body);
        token.comments.above.push(comment.into());
        tokens.push(Token { mode, is_skipped: true, is_added: true, ..token });
    }
}
