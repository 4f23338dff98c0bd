//! Lexer rules that name themselves, which no pattern can.
//!
//! ```text
//! A : 'x' A | 'y' ;                  x*y
//! B : '(' (B | .)*? ')' ;            open, close and nested
//! C : '(' C? ',' C? ')' ;            written out to some depth
//! ```

use super::model::{EMPTY, Expr, NEVER, Repeat, Rule};
use super::pattern::Patterns;
use crate::base::HashMap;

/// A rule is written out one of so many times inside itself, unless it then has too many parts.
pub(super) const DEPTHS: [usize; 3] = [6, 3, 2];
const MAX_PARTS: usize = 600;

fn names(expr: &Expr, name: &str) -> bool {
    expr.parts().any(|own| own.name() == Some(name))
}

/// The ways through `expr` that end in `name`, without that, and the other ways.
fn split(expr: &Expr, name: &str) -> (Expr, Expr) {
    match expr {
        _ if expr.name() == Some(name) => (EMPTY, NEVER),
        _ if !names(expr, name) => (NEVER, expr.clone()),
        Expr::Choice(parts) => {
            let (again, others): (Vec<_>, Vec<_>) =
                parts.iter().map(|own| split(own, name)).unzip();
            (Expr::choice(again), Expr::choice(others))
        }
        Expr::Repeat(item, Repeat { mark: '?', .. }) => {
            split(&Expr::Choice(vec![(**item).clone(), EMPTY]), name)
        }
        Expr::Sequence(parts) => {
            let (start, (again, other)) =
                (&parts[..parts.len() - 1], split(&parts[parts.len() - 1], name));
            [again, other].map(|last| Expr::sequence(start.iter().cloned().chain([last]))).into()
        }
        _ => (NEVER, expr.clone()),
    }
}

/// The body of a rule that names itself only last, with a repeat for that.
pub(super) fn as_repeat(name: &str, body: &Expr) -> Option<Expr> {
    let (again, others) = split(body, name);
    let body = Expr::sequence([Expr::repeat(again, Repeat { mark: '*', is_lazy: false }), others]);
    (!names(&body, name)).then_some(body)
}

/// The opener and the closer, if all that can lie between them is the rule itself or any other text.
pub(super) fn as_nested(name: &str, body: &Expr, patterns: &Patterns) -> Option<(String, String)> {
    let Expr::Sequence(parts) = body else { return None };
    let [open, Expr::Repeat(inner, Repeat { mark: '*', is_lazy }), close] = &parts[..] else {
        return None;
    };
    let [open, close] =
        [open, close].map(|own| patterns.word(own, false).map(|_| patterns.prefix(own)));
    let (open, close, Expr::Choice(ways)) = (open?, close?, &**inner) else { return None };
    let is_other = |own: &Expr| match own {
        Expr::Any => *is_lazy,
        Expr::Not(set, _) => {
            let mut excluded = String::new();
            for part in set.parts() {
                match part {
                    Expr::Literal(own) => excluded += &own.text,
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
    match &ways[..] {
        [a, b]
            if (a.name() == Some(name) && is_other(b))
                || (b.name() == Some(name) && is_other(a)) =>
        {
            Some((open, close))
        }
        _ => None,
    }
}

/// The bodies of rules that name each other, written out, and how many of those rules can then be
/// open at once.
pub(super) fn unrolled(cycle: &[&Rule], most: usize) -> (Vec<Expr>, usize) {
    fn fill(expr: &Expr, inner: &HashMap<&str, Expr>) -> Expr {
        expr.name()
            .and_then(|name| inner.get(name))
            .cloned()
            .unwrap_or_else(|| expr.map(&mut |own| fill(own, inner)))
    }
    let names = || cycle.iter().map(|own| own.name.text.as_str());
    let (mut bodies, mut depth) = (vec![NEVER; cycle.len()], 0);
    while depth < most * cycle.len() {
        let inner = names().zip(bodies.iter().cloned()).collect();
        let deeper: Vec<Expr> = cycle.iter().map(|own| fill(&own.body(), &inner)).collect();
        if depth > 0 && deeper.iter().any(|own| own.parts().count() > MAX_PARTS) {
            break;
        }
        (bodies, depth) = (deeper, depth + 1);
    }
    (bodies, depth)
}
