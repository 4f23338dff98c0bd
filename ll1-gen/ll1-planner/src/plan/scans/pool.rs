//! Sets of tokens by number. Scans combine the same few sets millions of times.

use crate::base::{Arrange, HashMap, TokenSet, index};

index!(
    /// A set in a [`Pool`].
    SetId
);

pub(super) const EMPTY: SetId = SetId(0);
pub(super) const ALL: SetId = SetId(1);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Both,
    Either,
    Without,
}

pub(super) struct Pool {
    pub(super) sets: Vec<TokenSet>,
    ids: HashMap<TokenSet, SetId>,
    results: HashMap<(Operation, SetId, SetId), SetId>,
}

impl Pool {
    pub(super) fn new(mut tokens: TokenSet) -> Self {
        let (sets, ids, results) = Default::default();
        let mut pool = Self { sets, ids, results };
        pool.intern(&tokens);
        tokens.insert_range(..);
        pool.intern(&tokens);
        pool
    }

    pub(super) fn intern(&mut self, tokens: &TokenSet) -> SetId {
        self.ids.get(tokens).copied().unwrap_or_else(|| {
            self.sets.push(tokens.clone());
            *self.ids.entry(tokens.clone()).or_insert(SetId(self.sets.len() - 1))
        })
    }

    pub(super) fn one(&mut self, token: usize) -> SetId {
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
            Operation::Both => result.intersect_with(other),
            Operation::Either => result.union_with(other),
            Operation::Without => result.difference_with(other),
        }
        let result = self.intern(&result);
        *self.results.entry((operation, a, b)).or_insert(result)
    }

    pub(super) fn both(&mut self, a: SetId, b: SetId) -> SetId {
        match (a.min(b), a.max(b)) {
            (EMPTY, _) => EMPTY,
            (a, b) if a == ALL || a == b => b,
            (a, b) => self.apply(Operation::Both, a, b),
        }
    }

    pub(super) fn either(&mut self, a: SetId, b: SetId) -> SetId {
        match (a.min(b), a.max(b)) {
            (a, b) if a == EMPTY || a == b => b,
            (a, b) => self.apply(Operation::Either, a, b),
        }
    }

    pub(super) fn without(&mut self, a: SetId, b: SetId) -> SetId {
        match (a, b) {
            (_, EMPTY) | (EMPTY, _) => a,
            _ if a == b => EMPTY,
            _ => self.apply(Operation::Without, a, b),
        }
    }

    /// Adds `id` to `known`, and gives what was new.
    pub(super) fn add(&mut self, known: &mut SetId, id: SetId) -> SetId {
        let new = self.without(id, *known);
        *known = self.either(*known, new);
        new
    }

    /// Splits the tokens of some sets by which of those hold them, and gives each part with their values.
    pub(super) fn split<T: Copy>(&mut self, mut sets: Vec<(SetId, T)>) -> Vec<(SetId, Vec<T>)> {
        sets.arrange_by_key(|own| own.0);
        let (mut parts, mut covered) = (Vec::<(SetId, Vec<T>)>::new(), self.sets[EMPTY].clone());
        for same in sets.chunk_by(|a, b| a.0 == b.0) {
            let (mut left, values) = (same[0].0, same.iter().map(|own| own.1));
            let overlaps = !covered.is_disjoint(&self.sets[left]);
            covered.union_with(&self.sets[left]);
            for index in 0..if overlaps { parts.len() } else { 0 } {
                let shared = self.both(parts[index].0, left);
                if shared == EMPTY {
                    continue;
                } else if shared != parts[index].0 {
                    parts.push((self.without(parts[index].0, shared), parts[index].1.clone()));
                }
                parts[index].0 = shared;
                parts[index].1.extend(values.clone());
                left = self.without(left, shared);
                if left == EMPTY {
                    break;
                }
            }
            parts.extend((left != EMPTY).then(|| (left, values.collect())));
        }
        parts
    }
}
