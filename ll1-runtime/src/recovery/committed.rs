//! The part of a parse that recovery has committed to: the machine after the tokens that it has
//! taken for good, and the tree of those tokens.

use alloc::vec::Vec;

use super::builder::RecoveryBuilder;
use super::queue::Queued;
use super::trial::{Decisions, TrialInput, UndoLog};
use crate::Kind;
use crate::driver::machine::{Halt, Machine};
use crate::job::Job;

/// How many tokens recovery makes up in one place, short of giving up.
pub(super) const MAX_MISSING: usize = 32;

pub(super) struct Committed<'a> {
    pub(super) job: Job<'a>,
    pub(super) machine: Machine,
    /// There is none if only the first error is wanted.
    pub(super) tree: Option<RecoveryBuilder>,
}

impl Committed<'_> {
    /// Takes one token for good. `input` says what the machine sees of it and of the tokens after it.
    pub(super) fn take(
        &mut self,
        input: &mut TrialInput<'_>,
        Queued { token, is_missing, .. }: Queued,
    ) -> Halt {
        input.span = (token.start, token.end);
        if let Some(tree) = &mut self.tree {
            (tree.next_start, tree.is_missing) = (token.start, is_missing);
        }
        input.run(self.job.program(), &mut self.machine, &mut self.tree)
    }

    pub(super) fn undo_log(&self) -> UndoLog {
        UndoLog::new(self.job.program(), &self.machine)
    }

    /// Makes up the next token of the shortest completion, unless the input may end here. It adds
    /// nothing to the tree, and `log` can undo it. It adds the instructions that it runs to `steps`.
    pub(super) fn try_completing(&mut self, log: &mut UndoLog, steps: &mut u64) -> Option<Kind> {
        let mut input = TrialInput::completing();
        input.undo_log = Some(log);
        let halt = input.run(self.job.program(), &mut self.machine, &mut None);
        *steps += input.steps;
        (halt == Halt::Paused).then_some(input.last_kind)
    }

    /// The start of the shortest completion after the first `goal` of `kinds`, which are valid. The
    /// machine stays as it is.
    pub(super) fn completion_after(
        &mut self,
        kinds: &[Kind],
        goal: usize,
        decisions: Decisions<'_>,
        steps: &mut u64,
    ) -> Vec<Kind> {
        let (mut log, mut input) = (self.undo_log(), TrialInput::new(kinds, goal));
        (input.decisions, input.undo_log) = (decisions, Some(&mut log));
        input.run(self.job.program(), &mut self.machine, &mut None);
        *steps += input.steps;
        let completion = core::iter::from_fn(|| self.try_completing(&mut log, steps))
            .take(MAX_MISSING)
            .collect();
        log.undo(&mut self.machine);
        completion
    }
}
