//! Reading a text token by token, with the lexer and the recogniser in step.
//!
//! A [`Place`] is all that both know at one point of the text, and is small enough to copy. So to try
//! something, read on from a copy and drop it. No token is lexed before the parser has taken the one
//! before it. So a steered lexer always gets exact answers, and an edit always counts for the text after it.

use alloc::vec::Vec;

use super::nesting::{Nesting, Openers, indentation};
use super::record::Record;
use crate::Kind;
use crate::job::Job;
use crate::recogniser::{Arms, Recogniser, Set};
use crate::token::Token;
use crate::tokens::{Checkpoint, Expected, TokenSource, Tokenizer};

/// A point between two tokens.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// The lexer, which may have given several tokens in its last step.
    pub(super) at: Checkpoint,
    /// The tokens of that step that are left, as indices into the source's history.
    next: usize,
    end: usize,
    /// The recogniser.
    pub(super) state: Set,
    pub(super) nesting: Nesting,
    /// How many tokens have been read.
    pub(super) count: usize,
    /// The end of the last token that has text.
    pub(super) offset: usize,
}

impl Place {
    /// Whether the lexer has yet to read the next token.
    pub(super) fn is_between_steps(&self) -> bool {
        self.next == self.end
    }

    /// Whether parsing would go on in the same way from both places.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        let key = |it: &Self| (it.state, it.at.offset, it.end - it.next, it.at.state);
        key(self) == key(other)
    }
}

/// How far the reader's vectors were filled at some time.
#[derive(Clone, Copy)]
pub(super) struct Lengths {
    source: [usize; 3],
    openers: usize,
}

/// One token with what was known around it.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) before: Place,
    pub(super) token: Token,
    pub(super) after: Checkpoint,
}

