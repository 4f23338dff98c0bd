//! The two hash tables of the recogniser, since `alloc` has none. [`Memo`] keeps answers, and [`Lists`]
//! gives equal lists the same number. Both probe linearly, and neither ever removes an entry.

use alloc::{vec, vec::Vec};

const FIRST_SLOTS: usize = 32;

#[cfg_attr(not(debug_assertions), inline(always))]
fn mix(hash: u64, word: u64) -> u64 {
    (hash.rotate_left(23) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

/// Whether a table with so many slots should grow before it holds `count` entries.
fn is_crowded(count: usize, slots: usize) -> bool {
    3 * count > 2 * slots
}

/// A question to a [`Memo`]. Its first number is never [`FREE`].
pub(super) type Key = [u32; 3];

const FREE: u32 = u32::MAX;

/// A map from three numbers to one.
#[derive(Default)]
pub(crate) struct Memo {
    /// There are none, or a power of two.
    slots: Vec<(Key, u32)>,
    count: usize,
}

impl Memo {
    /// The slot that has `key`, or else the free one in which it belongs.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn slot(&self, key: Key) -> Option<(usize, bool)> {
        let hash = mix(mix(0, key[2].into()), u64::from(key[0]) << 20 ^ u64::from(key[1]));
        let (mut at, mask) = ((hash >> 32) as usize, self.slots.len().wrapping_sub(1));
        loop {
            let known = &self.slots.get(at & mask)?.0;
            let is_found = known[0] == key[0] && known[1] == key[1] && known[2] == key[2];
            if is_found || known[0] == FREE {
                return Some((at & mask, is_found));
            }
            at += 1;
        }
    }

    #[inline]
    pub(crate) fn get(&self, key: Key) -> Option<u32> {
        match self.slot(key) {
            Some((at, true)) => Some(self.slots[at].1),
            _ => None,
        }
    }

    #[inline(never)]
    pub(crate) fn insert(&mut self, key: Key, value: u32) {
        debug_assert!(key[0] != FREE);
        if is_crowded(self.count + 1, self.slots.len()) {
            let slots = vec![([FREE; 3], 0); FIRST_SLOTS.max(2 * self.slots.len())];
            let old = core::mem::replace(self, Self { slots, count: 0 });
            for &(key, value) in old.slots.iter().filter(|(key, _)| key[0] != FREE) {
                self.insert(key, value);
            }
        }
        if let Some((at, is_known)) = self.slot(key) {
            self.slots[at] = (key, value);
            self.count += usize::from(!is_known);
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.slots[..])
    }
}

/// Distinct lists, numbered from 0 in the order in which they were added.
#[derive(Default)]
pub(super) struct Lists {
    items: Vec<u64>,
    /// Where each list ends in `items`.
    ends: Vec<u32>,
    /// One more than the number of a list, or 0. There are none, or a power of two.
    slots: Vec<u32>,
}

impl Lists {
    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub(super) fn get(&self, number: u32) -> &[u64] {
        let start = self.ends.get((number as usize).wrapping_sub(1)).map_or(0, |&end| end);
        &self.items[start as usize..self.ends[number as usize] as usize]
    }

    /// The slot that has `list`, or else the free one in which it belongs.
    fn slot(&self, list: &[u64]) -> usize {
        let hash = list.iter().fold(0, |hash, &item| mix(hash, item ^ item >> 29));
        let (mut at, mask) = ((hash >> 32) as usize, self.slots.len() - 1);
        while self.slots[at & mask].checked_sub(1).is_some_and(|known| self.get(known) != list) {
            at += 1;
        }
        at & mask
    }

    /// The number of `list`, which is added if it is new.
    #[inline(never)]
    pub(super) fn number(&mut self, list: &[u64]) -> u32 {
        if is_crowded(self.len() + 1, self.slots.len()) {
            self.slots = vec![0; FIRST_SLOTS.max(2 * self.slots.len())];
            for number in 0..self.len() as u32 {
                let at = self.slot(self.get(number));
                self.slots[at] = number + 1;
            }
        }
        let at = self.slot(list);
        if self.slots[at] == 0 {
            self.items.extend_from_slice(list);
            self.ends.push(self.items.len() as u32);
            self.slots[at] = self.len() as u32;
        }
        self.slots[at] - 1
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.items[..]) + 4 * (self.ends.len() + self.slots.len())
    }
}
