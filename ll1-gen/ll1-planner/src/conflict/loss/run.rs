//! Runs the factored parser on a list of tokens, without building a tree. The result says whether
//! the parser rejects the tokens, and which preferences applied on the way.

use crate::base::{HashMap, SortedSet};
use crate::grammar::TokenId;
use crate::ir::{Instruction, InstructionId, Op};
use crate::rewrite::factor::{Automaton, Dropped, Factored, Preference};

/// The limit on the instructions of one run. Where conflicts remain, a run backtracks through every
/// arm that fits, which can take very long.
const MAX_STEPS: usize = 20_000;

/// An interpreter for the instructions of a factored parser.
pub(super) struct Runner<'a> {
    automaton: &'a Automaton,
    /// The configurations that factoring dropped at each instruction.
    dropped: HashMap<InstructionId, Vec<&'a Dropped>>,
    /// How many instructions have run, over all inputs.
    pub(super) work: usize,
}

impl<'a> Runner<'a> {
    pub(super) fn new(Factored { automaton, dropped: all, .. }: &'a Factored) -> Self {
        let mut dropped = HashMap::<_, Vec<_>>::default();
        all.iter().for_each(|configuration| {
            dropped
                .entry(automaton.states[configuration.state].instruction)
                .or_default()
                .push(configuration)
        });
        Self { automaton, dropped, work: 0 }
    }

    /// If the start rule with the index `start` rejects `input`, returns the preferences that
    /// applied on the way. Returns `None` if the input is accepted, or if the run is given up.
    /// The last of `input` is the end of input.
    pub(super) fn rejects(
        &mut self,
        start: usize,
        input: &[TokenId],
    ) -> Option<SortedSet<Preference>> {
        let Automaton { instructions, entries, .. } = self.automaton;
        let token = |at: usize| input[at.min(input.len() - 1)].0;
        let (mut met, deadline) = (SortedSet::new(), self.work + MAX_STEPS);
        // The attempts to backtrack to. Each has its next instruction, the number of tokens that it
        // has read, and its stack of return addresses.
        let mut attempts = vec![(entries[start].instruction, 0, Vec::new())];
        while let Some((at, read, mut returns)) = attempts.pop() {
            self.work += 1;
            if self.work > deadline {
                return None;
            }
            let dropped = self.dropped.get(&at).into_iter().flatten();
            met.extend(
                dropped
                    .filter(|configuration| configuration.tokens.contains(token(read)))
                    .map(|configuration| configuration.reason),
            );
            let (next, read) = match &instructions[at] {
                Instruction::Do(Op::Shift(tokens, _), next) => {
                    (tokens.contains(token(read)).then_some(*next), read + 1)
                }
                Instruction::Do(Op::Call(callee, _), next) => {
                    returns.push(*next);
                    (Some(entries[*callee].instruction), read)
                }
                Instruction::Do(_, next) | Instruction::Goto(next) => (Some(*next), read),
                Instruction::Decide(decision) => {
                    let fitting = decision
                        .arms
                        .iter()
                        .filter(|arm| arm.tokens.contains(token(read + decision.distance)));
                    let mut targets = fitting.map(|arm| arm.target);
                    let first = targets.next();
                    attempts.extend(targets.map(|target| (target, read, returns.clone())));
                    (first, read)
                }
                // A parser that has a choice at run time drops no configuration, and so loses no
                // input.
                Instruction::Choose(_) => return None,
                Instruction::Return if returns.is_empty() && read + 1 == input.len() => {
                    return None;
                }
                Instruction::Return => (returns.pop(), read),
            };
            attempts.extend(next.map(|next| (next, read, returns)));
        }
        Some(met)
    }
}
