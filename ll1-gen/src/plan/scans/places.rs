//! Where a parser can be between two tokens, and where each token takes it.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::Bracket;
use super::pool::{ALL, EMPTY, Pool, SetId};
use crate::base::{HashMap, HashSet, TokenSet, index};
use crate::bnf::Bnf;
use crate::grammar::{END, TokenId};
use crate::ir::{Decision, Extent, Function, FunctionId, Instruction, InstructionId, Op};

index!(
    /// The calls that are open at a place.
    StackId
);

/// The search for the end of a bracket is given up after this many places.
const MAX_INSIDE: usize = 2_000;

/// An instruction of the parser.
pub(super) type Address = (FunctionId, InstructionId);

/// An instruction that reads, calls, branches or returns, and the calls around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Place {
    At(Address, StackId),
    /// At the end of a function.
    Leaving(StackId),
    /// After the end of input.
    End,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Stack {
    /// Whatever has called the function of the choice.
    Root(FunctionId),
    /// Any caller of this function.
    Any(FunctionId),
    Call(Address, StackId),
}

/// Taking one of some tokens as a kind.
pub(super) struct Move {
    pub(super) tokens: SetId,
    /// The kind, unless each token is taken as itself.
    pub(super) kind: Option<TokenId>,
    pub(super) to: Place,
}

/// Some arms of a decision, which lead to one instruction.
#[derive(Clone, Copy)]
struct Branch {
    tokens: SetId,
    target: InstructionId,
    /// Whether they first take their token as itself. A list of a thousand keywords is one such branch.
    has_shifted: bool,
}

/// What lies between an opener and its closer, and after them.
pub(super) struct Bracketed {
    /// The functions that are called there, and the tokens that are taken.
    pub(super) contents: BTreeSet<Result<FunctionId, TokenId>>,
    pub(super) after: Vec<Place>,
}

pub(super) struct Places<'a> {
    functions: &'a [Function],
    starts: usize,
    pub(super) pool: Pool,
    end: TokenSet,
    /// For each function, where its callers go on.
    callers: Vec<Vec<Address>>,
    stacks: Vec<Stack>,
    ids: HashMap<Stack, StackId>,
    moves: HashMap<Place, Rc<[Move]>>,
    branches: HashMap<Address, Rc<[Branch]>>,
    /// How many places have been looked at.
    pub(super) work: usize,
}

impl<'a> Places<'a> {
    pub(super) fn new(functions: &'a [Function], bnf: &Bnf) -> Self {
        let (mut callers, mut end) = (vec![Vec::new(); functions.len()], bnf.no_tokens());
        end.insert(END.0);
        for (index, function) in functions.iter().enumerate() {
            for instruction in &function.instructions {
                if let Instruction::Do(Op::Call(callee, _), next) = instruction {
                    callers[*callee].push((FunctionId(index), *next));
                }
            }
        }
        let (stacks, ids, moves, branches) = Default::default();
        Self {
            functions,
            starts: bnf.starts.len(),
            pool: Pool::new(bnf.no_tokens()),
            end,
            callers,
            stacks,
            ids,
            moves,
            branches,
            work: 0,
        }
    }

