//! From patterns to one nondeterministic automaton over sets of characters.

use std::ops::Range;

use regex_syntax::hir::{Class, Hir, HirKind, Look};

use super::alternatives::{Alternative, is_lazy};
use crate::base::{Arrange, HashMap, HashSet};
use crate::grammar::TokenId;

/// Bounded repeats are written out, so a short pattern can need this many.
const MAX_STATES: usize = 100_000;

/// Sorted, inclusive ranges of code points.
pub type Ranges = Vec<(u32, u32)>;

/// A state of an [`Nfa`].
#[derive(Debug)]
pub enum State {
    /// Reads a character of a set, and goes on.
    Read(usize, usize),
    /// Goes on in several ways, the first by preference.
    Fork(Vec<usize>),
    /// The token ends.
    Accept,
    /// The token ends if the next character is in a set, or if negated, is not.
    Guard {
        /// The set.
        set: usize,
        /// Whether the test is negated.
        is_negated: bool,
    },
    /// The group starts, in an automaton that finds it.
    GroupStart(usize),
    /// The group ends.
    GroupEnd(usize),
}

/// A state, and what it belongs to.
#[derive(Debug)]
pub struct Node {
    /// The state.
    pub state: State,
    pub(super) owner: Owner,
}

/// An alternative of a token.
#[derive(Clone, Copy, Debug)]
pub(super) struct Owner {
    pub(super) token: TokenId,
    /// Its last state, if it has a lazy repeat and so ends at its first match by preference.
    pub(super) lazy: Option<usize>,
}

/// A nondeterministic automaton.
#[derive(Debug, Default)]
pub struct Nfa {
    /// The states.
    pub nodes: Vec<Node>,
    /// The sets of characters that they test.
    pub sets: Vec<Ranges>,
    set_indices: HashMap<Ranges, usize>,
    finds_group: bool,
}

/// The characters, in classes that no pattern tells apart.
pub(super) struct Alphabet {
    /// The first code point of each interval, and its class.
    pub(super) intervals: Vec<(u32, usize)>,
    pub(super) classes: usize,
    /// The classes in each of the automaton's sets.
    pub(super) set_classes: Vec<Vec<usize>>,
}

impl Nfa {
    /// Adds an alternative of a token and returns its first state, unless it is too large.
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

    /// The automaton that finds the group of `pattern`, and its first state.
    pub(super) fn with_group(token: TokenId, pattern: &Hir) -> Option<(Self, usize)> {
        let mut nfa = Self { finds_group: true, ..Self::default() };
        let start = nfa.add(token, &Alternative::plain(pattern.clone()))?;
        Some((nfa, start))
    }

    /// Where the group lies in `text`, all of which matches from `start`.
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

    /// The first state of `pattern` followed by `next`. The regex parser bounds the recursion.
    fn compile(&mut self, owner: Owner, pattern: &Hir, next: usize) -> Option<usize> {
        match pattern.kind() {
            // It stands last, so the token ends there.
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
                    // `x*` is `(x+)?`, which prefers as the regex crate does even if `x` can be empty.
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
            let fresh = classes.len();
            let class = *classes.entry(sets).or_insert_with_key(|sets| {
                sets.iter().for_each(|&set| set_classes[set].push(fresh));
                fresh
            });
            intervals.push((start, class));
        }
        Alphabet { intervals, classes: classes.len(), set_classes }
    }
}
