//! Analyses that read a grammar and change nothing. Most take its plain productions, a
//! [`Bnf`](crate::bnf::Bnf).
//!
//! - [`checks`] and [`hints`] report mistakes.
//! - [`sets`] computes nullable, FIRST and FOLLOW.
//! - [`fields`] finds the kinds of node and their children.
//! - [`brackets`] and [`ends`] find facts that make choices at run time cheaper.
//! - [`shortest`], [`surroundings`] and [`random`] make example inputs, and [`derives`] tests
//!   whether an input is valid.

pub mod brackets;
pub mod checks;
pub mod derives;
pub mod ends;
mod fallbacks;
pub mod fields;
pub mod followers;
pub mod hints;
pub mod random;
pub mod sets;
pub mod shortest;
pub mod surroundings;
