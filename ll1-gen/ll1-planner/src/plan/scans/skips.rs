//! Passing over a bracket without a look at what it holds.

use std::rc::Rc;

use super::Bracket;
use super::pool::SetId;
use super::remainders::{ANYTHING, Address, MAX_DEPTH, Remainder, Remainders, Way};
use crate::analysis::brackets::unopened;
use crate::base::{HashMap, SortedSet};
use crate::bnf::Bnf;
use crate::ir::{FunctionId, Instruction, InstructionId, Op};

/// The search for a closer is given up after this many instructions.
const MAX_INSIDE: usize = 2_000;

/// What an instruction in a bracket does.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Deed {
    Shift(SetId),
    Call(FunctionId),
    Branch(SetId),
    Try,
}

/// The instructions up to a closer, without their addresses: each deed, and where it leads.
type Shape = Vec<(usize, Deed, usize)>;

/// A remainder once a bracket that it has just opened is closed.
#[derive(Default)]
pub(super) struct Skipped {
    pub(super) after: Vec<Remainder>,
    /// The tokens and the calls in the bracket.
    contents: SortedSet<Deed>,
    /// The number of each shape that it may have. Nothing stands for one that is not known, or that has
    /// several ends.
    shapes: SortedSet<Option<usize>>,
    /// Whether it may lie in a bag, and so cannot be looked into.
    pub(super) is_opaque: bool,
}

pub(super) struct Skips<'a> {
    bnf: &'a Bnf,
    known: HashMap<(Remainder, Bracket, usize), Rc<Skipped>>,
    shapes: HashMap<Shape, usize>,
}

impl Skipped {
    fn lost() -> Self {
        Self { after: vec![ANYTHING], shapes: [None].into(), ..Self::default() }
    }

    /// Whether some brackets hold the same tokens and rules.
    pub(super) fn are_alike(all: &[Rc<Self>]) -> bool {
        all.iter().all(|own| own.contents == all[0].contents)
    }

    /// Whether whatever fits one of them fits all.
    pub(super) fn are_same(all: &[Rc<Self>]) -> bool {
        let shapes: SortedSet<_> = all.iter().flat_map(|own| &own.shapes).collect();
        shapes.len() == 1 && !shapes.contains(&None)
    }

    fn add(&mut self, other: &Self, after: impl FnMut(Remainder) -> Remainder) {
        self.after.extend(other.after.iter().copied().map(after));
        self.contents.extend(other.contents.iter().copied());
        self.shapes.extend(other.shapes.iter().copied());
        self.is_opaque |= other.is_opaque;
    }
}

impl<'a> Skips<'a> {
    pub(super) fn new(bnf: &'a Bnf) -> Self {
        Self { bnf, known: HashMap::default(), shapes: HashMap::default() }
    }

    /// Follows a remainder that is `depth` deep in brackets of one kind until they are closed. The function
    /// that has read an opener reads its closer too, or calls one for the rest of its rule that does.
    pub(super) fn skip(
        &mut self,
        remainders: &mut Remainders<'_>,
        key @ (remainder, bracket, depth): (Remainder, Bracket, usize),
        calls: usize,
    ) -> Rc<Skipped> {
        if let Some(known) = self.known.get(&key) {
            return Rc::clone(known);
        }
        let mut all = Skipped::default();
        for &way in remainders.ways(remainder).iter() {
            let alone = remainders.intern(&[way]);
            match way {
                _ if calls > 4 * MAX_DEPTH => all = Skipped::lost(),
                _ if alone != remainder => {
                    all.add(&self.skip(remainders, (alone, bracket, depth), calls + 1), |own| own);
                }
                Way::Call { next, callee, inner } => {
                    let inner = self.skip(remainders, (inner, bracket, depth), calls + 1);
                    all.add(&inner, |own| remainders.then(own, callee, next));
                }
                Way::InBag(tokens) => {
                    let after = vec![remainders.intern(&[Way::Bag(tokens)])];
                    all = Skipped { after, is_opaque: true, ..Skipped::lost() };
                }
                Way::At(at) => {
                    let walked = self.walk(remainders, at, (bracket, depth), calls);
                    all = walked.unwrap_or_else(Skipped::lost);
                }
                _ => all = Skipped::lost(),
            }
        }
        all.after = vec![remainders.union(all.after)];
        Rc::clone(self.known.entry(key).or_insert(Rc::new(all)))
    }

    fn walk(
        &mut self,
        remainders: &mut Remainders<'_>,
        from: Address,
        (bracket @ (opener, closer), depth): (Bracket, usize),
        calls: usize,
    ) -> Option<Skipped> {
        let (mut found, mut shape) = (Skipped::default(), Shape::new());
        let (mut places, mut numbers) = (vec![(from, depth)], HashMap::default());
        let mut index = 0;
        while let Some(&(at, depth)) = places.get(index) {
            let (pool, mut steps) = (|own: &mut Remainders<'_>, set| own.pool.intern(set), vec![]);
            match remainders.instruction(at) {
                _ if index > MAX_INSIDE => return None,
                Instruction::Do(Op::Shift(tokens, _), next) => {
                    let depth = depth + usize::from(tokens.contains(opener.0))
                        - usize::from(tokens.contains(closer.0));
                    steps.push((Deed::Shift(pool(remainders, tokens)), *next, depth));
                }
                Instruction::Do(Op::Call(callee, _), next) => {
                    let closed =
                        unopened(self.bnf, &remainders.functions[callee.0].symbols, bracket);
                    if closed < depth {
                        steps.push((Deed::Call(*callee), *next, depth - closed));
                    } else {
                        let start = remainders.at((*callee, InstructionId(0)));
                        let inner = self.skip(remainders, (start, bracket, depth), calls + 1);
                        found.add(&inner, |own| remainders.then(own, None, (at.0, *next)));
                        found.shapes.extend((index > 0).then_some(None));
                    }
                }
                Instruction::Decide(decision) if decision.distance == 0 => {
                    for arm in &decision.arms {
                        steps.push((
                            Deed::Branch(pool(remainders, &arm.tokens)),
                            arm.target,
                            depth,
                        ));
                    }
                }
                other => {
                    let arms = other.successors().into_iter();
                    steps.extend(arms.map(|arm| (Deed::Try, InstructionId(arm), depth)));
                }
            }
            for (deed, next, depth) in steps {
                found
                    .contents
                    .extend(matches!(deed, Deed::Shift(_) | Deed::Call(_)).then_some(deed));
                let number = if depth == 0 {
                    found.after.push(remainders.at((at.0, next)));
                    usize::MAX
                } else {
                    let place = (remainders.settled((at.0, next))?, depth);
                    *numbers.entry(place).or_insert_with(|| {
                        places.push(place);
                        places.len() - 1
                    })
                };
                shape.push((index, deed, number));
            }
            index += 1;
        }
        remainders.work += shape.len();
        if !shape.is_empty() {
            let (count, has_one_end) =
                (self.shapes.len(), found.after.iter().all(|own| *own == found.after[0]));
            found.shapes.insert(has_one_end.then(|| *self.shapes.entry(shape).or_insert(count)));
        }
        Some(found)
    }
}
