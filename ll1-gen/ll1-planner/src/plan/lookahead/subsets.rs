//! The subset construction for one choice. The choice's arms go in, and the states of its lookahead
//! DFA come out one at a time, the likeliest first.
//!
//! A state stands for a set of configurations, each of which is an arm with its derivative:
//!
//! ```text
//! { 0: 'a' 'b',  1: 'a' 'c' }  ─ 'a' ─  { 0: 'b',  1: 'c' }  ─ 'b' ─  pick 0
//!                                                            └ 'c' ─  pick 1
//! ```
//!
//! The first arm that matches wins, so a later arm loses the terms that an earlier arm is sure to
//! have too. A state's *distance* is the sum of the surprisals on the likeliest path to it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use super::callers::Callers;
use super::derivatives::{ANYTHING, Address, DEAD, Derivative};
use super::dfa::State;
use super::pool::{ALL, EMPTY, SetId};
use super::skips::{Skipped, Skips};
use super::transitions::{Interpretation, Move, Transitions};
use super::weights::{TokenWeights, surprisal};
use super::widening::Widener;
use crate::analysis::brackets::Bracket;
use crate::base::{Arrange, HashMap, SortedMap, TokenSet};
use crate::grammar::TokenId;
use crate::ir::{FunctionId, InstructionId};

/// A configuration: one arm of the choice, after the tokens that have been read so far.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Arm {
    /// The arm's position in the choice.
    index: usize,
    /// What the arm has yet to read.
    derivative: Derivative,
    /// Whether this arm is sure to have really matched the tokens so far, with the preferred
    /// interpretation of the first token, whenever a later arm has. An approximation can make that
    /// uncertain. Only a sure arm may take terms away from later arms.
    is_sure: bool,
}

/// The configurations that a state stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Subset {
    /// The arms that can still match, in the order of the choice.
    arms: Vec<Arm>,
    /// The closer of the bracket that the DFA is looking into, if any. All brackets nested in that
    /// bracket are skipped.
    inside: Option<TokenId>,
}

/// An arm, one of its moves, and whether the function that holds the choice returns before the
/// move.
type Step = (Arm, Move, bool);

/// What all automata of a parser share.
pub(super) struct Shared<'a> {
    pub(super) transitions: Transitions<'a>,
    pub(super) callers: Callers,
    pub(super) skips: Skips<'a>,
    pub(super) widener: Widener<'a>,
    pub(super) token_weights: TokenWeights,
    pub(super) states: Vec<State>,
}

/// The automaton of one choice, while it is being built.
pub(super) struct Automaton {
    function: FunctionId,
    /// The next tokens with which the parser can arrive at the choice.
    arrivals: SetId,
    /// The state of each subset that has been met.
    ids: HashMap<Subset, usize>,
    /// For each arm, the state that picks it.
    picks: SortedMap<usize, usize>,
    /// The states to build, each as its distance and its id, the nearest first.
    queue: BinaryHeap<Reverse<(usize, usize)>>,
    /// The subset of each state that has yet to be built.
    subsets: HashMap<usize, Subset>,
}

/// Builds one state.
struct Builder<'a, 'b> {
    automaton: &'a mut Automaton,
    shared: &'a mut Shared<'b>,
    /// The distance of the state that is being built, and then of each successor that is added.
    distance: usize,
}

impl Automaton {
    /// Adds the start state of a choice at which the parser arrives with one of `tokens` next. The
    /// state leaves the choice open until [`Self::grow`] builds it.
    pub(super) fn new(shared: &mut Shared<'_>, choice: Address, tokens: &TokenSet) -> Self {
        let (derivatives, id) = (&mut shared.transitions.derivatives, shared.states.len());
        let targets = derivatives.instruction(choice).successors().into_iter().enumerate();
        let arm = |(index, target): (usize, usize)| Arm {
            index,
            derivative: derivatives.at((choice.0, InstructionId(target))),
            is_sure: true,
        };
        let subset = Subset { arms: targets.map(arm).collect(), inside: None };
        shared.states.push(State::Open);
        Self {
            function: choice.0,
            arrivals: derivatives.pool.intern(tokens),
            ids: HashMap::default(),
            picks: SortedMap::new(),
            queue: [Reverse((0, id))].into(),
            subsets: HashMap::from_iter([(id, subset)]),
        }
    }

    /// The distance of the next state to build.
    pub(super) fn nearest(&self) -> Option<usize> {
        self.queue.peek().map(|entry| entry.0.0)
    }

    /// Builds the nearest state in the queue, unless it was reached by a shorter path and has been
    /// built already. Returns whether a state was built.
    pub(super) fn grow(&mut self, shared: &mut Shared<'_>) -> bool {
        let Some(Reverse((distance, id))) = self.queue.pop() else { return false };
        let Some(subset) = self.subsets.remove(&id) else { return false };
        shared.states[id] = Builder { automaton: self, shared, distance }.read(&subset);
        true
    }
}

