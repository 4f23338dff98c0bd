//! Running a choice's automaton over the tokens ahead.

use super::super::op;
use crate::Kind;
use crate::language::Program;
use crate::lexer::Feed;

/// How many tokens scans may read in all, for each byte. Scans inside nested brackets read the same
/// tokens again, so past this the chart takes over, which does not.
const TOKENS_PER_BYTE: usize = 4;

/// What the scans of one parse have used.
#[derive(Default)]
pub(super) struct Scanner {
    pub(super) tokens_left: usize,
    /// The furthest [position](Feed::position) that a choice has looked at.
    pub(super) reach: usize,
}

impl Scanner {
    pub(super) fn new(bytes: usize) -> Self {
        Self { tokens_left: bytes.saturating_add(16).saturating_mul(TOKENS_PER_BYTE), reach: 0 }
    }

    /// The only arm of the `CHOOSE` at `address` that the tokens ahead may fit, if the scan finds it.
    #[inline]
    pub(super) fn pick(
        &mut self,
        program: &Program<'_>,
        address: usize,
        mut feed: impl Feed,
    ) -> Option<usize> {
        let (code, mut left) = (program.code, self.tokens_left);
        let mut at = code[address + 1] as usize;
        let mut word = code[at];
        while left > 0 {
            at = match word as u8 {
                op::SCAN_BY_MAP => {
                    let token = usize::from(feed.kind().0.min((word >> 16) as u16));
                    let bytes = code[code[at + 1] as usize + token / 4];
                    code[at + 2 + usize::from((bytes >> (token % 4 * 8)) as u8)]
                }
                op::SCAN => program.cell(code[at + 1], feed.kind()).unwrap_or(code[at + 2]),
                op::SKIP => {
                    let (opener, closer) =
                        (Kind(code[at + 1] as u16), Kind((code[at + 1] >> 16) as u16));
                    let mut depth = 1_usize;
                    while feed.kind() != Kind::END && left > 1 {
                        depth = depth + usize::from(feed.kind() == opener)
                            - usize::from(feed.kind() == closer);
                        if depth == 0 {
                            break;
                        }
                        left -= 1;
                        feed.take(|_, _| {});
                    }
                    if depth == 0 { code[at + 2] } else { 0 }
                }
                _ => break,
            } as usize;
            word = code[at];
            if word as u8 == op::PICK || feed.kind() == Kind::END {
                break;
            }
            left -= 1;
            feed.take(|_, _| {});
        }
        self.tokens_left = left;
        self.reach = self.reach.max(feed.position());
        (word as u8 == op::PICK).then_some(word as usize >> 8)
    }
}
