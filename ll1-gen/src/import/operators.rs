//! Derives `[precedence]` from a left-recursive rule. An ANTLR rule goes in and may be adjusted.
//! Its levels of precedence come out.
//!
//! ```text
//! e : e '*' e  # Mul        e = [
//!   | e '+' e  # Add            { left = ["Add"] },
//!   | N        # Num ;          { left = ["Mul"] },
//!                           ]
//! ```
//!
//! To ANTLR, an operand is the rule itself as the very first or last part of an alternative, and an
//! earlier alternative binds tighter. Any other use of the rule matches as much as it can.

use super::model::{Alternative, EMPTY, Expr, Rule};

/// The index of each alternative that is an operator, loosest first, and whether that operator
/// groups to the right.
pub(super) type Levels = Vec<(usize, bool)>;

/// Whether `expr` can end with `rule` in a place that `[precedence]` would treat as an operand.
/// That includes the end of a group or of an option, but not of a loop.
fn can_end_with(expr: &Expr, rule: &str) -> bool {
    match expr {
        Expr::Sequence(parts) => parts.last().is_some_and(|part| can_end_with(part, rule)),
        Expr::Repeat(_, repeat) if repeat.mark != '?' => false,
        Expr::Name(name) => name.text == rule,
        _ => expr.children().iter().any(|part| can_end_with(part, rule)),
    }
}

/// Whether `expr` is a translated predicate.
pub(super) fn is_test(expr: &Expr) -> bool {
    match expr {
        Expr::Sequence(parts) | Expr::Choice(parts) => {
            !parts.is_empty() && parts.iter().all(is_test)
        }
        _ => matches!(expr, Expr::Ahead(..) | Expr::Newline(_)),
    }
}

/// The names and literals that can come first in `expr`, each as `spell` writes it. Rules are not
/// expanded.
fn first_symbols(expr: &Expr, spell: &dyn Fn(&Expr) -> String) -> Vec<String> {
    match expr {
        Expr::Name(_) | Expr::Literal(_) => vec![spell(expr)],
        Expr::Ahead(..) => Vec::new(),
        Expr::Sequence(parts) => {
            let is_optional =
                |part: &Expr| matches!(part, Expr::Repeat(_, repeat) if repeat.mark != '+');
            let required = parts.iter().position(|part| !is_optional(part) && !is_test(part));
            parts
                .iter()
                .take(required.map_or(parts.len(), |at| at + 1))
                .flat_map(|part| first_symbols(part, spell))
                .collect()
        }
        _ => expr.children().iter().flat_map(|part| first_symbols(part, spell)).collect(),
    }
}

/// Returns the levels of `rule`, whose name inside rule bodies is `name`. There are none unless an
/// alternative starts with the rule and an alternative ends with it.
///
/// Where our parser would otherwise build another tree than ANTLR's, the rule is changed:
/// alternatives are reordered, and `ε` is put after a use of the rule that must not count as an
/// operand.
pub(super) fn levels(rule: &mut Rule, name: &str, spell: &dyn Fn(&Expr) -> String) -> Levels {
    let is_rule = |part: Option<&Expr>| part.and_then(Expr::name) == Some(name);
    // Whether an alternative has a left operand, and whether it has a right operand.
    let operand_sides = |alternative: &Alternative| {
        (
            is_rule(alternative.parts.first()),
            alternative.parts.len() > 1 && is_rule(alternative.parts.last()),
        )
    };
    if !(rule.alternatives.iter().any(|alternative| operand_sides(alternative).0)
        && rule.alternatives.iter().any(|alternative| operand_sides(alternative).1))
    {
        return Levels::new();
    }
    let operator = |alternative: &Alternative| {
        first_symbols(&Expr::Sequence(alternative.parts[1..].to_vec()), spell)
    };
    let mut all: Vec<(usize, Alternative)> =
        std::mem::take(&mut rule.alternatives).into_iter().enumerate().collect();
    // ANTLR tries a binary operator before a postfix operator that starts with the same token, so
    // `e '!' e` moves ahead of `e '!'`.
    for at in 0..all.len() {
        let current = &all[at].1;
        let is_rival = |(_, other): &(usize, Alternative)| {
            operand_sides(other) == (true, false)
                && operator(other).iter().any(|token| operator(current).contains(token))
        };
        if let Some(rival) = all[..at]
            .iter()
            .position(|other| operand_sides(current) == (true, true) && is_rival(other))
        {
            all[rival..=at].rotate_right(1);
        }
    }
    let operators: Vec<String> = all
        .iter()
        .filter(|(_, alternative)| operand_sides(alternative).0)
        .flat_map(|(_, alternative)| operator(alternative))
        .collect();
    let mut levels = Vec::new();
    for (index, (rank, mut alternative)) in all.into_iter().enumerate() {
        let (left, right) = operand_sides(&alternative);
        levels.extend((left || right).then_some((rank, index, alternative.groups_right)));
        let length = alternative.parts.len();
        for at in (1..length).rev() {
            let precedes_operator = alternative.parts.get(at + 1).is_some_and(|next| {
                first_symbols(next, spell).iter().any(|token| operators.contains(token))
            });
            if precedes_operator && is_rule(alternative.parts.get(at))
                || (at + 1 == length
                    && left
                    && !right
                    && can_end_with(&alternative.parts[at], name))
            {
                alternative.parts.insert(at + 1, EMPTY);
            }
        }
        if alternative.parts.len() > length {
            alternative
                .comments
                .above
                .push(format!("The `{name}` before `ε` takes all that it can, as in ANTLR."));
        }
        rule.alternatives.push(alternative);
    }
    levels.sort_unstable();
    levels.into_iter().rev().map(|(_, index, groups_right)| (index, groups_right)).collect()
}
