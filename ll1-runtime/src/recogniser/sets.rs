//! Sets of stacks. A whole set is one number, and equal sets have equal numbers.
//!
//! A set is stored as a list of *edges*: for each frame that is on top of some of its stacks, the set of
//! what lies below that frame. So stacks share all that they have in common:
//!
//! ```text
//! { a c, b c, b d }  is  a → { c },  b → { c, d }
//! ```
//!
//! Nothing is ever changed, so an earlier set stays valid, and going back to it costs nothing.

use alloc::{vec, vec::Vec};

use super::hashing::{Key, Lists, Memo};

/// One entry of a stack: a [frame](super::frames), and whether the call that returns to that frame
/// counts towards the limit on depth.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Label(u32);

impl Label {
    /// It stands for the frames of the callers that are not known.
    pub(super) const OUTSIDE: Self = Self(u32::MAX - 1);

    pub(crate) const fn new(frame: u32) -> Self {
        Self(frame << 1)
    }

    pub(super) const fn counted(self, counts: bool) -> Self {
        Self(self.0 | counts as u32)
    }

    pub(super) const fn frame(self) -> u32 {
        self.0 >> 1
    }
}

/// A set of stacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Set(pub(super) u32);

impl Set {
    /// It has no stack: no valid input starts with the tokens so far.
    pub(crate) const EMPTY: Self = Self(0);
    /// What lies below the last known frame of each stack.
    pub(crate) const OUTSIDE: Self = Self(1);
    /// Not a set, but the answer that more has to be known: more tokens, or more callers.
    pub(crate) const UNSETTLED: Self = Self(u32::MAX);
}

/// An edge as one number, which sorts by its label.
fn pack(label: Label, rest: Set) -> u64 {
    u64::from(label.0) << 32 | u64::from(rest.0)
}

fn unpack(edge: u64) -> (Label, Set) {
    (Label((edge >> 32) as u32), Set(edge as u32))
}

/// What holds of all stacks of a set.
#[derive(Clone, Copy, Default)]
pub(crate) struct Shape {
    /// The fewest calls that count towards the limit on depth.
    pub(crate) depth: u32,
    /// The fewest frames.
    pub(super) height: u32,
    /// Whether there is just one stack.
    pub(crate) is_single: bool,
}

/// The edges of a set that is being put together, sorted by label.
#[derive(Default)]
pub(super) struct Draft(Vec<u64>);

// The last number of a key says what was asked. These are the first few.
const UNION: u32 = 0;
const CONTAINS: u32 = 1;
/// The first that other modules may use.
pub(super) const OTHER_QUESTIONS: u32 = 2;

/// [`Sets::contains`] keeps its answer for one in so many frames of a stack.
const FRAMES_PER_ANSWER: u32 = 16;

/// All sets so far, and the answers to questions about them.
pub(crate) struct Sets {
    lists: Lists,
    shapes: Vec<Shape>,
    pub(super) answers: Memo,
    /// How much work has been done, in edges.
    pub(super) steps: u64,
    /// The room for [`Sets::union`].
    merged: Vec<u64>,
    pairs: Vec<[Set; 2]>,
}

impl Sets {
    pub(super) fn new() -> Self {
        let (mut lists, (answers, merged, pairs)) = (Lists::default(), Default::default());
        lists.number(&[]);
        lists.number(&[pack(Label::OUTSIDE, Set::EMPTY)]);
        let shapes = vec![Shape::default(), Shape { is_single: true, ..Shape::default() }];
        Self { lists, shapes, answers, steps: 0, merged, pairs }
    }

    pub(super) fn bytes(&self) -> usize {
        self.lists.bytes() + size_of_val(&self.shapes[..]) + self.answers.bytes()
    }

    #[inline]
    pub(crate) fn shape(&self, set: Set) -> Shape {
        self.shapes[set.0 as usize]
    }

    #[inline]
    pub(super) fn edge(&self, set: Set, index: usize) -> Option<(Label, Set)> {
        self.lists.get(set.0).get(index).copied().map(unpack)
    }

