//! Reading one token: a set of stacks goes in, and the set after that token comes out.
//!
//! Each top frame makes its [moves](super::moves). If the frame can also return, the token goes on to the
//! set below it. Every answer is kept, so a text that meets the same set and token again costs one
//! look-up, and a deep stack is not walked twice for one kind of token.

use alloc::vec::Vec;

use super::frames::Arms;
use super::moves::{Ahead, MoveTable, Moves};
use super::sets::{Draft, Label, OTHER_QUESTIONS, Set, Sets};
use crate::tables::Program;

/// How many steps a recogniser may take: a base, and a share for each byte of the text.
const BASE_STEPS: u64 = 50_000_000;
const STEPS_PER_BYTE: u64 = 500;
/// How many bytes its sets may take at once, likewise.
const BASE_BYTES: usize = 128 << 20;
const BYTES_PER_BYTE: usize = 256;

/// The questions that are asked of a set and some tokens.
pub(super) mod question {
    use super::OTHER_QUESTIONS;

    pub(crate) const STEP: u32 = OTHER_QUESTIONS;
    pub(crate) const ADVANCE: u32 = STEP + 1;
    pub(crate) const TAKER: u32 = STEP + 2;
    pub(crate) const COMPLETION: u32 = STEP + 3;
    pub(crate) const FRAME_COMPLETION: u32 = STEP + 4;
    /// This one also has the number of another set added to it.
    pub(crate) const LEADING_TO: u32 = STEP + 5;
}

/// Follows all derivations of a text at once, without building a tree.
pub(crate) struct Recogniser {
    pub(crate) sets: Sets,
    pub(super) moves: MoveTable,
    pub(crate) max_steps: u64,
    max_bytes: usize,
    /// Past this size, [`Recogniser::tidy`] frees what is no longer needed.
    tidy_bytes: usize,
    least_tidy_bytes: usize,
    /// The address of a choice that was worked on last, or 0. If the work runs out, this is likely to be
    /// the choice that cost most.
    pub(crate) last_choice: u32,
    /// The room for [`Recogniser::ask`] and for making moves.
    waiting: Vec<Set>,
    pub(super) slots: Vec<Set>,
    drafts: [Draft; 2],
}

/// Works out the answer for a set, given those for the sets below it.
pub(super) type Combine<'c> = &'c mut dyn FnMut(&mut Recogniser, Set) -> u32;

impl Recogniser {
    /// A recogniser for a text of this length, which [tidies](Recogniser::tidy) at about `tidy_bytes`.
    pub(crate) fn new(arms: Arms, text_length: usize, tidy_bytes: usize) -> Self {
        let max_bytes = text_length.saturating_mul(BYTES_PER_BYTE).saturating_add(BASE_BYTES);
        let (waiting, slots, drafts) = Default::default();
        Self {
            sets: Sets::new(),
            moves: MoveTable::new(arms),
            max_steps: BASE_STEPS + STEPS_PER_BYTE * text_length as u64,
            // A set's number must fit in 31 bits.
            max_bytes: max_bytes.min(u32::MAX as usize),
            tidy_bytes,
            least_tidy_bytes: tidy_bytes,
            last_choice: 0,
            waiting,
            slots,
            drafts,
        }
    }

    /// The work so far.
    pub(crate) fn steps(&self) -> u64 {
        self.sets.steps
    }

    /// Whether it has used up its steps or its room. A token then gives the empty set, though it may be
    /// valid.
    pub(crate) fn is_exhausted(&self) -> bool {
        self.sets.steps > self.max_steps || self.sets.bytes() + self.moves.bytes() > self.max_bytes
    }

    pub(crate) fn needs_tidying(&self) -> bool {
        self.sets.bytes() > self.tidy_bytes && !self.is_exhausted()
    }

    /// Has it tidy only past this many bytes, or later.
    pub(crate) fn tidy_later(&mut self, bytes: usize) {
        self.least_tidy_bytes = self.least_tidy_bytes.max(bytes);
        self.tidy_bytes = self.tidy_bytes.max(bytes);
    }

