//! From patterns to one nondeterministic automaton over sets of characters.

use std::collections::HashMap;

use regex_syntax::hir::{Class, Hir, HirKind};

use crate::grammar::TokenId;

/// Bounded repeats are written out, so a short pattern can need this many.
const MAX_STATES: usize = 100_000;

/// Sorted, inclusive ranges of code points.
pub(super) type Ranges = Vec<(u32, u32)>;

pub(super) enum State {
    /// Reads a character of a set, and goes on.
    Read(usize, usize),
    Fork(Vec<usize>),
    Accept,
}

#[derive(Default)]
pub(super) struct Nfa {
    /// Each state, and the token that it belongs to.
    pub(super) states: Vec<(State, TokenId)>,
    pub(super) sets: Vec<Ranges>,
    set_indices: HashMap<Ranges, usize>,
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
    /// Adds a token's pattern and returns its first state, unless it is too large.
    pub(super) fn add(&mut self, token: TokenId, pattern: &Hir) -> Option<usize> {
        let accept = self.push(State::Accept, token)?;
        self.compile(token, pattern, accept)
    }

    fn push(&mut self, state: State, token: TokenId) -> Option<usize> {
        self.states.push((state, token));
        (self.states.len() <= MAX_STATES).then(|| self.states.len() - 1)
    }

    fn read(&mut self, token: TokenId, ranges: Ranges, next: usize) -> Option<usize> {
        let set = *self.set_indices.entry(ranges).or_insert_with_key(|ranges| {
            self.sets.push(ranges.clone());
            self.sets.len() - 1
        });
        self.push(State::Read(set, next), token)
    }

    /// The first state of `pattern` followed by `next`. The regex parser bounds the recursion.
    fn compile(&mut self, token: TokenId, pattern: &Hir, next: usize) -> Option<usize> {
        match pattern.kind() {
            HirKind::Empty | HirKind::Look(_) => self.push(State::Fork(vec![next]), token),
            HirKind::Literal(literal) => String::from_utf8_lossy(&literal.0)
                .chars()
                .try_rfold(next, |next, c| self.read(token, vec![(c.into(), c.into())], next)),
            HirKind::Class(Class::Unicode(class)) => self.read(
                token,
                class.iter().map(|range| (range.start().into(), range.end().into())).collect(),
                next,
            ),
            HirKind::Class(Class::Bytes(class)) => self.read(
                token,
                class.iter().map(|range| (range.start().into(), range.end().into())).collect(),
                next,
            ),
            HirKind::Capture(group) => self.compile(token, &group.sub, next),
            HirKind::Concat(parts) => {
                parts.iter().try_rfold(next, |next, part| self.compile(token, part, next))
            }
            HirKind::Alternation(parts) => {
                let starts = parts
                    .iter()
                    .map(|part| self.compile(token, part, next))
                    .collect::<Option<_>>()?;
                self.push(State::Fork(starts), token)
            }
            HirKind::Repetition(repeat) => {
                let mut start = next;
                if let Some(most) = repeat.max {
                    for _ in repeat.min..most {
                        let item = self.compile(token, &repeat.sub, start)?;
                        start = self.push(State::Fork(vec![item, next]), token)?;
                    }
                } else {
                    start = self.push(State::Fork(vec![]), token)?;
                    self.states[start].0 =
                        State::Fork(vec![self.compile(token, &repeat.sub, start)?, next]);
                }
                (0..repeat.min).try_fold(start, |next, _| self.compile(token, &repeat.sub, next))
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
        starts.sort_unstable();
        starts.dedup();
        let mut members = vec![Vec::new(); starts.len()];
        for (set, ranges) in self.sets.iter().enumerate() {
            for &(low, high) in ranges {
                let covered = starts.partition_point(|&start| start < low)
                    ..starts.partition_point(|&start| start <= high);
                members[covered].iter_mut().for_each(|sets: &mut Vec<usize>| sets.push(set));
            }
        }
        let (mut classes, mut set_classes) = (HashMap::new(), vec![Vec::new(); self.sets.len()]);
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
