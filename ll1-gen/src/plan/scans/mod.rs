//! For each choice at run time, an automaton over the tokens ahead that settles what it can.
//!
//! ```text
//! lambda = '(' names ')' '->' e        '(' … ')' ─ '->' ─ lambda
//! group  = '(' e ')'                             └ else ─ group
//! ```
//!
//! An automaton takes more for each arm than the arm does, never less. So an arm that it rules out
//! cannot match, and where it rules out too few, the runtime follows all readings.

mod minimal;
mod places;
mod pool;
mod subsets;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::Purpose;
use crate::analysis::brackets::brackets;
use crate::base::TokenSet;
use crate::bnf::Bnf;
use crate::grammar::TokenId;
use crate::ir::{Function, FunctionId, Instruction, InstructionId};
use places::Places;
use subsets::Automaton;

/// How much work all automata may take. The one that has had the least gets its next state.
const MAX_WORK: usize = 6_000_000;
/// A state that reads is a row with a cell for each token. This many cells keep the tables to a few MB.
const MAX_CELLS: usize = 800_000;

/// An opener and its closer.
type Bracket = (TokenId, TokenId);

/// A state of an automaton.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum State {
    /// The choice stays open.
    Open,
    /// Only this arm is left.
    Pick(usize),
    /// Reads a token, and goes on by it. No arm takes the tokens that are not listed.
    Read(Vec<(TokenSet, usize)>),
    /// Reads past the end of a bracket that has just been opened.
    Skip(Bracket, usize),
}

/// The automata of a parser, which share their states.
#[derive(Debug, Default)]
pub struct Scans {
    /// The states.
    pub states: Vec<State>,
    /// The first state of each choice that has to look at the input.
    pub starts: BTreeMap<(FunctionId, InstructionId), usize>,
}

impl Scans {
    /// Builds the automata, and marks the choices whose first arm is seen always to win.
    pub(super) fn new(bnf: &Bnf, functions: &mut [Function], purpose: Purpose) -> Self {
        let mut arrivals = BTreeMap::<_, TokenSet>::new();
        for (index, function) in functions.iter().enumerate() {
            for instruction in &function.instructions {
                let Instruction::Decide(decision) = instruction else { continue };
                for arm in decision
                    .arms
                    .iter()
                    .filter(|own| function.instructions[own.target].is_open_choice())
                {
                    arrivals
                        .entry((FunctionId(index), arm.target))
                        .or_insert_with(|| bnf.no_tokens())
                        .union_with(&arm.tokens);
                }
            }
        }
        if arrivals.is_empty() {
            return Self::default();
        }
        let (mut places, brackets) = (Places::new(functions, bnf), brackets(bnf));
        let mut scans = Self::default();
        let mut automata = Vec::new();
        for (choice, tokens) in arrivals {
            scans.starts.insert(choice, scans.states.len());
            automata.push(Automaton::new(&mut places, choice, &tokens, &mut scans.states));
        }
        let budget = if purpose == Purpose::Parsing { MAX_WORK } else { 0 };
        let mut turns: BinaryHeap<_> =
            (0..automata.len()).map(|index| Reverse((0, index))).collect();
        let mut rows = MAX_CELLS / bnf.no_tokens().len();
        while let Some(Reverse((spent, index))) =
            turns.pop().filter(|_| places.work < budget && rows > 0)
        {
            let (automaton, before) = (&mut automata[index], places.work);
            let built = automaton.built;
            if automaton.grow(&mut places, &brackets, &mut scans.states) {
                turns.push(Reverse((spent + places.work - before, index)));
            }
            rows -= automaton.built - built;
        }
        for &(alias, state) in automata.iter().flat_map(|own| &own.aliases) {
            scans.states[alias] = scans.states[state].clone();
        }
        minimal::minimise(&mut scans);
        for (&(function, at), &start) in &scans.starts {
            if let Instruction::Choose(choice) = &mut functions[function.0].instructions[at] {
                choice.first_wins = scans.states[start] == State::Pick(0);
            }
        }
        scans
    }
}

impl State {
    /// Whether it leaves the choice open.
    pub fn is_open(&self) -> bool {
        *self == Self::Open
    }

    /// The states that can come next.
    pub fn successors(&self) -> Vec<usize> {
        match self {
            Self::Open | Self::Pick(_) => Vec::new(),
            Self::Read(moves) => moves.iter().map(|&(_, next)| next).collect(),
            Self::Skip(_, next) => vec![*next],
        }
    }
}
