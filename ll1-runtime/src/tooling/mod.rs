//! What `ll1-gen` itself calls: the interpreter, the observers of prediction, and the numbers that
//! the tables are made of. It may change in any release, so `ll1-gen` pins this crate.

mod forks;
mod interpreted;
mod profile;

pub use forks::Fork;
pub use interpreted::Interpreted;
pub use profile::Cost;

pub use crate::byte_scan::{MAX_RANGES, scan_while, scan_words};
#[cfg(feature = "serde")]
pub use crate::serial::{ErrorShape, NodeShape};
pub use crate::tables::{
    BYTE_OFFSETS, DONE, FIRST_SCAN, Gap, MAX_LOOKAHEAD, SPACES, STEP, WIDE_ROW, action, flag, nfa,
    op,
};
pub use crate::text::{is_unsafe_to_print, write_quoted};

use crate::strides::Strides;
use crate::{Kind, Node, Options};

/// The number that the parser put on a child for its label.
pub fn label(node: Node<'_>) -> u16 {
    node.label()
}

/// The index of a token's or a node's kind.
pub const fn index(kind: Kind) -> usize {
    kind.index()
}

/// `options`, with the runtime's batches as small as they can be. A test can then make a short input
/// cross the borders between batches, which must change no result.
#[must_use]
pub const fn with_shortest_strides(mut options: Options) -> Options {
    options.limits.strides = Strides::SHORTEST;
    options
}
