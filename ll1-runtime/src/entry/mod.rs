//! What `parse`, `validate` and `parse_recovering` do, for any parser.
//!
//! Each takes an [`Engine`], which is what parses, and [`Tokens`], which is where the tokens come
//! from. It tries the fast path through [`run`], and asks [recovery](crate::recovery) only if that
//! fails. Generated parsers and the interpreter are thin adapters that implement the two traits.

mod expected;
mod prefix;
mod run;

use alloc::{vec, vec::Vec};

pub(crate) use expected::expected_at;
pub(crate) use prefix::{parse_prefix, where_the_rule_returns};
pub(crate) use run::{Engine, Tokens};

use crate::job::Job;
use crate::recovery::{self, Restart};
use crate::tokens::{Stateless, Trivia};
use crate::tree::sink::{Builder, Discard};
use crate::{Error, Tree};
use run::run;

/// The tree of a text, or its first error.
#[inline]
pub(crate) fn parse<'a, 'e, R, E: Engine<'e>>(
    engine: E,
    job: Job<'a>,
    tokens: impl Tokens,
) -> Result<Tree<'a, R>, Error> {
    let mut builder = Builder::new(job.text.len());
    let restart = |snapshot| Restart::new(job, tokens.tokenizer(), engine.needs(), snapshot);
    let outcome = if const { E::MAY_BE_STEERED } && tokens.tokenizer().asks_parser(job.input()) {
        run::<true, _, _>(engine, job, &tokens, &mut builder).map_err(|snapshot| (snapshot, true))
    } else {
        run::<false, _, _>(engine, job, &tokens, &mut builder).map_err(|snapshot| (snapshot, false))
    };
    let parsed = match outcome {
        Ok(()) => builder.finish().map(|entries| (entries, tokens.into_trivia())),
        Err((snapshot, may_be_valid)) => {
            recovery::first_error(restart(snapshot), may_be_valid.then_some(builder))?
        }
    };
    let (entries, trivia) = parsed.ok_or_else(|| recovery::too_large(job))?;
    Ok(Tree::new(job, entries, trivia))
}

/// The verdict of [`parse`], with no tree.
#[inline]
pub(crate) fn validate<'e>(
    engine: impl Engine<'e>,
    job: Job<'_>,
    tokens: impl Tokens,
) -> Result<(), Error> {
    run::<false, _, _>(engine, job, &tokens, &mut Discard).or_else(|snapshot| {
        recovery::first_error(Restart::new(job, tokens.tokenizer(), engine.needs(), snapshot), None)
            .map(drop)
    })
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
        Ok(()) => builder.finish().map(|entries| ((entries, tokens.into_trivia()), vec![])),
        Err(_) if !job.input().fits() => None,
        Err(snapshot) => recovery::recover(
            Restart::new(job, tokens.tokenizer(), engine.needs(), snapshot),
            builder,
        ),
    };
    // If the input or its tree is too large, the tree of an empty text stands in.
    let ((entries, trivia), errors) = found.unwrap_or_else(|| {
        let restart = Restart::new(Job { text: "", ..job }, &Stateless, engine.needs(), None);
        let entries = recovery::recover(restart, Builder::new(0))
            .map_or(Vec::new(), |((entries, _), _)| entries);
        ((entries, Trivia::LexAgain), vec![recovery::too_large(job)])
    });
    (Tree::new(job, entries, trivia), errors)
}
