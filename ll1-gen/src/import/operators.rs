//! From a left-recursive rule to `[precedence]`.
//!
//! To ANTLR an operand is the rule itself as the very first or last part of an alternative, and an
//! earlier alternative binds tighter. Any other use of the rule takes all that it can.

use super::model::{Alternative, EMPTY, Expr, Rule};

/// The alternatives that are operators, loosest first, and whether each groups to the right.
pub(super) type Levels = Vec<(usize, bool)>;

/// Whether `expr` can end with the rule, as we see it.
fn can_end_with(expr: &Expr, rule: &str) -> bool {
    match expr {
        Expr::Sequence(parts) => parts.last().is_some_and(|own| can_end_with(own, rule)),
        Expr::Repeat(_, repeat) if repeat.mark != '?' => false,
        Expr::Name(name) => name.text == rule,
        _ => expr.children().iter().any(|own| can_end_with(own, rule)),
    }
}

/// The tokens that can come first in `expr`, as far as they are written there.
fn first(expr: &Expr, spell: &dyn Fn(&Expr) -> String) -> Vec<String> {
    match expr {
        Expr::Name(_) | Expr::Literal(_) => vec![spell(expr)],
        Expr::Sequence(parts) => {
            let solid = parts
                .iter()
                .position(|own| !matches!(own, Expr::Repeat(_, repeat) if repeat.mark != '+'));
            parts
                .iter()
                .take(solid.map_or(parts.len(), |at| at + 1))
                .flat_map(|own| first(own, spell))
                .collect()
        }
        _ => expr.children().iter().flat_map(|own| first(own, spell)).collect(),
    }
}

/// Gives the levels of `rule`, which rules call `name`, and changes it where our reading would differ.
pub(super) fn levels(rule: &mut Rule, name: &str, spell: &dyn Fn(&Expr) -> String) -> Levels {
    let is_rule = |own: Option<&Expr>| own.and_then(Expr::name) == Some(name);
    let ends = |own: &Alternative| {
        (is_rule(own.parts.first()), own.parts.len() > 1 && is_rule(own.parts.last()))
    };
    if !(rule.alternatives.iter().any(|own| ends(own).0)
        && rule.alternatives.iter().any(|own| ends(own).1))
    {
        return Levels::new();
    }
    let operator = |own: &Alternative| first(&Expr::Sequence(own.parts[1..].to_vec()), spell);
    let mut all: Vec<(usize, Alternative)> =
        std::mem::take(&mut rule.alternatives).into_iter().enumerate().collect();
    // An operator with two operands is tried before one that only follows an operand.
    for at in 0..all.len() {
        let own = &all[at].1;
        let is_rival = |(_, other): &(usize, Alternative)| {
            ends(other) == (true, false)
                && operator(other).iter().any(|token| operator(own).contains(token))
        };
        if let Some(rival) =
            all[..at].iter().position(|other| ends(own) == (true, true) && is_rival(other))
        {
            all[rival..=at].rotate_right(1);
        }
    }
    let operators: Vec<String> =
        all.iter().filter(|(_, own)| ends(own).0).flat_map(|(_, own)| operator(own)).collect();
    let mut levels = Vec::new();
    for (index, (rank, mut own)) in all.into_iter().enumerate() {
        let (left, right) = ends(&own);
        levels.extend((left || right).then_some((rank, index, own.groups_right)));
        let length = own.parts.len();
        for at in (1..length).rev() {
            let is_closed = own.parts.get(at + 1).is_some_and(|next| {
                first(next, spell).iter().any(|token| operators.contains(token))
            });
            if is_closed && is_rule(own.parts.get(at))
                || (at + 1 == length && left && !right && can_end_with(&own.parts[at], name))
            {
                own.parts.insert(at + 1, EMPTY);
            }
        }
        if own.parts.len() > length {
            own.comments
                .above
                .push(format!("The `{name}` before `ε` takes all that it can, as in ANTLR."));
        }
        rule.alternatives.push(own);
    }
    levels.sort_unstable();
    levels.into_iter().rev().map(|(_, index, groups_right)| (index, groups_right)).collect()
}
