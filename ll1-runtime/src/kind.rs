//! The [`Kind`] that says what a token or a node is, and sets of kinds for generated code.

/// What a token or a node is. Match it against the constants in a parser's `token` and `node`
/// modules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Kind(pub(crate) u16);

const NODE_BIT: u16 = 0x8000;

impl Kind {
    /// A node that holds the tokens which recovery skipped.
    pub const ERROR: Self = Self(0xFFFF);
    /// Text that is no token of the grammar, or a token that is never closed.
    pub const UNKNOWN: Self = Self(0x7FFF);
    /// A byte-order mark at the start of the input.
    pub const BYTE_ORDER_MARK: Self = Self(0x7FFE);
    /// The end of the input. It is in no tree.
    pub(crate) const END: Self = Self(0);

    // A *fault* is an error that the token source found, and that it passes on in place of a token.
    // No parser takes one, so it is reported when the parser gets there.

    /// A line's indentation fits no open level.
    pub(crate) const BAD_INDENT: Self = Self(0x7FF0);
    /// This and the next three are what can be wrong with a token that a caller supplied.
    pub(crate) const OUT_OF_ORDER: Self = Self(0x7FF1);
    pub(crate) const OUT_OF_BOUNDS: Self = Self(0x7FF2);
    pub(crate) const IN_CHARACTER: Self = Self(0x7FF3);
    pub(crate) const NO_TOKEN: Self = Self(0x7FF4);
    /// The lexer cannot tell what comes here until the parser says which tokens it could take.
    pub(crate) const UNDECIDED: Self = Self(0x7FF5);

    pub(crate) const fn is_fault(self) -> bool {
        Self::BAD_INDENT.0 <= self.0 && self.0 <= Self::UNDECIDED.0
    }

    /// The kind that users see. A fault shows as [`Kind::UNKNOWN`].
    pub(crate) const fn shown(self) -> Self {
        if self.is_fault() { Self::UNKNOWN } else { self }
    }

    pub(crate) const fn node(index: u16) -> Self {
        Self(index | NODE_BIT)
    }

    pub(crate) const fn index(self) -> usize {
        (self.0 & !NODE_BIT) as usize
    }

    /// Whether this is the kind of a token, not of a node.
    #[inline]
    pub const fn is_token(self) -> bool {
        self.0 & NODE_BIT == 0
    }
}

/// The kind of the token with this index.
pub const fn token(index: u16) -> Kind {
    Kind(index)
}

/// The kind of the node with this index.
pub const fn node(index: u16) -> Kind {
    Kind::node(index)
}

/// A set of tokens, of which there are at most 64 times `WORDS`.
#[derive(Clone, Copy, Debug)]
pub struct Set<const WORDS: usize>([u64; WORDS]);

impl<const WORDS: usize> Set<WORDS> {
    /// The set of no tokens.
    pub const EMPTY: Self = Self([0; WORDS]);

    /// The set with these tokens added.
    #[must_use]
    pub const fn with(mut self, mut kinds: &[Kind]) -> Self {
        while let [Kind(token), rest @ ..] = kinds {
            self.0[*token as usize / 64] |= 1 << (*token % 64);
            kinds = rest;
        }
        self
    }

    /// The set without these tokens.
    #[must_use]
    pub const fn without(mut self, mut kinds: &[Kind]) -> Self {
        while let [Kind(token), rest @ ..] = kinds {
            self.0[*token as usize / 64] &= !(1 << (*token % 64));
            kinds = rest;
        }
        self
    }

    /// Whether the set has this token.
    #[inline]
    pub fn has(&self, Kind(token): Kind) -> bool {
        self.0.get(usize::from(token) / 64).is_some_and(|word| word >> (token % 64) & 1 != 0)
    }
}

/// The kinds of node that one entry of `[supertypes]` covers. They are consecutive.
#[derive(Clone, Copy, Debug)]
pub struct Supertype {
    first: Kind,
    count: u16,
}

impl Supertype {
    pub(crate) const NONE: Self = Self::new(0, 0);

    /// The kinds of node with the indices from `start` up to, but not including, `end`.
    pub const fn new(start: u16, end: u16) -> Self {
        Self { first: Kind::node(start), count: end - start }
    }

    #[inline]
    pub(crate) fn has(self, kind: Kind) -> bool {
        kind.0.wrapping_sub(self.first.0) < self.count
    }
}
