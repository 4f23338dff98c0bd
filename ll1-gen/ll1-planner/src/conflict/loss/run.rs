//! Running the factored parser on a list of tokens, for its verdict alone.

use crate::base::{HashMap, SortedSet};
use crate::grammar::{END, TokenId};
use crate::ir::{Instruction, InstructionId, Op};
use crate::rewrite::factor::{Automaton, Dropped, Factored, Preference};

/// Where conflicts are left, every arm is tried, so a run is cut short after this many instructions.
const MAX_STEPS: usize = 20_000;

pub(super) struct Runner<'a> {
    automaton: &'a Automaton,
    /// The readings that were dropped at each instruction.
    dropped: HashMap<InstructionId, Vec<&'a Dropped>>,
    /// How many instructions have run.
    pub(super) work: usize,
}

impl<'a> Runner<'a> {
    pub(super) fn new(Factored { automaton, dropped: all, .. }: &'a Factored) -> Self {
        let mut dropped = HashMap::<_, Vec<_>>::default();
        all.iter().for_each(|own| {
            dropped.entry(automaton.states[own.state].instruction).or_default().push(own)
        });
        Self { automaton, dropped, work: 0 }
    }

    /// If the start rule with this index rejects `input`, the preferences that applied on the way.
    pub(super) fn rejects(
        &mut self,
        start: usize,
        input: &[TokenId],
    ) -> Option<SortedSet<Preference>> {
        let Automaton { instructions, entries, .. } = self.automaton;
        let token = |at: usize| input.get(at).unwrap_or(&END).0;
        let (mut met, deadline) = (SortedSet::new(), self.work + MAX_STEPS);
        // Each attempt's next instruction, how much it has read, and where its calls return to.
        let mut attempts = vec![(entries[start].instruction, 0, Vec::new())];
        while let Some((at, read, mut returns)) = attempts.pop() {
            self.work += 1;
            if self.work > deadline {
                return None;
            }
            let dropped = self.dropped.get(&at).into_iter().flatten();
            met.extend(
                dropped.filter(|own| own.tokens.contains(token(read))).map(|own| own.reason),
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
                // No reading is dropped in a parser that has one.
                Instruction::Choose(_) => return None,
                Instruction::Return if returns.is_empty() && read == input.len() => return None,
                Instruction::Return => (returns.pop(), read),
            };
            attempts.extend(next.map(|next| (next, read, returns)));
        }
        Some(met)
    }
}
