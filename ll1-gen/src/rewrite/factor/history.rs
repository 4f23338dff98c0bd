//! What the states remember of how they were reached: enough to explain a conflict.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::item::{Head, Thread};
use super::{Factoring, StateId};
use crate::analysis::shortest::Shortest;
use crate::base::TokenSet;
use crate::base::smallest::Size;
use crate::bnf::{NonterminalId, ProductionId, Symbol, TerminalId};
use crate::grammar::RuleId;
use crate::ir::{Instruction, InstructionId, Op};

/// How an item of a state came about.
pub(super) struct Link {
    /// The state and the item that it came from, unless it starts a function.
    pub(super) from: Option<(StateId, usize)>,
    pub(super) choices: Vec<ProductionId>,
}

/// Readings that nothing tells apart.
pub(super) struct Clash {
    pub(super) state: StateId,
    pub(super) tokens: TokenSet,
    pub(super) threads: [Thread; 2],
    pub(super) is_endless: bool,
}

/// A choice that the parser cannot make.
#[derive(Debug)]
pub struct Conflict {
    /// The rule whose function meets it.
    pub function: NonterminalId,
    /// A shortest way from the start of that rule to it, if there is one.
    pub path: Option<Vec<Symbol>>,
    /// How much of the path lies before the two readings parted.
    pub fork: usize,
    /// The tokens that both readings can go on with.
    pub tokens: TokenSet,
    /// The two productions at which they parted.
    pub productions: [ProductionId; 2],
    /// What is left of each.
    pub rests: [Vec<Symbol>; 2],
    /// Whether neither reads any more before the tree differs.
    pub is_late: bool,
    /// Whether rewriting would go on for ever.
    pub is_endless: bool,
    /// The rule in which one reading stops while the other reads on.
    pub stops_in: Option<RuleId>,
}

impl Factoring<'_> {
    /// The productions at which two threads of a state parted.
    fn fork(&self, state: StateId, threads: &[Thread; 2]) -> [ProductionId; 2] {
        let mut trails =
            threads.each_ref().map(|thread| (Some((state, thread.source)), thread.choices.clone()));
        while trails[0].0 != trails[1].0 {
            for (at, choices) in &mut trails {
                let Some((state, item)) = *at else { continue };
                let link = &self.states[state].links[item][0];
                choices.splice(..0, link.choices.iter().copied());
                *at = link.from;
            }
        }
        let [(_, a), (_, b)] = &trails;
        let last = |choices: &[ProductionId]| {
            choices.last().copied().unwrap_or((threads[0].item.frames[0].rule, 0))
        };
        a.iter().zip(b).find(|(a, b)| a != b).map_or([last(a), last(b)], |(&a, &b)| [a, b])
    }

    /// Explains each clash.
    pub(super) fn conflicts(&self) -> Vec<Conflict> {
        let parents = if self.clashes.is_empty() { Vec::new() } else { self.shortest_paths() };
        let forks: BTreeSet<InstructionId> = self
            .states
            .iter()
            .filter(|state| state.items.len() == 1)
            .map(|state| state.instruction)
            .collect();
        let explain = |clash: &Clash| {
            let [a, b] = &clash.threads;
            let mut instructions: Vec<InstructionId> =
                std::iter::successors(Some(self.states[clash.state].instruction), |&instruction| {
                    parents[instruction].flatten()
                })
                .collect();
            instructions.reverse();
            let read = |instructions: &[InstructionId]| {
                instructions
                    .iter()
                    .flat_map(|&instruction| self.reads(instruction))
                    .collect::<Vec<_>>()
            };
            let path = read(&instructions[..instructions.len() - 1]);
            let fork = read(
                &instructions[..instructions
                    .iter()
                    .rposition(|instruction| forks.contains(instruction))
                    .unwrap_or(0)],
            )
            .len();
            let rule_of = |id: NonterminalId| Some(self.bnf.nonterminals[id].rule);
            let stops = |a: &Thread, b: &Thread| {
                self.stops_where_other_reads(a, b, &clash.tokens, &rule_of)
            };
            let stops_in = stops(a, b).or_else(|| stops(b, a));
            let (mut productions, mut rests) = (
                self.fork(clash.state, &clash.threads),
                [a, b].map(|thread| self.symbols(&thread.item)),
            );
            if productions[0] > productions[1] {
                productions.reverse();
                rests.reverse();
            }
            Conflict {
                function: a.item.frames[0].rule,
                path: parents[instructions[0]].map(|_| path),
                fork,
                tokens: clash.tokens.clone(),
                productions,
                rests,
                is_late: stops_in.is_none()
                    && clash
                        .threads
                        .iter()
                        .all(|thread| !matches!(self.head(&thread.item), Head::Read(_))),
                is_endless: clash.is_endless,
                stops_in,
            }
        };
        self.clashes.iter().map(explain).collect()
    }

    /// What an instruction reads.
    fn reads(&self, instruction: InstructionId) -> Vec<Symbol> {
        match &self.instructions[instruction] {
            Instruction::Do(Op::Shift(tokens, kind), _) => {
                vec![Symbol::Terminal(TerminalId(if tokens.contains(kind.0) {
                    kind.0
                } else {
                    tokens.minimum().unwrap_or(kind.0)
                }))]
            }
            Instruction::Do(Op::Call(function, _), _) => self.entries[*function].symbols.clone(),
            _ => Vec::new(),
        }
    }

    /// For each instruction that a whole rule leads to, the instruction before it on a shortest way there.
    fn shortest_paths(&self) -> Vec<Option<Option<InstructionId>>> {
        let (shortest, mut parents) =
            (Shortest::new(self.bnf), vec![None; self.instructions.len()]);
        let entries = self.entries.iter().filter(|entry| entry.is_whole);
        let mut heap: BinaryHeap<_> =
            entries.map(|entry| Reverse((Size::default(), entry.instruction, None))).collect();
        while let Some(Reverse((size, instruction, parent))) = heap.pop() {
            if parents[instruction].is_none() {
                parents[instruction] = Some(parent);
                let size = size + shortest.of_all(&self.reads(instruction)).unwrap_or_default();
                heap.extend(
                    self.instructions[instruction]
                        .successors()
                        .into_iter()
                        .map(|next| Reverse((size, InstructionId(next), Some(instruction)))),
                );
            }
        }
        parents
    }
}
