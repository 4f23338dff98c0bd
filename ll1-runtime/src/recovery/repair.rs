//! Repairing an error by the small edit after which parsing gets furthest.
//!
//! A fault goes in, and the queue comes out edited. Two sorts of [`Edit`] compete:
//!
//! - one token more, one fewer, or one replaced, at the fault or just before it;
//! - several tokens of the shortest completion, which close what is open, as `)]` does in `[(a;`.
//!
//! A new sort of repair is a function that proposes edits to [`Search::compete`], and a call of it
//! in [`repair`].

use alloc::{vec, vec::Vec};

use super::detector::{CONFIRMING_TOKENS, Detector, Fault};
use super::prober::Expectation;
use crate::Kind;
use crate::driver::machine::Halt;
use crate::strides::HINDSIGHT;
use crate::tables::MAX_LOOKAHEAD;

/// On how many tokens past the fault edits are compared.
const HORIZON: usize = 48;
/// Replacing a token can make the next block pass for a part of the open one, so that parsing fails
/// only at the block after that. A tie with closing what is open is therefore followed this far.
const FAR_HORIZON: usize = 64 * HORIZON;
/// The share of the budget, in machine steps for each byte, for all but the one-token edits at the
/// fault itself. Those other searches cost the most, so they are the first to go if errors are dense.
const SEARCH_PER_BYTE: u64 = 100;

/// At `index` in the queue: remove a token, put some in, or both.
struct Edit {
    index: usize,
    removes: bool,
    inserted: Vec<Kind>,
}

/// An edit, and the index in the queue that parsing gets to after it.
struct Candidate {
    edit: Edit,
    reach: usize,
}

/// Makes the best edit at `fault` or just before it, and says whether any was good enough. No edit
/// touches a token that starts before the offset `fixed_until`.
pub(super) fn repair(
    detector: &mut Detector<'_>,
    fault: Fault,
    expected: &[Expectation],
    fixed_until: usize,
) -> bool {
    let mut search = Search { detector, fault };
    let single = search.best_single(expected, fixed_until);
    let closing = search.can_afford().then(|| search.best_closing()).flatten();
    let best = match (single, closing) {
        (Some(single), Some(closing)) => {
            let is_tied = single.reach == fault.index + HORIZON && closing.reach == single.reach;
            let closing_wins = closing.reach > single.reach
                || (is_tied && search.outlasts(&closing.edit, &single.edit));
            if closing_wins { closing } else { single }
        }
        (Some(only), None) | (None, Some(only)) => only,
        (None, None) => return false,
    };
    let Edit { index, removes, inserted } = best.edit;
    let removed = removes.then(|| detector.skip_token(index)).flatten();
    detector.queue.lex_again(index, removed.as_slice(), &inserted);
    (index..).zip(inserted).for_each(|(at, kind)| detector.queue.insert(at, kind));
    true
}

/// The search for a repair of one fault.
struct Search<'d, 'a> {
    detector: &'d mut Detector<'a>,
    fault: Fault,
}

impl Search<'_, '_> {
    fn can_afford(&self) -> bool {
        self.detector.can_afford(SEARCH_PER_BYTE)
    }

    /// The one-token edit that gets furthest. Of equals, the one nearer the fault wins, and then
    /// inserting beats removing, which beats replacing.
    fn best_single(&mut self, expected: &[Expectation], fixed_until: usize) -> Option<Candidate> {
        let (language, fault, mut best) =
            (self.detector.prober.parser.job.language, self.fault, None);
        for index in (fault.index.saturating_sub(HINDSIGHT)..=fault.index).rev() {
            let queued = self.detector.queue.get(index);
            let mut kinds: Vec<Kind> = if index == fault.index {
                expected.iter().map(|token| token.kind).collect()
            } else if queued.token.start >= fixed_until && !queued.is_missing && self.can_afford() {
                language.expectable_kinds()
            } else {
                break;
            };
            kinds.retain(|&kind| kind != Kind::END);
            let with_each = |removes: bool| {
                kinds.iter().map(move |&kind| Edit { index, removes, inserted: vec![kind] })
            };
            let removals = [Edit { index, removes: true, inserted: Vec::new() }]
                .into_iter()
                .chain(with_each(true));
            for edit in with_each(false).chain(removals.filter(|_| queued.token.kind != Kind::END))
            {
                if self.compete(edit, &mut best) {
                    return best;
                }
            }
        }
        best
    }

    /// The start of the shortest completion that is best put in at the fault, of two tokens or more.
    fn best_closing(&mut self) -> Option<Candidate> {
        let (completion, mut best) = (self.detector.completion_at(self.fault), None);
        for length in 2..=completion.len() {
            let edit = Edit {
                index: self.fault.index,
                removes: false,
                inserted: completion[..length].to_vec(),
            };
            if self.compete(edit, &mut best) {
                break;
            }
        }
        best
    }

    /// Makes `edit` the `best` if it is good enough and gets further. Says whether it gets to the
    /// horizon, so that no later edit can beat it.
    fn compete(&mut self, edit: Edit, best: &mut Option<Candidate>) -> bool {
        let fault = self.fault.index;
        let reach = self.reach(&edit, fault + HORIZON);
        let needed = fault + usize::from(edit.removes && edit.index == fault) + CONFIRMING_TOKENS;
        if reach >= needed && best.as_ref().is_none_or(|best| reach > best.reach) {
            *best = Some(Candidate { edit, reach });
        }
        reach == fault + HORIZON
    }

    /// Whether parsing goes on for longer after `edit` than after `rival`.
    fn outlasts(&mut self, edit: &Edit, rival: &Edit) -> bool {
        let mut horizon = HORIZON;
        while horizon < FAR_HORIZON && self.can_afford() {
            horizon *= 4;
            let (reach, rival_reach) = (self.reach(edit, horizon), self.reach(rival, horizon));
            if reach.min(rival_reach) < horizon {
                return reach > rival_reach;
            }
        }
        false
    }

    /// How many tokens of the queue, up to `goal`, parsing gets past after `edit`. Accepting the
    /// input counts as getting past all of them.
    fn reach(&mut self, edit: &Edit, goal: usize) -> usize {
        let (detector, removed, inserted) =
            (&mut *self.detector, usize::from(edit.removes), edit.inserted.len());
        detector.queue.get(goal + MAX_LOOKAHEAD);
        let mut kinds = detector.queue.kinds(edit.index);
        kinds.extend(&edit.inserted);
        // Most edits fail on their own tokens, which shows before any text has to be lexed again.
        if detector.prober.trial(&kinds, kinds.len()).0 == Halt::Rejected {
            return 0;
        }
        let (next, old) =
            (edit.index + removed, edit.removes.then(|| detector.queue.get(edit.index)));
        let Detector { prober, queue, steer } = detector;
        let outcome = if let Some(steer) = steer {
            (steer.trial_after_edit)(
                prober,
                queue,
                (next, old.as_slice(), &edit.inserted),
                goal + inserted - removed,
            )
        } else {
            queue.preview(
                next,
                old.as_slice(),
                &edit.inserted,
                goal + MAX_LOOKAHEAD - next,
                &mut kinds,
            );
            prober.trial(&kinds, kinds.len().min(goal + inserted - removed))
        };
        match outcome {
            (Halt::Accepted, _) => goal,
            (_, taken) if taken < edit.index + inserted => 0,
            (_, taken) => taken + removed - inserted,
        }
    }
}
