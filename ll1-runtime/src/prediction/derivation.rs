//! The third stage of prediction. A choice and the tokens ahead go in, and the arm at each choice of the
//! preferred derivation comes out: the derivation that a backtracking parser would find first.
//!
//! It takes three passes over a stretch of tokens:
//!
//! 1. forwards, with all stacks, until only one is left;
//! 2. backwards, to find the stacks before each token that lead to that one;
//! 3. forwards with one stack, taking at each choice the first arm that stays among those.

use alloc::vec::Vec;

use super::callers::Callers;
use super::observer::Observer;
use crate::Kind;
use crate::recogniser::{Arms, Derivation, Label, Recogniser, Set};
use crate::tables::op::{self, Word};
use crate::tables::{Language, MAX_LOOKAHEAD};
use crate::tokens::TokenCursor;

/// How many callers a first attempt knows. One that returns past them starts again with four times as many.
const FIRST_CALLERS: usize = 8;

/// The recogniser's sets are freed when they take about this many bytes, plus one for each byte of text.
const TIDY_BYTES: usize = 16 << 10;

/// Why a choice has no arm, although the input may be valid.
#[derive(Clone, Copy, Debug)]
pub enum Limit {
    /// The tokens ahead are nested too deeply.
    Depth,
    /// Following all derivations was too much work.
    Work {
        /// The start of the token at which the work ran out.
        offset: usize,
        /// The address of a choice that took much of it.
        choice: u32,
    },
}

pub(super) struct Deriver {
    pub(super) recogniser: Recogniser,
    max_depth: usize,
    /// How many tokens have been read for the last choice.
    pub(super) tokens_read: usize,
    pub(super) limit: Option<Limit>,
    /// The stacks before each token of the stretch, and after the last.
    sets: Vec<Set>,
}

impl Deriver {
    pub(super) fn new(arms: Arms, text_length: usize, max_depth: usize) -> Self {
        let recogniser = Recogniser::new(arms, text_length, TIDY_BYTES + text_length);
        Self { recogniser, max_depth, tokens_read: 0, limit: None, sets: Vec::new() }
    }

    /// Says whether the work has run out, and if so notes that it did at `offset`.
    fn has_given_up(&mut self, offset: usize) -> bool {
        let limit = Limit::Work { offset, choice: self.recogniser.last_choice };
        self.limit = self.recogniser.is_exhausted().then_some(limit);
        self.limit.is_some()
    }

    /// The decisions from the choice at `address` on, the first one last. There are none if the input is
    /// not valid, or if a limit was met.
    #[cold]
    pub(super) fn decisions(
        &mut self,
        language: &Language<'_>,
        (address, start): (usize, impl TokenCursor),
        returns: &mut Callers<'_>,
        observer: &mut impl Observer,
    ) -> Option<Vec<u32>> {
        self.tokens_read = 0;
        let (program, top) = (&language.program, Some(Label::new(address as u32)));
        if self.recogniser.needs_tidying() {
            self.recogniser.tidy(&mut []);
        }
        let (mut callers, mut kinds) = (FIRST_CALLERS, Vec::new());
        let (rest, offset) = 'attempts: loop {
            let (rest, mut cursor) =
                (self.recogniser.callers(program, returns.innermost(callers)), start);
            let mut set = self.recogniser.sets.push(top, rest);
            self.sets.clear();
            kinds.clear();
            loop {
                let (kind, offset) = (cursor.kind(), cursor.offset());
                observer.reads(kinds.len(), (kind != Kind::END).then_some(offset));
                self.sets.push(set);
                kinds.push(kind);
                (set, self.tokens_read) =
                    (self.recogniser.step(program, set, kind), self.tokens_read + 1);
                if set == Set::UNSETTLED {
                    callers *= 4;
                    continue 'attempts;
                } else if set == Set::EMPTY {
                    self.has_given_up(offset);
                    return None;
                }
                let shape = self.recogniser.sets.shape(set);
                if shape.depth as usize > self.max_depth {
                    self.limit = Some(Limit::Depth);
                    return None;
                }
                // A stretch that needed many callers goes on for longer, so that each choice in a deep
                // stack does not fetch them all again.
                if kind == Kind::END
                    || (shape.is_single && 4 * FIRST_CALLERS * kinds.len() >= callers)
                {
                    self.sets.push(set);
                    break 'attempts (rest, offset);
                }
                cursor.advance();
            }
        };
        for (index, &kind) in kinds.iter().enumerate().rev() {
            self.sets[index] =
                self.recogniser.leading_to(program, self.sets[index], kind, self.sets[index + 1]);
        }
        let (derivation, decisions) = (Derivation { top, rest }, Vec::new());
        let mut walk = Walk { recogniser: &mut self.recogniser, language, derivation, decisions };
        let mut cursor = start;
        let is_whole = self.sets[1..].iter().enumerate().all(|(index, &later)| {
            (0..index.min(1)).for_each(|_| cursor.advance());
            !walk.recogniser.is_exhausted() && walk.take(cursor, (index, later), observer).is_some()
        });
        let mut decisions = walk.decisions;
        decisions.reverse();
        (!self.has_given_up(offset) && is_whole).then_some(decisions)
    }
}

