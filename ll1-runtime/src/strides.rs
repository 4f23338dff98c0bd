//! How many tokens the runtime handles at a time, in each place where it works in batches.
//!
//! These numbers trade speed for memory, and must never change a result. Tests check that by
//! shrinking them until short inputs cross many batches.

use crate::tables::MAX_LOOKAHEAD;

/// How many tokens before an error a repair may be made.
pub(crate) const HINDSIGHT: usize = 2;

/// How many valid tokens must lie between a place that parsing has committed to and an error. Then
/// no decision before that place has peeked at a token that a repair may change.
pub(crate) const LAG: usize = MAX_LOOKAHEAD - 1 + HINDSIGHT;

/// The most that [`LAG`] becomes in a grammar where a token's twin depends on the tokens after it.
pub(crate) const MAX_LAG: usize = LAG + MAX_LOOKAHEAD;

/// The sizes of the batches, in tokens. The first three are more than [`MAX_LAG`].
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Strides {
    /// Between two checkpoints of the table driver.
    pub(crate) checkpoint: usize,
    /// In one trial while recovery looks for the next error.
    pub(crate) trial: usize,
    /// Between two places at which a fast-forward may end.
    pub(crate) pause: usize,
    /// That one fast-forward looks at.
    pub(crate) window: usize,
    /// To wait after a failed fast-forward.
    pub(crate) wait: usize,
    /// A checkpoint and a fast-forward each copy the machine's stack. So their batches grow by this
    /// many tokens for each slot of the stack, which keeps the copying linear.
    pub(crate) per_slot: usize,
}

impl Strides {
    pub(crate) const NORMAL: &Self =
        &Self { checkpoint: 1024, trial: 128, pause: 32, window: 4096, wait: 256, per_slot: 1 };

    pub(crate) const SHORTEST: &Self = &Self {
        checkpoint: MAX_LAG + 1,
        trial: MAX_LAG + 1,
        pause: MAX_LAG + 1,
        window: 4 * MAX_LAG,
        wait: 1,
        per_slot: 0,
    };
}
