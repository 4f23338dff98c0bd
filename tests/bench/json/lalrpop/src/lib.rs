//! JSON with lalrpop and its built-in lexer.

use std::sync::LazyLock;

lalrpop_util::lalrpop_mod!(json);

/// A value that borrows its text, and decodes nothing.
pub enum Value<'a> {
    Object(Vec<(&'a str, Self)>),
    Array(Vec<Self>),
    Scalar(&'a str),
}

/// Builds the value, and says whether there is one.
pub fn parse(text: &str) -> bool {
    static PARSER: LazyLock<json::ValueParser> = LazyLock::new(json::ValueParser::new);
    std::hint::black_box(PARSER.parse(text)).is_ok()
}
