//! The table driver: a fast run for the verdict, and a careful one for errors and recovery.

mod builder;
mod diagnoser;
pub(crate) mod fast;
pub(crate) mod general;
mod machine;
mod message;
pub mod op;
mod pending;
mod queue;
mod recovery;
mod repair;
mod trial;

pub(crate) use fast::Checkpoint;
pub use recovery::Strategy;
pub(crate) use recovery::{first_error, recover, stand_in, too_large};

use crate::language::{Language, Program};
use crate::lexer::{Input, Origin};
use crate::options::Limits;
use machine::Machine;

/// What to parse, and how.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub(crate) language: &'a Language<'a>,
    /// The address of the start rule.
    pub(crate) address: u32,
    pub(crate) text: &'a str,
    pub(crate) origin: Origin<'a>,
    pub(crate) limits: Limits,
    /// What keeps all readings, if the parser makes choices at run time.
    pub(crate) readings: Option<general::NewReadings>,
}

impl<'a> Job<'a> {
    /// Whether 32-bit offsets reach the end of the text.
    #[inline]
    pub(crate) fn fits(&self) -> bool {
        self.text.len() < u32::MAX as usize
    }

    pub(crate) fn input(&self) -> Input<'a> {
        Input { language: self.language, text: self.text }
    }

    /// What makes its choices.
    #[inline]
    pub(crate) fn chooser<C: general::Choose>(&self) -> C {
        C::new(self.text.len(), self.limits)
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