    /// Frees all sets but `roots`, which get new numbers.
    pub(crate) fn tidy(&mut self, roots: &mut [&mut Set]) {
        self.sets.keep_only(roots);
        self.tidy_bytes = self.least_tidy_bytes + 2 * self.sets.bytes();
    }

    #[inline]
    pub(super) fn moves(&mut self, program: &Program<'_>, label: Label, ahead: Ahead) -> Moves {
        self.moves.get(program, label, ahead, &mut self.sets.steps)
    }

    /// The answer to a question about a set. Before it is combined, the same is asked of each set below a
    /// frame that can return before the tokens `ahead`, or with no tokens, of every set below. The answer
    /// is 0 if the work runs out.
    #[inline(never)]
    pub(super) fn ask(
        &mut self,
        program: &Program<'_>,
        (root, ahead, question): (Set, Option<Ahead>, u32),
        combine: Combine<'_>,
    ) -> u32 {
        let key = |set: Set| [set.0, ahead.map_or(0, |ahead| ahead.0), question];
        let (outer, mut answer) = (self.waiting.len(), 0);
        self.waiting.push(root);
        while let Some(&set) = self.waiting[outer..].last() {
            let (count, mut index) = (self.waiting.len(), 0);
            if let Some(known) = self.sets.answers.get(key(set)) {
                answer = known;
                self.waiting.pop();
                continue;
            } else if self.is_exhausted() {
                self.waiting.truncate(outer);
                return 0;
            }
            while let Some((label, rest)) = self.sets.edge(set, index) {
                if ahead.is_none_or(|ahead| self.moves(program, label, ahead).returns)
                    && self.sets.answers.get(key(rest)).is_none()
                {
                    self.waiting.push(rest);
                }
                index += 1;
            }
            self.sets.steps += index as u64;
            if self.waiting.len() == count {
                answer = combine(self, set);
                self.sets.answers.insert(key(set), answer);
                self.waiting.pop();
            }
        }
        answer
    }

    /// The stacks after the first of the tokens `ahead`, or [`Set::UNSETTLED`].
    #[inline]
    pub(super) fn step_ahead(&mut self, program: &Program<'_>, set: Set, ahead: Ahead) -> Set {
        self.sets.answer([set.0, ahead.0, question::STEP]).unwrap_or_else(|| {
            let combine = &mut |this: &mut Self, set: Set| this.step_top(program, set, ahead).0;
            Set(self.ask(program, (set, Some(ahead), question::STEP), combine))
        })
    }

    /// Does [`Recogniser::step_ahead`] for a set whose sets below have their answers.
    fn step_top(&mut self, program: &Program<'_>, set: Set, ahead: Ahead) -> Set {
        let [mut result, mut slot] = core::mem::take(&mut self.drafts);
        let mut index = 0;
        while let Some((label, rest)) = self.sets.edge(set, index) {
            let moves = self.moves(program, label, ahead);
            let below = moves.returns.then(|| self.sets.answer([rest.0, ahead.0, question::STEP]));
            let below = below.flatten().unwrap_or(Set::EMPTY);
            if moves.needs_token || below == Set::UNSETTLED {
                return Set::UNSETTLED;
            }
            self.sets.add(&mut result, None, below);
            self.slots.clear();
            self.slots.push(rest);
            let pushes = &self.moves.pushes[moves.pushes.start as usize..moves.pushes.end as usize];
            for same_slot in pushes.chunk_by(|a, b| a.to == b.to) {
                for push in same_slot {
                    self.sets.add(&mut slot, push.label, self.slots[push.from as usize]);
                }
                self.slots.push(self.sets.finish(&mut slot));
            }
            for take in &self.moves.takes[moves.takes.start as usize..moves.takes.end as usize] {
                self.sets.add(&mut result, take.label, self.slots[take.from as usize]);
            }
            self.last_choice = if moves.choice == 0 { self.last_choice } else { moves.choice };
            index += 1;
        }
        let set = self.sets.finish(&mut result);
        self.drafts = [result, slot];
        set
    }
}
