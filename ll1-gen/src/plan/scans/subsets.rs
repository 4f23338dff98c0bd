//! The subset construction for one choice: a state is the places at which each arm can be.

use std::collections::BTreeMap;

use super::places::{Address, Move, Place, Places};
use super::pool::{ALL, SetId};
use super::{Bracket, State};
use crate::base::{HashMap, TokenSet, partition};
use crate::grammar::TokenId;

/// How many states a choice may have. The nearest are built first, and the others leave it open.
const MAX_STATES: usize = 120;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Reading {
    place: Place,
    arm: usize,
    /// Whether the arm may not really get there, or not with the best reading of the first token.
    is_unsure: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Subset {
    readings: Vec<Reading>,
    /// The closer of the bracket that is being looked into. All brackets inside it are skipped.
    inside: Option<TokenId>,
}

struct Builder<'a, 'b> {
    places: &'a mut Places<'b>,
    brackets: &'a [Bracket],
    states: &'a mut Vec<State>,
    ids: HashMap<Subset, usize>,
    picks: BTreeMap<usize, usize>,
    queue: Vec<(usize, Subset)>,
}

/// Adds the states for a choice that is met with `tokens`, the first one first. It stops once
/// [`Places::work`] has got to `limit`.
pub(super) fn build(
    places: &mut Places<'_>,
    brackets: &[Bracket],
    choice: Address,
    tokens: &TokenSet,
    limit: usize,
    states: &mut Vec<State>,
) {
    let reading = |(arm, place): (usize, Place)| Reading { place, arm, is_unsure: false };
    let readings = places.arms(choice).into_iter().enumerate().map(reading).collect();
    let all = places.pool.sets[ALL].clone();
    let queue = vec![(states.len(), Subset { readings, inside: None })];
    states.push(State::Open);
    let mut builder = Builder {
        places,
        brackets,
        states,
        ids: HashMap::default(),
        picks: BTreeMap::new(),
        queue,
    };
    for index in 0..MAX_STATES {
        let Some((id, subset)) =
            builder.queue.get(index).filter(|_| builder.places.work < limit).cloned()
        else {
            break;
        };
        builder.states[id] =
            builder.read(&subset, if index == 0 { tokens } else { &all }, index == 0);
    }
}

fn is_one_arm(readings: &[Reading]) -> bool {
    readings.iter().all(|own| own.arm == readings[0].arm)
}

impl Builder<'_, '_> {
    fn read(&mut self, subset: &Subset, tokens: &TokenSet, is_first: bool) -> State {
        let all: Vec<_> = subset.readings.iter().map(|own| self.places.moves(own.place)).collect();
        let mut groups = BTreeMap::<SetId, Vec<(&Reading, &Move)>>::new();
        for (reading, moves) in subset.readings.iter().zip(&all) {
            self.places.work += moves.len();
            moves
                .iter()
                .for_each(|step| groups.entry(step.tokens).or_default().push((reading, step)));
        }
        let sets: Vec<TokenSet> =
            groups.keys().map(|&id| self.places.pool.sets[id].clone()).collect();
        let (groups, mut targets) =
            (Vec::from_iter(groups.values()), BTreeMap::<usize, TokenSet>::new());
        for (tokens, indices) in partition(tokens, &sets) {
            let moves = || indices.iter().flat_map(|&index| groups[index]);
            let is_mixed =
                is_first && moves().any(|own| own.1.kind != groups[indices[0]][0].1.kind);
            let after = |&(reading, step): &(&Reading, &Move)| Reading {
                place: step.to,
                is_unsure: reading.is_unsure || is_mixed,
                ..*reading
            };
            self.places.work += moves().count();
            let readings = self.prune(moves().map(after).collect());
            let inside = subset.inside.filter(|closer| !tokens.contains(closer.0));
            let is_opened = |own: &&Bracket| tokens.ones().eq([own.0.0]) && !is_one_arm(&readings);
            let next = match self.brackets.iter().find(is_opened) {
                Some(&bracket) => self.open(Subset { readings, inside }, bracket),
                None => self.state(Subset { readings, inside }),
            };
            targets.entry(next).or_default().union_with(&tokens);
        }
        State::Read(targets.into_iter().map(|(next, tokens)| (tokens, next)).collect())
    }

    /// Drops the readings that an earlier arm is sure to have too.
    fn prune(&self, mut readings: Vec<Reading>) -> Vec<Reading> {
        readings.sort_unstable();
        let mut sure = None;
        readings.retain(|own| {
            let is_new = sure != Some(own.place);
            sure = (!is_new || (!own.is_unsure && self.places.is_rooted(own.place)))
                .then_some(own.place);
            is_new
        });
        readings.dedup();
        readings
    }

    fn add(&mut self, state: State) -> usize {
        self.states.push(state);
        self.states.len() - 1
    }

    fn state(&mut self, subset: Subset) -> usize {
        if is_one_arm(&subset.readings) {
            let arm = subset.readings.first().map_or(0, |own| own.arm);
            let id = self.picks.get(&arm).copied().unwrap_or_else(|| self.add(State::Pick(arm)));
            return *self.picks.entry(arm).or_insert(id);
        } else if let Some(&known) = self.ids.get(&subset) {
            return known;
        }
        let id = self.add(State::Open);
        // Arms that are all at the same places stay together, whatever comes.
        let arms = subset.readings.chunk_by(|a, b| a.place == b.place);
        let mut arms = arms.map(|own| own.iter().map(|own| own.arm).collect::<Vec<_>>());
        if arms.next().is_some_and(|first| arms.any(|own| own != first)) {
            self.queue.push((id, subset.clone()));
        }
        self.ids.insert(subset, id);
        id
    }

    /// The state after an opener. The bracket is skipped unless what it holds may tell more than the
    /// token after it.
    fn open(&mut self, subset: Subset, bracket: Bracket) -> usize {
        let (mut after, mut contents) =
            (Vec::new(), BTreeMap::<usize, std::collections::BTreeSet<_>>::new());
        for reading in &subset.readings {
            let Some(found) = self.places.close(reading.place, bracket) else {
                return self.state(subset);
            };
            after.extend(found.after.into_iter().map(|place| Reading {
                place,
                is_unsure: true,
                ..*reading
            }));
            contents.entry(reading.arm).or_default().extend(found.contents);
        }
        let readings = self.prune(after);
        let is_alike = contents.values().all(|own| Some(own) == contents.values().next());
        if subset.inside.is_none() && !is_alike && !self.part_at_once(&readings) {
            return self.state(Subset { inside: Some(bracket.1), ..subset });
        }
        let next = self.state(Subset { readings, ..subset });
        self.add(State::Skip(bracket, next))
    }

    /// Whether each next token leaves one arm.
    fn part_at_once(&mut self, readings: &[Reading]) -> bool {
        let mut nexts = BTreeMap::<usize, TokenSet>::new();
        for reading in readings {
            let next = nexts.entry(reading.arm).or_default();
            self.places
                .moves(reading.place)
                .iter()
                .for_each(|own| next.union_with(&self.places.pool.sets[own.tokens]));
        }
        let sets: Vec<TokenSet> = nexts.into_values().collect();
        sets.iter()
            .enumerate()
            .all(|(index, own)| sets[..index].iter().all(|other| own.is_disjoint(other)))
    }
}
