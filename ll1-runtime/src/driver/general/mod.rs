//! Choices that no fixed number of tokens settles.
//!
//! At a [`CHOOSE`](super::op::CHOOSE) the parser first [scans](scan) ahead. If that leaves several
//! arms, a [chart] follows all readings from there until one is left, and its [path] is a script for
//! that choice and all others on the way. Nothing is guessed, and no token is in two charts.

mod chart;
mod chooser;
mod memory;
mod path;
mod profile;
mod readings;
mod scan;
mod sprint;
mod stack;

pub(crate) use chooser::NewReadings;
pub use chooser::{Choose, Chooser, NoChooser};
pub use path::Fork;
pub(crate) use path::Survey;
pub use profile::Cost;
pub(crate) use profile::Profiler;
pub(crate) use readings::Readings;
pub use stack::Stack;

use super::op;
use crate::language::Program;

/// For each choice in turn, the index of the arm to take.
pub(super) type Script = alloc::vec::Vec<u32>;

impl Program<'_> {
    /// Where the arms of the `CHOOSE`, or of the first `PEEK`, at `address` lead.
    #[inline]
    pub(super) fn arms(&self, address: usize) -> &[u32] {
        &self.code[address + 3..][..self.code[address + 2] as usize]
    }

    /// Whether the instruction at `address` is a `CHOOSE` whose first arm takes all that others do.
    #[inline]
    pub(super) fn first_wins(&self, address: usize) -> bool {
        self.code[address] == u32::from(op::CHOOSE) | 1 << 16
    }
}
