//! Strings from a grammar file that remember where they are written.
//!
//! Quotes and escapes make offsets in a TOML string's value differ from offsets in the file. A
//! [`Text`] maps a range of the value back to a span, so that a diagnostic can underline part of a
//! rule or pattern.

use std::ops::Range;

use crate::base::diagnostic::Span;

/// A name, and where it is written.
#[derive(Clone, Debug, Default)]
pub struct Name {
    /// The name.
    pub text: String,
    /// Where the name is written.
    pub span: Span,
}

/// The value of a TOML string of any kind, with the source position of each character.
#[derive(Clone, Debug)]
pub struct Text {
    /// The value, with TOML's escapes decoded.
    pub value: String,
    /// The span of the string in the file, including its quotes.
    pub whole: Span,
    /// For each byte of the value, the span of the character or escape that the byte comes from.
    places: Vec<Span>,
}

impl Text {
    /// The string at `whole` in `source`, which TOML decoded to `value`.
    pub fn new(value: &str, whole: Span, source: &str) -> Self {
        let raw = source.get(whole.start..whole.end).unwrap_or_default();
        let multiline = raw.len() >= 6 && (raw.starts_with("'''") || raw.starts_with("\"\"\""));
        let escapes = raw.starts_with('"');
        let mut at = if multiline { 3 + usize::from(raw[3..].starts_with('\n')) } else { 1 };
        let mut places = Vec::with_capacity(value.len());
        for c in value.chars() {
            let mut rest = raw.get(at..).unwrap_or_default();
            // A backslash at the end of a line drops the white space after it.
            while escapes && rest.starts_with('\\') && rest[1..].starts_with([' ', '\t', '\n']) {
                rest = rest[1..].trim_start_matches([' ', '\t', '\n']);
                at = raw.len() - rest.len();
            }
            let length = match rest.as_bytes() {
                [b'\\', b'U', ..] if escapes => 10,
                [b'\\', b'u', ..] if escapes => 6,
                [b'\\', b'x', ..] if escapes => 4,
                [b'\\', ..] if escapes => 2,
                _ => c.len_utf8(),
            };
            let place = Span::from(whole.start + at..whole.start + at + length);
            places.extend(std::iter::repeat_n(place, c.len_utf8()));
            at += length;
        }
        debug_assert_eq!(places.len(), value.len(), "each byte of the value has a span");
        Self { value: value.into(), whole, places }
    }

    /// Where a range of the value is in the file.
    pub fn span(&self, range: Range<usize>) -> Span {
        let Some(last) = self.places.last() else { return self.whole };
        let start = self.places.get(range.start).map_or(last.end, |place| place.start);
        let end = self.places.get(range.clone()).and_then(<[Span]>::last);
        Span::from(start..end.map_or(start, |place| place.end))
    }

    /// The span of the whole value, without the quotes.
    pub fn inside(&self) -> Span {
        self.span(0..self.value.len())
    }
}
