//! The limits that a user can set for one parse.

use crate::strides::Strides;

/// How many rules deep an input may nest, unless a user says otherwise.
pub(crate) const DEFAULT_DEPTH: usize = 4096;

/// About how far the call stack has grown. Stacks grow down on every target that Rust supports.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn stack_address() -> usize {
    let local = core::mem::MaybeUninit::<u8>::uninit();
    local.as_ptr().addr()
}

/// Limits for a parser's `parse_with`, `validate_with` and `parse_recovering_with`.
///
/// ```
/// let options = ll1_runtime::Options::new().max_depth(100_000);
/// assert_ne!(options, ll1_runtime::Options::default());
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Options {
    pub(crate) limits: Limits,
}

/// What [`Options`] holds. `Options` itself is not `Copy`, so that it can gain fields that are not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Limits {
    pub(crate) depth: usize,
    pub(crate) stack: usize,
    pub(crate) strides: &'static Strides,
}

impl Options {
    /// The default limits.
    pub const fn new() -> Self {
        Self { limits: Limits { depth: DEFAULT_DEPTH, stack: 32 * 1024, strides: Strides::NORMAL } }
    }

    /// Sets how many rules deep an input may nest. The default is 4,096. Lists and chains such as
    /// `else if` do not count, and in a large grammar a pair of brackets counts about once.
    ///
    /// Any value is safe for the parser, which keeps deep nesting on the heap. The limit protects
    /// code that recurses over the tree afterwards.
    ///
    /// At the default or below, owned types are refused if cloning or printing them could overflow a
    /// stack of 2 MiB. Twice the default allows them twice that stack, and so on.
    #[must_use]
    pub const fn max_depth(mut self, depth: usize) -> Self {
        self.limits.depth = depth;
        self
    }

    /// Sets how many bytes of the call stack recursive descent may use. The default is 32 KiB.
    ///
    /// The table driver parses whatever is nested deeper, on the heap and at about half the speed,
    /// so this changes no result. A parse takes a few KiB more than this.
    #[must_use]
    pub const fn max_stack(mut self, bytes: usize) -> Self {
        self.limits.stack = bytes;
        self
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}
