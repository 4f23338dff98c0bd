//! From a graph of blocks to the loops, `if`s and `match`es that a person would write.
//!
//! The rule functions and the direct-coded lexer are both printed through this.

mod print;
mod reduce;
mod structure;
mod tidy;

use proc_macro2::TokenStream;

pub use print::{allowed_lints, print};

/// Compilers and printers recurse over nested blocks, so deeper code becomes one flat `match`.
const MAX_NESTING: usize = 40;

/// Straight-line code and what comes after it. A graph starts at its first block.
#[derive(Clone)]
pub struct Block<T> {
    /// The statements.
    pub code: Vec<T>,
    /// What comes after them.
    pub exit: Exit,
}

/// How a block ends.
#[derive(Clone)]
pub enum Exit {
    /// With another block.
    Goto(usize),
    /// With a branch. Its targets are those of its patterns, and then that of `_`.
    Branch(Test, Vec<usize>),
    /// By returning this value.
    Return(TokenStream),
    /// By returning this value, written out at each place that leads here.
    Bail(TokenStream),
}

/// What a branch looks at.
#[derive(Clone)]
pub struct Test {
    /// The value.
    pub scrutinee: TokenStream,
    /// The patterns, each a list of alternatives.
    pub patterns: Vec<Vec<TokenStream>>,
    /// If there is one pattern: the condition that it matches, and that it does not.
    pub conditions: Option<[TokenStream; 2]>,
}

/// A loop or a block that can be jumped out of, by the graph's block that the jump leads to.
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
    /// One of a block's statements.
    Code(T),
    /// `return`
    Return(TokenStream),
    /// `break` or `continue`
    Jump(Jump),
    /// `loop`
    Loop(usize, Vec<Self>),
    /// A labelled block.
    Block(usize, Vec<Self>),
    /// A branch, with a body for each pattern and one for `_`.
    Match(Test, Vec<Vec<Self>>),
    /// `loop { match step { .. } }`, with a body for each block of the graph.
    Machine(Vec<Vec<Self>>),
    /// Sets the `step` of a [`Statement::Machine`].
    Goto(usize),
}

impl Exit {
    fn targets(&self) -> &[usize] {
        match self {
            Self::Goto(target) => std::slice::from_ref(target),
            Self::Branch(_, targets) => targets,
            Self::Return(_) | Self::Bail(_) => &[],
        }
    }
}

impl<T> Statement<T> {
    /// The lists of statements directly inside it.
    pub fn bodies(&self) -> &[Vec<Self>] {
        match self {
            Self::Loop(_, body) | Self::Block(_, body) => std::slice::from_ref(body),
            Self::Match(_, bodies) | Self::Machine(bodies) => bodies,
            _ => &[],
        }
    }
}

/// For each block, those that can come next.
pub fn edges<T>(blocks: &[Block<T>]) -> Vec<Vec<usize>> {
    blocks.iter().map(|block| block.exit.targets().to_vec()).collect()
}

fn nesting<T>(body: &[Statement<T>]) -> usize {
    body.iter().flat_map(Statement::bodies).map(|inner| 1 + nesting(inner)).max().unwrap_or(0)
}

/// Structures a graph.
pub fn structure<T: Clone>(blocks: &[Block<T>]) -> Vec<Statement<T>> {
    let nested =
        reduce::reducible(blocks).and_then(|blocks| structure::nest(&blocks)).map(tidy::tidy);
    nested.filter(|body| nesting(body) <= MAX_NESTING).unwrap_or_else(|| vec![machine(blocks)])
}

fn machine<T: Clone>(blocks: &[Block<T>]) -> Statement<T> {
    let body = |block: &Block<T>| {
        let exit = match &block.exit {
            Exit::Goto(target) => Statement::Goto(*target),
            Exit::Branch(test, targets) => Statement::Match(
                test.clone(),
                targets.iter().map(|&target| vec![Statement::Goto(target)]).collect(),
            ),
            Exit::Return(value) | Exit::Bail(value) => Statement::Return(value.clone()),
        };
        block.code.iter().cloned().map(Statement::Code).chain([exit]).collect()
    };
    Statement::Machine(blocks.iter().map(body).collect())
}
