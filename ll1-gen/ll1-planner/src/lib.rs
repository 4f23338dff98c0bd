//! The middle stages of `ll1-gen`: from a grammar to the plan of its parser.
//!
//! Anything here may change in any release, so `ll1-gen` pins this crate.

#![forbid(unsafe_code)]

use ll1_grammar::{analysis, base, bnf, grammar, ir, lexer};

// In the order that data flows. Each module uses only those above it.
pub mod rewrite;

pub mod conflict;

pub mod plan;

pub mod pipeline;
