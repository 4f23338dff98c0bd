//! The middle stages of `ll1-gen`. A grammar goes in, and the plan of its parser comes out: a
//! control-flow graph for each rule, and the tables that the runtime reads. [`pipeline`] runs the
//! stages in order.
//!
//! Anything here may change in any release, so `ll1-gen` pins this crate's exact version.

#![forbid(unsafe_code)]

use ll1_grammar::{analysis, base, bnf, grammar, ir, lexer};

// The modules are in the order that data flows. Each uses only the modules above it.
pub mod rewrite;

pub mod conflict;

pub mod plan;

pub mod pipeline;
