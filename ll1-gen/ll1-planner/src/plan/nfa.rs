//! NFAs as the runtime runs them: one finds the group in an opener, and one reads each recursive
//! token. A lexer's NFAs go in, and [instructions](ll1_runtime::tooling::nfa) come out.

use ll1_runtime::tooling::nfa as op;

use crate::base::HashMap;
use crate::grammar::Grammar;
use crate::lexer::{Lexer, Nfa, NfaState, tie_order};

/// The arguments of the runtime's `Dfa::recursive`.
#[derive(Debug)]
#[allow(missing_docs, reason = "the runtime describes the arguments")]
pub struct Recursion {
    pub lists: Vec<u32>,
    pub code: Vec<u32>,
    pub tie_order: Vec<u16>,
}

impl Recursion {
    /// The tables, if a token is recursive.
    pub(super) fn new(grammar: &Grammar, lexer: &Lexer) -> Option<Self> {
        lexer.recursive.keys().next()?;
        let (mut code, mut entries) = (Vec::new(), HashMap::default());
        for (&token, (nfa, start)) in lexer.recursive.iter() {
            entries.insert(token, code.len() as u32);
            append(&mut code, nfa, *start);
        }
        let mut known = HashMap::default();
        let lists = lexer.dfa.deep.iter().map(|tokens| {
            *known.entry(tokens).or_insert_with(|| {
                let start = code.len() as u32;
                code.push(tokens.len() as u32);
                code.extend(tokens.iter().flat_map(|token| [token.0 as u32, entries[token]]));
                start
            })
        });
        let (lists, mut ranks) = (lists.collect(), vec![0; grammar.tokens.len()]);
        tie_order(grammar).into_iter().zip(0..).for_each(|(token, rank)| ranks[token.0] = rank);
        Some(Self { lists, code, tie_order: ranks })
    }
}

/// Appends the instructions of `nfa`, of which the first goes to the state `start`.
pub(super) fn append(code: &mut Vec<u32>, nfa: &Nfa, start: usize) {
    let words = |state: &NfaState, address: &dyn Fn(usize) -> u32| -> Vec<u32> {
        let with_set = |op: u32, set: usize, next: usize| {
            let ranges = nfa.sets[set].iter().flat_map(|&(low, high)| [low, high]);
            [op, address(next), nfa.sets[set].len() as u32].into_iter().chain(ranges).collect()
        };
        match *state {
            NfaState::Read(set, next) => with_set(op::READ, set, next),
            NfaState::Guard { set, is_negated: false, next } => with_set(op::IF_NEXT, set, next),
            NfaState::Guard { set, is_negated: true, next } => with_set(op::UNLESS_NEXT, set, next),
            NfaState::Fork(ref next) => {
                let targets = next.iter().map(|&target| address(target));
                [op::FORK, next.len() as u32].into_iter().chain(targets).collect()
            }
            NfaState::GroupStart(next) => vec![op::OPEN, address(next)],
            NfaState::GroupEnd(next) => vec![op::CLOSE, address(next)],
            NfaState::End(next) => vec![op::END, address(next)],
            NfaState::Lazy(next) => vec![op::LAZY, address(next)],
            NfaState::Call(entry, next) => vec![op::CALL, address(next), address(entry)],
            NfaState::Return => vec![op::RETURN],
            NfaState::Accept => vec![op::ACCEPT],
            NfaState::Deep => unreachable!("only the NFA behind the DFA has this state"),
        }
    };
    let entry = NfaState::Fork(vec![start]);
    let states = || [&entry].into_iter().chain(nfa.nodes.iter().map(|node| &node.state));
    // A state's length does not depend on its targets, so dummy targets give the addresses.
    let mut ends = vec![code.len() as u32];
    states().for_each(|state| ends.push(ends[ends.len() - 1] + words(state, &|_| 0).len() as u32));
    code.extend(states().flat_map(|state| words(state, &|next| ends[next + 1])));
}
