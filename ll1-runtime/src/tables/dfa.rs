//! The lexer's automaton: one DFA for all tokens, over classes of characters.
//!
//! State 0 is dead. A lexer without state starts each token in state 1, and a lexer with state finds
//! its start state in the [`ModeTables`](super::ModeTables).

use crate::Kind;
use crate::byte_scan::ByteScan;
use crate::lexer::recursive::{Recursion, extend};

/// A state reads one character at a time.
pub const STEP: u16 = 0;
/// A state has no transitions, so the token ends there.
pub const DONE: u16 = 1;
/// A state loops on itself, and the first byte scan skips the loop. One more means the second
/// scan, and so on.
pub const FIRST_SCAN: u16 = 2;

/// In [`Dfa::singles`]: the byte starts white space that the first byte scan skips. The run is one
/// whole skipped token if an ASCII byte follows it. No byte of such a run is above the space.
pub const SPACES: u16 = u16::MAX;

/// The lexer's automaton.
#[derive(Clone, Copy, Debug)]
pub struct Dfa<'a> {
    pub(crate) class_count: usize,
    transitions: &'a [u16],
    states: &'a [[u16; 3]],
    pub(crate) ascii_classes: &'a [u16; 128],
    range_starts: &'a [u32],
    range_classes: &'a [u16],
    pub(crate) byte_scans: &'a [ByteScan<'a>],
    pub(crate) singles: &'a [u16; 128],
    guard_rows: &'a [u32],
    guards: &'a [u16],
    pub(crate) recursion: Option<Recursion<'a>>,
}

/// What the tables say of one state.
pub(crate) struct State {
    /// The token that ends here, or 0.
    pub(crate) accepts: u16,
    /// The only token that can be reached from here, or 0. It names a malformed token in an error.
    pub(crate) leads_to: u16,
    /// How to read on: [`STEP`], [`DONE`], or [`FIRST_SCAN`] plus the index of a byte scan.
    pub(crate) run: u16,
}

impl<'a> Dfa<'a> {
    /// An automaton whose next state is at `state * class_count + class` in `transitions`. Each of
    /// `states` holds the fields of a `State`, in order.
    pub const fn new(class_count: usize, transitions: &'a [u16], states: &'a [[u16; 3]]) -> Self {
        Self {
            class_count,
            transitions,
            states,
            ascii_classes: &[0; 128],
            range_starts: &[128],
            range_classes: &[0],
            byte_scans: &[],
            singles: &[0; 128],
            guard_rows: &[],
            guards: &[],
            recursion: None,
        }
    }

    /// Sets the class of each ASCII character.
    pub const fn ascii_classes(self, ascii_classes: &'a [u16; 128]) -> Self {
        Self { ascii_classes, ..self }
    }

    /// Sets the classes of the other characters: the first code point of each range, rising from
    /// 128, and the class of that range.
    pub const fn range_classes(self, range_starts: &'a [u32], range_classes: &'a [u16]) -> Self {
        Self { range_starts, range_classes, ..self }
    }

    /// Sets the byte scans of the states that loop on themselves.
    pub const fn byte_scans(self, byte_scans: &'a [ByteScan<'a>]) -> Self {
        Self { byte_scans, ..self }
    }

    /// Sets a shortcut for each ASCII byte: the token that the byte is all by itself, or
    /// [`SPACES`], or 0 if the automaton has to run.
    pub const fn singles(self, singles: &'a [u16; 128]) -> Self {
        Self { singles, ..self }
    }

    /// Sets the guards, for patterns such as `a(?!b)` whose match depends on the next character.
    /// `guard_rows` has 0 for a state without a guard, and otherwise 1 more than where the state's
    /// row starts in `guards`. A row has the accepted token for each class, then for the end of input.
    pub const fn guards(self, guard_rows: &'a [u32], guards: &'a [u16]) -> Self {
        Self { guard_rows, guards, ..self }
    }

    /// Sets what is needed for recursive tokens, of which the automaton reads only the outer levels.
    ///
    /// `lists` has an index in `code` for each state. There lies the list of the tokens that have
    /// gone deeper by that state: their number, and for each its kind and the index of its
    /// [NFA](super::nfa). `tie_order` has a number for each token, of which the lower wins a tie.
    pub const fn recursive(self, lists: &'a [u32], code: &'a [u32], tie_order: &'a [u16]) -> Self {
        Self { recursion: Some(Recursion { lists, code, tie_order, extend }), ..self }
    }

    /// The recursive tokens that may go on from `state`, where the automaton no longer follows them.
    pub(crate) fn deep_tokens(&self, state: usize) -> impl Iterator<Item = Kind> {
        let list = self.recursion.map_or(&[][..], |recursion| recursion.list(state));
        list.iter().map(|&[kind, _]| Kind(kind as u16))
    }

    /// How many states it has.
    pub(crate) fn len(&self) -> usize {
        self.states.len()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn next(&self, state: usize, class: usize) -> usize {
        usize::from(self.transitions[state * self.class_count + class])
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn state(&self, state: usize) -> State {
        let [accepts, leads_to, run] = self.states[state];
        State { accepts, leads_to, run }
    }

    /// The class of the character at `at`, and its length in bytes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn class(&self, text: &str, at: usize) -> (usize, usize) {
        match self.ascii_classes.get(usize::from(text.as_bytes()[at])) {
            Some(&class) => (class.into(), 1),
            None => self.non_ascii_class(text, at),
        }
    }

    #[cold]
    fn non_ascii_class(&self, text: &str, at: usize) -> (usize, usize) {
        let c = text[at..].chars().next().unwrap_or('\u{80}');
        let range = self.range_starts.partition_point(|&start| start <= u32::from(c)) - 1;
        (usize::from(self.range_classes[range]), c.len_utf8())
    }

    /// The token that ends in `state` if the text goes on at `at`, or 0.
    #[inline]
    pub(crate) fn accepts_before(&self, state: usize, text: &str, at: usize) -> u16 {
        self.guard(state).map_or(self.state(state).accepts, |guard| {
            guard[if at < text.len() { self.class(text, at).0 } else { self.class_count }]
        })
    }

    /// The row of [guards](Self::guards) of a state, if it has one.
    #[inline]
    pub(crate) fn guard(&self, state: usize) -> Option<&'a [u16]> {
        Some(&self.guards[self.guard_rows.get(state)?.checked_sub(1)? as usize..])
    }
}
