//! The transition function on derivatives. A derivative goes in, and its [`Row`] comes out: the
//! derivative that is left after each possible next token.
//!
//! ```text
//! 'a' 'b' | 'a' 'c' | 'd' 'e'        'a' => 'b' | 'c'
//!                                    'd' => 'e'
//! ```

use std::rc::Rc;

use super::derivatives::{ANYTHING, Address, Derivative, Derivatives, MAX_DEPTH, Term};
use super::pool::{ALL, EMPTY, SetId};
use crate::analysis::brackets::Bracket;
use crate::base::{HashMap, SortedMap, TokenSet};
use crate::bnf::Bnf;
use crate::grammar::TokenId;
use crate::ir::{Decision, FunctionId, Instruction, InstructionId, Op};

/// What a token is taken as. For example, a soft keyword may be taken as itself or as a name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Interpretation {
    Itself,
    As(TokenId),
    /// The terms disagree, or the interpretation is not known.
    Mixed,
}

/// The result of reading one token.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub(super) interpretation: Interpretation,
    pub(super) to: Derivative,
}

/// The moves of a derivative. No two moves share a token.
pub(super) struct Row {
    pub(super) moves: Vec<(SetId, Move)>,
    /// The tokens before which the derivative's function can return.
    pub(super) exits: SetId,
}

/// The transition table, whose rows are computed on demand.
pub(super) struct Transitions<'a> {
    pub(super) derivatives: Derivatives<'a>,
    pub(super) bnf: &'a Bnf,
    pub(super) brackets: Vec<Bracket>,
    rows: HashMap<Derivative, Rc<Row>>,
    /// How many calls of [`Self::row`] are in progress. The recursion is cut off if this grows
    /// large.
    depth: usize,
}

impl Interpretation {
    /// The interpretation that both agree on, or else `Mixed`.
    pub(super) fn and(self, other: Self) -> Self {
        if self == other { self } else { Self::Mixed }
    }
}

impl<'a> Transitions<'a> {
    pub(super) fn new(derivatives: Derivatives<'a>, bnf: &'a Bnf, brackets: Vec<Bracket>) -> Self {
        Self { derivatives, bnf, brackets, rows: HashMap::default(), depth: 0 }
    }

    pub(super) fn row(&mut self, derivative: Derivative) -> Rc<Row> {
        if let Some(known) = self.rows.get(&derivative) {
            return Rc::clone(known);
        } else if self.depth > 3 * MAX_DEPTH && derivative != ANYTHING {
            return self.row(ANYTHING);
        }
        self.depth += 1;
        let mut row = Row { moves: Vec::new(), exits: EMPTY };
        match self.derivatives.terms(derivative)[..] {
            [term] => self.add_term(term, &mut row),
            ref terms => terms.iter().for_each(|&term| {
                let single = self.derivatives.intern(&[term]);
                self.add(single, ALL, &mut row);
            }),
        }
        self.depth -= 1;
        row.moves = self.merged(row.moves);
        Rc::clone(self.rows.entry(derivative).or_insert(Rc::new(row)))
    }

    /// Merges moves that overlap, so that each token has at most one move.
    pub(super) fn merged(&mut self, moves: Vec<(SetId, Move)>) -> Vec<(SetId, Move)> {
        self.derivatives.work += moves.len();
        let mut merged = SortedMap::new();
        for (tokens, moves) in self.derivatives.pool.split(moves) {
            let interpretation = moves
                .iter()
                .fold(moves[0].interpretation, |all, step| all.and(step.interpretation));
            let to = self.derivatives.union(moves.iter().map(|step| step.to).collect());
            self.derivatives.pool.add(merged.entry((to, interpretation)).or_insert(EMPTY), tokens);
        }
        merged
            .into_iter()
            .map(|((to, interpretation), tokens)| (tokens, Move { interpretation, to }))
            .collect()
    }

    /// Adds to `row` the moves and exits of `derivative`, restricted to `tokens`.
    fn add(&mut self, derivative: Derivative, tokens: SetId, row: &mut Row) {
        let (source, pool) = (self.row(derivative), &mut self.derivatives.pool);
        let moves = source.moves.iter().map(|&(set, step)| (pool.intersection(set, tokens), step));
        row.moves.extend(moves.filter(|step| step.0 != EMPTY));
        let exits = pool.intersection(source.exits, tokens);
        pool.add(&mut row.exits, exits);
    }

    /// Adds to `row` the moves inside a call, restricted to `tokens`. Returns the subset of
    /// `tokens` before which the call can return.
    fn add_call(
        &mut self,
        (inner, callee, next): (Derivative, Option<FunctionId>, Address),
        tokens: SetId,
        row: &mut Row,
    ) -> SetId {
        let inner_row = self.row(inner);
        for &(set, step) in &inner_row.moves {
            let set = self.derivatives.pool.intersection(set, tokens);
            if set != EMPTY {
                let to = self.derivatives.then(step.to, callee, next);
                row.moves.push((set, Move { to, ..step }));
            }
        }
        self.derivatives.pool.intersection(inner_row.exits, tokens)
    }

