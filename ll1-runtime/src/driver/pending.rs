//! Tokens that are sound, but wait for later ones to settle their choices.

use alloc::{boxed::Box, vec::Vec};

use super::diagnoser::Diagnoser;
use super::general::Readings;
use super::machine::Halt;
use super::queue::Queued;
use super::trial::TrialInput;

/// How many tokens a sprint looks at, and how many come between two that get nowhere.
const WINDOW: usize = 4096;
const REST: usize = 256;

/// What lies between the machine and the queue, in a parser with choices at run time.
pub(super) struct Pending {
    pub(super) readings: Box<dyn Readings>,
    pub(super) tokens: Vec<Queued>,
    /// Whether the machine got too deep, and has handed tokens back to the queue.
    pub(super) is_too_deep: bool,
    /// How many more tokens are taken one by one before a sprint is tried.
    pub(super) rest: usize,
}

impl Diagnoser<'_> {
    pub(super) fn is_too_deep(&self) -> bool {
        self.pending.as_ref().is_some_and(|own| own.is_too_deep)
    }

    /// Takes the first token of the queue for good. Decisions see what `input` has.
    pub(super) fn take_one(&mut self, input: &mut TrialInput<'_>) {
        if self.is_too_deep() {
            return;
        }
        let Some(own) = self.queue.tokens.pop_front() else { return };
        let Some(pending) = &mut self.pending else {
            self.commit(input, own);
            return;
        };
        pending.tokens.push(own);
        pending.rest = pending.rest.saturating_sub(1);
        if pending.readings.take(self.job, &self.machine, own.token.kind) {
            self.settle();
        }
    }

    /// Takes many tokens at once if one reading is left and no fault is near, and says whether it has.
    pub(super) fn sprint(&mut self) -> bool {
        let Some(pending) = self
            .pending
            .as_mut()
            .filter(|own| own.tokens.is_empty() && own.rest == 0 && !own.is_too_deep)
        else {
            return false;
        };
        // A sprint copies the stack, so a deep one has to be earned.
        let kinds = self.queue.kinds(WINDOW + self.machine.stack.len());
        let (count, script) = pending.readings.sprint(self.job, &self.machine, &kinds);
        pending.rest = if count == 0 { REST + self.machine.stack.len() / 4 } else { 0 };
        let mut rest = &script[..];
        for index in 0..count {
            let Some(own) = self.queue.tokens.pop_front() else { break };
            let mut input = TrialInput::new(&kinds[index..], 1);
            (input.script, input.can_peek) = (Some(rest), true);
            self.commit(&mut input, own);
            rest = &rest[rest.len() - input.script.map_or(0, <[_]>::len)..];
        }
        count > 0
    }

    /// Gives up all readings but the first, and lets the machine catch up.
    pub(super) fn settle(&mut self) {
        let Some(mut pending) = self.pending.take_if(|own| !own.tokens.is_empty()) else { return };
        let script = pending.readings.first(self.job, &self.machine, &[]);
        let (mut rest, mut taken) = (&script[..], 0);
        for &own in &pending.tokens {
            let kinds = [own.token.kind];
            let mut input = TrialInput::new(&kinds, 1);
            input.script = Some(rest);
            if self.commit(&mut input, own) == Halt::TooDeep {
                pending.is_too_deep = true;
                break;
            }
            (rest, taken) = (&rest[rest.len() - input.script.map_or(0, <[_]>::len)..], taken + 1);
        }
        pending
            .tokens
            .drain(..)
            .skip(taken)
            .rev()
            .for_each(|own| self.queue.tokens.push_front(own));
        pending.readings.clear();
        self.pending = Some(pending);
    }
}
