//! The workbench: each step of top-down parsing, shown on the user's grammar.
//!
//! A command builds a [`document::Document`], which is printed for a terminal or put into the
//! report, and the same facts as JSON.

mod cfg;
pub mod document;
mod json;
pub mod report;
pub mod rewrite;
pub mod sample;
pub mod sets;
pub mod table;
pub mod trace;
pub mod tree;
mod workbench;

pub use workbench::{Form, Workbench};
