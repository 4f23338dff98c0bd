//! Splitting text into tokens with a language's automaton.

mod automaton;
pub(crate) mod direct;
mod failure;
mod feed;
mod lexemes;
pub(crate) mod scan;

pub use automaton::Token;
pub(crate) use automaton::{next_token, read, read_significant};
pub(crate) use feed::{Direct, Feed, Tabled};
pub use lexemes::{Lexeme, Lexemes};
