//! Helpers for text: where lines and characters start, and how to print input so that a terminal
//! does not act on it.

use core::fmt::{self, Write};

/// Where the input proper starts: after its byte-order mark, if it has one.
#[inline]
pub(crate) fn content_start(text: &str) -> usize {
    if text.starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 }
}

/// Whether a line starts at `at`. None does between the two halves of `\r\n`.
#[inline]
pub(crate) fn is_line_start(text: &str, at: usize) -> bool {
    match text.as_bytes()[..at].last() {
        Some(b'\n') => true,
        Some(b'\r') => text.as_bytes().get(at) != Some(&b'\n'),
        _ => at <= 3 && at == content_start(text),
    }
}

/// The end of the character at `at`, or the end of the text.
#[inline(never)]
pub(crate) fn next_boundary(text: &str, at: usize) -> usize {
    (at + 1..text.len()).find(|&end| text.is_char_boundary(end)).unwrap_or(text.len())
}

/// Whether a terminal or an editor would act on this character, or hide it.
pub fn is_unsafe_to_print(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{feff}')
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Writes `text` as a JSON string. Printable non-ASCII characters stay as they are.
pub(crate) fn write_json_string(out: &mut dyn Write, text: &str) -> fmt::Result {
    write_quoted(out, text, char::is_control)
}

/// Writes `text` as a JSON string, with `\u` escapes for the characters that `escape` picks.
pub fn write_quoted(out: &mut dyn Write, text: &str, escape: fn(char) -> bool) -> fmt::Result {
    out.write_char('"')?;
    for c in text.chars() {
        match c {
            '"' => out.write_str("\\\"")?,
            '\\' => out.write_str("\\\\")?,
            '\n' => out.write_str("\\n")?,
            '\r' => out.write_str("\\r")?,
            '\t' => out.write_str("\\t")?,
            '\u{8}' => out.write_str("\\b")?,
            '\u{c}' => out.write_str("\\f")?,
            c if escape(c) => write!(out, "\\u{:04x}", u32::from(c))?,
            c => out.write_char(c)?,
        }
    }
    out.write_char('"')
}

/// Roughly how many terminal cells a character takes: enough to put a caret under CJK text and
/// emoji without carrying the Unicode tables.
pub(crate) fn cells(c: char) -> usize {
    match u32::from(c) {
        0x300..=0x36F | 0x200C..=0x200D | 0xFE00..=0xFE0F => 0,
        0x1100..=0x115F | 0x2E80..=0xA4CF | 0xAC00..=0xD7A3 | 0xF900..=0xFAFF => 2,
        0xFF00..=0xFF60 | 0x1F300..=0x1FAFF | 0x2_0000..=0x3_FFFD => 2,
        _ => 1,
    }
}
