//! The subset construction for one choice: a state is what is left of each arm.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use super::bags::Bags;
use super::callers::Callers;
use super::odds::{Odds, surprise};
use super::pool::{ALL, EMPTY, SetId};
use super::remainders::{ANYTHING, Address, DEAD, Remainder};
use super::rows::{Move, Rows, Taken};
use super::skips::{Skipped, Skips};
use super::{Bracket, State};
use crate::base::{Arrange, HashMap, SortedMap, TokenSet};
use crate::grammar::TokenId;
use crate::ir::{FunctionId, InstructionId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Arm {
    index: usize,
    left: Remainder,
    /// Whether it really gets there, with the best reading of the first token, if a later arm does.
    is_sure: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Subset {
    /// Those that are left, in order.
    arms: Vec<Arm>,
    /// The closer of the bracket that is being looked into. All brackets inside it are skipped.
    inside: Option<TokenId>,
}

/// A move of an arm, and whether the function of the choice returns before it.
type Step = (Arm, Move, bool);

/// What all automata of a parser share.
pub(super) struct Shared<'a> {
    pub(super) rows: Rows<'a>,
    pub(super) callers: Callers,
    pub(super) skips: Skips<'a>,
    pub(super) bags: Bags<'a>,
    pub(super) odds: Odds,
    pub(super) states: Vec<State>,
}

/// The automaton of one choice, while it is being built.
pub(super) struct Automaton {
    function: FunctionId,
    /// The tokens with which the choice is met.
    arrivals: SetId,
    ids: HashMap<Subset, usize>,
    picks: SortedMap<usize, usize>,
    /// The states to build, by how surprising the way to each is, and their subsets.
    queue: BinaryHeap<Reverse<(usize, usize)>>,
    subsets: HashMap<usize, Subset>,
}

/// Builds one state.
struct Builder<'a, 'b> {
    own: &'a mut Automaton,
    shared: &'a mut Shared<'b>,
    /// The distance of the states that it adds.
    distance: usize,
}

impl Automaton {
    /// Adds the first state of a choice that is met with `tokens`. Until it grows, that leaves it open.
    pub(super) fn new(shared: &mut Shared<'_>, choice: Address, tokens: &TokenSet) -> Self {
        let (remainders, id) = (&mut shared.rows.remainders, shared.states.len());
        let targets = remainders.instruction(choice).successors().into_iter().enumerate();
        let arm = |(index, target): (usize, usize)| Arm {
            index,
            left: remainders.at((choice.0, InstructionId(target))),
            is_sure: true,
        };
        let subset = Subset { arms: targets.map(arm).collect(), inside: None };
        shared.states.push(State::Open);
        Self {
            function: choice.0,
            arrivals: remainders.pool.intern(tokens),
            ids: HashMap::default(),
            picks: SortedMap::new(),
            queue: [Reverse((0, id))].into(),
            subsets: HashMap::from_iter([(id, subset)]),
        }
    }

    /// The distance of the next state to build.
    pub(super) fn nearest(&self) -> Option<usize> {
        self.queue.peek().map(|own| own.0.0)
    }

    /// Builds that state, unless it has been built on a shorter way.
    pub(super) fn grow(&mut self, shared: &mut Shared<'_>) -> bool {
        let Some(Reverse((distance, id))) = self.queue.pop() else { return false };
        let Some(subset) = self.subsets.remove(&id) else { return false };
        shared.states[id] = Builder { own: self, shared, distance }.read(&subset);
        true
    }
}

impl Builder<'_, '_> {
    fn read(&mut self, subset: &Subset) -> State {
        let distance = self.distance;
        let tokens = if distance == 0 { self.own.arrivals } else { ALL };
        let mut steps = Vec::new();
        subset.arms.iter().for_each(|&arm| self.add_steps(arm, tokens, &mut steps));
        let (rows, mut targets) = (&mut self.shared.rows, SortedMap::<usize, TokenSet>::new());
        rows.remainders.work += steps.len();
        // An opener goes by itself.
        for &(opener, _) in &rows.brackets {
            steps.push((rows.remainders.pool.one(opener.0), None));
        }
        let mut parts = rows.remainders.pool.split(steps);
        parts.retain(|own| own.1.iter().any(Option::is_some));
        let (odds, sets) = (&self.shared.odds, &rows.remainders.pool.sets);
        let weights: Vec<u32> = parts.iter().map(|own| odds.weight(&sets[own.0])).collect();
        let whole = weights.iter().sum();
        let before = if distance == 0 { odds.at_start(&sets[tokens]) } else { distance };
        for ((tokens, steps), weight) in parts.into_iter().zip(weights) {
            let tokens = self.shared.rows.remainders.pool.sets[tokens].clone();
            let mut steps: Vec<Step> = steps.into_iter().flatten().collect();
            steps.arrange_by_key(|own| own.0.index);
            self.distance = before + surprise(weight, whole);
            let next = match &steps[..] {
                [] => continue,
                [first, .., last] if first.0 != last.0 => {
                    let arms = self.after(&steps, distance == 0);
                    let inside = subset.inside.filter(|closer| !tokens.contains(closer.0));
                    let brackets = &self.shared.rows.brackets;
                    match brackets.iter().find(|own| tokens.contains(own.0.0)) {
                        Some(&bracket) => self.open(Subset { arms, inside }, bracket),
                        None => self.state(Subset { arms, inside }),
                    }
                }
                [only, ..] => self.pick(only.0.index),
            };
            targets.entry(next).or_default().union_with(&tokens);
        }
        State::Read(targets.into_iter().map(|(next, tokens)| (tokens, next)).collect())
    }

    /// Adds the moves of an arm on `tokens`.
    fn add_steps(&mut self, arm: Arm, tokens: SetId, steps: &mut Vec<(SetId, Option<Step>)>) {
        let Shared { rows, callers, .. } = &mut *self.shared;
        let row = rows.row(arm.left);
        let exits = rows.remainders.pool.both(row.exits, tokens);
        let outside = (exits != EMPTY).then(|| callers.after(rows, self.own.function));
        let outside = outside.as_deref().unwrap_or_default();
        for (moves, tokens, returns) in [(&row.moves[..], tokens, false), (outside, exits, true)] {
            for &(set, step) in moves {
                let set = rows.remainders.pool.both(set, tokens);
                steps.extend((set != EMPTY).then_some((set, Some((arm, step, returns)))));
            }
        }
    }

    /// The arms after some steps on one token.
    fn after(&mut self, steps: &[Step], is_first: bool) -> Vec<Arm> {
        // What the first token is taken as is chosen ahead of the arm.
        let taken = steps.iter().fold(steps[0].1.taken, |all, own| all.and(own.1.taken));
        let is_ordered = !is_first || taken != Taken::Mixed;
        // Of the arms that end the function here, the first takes all that the others would.
        let ended = steps.iter().find(|(arm, _, returns)| *returns && arm.is_sure && is_ordered);
        let is_kept =
            |own: &&Step| !own.2 || ended.is_none_or(|first| own.0.index <= first.0.index);
        let arm = |steps: &[Step]| {
            let parts = steps.iter().filter(is_kept).map(|own| own.1.to).collect();
            let (arm, left) = (steps[0].0, self.shared.rows.remainders.union(parts));
            Arm { left, is_sure: arm.is_sure && is_ordered, ..arm }
        };
        steps.chunk_by(|a, b| a.0 == b.0).map(arm).filter(|own| own.left != DEAD).collect()
    }

    /// Drops the ways that an earlier arm is sure to have too.
    fn pruned(&mut self, arms: &[Arm]) -> Vec<Arm> {
        let (remainders, mut kept) = (&mut self.shared.rows.remainders, Vec::<Arm>::new());
        for arm in arms {
            let mut left = remainders.entered(arm.left, 0);
            for earlier in kept.iter().filter(|own| own.is_sure) {
                left = remainders.without(left, earlier.left);
            }
            let is_sure = arm.is_sure && left != ANYTHING;
            kept.extend((left != DEAD).then_some(Arm { left, is_sure, ..*arm }));
        }
        // No arm comes after the last.
        kept.last_mut().into_iter().for_each(|own| own.is_sure = false);
        kept
    }

    fn add(&mut self, state: State) -> usize {
        self.shared.states.push(state);
        self.shared.states.len() - 1
    }

    fn pick(&mut self, arm: usize) -> usize {
        let id = self.own.picks.get(&arm).copied().unwrap_or_else(|| self.add(State::Pick(arm)));
        *self.own.picks.entry(arm).or_insert(id)
    }

    fn state(&mut self, subset: Subset) -> usize {
        let id = self.own.ids.get(&subset).copied().unwrap_or_else(|| self.new_state(subset));
        if self.own.subsets.contains_key(&id) {
            self.own.queue.push(Reverse((self.distance, id)));
        }
        id
    }

    fn new_state(&mut self, subset: Subset) -> usize {
        let mut tidy = Subset { arms: self.pruned(&subset.arms), ..subset };
        let mut lefts: Vec<Remainder> = tidy.arms.iter().map(|own| own.left).collect();
        let id = if lefts.len() < 2 {
            self.pick(tidy.arms.first().map_or(0, |own| own.index))
        } else {
            let is_exact = self.shared.bags.widen(&mut self.shared.rows, &mut lefts);
            for (arm, &left) in tidy.arms.iter_mut().zip(&lefts) {
                (arm.left, arm.is_sure) = (left, arm.is_sure && is_exact);
            }
            self.own.ids.get(&tidy).copied().unwrap_or_else(|| self.schedule(tidy))
        };
        *self.own.ids.entry(subset).or_insert(id)
    }

    /// Adds a state that is open until it has been built.
    fn schedule(&mut self, subset: Subset) -> usize {
        let (id, arms) = (self.add(State::Open), &subset.arms);
        // Arms that have the same left stay together, whatever comes.
        let lost = arms.iter().filter(|own| own.left == ANYTHING).count();
        if lost < 2 && arms.iter().any(|own| own.left != arms[0].left) {
            self.own.subsets.insert(id, subset.clone());
        }
        *self.own.ids.entry(subset).or_insert(id)
    }

    /// The state after an opener. The bracket is skipped unless what it holds may tell more than the
    /// token after it.
    fn open(&mut self, subset: Subset, bracket: Bracket) -> usize {
        if let [only] = self.pruned(&subset.arms)[..] {
            return self.pick(only.index);
        }
        let Shared { rows, skips, .. } = &mut *self.shared;
        let skip = |arm: &Arm| skips.skip(&mut rows.remainders, (arm.left, bracket, 1), 0);
        let skipped: Vec<Rc<Skipped>> = subset.arms.iter().map(skip).collect();
        let is_exact = Skipped::are_same(&skipped);
        let after = |(arm, own): (&Arm, &Rc<Skipped>)| Arm {
            left: own.after[0],
            is_sure: arm.is_sure && is_exact,
            ..*arm
        };
        let arms: Vec<Arm> = subset.arms.iter().zip(&skipped).map(after).collect();
        let is_opaque = subset.inside.is_some() || skipped.iter().any(|own| own.is_opaque);
        if is_opaque || Skipped::are_alike(&skipped) || self.part_at_once(&arms) {
            let next = self.state(Subset { arms, ..subset });
            return self.add(State::Skip(bracket, next));
        }
        let remainders = &mut self.shared.rows.remainders;
        let unnamed = |arm: &Arm| Arm { left: remainders.unnamed(arm.left), ..*arm };
        let arms = subset.arms.iter().map(unnamed).collect();
        self.state(Subset { arms, inside: Some(bracket.1) })
    }

    /// Whether each next token leaves one arm.
    fn part_at_once(&mut self, arms: &[Arm]) -> bool {
        let mut taken = self.shared.rows.remainders.pool.sets[EMPTY].clone();
        arms.iter().all(|&arm| {
            let mut steps = Vec::new();
            self.add_steps(arm, ALL, &mut steps);
            let sets = &self.shared.rows.remainders.pool.sets;
            let is_apart = steps.iter().all(|own| sets[own.0].is_disjoint(&taken));
            steps.iter().for_each(|own| taken.union_with(&sets[own.0]));
            is_apart
        })
    }
}
