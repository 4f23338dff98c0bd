//! How tokens get from a lexer to a parser.
//!
//! The [`TokenSource`] gives the tokens of a text step by step, skips included, and can go back to a
//! checkpoint. Errors, recovery and trivia read from it. Behind it is a [`Tokenizer`]: the lexer
//! without state, the lexer with state, one that the rules [steer](Steered), or the tokens that a
//! caller [supplied](Supplied). With each step, the reader can say which tokens are [`Expected`].
//!
//! The fast paths need only the tokens that the parser sees, and read those through a
//! [`TokenCursor`]. Without state, a checkpoint is just an offset, so the cursor lexes in place and
//! costs nothing. Otherwise it walks a [`TokenList`] that was filled beforehand.

mod cursor;
mod lexemes;
mod list;
mod source;
mod steered;
mod supplied;
mod tokenizer;

pub(crate) use cursor::{Compiled, Lexing, NextToken, TokenCursor};
pub(crate) use lexemes::Trivia;
pub use lexemes::{Lexeme, Lexemes};
pub(crate) use list::{Seen, TokenList, growth};
pub(crate) use source::TokenSource;
pub(crate) use steered::Steered;
pub(crate) use supplied::Supplied;
pub(crate) use tokenizer::{Checkpoint, Expected, Stateless, Tokenizer, list_with_state};
