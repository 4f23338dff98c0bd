//! The instructions of the NFAs that the lexer runs where its DFA is not enough: to find the group in
//! an opener, such as `END` in `<<END`, and to match a recursive token. A target is an index in the
//! same data. Committed parsers hold these numbers, so none may change its meaning.

/// The match ends.
pub const ACCEPT: u32 = 0;
/// The group starts. Word: the target.
pub const OPEN: u32 = 1;
/// The group ends. Word: the target.
pub const CLOSE: u32 = 2;
/// Goes several ways, and prefers the first. Words: their number, and the targets.
pub const FORK: u32 = 3;
/// Reads a character. Words: the target, the number of ranges, and both ends of each range.
pub const READ: u32 = 4;
/// Goes on if the next character is in a set. Words: as for [`READ`].
pub const IF_NEXT: u32 = 5;
/// Goes on unless the next character is in a set. Words: as for [`READ`].
pub const UNLESS_NEXT: u32 = 6;
/// Reads the end of the input. Word: the target.
pub const END: u32 = 7;
/// Enters a lazy repeat, so the path ends once a preferred path has matched. Word: the target.
pub const LAZY: u32 = 8;
/// Calls a recursive fragment. Words: the target to return to, and the fragment's first instruction.
pub const CALL: u32 = 9;
/// Returns from a recursive fragment.
pub const RETURN: u32 = 10;

/// Whether `c` is in the set at the start of `words`: the number of ranges, and both ends of each.
#[inline]
pub(crate) fn contains(words: &[u32], c: char) -> bool {
    let ranges = words[1..][..2 * words[0] as usize].as_chunks::<2>().0;
    let index = ranges.partition_point(|&[_, high]| high < u32::from(c));
    ranges.get(index).is_some_and(|&[low, _]| low <= u32::from(c))
}
