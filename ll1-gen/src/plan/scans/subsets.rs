//! The subset construction for one choice: a state is the places at which each arm can be.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};
use std::rc::Rc;

use super::places::{Address, Exit, Move, Place, Places};
use super::pool::{ALL, EMPTY, SetId};
use super::{Bracket, State};
use crate::base::{HashMap, TokenSet, partition};
use crate::grammar::TokenId;

/// How many states a choice may have. The nearest are built first, and the others leave it open.
const MAX_STATES: usize = 300;
/// A subset of no more readings is worked out at once.
const EAGER: usize = 64;
/// A token that can only be a soft keyword is rare, and counts as this many towards a state's distance.
const SOFT_DISTANCE: usize = 6;
/// What comes after a function is known only for all its callers at once. So a reading is followed for
/// this many tokens there, and is then taken to go on with anything.
const MAX_OUTSIDE: u8 = 2;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Reading {
    place: Place,
    arm: usize,
    /// Whether the arm may not really get there, or not with the best reading of the first token.
    is_unsure: bool,
    /// How many tokens it has taken in callers that are not known.
    outside: u8,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Subset {
    readings: Vec<Reading>,
    /// The closer of the bracket that is being looked into. All brackets inside it are skipped.
    inside: Option<TokenId>,
}

/// The moves on some tokens, in groups that many such steps share.
struct Step {
    groups: Rc<[Vec<(Reading, Move)>]>,
    indices: Vec<usize>,
    tokens: TokenSet,
    inside: Option<TokenId>,
    is_first: bool,
}

/// What it takes to build a state.
enum Task {
    Read(Subset),
    /// Working out its subset, which is large and may never be needed.
    Take(Step),
}

impl Step {
    fn moves(&self) -> impl Iterator<Item = &(Reading, Move)> + Clone {
        self.indices.iter().flat_map(|&index| &self.groups[index])
    }
}

/// The automaton of one choice, while it is being built.
#[derive(Default)]
pub(super) struct Automaton {
    /// The tokens with which the choice is met, until its first state is built.
    arrivals: Option<SetId>,
    /// How many of its states read.
    pub(super) built: usize,
    ids: HashMap<Subset, usize>,
    picks: BTreeMap<usize, usize>,
    /// The states to build, by distance, and their subsets.
    queue: BinaryHeap<Reverse<(usize, usize)>>,
    tasks: HashMap<usize, Task>,
    /// The states that turned out to be others.
    pub(super) aliases: Vec<(usize, usize)>,
}

/// Builds one state.
struct Builder<'a, 'b> {
    own: &'a mut Automaton,
    places: &'a mut Places<'b>,
    brackets: &'a [Bracket],
    states: &'a mut Vec<State>,
    /// The distance of the states that it adds.
    distance: usize,
}

impl Automaton {
    /// Adds the first state of a choice that is met with `tokens`. Until it grows, that leaves it open.
    pub(super) fn new(
        places: &mut Places<'_>,
        choice: Address,
        tokens: &TokenSet,
        states: &mut Vec<State>,
    ) -> Self {
        let reading =
            |(arm, place): (usize, Place)| Reading { place, arm, is_unsure: false, outside: 0 };
        let readings = places.arms(choice).into_iter().enumerate().map(reading).collect();
        let mut own = Self { arrivals: Some(places.pool.within(ALL, tokens)), ..Self::default() };
        own.queue.push(Reverse((0, states.len())));
        own.tasks.insert(states.len(), Task::Read(Subset { readings, inside: None }));
        states.push(State::Open);
        own
    }

    /// Builds the nearest state that is open, and says whether it may go on.
    pub(super) fn grow(
        &mut self,
        places: &mut Places<'_>,
        brackets: &[Bracket],
        states: &mut Vec<State>,
    ) -> bool {
        let Some(Reverse((distance, id))) = self.queue.pop() else { return false };
        let (task, tokens) = (self.tasks.remove(&id), self.arrivals.take().unwrap_or(ALL));
        let mut builder = Builder { own: self, places, brackets, states, distance };
        match task {
            Some(Task::Read(subset)) => {
                builder.states[id] = builder.read(&subset, tokens, distance);
                self.built += 1;
            }
            Some(Task::Take(step)) => {
                let next = builder.take(&step);
                self.aliases.push((id, next));
            }
            None => {}
        }
        self.built < MAX_STATES
    }
}

fn is_one_arm(readings: &[Reading]) -> bool {
    readings.iter().all(|own| own.arm == readings[0].arm)
}

/// The readings after some moves on one token. Those that `are_mixed` do not all take it as the same kind.
fn after<'a>(
    moves: impl Iterator<Item = &'a (Reading, Move)> + Clone,
    are_mixed: bool,
) -> Vec<Reading> {
    // Of the arms that end the function here, the first takes all that the others would.
    let ended = moves
        .clone()
        .filter(|(own, step)| step.exit == Exit::Root && !own.is_unsure && !are_mixed)
        .map(|own| own.0.arm)
        .min();
    let kept = moves.filter(|(own, step)| {
        step.exit != Exit::Root || ended.is_none_or(|first| own.arm <= first)
    });
    let next = |(own, step): &(Reading, Move)| match own.outside
        + u8::from(own.outside > 0 || step.exit != Exit::None)
    {
        outside if outside >= MAX_OUTSIDE || step.to == Place::Anywhere => {
            Reading { place: Place::Anywhere, is_unsure: true, outside: 0, ..*own }
        }
        outside => {
            Reading { place: step.to, is_unsure: own.is_unsure || are_mixed, outside, ..*own }
        }
    };
    kept.map(next).collect()
}

