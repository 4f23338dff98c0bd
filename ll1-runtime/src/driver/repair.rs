//! The edit after which parsing gets furthest: one token more, less or other, or as many more as
//! close what is open.

use alloc::{vec, vec::Vec};

use super::diagnoser::{Diagnoser, Expectation, Fault, HINDSIGHT, LOOKAHEAD};
use super::machine::Halt;
use super::pending::Pending;
use super::queue::Rereading;
use super::recovery::{MAX_MISSING, PROOF};
use super::trial::{Journal, TrialInput};
use crate::Kind;

/// How many tokens past an error edits are compared on.
const HORIZON: usize = 48;
/// An edit can make the next block pass for a part of the open one, and then goes wrong only at the
/// block after that. So it is compared with closing on up to this many tokens.
const FAR_HORIZON: usize = 64 * HORIZON;
/// Searches beyond the edits at the error cost the most, so where errors are dense they are the
/// first to go. This is their share of the work, in machine steps for each byte.
const SEARCH_PER_BYTE: u64 = 100;

/// At `index` in the queue: remove a token, put some in, or both.
#[derive(Clone)]
struct Edit {
    index: usize,
    remove: bool,
    insert: Vec<Kind>,
}

impl Diagnoser<'_> {
    /// Makes the best edit at `fault` or just before it, if any is good enough. No edit touches a
    /// token that starts before `settled`.
    pub(super) fn edit(&mut self, fault: Fault, expected: &[Expectation], settled: usize) -> bool {
        let single = self.best_single(fault, expected, settled);
        let closing = self.can_afford(SEARCH_PER_BYTE).then(|| self.best_closing(fault)).flatten();
        let edit = match (single, closing) {
            (Some((near, single)), Some((far, closing))) => {
                let is_tied = near == fault.index + HORIZON && far == near;
                if far > near || (is_tied && self.outlasts(&closing, &single)) {
                    closing
                } else {
                    single
                }
            }
            (Some((_, edit)), None) | (None, Some((_, edit))) => edit,
            (None, None) => return false,
        };
        if let Some(rereading) = self.rereading(&edit) {
            self.queue.reread(rereading);
        }
        if edit.remove {
            self.skip_token(edit.index);
        }
        (edit.index..).zip(edit.insert).for_each(|(at, kind)| self.queue.insert(at, kind));
        true
    }

    /// The one-token edit that gets furthest, and how far. Of equals, the one that is nearer the
    /// fault and keeps more input wins.
    fn best_single(
        &mut self,
        fault: Fault,
        expected: &[Expectation],
        settled: usize,
    ) -> Option<(usize, Edit)> {
        let mut best = None;
        for index in (fault.index.saturating_sub(HINDSIGHT)..=fault.index).rev() {
            let own = self.queue.get(index);
            let is_open = own.token.start >= settled && !own.is_missing;
            if index < fault.index && !(is_open && self.can_afford(SEARCH_PER_BYTE)) {
                break;
            }
            let mut tokens: Vec<Kind> = match index == fault.index {
                true => expected.iter().map(|token| token.kind).collect(),
                false => self.all_kinds().collect(),
            };
            tokens.retain(|&kind| {
                kind != Kind::END && !self.job.language.terminals[kind.index()].is_tail
            });
            let with = |remove: bool| {
                tokens.iter().map(move |&kind| Edit { index, remove, insert: vec![kind] })
            };
            let removals =
                [Edit { index, remove: true, insert: Vec::new() }].into_iter().chain(with(true));
            for edit in with(false).chain(removals.filter(|_| own.token.kind != Kind::END)) {
                if self.compete(edit, fault, &mut best) {
                    return best;
                }
            }
        }
        best
    }

    /// How many tokens of the shortest way to the end are best put in at `fault`, if several are.
    fn best_closing(&mut self, fault: Fault) -> Option<(usize, Edit)> {
        let (way, mut best) = (self.way_out(fault), None);
        for length in 2..=way.len() {
            let edit = Edit { index: fault.index, remove: false, insert: way[..length].to_vec() };
            if self.compete(edit, fault, &mut best) {
                break;
            }
        }
        best
    }

    /// The start of the shortest way from `fault` to the end.
    fn way_out(&mut self, fault: Fault) -> Vec<Kind> {
        let (mut way, mut kinds) = (Vec::new(), self.sound_start(fault).unwrap_or_default());
        let (mut goal, mut script) = (fault.index.min(kinds.len()), None);
        if let Some(Pending { readings, tokens, .. }) = &mut self.pending {
            script = Some(readings.first(self.job, &self.machine, &kinds));
            kinds = tokens.iter().map(|own| own.token.kind).chain(kinds).collect();
            goal = kinds.len();
        }
        let mut input = TrialInput::new(&kinds, goal);
        input.script = script.as_deref();
        input.journal = Some(Journal::new(self.job.program(), &self.machine));
        input.run(self.job.program(), &mut self.machine, &mut None);
        while way.len() < MAX_MISSING {
            input = input.then_forced();
            if input.run(self.job.program(), &mut self.machine, &mut None) != Halt::Paused {
                break;
            }
            way.push(input.last_kind);
        }
        self.steps += input.steps;
        input.journal.into_iter().for_each(|journal| journal.undo(&mut self.machine));
        way
    }

    /// Makes `edit` the best if it is good enough and gets further. Says whether none can beat it.
    fn compete(&mut self, edit: Edit, fault: Fault, best: &mut Option<(usize, Edit)>) -> bool {
        let reach = self.reach(&edit, fault.index + HORIZON);
        let needed = fault.index + usize::from(edit.remove && edit.index == fault.index) + PROOF;
        if reach >= needed && best.as_ref().is_none_or(|&(far, _)| reach > far) {
            *best = Some((reach, edit));
        }
        reach == fault.index + HORIZON
    }

    /// Whether parsing goes on for longer after `edit` than after `rival`.
    fn outlasts(&mut self, edit: &Edit, rival: &Edit) -> bool {
        let mut length = HORIZON;
        while length < FAR_HORIZON && self.can_afford(SEARCH_PER_BYTE) {
            length *= 4;
            let (own, other) = (self.reach(edit, length), self.reach(rival, length));
            if own.min(other) < length {
                return own > other;
            }
        }
        false
    }

    fn rereading(&mut self, edit: &Edit) -> Option<Rereading> {
        let removed = edit.remove.then(|| self.queue.get(edit.index));
        self.queue.rereading(
            edit.index + usize::from(edit.remove),
            removed.as_slice(),
            &edit.insert,
        )
    }

    /// How many tokens of the queue, up to `goal`, parsing gets past after `edit`. The end of the
    /// input counts as all of them.
    fn reach(&mut self, edit: &Edit, goal: usize) -> usize {
        let (removed, inserted) = (usize::from(edit.remove), edit.insert.len());
        self.queue.get(goal + LOOKAHEAD);
        let mut kinds = self.queue.kinds(edit.index);
        kinds.extend(&edit.insert);
        // Most edits fail on their own tokens, which is seen without reading anything again.
        if self.trial(&kinds, kinds.len()).0 == Halt::Rejected {
            return 0;
        }
        let (next, lengths) = (edit.index + removed, self.queue.source.stacks.lengths());
        match self.rereading(edit) {
            Some(rereading) => {
                kinds.extend(self.queue.kinds_reread(next, goal + LOOKAHEAD - next, &rereading))
            }
            None => kinds.extend(
                self.queue
                    .tokens
                    .range(next..)
                    .take(goal + LOOKAHEAD - next)
                    .map(|own| own.token.kind),
            ),
        }
        self.queue.source.stacks.truncate(lengths);
        match self.trial(&kinds, kinds.len().min(goal + inserted - removed)) {
            (Halt::Accepted, _) => goal,
            (_, taken) if taken < edit.index + inserted => 0,
            (_, taken) => taken + removed - inserted,
        }
    }
}
