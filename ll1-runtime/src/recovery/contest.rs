//! Choosing among edits. Drafts go in, and the one after which parsing gets furthest comes out.
//!
//! A draft first has to get a few tokens past the fault. Those that do then read on side by side. Two that
//! get to the same state count as one from there on, so soon only a few are left, and those can be
//! followed for a long way. That is what tells a missing `{` from a missing `;`.

use alloc::vec::Vec;
use core::cmp::Reverse;

use super::edit::{Draft, Edit, Removal};
use super::reader::{Place, Reader, Step};
use crate::Kind;
use crate::job::Job;

/// How many tokens of the shortest completion are put in at a fault.
pub(super) const MAX_MISSING: usize = 32;
/// How many tokens must parse after a fault for an edit to count as a repair.
const CONFIRMING_TOKENS: usize = 3;
/// An edit after which so many tokens parse has done its job, even if another error follows.
const CONVINCING_TOKENS: usize = 48;
/// For how many bytes after the fault edits are compared.
const HORIZON: usize = 1 << 16;
/// How many different edits are followed at once.
const MAX_ENTRANTS: usize = 256;

/// An edit that has got past the fault.
struct Entrant {
    edit: Edit,
    place: Place,
    /// Where the token starts at which it failed, or else `usize::MAX`.
    reach: usize,
    /// The most that its reach counts as, if it fails. An edit such as an opening quote can turn many
    /// lines into one token, and getting past the errors in those is no merit.
    credit: usize,
    /// How many tokens have been read once it counts as getting far.
    far: usize,
    is_running: bool,
    /// Whether it failed at a closer, or soon after an opener that it put in. Its brackets are then in doubt.
    is_unbalanced: bool,
    /// Its number among the edits so far. An edit that was proposed earlier is the simpler.
    number: usize,
}

impl Entrant {
    fn merit(&self) -> impl Ord + use<> {
        (self.reach, Reverse(self.place.nesting.misfits), Reverse(self.number))
    }

    fn gets_far(&self) -> bool {
        self.reach == usize::MAX || self.place.count > self.far
    }

    /// Reads a token, and stops running if that is the last or cannot be taken.
    #[inline]
    fn step(&mut self, reader: &mut Reader<'_>) {
        let token = reader.read(&mut self.place);
        if !reader.take(&mut self.place, token) {
            // An open bracket, say, can put off an error for a few lines, but the indentation shows it.
            let suspect = self.place.nesting.suspect().filter(|_| self.place.count <= self.far);
            self.reach = token.start.min(self.credit).min(suspect.unwrap_or(usize::MAX));
            let language = reader.job.language;
            let is_opener = |kind: &Kind| language.terminals[kind.index()].closed_by.is_some();
            self.is_unbalanced = language.is_closer(language.plain(token.kind))
                || (!self.gets_far() && self.edit.inserted.last().is_some_and(is_opener));
        }
        self.is_running = self.reach == usize::MAX && token.kind != Kind::END;
    }
}

pub(super) struct Contest {
    /// Where the faulty token starts, and where the lexer was after it.
    start: usize,
    lexed: usize,
    is_unknown: bool,
    entrants: Vec<Entrant>,
    best: Option<Entrant>,
    entered: usize,
    /// The work so far, in tokens.
    pub(super) work: u64,
}

impl Contest {
    pub(super) fn new(fault: &Step) -> Self {
        Self {
            start: fault.token.start,
            lexed: fault.after.offset,
            is_unknown: fault.token.kind == Kind::UNKNOWN,
            entrants: Vec::new(),
            best: None,
            entered: 0,
            work: 0,
        }
    }

