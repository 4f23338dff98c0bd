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
use crate::prediction::Limit;
use crate::recovery;
use crate::tokens::{Stateless, Trivia};
use crate::tree::Entry;
use crate::tree::sink::{Builder, Discard};
use crate::{Error, Tree};
use run::run;

/// The entries of a valid text's tree, unless there are too many. A failed attempt is freed at once, since
/// recovery needs the room.
#[inline]
fn entries<'e>(
    engine: impl Engine<'e>,
    job: Job<'_>,
    tokens: &impl Tokens,
) -> Result<Option<Vec<Entry>>, Option<Limit>> {
    let mut builder = Builder::new(job.text.len());
    run(engine, job, tokens, &mut builder).map(|()| builder.finish())
}

/// The tree of a text, or its first error.
#[inline]
pub(crate) fn parse<'a, 'e, R, E: Engine<'e>>(
    engine: E,
    job: Job<'a>,
    tokens: impl Tokens,
) -> Result<Tree<'a, R>, Error> {
    let (entries, trivia) = match entries(engine, job, &tokens) {
        Ok(entries) => (entries.ok_or_else(|| recovery::too_large(job))?, tokens.into_trivia()),
        Err(limit) => {
            let record = recovery::check(engine.restart(job, tokens.tokenizer(), limit), true)?;
            // Only a steered lexer's input can be valid after all, so no other parser links the rest.
            if const { !E::MAY_BE_STEERED } {
                return Err(recovery::too_large(job));
            }
            recovery::tree_of::<E::Predictor>(record)?
        }
    };
    Ok(Tree::new(job, entries, trivia))
}

/// The verdict of [`parse`], with no tree.
#[inline]
pub(crate) fn validate<'e>(
    engine: impl Engine<'e>,
    job: Job<'_>,
    tokens: impl Tokens,
) -> Result<(), Error> {
    run(engine, job, &tokens, &mut Discard).or_else(|limit| {
        recovery::check(engine.restart(job, tokens.tokenizer(), limit), false).map(drop)
    })
}

/// A tree of a text whatever it holds, and all its errors.
#[inline]
pub(crate) fn recover<'a, 'e, R, E: Engine<'e>>(
    engine: E,
    job: Job<'a>,
    tokens: impl Tokens,
) -> (Tree<'a, R>, Vec<Error>) {
    let found = match entries(engine, job, &tokens) {
        Ok(entries) => entries.map(|entries| ((entries, tokens.into_trivia()), vec![])),
        Err(_) if !job.input().fits() => None,
        Err(limit) => {
            recovery::recover::<E::Predictor>(engine.restart(job, tokens.tokenizer(), limit))
        }
    };
    // If the input or its tree is too large, the tree of an empty text stands in.
    let ((entries, trivia), errors) = found.unwrap_or_else(|| {
        let restart = engine.restart(Job { text: "", ..job }, &Stateless, None);
        let entries = recovery::recover::<E::Predictor>(restart)
            .map_or(Vec::new(), |((entries, _), _)| entries);
        ((entries, Trivia::LexAgain), vec![recovery::too_large(job)])
    });
    (Tree::new(job, entries, trivia), errors)
}
