//! Minimises the lookahead DFAs in place. Afterwards no DFA reads on once its result is certain,
//! and no two states are equivalent.
//!
//! ```text
//! 'a' ─ 'b' ─ pick 0        'a' ─ pick 0
//!     └ 'c' ─ pick 0
//! ```

use super::dfa::State;
use crate::base::{HashMap, SortedMap, TokenSet, graph};
use crate::ir::{FunctionId, InstructionId};

/// Merges equivalent states by Moore's partition refinement, drops the states that no start
/// reaches, and renumbers `starts`.
pub(super) fn minimise(
    states: &mut Vec<State>,
    starts: &mut SortedMap<(FunctionId, InstructionId), usize>,
) {
    end_early(states);
    let mut classes = vec![0; states.len()];
    loop {
        let mut known = HashMap::default();
        let mut refine = |(state, class): (&State, &usize)| {
            let count = known.len();
            *known.entry((*class, renumbered(state, &classes))).or_insert(count)
        };
        let finer: Vec<usize> = states.iter().zip(&classes).map(&mut refine).collect();
        if std::mem::replace(&mut classes, finer) == classes {
            break;
        }
    }
    let edges: Vec<Vec<usize>> = states.iter().map(State::successors).collect();
    let (mut numbers, mut kept) = (HashMap::default(), Vec::new());
    for state in graph::postorder(&edges, starts.values().copied()) {
        numbers.entry(classes[state]).or_insert_with(|| {
            kept.push(state);
            kept.len() - 1
        });
    }
    let numbers: Vec<usize> =
        classes.iter().map(|class| numbers.get(class).copied().unwrap_or(0)).collect();
    *states = kept.into_iter().map(|state| renumbered(&states[state], &numbers)).collect();
    starts.values_mut().for_each(|start| *start = numbers[*start]);
}

/// `state` with each successor replaced by its entry in `numbers`. Moves with the same new target
/// are merged.
fn renumbered(state: &State, numbers: &[usize]) -> State {
    match state {
        State::Read(moves) => {
            let mut targets = SortedMap::<usize, TokenSet>::new();
            moves.iter().for_each(|(tokens, next)| {
                targets.entry(numbers[*next]).or_default().union_with(tokens)
            });
            State::Read(targets.into_iter().map(|(next, tokens)| (tokens, next)).collect())
        }
        State::Skip(bracket, next) => State::Skip(*bracket, numbers[*next]),
        end => end.clone(),
    }
}

/// Replaces each state from which only one result can be reached by that result. A result is a pick
/// or an open choice. A state that reaches no result becomes open.
fn end_early(states: &mut [State]) {
    let sources = graph::reversed(&states.iter().map(State::successors).collect::<Vec<_>>());
    let mut results = vec![Vec::<State>::new(); states.len()];
    let ends = states
        .iter()
        .cloned()
        .enumerate()
        .filter(|(_, state)| matches!(state, State::Open | State::Pick(_)));
    let mut work: Vec<(usize, State)> = ends.collect();
    while let Some((state, result)) = work.pop() {
        if results[state].len() < 2 && !results[state].contains(&result) {
            work.extend(sources[state].iter().map(|&source| (source, result.clone())));
            results[state].push(result);
        }
    }
    for (state, mut reachable) in
        states.iter_mut().zip(results).filter(|(_, reachable)| reachable.len() < 2)
    {
        *state = reachable.pop().unwrap_or(State::Open);
    }
}
