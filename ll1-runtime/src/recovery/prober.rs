//! Asking what would happen if some tokens came next, and whether any valid input goes on with them.
//!
//! The [`Prober`] joins the parse so far with the recogniser that runs trials from there, and counts
//! the work that those take.

use alloc::{boxed::Box, vec::Vec};

use super::committed::Committed;
use super::recogniser::Recogniser;
use super::trial::Outcome;
use crate::Kind;
use crate::driver::machine::Halt;
use crate::tables::MAX_LOOKAHEAD;

/// A token that could come next.
pub(super) struct Expectation {
    pub(super) kind: Kind,
    /// The rule that it would start, as an index among the rule entries.
    pub(super) rule: Option<usize>,
    /// A number that grows with the depth at which it would be taken.
    pub(super) depth: usize,
}

pub(super) struct Prober<'a> {
    pub(super) parser: Committed<'a>,
    pub(super) recogniser: Box<dyn Recogniser>,
    /// How many instructions trials have run.
    pub(super) steps: u64,
}

impl Prober<'_> {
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
    pub(super) fn viable(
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
            Halt::Paused if !as_itself || last_kind == language.plain(kinds[goal - 1]) => {
                Some(Expectation { kind: last_kind, rule, depth })
            }
            Halt::NeedsToken => (0..language.terminals.len() as u16).find_map(|kind| {
                debug_assert!(kinds.len() < goal + MAX_LOOKAHEAD, "no decision peeks so far");
                kinds.push(Kind(kind));
                let found = self.viable(kinds, goal, as_itself);
                if found.is_none() {
                    kinds.pop();
                }
                found
            }),
            _ => None,
        }
    }

    /// Whether some valid input goes on with all of `kinds`.
    pub(super) fn is_viable(&mut self, kinds: &[Kind]) -> bool {
        self.viable(&mut kinds.to_vec(), kinds.len(), false).is_some()
    }

    /// The index of the first of `kinds` that no valid input has there, given that a trial stopped
    /// at `index`. If it stopped at a decision that peeks, the token to blame may be a later one.
    pub(super) fn blame(&mut self, kinds: &[Kind], mut index: usize) -> usize {
        while index + 1 < kinds.len() && self.is_viable(&kinds[..=index]) {
            index += 1;
        }
        index
    }
}
