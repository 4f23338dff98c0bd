//! Utilities that every stage uses: typed indices, token sets, sorted collections, graph searches,
//! source text and diagnostics.

mod arrange;
pub mod diagnostic;
pub mod graph;
pub mod smallest;
mod sorted;
pub mod source;
mod span;
pub mod words;

pub use arrange::Arrange;
// Most of what the generator hashes is a few indices, for which the standard hasher is slow.
pub use rustc_hash::{FxHashMap as HashMap, FxHashSet as HashSet};
pub use sorted::{SortedMap, SortedSet};

/// A set of tokens, with one bit for each token's index.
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

/// Groups `tokens` by which of `sets` contain them. Each group comes with the indices of the sets
/// that contain it, and the groups are sorted by these lists. A token in no set is left out.
///
/// For example, the sets `{a, b}` and `{b, c}` split `{a, b, c, d}` into `({a}, [0])`,
/// `({b}, [0, 1])` and `({c}, [1])`.
pub fn partition(tokens: &TokenSet, sets: &[TokenSet]) -> Vec<(TokenSet, Vec<usize>)> {
    let mut seen = TokenSet::with_capacity(tokens.len());
    let mut shared = seen.clone();
    for set in sets {
        shared |= &seen & set;
        seen |= set;
    }
    shared &= tokens;
    let mut parts = SortedMap::new();
    let mut containing = SortedMap::<usize, Vec<usize>>::new();
    for (index, set) in sets.iter().enumerate() {
        let mut exclusive = set & tokens;
        exclusive.difference_with(&shared);
        if !exclusive.is_clear() {
            parts.insert(vec![index], exclusive);
        }
        for token in (set & &shared).ones() {
            containing.entry(token).or_default().push(index);
        }
    }
    for (token, indices) in containing {
        parts.entry(indices).or_insert_with(|| TokenSet::with_capacity(tokens.len())).insert(token);
    }
    parts.into_iter().map(|(indices, part)| (part, indices)).collect()
}
