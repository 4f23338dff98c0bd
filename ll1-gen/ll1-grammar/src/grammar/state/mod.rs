//! The settings that give the lexer a state, or let tokens overlap, and reading them.

mod layout;
mod links;
mod modes;
mod split;

use std::ops::Range;

pub(super) use layout::{KEYS as LAYOUT_KEYS, declare_layout, read_layout};
pub(super) use links::Links;
pub(super) use modes::{KEYS as MODE_KEYS, read_modes};
pub(super) use split::read_splits;

use super::{Name, TokenId};
use crate::base::index;

index!(
    /// A mode of the lexer.
    ModeId
);

/// The mode in which lexing starts.
pub const MAIN: ModeId = ModeId(0);

/// An entry of `[modes]`.
#[derive(Clone, Debug, Default)]
pub struct Mode {
    /// Its name.
    pub name: Name,
    /// The tokens and skips that it lists, each with what it does to the stack of modes.
    pub members: Vec<(TokenId, Option<Action>)>,
}

/// What a token does to the stack of modes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// It puts a mode on top.
    Push(ModeId),
    /// It takes the top one off, unless that is the last.
    Pop,
    /// It replaces the top one.
    Switch(ModeId),
}

impl Action {
    /// The mode that it names.
    pub fn target(self) -> Option<ModeId> {
        if let Self::Push(mode) | Self::Switch(mode) = self { Some(mode) } else { None }
    }
}

/// `[layout]`.
#[derive(Clone, Debug)]
pub struct Layout {
    /// The token for a line end.
    pub newline: TokenId,
    /// `indent` and `dedent`.
    pub blocks: Option<[TokenId; 2]>,
    /// The skips whose line ends do not count.
    pub joins: Vec<TokenId>,
    /// The tokens after which a line end counts, if not all.
    pub after: Option<Vec<TokenId>>,
    /// The pairs between which it gives nothing.
    pub brackets: Vec<[TokenId; 2]>,
}

/// What a token must come after, to be a candidate.
#[derive(Clone, Debug, Default)]
pub struct Condition {
    /// `after`: one of these.
    pub after: Option<Vec<TokenId>>,
    /// `not_after`: none of these.
    pub not_after: Vec<TokenId>,
}

impl Condition {
    /// Whether it always holds.
    pub fn is_none(&self) -> bool {
        self.after.is_none() && self.not_after.is_empty()
    }

    /// Whether it holds after a token that can stand as these.
    pub fn holds(&self, previous: &[TokenId]) -> bool {
        let meets = |listed: &Vec<TokenId>| listed.iter().any(|token| previous.contains(token));
        self.after.as_ref().is_none_or(meets) && !meets(&self.not_after)
    }
}

/// A literal under `split`. It is read as pieces, which a rule that wants it whole joins again.
#[derive(Clone, Debug)]
pub struct Split {
    /// Each piece and its length in bytes. The first has the id of the literal itself.
    pub pieces: Vec<(TokenId, usize)>,
    /// The shorter literals in it, and the pieces that spell each.
    pub parts: Vec<(TokenId, Range<usize>)>,
}

impl Split {
    /// The literal.
    pub fn whole(&self) -> TokenId {
        self.pieces[0].0
    }
}
