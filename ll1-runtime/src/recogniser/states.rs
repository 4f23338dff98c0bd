//! The recogniser as errors and recovery see it: a state and a token go in, and the next state comes out,
//! which is empty exactly if no valid input starts with those tokens.
//!
//! A state is mostly just a set of stacks. But a token cannot be read at once if a decision peeks past it,
//! or if its [twin](crate::tables::Steering) depends on the tokens after it. The state then holds such
//! tokens back, in a made-up frame on top of the set.

use alloc::{vec, vec::Vec};

use super::moves::{Ahead, Take};
use super::sets::{Label, Set};
use super::step::{Recogniser, question};
use crate::Kind;
use crate::tables::{Language, MAX_LOOKAHEAD, Program};

/// The frames from this number on hold tokens back.
const HELD_BACK: u32 = 1 << 30;

/// A token that could come next.
pub(crate) struct Expectation {
    pub(crate) kind: Kind,
    /// The rule that it would start, as an index among the rule entries.
    pub(crate) rule: Option<usize>,
    /// A number that grows with the depth at which it would be taken.
    pub(crate) depth: usize,
}

/// How far some tokens could be read.
struct Progress {
    /// The stacks after the tokens that were taken. It is empty if one of them could not be.
    after: Set,
    taken: usize,
    /// The stacks before the last token taken, and the tokens that settled how to take it.
    last: (Set, Ahead),
}

/// Says whether a way to take the last token will do.
type Accept<'a> = &'a mut dyn FnMut(&mut Recogniser, &Progress) -> bool;

impl Recogniser {
    /// The state before the first token, for the program that starts at `address`.
    pub(crate) fn start(&mut self, address: u32) -> Set {
        self.sets.push(Some(Label::new(address)), Set::OUTSIDE)
    }

    /// The state after a token.
    #[inline]
    pub(crate) fn advance(&mut self, language: &Language<'_>, state: Set, kind: Kind) -> Set {
        let known = self.sets.answer([state.0, kind.0.into(), question::ADVANCE]);
        known.unwrap_or_else(|| self.advance_anew(language, state, kind))
    }

    #[inline(never)]
    fn advance_anew(&mut self, language: &Language<'_>, state: Set, kind: Kind) -> Set {
        let (steering, (set, mut kinds)) = (&language.steering, self.unpack(state));
        let mut next = Set::UNSETTLED;
        if kinds.is_empty() && steering.twins_before(kind).is_empty() {
            next = self.step_ahead(&language.program, set, Ahead(kind.0.into()));
        }
        if next == Set::UNSETTLED {
            kinds.push(kind);
            let last = kinds.iter().rev().take(steering.reach);
            let open = last.take_while(|&&kind| !steering.twins_before(kind).is_empty()).count();
            let mut known = kinds.clone();
            steering.refine(&mut known);
            known.truncate(kinds.len() - open);
            let Progress { after, taken, .. } =
                self.take(&language.program, set, &known, known.len());
            let (held_back, any) = (&kinds[taken..], &mut |_: &mut Self, _: &Progress| true);
            next = if held_back.is_empty() || after == Set::EMPTY {
                after
            } else if self.witness(language, after, held_back, any).is_some() {
                let label = Label::new(HELD_BACK + self.moves.ahead(held_back).0);
                self.sets.push(Some(label), after)
            } else {
                Set::EMPTY
            };
        }
        self.sets.answers.insert([state.0, kind.0.into(), question::ADVANCE], next.0);
        next
    }

    /// A state's set of stacks, and the tokens that it holds back.
    fn unpack(&self, state: Set) -> (Set, Vec<Kind>) {
        match self.sets.edge(state, 0) {
            Some((label, rest)) if label.frame() >= HELD_BACK => {
                (rest, self.moves.kinds(Ahead(label.frame() - HELD_BACK)))
            }
            _ => (state, Vec::new()),
        }
    }

    /// Takes up to `goal` of `kinds`, for as long as `kinds` has the tokens that decisions peek at.
    fn take(&mut self, program: &Program<'_>, set: Set, kinds: &[Kind], goal: usize) -> Progress {
        let mut kinds = kinds.to_vec();
        if kinds.last() == Some(&Kind::END) {
            kinds.extend([Kind::END; MAX_LOOKAHEAD]);
        }
        let (mut progress, mut end) = (Progress { after: set, taken: 0, last: (set, Ahead(0)) }, 1);
        while progress.taken < goal && progress.after != Set::EMPTY && end <= kinds.len() {
            let (before, ahead) = (progress.after, self.moves.ahead(&kinds[progress.taken..end]));
            end += 1;
            let after = self.step_ahead(program, before, ahead);
            if after != Set::UNSETTLED {
                progress = Progress { after, taken: progress.taken + 1, last: (before, ahead) };
                end = progress.taken + 1;
            }
        }
        progress
    }

