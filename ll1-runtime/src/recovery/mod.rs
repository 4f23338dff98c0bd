//! Errors and recovery: saying what is wrong with an input that a fast path has turned down.
//!
//! A [`Restart`] goes in. Out comes the [first error](first_error), or [all errors](recover) with a
//! tree. The [`Detector`] finds each error by parsing ahead before it commits, over whichever
//! [`Recogniser`] the grammar needs. To get past an error, recovery then tries in turn:
//!
//! 1. a [`repair`]: the small edit after which parsing gets furthest;
//! 2. to [`skip`] tokens up to one that an enclosing rule can go on with;
//! 3. to give up: the rest of the input is skipped, and all open rules are completed.
//!
//! In each case the machine reads a sentence of the grammar, so the tree has the grammar's shape.

mod builder;
mod committed;
mod detector;
mod earley;
mod expected;
mod fast_forward;
mod incomplete;
mod message;
mod prefix;
mod prober;
mod queue;
mod recogniser;
mod refining;
mod repair;
mod skip;
mod steering;
mod trial;
mod wording;

use alloc::{boxed::Box, vec, vec::Vec};

use crate::driver::fast::Snapshot;
use crate::driver::machine::{Halt, Machine};
use crate::job::Job;
use crate::tokens::{TokenSource, Tokenizer, Trivia};
use crate::tree::{Entry, sink::Builder};
use crate::{Error, ErrorKind};
use builder::RecoveryBuilder;
use committed::Committed;
use detector::{BUDGET_PER_BYTE, Detector, Fault, STEER, Steer};
use earley::Earley;
use expected::wanted;
use incomplete::is_incomplete;
use message::Reporter;
pub(crate) use prefix::longest_prefix;
use prober::Prober;
use queue::TokenQueue;
use recogniser::{Deterministic, Recogniser};
use refining::Refining;

/// What it takes to read a rejected input again.
pub(crate) struct Restart<'a> {
    job: Job<'a>,
    tokenizer: &'a dyn Tokenizer,
    recogniser: Box<dyn Recogniser>,
    steer: Option<&'static Steer>,
    /// Where to go on from. Without it, reading starts at the beginning.
    snapshot: Option<Snapshot>,
}

/// Which optional parts of recovery a grammar needs.
#[derive(Clone, Copy)]
pub(crate) struct Needs {
    /// It has choices at run time.
    pub(crate) chart: bool,
    /// Its lexer uses the [`Steering`](crate::tables::Steering) tables.
    pub(crate) steering: bool,
}

impl<'a> Restart<'a> {
    /// This is inlined so that a generated parser, whose `needs` are constant, links only the parts
    /// that it needs.
    #[inline(always)]
    pub(crate) fn new(
        job: Job<'a>,
        tokenizer: &'a dyn Tokenizer,
        needs: Needs,
        snapshot: Option<Snapshot>,
    ) -> Self {
        let mut recogniser: Box<dyn Recogniser> = if needs.chart {
            Box::new(Earley::new(job.text.len()))
        } else {
            Box::new(Deterministic)
        };
        if needs.steering && job.language.steering.reach > 0 {
            recogniser = Box::new(Refining(recogniser));
        }
        let steer =
            if needs.steering && tokenizer.asks_parser(job.input()) { Some(STEER) } else { None };
        Self { job, tokenizer, recogniser, steer, snapshot }
    }

    fn detector(self, tree: Option<RecoveryBuilder>) -> Detector<'a> {
        let Self { job, tokenizer, recogniser, steer, snapshot } = self;
        let mut queue = TokenQueue::new(TokenSource::new(job.input(), tokenizer));
        let machine = match snapshot {
            Some(Snapshot { machine, taken, offset }) => {
                queue.skip_ahead(taken, offset);
                machine
            }
            None => Machine::new(job.program(), job.address, job.limits.depth),
        };
        Detector {
            prober: Prober { parser: Committed { job, machine, tree }, recogniser, steps: 0 },
            queue,
            steer,
        }
    }
}

/// The entries and the trivia of a tree.
pub(crate) type Parsed = (Vec<Entry>, Trivia);

