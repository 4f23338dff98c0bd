//! Asking the machine "what if?": running it on made-up tokens, and undoing the run.

use alloc::vec::Vec;

use super::builder::RecoveryBuilder;
use super::machine::{Halt, Input, Machine, Place, Returns};
use crate::Kind;
use crate::language::Program;
use crate::lexer::Token;
use crate::tree::sink::Sink;

/// What a run overwrote. It holds only the frames that the run returned into, so undoing costs no
/// more than running, however deep the stack is.
pub(super) struct Journal {
    place: Place,
    /// Slots from here up are saved, the highest first.
    floor: usize,
    saved: Vec<u64>,
}

impl Journal {
    pub(super) fn new(program: &Program<'_>, machine: &Machine) -> Self {
        let mut journal = Self {
            place: machine.place,
            floor: machine.place.frame + program.frame as usize,
            saved: Vec::new(),
        };
        journal.save(&machine.stack, machine.place.frame);
        journal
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

/// What came of a trial. The fields are those of a [`TrialInput`].
pub(crate) struct Outcome {
    pub(super) halt: Halt,
    pub(super) taken: usize,
    pub(super) last_kind: Kind,
    pub(super) landmark: Option<usize>,
    /// A number that grows with the depth at which it ended.
    pub(super) frame: usize,
    pub(super) steps: u64,
}

/// A fixed list of tokens for the machine, and a record of what it did with them.
pub(super) struct TrialInput<'a> {
    kinds: &'a [Kind],
    /// How many tokens to take before pausing.
    goal: usize,
    forced: bool,
    pub(super) journal: Option<Journal>,
    /// Where a token that is taken lies in the text.
    pub(super) span: (usize, usize),
    /// The addresses to look out for on the way to the last token.
    pub(super) landmarks: &'a [u32],
    /// The first of them that was passed.
    pub(super) landmark: Option<usize>,
    pub(super) taken: usize,
    /// What the last token was read as.
    pub(super) last_kind: Kind,
    /// The arms of the choices and peeks to come, if a chart has settled those.
    pub(super) script: Option<&'a [u32]>,
    /// Whether peeks look at the tokens all the same.
    pub(super) can_peek: bool,
    pub(super) steps: u64,
}

impl<'a> TrialInput<'a> {
    /// Takes the first `goal` of `kinds`, and may peek at the rest.
    pub(super) fn new(kinds: &'a [Kind], goal: usize) -> Self {
        Self {
            kinds,
            goal,
            forced: false,
            journal: None,
            span: (0, 0),
            landmarks: &[],
            landmark: None,
            taken: 0,
            last_kind: Kind::END,
            script: None,
            can_peek: false,
            steps: 0,
        }
    }

    /// Goes on from where a run ended, with the next token of the shortest way to the end.
    pub(super) fn then_forced(self) -> Self {
        Self { journal: self.journal, steps: self.steps, ..Self::forced() }
    }

    /// Makes up the next token of the shortest way to the end.
    pub(super) fn forced() -> Self {
        Self { forced: true, ..Self::new(&[], 1) }
    }

    #[inline(never)]
    pub(super) fn run(
        &mut self,
        program: &Program<'_>,
        machine: &mut Machine,
        sink: &mut Option<RecoveryBuilder>,
    ) -> Halt {
        if self.goal == 0 { Halt::Paused } else { machine.run(program, self, sink) }
    }

    #[inline(never)]
    fn look_out(&mut self, address: usize) {
        if self.landmark.is_none() && self.taken + 1 == self.goal {
            self.landmark = self.landmarks.binary_search(&(address as u32)).ok();
        }
    }

    /// Runs, and leaves the machine as it was.
    pub(super) fn try_out(&mut self, program: &Program<'_>, machine: &mut Machine) -> Outcome {
        self.journal = Some(Journal::new(program, machine));
        let halt = self.run(program, machine, &mut None);
        let frame = machine.place.frame;
        if let Some(journal) = self.journal.take() {
            journal.undo(machine);
        }
        let Self { taken, last_kind, landmark, steps, .. } = *self;
        Outcome { halt, taken, last_kind, landmark, frame, steps }
    }
}

impl Input for TrialInput<'_> {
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
        match &mut self.script {
            Some(script) if !program.first_wins(address) => {
                script.split_off_first().map(|&arm| arm as usize)
            }
            _ => Some(0),
        }
    }

    fn is_scripted(&self) -> bool {
        self.script.is_some() && !self.can_peek
    }

    fn is_forced(&self) -> bool {
        self.forced
    }

    #[inline]
    fn visit(&mut self, address: usize) {
        self.steps += 1;
        if !self.landmarks.is_empty() {
            self.look_out(address);
        }
    }

    fn expose(&mut self, stack: &[u64], frame: usize) {
        if let Some(journal) = &mut self.journal {
            journal.save(stack, frame);
        }
    }
}
