//! What a token does to the top frame of a stack, whatever lies below that frame. A frame and the tokens
//! ahead go in, and [`Moves`] come out, which are kept for the rest of the parse.
//!
//! Finding them follows every call and every arm up to the token. As in Earley's method, the derivations
//! that call the same rule share that call, so the work is linear in the grammar. For
//! `call = '(' . expr ')'` before a name, the moves may be:
//!
//! ```text
//! slot 0 = what lies below the frame
//! slot 1 = push "call = '(' expr . ')'" on slot 0
//! result = push "expr = NAME . ('+' NAME)*" on slot 1
//! ```

use alloc::{vec, vec::Vec};
use core::ops::Range;

use super::frames::{Arms, Frames, Stop};
use super::hashing::{Lists, Memo};
use super::sets::Label;
use crate::Kind;
use crate::tables::Program;

/// Adds the stacks of the slot `from` to the slot `to`, each with `label` on top if there is one.
#[derive(Clone, Copy)]
pub(super) struct Push {
    pub(super) from: u32,
    pub(super) to: u32,
    pub(super) label: Option<Label>,
}

/// One way to take the token. It adds to the result as a [`Push`] would.
#[derive(Clone, Copy)]
pub(super) struct Take {
    pub(super) from: u32,
    pub(super) label: Option<Label>,
    /// The token's interpretation: a soft keyword may be taken as a name.
    pub(super) kind: Kind,
    /// The index of the first rule entry on the way to the token.
    pub(super) rule: Option<u32>,
    /// How many frames were pushed on the way.
    pub(super) height: u32,
}

#[derive(Clone, Default)]
pub(super) struct Moves {
    /// Indices into [`MoveTable::pushes`]. Each slot is filled before it is used, in the order of slots.
    pub(super) pushes: Range<u32>,
    /// Indices into [`MoveTable::takes`].
    pub(super) takes: Range<u32>,
    /// Whether the rule can also return, and leave the token to its caller.
    pub(super) returns: bool,
    /// Whether a decision peeks further than the tokens that are known.
    pub(super) needs_token: bool,
    /// The address of the first choice on the way, or 0.
    pub(super) choice: u32,
}

/// A few tokens as one number.
#[derive(Clone, Copy)]
pub(super) struct Ahead(pub(super) u32);

/// All moves so far.
pub(super) struct MoveTable {
    pub(super) frames: Frames,
    pub(super) pushes: Vec<Push>,
    pub(super) takes: Vec<Take>,
    /// The first does nothing, as most do.
    all: Vec<Moves>,
    by_frame: Memo,
    /// The lists of two tokens or more. Their numbers come after those of the kinds.
    sequences: Lists,
    closure: Closure,
}

const FIRST_SEQUENCE: u32 = 1 << 16;

impl MoveTable {
    pub(super) fn new(arms: Arms) -> Self {
        let (pushes, takes, by_frame, sequences, closure) = Default::default();
        let all = vec![Moves::default(), Moves { returns: true, ..Moves::default() }];
        Self { frames: Frames::new(arms), pushes, takes, all, by_frame, sequences, closure }
    }

    pub(super) fn bytes(&self) -> usize {
        let lists = size_of_val(&self.pushes[..]) + size_of_val(&self.takes[..]);
        lists + size_of_val(&self.all[..]) + self.by_frame.bytes()
    }

    #[inline]
    pub(super) fn ahead(&mut self, kinds: &[Kind]) -> Ahead {
        if let [only] = kinds {
            return Ahead(only.0.into());
        }
        let words: Vec<u64> = kinds.iter().map(|kind| kind.0.into()).collect();
        Ahead(FIRST_SEQUENCE + self.sequences.number(&words))
    }

    pub(super) fn kinds(&self, Ahead(number): Ahead) -> Vec<Kind> {
        match number.checked_sub(FIRST_SEQUENCE) {
            Some(number) => self.sequences.get(number).iter().map(|&it| Kind(it as u16)).collect(),
            None => vec![Kind(number as u16)],
        }
    }

    /// The moves of a frame. The work of finding new ones is added to `steps`.
    #[inline(never)]
    pub(super) fn get(
        &mut self,
        program: &Program<'_>,
        label: Label,
        ahead: Ahead,
        steps: &mut u64,
    ) -> Moves {
        let key = [label.frame(), ahead.0, 0];
        if let Some(index) = self.by_frame.get(key) {
            return self.all[index as usize].clone();
        }
        let (mut closure, mut moves) = (core::mem::take(&mut self.closure), Moves::default());
        if label == Label::OUTSIDE {
            moves.needs_token = true;
        } else {
            let kinds = self.kinds(ahead);
            *steps += closure.follow(program, &mut self.frames, (label, &kinds), &mut moves);
            (moves.pushes.start, moves.takes.start) = self.lengths();
            closure.write(&mut self.pushes, &mut self.takes);
            (moves.pushes.end, moves.takes.end) = self.lengths();
        }
        self.closure = closure;
        if moves.takes.is_empty() && !moves.needs_token {
            self.by_frame.insert(key, moves.returns.into());
        } else {
            self.by_frame.insert(key, self.all.len() as u32);
            self.all.push(moves.clone());
        }
        moves
    }

    fn lengths(&self) -> (u32, u32) {
        (self.pushes.len() as u32, self.takes.len() as u32)
    }
}

/// A derivation on its way to the token.
#[derive(Clone, Copy)]
struct Thread {
    /// Where it goes on. With no label, it returns.
    label: Option<Label>,
    /// The index of the call that it is in. The frame that the search started from is number 0.
    call: u32,
    rule: Option<u32>,
}

