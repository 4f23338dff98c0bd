//! The states of the lookahead DFAs. The subset construction makes them, and the assembler turns
//! them into instructions. A state refers to another by its index in the list that all DFAs share.

use crate::analysis::brackets::Bracket;
use crate::base::TokenSet;

/// A state of a lookahead DFA.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum State {
    /// The DFA gives up, and leaves the choice to the runtime's Earley chart.
    Open,
    /// The choice is settled for the arm with this index.
    Pick(usize),
    /// Reads a token, and goes to the state that is listed for it. No arm matches a token that is
    /// not listed.
    Read(Vec<(TokenSet, usize)>),
    /// Reads past the closer of a bracket that has just been opened, and goes to this state.
    Skip(Bracket, usize),
}

impl State {
    /// Whether this state leaves the choice open.
    pub fn is_open(&self) -> bool {
        *self == Self::Open
    }

    /// The states that can come next.
    pub fn successors(&self) -> Vec<usize> {
        match self {
            Self::Open | Self::Pick(_) => Vec::new(),
            Self::Read(moves) => moves.iter().map(|&(_, next)| next).collect(),
            Self::Skip(_, next) => vec![*next],
        }
    }
}
