//! Converts between byte offsets in a text and LSP positions. A position is a line and a column,
//! both from 0, and the column counts UTF-16 code units: in `a😀b`, the `b` is at byte 5 and column
//! 3.

use std::ops::Range;

use lsp_types::{Position, SemanticToken, SemanticTokens, SemanticTokensResult};

/// About how many bytes lie between two checkpoints within a line. A conversion reads the text from
/// the checkpoint before, so one long line costs no more than many short lines.
const STRIDE: usize = 256;

/// An index of the lines of a text. A line ends with `\n`, `\r\n` or `\r`.
pub(super) struct Lines<'a> {
    text: &'a str,
    /// Byte offsets with their positions, in order: the start of each line, and one more after
    /// every [`STRIDE`] bytes of a long line.
    checkpoints: Vec<(usize, Position)>,
}

impl<'a> Lines<'a> {
    /// `column` is the column of the first character. It is 0, unless the editor's copy starts with
    /// a byte-order mark that was removed from `text`.
    pub(super) fn new(text: &'a str, column: u32) -> Self {
        let mut at = Position::new(0, column);
        let (mut checkpoints, mut last) = (vec![(0, at)], 0);
        for (offset, byte) in text.bytes().enumerate() {
            if byte == b'\n' || (byte == b'\r' && text.as_bytes().get(offset + 1) != Some(&b'\n')) {
                (at, last) = (Position::new(at.line + 1, 0), offset + 1);
                checkpoints.push((last, at));
            } else if offset >= last + STRIDE && text.is_char_boundary(offset) {
                (at.character, last) = (at.character + utf16_len(&text[last..offset]), offset);
                checkpoints.push((last, at));
            }
        }
        debug_assert!(checkpoints.is_sorted_by(|a, b| a.0 < b.0 && a.1 < b.1));
        Self { text, checkpoints }
    }

    /// The position of a byte offset. An offset inside a character gives the character's start, and
    /// an offset past the text gives the text's end.
    pub(super) fn position(&self, offset: usize) -> Position {
        let offset = (0..=offset.min(self.text.len()))
            .rfind(|&at| self.text.is_char_boundary(at))
            .unwrap_or(0);
        let (start, at) =
            self.checkpoints[self.checkpoints.partition_point(|&(start, _)| start <= offset) - 1];
        Position::new(at.line, at.character + utf16_len(&self.text[start..offset]))
    }

    pub(super) fn range(&self, range: Range<usize>) -> lsp_types::Range {
        lsp_types::Range::new(self.position(range.start), self.position(range.end))
    }

    /// The byte offset of a position. A position past the end of its line gives the end of that
    /// line, and a position inside a character gives the character's start.
    pub(super) fn offset(&self, wanted: Position) -> usize {
        let (start, mut at) =
            self.checkpoints[self.checkpoints.partition_point(|&(_, at)| at <= wanted).max(1) - 1];
        let mut characters = self.text[start..].char_indices();
        let is_past = |&(_, c): &(usize, char)| {
            at.character += c.len_utf16() as u32;
            at.line == wanted.line && (at.character > wanted.character || matches!(c, '\n' | '\r'))
        };
        characters.find(is_past).map_or(self.text.len(), |(offset, _)| start + offset)
    }

    /// Encodes byte ranges, each with the index of its token type, as LSP semantic tokens. The
    /// ranges must be in order, since each token's position is sent relative to the token before. A
    /// semantic token cannot span lines, so a range is split at each line break.
    pub(super) fn semantic_tokens(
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
                        length: utf16_len(line),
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

fn utf16_len(text: &str) -> u32 {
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