/// A rule that is entered before the next token is taken. All derivations that call it there share this.
#[derive(Clone, Copy)]
struct Call {
    /// One more than the index of its last caller, or 0.
    last_caller: u32,
    has_returned: bool,
    height: u32,
    /// Its slot, once it has one.
    slot: Option<u32>,
}

/// The search for one frame's moves. It keeps its vectors for the next search.
#[derive(Default)]
struct Closure {
    threads: Vec<Thread>,
    calls: Vec<Call>,
    /// Each caller as it goes on after the call, and the `last_caller` before it.
    callers: Vec<(Thread, u32)>,
    /// Here `from` is a call, and not yet a slot.
    takes: Vec<Take>,
}

impl Closure {
    /// Follows all derivations from a frame, the preferred one first. Gives the number of steps.
    fn follow(
        &mut self,
        program: &Program<'_>,
        frames: &mut Frames,
        (label, ahead): (Label, &[Kind]),
        moves: &mut Moves,
    ) -> u64 {
        const THREAD: u32 = 0;
        const CALL: u32 = 1;
        let (mut known, mut steps) = (Memo::default(), 0);
        self.calls.clear();
        self.callers.clear();
        self.calls.push(Call { last_caller: 0, has_returned: false, height: 0, slot: Some(0) });
        self.threads.push(Thread { label: Some(label), call: 0, rule: None });
        while let Some(Thread { label, call, mut rule }) = self.threads.pop() {
            steps += 4;
            // Only after a choice can two derivations meet.
            if let Some(label) = label.filter(|_| moves.choice != 0) {
                let key = [label.frame(), call, THREAD];
                if known.get(key).is_some() {
                    continue;
                }
                known.insert(key, 0);
            }
            let height = self.calls[call as usize].height;
            match label.map_or(Stop::Return, |it| frames.run(program, it, ahead, Some(&mut rule))) {
                Stop::Shift(kind, label) => {
                    self.takes.push(Take { from: call, label, kind, rule, height })
                }
                Stop::Call(callee, label) => {
                    let (key, new) = ([callee.frame(), 0, CALL], self.calls.len() as u32);
                    let index = known.get(key).unwrap_or_else(|| {
                        if moves.choice != 0 {
                            known.insert(key, new);
                        }
                        let height = height + u32::from(label.is_some());
                        self.calls.push(Call {
                            last_caller: 0,
                            has_returned: false,
                            height,
                            slot: None,
                        });
                        self.threads.push(Thread { label: Some(callee), call: new, rule });
                        new
                    });
                    let (callee, caller) =
                        (&mut self.calls[index as usize], Thread { label, call, rule });
                    self.callers.push((caller, callee.last_caller));
                    callee.last_caller = self.callers.len() as u32;
                    if callee.has_returned {
                        self.threads.push(caller);
                    }
                }
                Stop::Return => {
                    let ended = &mut self.calls[call as usize];
                    if !core::mem::replace(&mut ended.has_returned, true) {
                        self.threads.extend(callers_of(&self.callers, ended.last_caller));
                    }
                }
                Stop::Choice(address) => {
                    moves.choice = if moves.choice == 0 { address } else { moves.choice };
                    let arms = program.arms(address as usize).iter().rev();
                    self.threads.extend(arms.map(|&arm| Thread {
                        label: Some(Label::new(arm)),
                        call,
                        rule,
                    }));
                }
                Stop::NeedsToken => moves.needs_token = true,
                Stop::Fail => {}
            }
        }
        moves.returns = self.calls[0].has_returned;
        steps
    }

    /// Gives a slot to each call that leads to the token, callers first, and writes how to fill those.
    fn write(&mut self, pushes: &mut Vec<Push>, takes: &mut Vec<Take>) {
        let (mut waiting, mut slots) = (Vec::new(), 1);
        for take in self.takes.drain(..) {
            waiting.push(take.from);
            while let Some(&call) = waiting.last() {
                let Call { last_caller, slot, .. } = self.calls[call as usize];
                let callers = callers_of(&self.callers, last_caller);
                let slot_of = |caller: &Thread| self.calls[caller.call as usize].slot;
                let count = waiting.len();
                waiting
                    .extend(callers.clone().filter(|it| slot_of(it).is_none()).map(|it| it.call));
                debug_assert!(waiting.len() <= self.callers.len() + 1, "no rule is left-recursive");
                if waiting.len() > count {
                    continue;
                }
                waiting.pop();
                if slot.is_some() {
                    continue;
                }
                let (first, mut slot) = (pushes.len(), slots);
                let from = |caller: &Thread| slot_of(caller).unwrap_or(0);
                pushes.extend(callers.map(|it| Push {
                    from: from(&it),
                    to: slots,
                    label: it.label,
                }));
                if let [Push { from, label: None, .. }] = pushes[first..] {
                    // The call is its only caller's last step, so both have the same stacks.
                    slot = from;
                    pushes.pop();
                }
                slots += u32::from(slot == slots);
                self.calls[call as usize].slot = Some(slot);
            }
            takes.push(Take { from: self.calls[take.from as usize].slot.unwrap_or(0), ..take });
        }
    }
}

/// The callers in the chain that ends at `last`.
fn callers_of(callers: &[(Thread, u32)], last: u32) -> impl Iterator<Item = Thread> + Clone {
    let entry = |link: u32| callers.get((link as usize).wrapping_sub(1));
    core::iter::successors(entry(last), move |&&(_, earlier)| entry(earlier)).map(|it| it.0)
}
