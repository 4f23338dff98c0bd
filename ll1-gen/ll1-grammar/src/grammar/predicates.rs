//! Checks the operand of `&` or `!`. The parsed operand goes in, and an error comes out if it holds
//! more than tokens and predicates, or if it looks too far ahead.
//!
//! ```text
//! &('a' ['b'] | 'c')       looks at two tokens
//! &('a' !('b' 'c') 'd')    looks at three
//! &('a' !@newline)         looks at one
//! ```

use super::{Expr, Form, MAX_LOOKAHEAD, Matcher, Token};
use crate::base::diagnostic::Diagnostic;

/// How far an operand goes, at most, in tokens.
#[derive(Clone, Copy, Default)]
struct Reach {
    /// How many tokens the operand passes.
    passed: usize,
    /// How many tokens the operand looks at. A predicate in it can look beyond those it passes.
    seen: usize,
}

impl Reach {
    /// The reach of `self` followed by `next`.
    fn then(self, next: Self) -> Self {
        Self {
            passed: self.passed.saturating_add(next.passed),
            seen: self.seen.max(self.passed.saturating_add(next.seen)),
        }
    }

    /// The reach of a choice between `self` and `other`.
    fn or(self, other: Self) -> Self {
        Self { passed: self.passed.max(other.passed), seen: self.seen.max(other.seen) }
    }
}

fn reach(expr: &Expr) -> Reach {
    let parts = expr.children().iter().map(reach);
    match &expr.form {
        Form::Token(..) | Form::Any(_) => Reach { passed: 1, seen: 1 },
        Form::Predicate { tokens, .. } => Reach { passed: 0, ..reach(tokens) },
        Form::Choice(_) => parts.fold(Reach::default(), Reach::or),
        Form::Repeat(item, _, Some(most)) => {
            std::iter::repeat_n(reach(item), *most).fold(Reach::default(), Reach::then)
        }
        _ => parts.fold(Reach::default(), Reach::then),
    }
}

/// Checks the `operand` of the predicate `mark`, which is `&` or `!`.
pub(super) fn check(mark: &str, operand: &Expr, tokens: &[Token]) -> Result<(), Diagnostic> {
    for part in operand.parts() {
        let (title, label, help) = match &part.form {
            Form::Rule(_) | Form::Flagged(..) => (
                "looks only at tokens",
                "this is a rule",
                format!("write the tokens that it starts with, as in `{mark}('a' 'b' | 'c')`"),
            ),
            Form::Label(..) => {
                ("reads nothing", "so there is no child to name", "remove the label".into())
            }
            Form::Repeat(_, _, None) | Form::Separated { .. } => (
                "cannot look through a repeat",
                "this has no upper bound",
                "write out as many rounds as tell the alternatives apart".into(),
            ),
            Form::Token(token, _) if matches!(tokens[token.0].matcher, Matcher::Fallback) => (
                "cannot look at a fallback token",
                "this is never in the text",
                "test the token that comes after it".into(),
            ),
            _ => continue,
        };
        let error = Diagnostic::error(format!("`{mark}` {title}"));
        return Err(error.label(part.span, label).help(help));
    }
    let seen = reach(operand).seen;
    if seen > MAX_LOOKAHEAD {
        let error = Diagnostic::error(format!("`{mark}` looks at {MAX_LOOKAHEAD} tokens at most"));
        return Err(error
            .label(operand.span, format!("this can look at {seen}"))
            .help("shorten it, or leave the choice to `lookahead = \"any\"`"));
    }
    Ok(())
}
