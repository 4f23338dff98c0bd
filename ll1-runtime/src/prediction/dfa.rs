//! Running a choice's lookahead DFA: the tokens ahead go in, and an arm comes out if only one is left.
//!
//! The DFA rules an arm out only if that arm cannot match. It can also skip a pair of brackets with
//! all that lies between them. Its states are instructions in the program, from `SCAN` on.

use crate::Kind;
use crate::tables::Program;
use crate::tables::op::{self, Word};
use crate::tokens::TokenCursor;

/// How many tokens the DFAs of one parse may read in all, for each byte of input. Choices inside
/// nested brackets read the same tokens again and again. Past this budget the later stages take
/// over, so parsing stays linear.
const TOKENS_PER_BYTE: usize = 4;

/// Runs the lookahead DFAs of one parse.
pub(super) struct DfaRunner {
    pub(super) tokens_left: usize,
}

impl DfaRunner {
    pub(super) fn new(text_length: usize) -> Self {
        Self { tokens_left: text_length.saturating_add(16).saturating_mul(TOKENS_PER_BYTE) }
    }

    /// The only arm of the `CHOOSE` at `address` that the tokens ahead may fit, if the DFA finds it.
    #[inline]
    pub(super) fn pick(
        &mut self,
        program: &Program<'_>,
        address: usize,
        mut cursor: impl TokenCursor,
    ) -> Option<usize> {
        let (code, mut left) = (program.code, self.tokens_left);
        let mut at = code[address + 1] as usize;
        let mut word = Word(code[at]);
        while left > 0 {
            at = match word.opcode() {
                op::SCAN_BY_MAP => {
                    let token = usize::from(cursor.kind().0.min(word.operand()));
                    let bytes = code[code[at + 1] as usize + token / 4];
                    code[at + 2 + usize::from((bytes >> (token % 4 * 8)) as u8)]
                }
                op::SCAN => program.cell(code[at + 1], cursor.kind()).unwrap_or(code[at + 2]),
                op::SKIP => {
                    let (opener, closer) =
                        (Kind(code[at + 1] as u16), Kind((code[at + 1] >> 16) as u16));
                    let mut depth = 1_usize;
                    while cursor.kind() != Kind::END && left > 1 {
                        depth = depth + usize::from(cursor.kind() == opener)
                            - usize::from(cursor.kind() == closer);
                        if depth == 0 {
                            break;
                        }
                        left -= 1;
                        cursor.advance();
                    }
                    if depth == 0 { code[at + 2] } else { 0 }
                }
                _ => break,
            } as usize;
            word = Word(code[at]);
            if word.opcode() == op::PICK || cursor.kind() == Kind::END {
                break;
            }
            left -= 1;
            cursor.advance();
        }
        self.tokens_left = left;
        (word.opcode() == op::PICK).then_some(word.0 as usize >> 8)
    }
}
