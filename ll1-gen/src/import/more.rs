//! The command `more`, which makes a token the start of the next. The pieces become one pattern.
//!
//! ```text
//! OPEN : '<' -> more, pushMode(TAG) ;
//! mode TAG;                                  TAG = '<(?s:.)*?>'
//! TAG : '>' -> popMode ;
//! INSIDE : . -> more ;
//! ```

use super::model::{Expr, Repeat};
use super::tokens::{Action, Token};
use crate::base::diagnostic::Diagnostics;

/// What two actions in a row do, if one can.
pub(super) fn combined(first: Option<&Action>, second: Option<&Action>) -> Option<Option<Action>> {
    Some(match (first, second) {
        (None, only) | (only, None) => only.cloned(),
        (Some(Action::Push(_)), Some(Action::Pop)) => None,
        (Some(Action::Push(_)), Some(Action::Switch(mode))) => Some(Action::Push(mode.clone())),
        (Some(Action::Switch(_)), Some(last @ (Action::Switch(_) | Action::Pop))) => {
            Some(last.clone())
        }
        (Some(Action::Pop), Some(Action::Push(mode))) => Some(Action::Switch(mode.clone())),
        _ => return None,
    })
}

/// `tokens` without those that have `more`.
pub(super) fn join(tokens: Vec<Token>, diagnostics: &mut Diagnostics) -> Vec<Token> {
    let (pieces, whole): (Vec<&Token>, Vec<&Token>) = tokens.iter().partition(|own| own.is_piece);
    let inside = |mode: &str| {
        // The longest piece wins, so a catch-all is tried last.
        let mut own: Vec<Expr> = pieces
            .iter()
            .filter(|own| own.mode == mode && own.action.is_none())
            .map(|own| own.body.clone())
            .collect();
        own.sort_by_key(|own| matches!(own, Expr::Any | Expr::Not(..) | Expr::Set(..)));
        Expr::repeat(Expr::choice(own), Repeat { mark: '*', is_lazy: true })
    };
    let mut joined = Vec::new();
    for own in &tokens {
        let mut token = own.clone();
        if !own.is_piece {
            token.body = Expr::sequence([inside(&own.mode), token.body]);
            token.ends_another = pieces
                .iter()
                .any(|piece| piece.action.as_ref().and_then(Action::target) == Some(&own.mode));
            joined.push(token);
            continue;
        }
        let text = format!(
            "`{}` has `more`, so it is joined to the tokens that can end it",
            own.name.text
        );
        token.comments.warn(&text, own.name.span, diagnostics);
        let target = own.action.as_ref().and_then(Action::target);
        let before = joined.len();
        for last in whole.iter().filter(|last| Some(last.mode.as_str()) == target) {
            let Some(action) = combined(own.action.as_ref(), last.action.as_ref()) else {
                continue;
            };
            let body = Expr::sequence([own.body.clone(), inside(&last.mode), last.body.clone()]);
            let comments = std::mem::take(&mut token.comments);
            joined.push(Token {
                body,
                action,
                comments,
                mode: own.mode.clone(),
                ..(*last).clone()
            });
        }
        if joined.len() == before {
            joined.push(token);
        }
    }
    joined
}