impl Builder<'_, '_> {
    fn read(&mut self, subset: &Subset, tokens: SetId, distance: usize) -> State {
        // The arm with the most readings gets each token that no other takes, without a look.
        let mut counts = BTreeMap::<usize, usize>::new();
        subset.readings.iter().for_each(|own| {
            *counts.entry(own.arm).or_default() +=
                if own.place == Place::Anywhere { usize::MAX / 2 } else { 1 }
        });
        let largest = counts.into_iter().max_by_key(|own| own.1).map_or(0, |own| own.0);
        let (mut groups, mut contested) = (BTreeMap::<SetId, Vec<(Reading, Move)>>::new(), EMPTY);
        for is_largest in [false, true] {
            let tokens = if is_largest { contested } else { tokens };
            for reading in subset.readings.iter().filter(|own| (own.arm == largest) == is_largest) {
                let moves = self.places.moves(reading.place, tokens);
                self.places.work += moves.len();
                moves.iter().for_each(|step| {
                    groups.entry(step.tokens).or_default().push((*reading, *step))
                });
            }
            groups
                .keys()
                .filter(|_| !is_largest)
                .for_each(|&own| _ = self.places.pool.add(&mut contested, own));
        }
        let sets: Vec<TokenSet> =
            groups.keys().map(|&id| self.places.pool.sets[id].clone()).collect();
        let (groups, mut targets) =
            (groups.into_values().collect::<Rc<[_]>>(), BTreeMap::<usize, TokenSet>::new());
        let mut others = self.places.pool.sets[tokens].clone();
        for (tokens, indices) in partition(&self.places.pool.sets[tokens], &sets) {
            others.difference_with(&tokens);
            let target = tokens.clone();
            let step = Step {
                groups: Rc::clone(&groups),
                indices,
                tokens,
                inside: subset.inside,
                is_first: distance == 0,
            };
            let count: usize = step.indices.iter().map(|&index| groups[index].len()).sum();
            self.distance =
                distance + if step.tokens.is_subset(&self.places.soft) { SOFT_DISTANCE } else { 1 };
            let next = if count <= EAGER
                || step.moves().all(|own| own.0.arm == groups[step.indices[0]][0].0.arm)
            {
                self.take(&step)
            } else {
                self.schedule(Task::Take(step))
            };
            targets.entry(next).or_default().union_with(&target);
        }
        if !others.is_clear() {
            targets.entry(self.pick(largest)).or_default().union_with(&others);
        }
        State::Read(targets.into_iter().map(|(next, tokens)| (tokens, next)).collect())
    }

    /// The state after a step.
    fn take(&mut self, step: &Step) -> usize {
        let (Step { tokens, .. }, first) = (step, step.groups[step.indices[0]][0]);
        if step.moves().all(|own| own.0.arm == first.0.arm) {
            return self.pick(first.0.arm);
        }
        self.places.work += step.moves().count();
        let readings = self.prune(after(
            step.moves(),
            step.is_first && step.moves().any(|own| own.1.kind != first.1.kind),
        ));
        let inside = step.inside.filter(|closer| !tokens.contains(closer.0));
        let is_opened = |own: &&Bracket| tokens.ones().eq([own.0.0]) && !is_one_arm(&readings);
        match self.brackets.iter().find(is_opened) {
            Some(&bracket) => self.open(Subset { readings, inside }, bracket),
            None => self.state(Subset { readings, inside }),
        }
    }

    /// Adds a state that is open until `task` has been done.
    fn schedule(&mut self, task: Task) -> usize {
        let id = self.add(State::Open);
        self.own.queue.push(Reverse((self.distance, id)));
        self.own.tasks.insert(id, task);
        id
    }

    /// Drops the readings that an earlier arm is sure to have too.
    fn prune(&self, mut readings: Vec<Reading>) -> Vec<Reading> {
        readings.sort_unstable();
        let lost = readings.iter().rev().take_while(|own| own.place == Place::Anywhere);
        let lost: BTreeSet<usize> = lost.map(|own| own.arm).collect();
        readings.retain(|own| own.place == Place::Anywhere || !lost.contains(&own.arm));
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

    fn pick(&mut self, arm: usize) -> usize {
        let id = self.own.picks.get(&arm).copied().unwrap_or_else(|| self.add(State::Pick(arm)));
        *self.own.picks.entry(arm).or_insert(id)
    }

    fn state(&mut self, subset: Subset) -> usize {
        if is_one_arm(&subset.readings) {
            return self.pick(subset.readings.first().map_or(0, |own| own.arm));
        } else if let Some(&known) = self.own.ids.get(&subset) {
            return known;
        }
        // Arms that are all at the same places stay together, whatever comes.
        let arms = subset.readings.chunk_by(|a, b| a.place == b.place);
        let mut arms = arms.map(|own| own.iter().map(|own| own.arm).collect::<Vec<_>>());
        let lost = subset.readings.iter().filter(|own| own.place == Place::Anywhere).count();
        let can_part = lost < 2 && arms.next().is_some_and(|first| arms.any(|own| own != first));
        let id = if can_part {
            self.schedule(Task::Read(subset.clone()))
        } else {
            self.add(State::Open)
        };
        self.own.ids.insert(subset, id);
        id
    }

    /// The state after an opener. The bracket is skipped unless what it holds may tell more than the
    /// token after it.
    fn open(&mut self, subset: Subset, bracket: Bracket) -> usize {
        let (mut after, mut contents) = (Vec::new(), BTreeMap::<usize, BTreeSet<_>>::new());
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
                .moves(reading.place, ALL)
                .iter()
                .for_each(|own| next.union_with(&self.places.pool.sets[own.tokens]));
        }
        let sets: Vec<TokenSet> = nexts.into_values().collect();
        sets.iter()
            .enumerate()
            .all(|(index, own)| sets[..index].iter().all(|other| own.is_disjoint(other)))
    }
}
