//! Analyses that read a grammar and change nothing. Most take its plain productions, a
//! [`Bnf`](crate::bnf::Bnf).
//!
//! - [`checks`], [`hints`] and [`swallowing`] report mistakes.
//! - [`sets`] computes nullable, FIRST and FOLLOW.
//! - [`fields`] finds the kinds of node and their children.
//! - [`brackets`] and [`ends`] find facts that make choices at run time cheaper.
//! - [`openers`] finds the pairs of tokens that errors and recovery keep track of.
//! - [`shortest`], [`surroundings`] and [`random`] make example inputs. [`chart`] tests whether an
//!   input is valid, and [`spacing`] finds what to put between its tokens.

pub mod brackets;
pub mod chart;
pub mod checks;
pub mod ends;
mod fallbacks;
pub mod fields;
pub mod followers;
pub mod hints;
pub mod openers;
pub mod random;
pub mod sets;
pub mod shortest;
pub mod spacing;
pub mod surroundings;
pub mod swallowing;
