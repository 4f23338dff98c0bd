//! What generated code of format 3 calls. Do not call it yourself.
//!
//! A generated parser describes its grammar as a [`Language`], and implements [`Root`] and [`Start`]
//! for each start rule. Its `parse` and the like then call the functions here.

use alloc::borrow::Cow;
use core::{marker::PhantomData, ops::Range};

pub use alloc::vec::Vec;

pub use crate::byte_scan::{ByteScan, byte, scan_until};
pub use crate::descent::{Depth, Parser, Step, Stop};
pub use crate::kind::{Set, Supertype, node, token};
pub use crate::lexer::direct::{
    FirstBytes, Lexer, Match, NoLexer, RARE, SKIPPED, fold_case, has, read_rare, skip_while,
};
pub use crate::lexer::keywords::Keywords;
pub use crate::prediction::{NoPredictor, Predictor, Stack};
pub use crate::tables::{Dfa, Language, ModeTables, Program, Steering, Terminal};
pub use crate::tree::Root;
pub use crate::tree::sink::{Mark, Operators};
pub use crate::tree::view::{many, many_tokens, one, one_token, only, optional, optional_token};
pub use crate::{Children, Error, Kind, Lexemes, Node, Options, Tree, View};
pub use crate::{
    enum_view_v3 as enum_view, more_entry_points_v3 as more_entry_points, view_v2 as view,
};

use crate::descent::Verdict;
use crate::entry::{self, Engine, Tokens};
use crate::job::Job;
use crate::once::Once;
use crate::prediction::Predict;
use crate::tables::{HasLanguage, Input};
use crate::token::Token;
use crate::tokens::{
    Compiled, Lexing, NextToken, Stateless, Steered, Supplied, TokenCursor, TokenList, TokenSource,
    Tokenizer, Trivia, list_with_state,
};
use crate::tree::sink::Sink;

/// What a generated `Fold` calls.
pub mod fold {
    pub use crate::tree::fold::{backwards, is, is_token, sure, take_all};
}

/// What a generated module `owned` calls.
pub mod owned {
    pub use crate::tree::owned::{
        Box, Build, CloneBox, Converter, Cost, Option, Range, String, Vec, box_variant, convert,
        print_value,
    };
    pub use crate::{
        clone_of_struct_v3 as clone_of_struct, owned_enum_v3 as traits_of_enum,
        try_from_view_v3 as try_from_view,
    };
}

/// A flat table as its rows.
pub const fn rows<T, const WIDTH: usize>(cells: &[T]) -> &[[T; WIDTH]] {
    cells.as_chunks().0
}

/// How to parse from one start rule.
pub trait Start: Root {
    /// The direct-coded lexer, if the parser [descends](Start::DESCENDS).
    type Lexer: Lexer;
    /// What makes its choices at run time.
    type Predictor: Predict;
    /// The address at which the program starts for this rule.
    const ADDRESS: u32;
    /// Whether the parser has recursive descent. If not, it has only tables.
    const DESCENDS: bool = false;
    /// Whether prediction reads ahead so often that it pays to list all tokens first. A lexer with
    /// state always lists them.
    const LISTS: bool = false;
    /// Whether the next token settles each decision, and no predicate tests it.
    const IS_PLAIN_LL1: bool = false;

    /// The rule's function, if the parser descends.
    fn rule(_parser: &mut impl Parser, _depth: Depth) -> Step {
        Ok(())
    }
}

/// The parser and the lexer of the start rule `R`. All that it branches on is constant, so the paths
/// that a parser does not take are compiled out.
pub(super) struct Generated<R>(PhantomData<R>);

impl<R> Clone for Generated<R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R> Copy for Generated<R> {}

impl<R: Start> Generated<R> {
    pub(super) const NEW: Self = Self(PhantomData);
    const HAS_STATE: bool = R::LANGUAGE.modes.is_some();
    const IS_STEERED: bool = R::LANGUAGE.steering.is_used();

    pub(super) fn job<'a>(text: &'a str, options: &Options) -> Job<'a> {
        Job { language: R::LANGUAGE, text, address: R::ADDRESS, limits: options.limits }
    }

    /// All tokens of a text, skips included, if the lexer has state.
    fn read_all(text: &str) -> TokenList {
        TokenSource::read_all(Input { language: R::LANGUAGE, text }, Self::NEW.tokenizer())
    }

    /// If the rules steer the lexer, the text has to be parsed. A text that is too long for a list of
    /// tokens is lexed as if the lexer had no state.
    fn lexemes(input: Input<'_>) -> Lexemes<'_> {
        if const { R::LANGUAGE.steering.asks_parser() } {
            let tree = parse_recovering::<R>(input.text, &Options::new()).0;
            Lexemes::new(input, tree.into_trivia().into_list(input.text).map(Cow::Owned))
        } else if const { Self::HAS_STATE } && input.fits() {
            Lexemes::new(input, Some(Cow::Owned(Self::read_all(input.text))))
        } else {
            Lexemes::new(input, None)
        }
    }
}

impl<'a, R: Start> HasLanguage<'a> for Generated<R> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn language(self) -> &'a Language<'a> {
        R::LANGUAGE
    }
}