impl Detector<'_> {
    /// The tree, unless none was wanted or it is too large.
    fn finish(self) -> Option<Parsed> {
        Some((self.prober.parser.tree?.finish()?, self.queue.source.into_trivia()))
    }
}

/// The first error of an input that a fast path has turned down. If the rules steer the lexer, the
/// fast path may only have guessed a token wrongly. The input is then valid after all, and with a
/// `builder` that holds what lies before the snapshot, the answer is its tree.
#[cold]
pub(crate) fn first_error(
    restart: Restart<'_>,
    builder: Option<Builder>,
) -> Result<Option<Parsed>, Error> {
    let (job, limit) = (restart.job, restart.recogniser.limit());
    if !job.input().fits() {
        return Err(too_large(job));
    }
    let mut detector = restart.detector(builder.map(RecoveryBuilder::new));
    match detector.advance(|_| true) {
        Ok(_) if detector.steer.is_some() => Ok(detector.finish()),
        // The fast path has met a limit that this path did not.
        Ok(_) => Err(Reporter::new(job).limit(limit, 0..0)),
        Err(fault) => Err(first_error_at(&mut detector, fault)),
    }
}

/// The error for the first fault of an input.
fn first_error_at(detector: &mut Detector<'_>, fault: Fault) -> Error {
    let wanted = wanted(detector, fault);
    let mut error =
        Reporter::new(detector.prober.parser.job).fault(&mut detector.queue, fault, &wanted);
    error.set_incomplete(is_incomplete(detector, fault, &wanted));
    error
}

/// The error of an input or a tree that 32 bits cannot index.
#[cold]
pub(crate) fn too_large(job: Job<'_>) -> Error {
    Reporter::new(job).limit(ErrorKind::TooLarge, 0..0)
}

/// A tree of the input, and all errors. `builder` holds what lies
/// before the snapshot. There is no answer if the tree is too large.
#[cold]
pub(crate) fn recover(restart: Restart<'_>, builder: Builder) -> Option<(Parsed, Vec<Error>)> {
    let (mut reporter, mut errors) = (Reporter::new(restart.job), vec![]);
    let mut detector = restart.detector(Some(RecoveryBuilder::new(builder)));
    // No repair may touch a token that starts before `fixed_until`, so recovery always moves on.
    let (mut fixed_until, mut last_skip) = (0, None);
    let is_accepted = loop {
        let mut fault = match detector
            .advance(|detector| errors.is_empty() || detector.can_afford(BUDGET_PER_BYTE))
        {
            Ok(Halt::Accepted) => break true,
            Ok(_) => {
                let start = detector.queue.get(0).token.start;
                errors.push(reporter.limit(ErrorKind::TooManyErrors, start..start));
                break false;
            }
            Err(fault) => fault,
        };
        let wanted = wanted(&mut detector, fault);
        let mut error = reporter.fault(&mut detector.queue, fault, &wanted);
        // After an earlier error, no more text could make the input valid.
        error.set_incomplete(errors.is_empty() && is_incomplete(&mut detector, fault, &wanted));
        errors.push(error);
        if let Some(steer) = detector.steer
            && fault.limit.is_none()
        {
            fault.index =
                (steer.drop_fallbacks)(&mut detector.prober, &mut detector.queue, fault.index);
        }
        let token = detector.queue.get(fault.index).token;
        // After a skip the lexer may read text again, which may then fail where it did before.
        let is_stuck = last_skip == Some(token.start);
        if fault.limit.is_some() {
            detector.take_up_to(fault);
            break false;
        } else if token.kind.is_fault() {
            detector.skip_token(fault.index);
        } else if !is_stuck && repair::repair(&mut detector, fault, &wanted.tokens, fixed_until) {
            fixed_until = token.end;
        } else {
            detector.take_up_to(fault);
            // If that went past the limit on depth, the next round reports it.
            if !detector.is_too_deep() {
                if !skip::skip(&mut detector, is_stuck) {
                    break false;
                }
                (fixed_until, last_skip) = (detector.queue.get(0).token.start, Some(token.start));
            }
        }
    };
    if !is_accepted {
        skip::give_up(&mut detector);
    }
    Some((detector.finish()?, errors))
}