/// The third pass.
struct Walk<'a> {
    recogniser: &'a mut Recogniser,
    language: &'a Language<'a>,
    derivation: Derivation,
    decisions: Vec<u32>,
}

impl Walk<'_> {
    /// Follows the preferred derivation over the token number `index`, to a stack of `later`.
    fn take(
        &mut self,
        cursor: impl TokenCursor,
        (index, later): (usize, Set),
        observer: &mut impl Observer,
    ) -> Option<()> {
        let (program, kind) = (&self.language.program, cursor.kind());
        let (mut ahead, mut known, mut taken_as) = ([kind; MAX_LOOKAHEAD], 1, None);
        while let Some(address) =
            self.recogniser.follow(program, &mut self.derivation, &ahead[..known])?
        {
            self.derivation.top = Some(Label::new(address));
            if Word(program.code[address as usize]).opcode() == op::PEEK {
                (ahead[known], known) = (cursor.peek(known), known + 1);
                continue;
            }
            // A token's interpretation outranks the choices before it.
            if taken_as.is_none() {
                let way =
                    observer.pick_way(None, index, || self.interpretations(kind, later).len());
                let own = Some(self.language.plain(kind));
                let is_own = way == 0 && self.leads_on(address, (kind, own, later));
                taken_as =
                    if is_own { own } else { Some(*self.interpretations(kind, later).get(way)?) };
            }
            let arms = program.arms(address as usize);
            let mut fits = |&arm: &usize| self.leads_on(arms[arm], (kind, taken_as, later));
            let way = observer
                .pick_way(Some(address), index, || (0..arms.len()).filter(&mut fits).count());
            let arm = (0..arms.len()).filter(fits).nth(way)?;
            self.decisions.push(arm as u32);
            self.derivation.top = Some(Label::new(arms[arm]));
        }
        Some(())
    }

    /// Whether going on at `address` can take a token as some kind and give a stack of a set.
    fn leads_on(&mut self, address: u32, token: (Kind, Option<Kind>, Set)) -> bool {
        let derivation = Derivation { top: Some(Label::new(address)), ..self.derivation };
        self.recogniser.any_interpretation(&self.language.program, derivation, token, &mut |_| true)
    }

    /// The kinds as which a token can be taken on the way to a stack of `later`, the preferred one first.
    fn interpretations(&mut self, kind: Kind, later: Set) -> Vec<Kind> {
        let (language, mut kinds) = (self.language, Vec::new());
        let add = &mut |found: Kind| {
            language.add_interpretation(&mut kinds, kind, found);
            false
        };
        self.recogniser.any_interpretation(
            &language.program,
            self.derivation,
            (kind, None, later),
            add,
        );
        kinds
    }
}
