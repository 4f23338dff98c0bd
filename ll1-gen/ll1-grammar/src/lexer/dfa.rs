//! The lexer's deterministic finite automaton (DFA): its tables, questions about its states, and
//! minimisation.
//!
//! The subset construction makes a [`Dfa`]. [`Dfa::minimal`] then merges the states that behave
//! alike, and the classes of characters that no state tells apart. In the DFA of `ab|cb`, the
//! states after `a` and after `c` become one state, and `a` and `c` become one class.

use ll1_runtime::tooling::MAX_RANGES;

use crate::base::{Arrange, HashMap, SortedMap, graph};
use crate::grammar::TokenId;

/// Inclusive ranges of ASCII bytes.
pub type ByteRanges = Vec<(u8, u8)>;

/// A DFA over classes of characters. State 0 is the dead state, from which nothing matches.
///
/// Classes of characters keep the DFA smaller than bytes would. `\p{L}` costs one column and a
/// table of ranges, whereas its UTF-8 forms would cost hundreds of states for each use.
#[derive(Debug)]
pub struct Dfa {
    /// The first code point of each interval of characters, and the interval's class. An interval
    /// always starts at 128, where ASCII ends.
    pub intervals: Vec<(u32, usize)>,
    /// The next state, by state and class.
    pub rows: Vec<Vec<usize>>,
    /// The token that each state accepts, not counting tokens that end in a look-ahead.
    pub accepts: Vec<Option<TokenId>>,
    /// For each state, the accepted token by the class of the next character, with a last entry for
    /// the end of input. This overrides `accepts`. The list is empty unless a look-ahead ends in
    /// the state.
    pub guards: Vec<Vec<Option<TokenId>>>,
    /// For each state, the recursive tokens that have gone deeper than the DFA follows them. They
    /// may still match, and the runtime reads them again.
    pub deep: Vec<Vec<TokenId>>,
    /// The start state of each context, followed by the start states that match the openers of
    /// nested tokens. In a minimal DFA, the first start state is 1.
    pub starts: Vec<usize>,
}

/// How the lexer reads on from a state. A state that loops to itself can use a byte scan, if the
/// bytes fit in [`MAX_RANGES`] ranges. With more ranges, a byte scan is no faster than single
/// steps.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Run {
    /// One character at a time.
    Step,
    /// No character continues the match.
    Done,
    /// A byte scan over these bytes, on which the state loops to itself.
    While(ByteRanges),
    /// A byte scan up to one of these bytes. The state loops to itself on every other character.
    Until(ByteRanges),
}

/// The bytes below 128 that satisfy `is_member`, as ranges.
pub fn byte_ranges(is_member: impl Fn(u8) -> bool) -> ByteRanges {
    let mut ranges = ByteRanges::new();
    for byte in (0..128).filter(|&byte| is_member(byte)) {
        match ranges.last_mut() {
            Some((_, high)) if *high + 1 == byte => *high = byte,
            _ => ranges.push((byte, byte)),
        }
    }
    ranges
}

impl Dfa {
    /// The class of a character.
    pub fn class(&self, c: char) -> usize {
        self.intervals[self.intervals.partition_point(|&(start, _)| start <= c.into()) - 1].1
    }

    /// The state after a character.
    pub fn step(&self, state: usize, c: char) -> usize {
        self.rows[state][self.class(c)]
    }

    /// The tokens that a state can accept.
    pub fn winners(&self, state: usize) -> impl Iterator<Item = TokenId> {
        let unguarded = self.guards[state].is_empty().then_some(self.accepts[state]);
        unguarded.into_iter().chain(self.guards[state].iter().copied()).flatten()
    }

    /// The tokens that a state can accept, and the recursive tokens that may go on from there.
    pub fn outcomes(&self, state: usize) -> impl Iterator<Item = TokenId> {
        self.winners(state).chain(self.deep[state].iter().copied())
    }

    /// Whether the token of any state depends on the next character.
    pub fn has_guards(&self) -> bool {
        self.guards.iter().any(|guard| !guard.is_empty())
    }

