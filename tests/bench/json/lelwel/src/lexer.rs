//! The tokens, for logos.

#[derive(logos::Logos, Clone, Copy, Debug, PartialEq)]
#[allow(clippy::upper_case_acronyms, reason = "lelwel names `EOF`")]
pub enum Token {
    EOF,
    Error,
    #[regex(r"[ \t\n\r]+")]
    Space,
    #[regex(r#""([^"\\\x00-\x1F]|\\["\\/bfnrt]|\\u[0-9A-Fa-f]{4})*""#)]
    String,
    #[regex(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?")]
    Number,
    #[token("true")]
    True,
    #[token("false")]
    False,
    #[token("null")]
    Null,
    #[token("{")]
    LBrace,
    #[token("}")]
    RBrace,
    #[token("[")]
    LBracket,
    #[token("]")]
    RBracket,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
}
