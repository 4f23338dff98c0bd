//! Byte scans: skipping a run of bytes, many at a time. A text, an offset and some ranges of bytes go
//! in, and the offset at which the run ends comes out.
//!
//! Ranges are inclusive and ASCII, so a byte of a longer character is in none of them. Generated
//! lexers pass constants, which inlining turns into a fixed sequence of vector operations.

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
use core::arch::x86_64::{
    __m128i, _mm_add_epi8, _mm_cmpeq_epi8, _mm_cmpgt_epi8, _mm_loadu_si128, _mm_movemask_epi8,
    _mm_or_si128, _mm_set1_epi8, _mm_setzero_si128,
};

/// The byte at `at`. Past the end it is 0xFF, which no UTF-8 text holds.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn byte(bytes: &[u8], at: usize) -> u8 {
    #[cold]
    fn past_the_end() -> u8 {
        0xFF
    }
    bytes.get(at).copied().unwrap_or_else(past_the_end)
}

/// The first offset from `at` whose byte is in none of `ranges`, or the end.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn scan_while(bytes: &[u8], at: usize, ranges: &[(u8, u8)]) -> usize {
    scan::<false>(bytes, at, ranges)
}

/// The first offset from `at` whose byte is in one of `ranges`, or the end.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn scan_until(bytes: &[u8], at: usize, ranges: &[(u8, u8)]) -> usize {
    scan::<true>(bytes, at, ranges)
}

#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
use scan_words as scan;

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[cfg_attr(not(debug_assertions), inline(always))]
#[allow(unsafe_code, reason = "vector intrinsics")]
fn scan<const UNTIL: bool>(bytes: &[u8], mut at: usize, ranges: &[(u8, u8)]) -> usize {
    while at < bytes.len().saturating_sub(15) {
        // SAFETY: the `cfg` above guarantees SSE2, and the loop's condition that the 16 bytes of
        // the unaligned load lie in `bytes`.
        let inside = unsafe {
            let chunk = _mm_loadu_si128(bytes.as_ptr().add(at).cast());
            let mut inside = _mm_setzero_si128();
            for &(low, high) in ranges {
                let hits = if low == high {
                    _mm_cmpeq_epi8(chunk, _mm_set1_epi8(low as i8))
                } else {
                    // This moves the range to the top of the signed bytes, where one test finds it.
                    let moved = _mm_add_epi8(chunk, _mm_set1_epi8((127 - high) as i8));
                    _mm_cmpgt_epi8(moved, _mm_set1_epi8(126 - (high - low) as i8))
                };
                inside = _mm_or_si128(inside, hits);
            }
            _mm_movemask_epi8(inside) as u32
        };
        let stops = if UNTIL { inside } else { inside ^ 0xFFFF };
        if stops != 0 {
            return at + stops.trailing_zeros() as usize;
        }
        at += 16;
    }
    scan_bytes(bytes, at, ranges, UNTIL)
}

/// Moves from `at` towards the first place where the two bytes of `pair` stand, and never past that.
/// It may stop short, as it does near the end of the input.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline]
#[allow(unsafe_code, reason = "vector intrinsics")]
pub(crate) fn approach_pair(bytes: &[u8], mut at: usize, pair: [u8; 2]) -> usize {
    while at < bytes.len().saturating_sub(16) {
        // SAFETY: as in `scan`; the loop's condition leaves room for the load one byte on.
        let [first, second] = [0, 1].map(|index| unsafe {
            let chunk = _mm_loadu_si128(bytes.as_ptr().add(at + index).cast());
            _mm_movemask_epi8(_mm_cmpeq_epi8(chunk, _mm_set1_epi8(pair[index] as i8)))
        });
        if first & second != 0 {
            return at + (first & second).trailing_zeros() as usize;
        }
        at += 16;
    }
    at
}

#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
pub(crate) fn approach_pair(_: &[u8], at: usize, _: [u8; 2]) -> usize {
    at
}

/// A scan whose ranges are not known at compile time, with its vectors worked out beforehand.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(16))]
pub struct ByteScan<'a> {
    /// For each range: what to add to a byte so that the range ends at 127, and the value just below
    /// the moved range. One signed comparison then tests for the range. An unused entry has 127 as
    /// that value, so it matches no byte.
    bounds: [[[i8; 16]; 2]; MAX_RANGES],
    ranges: &'a [(u8, u8)],
    pub(crate) is_until: bool,
}

