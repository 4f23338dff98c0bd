//! Splitting text into tokens with a language's automaton.

mod automaton;
pub(crate) mod direct;
mod lexemes;
pub(crate) mod scan;

pub use automaton::Token;
pub(crate) use automaton::{next_token, read, read_significant};
pub use lexemes::{Lexeme, Lexemes};
