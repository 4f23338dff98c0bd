//! Skipping a run of bytes, many at a time. This is the crate's only `unsafe` code.
//!
//! Ranges are inclusive and ASCII, so a byte of a longer character is in none of them. Generated
//! lexers pass constants, which inlining turns into a fixed sequence of vector operations.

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
    use core::arch::x86_64::{
        _mm_cmpeq_epi8, _mm_loadu_si128, _mm_min_epu8, _mm_movemask_epi8, _mm_or_si128,
        _mm_set1_epi8, _mm_setzero_si128, _mm_sub_epi8,
    };
    while let Some(chunk) = bytes.get(at..at.wrapping_add(16)) {
        // SAFETY: the `cfg` above guarantees SSE2, and `chunk` holds the 16 bytes that the
        // unaligned load reads.
        let inside = unsafe {
            let chunk = _mm_loadu_si128(chunk.as_ptr().cast());
            let mut inside = _mm_setzero_si128();
            for &(low, high) in ranges {
                let hits = if low == high {
                    _mm_cmpeq_epi8(chunk, _mm_set1_epi8(low as i8))
                } else {
                    let above = _mm_sub_epi8(chunk, _mm_set1_epi8(low as i8));
                    _mm_cmpeq_epi8(_mm_min_epu8(above, _mm_set1_epi8((high - low) as i8)), above)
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

/// The last few bytes of the input.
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
