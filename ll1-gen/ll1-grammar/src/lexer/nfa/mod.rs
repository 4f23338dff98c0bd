//! Thompson's construction: the alternatives of all patterns go in, and one nondeterministic finite
//! automaton (NFA) comes out. Its transitions read sets of characters.
//!
//! ```text
//! ab?     3: Read(a) -> 2     2: Fork(1, 0)     1: Read(b) -> 0     0: Accept
//! ```
//!
//! [`Nfa::alphabet`] then groups the characters into the classes that are the DFA's columns.

mod builder;

use std::ops::Range;

use regex_syntax::hir::Hir;

use super::alternatives::{Alternative, Paths, is_lazy};
use crate::base::{Arrange, HashMap, HashSet};
use crate::grammar::TokenId;
use builder::{Builder, ranges};

/// The limit on NFA states. A repeat such as `a{1000}` is written out, so a short pattern can reach
/// the limit.
const MAX_STATES: usize = 100_000;

/// Sorted, inclusive ranges of code points.
pub type Ranges = Vec<(u32, u32)>;

/// A state of an [`Nfa`].
#[derive(Clone, Debug)]
pub enum State {
    /// Reads a character of the set with the first index, and goes to the state with the second.
    Read(usize, usize),
    /// Goes to any of these states without reading. Earlier states are preferred.
    Fork(Vec<usize>),
    /// The token ends.
    Accept,
    /// Goes on without reading if the next character is in a set. If the test is negated, it goes
    /// on unless the next character is in the set.
    Guard {
        /// The index of the set in [`Nfa::sets`].
        set: usize,
        /// Whether the test is negated.
        is_negated: bool,
        /// The state to go to.
        next: usize,
    },
    /// Reads the end of the input as one more character, and goes to this state.
    End(usize),
    /// Enters a lazy repeat of a token with `longest`, and goes to this state.
    Lazy(usize),
    /// A token has gone deeper than the DFA follows it: into recursion, or into a repeat that would make
    /// the DFA too large.
    Deep,
    /// Goes to the first state, which starts a recursive fragment, and on return to the second. Only
    /// the NFA of one recursive token has such states.
    Call(usize, usize),
    /// Ends a recursive fragment.
    Return,
    /// Marks the start of the capture group, and goes to this state. Only the NFA that finds an
    /// opener's group has such states.
    GroupStart(usize),
    /// Marks the end of the capture group, and goes to this state.
    GroupEnd(usize),
}

/// A state, and the alternative that the state belongs to.
#[derive(Clone, Debug)]
pub struct Node {
    /// The state.
    pub state: State,
    pub(super) owner: Owner,
}

/// The alternative of a token that a state was built for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Owner {
    pub(super) token: TokenId,
    /// Set if the order of the paths matters, because of a lazy repeat. The value is the same for all
    /// states whose paths are compared: those of an alternative, or with `longest`, of the token.
    pub(super) lazy: Option<usize>,
    /// Whether a path in this state stops once a preferred path has matched.
    pub(super) yields: bool,
    is_longest: bool,
}

/// What an NFA is built for.
#[derive(Debug, Default, PartialEq)]
enum Purpose {
    /// The subset construction. The first call of a recursive fragment is followed as far as its
    /// return or a further call, and both lead to [`State::Deep`].
    #[default]
    Dfa,
    /// To find an opener's group.
    Group,
    /// To read a recursive token.
    Recursion,
}

/// A nondeterministic automaton.
#[derive(Debug, Default)]
pub struct Nfa {
    /// The states.
    pub nodes: Vec<Node>,
    /// The sets of characters that the states test.
    pub sets: Vec<Ranges>,
    set_indices: HashMap<Ranges, usize>,
    purpose: Purpose,
}

/// A partition of all characters into classes. No pattern tells two characters of one class apart.
pub(super) struct Alphabet {
    /// The first code point of each interval of characters, and the interval's class.
    pub(super) intervals: Vec<(u32, usize)>,
    pub(super) classes: usize,
    /// For each set in [`Nfa::sets`], the classes that make up the set, in ascending order.
    pub(super) set_classes: Vec<Vec<usize>>,
}

impl Alphabet {
    /// Whether the set with the index `set` has the characters of `class`.
    pub(super) fn contains(&self, set: usize, class: usize) -> bool {
        self.set_classes[set].binary_search(&class).is_ok()
    }
}

impl Nfa {
    /// Adds an alternative of a token, and returns the alternative's first state. Returns `None` if
    /// the NFA gets too large.
    pub(super) fn add(&mut self, token: TokenId, alternative: &Alternative) -> Option<usize> {
        let first = self.nodes.len();
        let owner = match alternative.paths {
            Paths::Preferred => {
                let lazy = is_lazy(&alternative.body).then_some(first);
                Owner { token, lazy, yields: true, is_longest: false }
            }
            Paths::All { has_lazy, .. } => {
                let sibling = self.nodes.last().filter(|node| node.owner.token == token);
                let lazy = sibling.map_or(has_lazy.then_some(first), |node| node.owner.lazy);
                Owner { token, lazy, yields: false, is_longest: true }
            }
        };
        let mut end = self.push(State::Accept, owner)?;
        if let Some(guard) = &alternative.guard {
            let set = self.set(ranges(&guard.characters));
            end =
                self.push(State::Guard { set, is_negated: guard.is_negated, next: end }, owner)?;
        }
        let is_shallow = self.purpose == Purpose::Dfa
            && matches!(alternative.paths, Paths::All { is_shallow: true, .. });
        let mut builder = Builder { nfa: self, owner, is_shallow, bodies: Vec::new(), deep: None };
        let start = builder.compile(&alternative.body, end)?;
        if self.purpose == Purpose::Dfa && owner.is_longest && is_lazy(&alternative.body) {
            self.copy_for_lazy_paths(first)?;
        }
        Some(start)
    }

    /// Adds a copy of the states from `first` on, for the paths that have entered a lazy repeat.
    fn copy_for_lazy_paths(&mut self, first: usize) -> Option<()> {
        let count = self.nodes.len() - first;
        for index in first..first + count {
            let Node { mut state, owner } = self.nodes[index].clone();
            match &mut state {
                State::Fork(targets) => targets.iter_mut().for_each(|next| *next += count),
                State::Read(_, next) | State::Guard { next, .. } | State::End(next) => {
                    *next += count
                }
                State::Lazy(next) => {
                    *next += count;
                    self.nodes[index].state = State::Lazy(*next);
                }
                _ => {}
            }
            self.push(state, Owner { yields: true, ..owner })?;
        }
        Some(())
    }

    /// Builds an NFA that locates the capture group of `pattern`. Also returns its first state.
    pub(super) fn with_group(token: TokenId, pattern: &Hir) -> Option<(Self, usize)> {
        let mut nfa = Self { purpose: Purpose::Group, ..Self::default() };
        let start = nfa.add(token, &Alternative::plain(pattern.clone()))?;
        Some((nfa, start))
    }

    /// Builds the NFA that reads a recursive token at any depth. Also returns its first state.
    pub(super) fn recursive(token: TokenId, alternatives: &[Alternative]) -> Option<(Self, usize)> {
        let mut nfa = Self { purpose: Purpose::Recursion, ..Self::default() };
        let starts = alternatives.iter().map(|alternative| nfa.add(token, alternative));
        let fork = State::Fork(starts.collect::<Option<_>>()?);
        let start = nfa.push(fork, nfa.nodes.last()?.owner)?;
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
