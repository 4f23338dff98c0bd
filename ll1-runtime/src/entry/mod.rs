//! What `parse`, `validate` and `parse_recovering` do, for any parser.
//!
//! Each takes an [`Engine`], which is what parses, and [`Tokens`], which is where the tokens come
//! from. It tries the fast path through [`run`], and asks [recovery](crate::recovery) only if that
//! fails. Generated parsers and the interpreter are thin adapters that implement the two traits.

mod expected;
mod run;

use alloc::{vec, vec::Vec};

pub(crate) use expected::expected_at;
pub(crate) use run::{Engine, Tokens};

use crate::job::Job;
use crate::recovery::{self, Restart};
use crate::tokens::{Stateless, Trivia};
use crate::tree::sink::{Builder, Discard, Sink};
use crate::{Error, Tree};
use run::run;

/// Parses into `sink`, or gives the first error.
#[inline]
fn check<'e>(
    engine: impl Engine<'e>,
    job: Job<'_>,
    tokens: &impl Tokens,
    sink: &mut impl Sink,
) -> Result<(), Error> {
    run::<false, _, _>(engine, job, tokens, sink).map_err(|snapshot| {
        recovery::first_error(Restart::new(job, tokens.tokenizer(), engine.looks_ahead(), snapshot))
    })
}

/// The tree of a text, or its first error.
#[inline]
pub(crate) fn parse<'a, 'e, R>(
    engine: impl Engine<'e>,
    job: Job<'a>,
    tokens: impl Tokens,
) -> Result<Tree<'a, R>, Error> {
    let mut builder = Builder::new(job.text.len());
    check(engine, job, &tokens, &mut builder)?;
    let entries = builder.finish().ok_or_else(|| recovery::too_large(job))?;
    Ok(Tree::new(job.input(), entries, tokens.into_trivia()))
}

/// The verdict of [`parse`], with no tree.
#[inline]
pub(crate) fn validate<'e>(
    engine: impl Engine<'e>,
    job: Job<'_>,
    tokens: impl Tokens,
) -> Result<(), Error> {
    check(engine, job, &tokens, &mut Discard)
}

/// A tree of a text whatever it holds, and all its errors.
#[inline]
pub(crate) fn recover<'a, 'e, R>(
    engine: impl Engine<'e>,
    job: Job<'a>,
    tokens: impl Tokens,
) -> (Tree<'a, R>, Vec<Error>) {
    let mut builder = Builder::new(job.text.len());
    let found = match run::<true, _, _>(engine, job, &tokens, &mut builder) {
        Ok(()) => builder.finish().map(|entries| (entries, tokens.into_trivia(), vec![])),
        Err(_) if !job.input().fits() => None,
        Err(snapshot) => recovery::recover(
            Restart::new(job, tokens.tokenizer(), engine.looks_ahead(), snapshot),
            builder,
        ),
    };
    // If the input or its tree is too large, the tree of an empty text stands in.
    let (entries, trivia, errors) = found.unwrap_or_else(|| {
        let empty = recovery::recover(
            Restart::new(Job { text: "", ..job }, &Stateless, engine.looks_ahead(), None),
            Builder::new(0),
        );
        (empty.map_or(Vec::new(), |tree| tree.0), Trivia::LexAgain, vec![recovery::too_large(job)])
    });
    (Tree::new(job.input(), entries, trivia), errors)
}
