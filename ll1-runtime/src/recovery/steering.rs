//! Letting the parser steer the lexer, where the lexer has only [guessed](crate::tokens) what can come.
//!
//! The queue is filled on guesses. A guessed token that a trial takes is right. Where a trial stops at
//! one, [`correct`] has that text read again, and this time answers the lexer's questions by trials.
//! Only a token that was read in this way can be an error.

use super::prober::Prober;
use super::queue::{Queued, TokenQueue};
use crate::Kind;
use crate::driver::machine::Halt;
use crate::tables::MAX_LOOKAHEAD;

/// How many tokens a trial covers at first, after a correction. Corrections come in clusters, and each
/// throws away the tokens that were read ahead.
pub(super) const AFTER_CORRECTION: usize = 24;

/// How many fallback tokens in a row stay uncommitted, so that an error after them can also list what
/// could have come before them.
const MAX_FALLBACKS_KEPT: usize = 64;

/// Has the token at `index` read again with exact answers, unless it was read that way. The tokens
/// before it must be valid. Says whether it did.
pub(super) fn correct(prober: &mut Prober<'_>, queue: &mut TokenQueue<'_>, index: usize) -> bool {
    let start = queue.step_start(index).filter(|&start| !queue.get(start).is_exact);
    start.inspect(|&start| read_exactly(prober, queue, start, true)).is_some()
}

/// Has the text from the token at `index` on read again with exact answers. That token must be the
/// first of its step.
pub(super) fn read_exactly(
    prober: &mut Prober<'_>,
    queue: &mut TokenQueue<'_>,
    index: usize,
    allows_fallback: bool,
) {
    let (language, before) = (prober.parser.job.language, queue.kinds(index));
    queue.read_exactly(index, &mut |kinds| {
        let is_barred = |&kind: &Kind| !allows_fallback && language.is_fallback(kind);
        !kinds.iter().any(is_barred) && prober.is_viable(&[&before, kinds].concat())
    });
}

/// Takes back the fallback tokens just before the token at `index`, and gives that token's new index.
/// A repair there may do without them.
pub(super) fn drop_fallbacks(
    prober: &mut Prober<'_>,
    queue: &mut TokenQueue<'_>,
    index: usize,
) -> usize {
    let first = first_fallback_before(prober, queue, index);
    if first == index || queue.step_start(first) != Some(first) {
        return index;
    }
    read_exactly(prober, queue, first, false);
    first
}

/// The index of the first of the fallback tokens that the lexer gave just before `index`.
pub(super) fn first_fallback_before(
    prober: &Prober<'_>,
    queue: &mut TokenQueue<'_>,
    index: usize,
) -> usize {
    let language = prober.parser.job.language;
    let is_fallback = |&at: &usize| {
        let Queued { token, is_missing, .. } = queue.get(at);
        language.is_fallback(token.kind) && !is_missing
    };
    (0..index).rev().take(MAX_FALLBACKS_KEPT).take_while(is_fallback).last().unwrap_or(index)
}

/// How many of `count` valid tokens can be taken for good. What is left must start with a whole step
/// of the lexer, since only a whole step can be read again.
pub(super) fn committable(prober: &Prober<'_>, queue: &mut TokenQueue<'_>, count: usize) -> usize {
    let count = first_fallback_before(prober, queue, count);
    queue.step_start(count).unwrap_or(count)
}

/// How parsing would end on `goal` tokens of the queue, and how many it would take, if the tokens
/// `removed` from just before `index` had been those `inserted`. The queue stays as it is.
///
/// Fallback tokens after the edit are not counted. They read nothing, so they confirm nothing.
pub(super) fn trial_after_edit(
    prober: &mut Prober<'_>,
    queue: &mut TokenQueue<'_>,
    (index, removed, inserted): (usize, &[Queued], &[Kind]),
    goal: usize,
) -> (Halt, usize) {
    let (language, edit_end) = (prober.parser.job.language, index + inserted.len() - removed.len());
    queue.with_edit(index, removed, inserted, |queue| {
        let mut length = goal.min(index + inserted.len() + AFTER_CORRECTION);
        loop {
            let kinds = queue.kinds(length + MAX_LOOKAHEAD);
            let counted = |end: usize| {
                let is_fallback = |&&kind: &&Kind| language.is_fallback(kind);
                end - kinds.iter().take(end).skip(edit_end).filter(is_fallback).count()
            };
            match prober.trial(&kinds, length.min(kinds.len())) {
                (Halt::Paused, _) if counted(length) < goal => {
                    length += length.min(goal - counted(length));
                }
                (Halt::Paused, _) => return (Halt::Paused, goal),
                (Halt::Rejected, taken) => {
                    let index = prober.blame(&kinds, taken);
                    if counted(index) >= goal {
                        return (Halt::Paused, goal);
                    } else if !correct(prober, queue, index) {
                        return (Halt::Rejected, counted(taken));
                    }
                }
                outcome => return outcome,
            }
        }
    })
}