    /// The stacks after `kinds`, if some later tokens let all of them be taken in a way that is accepted.
    /// Nothing is known of what follows the last token, so each twin that it could be is tried.
    fn witness(
        &mut self,
        language: &Language<'_>,
        set: Set,
        kinds: &[Kind],
        accept: Accept<'_>,
    ) -> Option<Set> {
        let (&last, earlier) = kinds.split_last()?;
        let mut twins = vec![last];
        for &twin in language.steering.twins_before(last) {
            twins.extend((!twins.contains(&Kind(twin))).then_some(Kind(twin)));
        }
        twins.into_iter().find_map(|twin| {
            let mut refined = [earlier, &[twin]].concat();
            language.steering.refine(&mut refined);
            self.peek_until_taken(language, set, &mut refined, kinds.len(), accept)
        })
    }

    /// Takes `goal` of `kinds`, and tries each token where a decision peeks past them.
    fn peek_until_taken(
        &mut self,
        language: &Language<'_>,
        set: Set,
        kinds: &mut Vec<Kind>,
        goal: usize,
        accept: Accept<'_>,
    ) -> Option<Set> {
        let progress = self.take(&language.program, set, kinds, goal);
        if progress.after == Set::EMPTY || progress.taken == goal {
            return Some(progress.after).filter(|&it| it != Set::EMPTY && accept(self, &progress));
        }
        debug_assert!(kinds.len() < goal + MAX_LOOKAHEAD, "no decision peeks so far");
        (0..language.terminals.len() as u16).find_map(|kind| {
            kinds.push(Kind(kind));
            let found = self.peek_until_taken(language, set, kinds, goal, accept);
            kinds.pop();
            found
        })
    }

    /// A set of stacks that a state can be, with the tokens that it holds back taken.
    pub(super) fn settled(&mut self, language: &Language<'_>, state: Set) -> Set {
        let (set, kinds) = self.unpack(state);
        self.witness(language, set, &kinds, &mut |_, _| true).unwrap_or(set)
    }

    /// How a token could come next as itself. A soft keyword that could only be a name gives nothing.
    pub(crate) fn expectation(
        &mut self,
        language: &Language<'_>,
        state: Set,
        kind: Kind,
    ) -> Option<Expectation> {
        if self.advance(language, state, kind) == Set::EMPTY {
            return None;
        }
        let ((set, mut kinds), plain, mut found) = (self.unpack(state), language.plain(kind), None);
        let mut describe = |this: &mut Self, (set, ahead): (Set, Ahead)| {
            found = this.describe(&language.program, set, ahead, plain);
            found.is_some()
        };
        let is_settled = kinds.is_empty()
            && language.steering.twins_before(kind).is_empty()
            && self.step(&language.program, set, kind) != Set::UNSETTLED;
        if is_settled {
            describe(self, (set, Ahead(kind.0.into())));
        } else {
            kinds.push(kind);
            self.witness(language, set, &kinds, &mut |this, progress| {
                describe(this, progress.last)
            });
        }
        found
    }

    /// The innermost way to take the first token `ahead` as a `kind`.
    fn describe(
        &mut self,
        program: &Program<'_>,
        set: Set,
        ahead: Ahead,
        kind: Kind,
    ) -> Option<Expectation> {
        let own_take = |this: &mut Self, set: Set| {
            (0..)
                .map_while(|index| {
                    let (label, rest) = this.sets.edge(set, index)?;
                    let mut takes = this.moves(program, label, ahead).takes;
                    let take = takes.find_map(|at| {
                        Some(this.moves.takes[at as usize]).filter(|it| it.kind == kind)
                    });
                    Some(take.map(|take| (take, rest)))
                })
                .flatten()
                .next()
        };
        let taker = self.ask(program, (set, Some(ahead), question::TAKER), &mut |this, set| {
            if own_take(this, set).is_some() {
                return set.0;
            }
            let mut below = (0..).map_while(|index| {
                let (label, rest) = this.sets.edge(set, index)?;
                let returns = this.moves(program, label, ahead).returns;
                Some(this.sets.answers.get([rest.0, ahead.0, question::TAKER]).filter(|_| returns))
            });
            below.find_map(|taker| taker.filter(|&it| it != 0)).unwrap_or(0)
        });
        let (Take { rule, height, .. }, rest) = own_take(self, Set(taker))?;
        let depth = (self.sets.shape(rest).height + height) as usize;
        Some(Expectation { kind, rule: rule.map(|rule| rule as usize), depth })
    }
}
