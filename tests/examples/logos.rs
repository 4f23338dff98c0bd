//! Drives a generated parser from a logos lexer.
//!
//! `cargo run -p ll1-tests --example logos -- '1 + (0x2f + 3) // four'`

use ll1_runtime::{Error, Kind};
use logos::Logos;

ll1_runtime::include_parser!(mod sums = "own_tokens_rd");

#[derive(Clone, Copy, Logos)]
#[logos(skip r"\s+")]
enum Token {
    #[regex("[0-9]+|0x[0-9a-f]+")]
    Number,
    #[regex(r"//[^\n]*", allow_greedy = true)]
    Comment,
    #[token("+")]
    Plus,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
}

fn kind(token: Result<Token, ()>) -> Kind {
    match token {
        Ok(Token::Number) => sums::token::NUMBER,
        Ok(Token::Comment) => sums::token::COMMENT,
        Ok(Token::Plus) => sums::token::PLUS,
        Ok(Token::Open) => sums::token::L_PAREN,
        Ok(Token::Close) => sums::token::R_PAREN,
        Err(()) => Kind::UNKNOWN,
    }
}

/// The tree of `text`, or its first error.
pub fn parse(text: &str) -> Result<sums::Tree<'_>, Error> {
    let tokens = Token::lexer(text).spanned().map(|(token, range)| (kind(token), range));
    sums::parse_tokens(text, tokens)
}

fn main() -> Result<(), Error> {
    let text = std::env::args().nth(1).unwrap_or_default();
    println!("{}", parse(&text)?);
    Ok(())
}
