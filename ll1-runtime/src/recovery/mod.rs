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
mod fast_forward;
mod message;
mod queue;
mod recogniser;
mod repair;
mod skip;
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
use detector::{BUDGET_PER_BYTE, Detector};
use earley::Earley;
use message::Reporter;
use queue::TokenQueue;
use recogniser::{Deterministic, Recogniser};

/// What it takes to read a rejected input again.
pub(crate) struct Restart<'a> {
    job: Job<'a>,
    tokenizer: &'a dyn Tokenizer,
    recogniser: Box<dyn Recogniser>,
    /// Where to go on from. Without it, reading starts at the beginning.
    snapshot: Option<Snapshot>,
}

impl<'a> Restart<'a> {
    /// `looks_ahead` says whether the grammar has choices at run time. This is inlined so that a
    /// generated parser, where that is a constant, links only one recogniser.
    #[inline(always)]
    pub(crate) fn new(
        job: Job<'a>,
        tokenizer: &'a dyn Tokenizer,
        looks_ahead: bool,
        snapshot: Option<Snapshot>,
    ) -> Self {
        let recogniser: Box<dyn Recogniser> = if looks_ahead {
            Box::new(Earley::new(job.text.len()))
        } else {
            Box::new(Deterministic)
        };
        Self { job, tokenizer, recogniser, snapshot }
    }

    fn detector(self, tree: Option<RecoveryBuilder>) -> Detector<'a> {
        let Self { job, tokenizer, recogniser, snapshot } = self;
        let mut queue = TokenQueue::new(TokenSource::new(job.input(), tokenizer));
        let machine = match snapshot {
            Some(Snapshot { machine, taken, offset }) => {
                queue.skip_ahead(taken, offset);
                machine
            }
            None => Machine::new(job.program(), job.address, job.limits.depth),
        };
        Detector::new(Committed { job, machine, tree }, recogniser, queue)
    }
}

/// The first error of an input that a fast path has turned down.
#[cold]
pub(crate) fn first_error(restart: Restart<'_>) -> Error {
    let (job, limit) = (restart.job, restart.recogniser.limit());
    if !job.input().fits() {
        return too_large(job);
    }
    let (mut detector, mut reporter) = (restart.detector(None), Reporter::new(job));
    // If there is no fault, the fast path has met a limit that this path did not.
    let Err(fault) = detector.advance(|_| true) else { return reporter.limit(limit, 0..0) };
    let expected = detector.expected(fault);
    reporter.fault(&mut detector.queue, fault, &expected)
}

/// The error of an input or a tree that 32 bits cannot index.
#[cold]
pub(crate) fn too_large(job: Job<'_>) -> Error {
    Reporter::new(job).limit(ErrorKind::TooLarge, 0..0)
}

/// The entries and the trivia of a tree of the input, and all errors. `builder` holds what lies
/// before the snapshot. There is no answer if the tree is too large.
#[cold]
pub(crate) fn recover(
    restart: Restart<'_>,
    builder: Builder,
) -> Option<(Vec<Entry>, Trivia, Vec<Error>)> {
    let (mut reporter, mut errors) = (Reporter::new(restart.job), vec![]);
    let mut detector = restart.detector(Some(RecoveryBuilder::new(builder)));
    // No repair may touch a token that starts before `fixed_until`, so recovery always moves on.
    let (mut fixed_until, mut last_skip) = (0, None);
    let is_accepted = loop {
        let fault = match detector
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
        let expected = detector.expected(fault);
        errors.push(reporter.fault(&mut detector.queue, fault, &expected));
        let token = detector.queue.get(fault.index).token;
        // After a skip the lexer may read text again, which may then fail where it did before.
        let is_stuck = last_skip == Some(token.start);
        if fault.limit.is_some() {
            detector.take_up_to(fault);
            break false;
        } else if token.kind.is_fault() {
            detector.skip_token(fault.index);
        } else if !is_stuck && repair::repair(&mut detector, fault, &expected, fixed_until) {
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
    Some((detector.parser.tree?.finish()?, detector.queue.source.into_trivia(), errors))
}
