//! The entry points of format 2. Each branches on constants, so the routes that a parser does not
//! take are compiled out.

use alloc::vec::Vec;
use core::ops::Range;

use super::job;
use super::route::{Descended, Driven, Lexed, OverList, Route, tree};
use crate::descent::{self, Depth, Parser2, Step};
use crate::driver::{Job, Strategy, general::Choose};
use crate::language::{Fixed, Tables};
use crate::lexer::direct::{Lexer, Match};
use crate::lexer::stateful::{Lexicon, RARE};
use crate::lexer::{Direct, Feed, Input, List, Listed, Origin, Pieces, Tabled};
use crate::once::Once;
use crate::tree::sink::Sink;
use crate::tree::view::Start;
use crate::{Error, Kind, Lexemes, Options, Tree};

/// A start rule of a parser of format 2.
pub trait Root: Start {
    /// Its direct-coded lexer, if it [descends](Start::DESCENDS) and has no lexicon.
    type Lexer: Lexer;
    /// What makes its choices at run time.
    type Chooser: Choose;
    /// The tables of its lexer's state, if that has any.
    const LEXICON: Option<&'static Lexicon<'static>> = None;
    /// Whether it reads ahead so often that it pays to list all tokens first, as a lexer with state does.
    const LISTS: bool = false;
    /// As [`Lexer::SKIPS_LONE_SPACE`], for every start state of a lexer with state.
    const SKIPS_LONE_SPACE: bool = false;

    /// Reads the token at `start` from a `state` of such a lexer, as it is before any `as` or `split`.
    #[inline]
    fn read(_text: &str, _start: usize, _state: u16) -> Match {
        RARE
    }

    /// Its function, if it descends.
    fn rule(_parser: &mut impl Parser2, _depth: Depth) -> Step {
        Ok(())
    }
}

/// Recursive descent, whose lexer also serves the table driver.
struct Descending<R>(Fixed<R>);

impl<R: Root> Descending<R> {
    const fn new() -> Self {
        Self(Fixed::new())
    }

    #[inline]
    fn over(job: Job<'_>, feed: impl Feed, sink: &mut impl Sink) -> Descended {
        let chooser = &mut job.chooser::<R::Chooser>();
        let is_valid = descent::run(Some((job.language, chooser)), feed, job.limits, sink, R::rule);
        if is_valid { Descended::Valid } else { Descended::Invalid }
    }
}

impl<R> Clone for Descending<R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R> Copy for Descending<R> {}

impl<'a, R: Root> Route<'a> for Descending<R> {
    type Chooser = R::Chooser;

    #[inline]
    fn descend(self, job: Job<'_>, sink: &mut impl Sink) -> Descended {
        Self::over(job, Direct::<R::Lexer>::new(job.text), sink)
    }

    #[inline]
    fn tables(self) -> impl Tables<'a> {
        self.0
    }

    #[inline]
    fn feed(self, text: &'a str) -> impl Feed {
        Direct::<R::Lexer>::new(text)
    }
}

impl<R: Root> OverList for Descending<R> {
    type Chooser = R::Chooser;

    fn descend_over(self, job: Job<'_>, feed: Listed<'_>, sink: &mut impl Sink) -> Descended {
        if R::DESCENDS { Self::over(job, feed, sink) } else { Descended::Unknown }
    }
}