pub(super) struct Reader<'a> {
    pub(super) job: Job<'a>,
    pub(super) source: TokenSource<'a>,
    pub(super) recogniser: Recogniser,
    pub(super) openers: Openers,
    /// Whether the tokens that are read stay in the source's history, as those of the final parse must.
    pub(super) is_recording: bool,
    /// Whether the indentation is of interest. It is not if only the first error is wanted.
    pub(super) minds_indentation: bool,
    /// The indices in the history of the tokens that recovery has left out, and of those that it made up.
    removed: Vec<u32>,
    missing: Vec<u32>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(job: Job<'a>, tokenizer: &'a dyn Tokenizer, arms: Arms) -> Self {
        let (source, length) = (TokenSource::new(job.input(), tokenizer), job.text.len());
        let recogniser = Recogniser::new(arms, length, job.limits.strides.tidy_bytes(length));
        let (openers, removed, missing) = Default::default();
        let (is_recording, minds_indentation) = (true, false);
        Self { job, source, recogniser, openers, is_recording, minds_indentation, removed, missing }
    }

    /// The place before the first token.
    pub(super) fn start(&mut self) -> Place {
        let (at, state) = (Checkpoint::default(), self.recogniser.start(self.job.address));
        Place { at, next: 0, end: 0, state, nesting: Nesting::START, count: 0, offset: 0 }
    }

    pub(super) fn lengths(&self) -> Lengths {
        Lengths { source: self.source.lengths(), openers: self.openers.len() }
    }

    /// Frees all that was read since the vectors had these lengths. Later places are no longer valid.
    pub(super) fn truncate(&mut self, Lengths { source, openers }: Lengths) {
        self.source.truncate(source);
        self.openers.truncate(openers);
    }

    /// The kind of the token before a place, while recording.
    pub(super) fn last_kind(&self, place: &Place) -> Option<Kind> {
        let earlier = (0..place.next).rev().map_while(|index| self.source.history().get(index));
        earlier.filter(|token| !token.is_skipped).map(|token| token.kind).next()
    }

    /// Whether `kinds` can come next in a state.
    pub(super) fn can_come(&mut self, state: Set, kinds: &[Kind]) -> bool {
        can_come(&mut self.recogniser, self.job, state, kinds)
    }

    /// Gives the next token, and moves the lexer past it.
    #[inline]
    pub(super) fn read(&mut self, place: &mut Place) -> Token {
        self.read_with(place, true).0
    }

    /// As [`Reader::read`], and also gives the token's index in the history.
    pub(super) fn read_with(&mut self, place: &mut Place, allows_fallback: bool) -> (Token, usize) {
        let Self { job, source, recogniser, .. } = self;
        let first = source.history().len();
        if place.is_between_steps() {
            let are_viable = &mut |kinds: &[Kind]| {
                (allows_fallback || !kinds.iter().any(|&kind| job.language.is_fallback(kind)))
                    && can_come(recogniser, *job, place.state, kinds)
            };
            source.step_from(&mut place.at, &mut Expected::Exactly(are_viable));
            (place.next, place.end) = (source.history().seen_from(first), source.history().len());
        }
        let (history, index) = (source.history_mut(), place.next);
        let token = history.get(index).expect("a step gives a token that is not skipped");
        (place.next, place.count) = (index + 1, place.count + 1);
        while place.next < place.end && history.get(place.next).is_some_and(|it| it.is_skipped) {
            place.next += 1;
        }
        if !self.is_recording && place.is_between_steps() {
            history.truncate(first);
        }
        (token, index)
    }

    /// Has the recogniser take a token that was just read. Says whether it could.
    #[inline]
    pub(super) fn take(&mut self, place: &mut Place, token: Token) -> bool {
        let state = self.recogniser.advance(self.job.language, place.state, token.kind);
        if state == Set::EMPTY {
            return false;
        }
        place.state = state;
        if token.has_text() {
            let skipped = self.minds_indentation.then_some(place.offset..token.start);
            let indentation = skipped.and_then(|skipped| indentation(self.job.text, skipped));
            place.nesting.pass(self.job.input(), &mut self.openers, token, indentation);
            place.offset = token.end;
        }
        true
    }

    /// Reads a token and has it taken. Also says whether it was.
    pub(super) fn step(&mut self, place: &mut Place) -> (Step, bool) {
        let (before, token) = (*place, self.read(place));
        (Step { before, token, after: place.at }, self.take(place, token))
    }

    /// Leaves out the next token, and gives it. With an `end`, the token ends there. Otherwise one with a
    /// flaw inside, such as a bad escape, ends where it was meant to. The end of input is not left out, and
    /// `place` is then spent.
    pub(super) fn remove(&mut self, place: &mut Place, end: Option<usize>) -> Token {
        let (before, (mut token, index)) = (place.at.state, self.read_with(place, false));
        if self.job.program().is_end(token.kind) {
            return token;
        }
        let end = end.or_else(|| self.source.meant_end(token, place.at));
        if let Some(end) = end.filter(|_| token.has_text() && place.is_between_steps()) {
            (token.kind, token.end, place.at.offset) = (Kind::UNKNOWN, end, end);
        }
        self.source.note_removed(&mut place.at, before, token);
        self.leave_out(index, token);
        token
    }

    fn leave_out(&mut self, index: usize, token: Token) {
        if self.is_recording {
            let kind = self.job.language.plain(token.kind);
            self.source.history_mut().set(index, Token::skipped(kind, token.start, token.end));
            self.removed.push(index as u32);
        }
    }

    /// Puts in a token that has no text. Says whether it can come. If not, `place` stays as it was.
    pub(super) fn insert(&mut self, place: &mut Place, kind: Kind) -> bool {
        let language = self.job.language;
        let Some((twin, state)) = self.recogniser.made_up(language, place.state, kind) else {
            return false;
        };
        let token = Token::empty(twin, place.offset);
        place.state = state;
        place.nesting.pass(self.job.input(), &mut self.openers, token, None);
        self.source.note_inserted(&mut place.at, language.plain(kind));
        if self.is_recording {
            self.source.history_mut().insert(place.next, [token].into_iter());
            self.missing.push(place.next as u32);
            (place.next, place.end) = (place.next + 1, place.end + 1);
        }
        true
    }

    /// Leaves out all that follows a place, as one piece of text. Then only tokens can be put in.
    pub(super) fn remove_rest(&mut self, place: &mut Place) {
        let (length, mut ahead) = (self.job.text.len(), *place);
        let (index, first) = loop {
            let (token, index) = self.read_with(&mut ahead, false);
            if token.has_text() || self.job.program().is_end(token.kind) {
                break (index, token);
            }
            self.leave_out(index, token);
        };
        let history = self.source.history_mut();
        history.truncate(index);
        if first.has_text() {
            history.push(first);
            self.leave_out(index, Token::new(Kind::UNKNOWN, first.start, length));
        }
        place.end = self.source.history().len();
        place.next = place.end;
    }

    /// The tokens that were recorded. The last has to be the end of input.
    pub(super) fn into_record(self) -> Record<'a> {
        let Self { job, source, removed, missing, .. } = self;
        Record {
            job,
            has_trivia: source.has_trivia(),
            tokens: source.into_history(),
            removed,
            missing,
        }
    }
}

fn can_come(recogniser: &mut Recogniser, job: Job<'_>, state: Set, kinds: &[Kind]) -> bool {
    let advance = |state: Set, &kind: &Kind| {
        Some(recogniser.advance(job.language, state, kind)).filter(|&next| next != Set::EMPTY)
    };
    kinds.iter().try_fold(state, advance).is_some()
}
