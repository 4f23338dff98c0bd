//! Keeping every reading for errors and recovery, which cannot rely on the tokens ahead.

use alloc::{boxed::Box, vec::Vec};

use super::super::Job;
use super::super::machine::{Halt, Machine};
use super::super::trial::Outcome;
use super::Script;
use super::chart::{Chart, Sight, Step};
use super::path::Walker;
use crate::Kind;
use crate::language::Program;

/// All readings of the tokens that a machine has yet to take. It is behind a pointer so that a parser
/// with no choices at run time links none of it.
pub(crate) trait Readings {
    /// How they would fare on `kinds`. With `landmarks`, a reading that takes the last as itself is
    /// described, if there is one.
    fn trial(
        &mut self,
        job: Job<'_>,
        machine: &Machine,
        kinds: &[Kind],
        landmarks: &[u32],
    ) -> Outcome;
    /// Adds a token that a trial has taken, and says whether later ones can change nothing.
    fn take(&mut self, job: Job<'_>, machine: &Machine, kind: Kind) -> bool;
    /// The script of the first reading that would go on with `kinds`.
    fn first(&mut self, job: Job<'_>, machine: &Machine, kinds: &[Kind]) -> Script;
    /// How many of `kinds` the machine can take at once, and the arms of its choices on the way.
    fn sprint(&self, job: Job<'_>, machine: &Machine, kinds: &[Kind]) -> (usize, Script);
    /// The machine has taken the tokens.
    fn clear(&mut self);
}

struct Charted {
    chart: Chart,
    walker: Walker,
    is_empty: bool,
}

pub(super) fn new(bytes: usize) -> Box<dyn Readings> {
    Box::new(Charted { chart: Chart::new(bytes), walker: Walker::default(), is_empty: true })
}

/// The rules around a chart, and no tokens ahead.
struct Blind<'a, I> {
    program: &'a Program<'a>,
    returns: core::iter::Enumerate<I>,
}

impl<I: Iterator<Item = u32>> Sight for Blind<'_, I> {
    fn settle(&mut self, address: usize) -> Option<usize> {
        self.program.first_wins(address).then_some(0)
    }

    fn next_return(&mut self, known: usize) -> u32 {
        self.returns
            .find(|&(index, _)| index == known)
            .expect("a start rule's caller never returns")
            .1
    }
}

impl Charted {
    fn start(&mut self, machine: &Machine) {
        if self.is_empty {
            self.chart.start(machine.address());
        }
    }

    /// Reads `kinds` while some reading is left, and gives how that ended and how many it took.
    fn read(
        &mut self,
        job: Job<'_>,
        machine: &Machine,
        kinds: &[Kind],
        is_ordered: bool,
        landmarks: &[u32],
    ) -> (Halt, usize) {
        let mut sight = Blind { program: job.program(), returns: machine.returns().enumerate() };
        for (index, &kind) in kinds.iter().enumerate() {
            let landmarks = if index + 1 == kinds.len() { landmarks } else { &[] };
            let step = Step { language: job.language, kind, is_ordered, landmarks };
            match self.chart.advance(step, &mut sight) {
                Err(_) => return (Halt::Exhausted, index),
                Ok(()) if self.chart.front.is_empty() => return (Halt::Rejected, index),
                Ok(()) if kind == Kind::END => return (Halt::Accepted, index),
                Ok(()) => {}
            }
        }
        (Halt::Paused, kinds.len())
    }
}

impl Readings for Charted {
    fn trial(
        &mut self,
        job: Job<'_>,
        machine: &Machine,
        kinds: &[Kind],
        landmarks: &[u32],
    ) -> Outcome {
        self.start(machine);
        let (mark, before) = (self.chart.mark(), self.chart.steps);
        self.chart.shifts.clear();
        let (halt, taken) = self.read(job, machine, kinds, false, landmarks);
        let shifts = &self.chart.shifts;
        let shift = shifts.iter().find(|own| Some(&own.kind) == kinds.last()).or(shifts.first());
        let (landmark, frame) = shift.map_or((None, 0), |own| self.chart.describe(own));
        let (last_kind, steps) =
            (shift.map_or(Kind::END, |own| own.kind), self.chart.steps - before);
        self.chart.undo(&mark);
        Outcome { halt, taken, last_kind, landmark, frame, steps }
    }

    fn take(&mut self, job: Job<'_>, machine: &Machine, kind: Kind) -> bool {
        self.start(machine);
        self.is_empty = false;
        self.chart.without_limits(true);
        self.read(job, machine, &[kind], true, &[]);
        self.chart.without_limits(false);
        self.chart.is_settled(job.limits.depth)
    }

    fn first(&mut self, job: Job<'_>, machine: &Machine, kinds: &[Kind]) -> Script {
        self.start(machine);
        let (mark, mut script) = (self.chart.mark(), Vec::new());
        self.chart.without_limits(true);
        self.read(job, machine, kinds, true, &[]);
        self.chart.without_limits(false);
        self.walker.walk(&self.chart, &mut script, None);
        self.chart.undo(&mark);
        script
    }

    fn sprint(&self, job: Job<'_>, machine: &Machine, kinds: &[Kind]) -> (usize, Script) {
        super::sprint::sprint(job, machine, kinds)
    }

    fn clear(&mut self) {
        self.is_empty = true;
    }
}
