//! The recogniser of a grammar with predicates over several tokens. It wraps another recogniser.
//!
//! In such a grammar, a token's [twin](crate::tables::Steering) depends on the tokens after it, which
//! recovery edits and makes up. So the twins are worked out afresh for each trial. Nothing is known of
//! what follows the last token, so each twin that the last token could be is tried.

use alloc::{boxed::Box, vec, vec::Vec};

use super::committed::Committed;
use super::queue::TokenQueue;
use super::recogniser::Recogniser;
use super::trial::Outcome;
use crate::driver::machine::Halt;
use crate::tables::{MAX_LOOKAHEAD, Steering};
use crate::{ErrorKind, Kind};

pub(super) struct Refining(pub(super) Box<dyn Recogniser>);

/// The lists of twins that `kinds` can stand for, one for each twin of the last.
fn refinements(steering: &Steering<'_>, kinds: &[Kind]) -> Vec<Vec<Kind>> {
    let Some((&last, earlier)) = kinds.split_last() else { return vec![Vec::new()] };
    let mut twins = vec![last];
    for &twin in steering.twins_before(last) {
        twins.extend((!twins.contains(&Kind(twin))).then_some(Kind(twin)));
    }
    let refined = |twin: Kind| {
        let mut kinds = [earlier, &[twin]].concat();
        steering.refine(&mut kinds);
        kinds
    };
    twins.into_iter().map(refined).collect()
}

impl Refining {
    /// The refinement of `kinds` on which a trial gets furthest, and that trial's outcome.
    fn best(
        &mut self,
        parser: &mut Committed<'_>,
        kinds: &[Kind],
        goal: usize,
        rule_entries: &[u32],
    ) -> (Vec<Kind>, Outcome) {
        let (language, mut steps) = (parser.job.language, 0);
        let last = kinds.get(goal.wrapping_sub(1)).map(|&kind| language.plain(kind));
        let trials = refinements(&language.steering, kinds).into_iter().rev().map(|kinds| {
            let outcome = self.0.trial(parser, &kinds, goal, rule_entries);
            steps += outcome.steps;
            (kinds, outcome)
        });
        let merit = |(_, outcome): &(_, Outcome)| {
            let has_passed = matches!(outcome.halt, Halt::Paused | Halt::Accepted);
            (
                has_passed,
                outcome.halt != Halt::Rejected,
                outcome.taken,
                Some(outcome.last_kind) == last,
            )
        };
        let (kinds, outcome) = trials.max_by_key(merit).expect("there is always a refinement");
        (kinds, Outcome { steps, ..outcome })
    }
}

impl Recogniser for Refining {
    fn trial(
        &mut self,
        parser: &mut Committed<'_>,
        kinds: &[Kind],
        goal: usize,
        rule_entries: &[u32],
    ) -> Outcome {
        self.best(parser, kinds, goal, rule_entries).1
    }

    fn take(&mut self, parser: &mut Committed<'_>, queue: &mut TokenQueue<'_>, kinds: &[Kind]) {
        let steering = &parser.job.language.steering;
        let kinds = match kinds.get(..MAX_LOOKAHEAD + steering.reach) {
            // These settle the twins of all tokens that a decision can peek at.
            Some(enough) => refinements(steering, enough).swap_remove(0),
            None => self.best(parser, kinds, kinds.len(), &[]).0,
        };
        self.0.take(parser, queue, &kinds);
    }

    fn completion_after(
        &mut self,
        parser: &mut Committed<'_>,
        kinds: &[Kind],
        goal: usize,
        steps: &mut u64,
    ) -> Vec<Kind> {
        let kinds = self.best(parser, kinds, goal, &[]).0;
        self.0.completion_after(parser, &kinds, goal, steps)
    }

    fn flush(&mut self, parser: &mut Committed<'_>, queue: &mut TokenQueue<'_>) {
        self.0.flush(parser, queue);
    }

    fn fast_forward(&mut self, parser: &mut Committed<'_>, queue: &mut TokenQueue<'_>) -> bool {
        self.0.fast_forward(parser, queue)
    }

    fn is_too_deep(&self) -> bool {
        self.0.is_too_deep()
    }

    fn limit(&self) -> ErrorKind {
        self.0.limit()
    }
}
