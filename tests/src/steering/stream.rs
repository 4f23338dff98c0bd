//! A stream of tokens, and what predicates say of it.

use std::ops::Range;

use super::model::{EOF, Expr, Grammar, Name};

/// The second piece of a split `'++'`. The first has the name of the whole.
pub const TAIL: Name = "the tail of '++'";

/// What is skipped before a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    /// Nothing.
    None,
    /// Some text with no line end.
    Space,
    /// Some text with a line end.
    Newline,
}

/// All gaps.
pub const GAPS: [Gap; 3] = [Gap::None, Gap::Space, Gap::Newline];

/// A token of a stream.
#[derive(Clone, Debug)]
pub struct Token {
    /// Its kind.
    pub name: Name,
    /// What is skipped before it or, if it has no text, before the next token that has.
    pub gap: Gap,
    /// Where it is.
    pub span: Range<usize>,
}

impl Token {
    /// A token that is in no text.
    pub fn imagined(name: Name, gap: Gap) -> Self {
        Self { name, gap, span: 0..0 }
    }
}

impl Grammar {
    /// Whether a rule that wants `wanted` takes the token `found`.
    pub fn takes(&self, wanted: Name, found: Name) -> bool {
        wanted == found
            || (self.is_soft && (wanted, found) == ("NAME", "'a'"))
            || (self.is_split && wanted == "'+'" && ["'++'", TAIL].contains(&found))
    }

    /// How many tokens of the stream `name` is.
    pub fn pieces(&self, name: Name) -> usize {
        1 + usize::from(self.is_split && name == "'++'")
    }

    /// Whether `predicate` holds at the start of `tokens`. There is no answer if that depends on
    /// tokens after those.
    pub fn holds(&self, predicate: &Expr, flags: usize, tokens: &[Token]) -> Option<bool> {
        let ends = self.ends(predicate, flags, tokens, 0);
        if ends.iter().any(Option::is_some) { Some(true) } else { ends.is_empty().then_some(false) }
    }

    /// Where each match of `expr` from `at` ends. `None` is a match that later tokens may give.
    fn ends(&self, expr: &Expr, flags: usize, tokens: &[Token], at: usize) -> Vec<Option<usize>> {
        let when = |holds: bool, end: usize| Vec::from_iter(holds.then_some(Some(end)));
        match (expr, tokens.get(at)) {
            (Expr::Flag(flag), _) => when(flags >> flag & 1 == 1, at),
            (Expr::Predicate(is_wanted, operand), _) => {
                let holds = self.holds(operand, flags, &tokens[at.min(tokens.len())..]);
                holds.map_or(vec![None], |holds| when(holds == *is_wanted, at))
            }
            (Expr::Sequence(parts), _) => parts.iter().fold(vec![Some(at)], |ends, part| {
                // After a doubtful match only a flag is known.
                let doubtful =
                    || self.ends(part, flags, &[], 0).into_iter().map(|_| None).collect();
                let next = |end: Option<usize>| {
                    end.map_or_else(doubtful, |at| self.ends(part, flags, tokens, at))
                };
                ends.into_iter().flat_map(next).collect()
            }),
            (Expr::Choice(parts), _) => {
                parts.iter().flat_map(|part| self.ends(part, flags, tokens, at)).collect()
            }
            (Expr::Optional(item), _) => {
                [vec![Some(at)], self.ends(item, flags, tokens, at)].concat()
            }
            (_, None) => vec![None],
            (Expr::Token(name), Some(next)) => {
                when(self.takes(name, next.name), at + self.pieces(name))
            }
            (Expr::Any, Some(next)) => when(next.name != EOF, at + self.pieces(next.name)),
            (Expr::Space, Some(next)) => when(next.gap >= Gap::Space, at),
            (Expr::Newline, Some(next)) => when(next.gap == Gap::Newline, at),
            (Expr::Call(..) | Expr::Repeat(_), _) => unreachable!("no predicate has one"),
        }
    }
}
