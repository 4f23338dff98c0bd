//! The first stages of `ll1-gen`: reading and analysing a grammar file.
//!
//! The text of a grammar goes in. Out come the grammar's model, a DFA for its tokens, and
//! diagnostics. The crate also defines the two forms that `ll1-planner` turns the rules into: plain
//! productions ([`bnf`]) and control-flow graphs ([`ir`]).
//!
//! Anything here may change in any release, so `ll1-gen` pins the exact version of this crate.

#![forbid(unsafe_code)]

// The modules are in the order that data flows. Each module uses only the modules above it.
pub mod base;

pub mod grammar;

pub mod lexer;

pub mod bnf;

pub mod analysis;

pub mod ir;
