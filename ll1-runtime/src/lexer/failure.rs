//! What the automaton can tell of a token that went wrong.

use alloc::{string::String, vec, vec::Vec};
use core::ops::Range;

use crate::language::{Dfa, Terminal};

/// How many states the search for a closer looks at.
const MAX_STATES: usize = 32;

impl Dfa<'_> {
    fn row(&self, state: usize) -> &[u16] {
        &self.transitions[state * self.classes..][..self.classes]
    }

    /// A shortest ASCII text that ends the token from `state`, if there is a short one.
    pub(crate) fn completion(&self, state: usize) -> String {
        let mut found: Vec<(usize, String)> = vec![(state, String::new())];
        for index in 0..MAX_STATES {
            let Some((state, text)) = found.get(index).cloned() else { break };
            for byte in (b'!'..=b'~').chain(*b"\n") {
                let next = usize::from(
                    self.row(state)[usize::from(self.ascii_classes[usize::from(byte)])],
                );
                if next != 0 && found.iter().all(|&(known, _)| known != next) {
                    let mut text = text.clone();
                    text.push(byte.into());
                    if self.states[next][0] != 0 {
                        return text;
                    }
                    found.push((next, text));
                }
            }
        }
        String::new()
    }

    /// The last place in `range` at which the automaton, run from `state`, is in a state that loops.
    pub(crate) fn end_of_body(
        &self,
        text: &str,
        range: Range<usize>,
        mut state: usize,
    ) -> Option<usize> {
        let (mut at, mut end) = (range.start, None);
        while at < range.end {
            let (class, length) = self.class(text, at);
            let next = self.row(state)[class];
            at += length;
            if usize::from(next) == state || self.row(next.into()).contains(&next) {
                end = Some(at);
            }
            state = next.into();
        }
        end
    }
}

impl Terminal<'_> {
    /// The group of an opener, by its fixed margins.
    pub(crate) fn group_in<'t>(&self, opener: &'t str) -> &'t str {
        &opener[self.group_margins.0..opener.len() - self.group_margins.1]
    }

    /// What closes a delimited token whose opener has this group.
    pub(crate) fn closer_with(&self, group: &str) -> String {
        let mut closer = String::new();
        for (index, piece) in self.closer.iter().enumerate() {
            closer.push_str(if index == 0 { "" } else { group });
            closer.push_str(piece);
        }
        closer
    }
}
