//! The states that factoring builds, their instructions, and how each state is reached.

use std::rc::Rc;

use super::item::Item;
use super::reading::{self, Reading};
use crate::analysis::shortest::Shortest;
use crate::base::smallest::{Size, Ways};
use crate::base::{HashMap, index};
use crate::bnf::{NonterminalId, ProductionId, Symbol};
use crate::ir::{Instruction, InstructionId, Op, Parameter};

index!(
    /// A state of an [`Automaton`].
    StateId
);
index!(
    /// A transition of an [`Automaton`].
    TransitionId
);

/// A set of items.
#[derive(Debug)]
pub struct State {
    pub(super) items: Rc<[Item]>,
    /// What the parser does in it.
    pub instruction: InstructionId,
    /// The transitions that lead to it, the one that made it first.
    pub incoming: Vec<TransitionId>,
}

/// Where a transition starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// At the start of a rule's function.
    Rule,
    /// At the start of the function for the rest of a rule.
    Rest,
    /// In a state.
    State(StateId),
}

/// How an item came from one before a transition.
#[derive(Debug)]
pub(super) struct Link {
    pub(super) source: usize,
    pub(super) target: usize,
    pub(super) choices: Vec<ProductionId>,
}

/// A way into a state.
#[derive(Debug)]
pub struct Transition {
    /// Where it starts.
    pub from: Source,
    /// What it reads.
    pub reads: Vec<Symbol>,
    pub(super) to: StateId,
    /// There is at least one for each item that it leads to.
    pub(super) links: Vec<Link>,
}

/// The start of a function.
#[derive(Debug)]
pub struct Entry {
    pub(super) rule: NonterminalId,
    pub(super) is_whole: bool,
    /// What it parses.
    pub(super) symbols: Vec<Symbol>,
    pub(super) parameters: Vec<Parameter>,
    /// Its first instruction.
    pub instruction: InstructionId,
}

/// All functions of a parser, in one graph.
#[derive(Debug, Default)]
pub struct Automaton {
    /// The states.
    pub states: Vec<State>,
    /// The transitions.
    pub transitions: Vec<Transition>,
    /// The instructions.
    pub instructions: Vec<Instruction>,
    /// The functions, by id.
    pub entries: Vec<Entry>,
    ids: HashMap<Rc<[Item]>, StateId>,
}

/// For each state that a rule's function leads to, the last transition of a shortest way there.
#[derive(Debug)]
pub struct Paths(Vec<Option<(Size, TransitionId)>>);

impl Source {
    /// The state, if it is one.
    pub fn state(self) -> Option<StateId> {
        if let Self::State(state) = self { Some(state) } else { None }
    }
}

impl Automaton {
    pub(super) fn push(&mut self, instruction: Instruction) -> InstructionId {
        self.instructions.push(instruction);
        InstructionId(self.instructions.len() - 1)
    }

    /// Adds a transition to the state of `readings`, which is new if it has no instruction but a
    /// return yet. Gives the instruction that does `ops` and goes there.
    pub(super) fn connect(
        &mut self,
        from: Source,
        reads: Vec<Symbol>,
        ops: Vec<Op>,
        readings: Vec<Reading>,
    ) -> InstructionId {
        let items: Rc<[Item]> = reading::items(&readings).into();
        let to = self.ids.get(&items).copied().unwrap_or_else(|| {
            let instruction = self.push(Instruction::Return);
            self.states.push(State { items: Rc::clone(&items), instruction, incoming: Vec::new() });
            *self.ids.entry(Rc::clone(&items)).or_insert(StateId(self.states.len() - 1))
        });
        let link = |Reading { item, source, choices }| Link {
            source,
            target: items.partition_point(|known| *known < item),
            choices,
        };
        self.states[to].incoming.push(TransitionId(self.transitions.len()));
        self.transitions.push(Transition {
            from,
            reads,
            to,
            links: readings.into_iter().map(link).collect(),
        });
        let instruction = self.states[to].instruction;
        ops.into_iter().rfold(instruction, |next, op| self.push(Instruction::Do(op, next)))
    }

    /// The shortest ways to the states.
    pub fn paths(&self, shortest: &Shortest) -> Paths {
        let mut ways = Ways::new(self.states.len());
        for (index, Transition { from, reads, to, .. }) in self.transitions.iter().enumerate() {
            if let Some(own) = shortest.of_all(reads).filter(|_| *from != Source::Rest) {
                ways.add(to.0, own, from.state().map(|state| state.0), TransitionId(index));
            }
        }
        Paths(ways.solve())
    }

    /// The transitions from the start of a function to `state`, the last first: a shortest way if
    /// there is one from the start of a rule.
    pub fn way_back<'a>(
        &'a self,
        paths: &'a Paths,
        state: StateId,
    ) -> impl Iterator<Item = &'a Transition> {
        let into = |state: StateId| {
            &self.transitions[paths.0[state].map_or(self.states[state].incoming[0], |(_, id)| id)]
        };
        std::iter::successors(Some(into(state)), move |last| last.from.state().map(into))
    }
}

impl Paths {
    /// Whether the start of a rule leads to a state.
    pub fn reach(&self, state: StateId) -> bool {
        self.0[state].is_some()
    }
}
