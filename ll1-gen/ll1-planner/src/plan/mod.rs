//! The decided parser: all that a back end or the interpreter needs.

mod cells;
mod lexicon;
mod program;
mod scans;
mod simplify;
mod tables;
mod tail_calls;

pub use lexicon::Lexicon;
pub use program::Program;
pub use scans::Scans;
pub use simplify::{Shifts, live_registers, simplify};
pub use tables::{Tables, name as token_name};

use crate::base::Arrange;
use crate::base::diagnostic::Diagnostic;
use crate::base::graph;
use crate::bnf::Bnf;
use crate::grammar::Grammar;
use crate::ir::{self, Function, FunctionId, Instruction, Op};

/// A parser's functions.
#[derive(Debug)]
pub struct Plan {
    /// The functions. Those of the start rules come first, in their order.
    pub functions: Vec<Function>,
    /// Which of them can call themselves. Each call of one counts as depth.
    pub is_recursive: Vec<bool>,
    /// The automata that settle choices by scanning ahead.
    pub scans: Scans,
}

/// What a plan is made for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Parsing real input.
    Parsing,
    /// Checking the grammar. Scans only make a parser faster, so it has none.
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
        if let Some(crowded) = functions.iter().find(|function| function.registers() > 250) {
            let name = &grammar.rules[crowded.rule].name;
            return Err(Diagnostic::error(format!(
                "`{}` has too many nodes open at once",
                name.text
            ))
            .at(name.span));
        }
        if let Some(endless) = (!bnf.guards.is_empty()).then(|| endless(&functions)).flatten() {
            let name = &grammar.rules[endless.rule].name;
            let error = Diagnostic::error(format!("part of `{}` can never end", name.text));
            return Err(error
                .label(name.span, "a predicate forbids every token before which it could stop")
                .help("remove that part, or change the predicate"));
        }
        let mut is_recursive = vec![false; functions.len()];
        graph::cycles(&calls(&functions))
            .into_iter()
            .flatten()
            .for_each(|function| is_recursive[function] = true);
        let scans = match purpose {
            Purpose::Parsing => Scans::new(grammar, bnf, &mut functions),
            Purpose::Checking => Scans::default(),
        };
        Ok(Self { functions, is_recursive, scans })
    }
}

/// A function that has no way to its end from somewhere. Recovery would look for one for ever.
fn endless(functions: &[Function]) -> Option<&Function> {
    let (exits, offsets) = ir::function_exits(functions);
    let stuck = |index: usize| exits[offsets[index]..offsets[index + 1]].contains(&None);
    // A caller is only stuck in what it calls.
    let order = graph::postorder(&calls(functions), 0..functions.len());
    order.into_iter().find(|&index| stuck(index)).map(|index| &functions[index])
}

/// For each function, those that it calls.
pub fn calls(functions: &[Function]) -> Vec<Vec<usize>> {
    functions.iter().map(Function::callees).collect()
}

/// The functions that the first `starts` lead to, the rest of them in the order of their rules.
pub fn without_unused(functions: Vec<Function>, starts: usize) -> Vec<Function> {
    let used = graph::reachable(&calls(&functions), 0..starts);
    let mut kept: Vec<(usize, Function)> =
        functions.into_iter().enumerate().filter(|&(index, _)| used[index]).collect();
    kept[starts..].arrange_by_key(|(_, function)| (function.rule, function.extent));
    let mut numbers = vec![0; used.len()];
    kept.iter().enumerate().for_each(|(new, &(old, _))| numbers[old] = new);
    for instruction in kept.iter_mut().flat_map(|(_, function)| &mut function.instructions) {
        if let Instruction::Do(Op::Call(callee, _), _) = instruction {
            *callee = FunctionId(numbers[*callee]);
        }
    }
    kept.into_iter().map(|(_, function)| function).collect()
}
