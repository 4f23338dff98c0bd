//! What each next token makes of a remainder.

use std::rc::Rc;

use super::Bracket;
use super::pool::{ALL, EMPTY, SetId};
use super::remainders::{ANYTHING, Address, MAX_DEPTH, Remainder, Remainders, Way};
use crate::base::{HashMap, SortedMap, TokenSet};
use crate::grammar::TokenId;
use crate::ir::{Decision, FunctionId, Instruction, InstructionId, Op};

/// What a token is taken as.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Taken {
    Itself,
    As(TokenId),
    /// The ways differ in that.
    Mixed,
}

#[derive(Clone, Copy)]
pub(super) struct Move {
    pub(super) taken: Taken,
    pub(super) to: Remainder,
}

/// The moves of a remainder, of which no two share a token.
pub(super) struct Row {
    pub(super) moves: Vec<(SetId, Move)>,
    /// The tokens before which its function can return.
    pub(super) exits: SetId,
}

pub(super) struct Rows<'a> {
    pub(super) remainders: Remainders<'a>,
    pub(super) brackets: Vec<Bracket>,
    rows: HashMap<Remainder, Rc<Row>>,
    /// How many rows are being worked out.
    depth: usize,
}

impl Taken {
    pub(super) fn and(self, other: Self) -> Self {
        if self == other { self } else { Self::Mixed }
    }
}

impl<'a> Rows<'a> {
    pub(super) fn new(remainders: Remainders<'a>, brackets: Vec<Bracket>) -> Self {
        Self { remainders, brackets, rows: HashMap::default(), depth: 0 }
    }

    pub(super) fn row(&mut self, remainder: Remainder) -> Rc<Row> {
        if let Some(known) = self.rows.get(&remainder) {
            return Rc::clone(known);
        } else if self.depth > 3 * MAX_DEPTH && remainder != ANYTHING {
            return self.row(ANYTHING);
        }
        self.depth += 1;
        let mut row = Row { moves: Vec::new(), exits: EMPTY };
        match self.remainders.ways(remainder)[..] {
            [way] => self.add_way(way, &mut row),
            ref ways => ways.iter().for_each(|&way| {
                let own = self.remainders.intern(&[way]);
                self.add(own, ALL, &mut row);
            }),
        }
        self.depth -= 1;
        row.moves = self.merged(row.moves);
        Rc::clone(self.rows.entry(remainder).or_insert(Rc::new(row)))
    }

    /// One move for each token.
    pub(super) fn merged(&mut self, moves: Vec<(SetId, Move)>) -> Vec<(SetId, Move)> {
        self.remainders.work += moves.len();
        let mut merged = SortedMap::new();
        for (tokens, moves) in self.remainders.pool.split(moves) {
            let taken = moves.iter().fold(moves[0].taken, |all, own| all.and(own.taken));
            let to = self.remainders.union(moves.iter().map(|own| own.to).collect());
            self.remainders.pool.add(merged.entry((to, taken)).or_insert(EMPTY), tokens);
        }
        merged.into_iter().map(|((to, taken), tokens)| (tokens, Move { taken, to })).collect()
    }

    /// Adds what `remainder` does on `tokens`.
    fn add(&mut self, remainder: Remainder, tokens: SetId, row: &mut Row) {
        let (own, pool) = (self.row(remainder), &mut self.remainders.pool);
        let moves = own.moves.iter().map(|&(set, step)| (pool.both(set, tokens), step));
        row.moves.extend(moves.filter(|own| own.0 != EMPTY));
        let exits = pool.both(own.exits, tokens);
        pool.add(&mut row.exits, exits);
    }

    /// Adds the moves in a call, and gives the tokens before which it returns.
    fn add_call(
        &mut self,
        (inner, callee, next): (Remainder, Option<FunctionId>, Address),
        tokens: SetId,
        row: &mut Row,
    ) -> SetId {
        let own = self.row(inner);
        for &(set, step) in &own.moves {
            let set = self.remainders.pool.both(set, tokens);
            if set != EMPTY {
                let to = self.remainders.then(step.to, callee, next);
                row.moves.push((set, Move { to, ..step }));
            }
        }
        self.remainders.pool.both(own.exits, tokens)
    }

