//! Between byte offsets and the protocol's positions, which count UTF-16 units.

use std::ops::Range;

use lsp_types::{Position, SemanticToken, SemanticTokens, SemanticTokensResult};

/// A mark stands at each line's start and about this many bytes after the last, so that one long line
/// costs no more than many short ones.
const STRIDE: usize = 256;

pub(super) struct Lines<'a> {
    text: &'a str,
    marks: Vec<(usize, Position)>,
}

impl<'a> Lines<'a> {
    /// `column` is that of the first character: 1 where the editor has a byte-order mark and `text` not.
    pub(super) fn new(text: &'a str, column: u32) -> Self {
        let mut at = Position::new(0, column);
        let (mut marks, mut last) = (vec![(0, at)], 0);
        for (offset, byte) in text.bytes().enumerate() {
            if byte == b'\n' || (byte == b'\r' && text.as_bytes().get(offset + 1) != Some(&b'\n')) {
                (at, last) = (Position::new(at.line + 1, 0), offset + 1);
                marks.push((last, at));
            } else if offset >= last + STRIDE && text.is_char_boundary(offset) {
                (at.character, last) = (at.character + units(&text[last..offset]), offset);
                marks.push((last, at));
            }
        }
        Self { text, marks }
    }

    pub(super) fn position(&self, offset: usize) -> Position {
        let offset = (0..=offset.min(self.text.len()))
            .rfind(|&at| self.text.is_char_boundary(at))
            .unwrap_or(0);
        let (start, at) = self.marks[self.marks.partition_point(|own| own.0 <= offset) - 1];
        Position::new(at.line, at.character + units(&self.text[start..offset]))
    }

    pub(super) fn range(&self, range: Range<usize>) -> lsp_types::Range {
        lsp_types::Range::new(self.position(range.start), self.position(range.end))
    }

    /// A position past the end of its line is that end, and one inside a character its start.
    pub(super) fn offset(&self, wanted: Position) -> usize {
        let (start, mut at) =
            self.marks[self.marks.partition_point(|own| own.1 <= wanted).max(1) - 1];
        let mut characters = self.text[start..].char_indices();
        let is_past = |&(_, c): &(usize, char)| {
            at.character += c.len_utf16() as u32;
            at.line == wanted.line && (at.character > wanted.character || matches!(c, '\n' | '\r'))
        };
        characters.find(is_past).map_or(self.text.len(), |(offset, _)| start + offset)
    }

    /// Encodes ranges, which are in order, with their types. A token of the protocol has one line.
    pub(super) fn tokens(
        &self,
        ranges: impl IntoIterator<Item = (Range<usize>, u32)>,
    ) -> SemanticTokensResult {
        let (mut data, mut last) = (Vec::new(), Position::default());
        for (range, token_type) in ranges {
            let mut start = range.start;
            for line in self.text.get(range).unwrap_or_default().split(['\n', '\r']) {
                let at = self.position(start);
                if !line.is_empty() && at >= last {
                    let delta_start =
                        at.character - if at.line == last.line { last.character } else { 0 };
                    data.push(SemanticToken {
                        delta_line: at.line - last.line,
                        delta_start,
                        length: units(line),
                        token_type,
                        token_modifiers_bitset: 0,
                    });
                    last = at;
                }
                start += line.len() + 1;
            }
        }
        SemanticTokens { result_id: None, data }.into()
    }
}

fn units(text: &str) -> u32 {
    (if text.is_ascii() { text.len() } else { text.encode_utf16().count() }) as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offsets_and_positions_agree_on_every_kind_of_line() {
        let text = format!("a😀b\r\n\r{}\né", "😀x".repeat(300));
        let lines = Lines::new(&text, 0);
        for (offset, _) in text.char_indices().filter(|&(at, _)| at != 7) {
            assert_eq!(lines.offset(lines.position(offset)), offset);
        }
        let at = |line, column| lines.offset(Position::new(line, column));
        assert_eq!([at(0, 2), at(0, 3), at(0, 99), at(1, 5), at(9, 0)], [1, 5, 6, 8, text.len()]);
        assert_eq!(lines.position(text.len() - 3), Position::new(2, 900));
    }
}
