//! Makes the states of one alternative: a pattern goes in, and its states are added to an [`Nfa`].

use regex_syntax::hir::{ClassUnicode, Hir, HirKind, Look, Repetition};

use super::{Nfa, Owner, Purpose, Ranges, State};
use crate::lexer::alternatives::one_character;
use crate::lexer::marks::{Mark, matches_empty};

pub(super) fn ranges(class: &ClassUnicode) -> Ranges {
    class.iter().map(|range| (range.start().into(), range.end().into())).collect()
}

pub(super) struct Builder<'a> {
    pub(super) nfa: &'a mut Nfa,
    pub(super) owner: Owner,
    /// Whether a round of a repeat leads to [`State::Deep`] with its first character.
    pub(super) is_shallow: bool,
    /// The recursive fragments around the current pattern, outermost first.
    pub(super) bodies: Vec<Body<'a>>,
    /// Inside a call that the DFA follows, the [`State::Deep`] that a further call leads to.
    pub(super) deep: Option<usize>,
}

/// A recursive fragment.
#[derive(Clone, Copy)]
pub(super) struct Body<'a> {
    index: usize,
    pattern: &'a Hir,
    /// The state that its calls go to, once there is one.
    entry: Option<usize>,
}

impl<'a> Builder<'a> {
    fn push(&mut self, state: State) -> Option<usize> {
        self.nfa.push(state, self.owner)
    }

    fn read(&mut self, ranges: Ranges, next: usize) -> Option<usize> {
        let set = self.nfa.set(ranges);
        self.push(State::Read(set, next))
    }

    fn guard(&mut self, ranges: Ranges, is_negated: bool, next: usize) -> Option<usize> {
        let set = self.nfa.set(ranges);
        self.push(State::Guard { set, is_negated, next })
    }

    /// Adds states that match `pattern` and then go to `next`, and returns the first of them. The
    /// regex parser limits nesting, which bounds the recursion.
    pub(super) fn compile(&mut self, pattern: &'a Hir, next: usize) -> Option<usize> {
        let finds_group = self.nfa.purpose == Purpose::Group;
        match Mark::of(pattern).filter(|_| self.owner.is_longest) {
            Some(Mark::LookAhead(test, is_negated)) => {
                let class = one_character(test).unwrap_or_else(ClassUnicode::empty);
                return self.guard(ranges(&class), is_negated, next);
            }
            Some(Mark::Body(index, pattern)) => return self.body(index, pattern, next),
            Some(Mark::Call(index)) => return self.call(index, next),
            None => {}
        }
        match pattern.kind() {
            HirKind::Look(Look::End) if self.owner.is_longest => self.push(State::End(next)),
            HirKind::Look(Look::End) if !finds_group => {
                self.guard(vec![(0, char::MAX.into())], true, next)
            }
            HirKind::Empty | HirKind::Look(_) => self.push(State::Fork(vec![next])),
            HirKind::Literal(literal) => String::from_utf8_lossy(&literal.0)
                .chars()
                .try_rfold(next, |next, c| self.read(vec![(c.into(), c.into())], next)),
            HirKind::Class(_) => {
                self.read(one_character(pattern).map_or(Vec::new(), |it| ranges(&it)), next)
            }
            HirKind::Capture(group) if finds_group => {
                let end = self.push(State::GroupEnd(next))?;
                let inner = self.compile(&group.sub, end)?;
                self.push(State::GroupStart(inner))
            }
            HirKind::Capture(group) => self.compile(&group.sub, next),
            HirKind::Concat(parts) => {
                parts.iter().try_rfold(next, |next, part| self.compile(part, next))
            }
            HirKind::Alternation(parts) => self.choice(parts, next),
            HirKind::Repetition(repeat) => self.repeat(repeat, next),
        }
    }

