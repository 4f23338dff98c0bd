//! Helpers that write small pieces of Rust: doc comments, Markdown code and literals.
//!
//! Plain text and numbers go in. Tokens, or Markdown that is safe in a doc comment, come out.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use crate::base::words;

/// A doc comment. Any grammar text in `text` must come from [`inline_code`] or [`code_block`].
pub fn doc(text: &str) -> TokenStream {
    let lines =
        text.lines().map(|line| if line.is_empty() { String::new() } else { format!(" {line}") });
    quote!(#(#[doc = #lines])*)
}

/// A run of at least `least` backticks that is longer than any run in `text`.
fn fence(text: &str, least: usize) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

/// `text` as inline Markdown code, even if it holds backticks or line breaks.
pub fn inline_code(text: &str) -> String {
    let (fence, text) = (fence(text, 1), words::printable(text).replace('\n', "\\n"));
    if fence.len() > 1 { format!("{fence} {text} {fence}") } else { format!("`{text}`") }
}

/// Lines of a grammar as Markdown. A single line becomes inline code. Several lines become a block
/// that is marked `text`, so that rustdoc does not run it as a test.
pub fn code_block(lines: &[String]) -> String {
    if let [line] = lines {
        return inline_code(line);
    }
    let text = words::printable(&lines.join("\n"));
    format!("{0}text\n{text}\n{0}", fence(&text, 3))
}

/// An integer literal with no suffix.
pub fn number(value: impl TryInto<usize>) -> Literal {
    Literal::usize_unsuffixed(value.try_into().unwrap_or(usize::MAX))
}

/// A byte as a readable literal: `b'a'` for a printable character or common white space, and
/// hexadecimal otherwise.
pub fn byte(value: u8) -> TokenStream {
    let literal = if value.is_ascii_graphic() || b" \n\r\t".contains(&value) {
        Literal::byte_character(value)
    } else {
        format!("0x{value:02X}").parse().unwrap_or_else(|_| Literal::u8_unsuffixed(value))
    };
    quote!(#literal)
}

/// A slice of inclusive byte ranges, in the form that the runtime's byte scans take.
pub fn ranges(ranges: &[(u8, u8)]) -> TokenStream {
    let (lows, highs): (Vec<_>, Vec<_>) =
        ranges.iter().map(|&(low, high)| (byte(low), byte(high))).unzip();
    quote!(&[#((#lows, #highs)),*])
}
