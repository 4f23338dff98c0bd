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
        let (code, mut at) = (program.code, program.code[address + 1] as usize);
        let arm = loop {
            match code[at] as u8 {
                op::PICK => break Some(code[at] as usize >> 8),
                op::SCAN => {
                    at = program.cell(code[at + 1], feed.kind()).unwrap_or(code[at + 2]) as usize;
                    if code[at] as u8 == op::PICK {
                        continue;
                    }
                }
                op::SKIP => {
                    let (opener, closer) =
                        (Kind(code[at + 1] as u16), Kind((code[at + 1] >> 16) as u16));
                    let mut depth = 1_usize;
                    while feed.kind() != Kind::END && self.tokens_left > 0 {
                        depth = depth + usize::from(feed.kind() == opener)
                            - usize::from(feed.kind() == closer);
                        if depth == 0 {
                            break;
                        }
                        self.tokens_left -= 1;
                        feed.take(|_, _| {});
                    }
                    at = code[at + 2] as usize;
                }
                _ => break None,
            }
            if feed.kind() == Kind::END || self.tokens_left == 0 {
                break None;
            }
            self.tokens_left -= 1;
            feed.take(|_, _| {});
        };
        self.reach = self.reach.max(feed.position());
        arm
    }
}