/// Lists the tokens of a text.
#[inline(never)]
fn lexed<R: Root>(job: Job<'_>) -> Lexed<'_> {
    if const { R::LEXICON.is_some() } {
        let (shared, constant) = const {
            let shared = if let Some(own) = R::LEXICON { own } else { &Lexicon::EMPTY };
            (shared, *shared)
        };
        let lex = |text: &str| {
            let input = Input { language: R::LANGUAGE, text };
            R::LEXICON.map_or(Vec::new(), |lexicon| lexicon.lex(input))
        };
        let job = Job { origin: Origin::Stateful(shared), ..job };
        let list = || constant.list(shared, job.input(), R::SKIPS_LONE_SPACE, R::read);
        Lexed::new(job, Pieces::Later(lex, Once::new()), list)
    } else if R::DESCENDS {
        let list = || List::of_feed(Direct::<R::Lexer>::new(job.text), job.text.len());
        Lexed::new(job, Pieces::default(), list)
    } else {
        let list = || List::of_feed(Tabled::new(Fixed::<R>::new(), job.text), job.text.len());
        Lexed::new(job, Pieces::default(), list)
    }
}

/// Gives `$listed` if a start rule's tokens are listed first, and otherwise `$direct` for its route.
macro_rules! by_route {
    ($root:ty, $job:expr, |$lexed:ident| $listed:expr, |$route:ident| $direct:expr) => {
        if const { <$root>::LEXICON.is_some() || <$root>::LISTS } {
            let $lexed = lexed::<$root>($job);
            $listed
        } else if <$root>::DESCENDS {
            let $route = Descending::<$root>::new();
            $direct
        } else {
            let $route = Driven::<_, <$root>::Chooser>::new(Fixed::<$root>::new());
            $direct
        }
    };
}

/// The tree of `text`, or its first error.
pub fn parse<'a, R: Root>(text: &'a str, options: &Options) -> Result<Tree<'a, R>, Error> {
    let job = job::<R, R::Chooser>(text, options);
    by_route!(R, job, |lexed| lexed.parse(Descending::<R>::new()), |route| Ok(tree(
        job,
        route.parse(job)?
    )))
}

/// The verdict of [`parse`], with no tree.
pub fn validate<R: Root>(text: &str, options: &Options) -> Result<(), Error> {
    let job = job::<R, R::Chooser>(text, options);
    by_route!(R, job, |lexed| lexed.validate(Descending::<R>::new()), |route| route.validate(job))
}

/// A tree of `text` whatever it holds, and all its errors.
pub fn parse_recovering<'a, R: Root>(
    text: &'a str,
    options: &Options,
) -> (Tree<'a, R>, Vec<Error>) {
    let job = job::<R, R::Chooser>(text, options);
    by_route!(R, job, |lexed| lexed.recover(Descending::<R>::new(), Strategy::Repair), |route| {
        let (parsed, errors) = route.recover(job, Strategy::Repair);
        (tree(job, parsed), errors)
    })
}

/// As [`parse`], with the caller's tokens in place of the lexer's.
pub fn parse_tokens<'a, R: Root>(
    text: &'a str,
    tokens: impl IntoIterator<Item = (Kind, Range<usize>)>,
    options: &Options,
) -> Result<Tree<'a, R>, Error> {
    Lexed::by_caller(job::<R, R::Chooser>(text, options), R::LEXICON, &mut tokens.into_iter())
        .parse(Descending::<R>::new())
}

/// As [`parse_recovering`], with the caller's tokens in place of the lexer's.
pub fn parse_tokens_recovering<'a, R: Root>(
    text: &'a str,
    tokens: impl IntoIterator<Item = (Kind, Range<usize>)>,
    options: &Options,
) -> (Tree<'a, R>, Vec<Error>) {
    let lexed =
        Lexed::by_caller(job::<R, R::Chooser>(text, options), R::LEXICON, &mut tokens.into_iter());
    lexed.recover(Descending::<R>::new(), Strategy::Repair)
}

/// The tokens that could come at `offset`, spelled as in [`Error::expected`].
pub fn expected_at<R: Root>(text: &str, offset: usize) -> Vec<&'static str> {
    let options = &Options::new();
    let (job, recover) =
        (job::<R, R::Chooser>(text, options), |text| parse_recovering::<R>(text, options).0);
    let kinds =
        super::expected::expected_at(job, R::LEXICON, Descending::<R>::new(), offset, recover);
    kinds.into_iter().map(|kind| R::LANGUAGE.name(kind)).collect()
}

/// The pieces of `text`, without parsing it.
pub fn lexemes<R: Root>(text: &str) -> Lexemes<'_> {
    super::route::lexemes(job::<R, R::Chooser>(text, &Options::new()), R::LEXICON)
}
