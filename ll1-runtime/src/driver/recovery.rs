//! Getting past an error.
//!
//! First comes the [edit](super::repair) after which parsing gets furthest. If none helps, tokens are
//! skipped up to one that an enclosing rule can go on with, and the rules in between are completed
//! in the shortest way. Either way the machine reads a sentence of the grammar, so the tree keeps
//! the grammar's shape.

use alloc::{vec, vec::Vec};

use super::builder::RecoveryBuilder;
use super::diagnoser::{Diagnoser, LOOKAHEAD};
use super::machine::Halt;
use super::message::Reporter;
use super::queue::Queued;
use super::trial::{Journal, TrialInput};
use super::{Checkpoint, Job};
use crate::lexer::Origin;
use crate::tree::{Parsed, sink::Builder};
use crate::{Error, ErrorKind, Kind};

/// How many tokens must parse after an edit or a skip for it to count.
pub(super) const PROOF: usize = 3;
/// How many tokens may be made up to reach a rule that can go on.
pub(super) const MAX_MISSING: usize = 32;
/// The work that recovery may do, in machine steps: a base, and a share for each byte read. This
/// is what keeps it linear on any grammar and input.
const BASE_BUDGET: u64 = 20_000_000;
const BUDGET_PER_BYTE: u64 = 4_000;

/// How to get past an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// Edits first, then skipping. Generated parsers use this.
    Repair,
    /// Only skip to a token that an enclosing rule can go on with: the baseline to compare with.
    SkipToFollow,
}

/// The first error of an input that the fast path has turned down.
#[cold]
pub(crate) fn first_error(job: Job<'_>, from: Option<Checkpoint>) -> Error {
    let mut diagnoser = Diagnoser::new(job, from, None);
    let Some(Err(fault)) = job.fits().then(|| diagnoser.advance(|_| true)) else {
        // The fast path met a limit that this one did not.
        let is_work = job.fits() && job.readings.is_some();
        return Reporter::new(job)
            .limit(if is_work { ErrorKind::TooMuchWork } else { ErrorKind::TooLarge }, 0..0);
    };
    let expected = diagnoser.expected(fault);
    Reporter::new(job).fault(&mut diagnoser, fault, &expected)
}

/// The error of an input or a tree that 32 bits cannot index.
#[cold]
pub(crate) fn too_large(job: Job<'_>) -> Error {
    Reporter::new(job).limit(ErrorKind::TooLarge, 0..0)
}

/// The smallest tree, in place of one that is too large.
#[cold]
pub(crate) fn stand_in(job: Job<'_>) -> (Parsed, Vec<Error>) {
    let smallest = recover_fitting(
        Job { text: "", origin: Origin::Stateless, ..job },
        None,
        Builder::new(0),
        Strategy::Repair,
    );
    (smallest.unwrap_or_default().0, vec![too_large(job)])
}

/// A tree of the input, and all its errors. `builder` holds what lies before the checkpoint.
#[cold]
pub(crate) fn recover(
    job: Job<'_>,
    from: Option<Checkpoint>,
    builder: Builder,
    strategy: Strategy,
) -> (Parsed, Vec<Error>) {
    job.fits()
        .then(|| recover_fitting(job, from, builder, strategy))
        .flatten()
        .unwrap_or_else(|| stand_in(job))
}

