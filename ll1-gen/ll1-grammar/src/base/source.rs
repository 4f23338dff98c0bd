//! The text of a grammar's files.
//!
//! [`decode`] turns the bytes of a file, in UTF-8 or UTF-16, into a string. A [`Source`] joins the
//! strings of several files, so that a single [`Span`] can point into any file.

use std::fmt;
use std::ops::Range;

use ll1_runtime::{LineIndex, Position};

use super::span::Span;

/// The text of a grammar: the main file and then the files that it includes, laid end to end. Every
/// line ends in a plain line feed.
#[derive(Clone, Debug, Default)]
pub struct Source {
    /// The text of all files. A [`Span`] is a byte range of this string.
    pub text: String,
    /// The files, in the order of `text`. There is at least one.
    pub files: Vec<File>,
    /// For each included file that could not be read: where `include` names it, and the reason.
    pub unread: Vec<(Span, String)>,
}

/// One file of a [`Source`].
#[derive(Clone, Debug)]
pub struct File {
    /// The path as the user gave it.
    pub name: String,
    /// Where the file lies in [`Source::text`].
    pub range: Range<usize>,
    /// Whether the file's settings count, as those of the main file do.
    pub gives_settings: bool,
}

impl Source {
    /// A source with one file.
    pub fn new(name: &str, text: &str) -> Self {
        let mut source = Self::default();
        source.add(name, text);
        source
    }

    /// Appends a file, without its byte-order marks and with line feeds for all line ends.
    pub fn add(&mut self, name: &str, text: &str) {
        // A separator keeps the offset at the end of one file from also being the start of the
        // next.
        self.text.extend(self.files.last().map(|_| '\n'));
        let start = self.text.len();
        self.text += &text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        let (range, gives_settings) = (start..self.text.len(), self.files.is_empty());
        self.files.push(File { name: name.into(), range, gives_settings });
    }

    /// The name of the main file.
    pub fn name(&self) -> &str {
        &self.files[0].name
    }

    /// The file that an offset lies in.
    pub fn file_at(&self, offset: usize) -> &File {
        &self.files[self.files.partition_point(|file| file.range.start <= offset) - 1]
    }
}

/// Where and why a file cannot be decoded as text.
#[derive(Debug)]
pub struct Unreadable {
    /// The length of the text before the error, in bytes of UTF-8.
    pub offset: usize,
    /// The line and column.
    pub position: Position,
    /// What is wrong.
    pub cause: String,
}

impl Unreadable {
    /// An error that comes directly after the valid text `before`.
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

/// The text of a UTF-8 or UTF-16 file, without its byte-order mark.
///
/// If the file starts with two marks, both stay. A parser skips one mark at the start of its input,
/// so removing the first here would make the parser skip the second as well.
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

/// Whether a file without a byte-order mark looks like Latin text in UTF-16: among the first pairs
/// of bytes, most high bytes are zero and almost no low bytes are. `high` is the position of the
/// high byte in a pair, so 1 tests for little-endian and 0 for big-endian.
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
