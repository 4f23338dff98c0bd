//! Skips a bracket without looking at the tokens inside. A derivative that has just read an opener
//! goes in. Out comes the derivative after the matching closer, with a summary of what the bracket
//! can hold, by which the arms of a choice are compared.
//!
//! ```text
//! names ')' '->' e        '->' e
//! ```

use std::rc::Rc;

use super::derivatives::{ANYTHING, Address, Derivative, Derivatives, MAX_DEPTH, Term};
use super::pool::SetId;
use crate::analysis::brackets::{Bracket, unopened};
use crate::base::{HashMap, SortedSet};
use crate::bnf::Bnf;
use crate::ir::{FunctionId, Instruction, InstructionId, Op};

/// The search for a closer is given up after this many instructions.
const MAX_INSIDE: usize = 2_000;

/// What an instruction inside a bracket does on the way to one of its successors.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum EdgeLabel {
    Shift(SetId),
    Call(FunctionId),
    Branch(SetId),
    /// A peek at a later token, or a choice at run time.
    Other,
}

/// The control-flow graph up to a closer, without its addresses, so that two graphs can be
/// compared. Each edge is a source, a label and a target. Instructions are numbered in the order of
/// their discovery, and the target `usize::MAX` means that the bracket is closed.
type Shape = Vec<(usize, EdgeLabel, usize)>;

/// The result of skipping a bracket.
#[derive(Default)]
pub(super) struct Skipped {
    /// The derivatives after the closer. In a result of [`Skips::skip`] there is exactly one, the
    /// union of them all.
    pub(super) after: Vec<Derivative>,
    /// The tokens and the calls in the bracket.
    contents: SortedSet<EdgeLabel>,
    /// The id of each [`Shape`] that the bracket may have. `None` stands for a shape that is not
    /// known, or that can end in several derivatives.
    shapes: SortedSet<Option<usize>>,
    /// Whether the bracket may be part of a [`Term::TokenSet`]. Nothing is known of its inside
    /// then, so a DFA cannot look into it.
    pub(super) is_opaque: bool,
}

/// Skips brackets, and caches the results.
pub(super) struct Skips<'a> {
    bnf: &'a Bnf,
    known: HashMap<(Derivative, Bracket, usize), Rc<Skipped>>,
    /// The id of each shape.
    shapes: HashMap<Shape, usize>,
}

impl Skipped {
    /// The result when the closer was not found: anything may follow.
    fn unknown() -> Self {
        Self { after: vec![ANYTHING], shapes: [None].into(), ..Self::default() }
    }

    /// Whether all the brackets hold the same tokens and calls, in whatever order.
    pub(super) fn have_same_contents(all: &[Rc<Self>]) -> bool {
        all.iter().all(|skipped| skipped.contents == all[0].contents)
    }

    /// Whether all the brackets have one known shape, so that an input that fits one fits them all.
    pub(super) fn have_same_shape(all: &[Rc<Self>]) -> bool {
        let shapes: SortedSet<_> = all.iter().flat_map(|skipped| &skipped.shapes).collect();
        shapes.len() == 1 && !shapes.contains(&None)
    }