    #[inline]
    pub(super) fn answer(&self, key: Key) -> Option<Set> {
        self.answers.get(key).map(Set)
    }

    /// What lies below `label` in the stacks that have it on top.
    pub(super) fn below(&self, set: Set, label: Label) -> Set {
        let edges = self.lists.get(set.0);
        let found = edges.binary_search_by_key(&label, |&edge| unpack(edge).0);
        found.map_or(Set::EMPTY, |index| unpack(edges[index]).1)
    }

    fn of_edges(&mut self, edges: &[u64]) -> Set {
        self.steps += 1 + edges.len() as u64;
        let set = Set(self.lists.number(edges));
        if set.0 as usize == self.shapes.len() {
            let mut shape = Shape { depth: u32::MAX, height: u32::MAX, is_single: false };
            for (label, rest) in edges.iter().copied().map(unpack) {
                let below = self.shape(rest);
                shape.depth = shape.depth.min(below.depth + (label.0 & 1));
                shape.height = shape.height.min(below.height + 1);
                shape.is_single = below.is_single && edges.len() == 1;
            }
            self.shapes.push(shape);
        }
        set
    }

    /// The stacks of `rest`, each with `label` on top if there is one.
    pub(crate) fn push(&mut self, label: Option<Label>, rest: Set) -> Set {
        match label {
            Some(label) if rest != Set::EMPTY => self.of_edges(&[pack(label, rest)]),
            _ => rest,
        }
    }

    /// Adds to `draft` what [`Sets::push`] would give.
    #[inline(never)]
    pub(super) fn add(&mut self, draft: &mut Draft, label: Option<Label>, rest: Set) {
        self.steps += 1;
        let Some(label) = label else {
            let mut index = 0;
            while let Some((label, rest)) = self.edge(rest, index) {
                self.add(draft, Some(label), rest);
                index += 1;
            }
            return;
        };
        match draft.0.binary_search_by_key(&label, |&edge| unpack(edge).0) {
            Ok(index) => draft.0[index] = pack(label, self.union(unpack(draft.0[index]).1, rest)),
            Err(_) if rest == Set::EMPTY && label != Label::OUTSIDE => {}
            Err(index) => draft.0.insert(index, pack(label, rest)),
        }
    }

    /// The set of a draft, which is left empty.
    pub(super) fn finish(&mut self, draft: &mut Draft) -> Set {
        let set = self.of_edges(&draft.0);
        draft.0.clear();
        set
    }

    fn known_union(&self, [a, b]: [Set; 2]) -> Result<Set, Key> {
        let (low, high) = (a.0.min(b.0), a.0.max(b.0));
        let key = [low, high, UNION];
        if low == high || Set(low) == Set::EMPTY {
            Ok(Set(high))
        } else {
            self.answer(key).ok_or(key)
        }
    }

    /// The stacks that are in either set. It goes as deep as the sets differ, so it does not recurse.
    #[inline(never)]
    pub(super) fn union(&mut self, a: Set, b: Set) -> Set {
        let (mut merged, mut last) = (core::mem::take(&mut self.merged), Set::EMPTY);
        self.pairs.push([a, b]);
        while let Some(&pair) = self.pairs.last() {
            let waiting = self.pairs.len();
            last = self.known_union(pair).unwrap_or_else(|key| {
                self.merge(pair, &mut merged);
                if self.pairs.len() > waiting {
                    return Set::UNSETTLED;
                }
                let set = self.of_edges(&merged);
                self.answers.insert(key, set.0);
                set
            });
            self.pairs.pop_if(|_| last != Set::UNSETTLED);
        }
        self.merged = merged;
        last
    }

