//! Finds errors by parsing ahead before it commits.
//!
//! Tokens come from the queue, and a [`Fault`] comes out: the first token that no valid input could
//! have in its place. A token is taken for good only once a trial has shown that the next few are
//! valid too. So at a fault the parser has made no decision that depends on the bad token, and trials
//! from there give the exact set of expected tokens, at any `lookahead`.

use alloc::vec::Vec;

use super::prober::Prober;
use super::queue::{Queued, TokenQueue};
use super::steering;
use crate::driver::machine::Halt;
use crate::strides::LAG;
use crate::tables::MAX_LOOKAHEAD;
use crate::token::Token;
use crate::{ErrorKind, Kind};

/// The work that recovery may do, in machine steps: a base, and a share for each byte read. This is
/// what keeps it linear on any grammar and input.
const BASE_BUDGET: u64 = 20_000_000;
pub(super) const BUDGET_PER_BYTE: u64 = 4_000;

/// How many tokens must parse after a repair or a skip for it to count as a success.
pub(super) const CONFIRMING_TOKENS: usize = 3;

/// The first token in the queue that no valid input could have there.
#[derive(Clone, Copy)]
pub(super) struct Fault {
    pub(super) index: usize,
    /// The limit that parsing passes there. With one, the token itself may be valid.
    pub(super) limit: Option<ErrorKind>,
}

pub(super) struct Detector<'a> {
    pub(super) prober: Prober<'a>,
    pub(super) queue: TokenQueue<'a>,
    /// It is there if the rules steer the lexer. Behind a pointer, its code is linked only then.
    pub(super) steer: Option<&'static Steer>,
}

/// The functions of [`steering`].
pub(super) struct Steer {
    correct: fn(&mut Prober<'_>, &mut TokenQueue<'_>, usize) -> bool,
    committable: fn(&Prober<'_>, &mut TokenQueue<'_>, usize) -> usize,
    pub(super) drop_fallbacks: fn(&mut Prober<'_>, &mut TokenQueue<'_>, usize) -> usize,
    pub(super) read_exactly: fn(&mut Prober<'_>, &mut TokenQueue<'_>, usize, bool),
    pub(super) trial_after_edit: TrialAfterEdit,
}

type TrialAfterEdit =
    fn(&mut Prober<'_>, &mut TokenQueue<'_>, (usize, &[Queued], &[Kind]), usize) -> (Halt, usize);

pub(super) const STEER: &Steer = &Steer {
    correct: steering::correct,
    committable: steering::committable,
    drop_fallbacks: steering::drop_fallbacks,
    read_exactly: steering::read_exactly,
    trial_after_edit: steering::trial_after_edit,
};

impl Detector<'_> {
    /// Whether the work so far is within the base budget and `per_byte` for each byte read.
    pub(super) fn can_afford(&self, per_byte: u64) -> bool {
        let source = &self.queue.source;
        self.prober.steps + source.wasted
            <= BASE_BUDGET + per_byte * source.checkpoint().offset as u64
    }

    pub(super) fn is_too_deep(&self) -> bool {
        self.prober.recogniser.is_too_deep()
    }

    /// Parses up to the next fault, or until the input is [accepted](Halt::Accepted). It
    /// [pauses](Halt::Paused) early if `go_on` says no.
    pub(super) fn advance(&mut self, go_on: impl Fn(&Self) -> bool) -> Result<Halt, Fault> {
        let job = self.prober.parser.job;
        let (lag, mut stride) = (LAG + job.language.steering.reach, job.limits.strides.trial);
        'rounds: while go_on(self) {
            let kinds = self.queue.kinds(stride + MAX_LOOKAHEAD);
            let (halt, taken) = self.prober.trial(&kinds, stride.min(kinds.len()));
            let safe = match (halt, self.steer) {
                (Halt::Accepted, _) => taken + 1,
                (_, None) => taken.saturating_sub(lag),
                (_, Some(steer)) => {
                    (steer.committable)(&self.prober, &mut self.queue, taken.saturating_sub(lag))
                }
            };
            if halt == Halt::Paused && (stride < job.limits.strides.trial || safe == 0) {
                stride *= 2;
            }
            for index in 0..safe {
                self.take(&kinds[index..]);
                if halt == Halt::Paused && self.fast_forward() {
                    while go_on(self) && self.fast_forward() {}
                    continue 'rounds;
                }
            }
            let at_limit =
                |index: usize, limit: ErrorKind| Err(Fault { index, limit: Some(limit) });
            return match halt {
                _ if self.is_too_deep() => at_limit(0, ErrorKind::TooDeep),
                Halt::Paused => continue,
                Halt::Accepted => Ok(halt),
                Halt::TooDeep => at_limit(taken - safe, ErrorKind::TooDeep),
                Halt::Exhausted => at_limit(taken - safe, ErrorKind::TooMuchWork),
                Halt::Rejected | Halt::NeedsToken => {
                    let index = self.prober.blame(&kinds[safe..], taken - safe);
                    if self.steer.is_some_and(|steer| {
                        (steer.correct)(&mut self.prober, &mut self.queue, index)
                    }) {
                        stride = stride.min(steering::AFTER_CORRECTION);
                        continue;
                    }
                    Err(Fault { index, limit: None })
                }
            };
        }
        Ok(Halt::Paused)
    }

    /// Takes the first token of the queue for good. `kinds` starts with its kind.
    pub(super) fn take(&mut self, kinds: &[Kind]) {
        self.prober.recogniser.take(&mut self.prober.parser, &mut self.queue, kinds);
    }

    fn fast_forward(&mut self) -> bool {
        self.prober.recogniser.fast_forward(&mut self.prober.parser, &mut self.queue)
    }

    /// The tokens before `fault`, and then what some valid input has for decisions to peek at.
    fn valid_start(&mut self, fault: Fault) -> Option<Vec<Kind>> {
        let mut kinds = self.queue.kinds(fault.index);
        self.prober.viable(&mut kinds, fault.index, false).map(|_| kinds)
    }

    /// The start of the shortest completion of the input before `fault`.
    pub(super) fn completion_at(&mut self, fault: Fault) -> Vec<Kind> {
        let kinds = self.valid_start(fault).unwrap_or_default();
        let (goal, Prober { parser, recogniser, steps }) =
            (fault.index.min(kinds.len()), &mut self.prober);
        recogniser.completion_after(parser, &kinds, goal, steps)
    }

    /// Takes the valid tokens before `fault` for good.
    pub(super) fn take_up_to(&mut self, fault: Fault) {
        if let Some(kinds) = self.valid_start(fault) {
            (0..fault.index).for_each(|index| self.take(&kinds[index..]));
        }
        self.flush();
    }

    /// Lets the machine catch up with the tokens that have been taken.
    pub(super) fn flush(&mut self) {
        self.prober.recogniser.flush(&mut self.prober.parser, &mut self.queue);
    }

    /// Moves the token at `index` from the queue into an error node.
    pub(super) fn skip_token(&mut self, index: usize) -> Option<Queued> {
        let (queued, parser) = (self.queue.remove(index)?, &mut self.prober.parser);
        let token = Token { kind: parser.job.language.plain(queued.token.kind), ..queued.token };
        parser.tree.iter_mut().for_each(|tree| tree.skip(token));
        Some(queued)
    }
}
