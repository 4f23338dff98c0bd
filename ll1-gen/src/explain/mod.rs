//! The workbench: the commands that show each step of top-down parsing on the user's grammar.
//!
//! A [`Workbench`] holds a grammar that has been read. Each of `sets`, `table`, `rewrite` and
//! `trace` takes the workbench and gives a [`document::Document`] for a person, and the same facts
//! as JSON. `report` puts those documents on one HTML page, `sample` makes random inputs, and
//! `tree` prints syntax trees.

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