    fn instruction(&self, (function, at): Address) -> &'a Instruction {
        &self.functions[function.0].instructions[at]
    }

    fn intern(&mut self, stack: Stack) -> StackId {
        *self.ids.entry(stack).or_insert_with(|| {
            self.stacks.push(stack);
            StackId(self.stacks.len() - 1)
        })
    }

    /// The first instruction from `at` that does more than build the tree, unless that is a return.
    fn settled(&self, (function, mut at): Address) -> Option<Address> {
        loop {
            at = match self.instruction((function, at)) {
                Instruction::Return => return None,
                Instruction::Do(Op::Shift(..) | Op::Call(..), _) => return Some((function, at)),
                Instruction::Do(_, next) | Instruction::Goto(next) => *next,
                Instruction::Choose(choice) if choice.first_wins => choice.arms[0],
                _ => return Some((function, at)),
            }
        }
    }

    fn place(&self, at: Address, stack: StackId) -> Place {
        match (self.settled(at), self.stacks[stack]) {
            (Some(at), _) => Place::At(at, stack),
            (None, Stack::Call(at, outer)) => Place::At(at, outer),
            (None, _) => Place::Leaving(stack),
        }
    }

    fn frames(&self, stack: StackId) -> impl Iterator<Item = Stack> {
        let outer = |own: &Stack| {
            if let Stack::Call(_, outer) = own { Some(self.stacks[*outer]) } else { None }
        };
        std::iter::successors(Some(self.stacks[stack]), outer)
    }

    /// The start of `callee`, which returns to `next`. Where that is recursion, what lies outside is
    /// forgotten, so that there are only so many places.
    fn call(&mut self, callee: FunctionId, next: Address, mut stack: StackId) -> Place {
        if let Some(next) = self.settled(next) {
            if self.frames(stack).any(|own| matches!(own, Stack::Call(at, _) if at == next)) {
                stack = self.intern(Stack::Any(next.0));
            }
            stack = self.intern(Stack::Call(next, stack));
        }
        self.place((callee, InstructionId(0)), stack)
    }

    /// The start of each arm of a choice.
    pub(super) fn arms(&mut self, choice: Address) -> Vec<Place> {
        let root = self.intern(Stack::Root(choice.0));
        let arms = self.instruction(choice).successors().into_iter();
        arms.map(|arm| self.place((choice.0, InstructionId(arm)), root)).collect()
    }

    /// Whether all calls since the choice are known, so that readings which meet there are one.
    pub(super) fn is_rooted(&self, place: Place) -> bool {
        let (Place::At(_, stack) | Place::Leaving(stack)) = place else { return false };
        matches!(self.frames(stack).last(), Some(Stack::Root(_)))
    }

    fn branches(&mut self, at: Address, decision: &Decision) -> Rc<[Branch]> {
        if let Some(known) = self.branches.get(&at) {
            return Rc::clone(known);
        }
        let mut groups = BTreeMap::<_, (TokenSet, InstructionId)>::new();
        for arm in &decision.arms {
            let (has_shifted, target) =
                match self.settled((at.0, arm.target)).map(|own| self.instruction(own)) {
                    Some(Instruction::Do(Op::Shift(wanted, kind), next))
                        if *wanted == arm.tokens && wanted.ones().eq([kind.0]) =>
                    {
                        (true, *next)
                    }
                    _ => (false, arm.target),
                };
            let group = groups.entry((has_shifted, self.settled((at.0, target))));
            group.or_insert_with(|| (arm.tokens.clone(), target)).0.union_with(&arm.tokens);
        }
        let branch = |((has_shifted, _), (tokens, target)): ((bool, _), (TokenSet, _))| Branch {
            tokens: self.pool.within(ALL, &tokens),
            target,
            has_shifted,
        };
        let branches = groups.into_iter().map::<Branch, _>(branch).collect();
        Rc::clone(self.branches.entry(at).or_insert(branches))
    }

    /// The tokens that can be taken next from a place.
    pub(super) fn moves(&mut self, from: Place) -> Rc<[Move]> {
        if let Some(known) = self.moves.get(&from) {
            return Rc::clone(known);
        }
        let (mut work, mut moves) = (vec![(from, ALL)], Vec::new());
        let mut seen = HashMap::<Place, SetId>::default();
        while let Some((place, tokens)) = work.pop() {
            self.work += 1;
            let tokens = self.pool.add(seen.entry(place).or_insert(EMPTY), tokens);
            if tokens == EMPTY {
                continue;
            }
            match place {
                Place::At(at, stack) => match self.instruction(at) {
                    Instruction::Do(Op::Shift(wanted, kind), next) => {
                        moves.push(Move {
                            tokens: self.pool.within(tokens, wanted),
                            kind: Some(*kind).filter(|kind| !wanted.ones().eq([kind.0])),
                            to: self.place((at.0, *next), stack),
                        });
                    }
                    Instruction::Do(Op::Call(callee, _), next) => {
                        work.push((self.call(*callee, (at.0, *next), stack), tokens))
                    }
                    Instruction::Decide(decision) if decision.distance == 0 => {
                        for branch in self.branches(at, decision).iter() {
                            self.work += 1;
                            let tokens = self.pool.both(tokens, branch.tokens);
                            if tokens == EMPTY {
                                continue;
                            }
                            let to = self.place((at.0, branch.target), stack);
                            if branch.has_shifted {
                                moves.push(Move { tokens, kind: None, to })
                            } else {
                                work.push((to, tokens))
                            }
                        }
                    }
                    other => {
                        let arms = other.successors().into_iter();
                        work.extend(
                            arms.map(|arm| (self.place((at.0, InstructionId(arm)), stack), tokens)),
                        );
                    }
                },
                Place::Leaving(stack) => {
                    let (Stack::Root(function) | Stack::Any(function)) = self.stacks[stack] else {
                        continue;
                    };
                    work.extend((function.0 < self.starts).then_some((Place::End, tokens)));
                    for next in self.callers[function].clone() {
                        let any = self.intern(Stack::Any(next.0));
                        work.push((self.place(next, any), tokens));
                    }
                }
                Place::End => {
                    let tokens = self.pool.within(tokens, &self.end);
                    moves.push(Move { tokens, kind: None, to: Place::End });
                }
            }
        }
        moves.sort_unstable_by_key(|own| (own.to, own.kind));
        moves.dedup_by(|own, kept| {
            let is_alike = (own.to, own.kind) == (kept.to, kept.kind);
            is_alike.then(|| self.pool.add(&mut kept.tokens, own.tokens)).is_some()
        });
        moves.retain(|own| own.tokens != EMPTY);
        Rc::clone(self.moves.entry(from).or_insert(moves.into()))
    }

    /// Follows a place that is just inside a bracket to the closer. Whole rules are balanced, so it
    /// steps over their calls.
    pub(super) fn close(&mut self, from: Place, (opener, closer): Bracket) -> Option<Bracketed> {
        let mut found = Bracketed { contents: BTreeSet::new(), after: Vec::new() };
        let (mut work, mut seen) = (vec![(from, 1_usize)], HashSet::default());
        while let Some(own @ (place, depth)) = work.pop() {
            self.work += 1;
            if depth == 0 {
                found.after.push(place);
                continue;
            } else if !seen.insert(own) {
                continue;
            }
            let (Place::At(at, stack), true) = (place, seen.len() < MAX_INSIDE) else {
                return None;
            };
            match self.instruction(at) {
                Instruction::Do(Op::Shift(tokens, kind), next) => {
                    found.contents.insert(Err(*kind));
                    let depth = depth + usize::from(tokens.contains(opener.0))
                        - usize::from(tokens.contains(closer.0));
                    work.push((self.place((at.0, *next), stack), depth));
                }
                Instruction::Do(Op::Call(callee, _), next)
                    if self.functions[callee.0].extent == Extent::Rest =>
                {
                    work.push((self.call(*callee, (at.0, *next), stack), depth));
                }
                Instruction::Do(Op::Call(callee, _), next) => {
                    found.contents.insert(Ok(*callee));
                    work.push((self.place((at.0, *next), stack), depth));
                }
                other => {
                    let arms = other.successors().into_iter();
                    work.extend(
                        arms.map(|arm| (self.place((at.0, InstructionId(arm)), stack), depth)),
                    );
                }
            }
        }
        Some(found)
    }
}
