//! The graph that factoring builds: states, the transitions between them, and the instructions that
//! the parser runs in each state.
//!
//! The functions of the parser are extracted from the instructions. The states and transitions
//! serve diagnostics, which need a shortest path to a state and the origin of each item.

use std::rc::Rc;

use super::configuration::{self, Configuration};
use super::item::Item;
use crate::analysis::shortest::Shortest;
use crate::base::smallest::{Hypergraph, Size};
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
    /// The first instruction that the parser runs in this state.
    pub instruction: InstructionId,
    /// The transitions that lead to this state. The first is the one that created the state.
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

/// How an item after a transition was derived from an item before it.
#[derive(Debug)]
pub(super) struct Link {
    /// The index of the item in the state before the transition.
    pub(super) source: usize,
    /// The index of the item in the state after the transition.
    pub(super) target: usize,
    /// The productions that were substituted in between.
    pub(super) choices: Vec<ProductionId>,
}

/// An edge into a state.
#[derive(Debug)]
pub struct Transition {
    /// Where the transition starts.
    pub from: Source,
    /// The terminals and nonterminals that the transition reads. For a call of the rest of a rule,
    /// all symbols of that rest.
    pub reads: Vec<Symbol>,
    pub(super) to: StateId,
    /// At least one link for each item of the state `to`.
    pub(super) links: Vec<Link>,
}

/// The start of a function.
#[derive(Debug)]
pub struct Entry {
    pub(super) rule: NonterminalId,
    /// Whether the function parses all of `rule`, and not just the rest of one production.
    pub(super) is_whole: bool,
    /// The symbols that the function parses.
    pub(super) symbols: Vec<Symbol>,
    pub(super) parameters: Vec<Parameter>,
    /// The first instruction of the function.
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
    /// The state for each sorted set of items.
    ids: HashMap<Rc<[Item]>, StateId>,
}

/// For each state that the start of a rule's function leads to, the size and the last transition of
/// a shortest path there.
#[derive(Debug)]
pub struct Paths(Vec<Option<(Size, TransitionId)>>);

impl Source {
    /// The state, if the transition starts in one.
    pub fn state(self) -> Option<StateId> {
        if let Self::State(state) = self { Some(state) } else { None }
    }
}

impl Automaton {
    pub(super) fn push(&mut self, instruction: Instruction) -> InstructionId {
        self.instructions.push(instruction);
        InstructionId(self.instructions.len() - 1)
    }

    /// Adds a transition to the state that holds the items of `configs`. If that state is new, its
    /// instruction is a placeholder `Return` until the state is decided. Returns the instruction
    /// that runs `ops` and then enters the state.
    pub(super) fn connect(
        &mut self,
        from: Source,
        reads: Vec<Symbol>,
        ops: Vec<Op>,
        configs: Vec<Configuration>,
    ) -> InstructionId {
        let items: Rc<[Item]> = configuration::items(&configs).into();
        let to = self.ids.get(&items).copied().unwrap_or_else(|| {
            let instruction = self.push(Instruction::Return);
            self.states.push(State { items: Rc::clone(&items), instruction, incoming: Vec::new() });
            *self.ids.entry(Rc::clone(&items)).or_insert(StateId(self.states.len() - 1))
        });
        let link = |Configuration { item, source, choices }| Link {
            source,
            target: items.partition_point(|known| *known < item),
            choices,
        };
        self.states[to].incoming.push(TransitionId(self.transitions.len()));
        self.transitions.push(Transition {
            from,
            reads,
            to,
            links: configs.into_iter().map(link).collect(),
        });
        let instruction = self.states[to].instruction;
        ops.into_iter().rfold(instruction, |next, op| self.push(Instruction::Do(op, next)))
    }

    /// A shortest path to each state, measured by the shortest input for the symbols on the path.
    pub fn paths(&self, shortest: &Shortest) -> Paths {
        let mut ways = Hypergraph::new(self.states.len());
        for (index, Transition { from, reads, to, .. }) in self.transitions.iter().enumerate() {
            if let Some(size) = shortest.of_all(reads).filter(|_| *from != Source::Rest) {
                ways.add(to.0, size, from.state().map(|state| state.0), TransitionId(index));
            }
        }
        Paths(ways.solve())
    }

    /// The transitions from the start of a function to `state`, last first. They form a shortest
    /// path if the start of a rule's function leads to `state`. Otherwise they are the transitions
    /// that created the states.
    pub fn path_back<'a>(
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
    /// Whether the start of a rule's function leads to `state`.
    pub fn reach(&self, state: StateId) -> bool {
        self.0[state].is_some()
    }
}
