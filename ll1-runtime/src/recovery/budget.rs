//! The work that the repairs of one input may take. This is what keeps recovery linear on any grammar and
//! input. Work is counted in tokens tried.

use super::reader::Reader;
use crate::tables::Language;

/// For each round of [repairs](super::repair): a base, a share for each kind of token in the grammar, and one
/// for each byte of text. The later rounds cost the most, so they are the first to go if errors are dense.
const SHARES: [[u64; 3]; 3] = [[2_000_000, 0, 200], [2000, 400, 2], [0, 1000, 1]];
/// A grammar with more kinds of token counts as having this many. The others are keywords.
const MAX_KINDS: usize = 128;

/// So many bytes that the lexer looks at count as one token.
const BYTES_PER_TOKEN: u64 = 64;

pub(super) struct Budget {
    kinds: u64,
    /// The work so far, for each round.
    spent: [u64; 3],
    /// The steps that the recogniser has taken for messages and repairs.
    pub(super) steps: u64,
}

impl Budget {
    pub(super) fn new(language: &Language<'_>) -> Self {
        Self { kinds: language.terminals.len().min(MAX_KINDS) as u64, spent: [0; 3], steps: 0 }
    }

    pub(super) fn spend(&mut self, round: usize, work: u64) {
        self.spent[round] += work;
    }

    /// How much more work a round may take, once the text has been read up to `offset`.
    pub(super) fn left(&self, round: usize, offset: usize) -> u64 {
        let [base, per_kind, per_byte] = SHARES[round];
        (base + per_kind * self.kinds + per_byte * offset as u64).saturating_sub(self.spent[round])
    }

    /// Whether recovery has to give up, since even the first round and skipping have used up their share.
    /// It also leaves half of the recogniser's steps to reading the text.
    pub(super) fn is_spent(&self, reader: &Reader<'_>) -> bool {
        self.left(0, reader.job.text.len()) <= reader.source.bytes_read / BYTES_PER_TOKEN
            || self.steps > reader.recogniser.max_steps / 2
    }
}
