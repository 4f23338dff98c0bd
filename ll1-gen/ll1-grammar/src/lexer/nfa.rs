//! Thompson's construction: the alternatives of all patterns go in, and one nondeterministic finite
//! automaton (NFA) comes out. Its transitions read sets of characters.
//!
//! ```text
//! ab?     3: Read(a) -> 2     2: Fork(1, 0)     1: Read(b) -> 0     0: Accept
//! ```
//!
//! [`Nfa::alphabet`] then groups the characters into the classes that are the DFA's columns.

use std::ops::Range;

use regex_syntax::hir::{Class, Hir, HirKind, Look};

use super::alternatives::{Alternative, is_lazy};
use crate::base::{Arrange, HashMap, HashSet};
use crate::grammar::TokenId;

/// The limit on NFA states. A repeat such as `a{1000}` is written out, so a short pattern can reach
/// the limit.
const MAX_STATES: usize = 100_000;

/// Sorted, inclusive ranges of code points.
pub type Ranges = Vec<(u32, u32)>;

/// A state of an [`Nfa`].
#[derive(Debug)]
pub enum State {
    /// Reads a character of the set with the first index, and goes to the state with the second.
    Read(usize, usize),
    /// Goes to any of these states without reading. Earlier states are preferred.
    Fork(Vec<usize>),
    /// The token ends.
    Accept,
    /// The token ends if the next character is in a set. If the test is negated, the token ends
    /// unless the next character is in the set.
    Guard {
        /// The index of the set in [`Nfa::sets`].
        set: usize,
        /// Whether the test is negated.
        is_negated: bool,
    },
    /// Marks the start of the capture group, and goes to this state. Only the NFA that finds an
    /// opener's group has such states.
    GroupStart(usize),
    /// Marks the end of the capture group, and goes to this state.
    GroupEnd(usize),
}

/// A state, and the alternative that the state belongs to.
#[derive(Debug)]
pub struct Node {
    /// The state.
    pub state: State,
    pub(super) owner: Owner,
}

/// The alternative of a token that a state was built for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Owner {
    pub(super) token: TokenId,
    /// Set if the alternative has a lazy repeat, and so stops at its first preferred match. The
    /// value is the alternative's final state, which identifies the alternative.
    pub(super) lazy: Option<usize>,
}

/// A nondeterministic automaton.
#[derive(Debug, Default)]
pub struct Nfa {
    /// The states.
    pub nodes: Vec<Node>,
    /// The sets of characters that the states test.
    pub sets: Vec<Ranges>,
    set_indices: HashMap<Ranges, usize>,
    /// Whether capture groups get `GroupStart` and `GroupEnd` states.
    finds_group: bool,
}

/// A partition of all characters into classes. No pattern tells two characters of one class apart.
pub(super) struct Alphabet {
    /// The first code point of each interval of characters, and the interval's class.
    pub(super) intervals: Vec<(u32, usize)>,
    pub(super) classes: usize,
    /// For each set in [`Nfa::sets`], the classes that make up the set, in ascending order.
    pub(super) set_classes: Vec<Vec<usize>>,
}

impl Nfa {
    /// Adds an alternative of a token, and returns the alternative's first state. Returns `None` if
    /// the NFA gets too large.
    pub(super) fn add(&mut self, token: TokenId, alternative: &Alternative) -> Option<usize> {
        let owner = Owner { token, lazy: is_lazy(&alternative.body).then_some(self.nodes.len()) };
        let end = alternative.guard.as_ref().map_or(State::Accept, |guard| {
            let ranges =
                guard.characters.iter().map(|range| (range.start().into(), range.end().into()));
            State::Guard { set: self.set(ranges.collect()), is_negated: guard.is_negated }
        });
        let end = self.push(end, owner)?;
        self.compile(owner, &alternative.body, end)
    }

    /// Builds an NFA that locates the capture group of `pattern`. Also returns its first state.
    pub(super) fn with_group(token: TokenId, pattern: &Hir) -> Option<(Self, usize)> {
        let mut nfa = Self { finds_group: true, ..Self::default() };
        let start = nfa.add(token, &Alternative::plain(pattern.clone()))?;
        Some((nfa, start))
    }

    /// The range of the capture group in `text`, found by backtracking. All of `text` must match
    /// from the state `start`.
    pub(super) fn group(&self, start: usize, text: &str) -> Range<usize> {
        let (mut stack, mut seen) = (vec![(start, 0, 0..0)], HashSet::default());
        while let Some((state, at, group)) = stack.pop() {
            match self.nodes[state].state {
                _ if !seen.insert((state, at)) => {}
                State::Read(set, next) => {
                    let fits = |c: &char| {
                        self.sets[set]
                            .iter()
                            .any(|&(low, high)| (low..=high).contains(&u32::from(*c)))
                    };
                    stack.extend(
                        text[at..]
                            .chars()
                            .next()
                            .filter(fits)
                            .map(|c| (next, at + c.len_utf8(), group)),
                    );
                }
                State::Fork(ref next) => {
                    stack.extend(next.iter().rev().map(|&next| (next, at, group.clone())))
                }
                State::GroupStart(next) => stack.push((next, at, at..at)),
                State::GroupEnd(next) => stack.push((next, at, group.start..at)),
                _ if at == text.len() => return group,
                _ => {}
            }
        }
        0..0
    }

