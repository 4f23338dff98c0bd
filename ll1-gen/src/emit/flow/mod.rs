//! Turns a control-flow graph into the loops, `if`s and `match`es that a person would write. Both
//! the rule functions and the direct-coded lexer are printed this way.
//!
//! ```text
//! 0: if c goto 1 else 2                while c { a; }
//! 1: a; goto 0              becomes    return x;
//! 2: return x
//! ```
//!
//! [`structure`] runs three passes: `reducible` gives each loop a single entry, `nest` turns the
//! graph into nested statements, and `tidy` removes needless jumps. [`print()`] writes the result
//! as Rust.

mod model;
mod nest;
mod print;
mod reducible;
mod tidy;

pub use model::{Block, Exit, Statement, Test};
pub use print::print;

/// The deepest nesting of statements. Compilers and printers recurse over nested blocks, so code
/// that would be deeper becomes a flat state machine instead.
const MAX_NESTING: usize = 40;

/// How deeply the statements of `body` nest.
fn nesting<T>(body: &[Statement<T>]) -> usize {
    body.iter().flat_map(Statement::bodies).map(|inner| 1 + nesting(inner)).max().unwrap_or(0)
}

/// Turns a graph into structured code. If a pass gives up, or the code nests too deeply, the result
/// is a single [`Statement::StateMachine`].
pub fn structure<T: Clone>(blocks: &[Block<T>]) -> Vec<Statement<T>> {
    debug_assert!(blocks.iter().all(|block| block.exit.is_well_formed()));
    let nested =
        reducible::reducible(blocks).and_then(|blocks| nest::nest(&blocks)).map(tidy::tidy);
    nested
        .filter(|body| nesting(body) <= MAX_NESTING)
        .unwrap_or_else(|| vec![state_machine(blocks)])
}

/// The form that fits any graph: a loop around a `match` on the index of the current block.
fn state_machine<T: Clone>(blocks: &[Block<T>]) -> Statement<T> {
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
    Statement::StateMachine(blocks.iter().map(body).collect())
}
