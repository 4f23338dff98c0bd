//! A parser generator that takes a grammar as a language reference prints it, left-recursive and
//! with shared prefixes, and writes a fast LL(1) parser whose tree is that of the grammar as
//! written.
//!
//! Call [`compile`] from `build.rs`:
//!
//! ```no_run
//! fn main() -> Result<(), ll1_gen::Error> {
//!     ll1_gen::compile("grammars/expr.toml")
//! }
//! ```
//!
//! Then bring the parser in with `ll1_runtime::include_parser!(mod expr);` and call `expr::parse`.
//! [`Config`] chooses the back end and the output, and checks a committed parser.
//!
//! The default feature `cli` is the `ll1-gen` command. Build scripts compile faster without it.

#![forbid(unsafe_code)]
#![allow(clippy::needless_doctest_main, reason = "the examples are whole build scripts")]

use ll1_grammar::{analysis, base, bnf, grammar, ir, lexer};
#[cfg(feature = "cli")]
use ll1_planner::rewrite;
use ll1_planner::{conflict, pipeline, plan};

// The modules are in the order that data flows. Each uses only the modules above it.
mod emit;

mod compile;

#[cfg(feature = "cli")]
mod interpreter;

#[cfg(feature = "cli")]
mod explain;

#[cfg(feature = "cli")]
mod import;

#[cfg(feature = "cli")]
mod lsp;

#[cfg(feature = "cli")]
mod cli;

pub use compile::{Config, Error, compile};
pub use emit::Emit;

/// For the `ll1-gen` command and this project's tests. It may change in any release.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod unstable {
    pub use crate::cli::main;
    pub use crate::compile::{generate_text as generate, lint_text as lint};
    pub use crate::explain::rewrite::{Notation, rewrite_text as rewrite};
    pub use crate::import::import_file as import;
    pub use crate::interpreter::{Interpreter, Lent};
}
