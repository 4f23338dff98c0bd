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
    /// It is no longer followed, and takes any token.
    Anywhere,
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
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub(super) tokens: SetId,
    /// The kind, unless each token is taken as itself.
    pub(super) kind: Option<TokenId>,
    pub(super) to: Place,
    pub(super) exit: Exit,
}

/// Whether a move first returns to callers that are not known.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Exit {
    None,
    /// From the function of the choice.
    Root,
    Other,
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
    /// The tokens that can stand as others.
    pub(super) soft: TokenSet,
    /// For each function, where its callers go on.
    callers: Vec<Vec<Address>>,
    stacks: Vec<Stack>,
    ids: HashMap<Stack, StackId>,
    moves: HashMap<(Place, SetId), Rc<[Move]>>,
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
        let mut soft = bnf.no_tokens();
        bnf.terminals
            .iter()
            .for_each(|own| soft.extend(own.accepts.ones().filter(|&token| token != own.token.0)));
        let (stacks, ids, moves, branches) = Default::default();
        Self {
            functions,
            starts: bnf.starts.len(),
            pool: Pool::new(bnf.no_tokens()),
            end,
            soft,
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
    /// forgotten, so that there are only so many places. The choice's own function may come again once, as
    /// it does in a bracket that is looked into.
    fn call(&mut self, callee: FunctionId, next: Address, mut stack: StackId) -> Place {
        if let Some(next) = self.settled(next) {
            let outermost = |outer: StackId| matches!(self.stacks[outer], Stack::Root(_));
            if self
                .frames(stack)
                .any(|own| matches!(own, Stack::Call(at, outer) if at == next && !outermost(outer)))
            {
                stack = self.intern(Stack::Any(next.0));
            }
            stack = self.intern(Stack::Call(next, stack));
        }
        self.place((callee, InstructionId(0)), stack)
    }

    /// A place with the calls entered that it starts with, so that those which go on alike are one.
    fn entered(&mut self, mut place: Place) -> Place {
        while let Place::At(at, stack) = place
            && let Instruction::Do(Op::Call(callee, _), next) = self.instruction(at)
        {
            place = self.call(*callee, (at.0, *next), stack);
        }
        place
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

    /// The ways to take one of `tokens` next from a place.
    pub(super) fn moves(&mut self, from: Place, tokens: SetId) -> Rc<[Move]> {
        if let Some(known) = self.moves.get(&(from, tokens)) {
            return Rc::clone(known);
        }
        let (key, mut work, mut moves) =
            ((from, tokens), vec![(from, tokens, Exit::None)], Vec::new());
        let mut seen = HashMap::<(Place, Exit), SetId>::default();
        while let Some((place, tokens, exit)) = work.pop() {
            self.work += 1;
            let tokens = self.pool.add(seen.entry((place, exit)).or_insert(EMPTY), tokens);
            match place {
                _ if tokens == EMPTY => {}
                Place::At(at, stack) => match self.instruction(at) {
                    Instruction::Do(Op::Shift(wanted, kind), next) => moves.push(Move {
                        tokens: self.pool.within(tokens, wanted),
                        kind: Some(*kind).filter(|kind| !wanted.ones().eq([kind.0])),
                        to: self.place((at.0, *next), stack),
                        exit,
                    }),
                    Instruction::Do(Op::Call(callee, _), next) => {
                        work.push((self.call(*callee, (at.0, *next), stack), tokens, exit))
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
                                moves.push(Move { tokens, kind: None, to, exit })
                            } else {
                                work.push((to, tokens, exit))
                            }
                        }
                    }
                    other => {
                        let arms = other.successors().into_iter();
                        work.extend(arms.map(|arm| {
                            (self.place((at.0, InstructionId(arm)), stack), tokens, exit)
                        }));
                    }
                },
                Place::Leaving(stack) => {
                    let (function, exit) = match self.stacks[stack] {
                        Stack::Root(function) => (function, Exit::Root),
                        Stack::Any(function) => {
                            (function, if exit == Exit::Root { exit } else { Exit::Other })
                        }
                        Stack::Call(..) => continue,
                    };
                    if place != from && !matches!(from, Place::Leaving(_)) {
                        // Many places lead here, and all share the search of what can follow.
                        moves.extend(
                            self.moves(place, tokens).iter().map(|own| Move { exit, ..*own }),
                        );
                        continue;
                    }
                    work.extend((function.0 < self.starts).then_some((Place::End, tokens, exit)));
                    for next in self.callers[function].clone() {
                        let any = self.intern(Stack::Any(next.0));
                        work.push((self.place(next, any), tokens, exit));
                    }
                }
                Place::End => moves.push(Move {
                    tokens: self.pool.within(tokens, &self.end),
                    kind: None,
                    to: Place::End,
                    exit,
                }),
                Place::Anywhere => moves.push(Move { tokens, kind: None, to: place, exit }),
            }
        }
        self.work += moves.len();
        moves.iter_mut().for_each(|own| own.to = self.entered(own.to));
        moves.sort_unstable_by_key(|own| (own.to, own.kind, own.exit));
        moves.dedup_by(|own, kept| {
            let is_alike = (own.to, own.kind, own.exit) == (kept.to, kept.kind, kept.exit);
            is_alike.then(|| self.pool.add(&mut kept.tokens, own.tokens)).is_some()
        });
        moves.retain(|own| own.tokens != EMPTY);
        Rc::clone(self.moves.entry(key).or_insert(moves.into()))
    }

    /// Follows a place that is just inside a bracket to the closer. Whole rules are balanced, so it
    /// steps over their calls.
    pub(super) fn close(&mut self, from: Place, (opener, closer): Bracket) -> Option<Bracketed> {
        let mut found = Bracketed { contents: BTreeSet::new(), after: Vec::new() };
        let (mut work, mut seen) = (vec![(from, 1_usize)], HashSet::default());
        while let Some(own @ (place, depth)) = work.pop() {
            self.work += 1;
            if depth == 0 || place == Place::Anywhere {
                found.after.push(self.entered(place));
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
