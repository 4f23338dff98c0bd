//! The [`Language`], which bundles all tables of one grammar.

use alloc::vec::Vec;
use core::cmp::Reverse;

use super::{Dfa, ModeTables, Program, Steering, Terminal};
use crate::Kind;

/// All that the runtime knows of a grammar.
#[derive(Clone, Copy, Debug)]
pub struct Language<'a> {
    pub(crate) terminals: &'a [Terminal<'a>],
    nodes: &'a [&'a str],
    pub(crate) dfa: Dfa<'a>,
    pub(crate) modes: Option<ModeTables<'a>>,
    pub(crate) steering: Steering<'a>,
    pub(crate) program: Program<'a>,
}

impl<'a> Language<'a> {
    /// A language with these tokens and nodes, each at the index of its [`Kind`]. The first token
    /// is the end of input. A node's name is `rule` or `rule.Alternative`.
    pub const fn new(terminals: &'a [Terminal<'a>], nodes: &'a [&'a str]) -> Self {
        let (dfa, program) = (Dfa::new(0, &[], &[]), Program::new(&[], 0));
        Self { terminals, nodes, dfa, modes: None, steering: Steering::EMPTY, program }
    }

    /// Sets the lexer's automaton.
    pub const fn dfa(self, dfa: Dfa<'a>) -> Self {
        Self { dfa, ..self }
    }

    /// Makes the lexer one with state.
    pub const fn modes(self, modes: ModeTables<'a>) -> Self {
        Self { modes: Some(modes), ..self }
    }

    /// Lets the rules steer the lexer, which must be one with state.
    pub const fn steering(self, steering: Steering<'a>) -> Self {
        Self { steering, ..self }
    }

    /// Sets the parser's instructions.
    pub const fn program(self, program: Program<'a>) -> Self {
        Self { program, ..self }
    }

    /// The token of this kind, unless the kind is a special one such as [`Kind::UNKNOWN`]. For a
    /// twin, it is the plain token.
    pub(crate) fn terminal(&self, kind: Kind) -> Option<&'a Terminal<'a>> {
        let terminal = self.terminals.get(usize::from(kind.0))?;
        Some(terminal.twin_of.map_or(terminal, |plain| &self.terminals[plain.index()]))
    }

    /// Whether `kind` is a later piece of a split literal, such as the second `>` of `>>`.
    pub(crate) fn is_tail(&self, kind: Kind) -> bool {
        self.terminal(kind).is_some_and(|terminal| terminal.is_tail)
    }

    /// The token that `kind` is a [twin](Steering) of, or else `kind` itself.
    pub(crate) fn plain(&self, kind: Kind) -> Kind {
        self.terminals
            .get(usize::from(kind.0))
            .and_then(|terminal| terminal.twin_of)
            .unwrap_or(kind)
    }

    pub(crate) fn is_fallback(&self, kind: Kind) -> bool {
        self.steering.fallbacks.contains(&self.plain(kind))
    }

    /// The kinds that a message may list as expected, from the end of input on. Tails, twins and
    /// fallback tokens are left out.
    pub(crate) fn expectable_kinds(&self) -> impl Iterator<Item = Kind> {
        let all = (0..).map(Kind).zip(self.terminals);
        all.filter(|&(kind, it)| {
            !it.is_tail && it.twin_of.is_none() && !self.steering.fallbacks.contains(&kind)
        })
        .map(|(kind, _)| kind)
    }

    /// Adds a kind that `token` can be taken as to a list of those, in which the preferred one is first.
    pub(crate) fn add_interpretation(&self, list: &mut Vec<Kind>, token: Kind, kind: Kind) {
        let order =
            |&it: &Kind| (it != self.plain(token), Reverse(self.terminals[it.index()].rank), it);
        if let Err(index) = list.binary_search_by_key(&order(&kind), order) {
            list.insert(index, kind);
        }
    }

    /// Whether `kind` is the closer of some opener.
    pub(crate) fn is_closer(&self, kind: Kind) -> bool {
        self.terminals.iter().any(|terminal| terminal.closed_by == Some(self.plain(kind)))
    }

    pub(crate) fn name(&self, kind: Kind) -> &'a str {
        match kind {
            Kind::ERROR => "!error",
            Kind::UNKNOWN => "!unknown",
            Kind::BYTE_ORDER_MARK => "!bom",
            _ if kind.is_token() => self.terminals[self.plain(kind).index()].name,
            _ => self.nodes[kind.index()],
        }
    }
}

/// Gives a language. For a generated parser this is a type of size zero that gives a constant, so
/// the optimiser knows the lengths of the tables and drops most bounds checks.
pub(crate) trait HasLanguage<'a>: Copy {
    fn language(self) -> &'a Language<'a>;
}

impl<'a> HasLanguage<'a> for &'a Language<'a> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn language(self) -> &'a Language<'a> {
        self
    }
}

/// A text and its language.
#[derive(Clone, Copy)]
pub(crate) struct Input<'a> {
    pub(crate) language: &'a Language<'a>,
    pub(crate) text: &'a str,
}

impl Input<'_> {
    /// Whether the text is short enough for the 32-bit offsets of trees and lists of tokens.
    #[inline]
    pub(crate) fn fits(self) -> bool {
        self.text.len() < u32::MAX as usize
    }
}
