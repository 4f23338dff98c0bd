//! Running the machine on a list of kinds that recovery chooses, and undoing such a run.
//!
//! A *trial* asks "what if these tokens came next?". It leaves the machine as it was, and gives an
//! [`Outcome`]. The same [`TrialInput`] also feeds the machine the tokens that it takes for good.

use alloc::vec::Vec;

use super::builder::RecoveryBuilder;
use crate::Kind;
use crate::driver::machine::{Halt, Machine, MachineInput, Place, Returns};
use crate::tables::Program;
use crate::token::Token;
use crate::tree::sink::Sink;

/// The stack slots that a run may have overwritten. It holds only the frames that the run returned
/// into, so undoing costs no more than running, however deep the stack is.
pub(super) struct UndoLog {
    place: Place,
    /// The slots from here up are saved, the highest first.
    floor: usize,
    saved: Vec<u64>,
}

impl UndoLog {
    pub(super) fn new(program: &Program<'_>, machine: &Machine) -> Self {
        let floor = machine.place.frame + program.frame_size as usize;
        let mut log = Self { place: machine.place, floor, saved: Vec::new() };
        log.save(&machine.stack, machine.place.frame);
        log
    }

    fn save(&mut self, stack: &[u64], from: usize) {
        if from < self.floor {
            self.saved.extend(stack[from..self.floor].iter().rev());
            self.floor = from;
        }
    }

    pub(super) fn undo(self, machine: &mut Machine) {
        for (slot, saved) in machine.stack[self.floor..].iter_mut().zip(self.saved.iter().rev()) {
            *slot = *saved;
        }
        machine.place = self.place;
    }
}

/// What came of a trial.
pub(super) struct Outcome {
    pub(super) halt: Halt,
    /// How many tokens were taken.
    pub(super) taken: usize,
    /// What the last of them was taken as.
    pub(super) last_kind: Kind,
    /// The index of the first rule entry that was passed just before the last token.
    pub(super) rule: Option<usize>,
    /// A number that grows with the depth at which the trial ended.
    pub(super) depth: usize,
    /// How many instructions it ran.
    pub(super) steps: u64,
}

/// Where the machine gets the decisions that the next token does not settle.
#[derive(Clone, Copy)]
pub(super) enum Decisions<'a> {
    /// Peeks look at the tokens ahead, and the first arm wins each choice.
    None,
    /// Peeks look at the tokens ahead, and these are the arms of the choices.
    Choices(&'a [u32]),
    /// These are the arms of both, since the tokens ahead are not known.
    ChoicesAndPeeks(&'a [u32]),
}

/// A fixed list of kinds for the machine, and a record of what it did with them.
pub(super) struct TrialInput<'a> {
    kinds: &'a [Kind],
    /// How many tokens to take before pausing.
    goal: usize,
    is_completing: bool,
    /// Those that have not been used yet.
    pub(super) decisions: Decisions<'a>,
    pub(super) undo_log: Option<&'a mut UndoLog>,
    /// Where a token that is taken lies in the text.
    pub(super) span: (usize, usize),
    /// The addresses to look out for on the way to the last token.
    pub(super) rule_entries: &'a [u32],
    // These are as in `Outcome`.
    pub(super) rule: Option<usize>,
    pub(super) taken: usize,
    pub(super) last_kind: Kind,
    pub(super) steps: u64,
}

impl<'a> TrialInput<'a> {
    /// Has the machine take the first `goal` of `kinds`. It may peek at the rest.
    pub(super) fn new(kinds: &'a [Kind], goal: usize) -> Self {
        Self {
            kinds,
            goal,
            is_completing: false,
            decisions: Decisions::None,
            undo_log: None,
            span: (0, 0),
            rule_entries: &[],
            rule: None,
            taken: 0,
            last_kind: Kind::END,
            steps: 0,
        }
    }

    /// Has the machine make up the next token of the shortest completion.
    pub(super) fn completing() -> Self {
        Self { is_completing: true, ..Self::new(&[], 1) }
    }

    /// This is the only copy of the machine's loop in recovery, which keeps binaries small.
    #[inline(never)]
    pub(super) fn run(
        &mut self,
        program: &Program<'_>,
        machine: &mut Machine,
        tree: &mut Option<RecoveryBuilder>,
    ) -> Halt {
        if self.goal == 0 { Halt::Paused } else { machine.run(program, self, tree) }
    }

    #[inline(never)]
    fn note_rule_entry(&mut self, address: usize) {
        if self.rule.is_none() && self.taken + 1 == self.goal {
            self.rule = self.rule_entries.binary_search(&(address as u32)).ok();
        }
    }
}

impl MachineInput for TrialInput<'_> {
    fn kind(&self) -> Kind {
        self.peek(0).unwrap_or(Kind::UNKNOWN)
    }

    fn peek(&self, distance: usize) -> Option<Kind> {
        let end = self.kinds.last().filter(|&&kind| kind == Kind::END);
        self.kinds.get(self.taken + distance).or(end).copied()
    }

    fn shift(&mut self, kind: Kind, sink: &mut impl Sink) -> bool {
        sink.token(Token::new(kind, self.span.0, self.span.1));
        self.last_kind = kind;
        self.taken += 1;
        self.taken < self.goal
    }

    fn choose(&mut self, program: &Program<'_>, address: usize, _: Returns<'_>) -> Option<usize> {
        match &mut self.decisions {
            Decisions::Choices(arms) | Decisions::ChoicesAndPeeks(arms)
                if !program.first_wins(address) =>
            {
                arms.split_off_first().map(|&arm| arm as usize)
            }
            _ => Some(0),
        }
    }

    fn chooses_peeks(&self) -> bool {
        matches!(self.decisions, Decisions::ChoicesAndPeeks(_))
    }

    fn is_completing(&self) -> bool {
        self.is_completing
    }

    #[inline]
    fn before_instruction(&mut self, address: usize) {
        self.steps += 1;
        if !self.rule_entries.is_empty() {
            self.note_rule_entry(address);
        }
    }

    fn after_return(&mut self, stack: &[u64], frame: usize) {
        if let Some(log) = &mut self.undo_log {
            log.save(stack, frame);
        }
    }
}