    /// The token and the length in bytes of the longest match at the start of `text`, from `state`.
    pub fn longest(&self, mut state: usize, text: &str) -> Option<(TokenId, usize)> {
        let matches = text.char_indices().map_while(|(at, c)| {
            let end = at + c.len_utf8();
            state = self.step(state, c);
            let next =
                text[end..].chars().next().map_or(self.rows[0].len(), |next| self.class(next));
            (state != 0).then(|| {
                Some((self.guards[state].get(next).copied().unwrap_or(self.accepts[state])?, end))
            })
        });
        matches.flatten().last()
    }

    /// The state that every non-ASCII character leads to from `state`, if they all lead to the same
    /// state.
    pub fn non_ascii_step(&self, state: usize) -> Option<usize> {
        let first = self.step(state, '\u{80}');
        let mut wide = self.intervals.iter().filter(|&&(start, _)| start >= 128);
        wide.all(|&(_, class)| self.rows[state][class] == first).then_some(first)
    }

    /// How the lexer reads on from `state`.
    pub fn run(&self, state: usize) -> Run {
        if self.rows[state].iter().all(|&next| next == 0) {
            return Run::Done;
        } else if !self.rows[state].contains(&state) || !self.guards[state].is_empty() {
            return Run::Step;
        }
        let until = self.non_ascii_step(state) == Some(state);
        let ranges = byte_ranges(|byte| (self.step(state, byte.into()) == state) != until);
        match (until, ranges.len()) {
            (true, 0..=MAX_RANGES) => Run::Until(ranges),
            (false, 1..=MAX_RANGES) => Run::While(ranges),
            _ => Run::Step,
        }
    }

    /// For each state, its successors other than the dead state.
    pub fn edges(&self) -> Vec<Vec<usize>> {
        let targets = |row: &Vec<usize>| {
            let mut targets: Vec<usize> = row.iter().copied().filter(|&next| next != 0).collect();
            targets.arrange();
            targets.dedup();
            targets
        };
        self.rows.iter().map(targets).collect()
    }

    /// For each state, the token that a match through the state must end as. `None` if several
    /// tokens are still possible, or none is.
    pub fn only_tokens(&self) -> Vec<Option<TokenId>> {
        let sources = graph::reversed(&self.edges());
        let mut only_tokens = vec![Vec::new(); self.rows.len()];
        let accepting = (0..self.rows.len())
            .flat_map(|state| self.outcomes(state).map(move |token| (state, token)));
        let mut stack: Vec<(usize, TokenId)> = accepting.collect();
        while let Some((state, token)) = stack.pop() {
            // Two tokens are enough to know that there are several.
            if only_tokens[state].len() < 2 && !only_tokens[state].contains(&token) {
                only_tokens[state].push(token);
                stack.extend(sources[state].iter().map(|&source| (source, token)));
            }
        }
        only_tokens
            .iter()
            .map(|tokens| if let [only] = tokens[..] { Some(only) } else { None })
            .collect()
    }

