//! The recogniser of a grammar with choices at run time.
//!
//! Prediction settles a choice by the tokens ahead. Recovery cannot, since it may yet edit those. So
//! this recogniser keeps every derivation in an Earley chart, and holds tokens back from the machine
//! until only one derivation is left. The machine then catches up by that derivation's decisions.

use alloc::vec::Vec;

use super::committed::Committed;
use super::fast_forward::look_ahead;
use super::queue::{Queued, TokenQueue};
use super::recogniser::Recogniser;
use super::trial::{Decisions, Outcome, TrialInput};
use crate::driver::machine::{Halt, Returns};
use crate::prediction::chart::{Chart, Context, Step};
use crate::prediction::derivation::Tracer;
use crate::tables::Program;
use crate::{ErrorKind, Kind};

pub(super) struct Earley {
    /// It starts where the machine is, and has read the tokens that are held back.
    chart: Chart,
    tracer: Tracer,
    held_back: Vec<Queued>,
    is_too_deep: bool,
    /// How many more tokens to take one by one before a fast-forward is tried.
    wait: usize,
}

/// The context of a chart that must not look at the tokens ahead.
struct NoLookahead<'a> {
    program: &'a Program<'a>,
    returns: core::iter::Enumerate<Returns<'a>>,
}

impl Context for NoLookahead<'_> {
    fn decide(&mut self, address: usize) -> Option<usize> {
        self.program.first_wins(address).then_some(0)
    }

    fn return_address(&mut self, wanted: usize) -> u32 {
        self.returns
            .find(|&(index, _)| index == wanted)
            .expect("a start rule's caller never returns")
            .1
    }
}

impl Earley {
    pub(super) fn new(text_length: usize) -> Self {
        let (chart, tracer) = (Chart::new(text_length), Tracer::default());
        Self { chart, tracer, held_back: Vec::new(), is_too_deep: false, wait: 0 }
    }

    /// With no tokens held back, the machine may have moved since the chart last started.
    fn sync(&mut self, parser: &Committed<'_>) {
        if self.held_back.is_empty() {
            self.chart.start(parser.machine.place.address as u32);
        }
    }

    /// Reads `kinds` while some derivation is left. Gives how that ended, and how many it took.
    fn read(
        &mut self,
        parser: &Committed<'_>,
        kinds: &[Kind],
        is_ranked: bool,
        rule_entries: &[u32],
    ) -> (Halt, usize) {
        let Committed { job, machine, .. } = parser;
        let context =
            &mut NoLookahead { program: job.program(), returns: machine.returns().enumerate() };
        for (index, &kind) in kinds.iter().enumerate() {
            let rule_entries = if index + 1 == kinds.len() { rule_entries } else { &[] };
            match self
                .chart
                .advance(Step { language: job.language, kind, is_ranked, rule_entries }, context)
            {
                Err(_) => return (Halt::Exhausted, index),
                Ok(()) if self.chart.is_dead() => return (Halt::Rejected, index),
                Ok(()) if kind == Kind::END => return (Halt::Accepted, index),
                Ok(()) => {}
            }
        }
        (Halt::Paused, kinds.len())
    }

    /// Reads `kinds`, which a trial has already read within the chart's limits.
    fn read_valid(&mut self, parser: &Committed<'_>, kinds: &[Kind]) {
        self.chart.is_limited = false;
        self.read(parser, kinds, true, &[]);
        self.chart.is_limited = true;
    }

    /// The decisions of the preferred derivation of the tokens held back, followed by `kinds`.
    fn preferred(&mut self, parser: &Committed<'_>, kinds: &[Kind]) -> Vec<u32> {
        self.sync(parser);
        let (mark, mut arms) = (self.chart.mark(), Vec::new());
        self.read_valid(parser, kinds);
        self.tracer.trace(&self.chart, &mut arms, &mut ());
        self.chart.undo(&mark);
        arms
    }
}

