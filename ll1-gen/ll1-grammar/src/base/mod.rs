//! What every stage uses: indices, token sets, graph search, source text and diagnostics.

mod arrange;
pub mod diagnostic;
pub mod graph;
pub mod smallest;
mod sorted;
pub mod source;
pub mod words;

pub use arrange::Arrange;
// Most of what the generator hashes is a few indices, for which the standard hasher is slow.
pub use rustc_hash::{FxHashMap as HashMap, FxHashSet as HashSet};
pub use sorted::{SortedMap, SortedSet};

/// A set of tokens, by index.
pub type TokenSet = fixedbitset::FixedBitSet;

/// Declares a newtype that indexes a `Vec`.
#[macro_export]
macro_rules! index {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub usize);

        impl<T> std::ops::Index<$name> for Vec<T> {
            type Output = T;
            fn index(&self, index: $name) -> &T {
                &self.as_slice()[index.0]
            }
        }

        impl<T> std::ops::IndexMut<$name> for Vec<T> {
            fn index_mut(&mut self, index: $name) -> &mut T {
                &mut self.as_mut_slice()[index.0]
            }
        }
    };
}
pub use index;

/// Splits `tokens` by which of `sets` hold them. Each part comes with the indices of those sets,
/// and parts are in the order of those indices. Tokens in no set are left out.
pub fn partition(tokens: &TokenSet, sets: &[TokenSet]) -> Vec<(TokenSet, Vec<usize>)> {
    let mut seen = TokenSet::with_capacity(tokens.len());
    let mut shared = seen.clone();
    for set in sets {
        shared |= &seen & set;
        seen |= set;
    }
    shared &= tokens;
    let mut parts = SortedMap::new();
    let mut holders = SortedMap::<usize, Vec<usize>>::new();
    for (index, set) in sets.iter().enumerate() {
        let mut own = set & tokens;
        own.difference_with(&shared);
        if !own.is_clear() {
            parts.insert(vec![index], own);
        }
        for token in (set & &shared).ones() {
            holders.entry(token).or_default().push(index);
        }
    }
    for (token, indices) in holders {
        parts.entry(indices).or_insert_with(|| TokenSet::with_capacity(tokens.len())).insert(token);
    }
    parts.into_iter().map(|(indices, part)| (part, indices)).collect()
}
