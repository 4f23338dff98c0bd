//! What prediction asks of the recogniser: the stacks of the open rules, and which stacks lead on to a
//! given set.
//!
//! Reading forwards gives all stacks that the tokens so far allow. Reading the same tokens backwards then
//! keeps those that the later tokens allow too. With these, the preferred derivation can be followed
//! without ever going back.

use alloc::vec::Vec;

use super::frames::Stop;
use super::moves::{Ahead, Moves};
use super::sets::{Draft, Label, Set};
use super::step::{Recogniser, question};
use crate::Kind;
use crate::tables::Program;

/// One stack, with its top frame at hand.
#[derive(Clone, Copy)]
pub(crate) struct Derivation {
    /// If there is none, the top frame is that of `rest`.
    pub(crate) top: Option<Label>,
    pub(crate) rest: Set,
}

impl Recogniser {
    /// The one stack of these return addresses, the innermost first, with unknown callers below.
    pub(crate) fn callers(&mut self, program: &Program<'_>, returns: &[u32]) -> Set {
        returns.iter().rfold(Set::OUTSIDE, |rest, &address| {
            let label = self.moves.frames.returning_to(program, address);
            self.sets.push(label, rest)
        })
    }

    /// The stacks after a token, or [`Set::UNSETTLED`] if that depends on callers which are not known.
    #[inline]
    pub(crate) fn step(&mut self, program: &Program<'_>, set: Set, kind: Kind) -> Set {
        self.step_ahead(program, set, Ahead(kind.0.into()))
    }

    /// What may lie below a frame with these moves, for it to take the token and give a stack of `later`.
    /// With `only`, it has to take the token as that kind.
    fn below_moves(&mut self, moves: &Moves, later: Set, only: Option<Kind>) -> Set {
        let Self { sets, slots, moves: table, .. } = self;
        let pushes = &table.pushes[moves.pushes.start as usize..moves.pushes.end as usize];
        slots.clear();
        slots.resize(pushes.last().map_or(1, |last| last.to as usize + 1), Set::EMPTY);
        let takes = moves.takes.clone().map(|at| table.takes[at as usize]);
        let takes = takes.filter(|take| only.is_none_or(|kind| kind == take.kind));
        let pushes = pushes.iter().rev().map(|push| (push.from, push.label, Some(push.to)));
        for (from, label, to) in takes.map(|take| (take.from, take.label, None)).chain(pushes) {
            let above = to.map_or(later, |to| slots[to as usize]);
            let below = label.map_or(above, |label| sets.below(above, label));
            slots[from as usize] = sets.union(slots[from as usize], below);
            sets.steps += 1;
        }
        slots[0]
    }

    /// A set with those stacks of `set` that become stacks of `later` by a token. It may have others too
    /// that do so. Leaving those out would cost more than it saves.
    pub(crate) fn leading_to(
        &mut self,
        program: &Program<'_>,
        set: Set,
        kind: Kind,
        later: Set,
    ) -> Set {
        let (ahead, asked) = (Ahead(kind.0.into()), question::LEADING_TO + later.0);
        if self.step(program, set, kind) == later && self.sets.shape(set).is_single {
            return set;
        }
        Set(self.ask(program, (set, Some(ahead), asked), &mut |this, set| {
            let (mut draft, mut index) = (Draft::default(), 0);
            while let Some((label, rest)) = this.sets.edge(set, index) {
                let moves = this.moves(program, label, ahead);
                let returning =
                    this.sets.answer([rest.0, ahead.0, asked]).filter(|_| moves.returns);
                let taking = this.below_moves(&moves, later, None);
                let mut below = this.sets.union(taking, returning.unwrap_or(Set::EMPTY));
                if this.sets.shape(rest).is_single {
                    below = if this.sets.contains(below, rest) { rest } else { Set::EMPTY };
                }
                this.sets.add(&mut draft, Some(label), below);
                index += 1;
            }
            this.sets.finish(&mut draft).0
        }))
    }

    /// Whether `is_wanted` holds of some kind as which a derivation can take a token and give a stack of
    /// `later`. It is asked of each such kind in turn. With `only`, no other kind is tried.
    pub(crate) fn any_interpretation(
        &mut self,
        program: &Program<'_>,
        mut derivation: Derivation,
        (kind, only, later): (Kind, Option<Kind>, Set),
        is_wanted: &mut dyn FnMut(Kind) -> bool,
    ) -> bool {
        let mut tried = Vec::new();
        while let Some((label, rest)) = self.top_of(derivation) {
            let moves = self.moves(program, label, Ahead(kind.0.into()));
            tried.clear();
            for at in moves.takes.clone() {
                let taken_as = self.moves.takes[at as usize].kind;
                if only.is_none_or(|only| only == taken_as) && !tried.contains(&taken_as) {
                    let below = self.below_moves(&moves, later, Some(taken_as));
                    if self.sets.contains(below, rest) && is_wanted(taken_as) {
                        return true;
                    }
                    tried.push(taken_as);
                }
            }
            if !moves.returns || self.step(program, rest, kind) == Set::EMPTY {
                break;
            }
            (derivation, self.sets.steps) = (Derivation { top: None, rest }, self.sets.steps + 1);
        }
        false
    }

    fn top_of(&self, Derivation { top, rest }: Derivation) -> Option<(Label, Set)> {
        top.map(|top| (top, rest)).or(self.sets.edge(rest, 0)).filter(|top| top.0 != Label::OUTSIDE)
    }

    /// Runs a derivation until it has taken the first token `ahead`, or until it gets to a choice. Gives
    /// the address of that choice. There is no answer if the derivation fails.
    pub(crate) fn follow(
        &mut self,
        program: &Program<'_>,
        derivation: &mut Derivation,
        ahead: &[Kind],
    ) -> Option<Option<u32>> {
        loop {
            let (label, rest) = self.top_of(*derivation)?;
            *derivation = Derivation { top: None, rest };
            match self.moves.frames.run(program, label, ahead, None) {
                Stop::Shift(_, after) => {
                    derivation.top = after;
                    return Some(None);
                }
                Stop::Call(callee, after) => {
                    *derivation =
                        Derivation { top: Some(callee), rest: self.sets.push(after, rest) }
                }
                Stop::Return => {}
                Stop::Choice(address) => return Some(Some(address)),
                Stop::NeedsToken | Stop::Fail => return None,
            }
        }
    }
}
