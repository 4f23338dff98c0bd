//! Sorted sets and maps that add little to the compile time of a user's first build.
//!
//! The standard B-trees are compiled anew for each type of item, which would make up over a quarter
//! of the generator's code. [`SortedSet`] and [`SortedMap`] have the same methods, but are sorted
//! vectors. An insertion moves all later items, so use a hash table for a large collection that is
//! filled in no particular order.

#![allow(missing_docs, reason = "the methods are those of the B-trees")]

use std::borrow::Borrow;
use std::iter::Zip;
use std::ops::{BitAnd, BitOr, Deref, Index, Sub};
use std::{slice, vec};

/// A set that dereferences to the sorted slice of its items.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SortedSet<T>(Vec<T>);

impl<T> SortedSet<T> {
    pub const fn new() -> Self {
        Self(Vec::new())
    }

    pub fn retain(&mut self, keep: impl FnMut(&T) -> bool) {
        self.0.retain(keep);
    }
}

impl<T: Ord> SortedSet<T> {
    /// `Ok` with the index of `item`, or `Err` with the index at which to insert it.
    fn search<Q: Ord + ?Sized>(&self, item: &Q) -> Result<usize, usize>
    where
        T: Borrow<Q>,
    {
        self.0.binary_search_by(|member| member.borrow().cmp(item))
    }

    pub fn contains<Q: Ord + ?Sized>(&self, item: &Q) -> bool
    where
        T: Borrow<Q>,
    {
        self.search(item).is_ok()
    }

    pub fn is_disjoint(&self, other: &Self) -> bool {
        !self.iter().any(|member| other.contains(member))
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.iter().all(|member| other.contains(member))
    }

    /// Adds `item`, and returns whether it was missing.
    pub fn insert(&mut self, item: T) -> bool {
        let Err(place) = self.search(&item) else { return false };
        self.0.insert(place, item);
        true
    }

    /// Removes `item`, and returns whether it was present.
    pub fn remove(&mut self, item: &T) -> bool {
        let Ok(place) = self.search(item) else { return false };
        self.0.remove(place);
        true
    }
}

impl<T: Ord + Clone> BitOr for &SortedSet<T> {
    type Output = SortedSet<T>;

    fn bitor(self, other: Self) -> SortedSet<T> {
        self.iter().chain(other).cloned().collect()
    }
}

impl<T: Ord + Clone> BitAnd for &SortedSet<T> {
    type Output = SortedSet<T>;

    fn bitand(self, other: Self) -> SortedSet<T> {
        self.iter().filter(|member| other.contains(member)).cloned().collect()
    }
}

impl<T: Ord + Clone> Sub for &SortedSet<T> {
    type Output = SortedSet<T>;

    fn sub(self, other: Self) -> SortedSet<T> {
        self.iter().filter(|member| !other.contains(member)).cloned().collect()
    }
}

impl<T: Ord, const N: usize> From<[T; N]> for SortedSet<T> {
    fn from(items: [T; N]) -> Self {
        Self::from_iter(items)
    }
}

impl<T> Default for SortedSet<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Deref for SortedSet<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T: Ord> Extend<T> for SortedSet<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        for item in items {
            self.insert(item);
        }
    }
}

impl<T: Ord> FromIterator<T> for SortedSet<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut set = Self::new();
        set.extend(items);
        set
    }
}

impl<T> IntoIterator for SortedSet<T> {
    type Item = T;
    type IntoIter = vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a, T> IntoIterator for &'a SortedSet<T> {
    type Item = &'a T;
    type IntoIter = slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

/// A map whose methods behave like the `BTreeMap` methods of the same names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SortedMap<K, V> {
    keys: SortedSet<K>,
    values: Vec<V>,
}

impl<K, V> SortedMap<K, V> {
    pub const fn new() -> Self {
        Self { keys: SortedSet::new(), values: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    pub fn keys(&self) -> slice::Iter<'_, K> {
        self.keys.iter()
    }

    pub fn values(&self) -> slice::Iter<'_, V> {
        self.values.iter()
    }

    pub fn values_mut(&mut self) -> slice::IterMut<'_, V> {
        self.values.iter_mut()
    }

    pub fn into_values(self) -> vec::IntoIter<V> {
        self.values.into_iter()
    }

    pub fn iter(&self) -> Zip<slice::Iter<'_, K>, slice::Iter<'_, V>> {
        self.keys().zip(self.values())
    }

    pub fn iter_mut(&mut self) -> Zip<slice::Iter<'_, K>, slice::IterMut<'_, V>> {
        self.keys.iter().zip(self.values.iter_mut())
    }
}

