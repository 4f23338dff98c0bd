//! Getting back up to speed after an error.
//!
//! Recovery keeps every reading of each token, which is slow. So where it has met no fault for a while, a
//! copy of its machine runs ahead as the fast path would, and the machine then takes the same arms.

use alloc::vec::Vec;

use super::super::Job;
use super::super::machine::{Halt, Input, Machine, Returns};
use super::{Choose, Chooser, Script};
use crate::Kind;
use crate::language::Program;
use crate::lexer::Feed;
use crate::tree::sink::{Discard, Sink};

/// The copy pauses after this many tokens. It is far more than errors look back.
const STRIDE: usize = 32;

/// Some kinds, and then the end of input.
#[derive(Clone, Copy)]
struct Kinds<'a>(&'a [Kind], usize);

impl Feed for Kinds<'_> {
    fn kind(&self) -> Kind {
        self.0.get(self.1).copied().unwrap_or(Kind::END)
    }

    fn take(&mut self, _: impl FnOnce(usize, usize)) {
        self.1 += 1;
    }

    fn position(&self) -> usize {
        self.1
    }
}

struct Recorder<'a> {
    job: Job<'a>,
    feed: Kinds<'a>,
    chooser: Chooser,
    script: Script,
}

impl Input for Recorder<'_> {
    fn kind(&self) -> Kind {
        self.feed.kind()
    }

    fn peek(&self, distance: usize) -> Option<Kind> {
        Some(self.feed.peek(distance))
    }

    fn shift(&mut self, _: Kind, _: &mut impl Sink) -> bool {
        self.feed.1 += 1;
        !self.feed.1.is_multiple_of(STRIDE)
    }

    fn choose(
        &mut self,
        program: &Program<'_>,
        address: usize,
        mut returns: Returns<'_>,
    ) -> Option<usize> {
        let arm = self.chooser.choose(self.job.language, address, self.feed, &mut returns)?;
        self.script.extend((!program.first_wins(address)).then_some(arm as u32));
        Some(arm)
    }
}

/// How many of `kinds` lie well before any fault, with choices that later tokens cannot change; and the
/// arms of those choices.
pub(super) fn sprint(job: Job<'_>, machine: &Machine, kinds: &[Kind]) -> (usize, Script) {
    let mut machine = Machine { stack: machine.stack.clone(), place: machine.place };
    let mut input = Recorder {
        job,
        feed: Kinds(kinds, 0),
        chooser: Chooser::new(4 * kinds.len(), job.limits),
        script: Vec::new(),
    };
    let (mut sure, mut last) = (0, 0);
    while machine.run(job.program(), &mut input, &mut Discard) == Halt::Paused {
        sure = last;
        if input.chooser.is_behind(input.feed.1) {
            last = input.feed.1;
        }
    }
    (sure, input.script)
}
