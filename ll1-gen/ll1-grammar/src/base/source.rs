//! Text files as people save them.

use std::fmt;
use std::ops::Range;

use ll1_runtime::{LineIndex, Position};

use super::diagnostic::Span;

/// A grammar's text, with line feeds for line ends: its own file, and then those that it includes.
/// A span is a range of all that.
#[derive(Clone, Debug, Default)]
pub struct Source {
    /// The text.
    pub text: String,
    /// The files in it. There is at least one.
    pub files: Vec<File>,
    /// Where a file is named that could not be read, and why not.
    pub unread: Vec<(Span, String)>,
}

/// A part of a [`Source`].
#[derive(Clone, Debug)]
pub struct File {
    /// The path as the user gave it.
    pub name: String,
    /// Its text.
    pub range: Range<usize>,
}

impl Source {
    /// A source with one file.
    pub fn new(name: &str, text: &str) -> Self {
        let mut source = Self::default();
        source.add(name, text);
        source
    }

    /// Adds a file.
    pub fn add(&mut self, name: &str, text: &str) {
        // The end of one file is not the start of the next.
        self.text.extend(self.files.last().map(|_| '\n'));
        let start = self.text.len();
        self.text += &text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        self.files.push(File { name: name.into(), range: start..self.text.len() });
    }

    /// The name of the first file.
    pub fn name(&self) -> &str {
        &self.files[0].name
    }

    /// The file that an offset lies in.
    pub fn file_at(&self, offset: usize) -> &File {
        &self.files[self.files.partition_point(|own| own.range.start <= offset) - 1]
    }
}

/// Where and why a file is no text.
#[derive(Debug)]
pub struct Unreadable {
    /// How many bytes of UTF-8 came before.
    pub offset: usize,
    /// The line and column.
    pub position: Position,
    /// What is wrong.
    pub cause: String,
}

impl Unreadable {
    /// A failure after the text `before`.
    pub fn new(before: &str, cause: &str) -> Self {
        Self {
            offset: before.len(),
            position: LineIndex::new(before).position(before.len()),
            cause: cause.into(),
        }
    }
}

impl fmt::Display for Unreadable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.position, self.cause)
    }
}

/// The text of a UTF-8 or UTF-16 file, without its byte-order mark. The mark stays if another
/// follows, since a parser would take that one for the file's and skip it too.
pub fn decode(bytes: Vec<u8>) -> Result<String, Unreadable> {
    let text = match bytes.as_slice() {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            Err(Unreadable::new("", "the file is in UTF-32; save it as UTF-8"))
        }
        [0xFF, 0xFE, rest @ ..] => decode_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => decode_utf16(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] => decode_utf8(rest.to_vec()),
        _ if is_unmarked_utf16(&bytes, 1) => decode_utf16(&bytes, u16::from_le_bytes),
        _ if is_unmarked_utf16(&bytes, 0) => decode_utf16(&bytes, u16::from_be_bytes),
        _ => decode_utf8(bytes),
    }?;
    Ok(if text.starts_with('\u{feff}') { format!("\u{feff}{text}") } else { text })
}

/// Whether the start of the file has zeros in most high bytes and in next to no low ones, as
/// UTF-16 has for Latin text. `high` is the place of the high byte in a pair.
fn is_unmarked_utf16(bytes: &[u8], high: usize) -> bool {
    let pairs = bytes.chunks_exact(2).take(512);
    let zeros = |place: usize| pairs.clone().filter(|pair| pair[place] == 0).count();
    bytes.len().is_multiple_of(2)
        && pairs.len() >= 3
        && zeros(high) * 3 > pairs.len() * 2
        && zeros(1 - high) * 20 < pairs.len()
}

fn decode_utf8(bytes: Vec<u8>) -> Result<String, Unreadable> {
    String::from_utf8(bytes).map_err(|error| {
        let (valid, rest) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
        let cause =
            format!("the file is not UTF-8: it has the byte 0x{:02X}; save it as UTF-8", rest[0]);
        Unreadable::new(&String::from_utf8_lossy(valid), &cause)
    })
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Unreadable> {
    const CAUSE: &str = "the file starts as UTF-16 but is broken here; save it as UTF-8";
    let mut text = String::new();
    for c in char::decode_utf16(bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]))) {
        text.push(c.map_err(|_| Unreadable::new(&text, CAUSE))?);
    }
    if bytes.len().is_multiple_of(2) { Ok(text) } else { Err(Unreadable::new(&text, CAUSE)) }
}
