//! The hash table with which a direct-coded lexer tells a name from many keywords. A word goes in,
//! and its kind comes out, after one multiplication and mostly one comparison.

use crate::Kind;
use crate::tables::Language;

const ONES: u64 = u64::MAX / 0xFF;

#[derive(Clone, Copy)]
struct Slot {
    /// The first eight bytes of the keyword, then zeros.
    head: u64,
    /// Its length, which is 0 if the slot is free.
    length: u32,
    kind: Kind,
    /// Its index among the keywords.
    index: u16,
}

/// The keywords of one token, hashed as the parser is compiled. `SLOTS` is a power of two, and more than
/// their number.
pub struct Keywords<const SLOTS: usize> {
    /// For each first byte, a bit for each length, modulo 32, of the keywords that start with it.
    /// This rules out most names before any hashing.
    lengths: [u32; 256],
    name: Kind,
    slots: [Slot; SLOTS],
    words: &'static [(&'static str, Kind)],
    ignore_case: bool,
}

/// Up to eight bytes as a number, the first lowest.
const fn head(mut word: &[u8]) -> u64 {
    let (mut head, mut shift) = (0, 0);
    while let ([byte, rest @ ..], ..64) = (word, shift) {
        (head, shift, word) = (head | (*byte as u64) << shift, shift + 8, rest);
    }
    head
}

/// Eight bytes in ASCII lower case.
#[inline]
fn lower(bytes: u64) -> u64 {
    let low_bits = bytes & (ONES * 0x7F);
    let (from_a, past_z) = (low_bits + ONES * (0x80 - 0x41), low_bits + ONES * (0x7F - 0x5A));
    bytes | (from_a & !past_z & !bytes & (ONES * 0x80)) >> 2
}

impl<const SLOTS: usize> Keywords<SLOTS> {
    /// The keywords that the pattern of the token `name` matches.
    pub const fn new(language: &Language<'static>, name: Kind) -> Self {
        let terminal = &language.terminals[name.0 as usize];
        let (words, mut index) = (terminal.keywords, 0);
        let mut slots = [Slot { head: 0, length: 0, kind: name, index: 0 }; SLOTS];
        let mut lengths = [0; 256];
        assert!(SLOTS.is_power_of_two() && words.len() < SLOTS);
        while index < words.len() {
            let (word, kind) = words[index];
            let (head, length) = (head(word.as_bytes()), word.len());
            let first = head as u8;
            lengths[first as usize] |= 1 << (length % 32);
            if terminal.ignores_case {
                lengths[first.to_ascii_uppercase() as usize] |= 1 << (length % 32);
            }
            let mut at = Self::first_slot(head, length);
            while slots[at].length != 0 {
                at = (at + 1) % SLOTS;
            }
            slots[at] = Slot { head, length: length as u32, kind, index: index as u16 };
            index += 1;
        }
        Self { lengths, name, slots, words, ignore_case: terminal.ignores_case }
    }

    #[inline]
    const fn first_slot(head: u64, length: usize) -> usize {
        let mixed = head.wrapping_add(length as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (mixed >> (64 - SLOTS.ilog2())) as usize
    }

    /// The kind of the word from `start` to `end`, which is not empty.
    #[inline]
    pub fn find(&self, bytes: &[u8], start: usize, end: usize) -> Kind {
        let length = end - start;
        if self.lengths[usize::from(bytes[start])] >> (length % 32) & 1 == 0 {
            return self.name;
        }
        let head = match bytes[start..].first_chunk() {
            Some(chunk) => u64::from_le_bytes(*chunk) & u64::MAX >> (64 - 8 * length.min(8)),
            None => head(&bytes[start..end]),
        };
        let head = if self.ignore_case { lower(head) } else { head };
        let mut at = Self::first_slot(head, length);
        loop {
            let slot = &self.slots[at % SLOTS];
            let is_alike = (slot.head == head) & (slot.length as usize == length);
            // A free slot has the name's kind, so it too is an answer.
            let is_found = (slot.length == 0) | (is_alike & (length <= 8));
            if is_found || (is_alike && self.is_keyword(slot.index, &bytes[start..end])) {
                return slot.kind;
            }
            at += 1;
        }
    }

    #[inline(never)]
    fn is_keyword(&self, index: u16, word: &[u8]) -> bool {
        let keyword = self.words[usize::from(index)].0.as_bytes();
        keyword == word || (self.ignore_case && keyword.eq_ignore_ascii_case(word))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_byte_is_lowered_by_itself() {
        for (byte, other) in (0..=255).flat_map(|byte| [0, b'Z', 0xFF].map(|other| (byte, other))) {
            let bytes = [other, byte, other, byte, byte, other, other, byte];
            let lowered = super::lower(u64::from_le_bytes(bytes)).to_le_bytes();
            assert_eq!(lowered, bytes.map(|byte| byte.to_ascii_lowercase()));
        }
    }
}
