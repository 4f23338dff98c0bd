//! Plans the parser. The functions that factoring made go in. Out comes all that a back end or the
//! interpreter needs:
//!
//! - [`Plan`] has the functions, simplified and with tail calls as loops, and their lookahead DFAs.
//! - [`Program`] is the plan as instructions for the runtime's table driver.
//! - [`Tables`] is the program together with the lexer's tables.

mod cells;
mod depth;
mod lookahead;
mod mode_tables;
mod nfa;
mod program;
mod simplify;
mod steering;
mod tables;
mod tail_calls;
mod terminal;

pub use depth::Depth;
pub use lookahead::LookaheadDfas;
pub use mode_tables::ModeTables;
pub use nfa::Recursion;
pub use program::Program;
pub use simplify::{Shifts, live_registers, simplify};
pub use steering::Steering;
pub use tables::Tables;
pub use terminal::Terminal;

use crate::base::Arrange;
use crate::base::diagnostic::Diagnostic;
use crate::base::graph;
use crate::bnf::Bnf;
use crate::grammar::Grammar;
use crate::ir::{self, Function, FunctionId, Instruction, Op};

/// The most registers that a function may use. A register's number is one byte, and a call needs a
/// few more numbers above the caller's registers.
const MAX_REGISTERS: usize = 250;

/// A parser's functions.
#[derive(Debug)]
pub struct Plan {
    /// The functions. The start rules' functions come first, in the order of the start rules.
    pub functions: Vec<Function>,
    /// Which calls count towards the limit on depth.
    pub depth: Depth,
    /// The lookahead DFAs, which settle choices at run time by the tokens ahead.
    pub lookahead_dfas: LookaheadDfas,
}

/// What a plan is made for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Parsing real input.
    Parsing,
    /// Checking the grammar. Lookahead DFAs only make a parser faster, so none are built.
    Checking,
}

impl Plan {
    /// Tidies the functions that factoring made, and turns recursion at their ends into loops.
    pub fn new(
        grammar: &Grammar,
        bnf: &Bnf,
        mut functions: Vec<Function>,
        purpose: Purpose,
    ) -> Result<Self, Diagnostic> {
        functions.iter_mut().for_each(|function| simplify(function, Shifts::Checked));
        tail_calls::make_loops(&mut functions);
        let mut functions = without_unused(functions, grammar.starts.len());
        if let Some(crowded) =
            functions.iter().find(|function| function.registers() > MAX_REGISTERS)
        {
            let name = &grammar.rules[crowded.rule].name;
            return Err(Diagnostic::error(format!(
                "`{}` has too many nodes open at once",
                name.text
            ))
            .at(name.span));
        }
        if let Some(endless) = (!bnf.guards.is_empty()).then(|| find_endless(&functions)).flatten()
        {
            let name = &grammar.rules[endless.rule].name;
            let error = Diagnostic::error(format!("part of `{}` can never end", name.text));
            return Err(error
                .label(name.span, "a predicate forbids every token before which it could stop")
                .help("remove that part, or change the predicate"));
        }
        let lookahead_dfas = match purpose {
            Purpose::Parsing => LookaheadDfas::new(grammar, bnf, &mut functions),
            Purpose::Checking => LookaheadDfas::default(),
        };
        Ok(Self { depth: Depth::new(&functions), functions, lookahead_dfas })
    }
}

/// Finds a function with an instruction from which no path returns. Error recovery would search for
/// ever for a completion from that instruction.
fn find_endless(functions: &[Function]) -> Option<&Function> {
    let (exits, offsets) = ir::function_completions(functions);
    let stuck = |index: usize| exits[offsets[index]..offsets[index + 1]].contains(&None);
    // A function that calls a stuck function is stuck too. Callees come first here, so that the
    // error names the cause.
    let order = graph::postorder(&calls(functions), 0..functions.len());
    order.into_iter().find(|&index| stuck(index)).map(|index| &functions[index])
}

/// The call graph: for each function, the indices of the functions that it calls.
pub fn calls(functions: &[Function]) -> Vec<Vec<usize>> {
    functions.iter().map(Function::callees).collect()
}

/// Drops the functions that no start rule can reach, and renumbers the calls. The first `starts`
/// functions are the start rules and keep their places. The others are sorted by rule.
pub fn without_unused(functions: Vec<Function>, starts: usize) -> Vec<Function> {
    let used = graph::reachable(&calls(&functions), 0..starts);
    let mut kept: Vec<(usize, Function)> =
        functions.into_iter().enumerate().filter(|&(index, _)| used[index]).collect();
    kept[starts..].arrange_by_key(|(_, function)| (function.rule, function.extent));
    debug_assert!(kept[..starts].iter().map(|&(old, _)| old).eq(0..starts));
    let mut numbers = vec![0; used.len()];
    kept.iter().enumerate().for_each(|(new, &(old, _))| numbers[old] = new);
    for instruction in kept.iter_mut().flat_map(|(_, function)| &mut function.instructions) {
        if let Instruction::Do(Op::Call(callee, _), _) = instruction {
            *callee = FunctionId(numbers[*callee]);
        }
    }
    kept.into_iter().map(|(_, function)| function).collect()
}