    /// Merges `other` into this result. `after` maps each derivative of `other` first.
    fn add(&mut self, other: &Self, after: impl FnMut(Derivative) -> Derivative) {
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

    /// Follows `derivative`, in which `depth` brackets of one kind are open, until they are all
    /// closed. `calls` is the depth of this recursion.
    ///
    /// The function that has read an opener also reads the closer, or calls a function for the rest
    /// of its rule that does. So the search never has to return to a caller.
    pub(super) fn skip(
        &mut self,
        derivatives: &mut Derivatives<'_>,
        key @ (derivative, bracket, depth): (Derivative, Bracket, usize),
        calls: usize,
    ) -> Rc<Skipped> {
        debug_assert!(depth > 0, "no bracket is open");
        if let Some(known) = self.known.get(&key) {
            return Rc::clone(known);
        }
        let mut all = Skipped::default();
        for &term in derivatives.terms(derivative).iter() {
            let alone = derivatives.intern(&[term]);
            match term {
                _ if calls > 4 * MAX_DEPTH => all = Skipped::unknown(),
                _ if alone != derivative => {
                    all.add(&self.skip(derivatives, (alone, bracket, depth), calls + 1), |after| {
                        after
                    });
                }
                Term::Call { next, callee, inner } => {
                    let inner = self.skip(derivatives, (inner, bracket, depth), calls + 1);
                    all.add(&inner, |after| derivatives.then(after, callee, next));
                }
                Term::InSetBracket(tokens) => {
                    let after = vec![derivatives.intern(&[Term::TokenSet(tokens)])];
                    all = Skipped { after, is_opaque: true, ..Skipped::unknown() };
                }
                Term::At(at) => {
                    let walked = self.walk(derivatives, at, (bracket, depth), calls);
                    all = walked.unwrap_or_else(Skipped::unknown);
                }
                _ => all = Skipped::unknown(),
            }
        }
        all.after = vec![derivatives.union(all.after)];
        Rc::clone(self.known.entry(key).or_insert(Rc::new(all)))
    }

    /// Searches the instructions from `from` breadth-first, up to the closers. Returns `None` if
    /// there are too many instructions, or if the function can return with the bracket open.
    fn walk(
        &mut self,
        derivatives: &mut Derivatives<'_>,
        from: Address,
        (bracket @ (opener, closer), depth): (Bracket, usize),
        calls: usize,
    ) -> Option<Skipped> {
        let (mut found, mut shape) = (Skipped::default(), Shape::new());
        let (mut places, mut numbers) = (vec![(from, depth)], HashMap::default());
        let mut index = 0;
        while let Some(&(at, depth)) = places.get(index) {
            let mut steps = Vec::new();
            match derivatives.instruction(at) {
                _ if index > MAX_INSIDE => return None,
                Instruction::Do(Op::Shift(tokens, _), next) => {
                    let depth = depth + usize::from(tokens.contains(opener.0))
                        - usize::from(tokens.contains(closer.0));
                    steps.push((EdgeLabel::Shift(derivatives.pool.intern(tokens)), *next, depth));
                }
                Instruction::Do(Op::Call(callee, _), next) => {
                    let closed =
                        unopened(self.bnf, &derivatives.functions[callee.0].symbols, bracket);
                    if closed < depth {
                        steps.push((EdgeLabel::Call(*callee), *next, depth - closed));
                    } else {
                        let start = derivatives.at((*callee, InstructionId(0)));
                        let inner = self.skip(derivatives, (start, bracket, depth), calls + 1);
                        found.add(&inner, |after| derivatives.then(after, None, (at.0, *next)));
                        found.shapes.extend((index > 0).then_some(None));
                    }
                }
                Instruction::Decide(decision) if decision.distance == 0 => {
                    for arm in &decision.arms {
                        steps.push((
                            EdgeLabel::Branch(derivatives.pool.intern(&arm.tokens)),
                            arm.target,
                            depth,
                        ));
                    }
                }
                other => {
                    let arms = other.successors().into_iter();
                    steps.extend(arms.map(|arm| (EdgeLabel::Other, InstructionId(arm), depth)));
                }
            }
            for (label, next, depth) in steps {
                found.contents.extend(
                    matches!(label, EdgeLabel::Shift(_) | EdgeLabel::Call(_)).then_some(label),
                );
                let number = if depth == 0 {
                    found.after.push(derivatives.at((at.0, next)));
                    usize::MAX
                } else {
                    let place = (derivatives.next_input_step((at.0, next))?, depth);
                    *numbers.entry(place).or_insert_with(|| {
                        places.push(place);
                        places.len() - 1
                    })
                };
                shape.push((index, label, number));
            }
            index += 1;
        }
        derivatives.work += shape.len();
        if !shape.is_empty() {
            let (count, has_one_end) =
                (self.shapes.len(), found.after.iter().all(|after| *after == found.after[0]));
            found.shapes.insert(has_one_end.then(|| *self.shapes.entry(shape).or_insert(count)));
        }
        Some(found)
    }
}
