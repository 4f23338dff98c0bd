//! Finding the next error. A text goes in, and a [`Fault`] comes out: the first token that no valid input
//! could have in its place.
//!
//! The detector reads as fast as it can, and only leaves a *mark* now and then. What a message or a repair
//! needs to know of the tokens before a fault is found by reading them again from a mark.

use alloc::{vec, vec::Vec};

use super::reader::{Lengths, Place, Reader, Step};
use crate::Kind;
use crate::prediction::Limit;
use crate::recogniser::Set;
use crate::token::Token;

/// How many tokens a fault comes with, counting its own.
const TRAIL: usize = 12;
/// With more marks than this, every other one of the older half is dropped.
const MAX_MARKS: usize = 64;

/// A token that cannot be taken.
pub(super) struct Fault {
    /// The last few tokens since the last repair. The last of all is the faulty one.
    pub(super) trail: Vec<Step>,
    /// The limit that parsing passes there. With one, the token itself may be valid.
    pub(super) limit: Option<Limit>,
}

impl Fault {
    pub(super) fn found(&self) -> &Step {
        &self.trail[self.trail.len() - 1]
    }
}

pub(super) struct Detector<'a> {
    pub(super) reader: Reader<'a>,
    /// The places that reading can go back to, in order. The first is where the last repair ended.
    marks: Vec<(Place, Lengths)>,
    /// Whether all tokens are recorded, for a tree.
    keeps_tokens: bool,
    /// Where prediction gave up on the fast path, if it did.
    given_up: Option<Limit>,
    /// The greatest depth so far, and the first token that was taken at that depth.
    pub(super) deepest: (u32, Token),
}

impl<'a> Detector<'a> {
    pub(super) fn new(mut reader: Reader<'a>, keeps_tokens: bool, given_up: Option<Limit>) -> Self {
        let (marks, deepest) =
            (vec![(reader.start(), reader.lengths())], (0, Token::empty(Kind::END, 0)));
        Self { reader, marks, keeps_tokens, given_up, deepest }
    }

    /// Reads up to the next fault, or to the end of input. `visit` sees the place after each token.
    pub(super) fn advance(
        &mut self,
        mut visit: impl FnMut(&mut Reader<'a>, &Place),
    ) -> Result<(), Fault> {
        let mut place = self.go_back(self.marks.len() - 1);
        let limits = self.reader.job.limits;
        let given_up_at = match self.given_up {
            Some(Limit::Work { offset, .. }) => offset,
            _ => usize::MAX,
        };
        self.reader.is_recording = self.keeps_tokens;
        let mut next_mark = place.count + limits.strides.mark;
        let limit = loop {
            let token = self.reader.read(&mut place);
            if !self.reader.take(&mut place, token) {
                let (recogniser, offset) = (&self.reader.recogniser, token.start);
                let work = Limit::Work { offset, choice: recogniser.last_choice };
                break recogniser.is_exhausted().then_some(work);
            }
            let depth = self.reader.recogniser.sets.shape(place.state).depth;
            if depth > self.deepest.0 {
                self.deepest = (depth, token);
                if depth as usize > limits.depth {
                    break Some(Limit::Depth);
                }
            }
            if token.start >= given_up_at || (token.kind == Kind::END && given_up_at != usize::MAX)
            {
                break self.given_up;
            } else if token.kind == Kind::END {
                return Ok(());
            }
            visit(&mut self.reader, &place);
            if place.count >= next_mark {
                self.mark(&mut place);
                next_mark = place.count + limits.strides.mark;
            }
        };
        Err(Fault { trail: self.trail(place.count), limit })
    }

    fn mark(&mut self, place: &mut Place) {
        if self.marks.len() == MAX_MARKS {
            let mut indices = 0..;
            self.marks
                .retain(|_| indices.next().is_some_and(|it| it % 2 == 0 || it > MAX_MARKS / 2));
        }
        self.marks.push((*place, self.reader.lengths()));
        if self.reader.recogniser.needs_tidying() {
            let mut roots: Vec<&mut Set> =
                self.marks.iter_mut().map(|mark| &mut mark.0.state).collect();
            roots.push(&mut place.state);
            self.reader.recogniser.tidy(&mut roots);
        }
    }

    /// Drops all that was read after a mark, and gives its place.
    fn go_back(&mut self, mark: usize) -> Place {
        self.marks.truncate(mark + 1);
        self.reader.truncate(self.marks[mark].1);
        self.marks[mark].0
    }

    /// The index of the last mark that is early enough, or else of the first.
    fn last_mark(&self, is_early_enough: impl Fn(&Place) -> bool) -> usize {
        self.marks.iter().rposition(|mark| is_early_enough(&mark.0)).unwrap_or(0)
    }

    /// The steps that end with the token number `count`.
    fn trail(&mut self, count: usize) -> Vec<Step> {
        let first = count.saturating_sub(TRAIL);
        let (mut place, mut trail) =
            (self.marks[self.last_mark(|it| it.count <= first)].0, Vec::new());
        self.reader.is_recording = false;
        while place.count < count {
            let (step, _) = self.reader.step(&mut place);
            trail.extend((step.before.count >= first).then_some(step));
        }
        trail
    }

    /// Reads the tokens before a fault again, and shows `visit` those that end after `offset`.
    pub(super) fn look_back(
        &mut self,
        fault: &Fault,
        offset: usize,
        visit: &mut dyn FnMut(&mut Reader<'a>, &Step),
    ) {
        let mut place = self.marks[self.last_mark(|it| it.at.offset < offset)].0;
        while place.count <= fault.found().before.count {
            let (step, _) = self.reader.step(&mut place);
            if step.after.offset >= offset {
                visit(&mut self.reader, &step);
            }
        }
    }

    /// Goes back to the place after `count` tokens, and starts recording. All other places are lost.
    pub(super) fn return_to(&mut self, count: usize) -> Place {
        let mut place = self.go_back(self.last_mark(|it| it.count <= count));
        self.reader.is_recording = true;
        while place.count < count {
            let token = self.reader.read(&mut place);
            self.reader.take(&mut place, token);
        }
        place
    }

    /// Has reading go on after a repair. It first takes a token with text, which no later repair can
    /// touch, so recovery always moves on.
    pub(super) fn resume(&mut self, mut place: Place) {
        let mut lengths = self.reader.lengths();
        loop {
            let (step, is_taken) = self.reader.step(&mut place);
            if !is_taken || step.token.kind == Kind::END {
                place = step.before;
                break;
            }
            lengths = self.reader.lengths();
            if step.token.has_text() {
                break;
            }
        }
        self.marks.clear();
        self.marks.push((place, lengths));
        if self.reader.recogniser.needs_tidying() {
            self.reader.recogniser.tidy(&mut [&mut self.marks[0].0.state]);
        }
    }
}
