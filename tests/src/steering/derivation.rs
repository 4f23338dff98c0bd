//! Checks that a tree is a derivation of a stream of tokens.

use super::model::{Expr, Grammar, after_call};
use super::stream::Token;

/// A tree, with its kinds spelled as the grammar spells them.
pub struct Tree {
    /// Its kind.
    pub name: String,
    /// Its children. A token has none.
    pub children: Vec<Tree>,
}

/// How many children of a node have been matched, and how many tokens of the stream.
type Progress = (usize, usize);

struct Matcher<'a> {
    grammar: &'a Grammar,
    tokens: &'a [Token],
}

/// Whether the start rule derives `tokens`, of which the last is the end of input, as `tree`.
pub fn is_derivation(grammar: &Grammar, tokens: &[Token], tree: &Tree) -> bool {
    Matcher { grammar, tokens }.node(0, 0, tree, 0) == Some(tokens.len() - 1)
}

impl Matcher<'_> {
    /// Where `tree` ends in the stream, if `rule` derives it from the token `at`.
    fn node(&self, rule: usize, flags: usize, tree: &Tree, at: usize) -> Option<usize> {
        let is_named = |index: usize| {
            tree.name == format!("r{rule}") || tree.name == format!("r{rule}.A{index}")
        };
        let alternatives = self.grammar.rules[rule].alternatives.iter().enumerate();
        alternatives
            .filter(|&(index, _)| is_named(index))
            .flat_map(|(_, body)| self.ends(body, flags, &tree.children, (0, at)))
            .find_map(|(count, end)| (count == tree.children.len()).then_some(end))
    }

    /// Where each match of `expr` from `start` ends.
    fn ends(&self, expr: &Expr, flags: usize, children: &[Tree], start: Progress) -> Vec<Progress> {
        let ((count, at), grammar) = (start, self.grammar);
        let after = |expr: &Expr, starts: &[Progress]| {
            let mut ends: Vec<Progress> =
                starts.iter().flat_map(|&start| self.ends(expr, flags, children, start)).collect();
            ends.sort_unstable();
            ends.dedup();
            ends
        };
        match expr {
            Expr::Token(name) => {
                let is_next = children.get(count).is_some_and(|child| child.name == *name)
                    && grammar.takes(name, self.tokens[at].name);
                Vec::from_iter(is_next.then(|| (count + 1, at + grammar.pieces(name))))
            }
            Expr::Call(rule, setting) => {
                let node = |child| self.node(*rule, after_call(flags, *setting), child, at);
                Vec::from_iter(children.get(count).and_then(node).map(|end| (count + 1, end)))
            }
            Expr::Sequence(parts) => {
                parts.iter().fold(vec![start], |ends, part| after(part, &ends))
            }
            Expr::Choice(parts) => parts.iter().flat_map(|part| after(part, &[start])).collect(),
            Expr::Optional(item) => [vec![start], after(item, &[start])].concat(),
            Expr::Repeat(item) => {
                let more = |ends: &Vec<Progress>| (!ends.is_empty()).then(|| after(item, ends));
                std::iter::successors(Some(vec![start]), more).flatten().collect()
            }
            _ => {
                let holds = grammar.holds(expr, flags, &self.tokens[at..]) == Some(true);
                Vec::from_iter(holds.then_some(start))
            }
        }
    }
}
