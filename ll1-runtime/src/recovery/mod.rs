//! Errors and recovery: saying what is wrong with an input that a fast path has turned down.
//!
//! A [`Restart`] goes in. Out comes the [first error](check), or [all errors](recover) with a tree.
//!
//! 1. The [`Detector`] reads the text again with the [recogniser](crate::recogniser), up to a fault.
//! 2. Each kind of token is tried there, to find what was [`expected`]. That gives the [`message`].
//! 3. [`repair`] proposes edits, and a [`contest`] picks the one after which parsing gets furthest. If none
//!    gets anywhere, tokens are [skipped](skip). Then the detector goes on.
//! 4. The tokens, as repaired, are a sentence of the grammar. The table driver builds the tree from that
//!    [`Record`], so the tree has the grammar's shape.

mod budget;
mod builder;
mod contest;
mod detector;
mod edit;
mod expected;
mod incomplete;
mod long_tokens;
mod message;
mod nesting;
mod prefix;
mod reader;
mod record;
mod repair;
mod runs;
mod skip;
mod suspects;
mod wording;

use alloc::vec::Vec;

use crate::job::Job;
use crate::prediction::{Limit, Predict};
use crate::recogniser::Arms;
use crate::tokens::Tokenizer;
use crate::{Error, ErrorKind};
use budget::Budget;
use detector::{Detector, Fault};
use expected::wanted;
use incomplete::is_incomplete;
use message::Reporter;
pub(crate) use prefix::longest_prefix;
use reader::Reader;
pub(crate) use record::{Parsed, Record};
use repair::repair;

/// What it takes to read a rejected input again.
#[derive(Clone, Copy)]
pub(crate) struct Restart<'a> {
    pub(crate) job: Job<'a>,
    pub(crate) tokenizer: &'a dyn Tokenizer,
    /// Whether the grammar has choices at run time.
    pub(crate) chooses: bool,
    /// The limit that prediction met on the fast path, if that is why it stopped.
    pub(crate) limit: Option<Limit>,
}

impl<'a> Restart<'a> {
    fn detector(self, keeps_tokens: bool) -> Detector<'a> {
        let arms = if self.chooses { Arms::Preferable } else { Arms::None };
        Detector::new(Reader::new(self.job, self.tokenizer, arms), keeps_tokens, self.limit)
    }

    /// Whether the fast path may only have guessed a token wrongly, so that the input is valid after all.
    fn may_be_valid(self) -> bool {
        self.tokenizer.asks_parser(self.job.input())
    }
}

/// The first error of an input that a fast path has turned down. If the input is valid after all, the
/// answer is its record, which has tokens only if it `wants_tree`.
#[cold]
pub(crate) fn check(restart: Restart<'_>, wants_tree: bool) -> Result<Record<'_>, Error> {
    if !restart.job.input().fits() {
        return Err(too_large(restart.job));
    }
    let mut detector = restart.detector(wants_tree && restart.may_be_valid());
    match detector.advance(|_, _| {}) {
        Ok(()) if restart.may_be_valid() => Ok(detector.reader.into_record()),
        Ok(()) => Err(Reporter::new(restart.job).unexplained(None, detector.deepest.1)),
        Err(fault) => Err(first_error(&mut detector.reader, &fault)),
    }
}

/// The error for the first fault of an input.
fn first_error(reader: &mut Reader<'_>, fault: &Fault) -> Error {
    let wanted = wanted(reader, fault);
    let mut error = Reporter::new(reader.job).fault(reader, fault, &wanted);
    error.set_incomplete(is_incomplete(reader, fault, &wanted));
    error
}

/// The error of an input or a tree that 32 bits cannot index.
#[cold]
pub(crate) fn too_large(job: Job<'_>) -> Error {
    Reporter::new(job).cut_short(ErrorKind::TooLarge, 0)
}

/// The tree of a valid input's record.
pub(crate) fn tree_of<P: Predict>(record: Record<'_>) -> Result<Parsed, Error> {
    let job = record.job;
    match record.build::<P>() {
        (_, Some(limit)) => Err(Reporter::new(job).limit(limit, 0..0)),
        (parsed, None) => parsed.ok_or_else(|| too_large(job)),
    }
}

/// A tree of the input, and all errors. There is no answer if the tree is too large.
#[cold]
pub(crate) fn recover<P: Predict>(restart: Restart<'_>) -> Option<(Parsed, Vec<Error>)> {
    let mut reporter = Reporter::new(restart.job);
    let (reader, mut errors) = mend(restart, &mut reporter);
    let (parsed, limit) = reader.into_record().build::<P>();
    let is_reported = errors.last().is_some_and(|last| last.kind() == ErrorKind::TooMuchWork);
    errors.extend(limit.filter(|_| !is_reported).map(|limit| reporter.limit(limit, 0..0)));
    Some((parsed?, errors))
}

/// The work that finding and repairing each error takes, in steps of the recogniser and bytes of the lexer.
pub(crate) fn steps(restart: Restart<'_>) -> u64 {
    let reader = mend(restart, &mut Reporter::new(restart.job)).0;
    reader.recogniser.steps() + reader.source.bytes_read
}

/// Finds and repairs each error.
fn mend<'a>(restart: Restart<'a>, reporter: &mut Reporter<'a>) -> (Reader<'a>, Vec<Error>) {
    let (mut detector, mut errors, mut budget) =
        (restart.detector(true), Vec::new(), Budget::new(restart.job.language));
    detector.reader.minds_indentation = true;
    while let Err(fault) = detector.advance(|_, _| {}) {
        detector.reader.recogniser.tidy_later(restart.job.limits.strides.tidy_among_errors);
        let (reader, found) = (&mut detector.reader, *fault.found());
        let (steps, wanted) = (reader.recogniser.steps(), wanted(reader, &fault));
        // After an earlier error, no more text could make the input valid.
        let is_incomplete = errors.is_empty() && is_incomplete(reader, &fault, &wanted);
        let edit =
            fault.limit.is_none().then(|| repair(&mut detector, &fault, &mut budget)).flatten();
        let reader = &mut detector.reader;
        let earlier = edit.as_ref().and_then(|edit| reporter.at_edit(reader, edit, &fault));
        let mut error = earlier.unwrap_or_else(|| reporter.fault(reader, &fault, &wanted));
        error.set_incomplete(is_incomplete);
        // A line whose indentation is wrong may also be wrong for the block that it is left in.
        let is_echo = |last: &Error| {
            last.kind() == ErrorKind::Indentation && last.span().start == error.span().start
        };
        errors.extend((!errors.last().is_some_and(is_echo)).then_some(error));

        budget.steps += reader.recogniser.steps() - steps;
        let is_spent = budget.is_spent(reader);
        let mut place = detector.return_to(edit.as_ref().map_or(found.before.count, |it| it.count));
        edit.iter().for_each(|edit| _ = edit.apply(&mut detector.reader, &mut place));
        if is_spent {
            errors.push(reporter.cut_short(ErrorKind::TooManyErrors, place.at.offset));
        }
        if is_spent || !edit.is_some_and(|edit| edit.goes_on) {
            skip::give_up(&mut detector.reader, place);
            break;
        }
        detector.resume(place);
    }
    if errors.is_empty() && !restart.may_be_valid() {
        errors.push(reporter.unexplained(None, detector.deepest.1));
    }
    (detector.reader, errors)
}
