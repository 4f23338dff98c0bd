//! The description of one parse, which every part of the runtime is handed.

use crate::options::Limits;
use crate::tables::{Input, Language, Program};

/// What to parse, from which rule, and within which limits.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub(crate) language: &'a Language<'a>,
    pub(crate) text: &'a str,
    /// The address at which the program starts for the start rule.
    pub(crate) address: u32,
    pub(crate) limits: Limits,
}

impl<'a> Job<'a> {
    #[inline]
    pub(crate) fn input(&self) -> Input<'a> {
        Input { language: self.language, text: self.text }
    }

    #[inline]
    pub(crate) fn program(&self) -> &'a Program<'a> {
        &self.language.program
    }
}
