//! Turning byte offsets into lines and columns.

use alloc::vec::Vec;
use core::fmt;

use crate::text::content_start;

/// A line and a column, both counted from 1. Columns count characters.
///
/// A line ends at `\n`, `\r\n` or a lone `\r`. A leading byte-order mark takes no column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Position {
    /// The line.
    pub line: usize,
    /// The column.
    pub column: usize,
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}

fn ends_line(bytes: &[u8], at: usize) -> bool {
    bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'))
}

/// Finds the positions of rising offsets in one pass over the text.
pub(crate) struct Locator<'a> {
    text: &'a str,
    offset: usize,
    position: Position,
}

impl<'a> Locator<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Self { text, offset: content_start(text), position: Position { line: 1, column: 1 } }
    }

    pub(crate) fn seek(&mut self, offset: usize) -> Position {
        let bytes = self.text.as_bytes();
        let end = offset.min(bytes.len());
        // Before the last line, only line ends need counting. In blocks short enough for the sum to
        // fit in a byte, the compiler vectorises that.
        if let Some(last) = (self.offset..end).rfind(|&at| ends_line(bytes, at)) {
            let (block, next) = (&bytes[self.offset..last], &bytes[self.offset + 1..=last]);
            for (block, next) in block.chunks(128).zip(next.chunks(128)) {
                let ends = |(&byte, &next): (&u8, &u8)| {
                    (byte == b'\n') | ((byte == b'\r') & (next != b'\n'))
                };
                self.position.line +=
                    usize::from(block.iter().zip(next).map(ends).map(u8::from).sum::<u8>());
            }
            (self.offset, self.position) =
                (last + 1, Position { line: self.position.line + 1, column: 1 });
        }
        let is_start = |byte: &&u8| !matches!(byte, 0x80..0xC0);
        self.position.column +=
            bytes.get(self.offset..end).map_or(0, |line| line.iter().filter(is_start).count());
        self.offset = self.offset.max(end);
        self.position
    }
}

/// Finds the positions of offsets in any order. It counts from the nearest offset before whose position it
/// has kept, so errors and their openers never take a pass over the text each.
pub(crate) struct Positions<'a> {
    text: &'a str,
    known: Vec<(usize, Position)>,
}

impl<'a> Positions<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Self { text, known: Vec::new() }
    }

    pub(crate) fn of(&mut self, offset: usize) -> Position {
        /// A long way is counted in stages of so many bytes, and the end of each is kept.
        const STAGE: usize = 4096;
        let mut index = self.known.partition_point(|known| known.0 <= offset);
        let mut locator = Locator::new(self.text);
        if let Some(&(known, position)) = self.known[..index].last() {
            (locator.offset, locator.position) = (known, position);
        }
        while offset.min(self.text.len()).saturating_sub(locator.offset) > STAGE {
            locator.seek(locator.offset + STAGE);
            self.known.insert(index, (locator.offset, locator.position));
            index += 1;
        }
        let position = locator.seek(offset);
        self.known.extend((index == self.known.len()).then_some((locator.offset, position)));
        position
    }
}

/// The line starts of a text, for finding many positions quickly.
///
/// ```
/// let position = ll1_runtime::LineIndex::new("a\r\néb").position(5);
/// assert_eq!((position.line, position.column), (2, 2));
/// ```
#[derive(Clone, Debug)]
pub struct LineIndex<'a> {
    text: &'a str,
    starts: Vec<usize>,
}

impl<'a> LineIndex<'a> {
    /// Indexes `text`.
    pub fn new(text: &'a str) -> Self {
        let later = (0..text.len()).filter(|&at| ends_line(text.as_bytes(), at)).map(|at| at + 1);
        Self { text, starts: core::iter::once(content_start(text)).chain(later).collect() }
    }

    /// The position of a byte offset. An offset past the end counts as the end.
    pub fn position(&self, offset: usize) -> Position {
        let line = self.starts.partition_point(|&start| start <= offset).max(1);
        let position = Position { line, column: 1 };
        Locator { text: self.text, offset: self.starts[line - 1], position }.seek(offset)
    }
}
