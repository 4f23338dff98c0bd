//! The workbench: each step of top-down parsing, shown on the user's grammar.

pub mod tree;
