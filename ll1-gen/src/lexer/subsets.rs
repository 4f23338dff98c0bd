//! The subset construction, with the rules for which token wins.

use std::collections::{BTreeMap, HashMap};

use super::dfa::Dfa;
use super::nfa::{Nfa, State};
use crate::grammar::{Grammar, Matcher, TokenId};

/// Limits that stop an exponential automaton within seconds in an unoptimised build.
const MAX_STATES: usize = 10_000;
const MAX_WORK: usize = 8_000_000;

pub(super) struct Determinised {
    pub(super) dfa: Dfa,
    /// For each state, all tokens that match there, the winner first.
    pub(super) matches: Vec<Vec<TokenId>>,
    /// For a token that lost a tie, a token that won it.
    pub(super) beaten_by: BTreeMap<TokenId, TokenId>,
}

/// Lower ranks win ties.
fn rank(grammar: &Grammar, token: TokenId) -> (u8, TokenId) {
    match grammar.tokens[token].matcher {
        Matcher::Literal(_) => (0, token),
        Matcher::Delimited { .. } => (1, token),
        _ => (2, token),
    }
}

struct Subsets<'a> {
    grammar: &'a Grammar,
    nfa: &'a Nfa,
    subsets: Vec<Vec<usize>>,
    indices: HashMap<Vec<usize>, usize>,
    matches: Vec<Vec<TokenId>>,
    beaten_by: BTreeMap<TokenId, TokenId>,
    /// For each state of `nfa`, the last closure that reached it.
    visits: Vec<usize>,
    work: usize,
}

/// The automaton with a start state for each list in `starts`, or the token that makes it explode.
pub(super) fn determinise(
    grammar: &Grammar,
    nfa: &Nfa,
    starts: &[Vec<usize>],
) -> Result<Determinised, TokenId> {
    let alphabet = nfa.alphabet();
    let (subsets, indices, matches, beaten_by) = Default::default();
    let visits = vec![0; nfa.states.len()];
    let mut builder =
        Subsets { grammar, nfa, subsets, indices, matches, beaten_by, visits, work: 0 };
    builder.closure(Vec::new());
    let starts = starts.iter().map(|states| builder.closure(states.clone())).collect();
    let mut rows = Vec::new();
    while let Some(subset) = builder.subsets.get(rows.len()) {
        if builder.subsets.len() > MAX_STATES || builder.work > MAX_WORK {
            let mut shares = BTreeMap::<TokenId, usize>::new();
            for &state in builder.subsets.iter().rev().take(100).flatten() {
                *shares.entry(nfa.states[state].1).or_default() += 1;
            }
            return Err(shares
                .into_iter()
                .max_by_key(|&(_, share)| share)
                .map_or(TokenId(1), |(token, _)| token));
        }
        let mut targets = vec![Vec::new(); alphabet.classes];
        for &state in subset {
            if let State::Read(set, next) = nfa.states[state].0 {
                alphabet.set_classes[set].iter().for_each(|&class| targets[class].push(next));
            }
        }
        builder.work += alphabet.classes + targets.iter().map(Vec::len).sum::<usize>();
        let mut known = HashMap::new();
        let mut target = |states: Vec<usize>| {
            *known.entry(states).or_insert_with_key(|states| builder.closure(states.clone()))
        };
        rows.push(
            targets
                .into_iter()
                .map(|states| if states.is_empty() { 0 } else { target(states) })
                .collect(),
        );
    }
    let accepts = builder.matches.iter().map(|all| all.first().copied()).collect();
    let dfa = Dfa { intervals: alphabet.intervals, rows, accepts, starts };
    Ok(Determinised { dfa, matches: builder.matches, beaten_by: builder.beaten_by })
}

impl Subsets<'_> {
    fn closure(&mut self, mut stack: Vec<usize>) -> usize {
        self.work += 1;
        let (visit, mut subset, mut accepted) = (self.work, Vec::new(), Vec::new());
        while let Some(state) = stack.pop() {
            self.work += 1;
            if std::mem::replace(&mut self.visits[state], visit) == visit {
                continue;
            }
            match &self.nfa.states[state] {
                (State::Fork(next), _) => stack.extend(next),
                (State::Read(..), _) => subset.push(state),
                (State::Accept, token) => {
                    subset.push(state);
                    accepted.push(rank(self.grammar, *token));
                }
            }
        }
        accepted.sort_unstable();
        if let Some(&(_, opener)) = accepted.iter().find(|(rank, _)| *rank == 1) {
            // A matching opener beats every plain pattern, however far that would read.
            subset.retain(|&state| {
                let token = self.nfa.states[state].1;
                let plain = rank(self.grammar, token).0 == 2;
                if plain {
                    self.beaten_by.entry(token).or_insert(opener);
                }
                !plain
            });
        }
        for &(_, loser) in accepted.iter().skip(1) {
            self.beaten_by.entry(loser).or_insert(accepted[0].1);
        }
        subset.sort_unstable();
        *self.indices.entry(subset).or_insert_with_key(|subset| {
            self.subsets.push(subset.clone());
            self.matches.push(accepted.iter().map(|&(_, token)| token).collect());
            self.subsets.len() - 1
        })
    }
}