    fn push(&mut self, state: State, owner: Owner) -> Option<usize> {
        self.nodes.push(Node { state, owner });
        (self.nodes.len() <= MAX_STATES).then(|| self.nodes.len() - 1)
    }

    /// The index of a set of characters, which is added if it is new.
    fn set(&mut self, ranges: Ranges) -> usize {
        *self.set_indices.entry(ranges).or_insert_with_key(|ranges| {
            self.sets.push(ranges.clone());
            self.sets.len() - 1
        })
    }

    fn read(&mut self, owner: Owner, ranges: Ranges, next: usize) -> Option<usize> {
        let set = self.set(ranges);
        self.push(State::Read(set, next), owner)
    }

    /// Adds states that match `pattern` and then go to `next`, and returns the first of them. The
    /// regex parser limits nesting, which bounds the recursion.
    fn compile(&mut self, owner: Owner, pattern: &Hir, next: usize) -> Option<usize> {
        match pattern.kind() {
            // `\z` is only allowed at the end, so the token ends here if no character follows.
            HirKind::Look(Look::End) => {
                let set = self.set(vec![(0, char::MAX.into())]);
                self.push(State::Guard { set, is_negated: true }, owner)
            }
            HirKind::Empty | HirKind::Look(_) => self.push(State::Fork(vec![next]), owner),
            HirKind::Literal(literal) => String::from_utf8_lossy(&literal.0)
                .chars()
                .try_rfold(next, |next, c| self.read(owner, vec![(c.into(), c.into())], next)),
            HirKind::Class(Class::Unicode(class)) => self.read(
                owner,
                class.iter().map(|range| (range.start().into(), range.end().into())).collect(),
                next,
            ),
            HirKind::Class(Class::Bytes(class)) => self.read(
                owner,
                class.iter().map(|range| (range.start().into(), range.end().into())).collect(),
                next,
            ),
            HirKind::Capture(group) if self.finds_group => {
                let end = self.push(State::GroupEnd(next), owner)?;
                let inner = self.compile(owner, &group.sub, end)?;
                self.push(State::GroupStart(inner), owner)
            }
            HirKind::Capture(group) => self.compile(owner, &group.sub, next),
            HirKind::Concat(parts) => {
                parts.iter().try_rfold(next, |next, part| self.compile(owner, part, next))
            }
            HirKind::Alternation(parts) => {
                let starts = parts
                    .iter()
                    .map(|part| self.compile(owner, part, next))
                    .collect::<Option<_>>()?;
                self.push(State::Fork(starts), owner)
            }
            HirKind::Repetition(repeat) => {
                let fork = |item: usize| {
                    State::Fork(if repeat.greedy { vec![item, next] } else { vec![next, item] })
                };
                let (mut start, mut copies) = (next, repeat.min);
                if let Some(most) = repeat.max {
                    for _ in repeat.min..most {
                        let item = self.compile(owner, &repeat.sub, start)?;
                        start = self.push(fork(item), owner)?;
                    }
                } else {
                    // `x*` is built as `(x+)?`. That gives the same order of preference as the
                    // regex crate, even if `x` can match the empty text.
                    let again = self.push(State::Fork(Vec::new()), owner)?;
                    let item = self.compile(owner, &repeat.sub, again)?;
                    self.nodes[again].state = fork(item);
                    start = if copies == 0 { self.push(fork(item), owner)? } else { item };
                    copies = copies.saturating_sub(1);
                }
                (0..copies).try_fold(start, |next, _| self.compile(owner, &repeat.sub, next))
            }
        }
    }

    /// Puts characters in one class if they are members of exactly the same sets. An interval
    /// always starts at 128, so that no interval mixes ASCII with other characters.
    pub(super) fn alphabet(&self) -> Alphabet {
        const SURROGATES: std::ops::Range<u32> = 0xD800..0xE000;
        let edges = self.sets.iter().flatten().flat_map(|&(low, high)| [low, high + 1]);
        let is_character = |point: &u32| char::from_u32(*point).is_some();
        let skip_gap =
            |point: u32| if SURROGATES.contains(&point) { SURROGATES.end } else { point };
        let mut starts: Vec<u32> =
            edges.chain([0, 128]).map(skip_gap).filter(is_character).collect();
        starts.arrange();
        starts.dedup();
        let mut members = vec![Vec::new(); starts.len()];
        for (set, ranges) in self.sets.iter().enumerate() {
            for &(low, high) in ranges {
                let covered = starts.partition_point(|&start| start < low)
                    ..starts.partition_point(|&start| start <= high);
                members[covered].iter_mut().for_each(|sets: &mut Vec<usize>| sets.push(set));
            }
        }
        let (mut classes, mut set_classes) =
            (HashMap::default(), vec![Vec::new(); self.sets.len()]);
        let mut intervals = Vec::new();
        for (start, sets) in starts.into_iter().zip(members) {
            let new_class = classes.len();
            let class = *classes.entry(sets).or_insert_with_key(|sets| {
                sets.iter().for_each(|&set| set_classes[set].push(new_class));
                new_class
            });
            intervals.push((start, class));
        }
        Alphabet { intervals, classes: classes.len(), set_classes }
    }
}