    fn add_way(&mut self, way: Way, row: &mut Row) {
        let to = |to: Remainder| Move { taken: Taken::Mixed, to };
        match way {
            Way::End => row.exits = ALL,
            Way::At(at) => self.add_instruction(at, row),
            Way::Call { next, callee, inner } => {
                let exits = self.add_call((inner, callee, next), ALL, row);
                if exits != EMPTY {
                    let next = self.remainders.at(next);
                    self.add(next, exits, row);
                }
            }
            Way::Bag(tokens) => {
                let mut openers = self.remainders.pool.sets[EMPTY].clone();
                openers.extend(self.brackets.iter().map(|(opener, _)| opener.0));
                let pool = &mut self.remainders.pool;
                let openers = pool.intern(&openers);
                let sets = [pool.without(tokens, openers), pool.both(tokens, openers)];
                row.exits = pool.without(ALL, tokens);
                for (set, way) in sets.into_iter().zip([way, Way::InBag(tokens)]) {
                    row.moves.push((set, to(self.remainders.intern(&[way]))));
                }
            }
            Way::Outside(tokens) => row.moves.push((tokens, to(ANYTHING))),
            Way::InBag(_) | Way::Anything => row.moves.push((ALL, to(ANYTHING))),
        }
    }

    fn add_instruction(&mut self, from: Address, row: &mut Row) {
        let (mut work, mut seen) = (vec![(from.1, ALL)], HashMap::default());
        while let Some((at, tokens)) = work.pop() {
            let own = &mut self.remainders;
            own.work += 1;
            let Some(at) = own.settled((from.0, at)) else {
                own.pool.add(&mut row.exits, tokens);
                continue;
            };
            let tokens = own.pool.add(seen.entry(at).or_insert(EMPTY), tokens);
            match own.instruction(at) {
                _ if tokens == EMPTY => {}
                Instruction::Do(Op::Shift(wanted, kind), next) => {
                    let is_own = wanted.ones().eq([kind.0]);
                    let taken = if is_own { Taken::Itself } else { Taken::As(*kind) };
                    let (wanted, to) = (own.pool.intern(wanted), own.at((at.0, *next)));
                    row.moves.push((own.pool.both(tokens, wanted), Move { taken, to }));
                }
                Instruction::Do(Op::Call(callee, _), next) => {
                    let call = (own.at((*callee, InstructionId(0))), Some(*callee), (at.0, *next));
                    work.push((*next, self.add_call(call, tokens, row)));
                }
                Instruction::Decide(decision) if decision.distance == 0 => {
                    for ((has_shifted, _), (set, target)) in branches(own, at.0, decision) {
                        let set = own.pool.intern(&set);
                        let set = own.pool.both(tokens, set);
                        if has_shifted {
                            let to = own.at((at.0, target));
                            row.moves.push((set, Move { taken: Taken::Itself, to }));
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

/// The tokens of a decision by where they lead, and by whether they are first taken as themselves. A list
/// of a thousand keywords is one such branch.
fn branches(
    remainders: &Remainders<'_>,
    function: FunctionId,
    decision: &Decision,
) -> SortedMap<(bool, Option<Address>), (TokenSet, InstructionId)> {
    let mut groups = SortedMap::<_, (TokenSet, InstructionId)>::new();
    for arm in &decision.arms {
        let first = remainders.settled((function, arm.target));
        let (has_shifted, target) = match first.map(|own| remainders.instruction(own)) {
            Some(Instruction::Do(Op::Shift(wanted, kind), next))
                if *wanted == arm.tokens && wanted.ones().eq([kind.0]) =>
            {
                (true, *next)
            }
            _ => (false, arm.target),
        };
        let group = groups.entry((has_shifted, remainders.settled((function, target))));
        group.or_insert_with(|| (arm.tokens.clone(), target)).0.union_with(&arm.tokens);
    }
    groups
}
