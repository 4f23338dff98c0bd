//! Finds errors by parsing ahead before it commits.
//!
//! Tokens come from the queue, and a [`Fault`] comes out: the first token that no valid input could
//! have in its place. A token is taken for good only once a trial has shown that the next few are
//! valid too. So at a fault the parser has made no decision that depends on the bad token, and trials
//! from there give the exact set of expected tokens, at any `lookahead`.

use alloc::{boxed::Box, vec::Vec};

use super::committed::Committed;
use super::queue::{Queued, TokenQueue};
use super::recogniser::Recogniser;
use super::trial::Outcome;
use crate::driver::machine::Halt;
use crate::strides::LAG;
use crate::tables::MAX_LOOKAHEAD;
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

/// A token that could stand at a fault.
pub(super) struct Expectation {
    pub(super) kind: Kind,
    /// The rule that it would start, as an index among the rule entries.
    pub(super) rule: Option<usize>,
    /// A number that grows with the depth at which it would be taken.
    pub(super) depth: usize,
}

pub(super) struct Detector<'a> {
    pub(super) parser: Committed<'a>,
    pub(super) queue: TokenQueue<'a>,
    recogniser: Box<dyn Recogniser>,
    /// How many instructions trials have run.
    pub(super) steps: u64,
}

impl<'a> Detector<'a> {
    pub(super) fn new(
        parser: Committed<'a>,
        recogniser: Box<dyn Recogniser>,
        queue: TokenQueue<'a>,
    ) -> Self {
        Self { parser, queue, recogniser, steps: 0 }
    }

    /// Whether the work so far is within the base budget and `per_byte` for each byte read.
    pub(super) fn can_afford(&self, per_byte: u64) -> bool {
        let source = &self.queue.source;
        self.steps + source.wasted <= BASE_BUDGET + per_byte * source.checkpoint().offset as u64
    }

    pub(super) fn is_too_deep(&self) -> bool {
        self.recogniser.is_too_deep()
    }

    /// How parsing would end on the first `goal` of `kinds`, and how many it would take.
    pub(super) fn trial(&mut self, kinds: &[Kind], goal: usize) -> (Halt, usize) {
        let Outcome { halt, taken, steps, .. } =
            self.recogniser.trial(&mut self.parser, kinds, goal, &[]);
        self.steps += steps;
        (halt, taken)
    }

    /// Whether some valid input goes on with the first `goal` of `kinds`. If so, the result describes
    /// the last of those, and `kinds` gains such later tokens as decisions need to peek at.
    ///
    /// With `as_itself`, the last token does not count if it is taken as another, as a soft keyword
    /// may be taken as a name.
    fn viable(
        &mut self,
        kinds: &mut Vec<Kind>,
        goal: usize,
        as_itself: bool,
    ) -> Option<Expectation> {
        let language = self.parser.job.language;
        let rule_entries = if as_itself { language.program.rule_entries } else { &[] };
        let Outcome { halt, last_kind, rule, depth, steps, .. } =
            self.recogniser.trial(&mut self.parser, kinds, goal, rule_entries);
        self.steps += steps;
        match halt {
            Halt::Accepted => Some(Expectation { kind: Kind::END, rule: None, depth: 0 }),
            Halt::Paused if !as_itself || last_kind == kinds[goal - 1] => {
                Some(Expectation { kind: last_kind, rule, depth })
            }
            Halt::NeedsToken => language.token_kinds().find_map(|kind| {
                debug_assert!(kinds.len() < goal + MAX_LOOKAHEAD, "no decision peeks so far");
                kinds.push(kind);
                let found = self.viable(kinds, goal, as_itself);
                if found.is_none() {
                    kinds.pop();
                }
                found
            }),
            _ => None,
        }
    }

    /// Parses up to the next fault, or until the input is [accepted](Halt::Accepted). It
    /// [pauses](Halt::Paused) early if `go_on` says no.
    pub(super) fn advance(&mut self, go_on: impl Fn(&Self) -> bool) -> Result<Halt, Fault> {
        let stride = self.parser.job.limits.strides.trial;
        debug_assert!(stride > LAG, "each round must take a token");
        'rounds: while go_on(self) {
            let kinds = self.queue.kinds(stride + MAX_LOOKAHEAD);
            let (halt, taken) = self.trial(&kinds, stride.min(kinds.len()));
            let safe = if halt == Halt::Accepted { taken + 1 } else { taken.saturating_sub(LAG) };
            for index in 0..safe {
                self.recogniser.take(&mut self.parser, &mut self.queue, &kinds[index..]);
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
                Halt::Rejected | Halt::NeedsToken => Err(self.blame(&kinds[safe..], taken - safe)),
            };
        }
        Ok(Halt::Paused)
    }

    fn fast_forward(&mut self) -> bool {
        self.recogniser.fast_forward(&mut self.parser, &mut self.queue)
    }

    /// The fault in `kinds`, where a trial stopped at `index`. If it stopped at a decision that
    /// peeks, the token to blame may be a later one.
    fn blame(&mut self, kinds: &[Kind], mut index: usize) -> Fault {
        while index + 1 < kinds.len()
            && self.viable(&mut kinds[..=index].to_vec(), index + 1, false).is_some()
        {
            index += 1;
        }
        Fault { index, limit: None }
    }

    /// The tokens that could stand at `fault`.
    pub(super) fn expected(&mut self, fault: Fault) -> Vec<Expectation> {
        let (language, mut kinds) = (self.parser.job.language, self.queue.kinds(fault.index));
        let mut expected = Vec::new();
        for kind in
            language.token_kinds().filter(|&kind| fault.limit.is_none() && !language.is_tail(kind))
        {
            kinds.truncate(fault.index);
            kinds.push(kind);
            expected.extend(self.viable(&mut kinds, fault.index + 1, true));
        }
        expected
    }

    /// The tokens before `fault`, and then what some valid input has for decisions to peek at.
    fn valid_start(&mut self, fault: Fault) -> Option<Vec<Kind>> {
        let mut kinds = self.queue.kinds(fault.index);
        self.viable(&mut kinds, fault.index, false).map(|_| kinds)
    }

    /// The start of the shortest completion of the input before `fault`.
    pub(super) fn completion_at(&mut self, fault: Fault) -> Vec<Kind> {
        let kinds = self.valid_start(fault).unwrap_or_default();
        let goal = fault.index.min(kinds.len());
        self.recogniser.completion_after(&mut self.parser, &kinds, goal, &mut self.steps)
    }

    /// Takes the valid tokens before `fault` for good.
    pub(super) fn take_up_to(&mut self, fault: Fault) {
        if let Some(kinds) = self.valid_start(fault) {
            for index in 0..fault.index {
                self.recogniser.take(&mut self.parser, &mut self.queue, &kinds[index..]);
            }
        }
        self.flush();
    }

    /// Lets the machine catch up with the tokens that have been taken.
    pub(super) fn flush(&mut self) {
        self.recogniser.flush(&mut self.parser, &mut self.queue);
    }

    /// Moves the token at `index` from the queue into an error node.
    pub(super) fn skip_token(&mut self, index: usize) -> Option<Queued> {
        let queued = self.queue.remove(index)?;
        self.parser.tree.iter_mut().for_each(|tree| tree.skip(queued.token));
        Some(queued)
    }
}
