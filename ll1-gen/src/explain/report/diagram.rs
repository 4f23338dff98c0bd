//! Draws a rule as a railroad diagram for the report.
//!
//! A rule as the author wrote it goes in, and SVG comes out, laid out by the `railroad` crate. Each
//! use of another rule links to that rule's section of the page.

use railroad::{
    Choice, Comment, Diagram, Empty, LabeledBox, Link, Node, NonTerminal, Optional, Repeat,
    Sequence, SimpleEnd, SimpleStart, Stack, Terminal,
};

use crate::grammar::{Expr, Form, Grammar, RuleId};

/// A sequence that is wider than this many pixels is wrapped onto further rows.
const MAX_WIDTH: i64 = 760;
/// Parts that are nested deeper than this are shown as text.
const MAX_DEPTH: usize = 12;

type Part = Box<dyn Node>;

/// The HTML id of a rule's section. The id uses the rule's number, since a name would need
/// escaping.
pub(super) fn anchor(rule: RuleId) -> String {
    format!("rule-{}", rule.0)
}

/// The SVG of a rule, inside a box that scrolls.
pub(super) fn diagram(grammar: &Grammar, rule: RuleId) -> String {
    let alternatives = grammar.rules[rule].alternatives.iter().map(|alternative| {
        let body = part(grammar, &alternative.body, 0);
        match &alternative.name {
            Some(name) => {
                Box::new(Sequence::new(vec![Box::new(Comment::new(name.text.clone())), body]))
            }
            None => body,
        }
    });
    let parts: Vec<Part> = vec![
        Box::new(SimpleStart),
        Box::new(Choice::new(alternatives.collect())),
        Box::new(SimpleEnd),
    ];
    let diagram = Diagram::new(Sequence::new(parts));
    format!(
        "<div class=\"scroll\"><div style=\"width:{}px\">{diagram}</div></div>",
        diagram.width()
    )
}

/// Lays out a sequence, and starts a new row where the next part would pass [`MAX_WIDTH`].
fn rows(parts: impl Iterator<Item = Part>) -> Part {
    let (mut rows, mut width) = (Vec::<Vec<Part>>::new(), 0);
    for part in parts {
        width += part.width();
        match rows.last_mut() {
            Some(row) if width <= MAX_WIDTH => row.push(part),
            _ => {
                width = part.width();
                rows.push(vec![part]);
            }
        }
    }
    let mut rows: Vec<Sequence<Part>> = rows.into_iter().map(Sequence::new).collect();
    if rows.len() == 1 { Box::new(rows.remove(0)) } else { Box::new(Stack::new(rows)) }
}

/// The diagram of `expr`, which is nested `depth` levels inside an alternative.
fn part(grammar: &Grammar, expr: &Expr, depth: usize) -> Part {
    let inner = |expr: &Expr| part(grammar, expr, depth + 1);
    match &expr.form {
        Form::Token(token, except) => Box::new(Terminal::new(grammar.print_token(*token, except))),
        Form::Rule(rule) => Box::new(Link::new(
            NonTerminal::new(grammar.title(*rule).into()),
            format!("#{}", anchor(*rule)),
        )),
        Form::Any(_) => Box::new(Terminal::new(grammar.print(expr))),
        Form::Flagged(item, _) => inner(item),
        Form::Predicate { .. } | Form::Test(_) => Box::new(Comment::new(grammar.print(expr))),
        _ if depth > MAX_DEPTH => Box::new(Comment::new(grammar.print(expr))),
        Form::Sequence(parts) if parts.is_empty() => Box::new(Empty),
        Form::Sequence(parts) => rows(parts.iter().map(inner)),
        Form::Choice(parts) => Box::new(Choice::new(parts.iter().map(inner).collect())),
        Form::Repeat(item, least, most) => {
            let once_or_more: Part = match (least, most) {
                (_, Some(1)) => inner(item),
                (0 | 1, None) => Box::new(Repeat::new(inner(item), Empty)),
                (_, None) => {
                    Box::new(Repeat::new(inner(item), Comment::new(format!("{least} or more"))))
                }
                (_, Some(most)) => {
                    Box::new(Repeat::new(inner(item), Comment::new(format!("{least} to {most}"))))
                }
            };
            if *least == 0 { Box::new(Optional::new(once_or_more)) } else { once_or_more }
        }
        Form::Separated { parts, trailing } => {
            let list: Part = Box::new(Repeat::new(inner(&parts[0]), inner(&parts[1])));
            let last = trailing.then(|| Box::new(Optional::new(inner(&parts[1]))) as Part);
            rows([list].into_iter().chain(last))
        }
        Form::Label(name, item) => {
            Box::new(LabeledBox::new(inner(item), Comment::new(name.text.clone())))
        }
    }
}