impl<R: Start> Engine<'_> for Generated<R> {
    type Predictor = R::Predictor;
    const MAY_BE_STEERED: bool = Self::IS_STEERED;

    #[inline]
    fn descend(
        self,
        job: Job<'_>,
        cursor: impl TokenCursor,
        sink: &mut impl Sink,
        predictor: &mut R::Predictor,
    ) -> Option<Verdict> {
        if const { !R::DESCENDS } {
            return None;
        }
        Some(crate::descent::run(job.language, predictor, cursor, job.limits, sink, R::rule))
    }
}

impl<R: Start> NextToken for Generated<R> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_token(self, text: &str, at: usize) -> Token {
        if const { R::DESCENDS } {
            Compiled::<R::Lexer>(PhantomData).next_token(text, at)
        } else {
            R::LANGUAGE.next_token(text, at)
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn end_of(self, text: &str, token: Token) -> usize {
        Compiled::<R::Lexer>(PhantomData).end_of(text, token)
    }
}

impl<R: Start> Tokens for Generated<R> {
    const ARE_LISTED: bool = Self::HAS_STATE || R::LISTS;

    #[inline(never)]
    fn list(&self, input: Input<'_>) -> TokenList {
        if const { Self::IS_STEERED } {
            Self::read_all(input.text).for_parser(&input.language.steering)
        } else if const { Self::HAS_STATE } {
            let tables = const {
                if let Some(tables) = R::LANGUAGE.modes {
                    tables
                } else {
                    ModeTables::new(&[], &[], 0, &[])
                }
            };
            list_with_state::<R::Lexer>(tables, input)
        } else {
            TokenList::of_cursor(self.lexing(input.text), input.text.len())
        }
    }

    #[inline]
    fn lexing(&self, text: &str) -> impl TokenCursor {
        Lexing::new(*self, text)
    }

    #[inline]
    fn tokenizer(&self) -> &dyn Tokenizer {
        if const { Self::IS_STEERED } {
            &Steered
        } else if const { Self::HAS_STATE }
            && let Some(tables) = &R::LANGUAGE.modes
        {
            tables
        } else {
            &Stateless
        }
    }

    #[inline]
    fn into_trivia(self) -> Trivia {
        if const { Self::HAS_STATE } {
            Trivia::Lazy(Self::read_all, Once::new())
        } else {
            Trivia::LexAgain
        }
    }
}

/// The tree of `text`, or its first error.
pub fn parse<'a, R: Start>(text: &'a str, options: &Options) -> Result<Tree<'a, R>, Error> {
    entry::parse(Generated::<R>::NEW, Generated::<R>::job(text, options), Generated::<R>::NEW)
}

/// The tree of the longest run of leading tokens that the start rule derives, and where it ends.
pub fn parse_prefix<'a, R: Start>(
    text: &'a str,
    options: &Options,
) -> Result<(Tree<'a, R>, usize), Error> {
    let (parser, job) = (Generated::<R>::NEW, Generated::<R>::job(text, options));
    if const { R::IS_PLAIN_LL1 && !Generated::<R>::ARE_LISTED }
        && let Some(prefix) = entry::where_the_rule_returns(parser, job, parser)
    {
        return Ok(prefix);
    }
    entry::parse_prefix(parser, job, parser.tokenizer())
}

/// The verdict of [`parse`], with no tree.
pub fn validate<R: Start>(text: &str, options: &Options) -> Result<(), Error> {
    entry::validate(Generated::<R>::NEW, Generated::<R>::job(text, options), Generated::<R>::NEW)
}

/// A tree of `text` whatever it holds, and all its errors.
pub fn parse_recovering<'a, R: Start>(
    text: &'a str,
    options: &Options,
) -> (Tree<'a, R>, Vec<Error>) {
    entry::recover(Generated::<R>::NEW, Generated::<R>::job(text, options), Generated::<R>::NEW)
}

/// As [`parse`], with the caller's tokens in place of the lexer's.
pub fn parse_tokens<'a, R: Start>(
    text: &'a str,
    tokens: impl IntoIterator<Item = (Kind, Range<usize>)>,
    options: &Options,
) -> Result<Tree<'a, R>, Error> {
    let job = Generated::<R>::job(text, options);
    entry::parse(Generated::<R>::NEW, job, Supplied::new(job.input(), &mut tokens.into_iter()))
}

/// As [`parse_recovering`], with the caller's tokens in place of the lexer's.
pub fn parse_tokens_recovering<'a, R: Start>(
    text: &'a str,
    tokens: impl IntoIterator<Item = (Kind, Range<usize>)>,
    options: &Options,
) -> (Tree<'a, R>, Vec<Error>) {
    let job = Generated::<R>::job(text, options);
    entry::recover(Generated::<R>::NEW, job, Supplied::new(job.input(), &mut tokens.into_iter()))
}

/// The tokens that could come at `offset`, spelled as in [`Error::expected`].
pub fn expected_at<R: Start>(text: &str, offset: usize) -> Vec<&'static str> {
    let options = &Options::new();
    let (job, recover) =
        (Generated::<R>::job(text, options), |text| parse_recovering::<R>(text, options).0);
    let kinds =
        entry::expected_at(Generated::<R>::NEW, job, offset, Generated::<R>::lexemes, recover);
    kinds.into_iter().map(|kind| R::LANGUAGE.name(kind)).collect()
}

/// The tokens, comments and spaces of `text`.
pub fn lexemes<R: Start>(text: &str) -> Lexemes<'_> {
    Generated::<R>::lexemes(Input { language: R::LANGUAGE, text })
}
