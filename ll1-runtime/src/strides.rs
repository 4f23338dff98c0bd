//! How much the runtime handles at a time, where it works in batches.
//!
//! These numbers trade speed for memory, and must never change a result. Tests check that by
//! shrinking them until short inputs cross many batches.

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Strides {
    /// How many tokens lie between two places that the search for an error can go back to.
    pub(crate) mark: usize,
    /// How many bytes the recogniser's sets may take in that search before they are tidied: a base, and
    /// a share for each byte of the text.
    tidy: (usize, usize),
    /// How many they may take once there has been an error. The next error asks much the same questions.
    pub(crate) tidy_among_errors: usize,
}

impl Strides {
    pub(crate) const NORMAL: &Self =
        &Self { mark: 128, tidy: (32 << 10, 1), tidy_among_errors: 1 << 20 };
    pub(crate) const SHORTEST: &Self = &Self { mark: 1, tidy: (0, 0), tidy_among_errors: 0 };

    pub(crate) fn tidy_bytes(&self, text_length: usize) -> usize {
        self.tidy.0 + self.tidy.1 * text_length
    }
}
