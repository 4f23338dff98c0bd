//! The parser as data: [instructions](super::op) for the table driver, and the predictive table
//! that their decisions look tokens up in.

use super::op::{self, Word};
use crate::kind::{Kind, Supertype};

/// The most tokens that a decision looks at. It is the largest number that `lookahead` can be.
pub const MAX_LOOKAHEAD: usize = 4;

/// This bit of a row says that the row has sets of tokens besides its cells. That keeps the table
/// small where a name may be any of a thousand keywords.
///
/// The target of the cell just before such a row is the address of a list in the code. The list
/// starts with `number of sets | words in a set << 16`, and then has the address and the target of
/// each set. A set has a bit for each token.
pub const WIDE_ROW: u32 = 1 << 31;

/// The parser as instructions for the table driver.
#[derive(Clone, Copy, Debug)]
pub struct Program<'a> {
    pub(crate) code: &'a [u32],
    pub(crate) frame_size: u32,
    cell_tokens: &'a [u16],
    cell_targets: &'a [u32],
    pub(crate) rule_entries: &'a [u32],
    pub(crate) rule_names: &'a [&'a str],
    end_twins: (u16, u16),
    supertypes: &'a [Supertype],
    choosers: &'a [(u32, &'a str)],
}

impl<'a> Program<'a> {
    /// A program in which no rule uses more than `frame_size` stack slots, counting the arguments
    /// that it passes on.
    pub const fn new(code: &'a [u32], frame_size: u32) -> Self {
        Self {
            code,
            frame_size,
            cell_tokens: &[],
            cell_targets: &[],
            rule_entries: &[],
            rule_names: &[],
            end_twins: (0, 0),
            supertypes: &[],
            choosers: &[],
        }
    }

    /// Sets the predictive table. Its rows are sparse, so they overlap in one array, and a row is
    /// named by its offset there. The cell for a token is at that offset plus the token. It belongs
    /// to the row if `cell_tokens` has the token there, and `cell_targets` then says where to jump.
    pub const fn cells(self, cell_tokens: &'a [u16], cell_targets: &'a [u32]) -> Self {
        Self { cell_tokens, cell_targets, ..self }
    }

    /// Sets the rule entries: the rising addresses at which a whole rule must follow, and the names
    /// of those rules. They let a message say "expected expr" in place of ten tokens.
    pub const fn rules(self, rule_entries: &'a [u32], rule_names: &'a [&'a str]) -> Self {
        Self { rule_entries, rule_names, ..self }
    }

    /// Sets the first and the last kind of the [twins](super::Steering) of the end of input.
    pub const fn end_twins(self, first: Kind, last: Kind) -> Self {
        Self { end_twins: (first.0, last.0), ..self }
    }

    /// Sets the supertypes.
    pub const fn supertypes(self, supertypes: &'a [Supertype]) -> Self {
        Self { supertypes, ..self }
    }

    /// Sets the names of the rules that have choices, each after the address of its first choice. The
    /// addresses rise.
    pub const fn choosers(self, choosers: &'a [(u32, &'a str)]) -> Self {
        Self { choosers, ..self }
    }

    /// The name of the rule that has the choice at `address`, if the tables have it.
    pub(crate) fn chooser(&self, address: u32) -> Option<&'a str> {
        self.choosers.iter().rfind(|&&(first, _)| first <= address).map(|&(_, name)| name)
    }

    /// The supertype of a kind of node, or else [`Supertype::NONE`].
    #[inline]
    pub(crate) fn supertype_of(&self, kind: Kind) -> Supertype {
        let found = self.supertypes.iter().find(|supertype| supertype.has(kind));
        found.copied().unwrap_or(Supertype::NONE)
    }

    /// Whether `kind` is the end of input, or a twin of it.
    #[inline]
    pub(crate) fn is_end(&self, kind: Kind) -> bool {
        kind == Kind::END || (self.end_twins.0..=self.end_twins.1).contains(&kind.0)
    }

    /// The address that a token leads to in a row, if it has one.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn cell(&self, row: u32, token: Kind) -> Option<u32> {
        let offset = (row & !WIDE_ROW) as usize;
        let index = offset + usize::from(token.0);
        if self.cell_tokens.get(index) == Some(&token.0) {
            Some(self.cell_targets[index])
        } else if row & WIDE_ROW == 0 {
            None
        } else {
            find_in_sets(self.code, self.cell_targets[offset - 1] as usize, token.0.into())
        }
    }

    /// The address of each arm of the `CHOOSE`, or of the `PEEK` at distance 1, at `address`.
    #[inline]
    pub(crate) fn arms(&self, address: usize) -> &'a [u32] {
        debug_assert!(matches!(Word(self.code[address]).opcode(), op::CHOOSE | op::PEEK));
        &self.code[address + 3..][..self.code[address + 2] as usize]
    }

    /// Whether the instruction at `address` is a `CHOOSE` that always takes its first arm, because
    /// that arm matches every input that the others do.
    #[inline]
    pub(crate) fn first_wins(&self, address: usize) -> bool {
        self.code[address] == u32::from(op::CHOOSE) | 1 << 16
    }
}

/// The target of the first set that has `token`, in the list of a [`WIDE_ROW`].
#[inline]
fn find_in_sets(code: &[u32], list: usize, token: usize) -> Option<u32> {
    let (count, words) = (code[list] as u16 as usize, code[list] as usize >> 16);
    let mut sets = code[list + 1..][..2 * count].chunks_exact(2).filter(|_| token / 32 < words);
    sets.find(|set| code[set[0] as usize + token / 32] >> (token % 32) & 1 != 0).map(|set| set[1])
}
