//! JSON with lelwel, and with its lexer, logos, alone.

mod lexer;
#[allow(dead_code, clippy::all, reason = "most of it is generated")]
mod parser;

use logos::Logos;

/// Builds the tree, and says whether it has no errors.
pub fn parse(text: &str) -> bool {
    let mut errors = Vec::new();
    std::hint::black_box(parser::Parser::new(text, &mut errors).parse(&mut errors));
    errors.is_empty()
}

/// Reads the tokens without keeping them, and says whether all are sound.
pub fn tokens(text: &str) -> bool {
    lexer::Token::lexer(text).all(|token| token.is_ok())
}
