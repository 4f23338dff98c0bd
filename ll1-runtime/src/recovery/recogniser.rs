//! The [`Recogniser`]: all that errors and recovery need to know of how a grammar is parsed.
//!
//! It says whether some tokens could come next, and it takes tokens for good. [`Deterministic`] does
//! that with the table driver alone. A grammar with choices at run time needs
//! [`Earley`](super::earley::Earley).

use alloc::vec::Vec;

use super::committed::Committed;
use super::queue::TokenQueue;
use super::trial::{Decisions, Outcome, TrialInput};
use crate::{ErrorKind, Kind};

/// It is used through a pointer, so that a parser with no choices at run time links no chart.
pub(super) trait Recogniser {
    /// What would happen if the first `goal` of `kinds` came next. Decisions may peek at the rest.
    /// The outcome notes which of `rule_entries` is passed first on the way to the last token.
    fn trial(
        &mut self,
        parser: &mut Committed<'_>,
        kinds: &[Kind],
        goal: usize,
        rule_entries: &[u32],
    ) -> Outcome;

    /// Takes the first token of the queue, which a trial has shown to be valid. `kinds` starts with
    /// its kind, and goes on with those that decisions may peek at. The recogniser may hold the
    /// token back from `parser` until later tokens settle how it is parsed.
    fn take(&mut self, parser: &mut Committed<'_>, queue: &mut TokenQueue<'_>, kinds: &[Kind]);

    /// The start of the shortest completion after the first `goal` of `kinds`, which are valid.
    fn completion_after(
        &mut self,
        parser: &mut Committed<'_>,
        kinds: &[Kind],
        goal: usize,
        steps: &mut u64,
    ) -> Vec<Kind>;

    /// Gives `parser` the tokens that are held back, by the derivation that is preferred so far.
    fn flush(&mut self, _parser: &mut Committed<'_>, _queue: &mut TokenQueue<'_>) {}

    /// Takes many tokens at once, if it has a faster way and no error is near. Says whether it did.
    fn fast_forward(&mut self, _parser: &mut Committed<'_>, _queue: &mut TokenQueue<'_>) -> bool {
        false
    }

    /// Whether tokens that were held back turned out to be nested too deeply. They are then back in
    /// the queue, with the offending token first.
    fn is_too_deep(&self) -> bool {
        false
    }

    /// The limit that a fast path must have met, if it turned down an input that has no fault.
    fn limit(&self) -> ErrorKind;
}

/// The recogniser of a grammar in which a fixed number of tokens settles each decision.
pub(super) struct Deterministic;

impl Recogniser for Deterministic {
    fn trial(
        &mut self,
        parser: &mut Committed<'_>,
        kinds: &[Kind],
        goal: usize,
        rule_entries: &[u32],
    ) -> Outcome {
        let (mut log, mut input) = (parser.undo_log(), TrialInput::new(kinds, goal));
        (input.undo_log, input.rule_entries) = (Some(&mut log), rule_entries);
        let halt = input.run(parser.job.program(), &mut parser.machine, &mut None);
        let TrialInput { taken, last_kind, rule, steps, .. } = input;
        let depth = parser.machine.place.frame;
        log.undo(&mut parser.machine);
        Outcome { halt, taken, last_kind, rule, depth, steps }
    }

    fn take(&mut self, parser: &mut Committed<'_>, queue: &mut TokenQueue<'_>, kinds: &[Kind]) {
        if let Some(queued) = queue.pop() {
            parser.take(&mut TrialInput::new(kinds, 1), queued);
        }
    }

    fn completion_after(
        &mut self,
        parser: &mut Committed<'_>,
        kinds: &[Kind],
        goal: usize,
        steps: &mut u64,
    ) -> Vec<Kind> {
        parser.completion_after(kinds, goal, Decisions::None, steps)
    }

    fn limit(&self) -> ErrorKind {
        ErrorKind::TooLarge
    }
}
