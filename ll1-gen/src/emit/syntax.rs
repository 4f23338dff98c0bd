//! Small pieces of Rust.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use crate::base::words;

/// A doc comment. Grammar text in it must have gone through [`inline_code`] or [`code_block`].
pub fn doc(text: &str) -> TokenStream {
    let lines =
        text.lines().map(|line| if line.is_empty() { String::new() } else { format!(" {line}") });
    quote!(#(#[doc = #lines])*)
}

fn fence(text: &str, least: usize) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

/// `text` as Markdown code, whatever is in it.
pub fn inline_code(text: &str) -> String {
    let (fence, text) = (fence(text, 1), words::printable(text).replace('\n', "\\n"));
    if fence.len() > 1 { format!("{fence} {text} {fence}") } else { format!("`{text}`") }
}

/// Lines of a grammar as Markdown: inline if there is one, and otherwise a block that is no
/// doctest.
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

/// A byte as a literal that can be read.
pub fn byte(value: u8) -> TokenStream {
    let literal = if value.is_ascii_graphic() || b" \n\r\t".contains(&value) {
        Literal::byte_character(value)
    } else {
        format!("0x{value:02X}").parse().unwrap_or_else(|_| Literal::u8_unsuffixed(value))
    };
    quote!(#literal)
}

/// Ranges of bytes, as the runtime's scans take them.
pub fn ranges(ranges: &[(u8, u8)]) -> TokenStream {
    let (lows, highs): (Vec<_>, Vec<_>) =
        ranges.iter().map(|&(low, high)| (byte(low), byte(high))).unzip();
    quote!(&[#((#lows, #highs)),*])
}