    /// Enters a draft, if it gets past the fault. Says whether the parser took any token after the edit.
    pub(super) fn enter(&mut self, reader: &mut Reader<'_>, Draft { edit, place }: &Draft) -> bool {
        let (Job { language, text, .. }, mut ahead) = (reader.job, *place);
        let (mut confirming, mut has_text, mut credit) = (0, false, usize::MAX);
        let (reach, is_running) = loop {
            let token = reader.read(&mut ahead);
            self.work += 1;
            if !reader.take(&mut ahead, token) {
                // Text that is no token is certainly a mistake, so the next one may come sooner.
                let confirming = confirming + edit.inserted.len().min(1);
                if self.is_unknown
                    && has_text
                    && (token.kind == Kind::UNKNOWN || confirming >= CONFIRMING_TOKENS)
                {
                    break (token.start.min(credit), false);
                }
                return ahead.count > place.count + 1;
            }
            let is_past = if token.has_text() {
                token.start >= self.start
            } else {
                ahead.at.offset > self.lexed
            };
            confirming += usize::from(is_past && !language.is_fallback(token.kind));
            has_text |= is_past && token.has_text();
            if token.end > self.start
                && !edit.inserted.is_empty()
                && text.as_bytes()[token.span()].contains(&b'\n')
            {
                credit = credit.min(token.start.max(self.start));
            }
            if token.kind == Kind::END || (has_text && confirming >= CONFIRMING_TOKENS) {
                break (usize::MAX, token.kind != Kind::END);
            }
        };
        let (edit, far, number) = (edit.clone(), ahead.count + CONVINCING_TOKENS, self.entered);
        self.entered += 1;
        let (place, is_unbalanced) = (ahead, false);
        self.keep(Entrant { edit, place, reach, credit, far, is_running, is_unbalanced, number });
        true
    }

    /// Enters a draft, unless it does nothing. Then enters it with each start of the shortest completion,
    /// up to `count` tokens.
    pub(super) fn enter_closing(&mut self, reader: &mut Reader<'_>, draft: &Draft, count: usize) {
        let is_edit = draft.edit.removal != Removal::Tokens(0);
        let mut next = if is_edit { Some(draft.clone()) } else { draft.complete(reader) };
        for _ in 0..count {
            let Some(draft) = next else { break };
            self.enter(reader, &draft);
            next = draft.complete(reader);
        }
    }

    /// Keeps an entrant, unless a better one has got to the same state.
    fn keep(&mut self, entrant: Entrant) {
        if !entrant.is_running {
            return self.judge(entrant);
        }
        let has_room = self.entrants.len() < MAX_ENTRANTS;
        match self.entrants.iter_mut().find(|other| other.place.is_like(&entrant.place)) {
            Some(other) if other.merit() < entrant.merit() => *other = entrant,
            None if has_room => self.entrants.push(entrant),
            _ => {}
        }
    }

    fn judge(&mut self, entrant: Entrant) {
        let is_doubtful = entrant.edit.is_bold && !entrant.gets_far();
        if !is_doubtful && self.best.as_ref().is_none_or(|best| best.merit() < entrant.merit()) {
            self.best = Some(entrant);
        }
    }

    /// Has the entrants read on, until each has failed or got to the horizon.
    pub(super) fn run(&mut self, reader: &mut Reader<'_>) {
        let mut distance = 16;
        while !self.entrants.is_empty() {
            for mut entrant in core::mem::take(&mut self.entrants) {
                let is_short = |place: &Place| {
                    place.at.offset < self.start + distance || !place.is_between_steps()
                };
                while entrant.is_running && is_short(&entrant.place) {
                    entrant.step(reader);
                    self.work += 1;
                }
                entrant.is_running &= distance < HORIZON;
                self.keep(entrant);
            }
            distance *= 2;
        }
    }

    /// The work since the last call.
    pub(super) fn take_work(&mut self) -> u64 {
        core::mem::take(&mut self.work)
    }

    /// Whether any edit has got past the fault.
    pub(super) fn has_entrant(&self) -> bool {
        self.best.is_some() || !self.entrants.is_empty()
    }

    /// Whether parsing gets far after the best edit, and the indentation agrees.
    pub(super) fn is_settled(&self) -> bool {
        self.fits() && self.best.as_ref().is_some_and(Entrant::gets_far)
    }

    /// How many line ends after the fault parsing gets past with the best edit, up to `most`.
    pub(super) fn lines_passed(&self, text: &str, most: usize) -> usize {
        let passed =
            self.best.as_ref().and_then(|best| text.get(self.start..best.reach.min(text.len())));
        passed.map_or(0, |passed| passed.matches('\n').take(most).count())
    }

    /// Whether the indentation and the later brackets agree with the best edit.
    pub(super) fn fits(&self) -> bool {
        self.best
            .as_ref()
            .is_some_and(|best| !best.is_unbalanced && best.place.nesting.suspect().is_none())
    }

    pub(super) fn winner(self) -> Option<Edit> {
        self.best.map(|best| best.edit)
    }
}
