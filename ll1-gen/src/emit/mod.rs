//! The back ends, which turn a planned parser into Rust source. The code is built with quote,
//! checked by syn and printed by prettyplease.
//!
//! [`Api::new`] chooses the public names and builds the typed views. [`rust`] then assembles the
//! file from these parts:
//!
//! | Generated item | Written by | Back end |
//! | --- | --- | --- |
//! | `parse` and the other entry points, `mod token`, `mod node` | `interface` | both |
//! | `mod ast` | `views` | both |
//! | `mod fold`, if the grammar asks for it | `fold` | both |
//! | `mod owned`, if the grammar asks for it | `owned` | both |
//! | `mod descent` | `descent` | recursive descent |
//! | `mod lexer` | `lexer` | recursive descent |
//! | `mod tables`, `mod numbers` | `tables` | both |

mod assemble;
mod branches;
mod choices;
mod confusable;
mod descent;
mod emitter;
mod flow;
mod fold;
mod inlining;
mod interface;
mod labels;
mod lexer;
mod names;
mod owned;
mod pretty;
mod redundant_checks;
mod sets;
mod syntax;
mod tables;
mod variables;
mod views;

pub use assemble::{Api, Emit, rust};
#[cfg(feature = "cli")]
pub use names::{camel, shout, snake};
#[cfg(feature = "cli")]
pub use syntax::code_block;
