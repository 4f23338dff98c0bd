//! Builds a lookahead DFA for each choice that is made at run time. The parser's functions go in.
//! Out come automata that read the tokens ahead, and pick an arm where those tokens settle the
//! choice.
//!
//! ```text
//! lambda = '(' names ')' '->' e        '(' … ')' ─ '->' ─ lambda
//! group  = '(' e ')'                             └ else ─ group
//! ```
//!
//! A DFA over-approximates: it lets each arm match more inputs than the arm really does, never
//! fewer. So an arm that the DFA rules out cannot match. Where several arms are left, the choice
//! stays open, and the runtime follows all derivations on its Earley chart.
//!
//! The construction is in `subsets`. A state there is the derivative of each arm (`derivatives`),
//! and `transitions` gives a derivative's moves. `callers`, `skips` and `widening` are the
//! approximations, and `weights` decides which states to build first.

mod callers;
mod derivatives;
mod dfa;
mod minimise;
mod pool;
mod skips;
mod subsets;
mod transitions;
mod weights;
mod widening;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::analysis::brackets::brackets;
use crate::base::{SortedMap, TokenSet};
use crate::bnf::Bnf;
use crate::grammar::Grammar;
use crate::ir::{Function, FunctionId, Instruction, InstructionId};
pub use dfa::State;
use subsets::{Automaton, Shared};

/// How much work all DFAs together may take, in the units of `Derivatives::work`.
const MAX_WORK: usize = 6_000_000;
/// How many states all DFAs together may build, besides [`STATES_PER_CHOICE`] for each choice. The
/// likeliest states are built first. A state that is not built leaves its choice open.
const BASE_STATES: usize = 4_000;
const STATES_PER_CHOICE: usize = 10;

/// The lookahead DFAs of a parser, which share their states.
#[derive(Debug, Default)]
pub struct LookaheadDfas {
    /// The states of all DFAs.
    pub states: Vec<State>,
    /// The start state for each choice that has to look at the input.
    pub starts: SortedMap<(FunctionId, InstructionId), usize>,
}

impl LookaheadDfas {
    /// Builds the DFAs. Sets `first_wins` on each choice whose DFA always picks the first arm.
    pub(super) fn new(grammar: &Grammar, bnf: &Bnf, functions: &mut [Function]) -> Self {
        // For each choice, the next tokens with which the parser can arrive there.
        let mut arrivals = SortedMap::<_, TokenSet>::new();
        for (index, function) in functions.iter().enumerate() {
            for instruction in &function.instructions {
                let Instruction::Decide(decision) = instruction else { continue };
                for arm in decision
                    .arms
                    .iter()
                    .filter(|arm| function.instructions[arm.target].needs_lookahead())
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
        let mut transitions = transitions::Transitions::new(
            derivatives::Derivatives::new(functions, pool),
            bnf,
            brackets(bnf),
        );
        let callers = callers::Callers::new(&mut transitions, bnf.starts.len());
        let (skips, widener) = (skips::Skips::new(bnf), widening::Widener::new(bnf));
        let token_weights = weights::TokenWeights::new(grammar, bnf, &transitions.brackets);
        let mut shared =
            Shared { transitions, callers, skips, widener, token_weights, states: Vec::new() };
        let (mut starts, mut automata) = (SortedMap::new(), Vec::new());
        for (choice, tokens) in arrivals {
            starts.insert(choice, shared.states.len());
            automata.push(Automaton::new(&mut shared, choice, &tokens));
        }
        // The DFAs share one budget, so the DFA with the likeliest unbuilt state grows next.
        let mut turns: BinaryHeap<_> =
            (0..automata.len()).map(|index| Reverse((0, index))).collect();
        let mut states_left = BASE_STATES + STATES_PER_CHOICE * automata.len();
        while let Some(Reverse((_, index))) = turns.pop()
            && states_left > 0
            && shared.transitions.derivatives.work < MAX_WORK
        {
            states_left -= usize::from(automata[index].grow(&mut shared));
            turns.extend(automata[index].nearest().map(|distance| Reverse((distance, index))));
        }
        let mut dfas = Self { states: shared.states, starts };
        minimise::minimise(&mut dfas.states, &mut dfas.starts);
        for (&(function, at), &start) in &dfas.starts {
            if let Instruction::Choose(choice) = &mut functions[function.0].instructions[at] {
                choice.first_wins = dfas.states[start] == State::Pick(0);
            }
        }
        dfas
    }
}
