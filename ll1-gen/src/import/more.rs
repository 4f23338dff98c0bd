//! Removes the lexer command `more`, which makes a rule's match the start of the next token. The
//! list of tokens goes in. In the list that comes out, each rule with `more` (a *piece*) is joined
//! with the tokens that can end it into one pattern.
//!
//! ```text
//! OPEN : '<' -> more, pushMode(TAG) ;
//! mode TAG;                                  TAG = '<(?s:.)*?>'
//! TAG : '>' -> popMode ;
//! INSIDE : . -> more ;
//! ```

use super::model::{Expr, Repeat};
use super::output::{Action, Token};
use crate::base::diagnostic::Diagnostics;

/// The one change of mode that has the effect of `first` and then `second`. The result is
/// `Some(None)` if they cancel out, as a push and a pop do. It is `None` if no single change has
/// that effect, as for two pushes.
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

/// Joins each piece to the tokens that can end it. A piece that does not start a joined token stays
/// in the list to carry its comments, and never gets a form.
pub(super) fn join(tokens: Vec<Token>, diagnostics: &mut Diagnostics) -> Vec<Token> {
    let (pieces, whole): (Vec<&Token>, Vec<&Token>) =
        tokens.iter().partition(|token| token.has_more);
    // Any number of the pieces that stay in `mode`.
    let pieces_within = |mode: &str| {
        // In ANTLR the longest piece wins, so a piece that matches one character of a set goes
        // last.
        let mut bodies: Vec<Expr> = pieces
            .iter()
            .filter(|piece| piece.mode == mode && piece.action.is_none())
            .map(|piece| piece.body.clone())
            .collect();
        bodies.sort_by_key(|body| matches!(body, Expr::Any | Expr::Not(..) | Expr::Set(..)));
        Expr::repeat(Expr::choice(bodies), Repeat { mark: '*', is_lazy: true })
    };
    let mut joined = Vec::new();
    for original in &tokens {
        let mut token = original.clone();
        if !original.has_more {
            token.body = Expr::sequence([pieces_within(&original.mode), token.body]);
            token.ends_another = pieces.iter().any(|piece| {
                piece.action.as_ref().and_then(Action::target) == Some(&original.mode)
            });
            joined.push(token);
            continue;
        }
        let text = format!(
            "`{}` has `more`, so it is joined to the tokens that can end it",
            original.name.text
        );
        token.comments.warn(&text, original.name.span, diagnostics);
        let target = original.action.as_ref().and_then(Action::target);
        let before = joined.len();
        for last in whole.iter().filter(|last| Some(last.mode.as_str()) == target) {
            let Some(action) = combined(original.action.as_ref(), last.action.as_ref()) else {
                continue;
            };
            let body = Expr::sequence([
                original.body.clone(),
                pieces_within(&last.mode),
                last.body.clone(),
            ]);
            let comments = std::mem::take(&mut token.comments);
            joined.push(Token {
                body,
                action,
                comments,
                mode: original.mode.clone(),
                ..(*last).clone()
            });
        }
        if joined.len() == before {
            joined.push(token);
        }
    }
    joined
}
