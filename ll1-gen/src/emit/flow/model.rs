//! The two forms of code that the passes of `flow` work on.
//!
//! A slice of [`Block`]s is a control-flow graph, which is their input. A list of [`Statement`]s is
//! structured code, which is their output. In both, `T` is a simple statement that only the caller
//! knows how to print.

use proc_macro2::TokenStream;

/// A basic block: straight-line code and an exit. A graph starts at its block 0.
#[derive(Clone)]
pub struct Block<T> {
    /// The statements.
    pub code: Vec<T>,
    /// Where control goes after the statements.
    pub exit: Exit,
}

/// How a block ends.
#[derive(Clone)]
pub enum Exit {
    /// Continues at the block with this index.
    Goto(usize),
    /// Branches. There is a target block for each pattern of the test, and a last target for `_`.
    Branch(Test, Vec<usize>),
    /// Returns this value.
    Return(TokenStream),
    /// Returns this value, like `Return`. But the block is copied to each place that leads to it,
    /// instead of being written once and jumped to.
    Bail(TokenStream),
}

/// The test that a branch makes.
#[derive(Clone)]
pub struct Test {
    /// The expression that is matched.
    pub scrutinee: TokenStream,
    /// The patterns, each a list of alternatives.
    pub patterns: Vec<Vec<TokenStream>>,
    /// The same test for use in an `if` or a `while`: the condition that the pattern matches, and
    /// its negation. Only a test with a single pattern can have these.
    pub conditions: Option<[TokenStream; 2]>,
}

/// A `break` or a `continue`. The number identifies the statement that is left or repeated: it is
/// the number in that [`Statement::Block`] or [`Statement::Loop`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Jump {
    /// To the end of a [`Statement::Block`].
    Skip(usize),
    /// To the start of a loop.
    Continue(usize),
    /// To the end of a loop.
    Break(usize),
}

/// Structured code.
pub enum Statement<T> {
    /// A simple statement from a basic block.
    Code(T),
    /// `return`
    Return(TokenStream),
    /// `break` or `continue`
    Jump(Jump),
    /// A `loop`, with the index of its header: the basic block at which each iteration starts.
    Loop(usize, Vec<Self>),
    /// A labelled block, with the index of the basic block that comes after it.
    Block(usize, Vec<Self>),
    /// A branch, with a body for each pattern and one for `_`.
    Match(Test, Vec<Vec<Self>>),
    /// `loop { match step { .. } }`, with a body for each block of the graph.
    StateMachine(Vec<Vec<Self>>),
    /// Sets the `step` of a [`Statement::StateMachine`].
    Goto(usize),
}

impl Exit {
    /// Whether a branch has as many targets and patterns as [`Exit::Branch`] and [`Test`] require.
    pub(super) fn is_well_formed(&self) -> bool {
        let Self::Branch(Test { patterns, conditions, .. }, targets) = self else { return true };
        targets.len() == patterns.len() + 1 && (conditions.is_none() || patterns.len() == 1)
    }

    fn targets(&self) -> &[usize] {
        match self {
            Self::Goto(target) => std::slice::from_ref(target),
            Self::Branch(_, targets) => targets,
            Self::Return(_) | Self::Bail(_) => &[],
        }
    }
}

impl<T> Statement<T> {
    /// The lists of statements directly inside this statement.
    pub fn bodies(&self) -> &[Vec<Self>] {
        match self {
            Self::Loop(_, body) | Self::Block(_, body) => std::slice::from_ref(body),
            Self::Match(_, bodies) | Self::StateMachine(bodies) => bodies,
            _ => &[],
        }
    }
}

/// The successors of each block.
pub fn edges<T>(blocks: &[Block<T>]) -> Vec<Vec<usize>> {
    blocks.iter().map(|block| block.exit.targets().to_vec()).collect()
}
