//! Sets of tokens by number. Scans combine the same few sets millions of times.

use crate::base::{HashMap, TokenSet, index};

index!(
    /// A set in a [`Pool`].
    SetId
);

pub(super) const EMPTY: SetId = SetId(0);
pub(super) const ALL: SetId = SetId(1);

pub(super) struct Pool {
    pub(super) sets: Vec<TokenSet>,
    ids: HashMap<TokenSet, SetId>,
    meets: HashMap<[SetId; 2], SetId>,
    scratch: TokenSet,
}

impl Pool {
    pub(super) fn new(no_tokens: TokenSet) -> Self {
        let mut pool = Self {
            sets: Vec::new(),
            ids: HashMap::default(),
            meets: HashMap::default(),
            scratch: no_tokens,
        };
        pool.intern();
        pool.scratch.insert_range(..);
        pool.intern();
        pool
    }

    fn intern(&mut self) -> SetId {
        self.ids.get(&self.scratch).copied().unwrap_or_else(|| {
            self.sets.push(self.scratch.clone());
            *self.ids.entry(self.scratch.clone()).or_insert(SetId(self.sets.len() - 1))
        })
    }

    fn changed(&mut self, id: SetId, change: impl FnOnce(&mut TokenSet, &[TokenSet])) -> SetId {
        self.scratch.as_mut_slice().copy_from_slice(self.sets[id].as_slice());
        change(&mut self.scratch, &self.sets);
        self.intern()
    }

    pub(super) fn within(&mut self, id: SetId, tokens: &TokenSet) -> SetId {
        self.changed(id, |own, _| own.intersect_with(tokens))
    }

    pub(super) fn both(&mut self, a: SetId, b: SetId) -> SetId {
        if a == ALL || a == b {
            return b;
        }
        self.meets.get(&[a, b]).copied().unwrap_or_else(|| {
            let both = self.changed(a, |own, sets| own.intersect_with(&sets[b.0]));
            *self.meets.entry([a, b]).or_insert(both)
        })
    }

    /// Adds `id` to `known`, and gives what was new.
    pub(super) fn add(&mut self, known: &mut SetId, id: SetId) -> SetId {
        if *known == EMPTY {
            *known = id;
            return id;
        } else if *known == id {
            return EMPTY;
        }
        let new = self.changed(id, |own, sets| own.difference_with(&sets[known.0]));
        *known = self.changed(id, |own, sets| own.union_with(&sets[known.0]));
        new
    }
}