fn recover_fitting(
    job: Job<'_>,
    from: Option<Checkpoint>,
    builder: Builder,
    strategy: Strategy,
) -> Option<(Parsed, Vec<Error>)> {
    let mut diagnoser = Diagnoser::new(job, from, Some(RecoveryBuilder::new(builder)));
    let (mut reporter, mut errors) = (Reporter::new(job), Vec::new());
    // Tokens that start before this offset are settled: no later edit touches them.
    let (mut settled, mut last_skip) = (0, None);
    loop {
        match diagnoser
            .advance(|diagnoser| errors.is_empty() || diagnoser.can_afford(BUDGET_PER_BYTE))
        {
            Ok(Halt::Accepted) => break,
            Ok(_) => {
                let start = diagnoser.queue.get(0).token.start;
                errors.push(reporter.limit(ErrorKind::TooManyErrors, start..start));
                diagnoser.give_up();
                break;
            }
            Err(fault) => {
                let expected = diagnoser.expected(fault);
                errors.push(reporter.fault(&mut diagnoser, fault, &expected));
                let token = diagnoser.queue.get(fault.index).token;
                // What was read again after a skip may fail where it did before.
                let is_stuck = last_skip == Some(token.start);
                if token.kind.is_fault() && fault.limit.is_none() {
                    diagnoser.skip_token(fault.index);
                } else if strategy == Strategy::Repair
                    && fault.limit.is_none()
                    && !is_stuck
                    && diagnoser.edit(fault, &expected, settled)
                {
                    settled = token.end;
                } else {
                    diagnoser.take_up_to(fault);
                    if fault.limit.is_none() && diagnoser.is_too_deep() {
                        continue;
                    } else if fault.limit.is_some() || !diagnoser.skip(strategy, is_stuck) {
                        diagnoser.give_up();
                        break;
                    }
                    (settled, last_skip) = (diagnoser.queue.get(0).token.start, Some(token.start));
                }
            }
        }
    }
    Some((
        Parsed { entries: diagnoser.tree?.finish()?, pieces: diagnoser.queue.into_pieces() },
        errors,
    ))
}

impl Diagnoser<'_> {
    pub(super) fn can_afford(&self, per_byte: u64) -> bool {
        self.steps + self.queue.overshoot
            <= BASE_BUDGET + per_byte * self.queue.cursor.offset as u64
    }

    pub(super) fn skip_token(&mut self, index: usize) -> Option<Queued> {
        let own = self.queue.tokens.remove(index)?;
        self.tree.iter_mut().for_each(|tree| tree.skip(own.token));
        Some(own)
    }

    /// Skips to where parsing can go on, and completes the rules that end before it. `false` if
    /// there is no such place. With `must_move`, it skips some text.
    fn skip(&mut self, strategy: Strategy, mut must_move: bool) -> bool {
        let proof = if strategy == Strategy::Repair { PROOF } else { 1 };
        let (mut hopeless, mut skipped) =
            (vec![false; self.job.language.terminals.len()], Vec::new());
        while self.can_afford(BUDGET_PER_BYTE) {
            let kinds = self.queue.kinds(proof + LOOKAHEAD);
            if kinds[0] == Kind::END {
                break;
            }
            if let Some(hopeless @ false) =
                hopeless.get_mut(usize::from(kinds[0].0)).filter(|_| !must_move)
            {
                match self.missing_before(&kinds, proof.min(kinds.len())) {
                    Ok(missing) => {
                        let inserted: Vec<Kind> =
                            (0..missing).filter_map(|_| self.force()).collect();
                        if let Some(rereading) = self.queue.rereading(0, &skipped, &inserted) {
                            self.queue.reread(rereading);
                        }
                        return true;
                    }
                    Err(never_taken) => *hopeless = never_taken,
                }
            }
            let own = self.skip_token(0);
            must_move &= own.is_some_and(|own| own.token.start == own.token.end);
            // The lexer needs the first of them, and those that have no text.
            skipped.extend(own.filter(|own| skipped.len() < 2 || own.token.start == own.token.end));
        }
        false
    }

    /// How many tokens must be made up before `goal` of `kinds` parse. If no number will do, the
    /// error says whether even the first of them is never taken.
    fn missing_before(&mut self, kinds: &[Kind], goal: usize) -> Result<usize, bool> {
        let mut journal = Some(Journal::new(self.job.program(), &self.machine));
        let mut outcome = Err(true);
        for missing in 0..=MAX_MISSING {
            match self.trial(kinds, goal) {
                (Halt::Accepted | Halt::Paused, _) => {
                    outcome = Ok(missing);
                    break;
                }
                (_, 0) => {}
                _ => outcome = Err(false),
            }
            let mut input = TrialInput::forced();
            input.journal = journal;
            let halt = input.run(self.job.program(), &mut self.machine, &mut None);
            journal = input.journal;
            self.steps += input.steps;
            if halt != Halt::Paused {
                break;
            }
        }
        if let Some(journal) = journal {
            journal.undo(&mut self.machine);
        }
        outcome
    }

    /// Skips the rest of the input, and completes every open rule.
    fn give_up(&mut self) {
        self.settle();
        if let (Some(rest), Some(tree)) = (self.queue.take_rest(), &mut self.tree) {
            tree.skip(rest);
        }
        while self.force().is_some() {}
    }
}
