//! Making the automata small: none reads on once its result is certain, and no state is there twice.

use super::{Scans, State};
use crate::base::{HashMap, SortedMap, TokenSet, graph};

pub(super) fn minimise(scans: &mut Scans) {
    end_early(&mut scans.states);
    let mut classes = vec![0; scans.states.len()];
    loop {
        let mut known = HashMap::default();
        let mut class = |(state, own): (&State, &usize)| {
            let count = known.len();
            *known.entry((*own, renumbered(state, &classes))).or_insert(count)
        };
        let finer: Vec<usize> = scans.states.iter().zip(&classes).map(&mut class).collect();
        if std::mem::replace(&mut classes, finer) == classes {
            break;
        }
    }
    let edges: Vec<Vec<usize>> = scans.states.iter().map(State::successors).collect();
    let (mut numbers, mut kept) = (HashMap::default(), Vec::new());
    for state in graph::postorder(&edges, scans.starts.values().copied()) {
        numbers.entry(classes[state]).or_insert_with(|| {
            kept.push(state);
            kept.len() - 1
        });
    }
    let numbers: Vec<usize> =
        classes.iter().map(|class| numbers.get(class).copied().unwrap_or(0)).collect();
    scans.states =
        kept.into_iter().map(|state| renumbered(&scans.states[state], &numbers)).collect();
    scans.starts.values_mut().for_each(|start| *start = numbers[*start]);
}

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

/// Replaces each state from which only one result can be reached by that result.
fn end_early(states: &mut [State]) {
    let sources = graph::reversed(&states.iter().map(State::successors).collect::<Vec<_>>());
    let mut results = vec![Vec::<State>::new(); states.len()];
    let ends = states
        .iter()
        .cloned()
        .enumerate()
        .filter(|(_, own)| matches!(own, State::Open | State::Pick(_)));
    let mut work: Vec<(usize, State)> = ends.collect();
    while let Some((state, result)) = work.pop() {
        if results[state].len() < 2 && !results[state].contains(&result) {
            work.extend(sources[state].iter().map(|&source| (source, result.clone())));
            results[state].push(result);
        }
    }
    for (state, mut own) in states.iter_mut().zip(results).filter(|(_, own)| own.len() < 2) {
        *state = own.pop().unwrap_or(State::Open);
    }
}