    /// Puts the edges of the union of two sets into `merged`. If that needs unions which are not known
    /// yet, it adds those to `pairs` instead.
    fn merge(&mut self, pair: [Set; 2], merged: &mut Vec<u64>) {
        let [mut a, mut b] = pair.map(|set| self.lists.get(set.0));
        merged.clear();
        while let (Some(&first), Some(&second)) = (a.first(), b.first()) {
            let ((label, rest), (other, other_rest)) = (unpack(first), unpack(second));
            if label != other {
                merged.push(first.min(second));
            } else if let Ok(both) = self.known_union([rest, other_rest]) {
                merged.push(pack(label, both));
            } else {
                self.pairs.push([rest, other_rest]);
            }
            (a, b) = (&a[usize::from(label <= other)..], &b[usize::from(other <= label)..]);
        }
        merged.extend_from_slice(if a.is_empty() { b } else { a });
        self.steps += merged.len() as u64;
    }

    /// Whether `set` has the only stack of `single`.
    pub(super) fn contains(&mut self, mut set: Set, mut single: Set) -> bool {
        let mut passed = Vec::new();
        let is_found = loop {
            let edge = self.edge(single, 0).filter(|_| set != single && set != Set::EMPTY);
            let Some((label, rest)) = edge else { break set == single };
            if self.shape(single).height % FRAMES_PER_ANSWER == FRAMES_PER_ANSWER - 1 {
                let key = [set.0, single.0, CONTAINS];
                match self.answers.get(key) {
                    Some(known) => break known != 0,
                    None => passed.push(key),
                }
            }
            (set, single, self.steps) = (self.below(set, label), rest, self.steps + 1);
        };
        passed.into_iter().for_each(|key| self.answers.insert(key, is_found.into()));
        is_found
    }

    /// Frees all answers, and all sets that `roots` do not need. The roots get new numbers.
    pub(super) fn keep_only(&mut self, roots: &mut [&mut Set]) {
        let old = core::mem::replace(self, Self { steps: self.steps, ..Self::new() });
        // A set is newer than those below it, so one pass down finds all that are needed.
        let mut new = vec![Set::EMPTY; old.shapes.len()];
        roots.iter().for_each(|root| new[root.0 as usize] = Set::UNSETTLED);
        for number in (0..new.len()).rev() {
            for &edge in old.lists.get(number as u32) {
                if new[number] == Set::UNSETTLED {
                    new[unpack(edge).1.0 as usize] = Set::UNSETTLED;
                }
            }
        }
        let mut edges = Vec::new();
        for number in 0..new.len() {
            if new[number] == Set::UNSETTLED {
                let renumber = |(label, rest): (Label, Set)| pack(label, new[rest.0 as usize]);
                edges.clear();
                edges.extend(old.lists.get(number as u32).iter().map(|&it| renumber(unpack(it))));
                new[number] = self.of_edges(&edges);
            }
        }
        roots.iter_mut().for_each(|root| **root = new[root.0 as usize]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stack(sets: &mut Sets, frames: impl DoubleEndedIterator<Item = u32>) -> Set {
        frames.rev().fold(Set::OUTSIDE, |rest, frame| sets.push(Some(Label::new(frame)), rest))
    }

    #[test]
    fn a_set_has_one_number_however_it_was_made() {
        let sets = &mut Sets::new();
        let [a, b, c] = [[1, 3], [2, 3], [2, 4]].map(|frames| stack(sets, frames.into_iter()));
        let (ab, bc) = (sets.union(a, b), sets.union(c, b));
        assert_eq!(sets.union(ab, c), sets.union(bc, a));
        assert_eq!([a, b, c].map(|single| sets.contains(ab, single)), [true, true, false]);
        assert!(sets.shape(a).is_single && !sets.shape(bc).is_single);
    }

    #[test]
    fn deep_stacks_are_joined_and_kept_without_recursion() {
        let sets = &mut Sets::new();
        let [mut a, b] = [1, 2].map(|last| stack(sets, (10..100_000).chain([last])));
        let (mut both, bytes) = (sets.union(a, b), sets.bytes());
        sets.keep_only(&mut [&mut a, &mut both]);
        assert!(sets.bytes() < bytes && sets.contains(both, a));
        assert_eq!(stack(sets, (10..100_000).chain([1])), a);
    }
}
