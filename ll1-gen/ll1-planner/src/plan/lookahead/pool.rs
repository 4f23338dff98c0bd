//! Interns sets of tokens. A set goes in, and a small id comes out, which is the same for equal
//! sets. Operations on ids are cached, because the construction of lookahead DFAs combines the same
//! few sets millions of times.

use crate::base::{Arrange, HashMap, TokenSet, index};

index!(
    /// A set in a [`Pool`].
    SetId
);

/// The set with no tokens.
pub(super) const EMPTY: SetId = SetId(0);
/// The set of all tokens.
pub(super) const ALL: SetId = SetId(1);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Intersection,
    Union,
    Difference,
}

/// The interned sets, and the cached results of operations on them.
pub(super) struct Pool {
    pub(super) sets: Vec<TokenSet>,
    ids: HashMap<TokenSet, SetId>,
    results: HashMap<(Operation, SetId, SetId), SetId>,
}

impl Pool {
    /// `tokens` is an empty set with room for every token of the grammar.
    pub(super) fn new(mut tokens: TokenSet) -> Self {
        let (sets, ids, results) = Default::default();
        let mut pool = Self { sets, ids, results };
        pool.intern(&tokens);
        tokens.insert_range(..);
        pool.intern(&tokens);
        debug_assert!(pool.sets.len() == 2 && pool.sets[EMPTY].is_clear());
        pool
    }

    pub(super) fn intern(&mut self, tokens: &TokenSet) -> SetId {
        self.ids.get(tokens).copied().unwrap_or_else(|| {
            self.sets.push(tokens.clone());
            *self.ids.entry(tokens.clone()).or_insert(SetId(self.sets.len() - 1))
        })
    }

    pub(super) fn singleton(&mut self, token: usize) -> SetId {
        let mut tokens = self.sets[EMPTY].clone();
        tokens.insert(token);
        self.intern(&tokens)
    }

    fn apply(&mut self, operation: Operation, a: SetId, b: SetId) -> SetId {
        if let Some(&known) = self.results.get(&(operation, a, b)) {
            return known;
        }
        let (mut result, other) = (self.sets[a].clone(), &self.sets[b]);
        match operation {
            Operation::Intersection => result.intersect_with(other),
            Operation::Union => result.union_with(other),
            Operation::Difference => result.difference_with(other),
        }
        let result = self.intern(&result);
        *self.results.entry((operation, a, b)).or_insert(result)
    }

    pub(super) fn intersection(&mut self, a: SetId, b: SetId) -> SetId {
        match (a.min(b), a.max(b)) {
            (EMPTY, _) => EMPTY,
            (a, b) if a == ALL || a == b => b,
            (a, b) => self.apply(Operation::Intersection, a, b),
        }
    }

    pub(super) fn union(&mut self, a: SetId, b: SetId) -> SetId {
        match (a.min(b), a.max(b)) {
            (a, b) if a == EMPTY || a == b => b,
            (a, b) => self.apply(Operation::Union, a, b),
        }
    }

    pub(super) fn difference(&mut self, a: SetId, b: SetId) -> SetId {
        match (a, b) {
            (_, EMPTY) | (EMPTY, _) => a,
            _ if a == b => EMPTY,
            _ => self.apply(Operation::Difference, a, b),
        }
    }

    /// Adds the tokens of `id` to `known`, and returns the tokens that `known` did not have before.
    pub(super) fn add(&mut self, known: &mut SetId, id: SetId) -> SetId {
        let new = self.difference(id, *known);
        *known = self.union(*known, new);
        new
    }

    /// Partitions the tokens of `sets`, so that the tokens of one part are in exactly the same
    /// sets. Each part comes with the values of those sets. For example, `{a, b}: 1` and
    /// `{b, c}: 2` give `{a}: [1]`, `{b}: [1, 2]` and `{c}: [2]`.
    pub(super) fn split<T: Copy>(&mut self, mut sets: Vec<(SetId, T)>) -> Vec<(SetId, Vec<T>)> {
        sets.arrange_by_key(|set| set.0);
        let (mut parts, mut covered) = (Vec::<(SetId, Vec<T>)>::new(), self.sets[EMPTY].clone());
        for same in sets.chunk_by(|a, b| a.0 == b.0) {
            let (mut rest, values) = (same[0].0, same.iter().map(|set| set.1));
            let overlaps = !covered.is_disjoint(&self.sets[rest]);
            covered.union_with(&self.sets[rest]);
            for index in 0..if overlaps { parts.len() } else { 0 } {
                let shared = self.intersection(parts[index].0, rest);
                if shared == EMPTY {
                    continue;
                } else if shared != parts[index].0 {
                    parts.push((self.difference(parts[index].0, shared), parts[index].1.clone()));
                }
                parts[index].0 = shared;
                parts[index].1.extend(values.clone());
                rest = self.difference(rest, shared);
                if rest == EMPTY {
                    break;
                }
            }
            parts.extend((rest != EMPTY).then(|| (rest, values.collect())));
        }
        parts
    }
}
