//! The tables of a grammar whose rules steer the lexer, or test what the lexer has seen.
//!
//! *Contextual* and *fallback* tokens are read only where the parser can take them.
//!
//! A condition such as `!@newline`, or a predicate over several tokens, is compiled to a set of
//! *twins*. A twin is a second kind for the same token, which also says what lies around it. For
//! `!@newline '++'`, the lexer gives a twin of `'++'` after a line end, and that rule takes only the
//! plain kind. So decisions, charts and recovery see nothing but kinds. No tree shows a twin.

use crate::Kind;

/// What was skipped before a token.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    /// Nothing.
    #[default]
    None,
    /// Some text, with no line end in it.
    Space,
    /// Some text with a line end.
    Newline,
}

impl Gap {
    /// All gaps, each at the index that is its number.
    pub const ALL: [Self; 3] = [Self::None, Self::Space, Self::Newline];

    /// The gap that skipping `text` makes.
    pub(crate) fn of(text: &str) -> Self {
        if text.contains(['\n', '\r', '\u{2028}', '\u{2029}']) {
            Self::Newline
        } else {
            Self::Space
        }
    }
}

/// In [`Steering::contextual`]: how many entries of `by_first_byte` are offsets. There is one for each
/// ASCII byte, one for all other bytes, and one for the end.
pub const BYTE_OFFSETS: usize = 130;

/// What a lexer needs if the rules steer it. Each part may be empty.
#[derive(Clone, Copy, Debug)]
pub struct Steering<'a> {
    pub(crate) contextual: &'a [(Kind, &'a str)],
    starts: &'a [u16],
    by_first_byte: &'a [u16],
    pub(crate) tie_order: &'a [u16],
    pub(crate) ignores_case: bool,
    pub(crate) fallbacks: &'a [Kind],
    follower_words: usize,
    followers: &'a [u32],
    by_gap: &'a [[u16; 3]],
    next_rows: &'a [u32],
    by_next: &'a [u16],
    /// How many tokens after a token its twin can depend on.
    pub(crate) reach: usize,
}

impl<'a> Steering<'a> {
    /// Tables with nothing in them.
    pub const EMPTY: Self = Self {
        contextual: &[],
        starts: &[],
        by_first_byte: &[],
        tie_order: &[],
        ignores_case: false,
        fallbacks: &[],
        follower_words: 0,
        followers: &[],
        by_gap: &[],
        next_rows: &[],
        by_next: &[],
        reach: 0,
    };

    /// Sets the contextual tokens, each with its text if it is a literal.
    ///
    /// - `starts` has a row for each context of the lexer. A row starts with four start states of
    ///   the automaton: for all other tokens, for all patterns, for the other openers, and for the
    ///   other openers and literals. One that is never needed is 0. Then comes an entry for each
    ///   contextual token: 0 if the context lacks it, and otherwise a pattern's own start state, or 1.
    /// - `by_first_byte` starts with [`BYTE_OFFSETS`] offsets into itself. Between two of those lie the
    ///   indices of the contextual tokens that can start with a byte: openers, literals, then patterns.
    /// - `tie_order` has a number for each token. Of two matches of one length, the lower wins.
    pub const fn contextual(
        self,
        contextual: &'a [(Kind, &'a str)],
        starts: &'a [u16],
        by_first_byte: &'a [u16],
        tie_order: &'a [u16],
    ) -> Self {
        Self { contextual, starts, by_first_byte, tie_order, ..self }
    }

    /// The contextual literals match in any ASCII letter case.
    pub const fn ignore_case(self) -> Self {
        Self { ignores_case: true, ..self }
    }

    /// Sets the fallback tokens, the preferred one first.
    pub const fn fallbacks(self, fallbacks: &'a [Kind]) -> Self {
        Self { fallbacks, ..self }
    }

    /// Sets which tokens can follow which anywhere in the grammar. Each token has a row of `words`
    /// words, with a bit for each follower. The end of input's row is for the start of input.
    pub const fn followers(self, words: usize, followers: &'a [u32]) -> Self {
        Self { follower_words: words, followers, ..self }
    }

    /// Sets the kind that each token has after each [`Gap`].
    pub const fn twins_by_gap(self, by_gap: &'a [[u16; 3]]) -> Self {
        Self { by_gap, ..self }
    }

    /// Sets the twins that depend on up to `reach` later tokens. `rows` has 0 for a kind that has
    /// none, and otherwise 1 more than where its row starts in `twins`. A row has the twin for each
    /// kind that the next token can have. That kind is a twin in turn, if still later tokens matter.
    pub const fn twins_by_next(self, reach: usize, rows: &'a [u32], twins: &'a [u16]) -> Self {
        Self { reach, next_rows: rows, by_next: twins, ..self }
    }

    /// Whether the lexer has to know which tokens can come.
    pub(crate) const fn asks_parser(&self) -> bool {
        self.follower_words > 0
    }

    /// Whether the lexer has anything to do with these tables.
    pub(crate) const fn is_used(&self) -> bool {
        self.asks_parser() || self.has_gap_twins() || self.reach > 0
    }

    pub(crate) const fn has_gap_twins(&self) -> bool {
        !self.by_gap.is_empty()
    }

    /// The row of `starts` for a context.
    pub(crate) fn starts(&self, context: usize) -> &'a [u16] {
        let width = 4 + self.contextual.len();
        &self.starts[context * width..][..width]
    }

    /// The indices of the contextual tokens that can start with `byte`.
    pub(crate) fn starting_with(&self, byte: u8) -> &'a [u16] {
        let index = usize::from(byte.min(128));
        &self.by_first_byte[self.by_first_byte[index].into()..self.by_first_byte[index + 1].into()]
    }

    /// Whether `kind` follows `previous` anywhere in the grammar. Neither is a twin. There is no
    /// answer if `previous` is no token.
    pub(crate) fn can_follow(&self, previous: Kind, kind: Kind) -> Option<bool> {
        let row = self
            .followers
            .get(previous.index() * self.follower_words..)?
            .get(..self.follower_words)?;
        Some(row.get(kind.index() / 32).is_some_and(|word| word >> (kind.index() % 32) & 1 != 0))
    }

    /// The kind that a token has after `gap`.
    pub(crate) fn with_gap(&self, kind: Kind, gap: Gap) -> Kind {
        self.by_gap.get(kind.index()).map_or(kind, |twins| Kind(twins[gap as usize]))
    }

    /// The twin that a token is before each kind. It is empty if the next token does not matter.
    pub(crate) fn twins_before(&self, kind: Kind) -> &'a [u16] {
        let start = self.next_rows.get(kind.index()).and_then(|row| row.checked_sub(1));
        start.map_or(&[], |start| &self.by_next[start as usize..][..self.next_rows.len()])
    }

    /// The kind that a token has before a token of the kind `next`.
    pub(crate) fn before(&self, kind: Kind, next: Kind) -> Kind {
        self.twins_before(kind).get(next.index()).map_or(kind, |&twin| Kind(twin))
    }

    /// Makes each of `kinds` but the last the twin that the kinds after it call for.
    pub(crate) fn refine(&self, kinds: &mut [Kind]) {
        for index in (1..kinds.len()).rev().take_while(|_| self.reach > 0) {
            kinds[index - 1] = self.before(kinds[index - 1], kinds[index]);
        }
    }
}