impl Recogniser for Earley {
    fn trial(
        &mut self,
        parser: &mut Committed<'_>,
        kinds: &[Kind],
        goal: usize,
        rule_entries: &[u32],
    ) -> Outcome {
        self.sync(parser);
        let (kinds, mark, before) =
            (&kinds[..goal.min(kinds.len())], self.chart.mark(), self.chart.steps);
        self.chart.shifts.clear();
        let (halt, taken) = self.read(parser, kinds, false, rule_entries);
        // A derivation that takes the last token as itself describes it best.
        let (shifts, last) =
            (&self.chart.shifts, kinds.last().map(|&kind| parser.job.language.plain(kind)));
        let shift = shifts.iter().find(|shift| Some(shift.kind) == last).or(shifts.first());
        let (rule, depth) = shift.map_or((None, 0), |shift| self.chart.describe(shift));
        let (last_kind, steps) =
            (shift.map_or(Kind::END, |shift| shift.kind), self.chart.steps - before);
        self.chart.undo(&mark);
        Outcome { halt, taken, last_kind, rule, depth, steps }
    }

    fn take(&mut self, parser: &mut Committed<'_>, queue: &mut TokenQueue<'_>, kinds: &[Kind]) {
        let Some(mut queued) = (!self.is_too_deep).then(|| queue.pop()).flatten() else { return };
        self.sync(parser);
        // This may be another twin than the lexer gave.
        queued.token.kind = kinds[0];
        self.held_back.push(queued);
        self.wait = self.wait.saturating_sub(1);
        self.read_valid(parser, &[queued.token.kind]);
        debug_assert!(!self.chart.is_dead(), "a trial has taken this token");
        if self.chart.is_settled(parser.job.limits.depth) {
            self.flush(parser, queue);
        }
    }

    fn completion_after(
        &mut self,
        parser: &mut Committed<'_>,
        kinds: &[Kind],
        _: usize,
        steps: &mut u64,
    ) -> Vec<Kind> {
        let arms = self.preferred(parser, kinds);
        let held_back = self.held_back.iter().map(|queued| queued.token.kind);
        let all: Vec<Kind> = held_back.chain(kinds.iter().copied()).collect();
        parser.completion_after(&all, all.len(), Decisions::ChoicesAndPeeks(&arms), steps)
    }

    fn flush(&mut self, parser: &mut Committed<'_>, queue: &mut TokenQueue<'_>) {
        if self.held_back.is_empty() {
            return;
        }
        let arms = self.preferred(parser, &[]);
        let kinds: Vec<Kind> = self.held_back.iter().map(|queued| queued.token.kind).collect();
        let mut decisions = Decisions::ChoicesAndPeeks(&arms);
        for (index, &queued) in self.held_back.iter().enumerate() {
            let mut input = TrialInput::new(&kinds[index..=index], 1);
            input.decisions = decisions;
            if parser.take(&mut input, queued) == Halt::TooDeep {
                self.is_too_deep = true;
                queue.put_back(&self.held_back[index..]);
                break;
            }
            decisions = input.decisions;
        }
        self.held_back.clear();
    }

    fn fast_forward(&mut self, parser: &mut Committed<'_>, queue: &mut TokenQueue<'_>) -> bool {
        if !self.held_back.is_empty() || self.wait > 0 || self.is_too_deep {
            return false;
        }
        let strides = parser.job.limits.strides;
        let for_stack = strides.per_slot * parser.machine.stack.len();
        let mut kinds = queue.kinds(strides.window + for_stack);
        parser.job.language.steering.refine(&mut kinds);
        let (count, arms) = look_ahead(parser.job, &parser.machine, &kinds);
        self.wait = if count == 0 { strides.wait + for_stack / 4 } else { 0 };
        let mut decisions = Decisions::Choices(&arms);
        for (index, queued) in (0..count).zip(core::iter::from_fn(|| queue.pop())) {
            let mut input = TrialInput::new(&kinds[index..], 1);
            input.decisions = decisions;
            let halt = parser.take(&mut input, queued);
            debug_assert_eq!(halt, Halt::Paused, "a copy of the machine has taken this token");
            decisions = input.decisions;
        }
        count > 0
    }

    fn is_too_deep(&self) -> bool {
        self.is_too_deep
    }

    fn limit(&self) -> ErrorKind {
        ErrorKind::TooMuchWork
    }
}
