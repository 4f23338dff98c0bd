//! What generated code of format 2 calls. It never changes incompatibly; do not call it yourself.
//!
//! Format 2 is format 1 with side tables for a lexer with state, and a second trait for each start
//! rule. `Format2` presents both traits as format 3's.

use core::{marker::PhantomData, ops::Range};

pub use super::v1::*;
pub use super::v3::{
    NoLexer, NoPredictor as NoChooser, Predictor as Chooser, RARE, Set, Stack, fold, rows, view,
};

use super::v3;
use crate::prediction::Predict;

/// The [`v3::ModeTables`], and the guards of the [`v3::Dfa`].
#[derive(Clone, Copy, Debug)]
pub struct Lexicon<'a> {
    modes: v3::ModeTables<'a>,
    guards: (&'a [u32], &'a [u16]),
}

#[allow(missing_docs, reason = "format 3 describes the builders")]
impl<'a> Lexicon<'a> {
    pub const fn new(
        roles: &'a [[u32; 4]],
        data: &'a [u32],
        classes: usize,
        starts: &'a [u16],
    ) -> Self {
        Self { modes: v3::ModeTables::new(roles, data, classes, starts), guards: (&[], &[]) }
    }

    pub const fn actions(self, actions: &'a [u16]) -> Self {
        Self { modes: self.modes.actions(actions), ..self }
    }

    pub const fn guards(self, guard_rows: &'a [u32], guards: &'a [u16]) -> Self {
        Self { guards: (guard_rows, guards), ..self }
    }

    pub const fn layout(self, newline: Kind, blocks: Option<(Kind, Kind)>) -> Self {
        Self { modes: self.modes.layout(newline, blocks), ..self }
    }
}

/// See [`v3::Keywords`].
pub struct Keywords<const SLOTS: usize>(v3::Keywords<SLOTS>);

#[allow(missing_docs, reason = "format 3 describes the methods")]
impl<const SLOTS: usize> Keywords<SLOTS> {
    pub const fn new(language: &Language<'static>, name: Kind) -> Self {
        Self(v3::Keywords::new(&language.upgrade(), name))
    }

    #[inline]
    pub fn find(&self, bytes: &[u8], start: usize, end: usize) -> Kind {
        self.0.find(bytes, start, end)
    }
}

/// What format 2 adds to [`Start`].
pub trait Root: Start {
    /// The direct-coded lexer, if the parser descends and the lexer has no state.
    type Lexer: Lexer;
    /// See [`v3::Start::Predictor`].
    type Chooser: Predict;
    /// The tables of the lexer's state, if it has any.
    const LEXICON: Option<&'static Lexicon<'static>> = None;
    /// See [`v3::Start::LISTS`].
    const LISTS: bool = false;
    /// See [`v3::ModeTables::skips_lone_space`].
    const SKIPS_LONE_SPACE: bool = false;

    /// See [`Lexer::read_from_state`].
    #[inline]
    fn read(_text: &str, _start: usize, _state: u16) -> Match {
        RARE
    }

    /// See [`v3::Start::rule`].
    fn rule(_parser: &mut impl Parser, _depth: Depth) -> Step {
        Ok(())
    }
}

/// The start rule `R` and its lexer, as format 3 would have them.
struct Format2<R>(PhantomData<R>);

impl<R: Root> v3::Root for Format2<R> {
    type View<'t> = Node<'t>;
    const LANGUAGE: &'static v3::Language<'static> = &match (R::LANGUAGE.upgrade(), R::LEXICON) {
        (language, None) => language,
        (language, Some(&Lexicon { modes, guards })) => language
            .dfa(language.dfa.guards(guards.0, guards.1))
            .modes(if R::SKIPS_LONE_SPACE { modes.skips_lone_space() } else { modes }),
    };
}

impl<R: Root> v3::Start for Format2<R> {
    type Lexer = Self;
    type Predictor = R::Chooser;
    const ADDRESS: u32 = R::ADDRESS;
    const DESCENDS: bool = R::DESCENDS;
    const LISTS: bool = R::LISTS;

    #[inline]
    fn rule(parser: &mut impl v3::Parser, depth: Depth) -> Step {
        R::rule(parser, depth)
    }
}

impl<R: Root> Lexer for Format2<R> {
    const FIRST: &'static FirstBytes = R::Lexer::FIRST;
    const SPACES: &'static [(u8, u8)] = R::Lexer::SPACES;
    const SKIPS_LONE_SPACE: bool = R::Lexer::SKIPS_LONE_SPACE;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read(text: &str, start: usize) -> Match {
        R::Lexer::read(text, start)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read_as(text: &str, kind: Kind, start: usize) -> Option<Match> {
        R::Lexer::read_as(text, kind, start)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read_from_state(text: &str, start: usize, state: u16) -> Match {
        R::read(text, start, state)
    }
}

/// See [`v3::parse`].
pub fn parse<'a, R: Root>(text: &'a str, options: &Options) -> Result<Tree<'a, R>, Error> {
    v3::parse::<Format2<R>>(text, options).map(Tree::with_root)
}

/// See [`v3::validate`].
pub fn validate<R: Root>(text: &str, options: &Options) -> Result<(), Error> {
    v3::validate::<Format2<R>>(text, options)
}

/// See [`v3::parse_recovering`].
pub fn parse_recovering<'a, R: Root>(
    text: &'a str,
    options: &Options,
) -> (Tree<'a, R>, Vec<Error>) {
    let (tree, errors) = v3::parse_recovering::<Format2<R>>(text, options);
    (tree.with_root(), errors)
}

/// See [`v3::parse_tokens`].
pub fn parse_tokens<'a, R: Root>(
    text: &'a str,
    tokens: impl IntoIterator<Item = (Kind, Range<usize>)>,
    options: &Options,
) -> Result<Tree<'a, R>, Error> {
    v3::parse_tokens::<Format2<R>>(text, tokens, options).map(Tree::with_root)
}

/// See [`v3::parse_tokens_recovering`].
pub fn parse_tokens_recovering<'a, R: Root>(
    text: &'a str,
    tokens: impl IntoIterator<Item = (Kind, Range<usize>)>,
    options: &Options,
) -> (Tree<'a, R>, Vec<Error>) {
    let (tree, errors) = v3::parse_tokens_recovering::<Format2<R>>(text, tokens, options);
    (tree.with_root(), errors)
}

/// See [`v3::expected_at`].
pub fn expected_at<R: Root>(text: &str, offset: usize) -> Vec<&'static str> {
    v3::expected_at::<Format2<R>>(text, offset)
}

/// See [`v3::lexemes`].
pub fn lexemes<R: Root>(text: &str) -> Lexemes<'_> {
    v3::lexemes::<Format2<R>>(text)
}