impl<K: Ord, V> SortedMap<K, V> {
    pub fn get<Q: Ord + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        Some(&self.values[self.keys.search(key).ok()?])
    }

    pub fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        Some(&mut self.values[self.keys.search(key).ok()?])
    }

    pub fn contains_key<Q: Ord + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.keys.contains(key)
    }

    pub fn entry(&mut self, key: K) -> Entry<'_, K, V> {
        Entry { place: self.keys.search(&key), key, map: self }
    }

    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        let entry = self.entry(key);
        if let Ok(place) = entry.place {
            return Some(std::mem::replace(&mut self.values[place], value));
        }
        entry.or_insert(value);
        None
    }

    pub fn remove(&mut self, key: &K) -> Option<V> {
        let place = self.keys.search(key).ok()?;
        self.keys.0.remove(place);
        Some(self.values.remove(place))
    }
}

/// The slot for a key in a [`SortedMap`], which may be occupied or vacant.
pub struct Entry<'a, K, V> {
    map: &'a mut SortedMap<K, V>,
    key: K,
    place: Result<usize, usize>,
}

impl<'a, K, V> Entry<'a, K, V> {
    pub fn or_insert_with(self, value: impl FnOnce() -> V) -> &'a mut V {
        let (Ok(place) | Err(place)) = self.place;
        if self.place.is_err() {
            self.map.values.insert(place, value());
            self.map.keys.0.insert(place, self.key);
        }
        &mut self.map.values[place]
    }

    pub fn or_insert(self, value: V) -> &'a mut V {
        self.or_insert_with(|| value)
    }

    pub fn or_default(self) -> &'a mut V
    where
        V: Default,
    {
        self.or_insert_with(V::default)
    }
}

impl<K, V> Default for SortedMap<K, V> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K: Ord + Borrow<Q>, Q: Ord + ?Sized, V> Index<&Q> for SortedMap<K, V> {
    type Output = V;

    fn index(&self, key: &Q) -> &V {
        self.get(key).expect("the key is in the map")
    }
}

impl<K: Ord, V> Extend<(K, V)> for SortedMap<K, V> {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, pairs: I) {
        for (key, value) in pairs {
            self.insert(key, value);
        }
    }
}

impl<K: Ord, V> FromIterator<(K, V)> for SortedMap<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(pairs: I) -> Self {
        let mut map = Self::new();
        map.extend(pairs);
        map
    }
}

impl<K, V> IntoIterator for SortedMap<K, V> {
    type Item = (K, V);
    type IntoIter = Zip<vec::IntoIter<K>, vec::IntoIter<V>>;

    fn into_iter(self) -> Self::IntoIter {
        self.keys.into_iter().zip(self.values)
    }
}

impl<'a, K, V> IntoIterator for &'a SortedMap<K, V> {
    type Item = (&'a K, &'a V);
    type IntoIter = Zip<slice::Iter<'a, K>, slice::Iter<'a, V>>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::{BTreeMap, BTreeSet};

    use super::{SortedMap, SortedSet};

    #[test]
    fn a_map_agrees_with_a_b_tree() {
        let (mut rng, mut map, mut tree) =
            (fastrand::Rng::with_seed(0), SortedMap::new(), BTreeMap::new());
        for value in 0..2000 {
            let key = rng.u8(..40);
            match rng.u8(..4) {
                0 => assert_eq!(map.insert(key, value), tree.insert(key, value)),
                1 => assert_eq!(map.remove(&key), tree.remove(&key)),
                2 => assert_eq!(map.entry(key).or_insert(value), tree.entry(key).or_insert(value)),
                _ => assert_eq!(map.get(&key), tree.get(&key)),
            }
            assert!(map.iter().eq(&tree));
        }
    }

    #[test]
    fn a_set_agrees_with_a_b_tree() {
        let mut rng = fastrand::Rng::with_seed(0);
        for _ in 0..500 {
            let items = [(); 2].map(|()| Vec::from_iter((0..rng.u8(..8)).map(|_| rng.u8(..6))));
            let [a, b] = items.clone().map(SortedSet::from_iter);
            let [c, d] = items.map(BTreeSet::from_iter);
            assert!((&a | &b).iter().eq(&(&c | &d)));
            assert!((&a & &b).iter().eq(&(&c & &d)));
            assert!((&a - &b).iter().eq(&(&c - &d)));
            assert_eq!((a.is_subset(&b), a.is_disjoint(&b)), (c.is_subset(&d), c.is_disjoint(&d)));
            assert_eq!(a.cmp(&b), c.cmp(&d));
        }
    }
}
