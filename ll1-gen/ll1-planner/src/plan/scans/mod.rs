//! For each choice at run time, an automaton over the tokens ahead that settles what it can.
//!
//! ```text
//! lambda = '(' names ')' '->' e        '(' … ')' ─ '->' ─ lambda
//! group  = '(' e ')'                             └ else ─ group
//! ```
//!
//! An automaton takes more for each arm than the arm does, never less. So an arm that it rules out
//! cannot match, and where it rules out too few, the runtime follows all readings.

mod bags;
mod callers;
mod minimal;
mod odds;
mod pool;
mod remainders;
mod rows;
mod skips;
mod subsets;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::analysis::brackets::{Bracket, brackets};
use crate::base::{SortedMap, TokenSet};
use crate::bnf::Bnf;
use crate::grammar::Grammar;
use crate::ir::{Function, FunctionId, Instruction, InstructionId};
use subsets::{Automaton, Shared};

/// How much work all automata may take, and how many states they may build: a base, and a share for each
/// choice. The likeliest states are built first, and the others leave their choice open.
const MAX_WORK: usize = 6_000_000;
const BASE_STATES: usize = 4_000;
const STATES_PER_CHOICE: usize = 10;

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
    pub starts: SortedMap<(FunctionId, InstructionId), usize>,
}

impl Scans {
    /// Builds the automata, and marks the choices whose first arm is seen always to win.
    pub(super) fn new(grammar: &Grammar, bnf: &Bnf, functions: &mut [Function]) -> Self {
        let mut arrivals = SortedMap::<_, TokenSet>::new();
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
        let pool = pool::Pool::new(bnf.no_tokens());
        let mut rows = rows::Rows::new(remainders::Remainders::new(functions, pool), brackets(bnf));
        let callers = callers::Callers::new(&mut rows, bnf.starts.len());
        let (skips, bags) = (skips::Skips::new(bnf), bags::Bags::new(bnf));
        let odds = odds::Odds::new(grammar, bnf, &rows.brackets);
        let mut shared = Shared { rows, callers, skips, bags, odds, states: Vec::new() };
        let (mut starts, mut automata) = (SortedMap::new(), Vec::new());
        for (choice, tokens) in arrivals {
            starts.insert(choice, shared.states.len());
            automata.push(Automaton::new(&mut shared, choice, &tokens));
        }
        let mut turns: BinaryHeap<_> =
            (0..automata.len()).map(|index| Reverse((0, index))).collect();
        let mut left = BASE_STATES + STATES_PER_CHOICE * automata.len();
        while let Some(Reverse((_, index))) = turns.pop()
            && left > 0
            && shared.rows.remainders.work < MAX_WORK
        {
            left -= usize::from(automata[index].grow(&mut shared));
            turns.extend(automata[index].nearest().map(|distance| Reverse((distance, index))));
        }
        let mut scans = Self { states: shared.states, starts };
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