    fn add_term(&mut self, term: Term, row: &mut Row) {
        let to = |to: Derivative| Move { interpretation: Interpretation::Mixed, to };
        match term {
            Term::End => row.exits = ALL,
            Term::At(at) => self.add_instruction(at, row),
            Term::Call { next, callee, inner } => {
                let exits = self.add_call((inner, callee, next), ALL, row);
                if exits != EMPTY {
                    let next = self.derivatives.at(next);
                    self.add(next, exits, row);
                }
            }
            Term::TokenSet(tokens) => {
                let mut openers = self.derivatives.pool.sets[EMPTY].clone();
                openers.extend(self.brackets.iter().map(|(opener, _)| opener.0));
                let pool = &mut self.derivatives.pool;
                let openers = pool.intern(&openers);
                let sets = [pool.difference(tokens, openers), pool.intersection(tokens, openers)];
                row.exits = pool.difference(ALL, tokens);
                for (set, term) in sets.into_iter().zip([term, Term::InSetBracket(tokens)]) {
                    row.moves.push((set, to(self.derivatives.intern(&[term]))));
                }
            }
            Term::Outside(tokens) => row.moves.push((tokens, to(ANYTHING))),
            Term::InSetBracket(_) | Term::Anything => row.moves.push((ALL, to(ANYTHING))),
        }
    }

    /// Adds to `row` the moves and exits of the rest of a function, which starts at `from`.
    fn add_instruction(&mut self, from: Address, row: &mut Row) {
        let (mut work, mut seen) = (vec![(from.1, ALL)], HashMap::default());
        while let Some((at, tokens)) = work.pop() {
            let derivatives = &mut self.derivatives;
            derivatives.work += 1;
            let Some(at) = derivatives.next_input_step((from.0, at)) else {
                derivatives.pool.add(&mut row.exits, tokens);
                continue;
            };
            let tokens = derivatives.pool.add(seen.entry(at).or_insert(EMPTY), tokens);
            match derivatives.instruction(at) {
                _ if tokens == EMPTY => {}
                Instruction::Do(Op::Shift(wanted, kind), next) => {
                    let is_itself =
                        wanted.ones().all(|token| self.bnf.plain(TokenId(token)) == *kind);
                    let interpretation =
                        if is_itself { Interpretation::Itself } else { Interpretation::As(*kind) };
                    let (wanted, to) =
                        (derivatives.pool.intern(wanted), derivatives.at((at.0, *next)));
                    row.moves.push((
                        derivatives.pool.intersection(tokens, wanted),
                        Move { interpretation, to },
                    ));
                }
                Instruction::Do(Op::Call(callee, _), next) => {
                    let call =
                        (derivatives.at((*callee, InstructionId(0))), Some(*callee), (at.0, *next));
                    work.push((*next, self.add_call(call, tokens, row)));
                }
                Instruction::Decide(decision) if decision.distance == 0 => {
                    for ((has_shifted, _), (set, target)) in branches(derivatives, at.0, decision) {
                        let set = derivatives.pool.intern(&set);
                        let set = derivatives.pool.intersection(tokens, set);
                        if has_shifted {
                            let to = derivatives.at((at.0, target));
                            row.moves
                                .push((set, Move { interpretation: Interpretation::Itself, to }));
                        } else {
                            work.push((target, set));
                        }
                    }
                }
                other => {
                    let arms = other.successors().into_iter();
                    work.extend(arms.map(|arm| (InstructionId(arm), tokens)));
                }
            }
        }
    }
}

/// Groups the arms of a decision, so that a list of a thousand keywords is one branch. The key of a
/// group says whether its arms start by shifting their token as itself, and where they go on after
/// any such shift. The value is the group's tokens and the instruction at which it goes on.
fn branches(
    derivatives: &Derivatives<'_>,
    function: FunctionId,
    decision: &Decision,
) -> SortedMap<(bool, Option<Address>), (TokenSet, InstructionId)> {
    let mut groups = SortedMap::<_, (TokenSet, InstructionId)>::new();
    for arm in &decision.arms {
        let first = derivatives.next_input_step((function, arm.target));
        let (has_shifted, target) = match first.map(|address| derivatives.instruction(address)) {
            Some(Instruction::Do(Op::Shift(wanted, kind), next))
                if *wanted == arm.tokens && wanted.ones().eq([kind.0]) =>
            {
                (true, *next)
            }
            _ => (false, arm.target),
        };
        let group = groups.entry((has_shifted, derivatives.next_input_step((function, target))));
        group.or_insert_with(|| (arm.tokens.clone(), target)).0.union_with(&arm.tokens);
    }
    groups
}
