//! Splitting text into tokens with a language's automaton.

mod automaton;
pub(crate) mod direct;
mod failure;
mod feed;
pub(crate) mod keywords;
mod lexemes;
mod list;
pub(crate) mod piece;
pub(crate) mod scan;
mod source;
pub(crate) mod stateful;

pub use automaton::Token;
use automaton::{next_token, read, read_significant};
pub(crate) use feed::{Direct, Feed, Tabled};
pub use lexemes::{Lexeme, Lexemes};
pub(crate) use list::{List, Listed};
pub(crate) use piece::{Part, Piece, Pieces};
pub(crate) use source::{Cursor, Input, Origin, Source};
