//! Stable sorting that adds little to the compile time of a user's first build.
//!
//! The standard sorts are compiled anew for each comparison closure, which would make up a seventh
//! of the generator's code. [`Arrange`] sorts indices through a `dyn` comparison instead, so the
//! sort is compiled once, and then swaps the items into that order.

use std::cmp::Ordering;

/// Stable sorts of a slice.
pub trait Arrange<T> {
    /// As [`slice::sort_by`].
    fn arrange_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    /// As [`slice::sort_by_key`].
    fn arrange_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.arrange_by(|a, b| key(a).cmp(&key(b)));
    }

    /// As [`slice::sort`].
    fn arrange(&mut self)
    where
        T: Ord,
    {
        self.arrange_by(T::cmp);
    }
}

impl<T> Arrange<T> for [T] {
    fn arrange_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        let partners = swaps(self.len(), &|a, b| compare(&self[a], &self[b]));
        for (place, partner) in partners.into_iter().enumerate() {
            self.swap(place, partner);
        }
    }
}

/// The swaps that sort `length` items: swap position 0 with position `result[0]`, then position 1
/// with `result[1]`, and so on. The result is empty if the items are already sorted.
fn swaps(length: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    if (1..length).all(|place| compare(place - 1, place).is_le()) {
        return Vec::new();
    }
    // As the swaps are simulated, `items` says which item is at a position, and `places` says at
    // which position an item is.
    let mut items: Vec<usize> = (0..length).collect();
    let (mut places, mut order) = (items.clone(), items.clone());
    order.sort_by(|&a, &b| compare(a, b));
    for (place, wanted) in order.iter_mut().enumerate() {
        let (partner, moved) = (places[*wanted], items[place]);
        (items[partner], places[moved], *wanted) = (moved, partner, partner);
    }
    order
}

#[cfg(test)]
mod tests {
    use super::Arrange;

    #[test]
    fn it_agrees_with_the_stable_sort() {
        let mut rng = fastrand::Rng::with_seed(0);
        for length in 0..200 {
            let mut items: Vec<(u8, usize)> = (0..length / 2).map(|n| (rng.u8(..9), n)).collect();
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0);
            items.arrange_by_key(|item| item.0);
            assert_eq!(items, expected);
        }
    }
}