impl Builder<'_, '_> {
    /// The state for `subset`, which branches on the next token. Its successors are added and
    /// queued.
    fn read(&mut self, subset: &Subset) -> State {
        let distance = self.distance;
        let tokens = if distance == 0 { self.automaton.arrivals } else { ALL };
        let mut steps = Vec::new();
        subset.arms.iter().for_each(|&arm| self.add_steps(arm, tokens, &mut steps));
        let (transitions, mut targets) =
            (&mut self.shared.transitions, SortedMap::<usize, TokenSet>::new());
        transitions.derivatives.work += steps.len();
        // A dummy step for each opener makes `split` put that opener in a part by itself.
        for &(opener, _) in &transitions.brackets {
            steps.push((transitions.derivatives.pool.singleton(opener.0), None));
        }
        let mut parts = transitions.derivatives.pool.split(steps);
        parts.retain(|part| part.1.iter().any(Option::is_some));
        let (token_weights, sets) =
            (&self.shared.token_weights, &transitions.derivatives.pool.sets);
        let weights: Vec<u32> =
            parts.iter().map(|part| token_weights.weight(&sets[part.0])).collect();
        let whole = weights.iter().sum();
        let before = if distance == 0 { token_weights.at_start(&sets[tokens]) } else { distance };
        for ((tokens, steps), weight) in parts.into_iter().zip(weights) {
            let tokens = self.shared.transitions.derivatives.pool.sets[tokens].clone();
            let mut steps: Vec<Step> = steps.into_iter().flatten().collect();
            steps.arrange_by_key(|step| step.0.index);
            self.distance = before + surprisal(weight, whole);
            let next = match &steps[..] {
                [] => continue,
                [first, .., last] if first.0 != last.0 => {
                    let arms = self.after(&steps, distance == 0);
                    let inside = subset.inside.filter(|closer| !tokens.contains(closer.0));
                    let brackets = &self.shared.transitions.brackets;
                    match brackets.iter().find(|bracket| tokens.contains(bracket.0.0)) {
                        Some(&bracket) => self.after_opener(Subset { arms, inside }, bracket),
                        None => self.state(Subset { arms, inside }),
                    }
                }
                [only, ..] => self.pick(only.0.index),
            };
            targets.entry(next).or_default().union_with(&tokens);
        }
        State::Read(targets.into_iter().map(|(next, tokens)| (tokens, next)).collect())
    }

    /// Adds the moves of `arm` on `tokens`, including the moves in callers after its function
    /// returns.
    fn add_steps(&mut self, arm: Arm, tokens: SetId, steps: &mut Vec<(SetId, Option<Step>)>) {
        let Shared { transitions, callers, .. } = &mut *self.shared;
        let row = transitions.row(arm.derivative);
        let exits = transitions.derivatives.pool.intersection(row.exits, tokens);
        let outside = (exits != EMPTY).then(|| callers.after(transitions, self.automaton.function));
        let outside = outside.as_deref().unwrap_or_default();
        for (moves, tokens, returns) in [(&row.moves[..], tokens, false), (outside, exits, true)] {
            for &(set, step) in moves {
                let set = transitions.derivatives.pool.intersection(set, tokens);
                steps.extend((set != EMPTY).then_some((set, Some((arm, step, returns)))));
            }
        }
    }

    /// The configurations after `steps`, which are all on the same token and sorted by arm.
    /// `is_first` says whether that token is the first after the choice.
    fn after(&mut self, steps: &[Step], is_first: bool) -> Vec<Arm> {
        // The parser chooses the first token's interpretation before it chooses the arm. So if the
        // arms disagree on the interpretation, an earlier arm need not win.
        let interpretation = steps
            .iter()
            .fold(steps[0].1.interpretation, |all, step| all.and(step.1.interpretation));
        let is_ordered = !is_first || interpretation != Interpretation::Mixed;
        // All arms that return from the function here go on in the same caller. So the first sure
        // arm among them matches all that the later ones would, and their returning steps are
        // dropped.
        let ended = steps.iter().find(|(arm, _, returns)| *returns && arm.is_sure && is_ordered);
        let is_kept =
            |step: &&Step| !step.2 || ended.is_none_or(|first| step.0.index <= first.0.index);
        let arm = |steps: &[Step]| {
            let parts = steps.iter().filter(is_kept).map(|step| step.1.to).collect();
            let (arm, derivative) = (steps[0].0, self.shared.transitions.derivatives.union(parts));
            Arm { derivative, is_sure: arm.is_sure && is_ordered, ..arm }
        };
        steps.chunk_by(|a, b| a.0 == b.0).map(arm).filter(|arm| arm.derivative != DEAD).collect()
    }

    /// Drops from each arm the terms that an earlier, sure arm has too, and drops an arm that has
    /// no terms left.
    fn pruned(&mut self, arms: &[Arm]) -> Vec<Arm> {
        let (derivatives, mut kept) = (&mut self.shared.transitions.derivatives, Vec::<Arm>::new());
        for arm in arms {
            let mut derivative = derivatives.with_calls_entered(arm.derivative, 0);
            for earlier in kept.iter().filter(|earlier| earlier.is_sure) {
                derivative = derivatives.without(derivative, earlier.derivative);
            }
            let is_sure = arm.is_sure && derivative != ANYTHING;
            kept.extend((derivative != DEAD).then_some(Arm { derivative, is_sure, ..*arm }));
        }
        // `is_sure` only affects later arms. Clearing it on the last arm makes more subsets equal.
        kept.last_mut().into_iter().for_each(|last| last.is_sure = false);
        kept
    }

