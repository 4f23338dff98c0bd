//! The settings that make a token depend on the text around it: lexer modes, layout, and split
//! literals.

use std::ops::Range;

use super::text::Name;
use super::token::TokenId;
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
    /// The name of the mode.
    pub name: Name,
    /// The tokens and skips that the mode lists, each with its changes to the stack of modes.
    pub members: Vec<(TokenId, Vec<Action>)>,
}

impl Mode {
    /// The changes that `token` makes in this mode, in order.
    pub fn actions(&self, token: TokenId) -> &[Action] {
        self.members.iter().find(|(member, _)| *member == token).map_or(&[], |(_, actions)| actions)
    }

    /// The changes that any token makes in this mode.
    pub fn all_actions(&self) -> impl Iterator<Item = Action> {
        self.members.iter().flat_map(|(_, actions)| actions).copied()
    }
}

/// One change to the stack of modes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// Pushes this mode.
    Push(ModeId),
    /// Pops the top mode, unless it is the only mode on the stack.
    Pop,
    /// Replaces the top mode with this mode.
    Switch(ModeId),
}

impl Action {
    /// The mode that is pushed or switched to.
    pub fn target(self) -> Option<ModeId> {
        if let Self::Push(mode) | Self::Switch(mode) = self { Some(mode) } else { None }
    }

    /// Makes this change to `stack`, whose top is last.
    pub fn apply(self, stack: &mut Vec<ModeId>) {
        if matches!(self, Self::Switch(_)) || (self == Self::Pop && stack.len() > 1) {
            stack.pop();
        }
        stack.extend(self.target());
    }
}

/// The `[layout]` table: which tokens the lexer inserts for line ends and indentation, and where.
#[derive(Clone, Debug)]
pub struct Layout {
    /// The token for a line end.
    pub newline: TokenId,
    /// The `indent` and `dedent` tokens, if indentation is significant.
    pub blocks: Option<[TokenId; 2]>,
    /// The skips that join lines: a line end inside such a skip gives no `newline`.
    pub joins: Vec<TokenId>,
    /// The tokens after which a line end gives a `newline`. `None` means all tokens.
    pub after: Option<Vec<TokenId>>,
    /// The pairs of opening and closing tokens between which no layout tokens are inserted.
    pub brackets: Vec<[TokenId; 2]>,
}

/// A literal that `split` lists, such as `'>>'`. The lexer always gives it as pieces, and a rule
/// that wants the whole literal joins the pieces again.
#[derive(Clone, Debug)]
pub struct Split {
    /// The token of each piece, and its length in bytes. The first piece has the id of the literal.
    pub pieces: Vec<(TokenId, usize)>,
    /// The shorter literals inside this literal, each with the range of `pieces` that spells it.
    pub parts: Vec<(TokenId, Range<usize>)>,
}

impl Split {
    /// The id of the whole literal.
    pub fn whole(&self) -> TokenId {
        self.pieces[0].0
    }
}
