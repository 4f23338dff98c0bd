//! The table driver: a fast run for the verdict, and a careful one for errors and recovery.

mod diagnoser;
pub(crate) mod fast;
mod machine;
mod message;
pub mod op;
mod recovery;
mod repair;
mod stream;
mod trial;

pub(crate) use fast::Checkpoint;
pub use recovery::Strategy;
pub(crate) use recovery::{first_error, recover, stand_in, too_large};

use crate::language::{Language, Program};
use crate::options::Limits;
use machine::Machine;

/// What to parse, and how.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub(crate) language: &'a Language<'a>,
    /// The address of the start rule.
    pub(crate) address: u32,
    pub(crate) text: &'a str,
    pub(crate) limits: Limits,
}

impl<'a> Job<'a> {
    /// Whether 32-bit offsets reach the end of the text.
    #[inline]
    pub(crate) fn fits(&self) -> bool {
        u32::try_from(self.text.len()).is_ok()
    }

    fn program(&self) -> &'a Program<'a> {
        &self.language.program
    }

    /// A machine at the start.
    #[inline]
    fn machine(&self) -> Machine {
        Machine::new(self.program(), self.address, self.limits.depth)
    }
}
