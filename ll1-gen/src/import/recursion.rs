//! Removes recursion from lexer rules, since a pattern cannot refer to itself. A recursive rule's
//! body goes in, and one of three replacements comes out:
//!
//! ```text
//! A : 'x' A | 'y' ;                  as_repeat: x*y
//! B : '(' (B | .)*? ')' ;            as_nested: a token with open, close and nested
//! C : '(' C? ',' C? ')' ;            unrolled:  the rule inlined in itself to some depth
//! ```

use super::model::{EMPTY, Expr, NEVER, Repeat, Rule};
use super::pattern::Patterns;
use crate::base::HashMap;

/// How many times to inline a rule in itself. Each depth is tried in turn, until the lexer is small
/// enough to build.
pub(super) const DEPTHS: [usize; 3] = [6, 3, 2];
/// Inlining stops early if a body would have more expressions than this.
const MAX_PARTS: usize = 600;

fn mentions(expr: &Expr, name: &str) -> bool {
    expr.parts().any(|part| part.name() == Some(name))
}

/// Splits `expr` into the paths that end in `name`, without that last `name`, and the other paths.
/// For `A`, the body `'x' A | 'y'` gives `'x'` and `'y'`.
fn split_tail_recursion(expr: &Expr, name: &str) -> (Expr, Expr) {
    match expr {
        _ if expr.name() == Some(name) => (EMPTY, NEVER),
        _ if !mentions(expr, name) => (NEVER, expr.clone()),
        Expr::Choice(parts) => {
            let (again, others): (Vec<_>, Vec<_>) =
                parts.iter().map(|part| split_tail_recursion(part, name)).unzip();
            (Expr::choice(again), Expr::choice(others))
        }
        Expr::Repeat(item, Repeat { mark: '?', .. }) => {
            split_tail_recursion(&Expr::Choice(vec![(**item).clone(), EMPTY]), name)
        }
        Expr::Sequence(parts) => {
            let (start, (again, other)) =
                (&parts[..parts.len() - 1], split_tail_recursion(&parts[parts.len() - 1], name));
            [again, other].map(|last| Expr::sequence(start.iter().cloned().chain([last]))).into()
        }
        _ => (NEVER, expr.clone()),
    }
}

/// The body of the rule `name` with a repeat in place of its recursion, if it is only
/// tail-recursive.
pub(super) fn as_repeat(name: &str, body: &Expr) -> Option<Expr> {
    let (again, others) = split_tail_recursion(body, name);
    let body = Expr::sequence([Expr::repeat(again, Repeat { mark: '*', is_lazy: false }), others]);
    (!mentions(&body, name)).then_some(body)
}

/// The opener and the closer, if the rule `name` is a pair of fixed texts with only the rule itself
/// or any other text between them. The other text is `.` in a lazy repeat, or a negated set of just
/// the opener and the closer.
pub(super) fn as_nested(name: &str, body: &Expr, patterns: &Patterns) -> Option<(String, String)> {
    let Expr::Sequence(parts) = body else { return None };
    let [open, Expr::Repeat(inner, Repeat { mark: '*', is_lazy }), close] = &parts[..] else {
        return None;
    };
    let [open, close] = [open, close]
        .map(|delimiter| patterns.spelling(delimiter, false).map(|_| patterns.prefix(delimiter)));
    let (open, close, Expr::Choice(branches)) = (open?, close?, &**inner) else { return None };
    let is_other = |branch: &Expr| match branch {
        Expr::Any => *is_lazy,
        Expr::Not(set, _) => {
            let mut excluded = String::new();
            for part in set.parts() {
                match part {
                    Expr::Literal(literal) => excluded += &literal.text,
                    Expr::Set(ranges, properties)
                        if properties.is_empty()
                            && ranges.iter().all(|(low, high)| low == high) =>
                    {
                        excluded.extend(ranges.iter().filter_map(|&(low, _)| char::from_u32(low)));
                    }
                    Expr::Choice(_) => {}
                    _ => return false,
                }
            }
            [format!("{open}{close}"), format!("{close}{open}")].contains(&excluded)
        }
        _ => false,
    };
    match &branches[..] {
        [a, b]
            if (a.name() == Some(name) && is_other(b))
                || (b.name() == Some(name) && is_other(a)) =>
        {
            Some((open, close))
        }
        _ => None,
    }
}

/// Inlines the rules of `cycle` in each other, up to `max_depth` times for each rule. Returns their
/// bodies, and how many rules of the cycle can then be nested in each other.
pub(super) fn unrolled(cycle: &[&Rule], max_depth: usize) -> (Vec<Expr>, usize) {
    fn fill(expr: &Expr, inner: &HashMap<&str, Expr>) -> Expr {
        expr.name()
            .and_then(|name| inner.get(name))
            .cloned()
            .unwrap_or_else(|| expr.map(&mut |child| fill(child, inner)))
    }
    let names = || cycle.iter().map(|rule| rule.name.text.as_str());
    let (mut bodies, mut depth) = (vec![NEVER; cycle.len()], 0);
    while depth < max_depth * cycle.len() {
        let inner = names().zip(bodies.iter().cloned()).collect();
        let deeper: Vec<Expr> = cycle.iter().map(|rule| fill(&rule.body(), &inner)).collect();
        if depth > 0 && deeper.iter().any(|body| body.parts().count() > MAX_PARTS) {
            break;
        }
        (bodies, depth) = (deeper, depth + 1);
    }
    (bodies, depth)
}