    /// Neighbouring branches of one character each share a state. A class that is spelled as a
    /// choice of hundreds of ranges would otherwise give the DFA a column for each range.
    fn choice(&mut self, branches: &'a [Hir], next: usize) -> Option<usize> {
        let may_share = self.nfa.purpose != Purpose::Group;
        let classes = branches.iter().map(|it| (it, one_character(it).filter(|_| may_share)));
        let (classes, mut starts) = (Vec::from_iter(classes), Vec::new());
        for run in classes.chunk_by(|a, b| a.1.is_some() && b.1.is_some()) {
            starts.push(match run {
                [(branch, None)] => self.compile(branch, next)?,
                _ => {
                    let all = run.iter().flat_map(|(_, class)| class).flat_map(ClassUnicode::iter);
                    self.read(ranges(&ClassUnicode::new(all.copied())), next)?
                }
            });
        }
        self.push(State::Fork(starts))
    }

    /// The state that chooses between a round of `repeat`, which starts at `item`, and `next`.
    fn fork(&mut self, repeat: &Repetition, item: usize, next: usize) -> Option<State> {
        let fork = State::Fork(if repeat.greedy { vec![item, next] } else { vec![next, item] });
        Some(if repeat.greedy || !self.owner.is_longest {
            fork
        } else {
            State::Lazy(self.push(fork)?)
        })
    }

    fn repeat(&mut self, repeat: &'a Repetition, next: usize) -> Option<usize> {
        let (mut start, mut copies) = (next, repeat.min);
        if self.is_shallow && repeat.max.is_none() && !matches_empty(&repeat.sub) {
            let deep = self.push(State::Deep)?;
            let item = self.read(vec![(0, char::MAX.into())], deep)?;
            let fork = self.fork(repeat, item, next)?;
            start = self.push(fork)?;
        } else if let Some(most) = repeat.max {
            for _ in repeat.min..most {
                let item = self.compile(&repeat.sub, start)?;
                let fork = self.fork(repeat, item, next)?;
                start = self.push(fork)?;
            }
        } else {
            // `x*` is built as `(x+)?`. That gives the same order of preference as the regex crate,
            // even if `x` can match the empty text.
            let again = self.push(State::Fork(Vec::new()))?;
            let item = self.compile(&repeat.sub, again)?;
            let fork = self.fork(repeat, item, next)?;
            self.nfa.nodes[again].state = fork.clone();
            start = if copies == 0 { self.push(fork)? } else { item };
            copies = copies.saturating_sub(1);
        }
        (0..copies).try_fold(start, |next, _| self.compile(&repeat.sub, next))
    }

    /// The outermost use of a recursive fragment.
    fn body(&mut self, index: usize, pattern: &'a Hir, next: usize) -> Option<usize> {
        self.bodies.push(Body { index, pattern, entry: None });
        let start = match self.nfa.purpose {
            Purpose::Recursion => self.call(index, next),
            _ => self.compile(pattern, next),
        };
        self.bodies.pop();
        start
    }

    fn call(&mut self, index: usize, next: usize) -> Option<usize> {
        let Some(at) = self.bodies.iter().rposition(|body| body.index == index) else {
            return self.push(State::Fork(Vec::new()));
        };
        let (Body { pattern, entry, .. }, is_dfa) =
            (self.bodies[at], self.nfa.purpose == Purpose::Dfa);
        let entry = match self.deep.or(entry) {
            Some(entry) => entry,
            None => {
                let entry = self.push(State::Fork(Vec::new()))?;
                let end = self.push(if is_dfa { State::Deep } else { State::Return })?;
                (self.bodies[at].entry, self.deep) = (Some(entry), is_dfa.then_some(end));
                self.nfa.nodes[entry].state = State::Fork(vec![self.compile(pattern, end)?]);
                self.deep = None;
                entry
            }
        };
        // A call that comes last is a jump, so that it adds nothing to the stack.
        let is_last = matches!(self.nfa.nodes[next].state, State::Return);
        if is_dfa || is_last { Some(entry) } else { self.push(State::Call(entry, next)) }
    }
}