/// The most ranges that a [`ByteScan`] has.
pub const MAX_RANGES: usize = 8;

impl<'a> ByteScan<'a> {
    const fn new(ranges: &'a [(u8, u8)], until: bool) -> Self {
        let (mut bounds, mut index) = ([[[i8::MAX; 16]; 2]; MAX_RANGES], 0);
        while index < ranges.len() {
            let (low, high) = ranges[index];
            bounds[index] = [[(127 - high) as i8; 16], [126 - (high - low) as i8; 16]];
            index += 1;
        }
        Self { bounds, ranges, is_until: until }
    }

    /// As [`scan_while`].
    pub const fn while_in(ranges: &'a [(u8, u8)]) -> Self {
        Self::new(ranges, false)
    }

    /// As [`scan_until`].
    pub const fn until(ranges: &'a [(u8, u8)]) -> Self {
        Self::new(ranges, true)
    }

    /// The first offset from `at` where the scan stops.
    #[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
    #[inline]
    pub fn run(&self, bytes: &[u8], at: usize) -> usize {
        if self.is_until {
            scan::<true>(bytes, at, self.ranges)
        } else {
            scan::<false>(bytes, at, self.ranges)
        }
    }

    /// The first offset from `at` where the scan stops.
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[allow(unsafe_code, reason = "vector intrinsics")]
    pub fn run(&self, bytes: &[u8], mut at: usize) -> usize {
        let flip = if self.is_until { 0 } else { 0xFFFF };
        while at < bytes.len().saturating_sub(15) {
            // SAFETY: as in `scan`; each bound is 16 bytes too.
            let inside = unsafe {
                let chunk = _mm_loadu_si128(bytes.as_ptr().add(at).cast());
                let add = |inside: __m128i, [shift, floor]: &[[i8; 16]; 2]| {
                    let moved = _mm_add_epi8(chunk, _mm_loadu_si128(shift.as_ptr().cast()));
                    _mm_or_si128(
                        inside,
                        _mm_cmpgt_epi8(moved, _mm_loadu_si128(floor.as_ptr().cast())),
                    )
                };
                let mut inside = self.bounds[..3].iter().fold(_mm_setzero_si128(), add);
                if self.ranges.len() > 3 {
                    inside = self.bounds[3..].iter().fold(inside, add);
                }
                _mm_movemask_epi8(inside) as u32
            };
            if inside != flip {
                return at + (inside ^ flip).trailing_zeros() as usize;
            }
            at += 16;
        }
        scan_bytes(bytes, at, self.ranges, self.is_until)
    }
}

/// The portable scan, eight bytes at a time.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn scan_words<const UNTIL: bool>(bytes: &[u8], mut at: usize, ranges: &[(u8, u8)]) -> usize {
    const ONES: u64 = u64::MAX / 0xFF;
    const TOPS: u64 = ONES * 0x80;
    while let Some(chunk) = bytes.get(at..).and_then(<[u8]>::first_chunk) {
        let word = u64::from_le_bytes(*chunk);
        // With the top bits cleared, no sum carries into the next byte.
        let low_bits = word & !TOPS;
        let mut inside = 0;
        for &(low, high) in ranges {
            let from_low = low_bits + ONES * u64::from(0x80 - low);
            let past_high = low_bits + ONES * u64::from(0x7F - high);
            inside |= from_low & !past_high;
        }
        inside &= !word;
        let stops = TOPS & if UNTIL { inside } else { !inside };
        if stops != 0 {
            return at + stops.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    scan_bytes(bytes, at, ranges, UNTIL)
}

/// Scans the last few bytes of the input, which are too few for a vector.
#[cold]
fn scan_bytes(bytes: &[u8], mut at: usize, ranges: &[(u8, u8)], until: bool) -> usize {
    while let Some(byte) = bytes.get(at) {
        if ranges.iter().any(|(low, high)| (low..=high).contains(&byte)) == until {
            break;
        }
        at += 1;
    }
    at
}
