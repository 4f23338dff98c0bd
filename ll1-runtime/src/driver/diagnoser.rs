//! Parsing that looks before it leaps.
//!
//! The machine takes a token for good only once a trial has shown that the next few are sound
//! too. At an error it has therefore made no choice that depends on the bad token, and trials
//! from there give the exact expected set, also under `lookahead` and `none`.

use alloc::vec::Vec;

use super::builder::RecoveryBuilder;
use super::machine::{Halt, Machine};
use super::pending::Pending;
use super::queue::{Queue, Queued};
use super::trial::{Outcome, TrialInput};
use super::{Checkpoint, Job};
use crate::{ErrorKind, Kind};

/// How many tokens one trial covers while nothing is wrong.
const STRIDE: usize = 128;
/// The most tokens that a decision looks at.
pub(super) const LOOKAHEAD: usize = 4;
/// How many tokens before an error a repair may be made.
pub(super) const HINDSIGHT: usize = 2;
/// How many sound tokens stay untaken.
const LAG: usize = LOOKAHEAD - 1 + HINDSIGHT;

/// The first token in the queue that no valid input could have there.
#[derive(Clone, Copy)]
pub(super) struct Fault {
    pub(super) index: usize,
    /// The limit that is passed there, if the token itself may be sound.
    pub(super) limit: Option<ErrorKind>,
}

/// A token that could stand at a fault.
pub(super) struct Expectation {
    pub(super) kind: Kind,
    /// The index in `rule_names` of the rule that it would start.
    pub(super) rule: Option<usize>,
    /// How deep in the stack it would be taken.
    pub(super) frame: usize,
}

pub(super) struct Diagnoser<'a> {
    pub(super) job: Job<'a>,
    pub(super) machine: Machine,
    pub(super) pending: Option<Pending>,
    pub(super) queue: Queue<'a>,
    /// Where tokens go, if a tree is wanted.
    pub(super) tree: Option<RecoveryBuilder>,
    /// How many instructions trials have run.
    pub(super) steps: u64,
}

impl<'a> Diagnoser<'a> {
    /// Goes on from a checkpoint, or else from the start.
    pub(super) fn new(
        job: Job<'a>,
        from: Option<Checkpoint>,
        tree: Option<RecoveryBuilder>,
    ) -> Self {
        let queue = Queue::new(job, from.as_ref().map_or((0, 0), |own| (own.taken, own.offset)));
        let machine = from.map_or_else(|| job.machine(), |checkpoint| checkpoint.machine);
        let pending = job.readings.map(|new| Pending {
            readings: new(job.text.len()),
            tokens: Vec::new(),
            is_too_deep: false,
            rest: 0,
        });
        Self { job, machine, pending, queue, tree, steps: 0 }
    }

    pub(super) fn all_kinds(&self) -> impl Iterator<Item = Kind> + use<> {
        (0..self.job.language.terminals.len() as u16).map(Kind)
    }

    /// How the machine would fare on the first `goal` of `kinds`, and how many it would take.
    pub(super) fn trial(&mut self, kinds: &[Kind], goal: usize) -> (Halt, usize) {
        let Outcome { halt, taken, .. } = self.try_out(kinds, goal, &[]);
        (halt, taken)
    }

    fn try_out(&mut self, kinds: &[Kind], goal: usize, landmarks: &[u32]) -> Outcome {
        let outcome = match &mut self.pending {
            Some(pending) => pending.readings.trial(
                self.job,
                &self.machine,
                &kinds[..goal.min(kinds.len())],
                landmarks,
            ),
            None => {
                let mut input = TrialInput::new(kinds, goal);
                input.landmarks = landmarks;
                input.try_out(self.job.program(), &mut self.machine)
            }
        };
        self.steps += outcome.steps;
        outcome
    }

    /// Whether some input goes on with the first `goal` of `kinds`. If so, `kinds` gains what
    /// decisions need to peek at, and the result describes the last token.
    /// With `exact`, a soft keyword that is read as a name does not count.
    fn viable(&mut self, kinds: &mut Vec<Kind>, goal: usize, exact: bool) -> Option<Expectation> {
        let landmarks = if exact { self.job.program().rule_addresses } else { &[] };
        let Outcome { halt, last_kind, landmark, frame, .. } = self.try_out(kinds, goal, landmarks);
        let found = Expectation { kind: last_kind, rule: landmark, frame };
        match halt {
            Halt::Accepted => Some(Expectation { kind: Kind::END, rule: None, frame: 0 }),
            Halt::Paused if !exact || last_kind == kinds[goal - 1] => Some(found),
            Halt::NeedsToken => self.all_kinds().find_map(|kind| {
                kinds.push(kind);
                let found = self.viable(kinds, goal, exact);
                if found.is_none() {
                    kinds.pop();
                }
                found
            }),
            _ => None,
        }
    }

