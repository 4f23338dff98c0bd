//! The shortest completion: a state goes in, and the first of the fewest tokens that would make the input
//! valid comes out. After `[(a`, that is `)`.

use alloc::vec;

use super::frames::Stop;
use super::sets::{Label, Set};
use super::step::{Recogniser, question};
use crate::Kind;
use crate::tables::{Gap, Language, Program};

/// A frame whose completion is longer than this counts as having this many tokens.
const MAX_LENGTH: u16 = 64;

impl Recogniser {
    /// The length of a frame's shortest completion, and its first token if it has any.
    fn complete_frame(&mut self, program: &Program<'_>, label: Label) -> (u16, Kind) {
        let key = [label.frame(), 0, question::FRAME_COMPLETION];
        if let Some(known) = self.sets.answers.get(key) {
            return ((known >> 16) as u16, Kind(known as u16));
        }
        let (mut stack, mut length, mut first) = (vec![label], 0, Kind::END);
        while let Some(label) =
            stack.pop().filter(|&it| it != Label::OUTSIDE && length < MAX_LENGTH)
        {
            self.sets.steps += 1;
            match self.moves.frames.run(program, label, &[], None) {
                Stop::Shift(kind, after) => {
                    (first, length) = (if length == 0 { kind } else { first }, length + 1);
                    stack.extend(after);
                }
                Stop::Call(callee, after) => stack.extend(after.into_iter().chain([callee])),
                Stop::Return => {}
                Stop::Choice(address) => stack.push(Label::new(program.arms(address as usize)[0])),
                Stop::NeedsToken | Stop::Fail => length = MAX_LENGTH,
            }
        }
        self.sets.answers.insert(key, u32::from(length) << 16 | u32::from(first.0));
        (length, first)
    }

    /// The edge of a set on which the shortest completion lies, and the length of that completion.
    fn shortest_edge(&mut self, program: &Program<'_>, set: Set) -> Option<(u32, Label, Set)> {
        let edges = (0..).map_while(|index| {
            let (label, rest) = self.sets.edge(set, index)?;
            let below = self.sets.answers.get([rest.0, 0, question::COMPLETION]).unwrap_or(0);
            Some((below.saturating_add(self.complete_frame(program, label).0.into()), label, rest))
        });
        edges.min_by_key(|edge| edge.0)
    }

    /// The length of the shortest completion, without regard to predicates.
    fn distance(&mut self, program: &Program<'_>, set: Set) -> u32 {
        self.ask(program, (set, None, question::COMPLETION), &mut |this, set| {
            this.shortest_edge(program, set).map_or(0, |edge| edge.0)
        })
    }

    /// A token that has no text, as the twin that can come next, with the state after it.
    pub(crate) fn made_up(
        &mut self,
        language: &Language<'_>,
        state: Set,
        kind: Kind,
    ) -> Option<(Kind, Set)> {
        let gaps = &Gap::ALL[..if language.steering.has_gap_twins() { Gap::ALL.len() } else { 1 }];
        let twins = gaps.iter().map(|&gap| language.steering.with_gap(kind, gap));
        twins.map(|it| (it, self.advance(language, state, it))).find(|it| it.1 != Set::EMPTY)
    }

    /// The next token of the shortest completion, or the end of input if that can come.
    ///
    /// The tables give a completion that knows nothing of predicates and of `greedy`. If its next token
    /// cannot come, the one that leaves the shortest completion stands in.
    pub(crate) fn next_completing(&mut self, language: &Language<'_>, state: Set) -> Option<Kind> {
        let (program, mut set) = (&language.program, self.settled(language, state));
        let mut kind = Kind::END;
        self.distance(program, set);
        while kind == Kind::END
            && let Some((1.., label, rest)) = self.shortest_edge(program, set)
        {
            (kind, set) = (self.complete_frame(program, label).1, rest);
            self.sets.steps += 1;
        }
        if self.made_up(language, state, kind).is_some() {
            return Some(kind);
        }
        let distances = (0..language.terminals.len() as u16).map(Kind).filter_map(|kind| {
            let after = self.made_up(language, state, kind)?.1;
            let after = self.settled(language, after);
            Some((self.distance(program, after), kind))
        });
        distances.min().map(|(_, kind)| kind)
    }
}