    fn add(&mut self, state: State) -> usize {
        self.shared.states.push(state);
        self.shared.states.len() - 1
    }

    /// The state that picks `arm`.
    fn pick(&mut self, arm: usize) -> usize {
        let id =
            self.automaton.picks.get(&arm).copied().unwrap_or_else(|| self.add(State::Pick(arm)));
        *self.automaton.picks.entry(arm).or_insert(id)
    }

    /// The state for `subset`. It is queued at the current distance if it has yet to be built.
    fn state(&mut self, subset: Subset) -> usize {
        let id = self.automaton.ids.get(&subset).copied().unwrap_or_else(|| self.new_state(subset));
        if self.automaton.subsets.contains_key(&id) {
            self.automaton.queue.push(Reverse((self.distance, id)));
        }
        id
    }

    /// The state for a subset that has not been met. Pruning and widening may still turn the subset
    /// into a known one.
    fn new_state(&mut self, subset: Subset) -> usize {
        let mut normalised = Subset { arms: self.pruned(&subset.arms), ..subset };
        let mut derivatives: Vec<Derivative> =
            normalised.arms.iter().map(|arm| arm.derivative).collect();
        let id = if derivatives.len() < 2 {
            self.pick(normalised.arms.first().map_or(0, |arm| arm.index))
        } else {
            let is_exact =
                self.shared.widener.widen(&mut self.shared.transitions, &mut derivatives);
            for (arm, &derivative) in normalised.arms.iter_mut().zip(&derivatives) {
                (arm.derivative, arm.is_sure) = (derivative, arm.is_sure && is_exact);
            }
            self.automaton
                .ids
                .get(&normalised)
                .copied()
                .unwrap_or_else(|| self.schedule(normalised))
        };
        *self.automaton.ids.entry(subset).or_insert(id)
    }

    /// Adds a state for `subset`, which leaves the choice open until it has been built.
    fn schedule(&mut self, subset: Subset) -> usize {
        debug_assert!(subset.arms.is_sorted_by_key(|arm| arm.index));
        let (id, arms) = (self.add(State::Open), &subset.arms);
        // The state is never built if no input could settle the choice: two arms match anything, or
        // all arms have the same derivative.
        let unknown = arms.iter().filter(|arm| arm.derivative == ANYTHING).count();
        if unknown < 2 && arms.iter().any(|arm| arm.derivative != arms[0].derivative) {
            self.automaton.subsets.insert(id, subset.clone());
        }
        *self.automaton.ids.entry(subset).or_insert(id)
    }

    /// The state after an opener. The bracket is skipped if it cannot be looked into, if it holds
    /// the same in all arms, or if the token after its closer settles the choice. Otherwise the DFA
    /// reads the tokens inside.
    fn after_opener(&mut self, subset: Subset, bracket: Bracket) -> usize {
        if let [only] = self.pruned(&subset.arms)[..] {
            return self.pick(only.index);
        }
        let Shared { transitions, skips, .. } = &mut *self.shared;
        let skip =
            |arm: &Arm| skips.skip(&mut transitions.derivatives, (arm.derivative, bracket, 1), 0);
        let skipped: Vec<Rc<Skipped>> = subset.arms.iter().map(skip).collect();
        let is_exact = Skipped::have_same_shape(&skipped);
        let after = |(arm, skipped): (&Arm, &Rc<Skipped>)| Arm {
            derivative: skipped.after[0],
            is_sure: arm.is_sure && is_exact,
            ..*arm
        };
        let arms: Vec<Arm> = subset.arms.iter().zip(&skipped).map(after).collect();
        let is_opaque = subset.inside.is_some() || skipped.iter().any(|skipped| skipped.is_opaque);
        if is_opaque || Skipped::have_same_contents(&skipped) || self.next_token_decides(&arms) {
            let next = self.state(Subset { arms, ..subset });
            return self.add(State::Skip(bracket, next));
        }
        let derivatives = &mut self.shared.transitions.derivatives;
        let without_callees =
            |arm: &Arm| Arm { derivative: derivatives.without_callees(arm.derivative), ..*arm };
        let arms = subset.arms.iter().map(without_callees).collect();
        self.state(Subset { arms, inside: Some(bracket.1) })
    }

    /// Whether no two of `arms` can read the same next token.
    fn next_token_decides(&mut self, arms: &[Arm]) -> bool {
        let mut seen = self.shared.transitions.derivatives.pool.sets[EMPTY].clone();
        arms.iter().all(|&arm| {
            let mut steps = Vec::new();
            self.add_steps(arm, ALL, &mut steps);
            let sets = &self.shared.transitions.derivatives.pool.sets;
            let is_apart = steps.iter().all(|step| sets[step.0].is_disjoint(&seen));
            steps.iter().for_each(|step| seen.union_with(&sets[step.0]));
            is_apart
        })
    }
}
