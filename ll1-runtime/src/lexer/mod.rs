//! Splitting text into tokens with a language's automaton.

mod automaton;
mod lexemes;
pub(crate) mod scan;

pub use automaton::{Token, next_token};
pub(crate) use automaton::{read, read_significant};
pub use lexemes::{Lexeme, Lexemes};
