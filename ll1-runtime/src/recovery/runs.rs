//! The search for a longer run of tokens to put in at one place, such as a lost `if (a) {`.
//!
//! A draft goes in, and ever longer ones are entered into the contest. The search is breadth first, over
//! the recogniser's states. Each round adds one token of any kind, and then those of the shortest
//! completion. So `if ( a ) {` takes two rounds: one for `if`, and one for `{`.

use alloc::vec::Vec;

use super::contest::Contest;
use super::edit::Draft;
use super::reader::Reader;
use crate::Kind;
use crate::recogniser::Set;

/// How many tokens of the shortest completion follow each free token.
const MAX_COMPLETING: usize = 6;
/// What a new state costs, in the tokens that work is counted in.
const STATE_WORK: u64 = 10;

/// The tokens that can come in a state. Of those that lead to the same state, such as all the operators of
/// one level, it has only the first.
pub(super) fn different_tokens(
    reader: &mut Reader<'_>,
    contest: &mut Contest,
    state: Set,
) -> Vec<Kind> {
    let (language, mut states) = (reader.job.language, Vec::new());
    contest.work += language.terminals.len() as u64 / 2;
    let is_new = |&kind: &Kind| {
        let next = reader.recogniser.made_up(language, state, kind).map(|(_, next)| next);
        next.filter(|next| !states.contains(next)).inspect(|&next| states.push(next)).is_some()
    };
    // The first kind is the end of input.
    language.expectable_kinds().skip(1).filter(is_new).collect()
}

pub(super) struct Runs {
    /// The runs that have the most free tokens so far.
    drafts: Vec<Draft>,
    /// The states that any run has led to, in order.
    seen: Vec<Set>,
}

impl Runs {
    pub(super) fn new(reader: &mut Reader<'_>, contest: &mut Contest, draft: Draft) -> Self {
        let mut runs = Self { drafts: Vec::new(), seen: Vec::new() };
        runs.add(reader, contest, draft);
        runs
    }

    /// Adds a draft, and that draft with each start of the shortest completion, as far as they are new.
    fn add(&mut self, reader: &mut Reader<'_>, contest: &mut Contest, draft: Draft) {
        let mut next = Some(draft);
        for _ in 0..=MAX_COMPLETING {
            let Some(draft) = next else { break };
            let Err(index) = self.seen.binary_search(&draft.place.state) else { break };
            self.seen.insert(index, draft.place.state);
            contest.work += STATE_WORK;
            next = draft.complete(reader);
            self.drafts.push(draft);
        }
    }

    /// Gives runs one more free token until that has taken so much `work`, and enters the results.
    pub(super) fn grow(&mut self, reader: &mut Reader<'_>, contest: &mut Contest, work: u64) {
        let (shorter, limit) = (core::mem::take(&mut self.drafts), contest.work + work);
        // What a lost line leaves open is mostly brackets, so the runs that end in an opener go first.
        let terminals = reader.job.language.terminals;
        let opens = |draft: &&Draft| {
            draft.edit.inserted.last().is_some_and(|it| terminals[it.index()].closed_by.is_some())
        };
        for draft in
            shorter.iter().filter(opens).chain(shorter.iter().filter(|draft| !opens(draft)))
        {
            if contest.work >= limit {
                break;
            }
            for kind in different_tokens(reader, contest, draft.place.state) {
                draft.insert(reader, kind).into_iter().for_each(|it| self.add(reader, contest, it));
            }
        }
        self.drafts.iter().for_each(|draft| _ = contest.enter(reader, draft));
    }
}
