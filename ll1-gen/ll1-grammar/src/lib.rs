//! The first stages of `ll1-gen`: reading and analysing a grammar file.
//!
//! Anything here may change in any release, so `ll1-gen` pins this crate.

#![forbid(unsafe_code)]

// In the order that data flows. Each module uses only those above it.
pub mod base;

pub mod grammar;

pub mod lexer;

pub mod bnf;

pub mod analysis;

pub mod ir;
