//! Approximates what can come after a function returns. A function goes in, and the moves on the
//! next token come out.
//!
//! A lookahead DFA does not know the call stack, so it has to allow for all callers at once. Just
//! two tokens are followed into the callers, and after them anything matches.

use std::rc::Rc;

use super::derivatives::{Derivative, Term};
use super::pool::{ALL, EMPTY, SetId};
use super::transitions::{Interpretation, Move, Transitions};
use crate::base::{HashMap, SortedMap};
use crate::ir::{FunctionId, Instruction, Op};

type Moves = Rc<[(SetId, Move)]>;

/// The call sites and FOLLOW sets of a parser's functions.
pub(super) struct Callers {
    /// How many functions are start rules. They come first.
    starts: usize,
    /// For each function, each caller, and the derivative of that caller after the call.
    sites: Vec<Vec<(FunctionId, Derivative)>>,
    /// The tokens that can follow each function.
    follow: Vec<SetId>,
    /// The cached results of [`Self::first`].
    firsts: HashMap<Derivative, [SetId; 2]>,
    /// The cached results of [`Self::direct_moves`].
    direct_moves: HashMap<FunctionId, Moves>,
    /// The cached results of [`Self::after`].
    all_moves: HashMap<FunctionId, Moves>,
}

impl Callers {
    /// Finds the call sites and FOLLOW sets. The first `starts` functions are start rules, which
    /// the end of input can follow.
    pub(super) fn new(transitions: &mut Transitions<'_>, starts: usize) -> Self {
        let functions = transitions.derivatives.functions;
        let (firsts, direct_moves, all_moves) = Default::default();
        let (sites, follow) = (vec![Vec::new(); functions.len()], vec![EMPTY; functions.len()]);
        let mut callers = Self { starts, sites, follow, firsts, direct_moves, all_moves };
        let end = transitions.derivatives.pool.intern(transitions.bnf.end());
        let mut work: Vec<_> = (0..starts).map(|start| (FunctionId(start), end)).collect();
        // For each function, each callee, and the tokens before which the function can return
        // straight after that call. Such a token follows the callee if it follows the function.
        let mut tail_exits = vec![Vec::new(); functions.len()];
        for (index, function) in functions.iter().enumerate() {
            for instruction in &function.instructions {
                let Instruction::Do(Op::Call(callee, _), next) = instruction else { continue };
                let rest = transitions.derivatives.at((FunctionId(index), *next));
                let [tokens, exits] = callers.first(transitions, rest);
                callers.sites[*callee].push((FunctionId(index), rest));
                tail_exits[index].push((*callee, exits));
                work.push((*callee, tokens));
            }
        }
        let pool = &mut transitions.derivatives.pool;
        while let Some((function, tokens)) = work.pop() {
            let new = pool.add(&mut callers.follow[function], tokens);
            let callees = tail_exits[function].iter().filter(|_| new != EMPTY);
            work.extend(callees.map(|&(callee, exits)| (callee, pool.intersection(new, exits))));
        }
        callers
    }

    /// Two sets: the tokens that `derivative` can read next, and the tokens before which it can
    /// return.
    fn first(&mut self, transitions: &mut Transitions<'_>, derivative: Derivative) -> [SetId; 2] {
        if let Some(&known) = self.firsts.get(&derivative) {
            return known;
        }
        let (mut tokens, mut exits) = (transitions.derivatives.pool.sets[EMPTY].clone(), EMPTY);
        for &term in transitions.derivatives.terms(derivative).iter() {
            let single = transitions.derivatives.intern(&[term]);
            let [first, last] = match term {
                Term::Call { next, inner, .. } => {
                    let next = transitions.derivatives.at(next);
                    let ([first, ends], after) =
                        (self.first(transitions, inner), self.first(transitions, next));
                    let [later, last] =
                        after.map(|set| transitions.derivatives.pool.intersection(set, ends));
                    [transitions.derivatives.pool.union(first, later), last]
                }
                _ if single != derivative => self.first(transitions, single),
                _ => {
                    let (row, sets) = (transitions.row(single), &transitions.derivatives.pool.sets);
                    row.moves.iter().for_each(|step| tokens.union_with(&sets[step.0]));
                    [EMPTY, row.exits]
                }
            };
            tokens.union_with(&transitions.derivatives.pool.sets[first]);
            transitions.derivatives.pool.add(&mut exits, last);
        }
        *self
            .firsts
            .entry(derivative)
            .or_insert([transitions.derivatives.pool.intern(&tokens), exits])
    }

    /// The moves that the direct callers of `function` can make after the call. Each leads to a
    /// [`Term::Outside`] with the tokens that can come second.
    fn direct_moves(&mut self, transitions: &mut Transitions<'_>, function: FunctionId) -> Moves {
        if let Some(known) = self.direct_moves.get(&function) {
            return Rc::clone(known);
        }
        let mut seconds = SortedMap::new();
        if function.0 < self.starts {
            let end = transitions.derivatives.pool.intern(transitions.bnf.end());
            seconds.insert((end, Interpretation::Itself), end);
        }
        for (caller, rest) in self.sites[function].clone() {
            for &(tokens, Move { interpretation, to }) in &transitions.row(rest).moves {
                let ([first, exits], pool) =
                    (self.first(transitions, to), &mut transitions.derivatives.pool);
                let later = pool.intersection(exits, self.follow[caller]);
                let (second, known) =
                    (pool.union(first, later), seconds.entry((tokens, interpretation)));
                pool.add(known.or_insert(EMPTY), second);
                transitions.derivatives.work += 1;
            }
        }
        let outside = |((tokens, interpretation), second): ((SetId, Interpretation), SetId)| {
            (
                tokens,
                Move {
                    interpretation,
                    to: transitions.derivatives.intern(&[Term::Outside(second)]),
                },
            )
        };
        let moves = seconds.into_iter().map(outside).collect();
        Rc::clone(self.direct_moves.entry(function).or_insert(transitions.merged(moves).into()))
    }

    /// The moves once `function` has returned: in its direct callers, and in their callers wherever
    /// a caller can return without reading a token.
    pub(super) fn after(
        &mut self,
        transitions: &mut Transitions<'_>,
        function: FunctionId,
    ) -> Moves {
        if let Some(known) = self.all_moves.get(&function) {
            return Rc::clone(known);
        }
        let (mut work, mut ended) = (vec![(function, ALL)], SortedMap::new());
        while let Some((callee, tokens)) = work.pop() {
            let new =
                transitions.derivatives.pool.add(ended.entry(callee).or_insert(EMPTY), tokens);
            for &(caller, rest) in self.sites[callee].iter().filter(|_| new != EMPTY) {
                work.push((
                    caller,
                    transitions.derivatives.pool.intersection(new, self.firsts[&rest][1]),
                ));
                transitions.derivatives.work += 1;
            }
        }
        let mut moves = Vec::new();
        for (callee, tokens) in ended.into_iter().filter(|entry| entry.1 != EMPTY) {
            let (direct_moves, pool) =
                (self.direct_moves(transitions, callee), &mut transitions.derivatives.pool);
            moves.extend(
                direct_moves.iter().map(|&(set, step)| (pool.intersection(set, tokens), step)),
            );
        }
        Rc::clone(self.all_moves.entry(function).or_insert(transitions.merged(moves).into()))
    }
}