    /// The equivalent DFA with the fewest states and classes.
    pub(super) fn minimal(&self) -> Self {
        debug_assert!(self.rows[0].iter().all(|&next| next == 0), "state 0 is dead");
        let block_of = self.equivalence();
        // The start state is 1 even if it is dead, as the runtime expects.
        let mut order = vec![0, self.starts[0]];
        let mut numbers = HashMap::from_iter([(block_of[self.starts[0]], 1), (block_of[0], 0)]);
        let mut number = |state: usize, order: &mut Vec<usize>| {
            *numbers.entry(block_of[state]).or_insert_with(|| {
                order.push(state);
                order.len() - 1
            })
        };
        let later = self.starts[1..].iter().map(|&start| number(start, &mut order));
        let starts = [1].into_iter().chain(later).collect();
        let mut rows: Vec<Vec<usize>> = Vec::new();
        while let Some(&state) = order.get(rows.len()) {
            rows.push(self.rows[state].iter().map(|&next| number(next, &mut order)).collect());
        }

        // Merge the classes that have the same transitions and the same guards in every state.
        let (mut columns, mut kept) = (HashMap::default(), Vec::new());
        let merge = |class: usize| {
            let guard = |&state: &usize| self.guards[state].get(class).copied();
            let column = rows.iter().map(|row| row[class]).zip(order.iter().map(guard));
            *columns.entry(column.collect::<Vec<_>>()).or_insert_with(|| {
                kept.push(class);
                kept.len() - 1
            })
        };
        let classes: Vec<usize> = (0..rows[0].len()).map(merge).collect();
        let mut intervals: Vec<(u32, usize)> =
            self.intervals.iter().map(|&(start, class)| (start, classes[class])).collect();
        intervals.dedup_by(|next, previous| next.1 == previous.1 && next.0 != 128);
        debug_assert!(intervals.iter().any(|&(start, _)| start == 128));
        let rows = rows.iter().map(|row| kept.iter().map(|&class| row[class]).collect()).collect();
        let guard = |&state: &usize| {
            let columns = kept.iter().copied().chain([self.rows[0].len()]);
            columns.filter_map(|class| self.guards[state].get(class).copied()).collect()
        };
        Self {
            guards: order.iter().map(guard).collect(),
            deep: order.iter().map(|&state| self.deep[state].clone()).collect(),
            intervals,
            rows,
            accepts: order.iter().map(|&state| self.accepts[state]).collect(),
            starts,
        }
    }

    /// Hopcroft's algorithm. Returns the number of each state's block of equivalent states.
    fn equivalence(&self) -> Vec<usize> {
        let mut incoming = vec![Vec::new(); self.rows.len()];
        for (state, row) in self.rows.iter().enumerate() {
            row.iter().enumerate().for_each(|(class, &next)| incoming[next].push((class, state)));
        }
        let mut by_token = SortedMap::<_, Vec<usize>>::new();
        (self.accepts.iter().zip(&self.guards).zip(&self.deep).enumerate())
            .for_each(|(state, token)| by_token.entry(token).or_default().push(state));
        let mut blocks: Vec<Vec<usize>> = by_token.into_values().collect();
        let (mut block_of, mut slot_of) = (vec![0; self.rows.len()], vec![0; self.rows.len()]);
        for (block, states) in blocks.iter().enumerate() {
            states
                .iter()
                .enumerate()
                .for_each(|(slot, &state)| (block_of[state], slot_of[state]) = (block, slot));
        }
        // The algorithm may leave one initial block out of the queue. Block 0 has the dead state,
        // and so the most incoming edges, which makes it the best block to leave out.
        debug_assert_eq!(block_of[0], 0);
        let mut queued: Vec<bool> = (0..blocks.len()).map(|block| block != 0).collect();
        let mut queue: Vec<usize> = (1..blocks.len()).collect();
        while let Some(splitter) = queue.pop() {
            queued[splitter] = false;
            let mut edges: Vec<(usize, usize)> =
                blocks[splitter].iter().flat_map(|&state| &incoming[state]).copied().collect();
            edges.arrange();
            for class in edges.chunk_by(|a, b| a.0 == b.0) {
                let mut hits: Vec<(usize, usize)> =
                    class.iter().map(|&(_, state)| (block_of[state], state)).collect();
                hits.arrange();
                for hit in hits.chunk_by(|a, b| a.0 == b.0) {
                    let (old, moved) =
                        (hit[0].0, Vec::from_iter(hit.iter().map(|&(_, state)| state)));
                    if moved.len() == blocks[old].len() {
                        continue;
                    }
                    // Split the block. If it was not waiting in the queue, only the smaller half is
                    // queued.
                    let new = blocks.len();
                    for (slot, &state) in moved.iter().enumerate() {
                        blocks[old].swap_remove(slot_of[state]);
                        if let Some(&swapped) = blocks[old].get(slot_of[state]) {
                            slot_of[swapped] = slot_of[state];
                        }
                        (block_of[state], slot_of[state]) = (new, slot);
                    }
                    let next =
                        if queued[old] || moved.len() <= blocks[old].len() { new } else { old };
                    blocks.push(moved);
                    queued.push(false);
                    queued[next] = true;
                    queue.push(next);
                }
            }
        }
        block_of
    }
}