    /// Parses up to the next fault, or to the end. It stops early, with neither, if `go_on` says
    /// so.
    pub(super) fn advance(&mut self, go_on: impl Fn(&Self) -> bool) -> Result<Halt, Fault> {
        while go_on(self) {
            let kinds = self.queue.kinds(STRIDE + LOOKAHEAD);
            let (halt, taken) = self.trial(&kinds, STRIDE.min(kinds.len()));
            let safe = if halt == Halt::Accepted { taken + 1 } else { taken.saturating_sub(LAG) };
            let mut sprint = |index: usize| {
                self.take_one(&mut TrialInput::new(&kinds[index..], 1));
                halt == Halt::Paused && self.sprint()
            };
            if (0..safe).any(&mut sprint) {
                while go_on(self) && self.sprint() {}
            } else if self.is_too_deep() {
                return Err(Fault { index: 0, limit: Some(ErrorKind::TooDeep) });
            } else if halt == Halt::Accepted {
                return Ok(halt);
            } else if halt != Halt::Paused {
                let limit = match halt {
                    Halt::TooDeep => Some(ErrorKind::TooDeep),
                    Halt::Exhausted => Some(ErrorKind::TooMuchWork),
                    _ => None,
                };
                // A decision that peeked may have failed short of the token that is to blame.
                let mut index = taken - safe;
                let kinds = &kinds[safe..];
                while limit.is_none()
                    && index + 1 < kinds.len()
                    && self.viable(&mut kinds[..=index].to_vec(), index + 1, false).is_some()
                {
                    index += 1;
                }
                return Err(Fault { index, limit });
            }
        }
        Ok(Halt::Paused)
    }

    /// The tokens that could stand at `fault`.
    pub(super) fn expected(&mut self, fault: Fault) -> Vec<Expectation> {
        let mut kinds = self.queue.kinds(fault.index);
        let mut expected = Vec::new();
        let terminals = self.job.language.terminals;
        for kind in self
            .all_kinds()
            .filter(|kind| fault.limit.is_none() && !terminals[kind.index()].is_tail)
        {
            kinds.truncate(fault.index);
            kinds.push(kind);
            expected.extend(self.viable(&mut kinds, fault.index + 1, true));
        }
        expected
    }

    /// The tokens before `fault`, and after them what some valid input has for decisions to peek at.
    pub(super) fn sound_start(&mut self, fault: Fault) -> Option<Vec<Kind>> {
        let mut kinds = self.queue.kinds(fault.index);
        self.viable(&mut kinds, fault.index, false).map(|_| kinds)
    }

    /// Takes the sound tokens before `fault`.
    pub(super) fn take_up_to(&mut self, fault: Fault) {
        if let Some(kinds) = self.sound_start(fault) {
            self.take(&kinds, fault.index);
        }
        self.settle();
    }

    /// Takes `count` tokens from the queue for good. Decisions see `kinds`.
    fn take(&mut self, kinds: &[Kind], count: usize) {
        (0..count).for_each(|index| self.take_one(&mut TrialInput::new(&kinds[index..], 1)));
    }

    /// Makes up one token on the shortest way to the end, and gives its kind unless the end is reached.
    pub(super) fn force(&mut self) -> Option<Kind> {
        self.queue.insert(0, Kind::UNKNOWN);
        let mut input = TrialInput::forced();
        let own = self.queue.tokens.pop_front()?;
        let halt = self.commit(&mut input, own);
        (halt == Halt::Paused).then_some(input.last_kind)
    }

    /// Runs `input` for good on a token.
    pub(super) fn commit(
        &mut self,
        input: &mut TrialInput<'_>,
        Queued { token, is_missing, .. }: Queued,
    ) -> Halt {
        input.span = (token.start, token.end);
        if let Some(tree) = &mut self.tree {
            (tree.horizon, tree.is_missing) = (token.start, is_missing);
        }
        input.run(self.job.program(), &mut self.machine, &mut self.tree)
    }
}
