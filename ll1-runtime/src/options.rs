//! Settings for one parse.

/// Limits for a parser's `parse_with`, `validate_with` and `parse_recovering_with`.
///
/// ```
/// let options = ll1_runtime::Options::new().max_depth(100_000);
/// assert_ne!(options, ll1_runtime::Options::default());
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Options {
    pub(crate) max_depth: usize,
}

impl Options {
    /// The default limits.
    pub const fn new() -> Self {
        Self { max_depth: 4096 }
    }

    /// Sets how many recursive rules may be open at once. The default is 4,096.
    ///
    /// Any value is safe for the parser, which keeps deep nesting on the heap. The limit protects
    /// code that recurses over the tree afterwards.
    #[must_use]
    pub const fn max_depth(mut self, depth: usize) -> Self {
        self.max_depth = depth;
        self
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}
