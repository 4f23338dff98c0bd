//! Matching a token that nests to any depth, as `RAW = 'r{BODY}'` does with `BODY = '#{BODY}#|".*?"'`.
//!
//! The DFA reads such a token's outer levels, and notes in its state if the text goes deeper. Only then
//! does this module read the token again, with its [NFA](nfa). It is a Pike VM in which each thread
//! has a call stack: all paths run at once, in order of preference.

use alloc::{vec, vec::Vec};

use super::matching::Attempt;
use crate::Kind;
use crate::tables::{Dfa, nfa};
use crate::token::Token;

/// How many lazy threads the first run keeps. In `/* /* */ */` each inner opener could also be
/// text, so with all threads, the time would be quadratic in the depth.
const FIRST_WIDTH: usize = 16;
/// The instructions that one token may take: this many, and [`WORK_PER_BYTE`] for each byte that it
/// reads. A pattern that can read a text in ever more ways would otherwise take exponential time.
const BASE_WORK: usize = 1 << 22;
const WORK_PER_BYTE: usize = 1 << 9;

/// The arguments of [`Dfa::recursive`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Recursion<'a> {
    pub(crate) lists: &'a [u32],
    pub(crate) code: &'a [u32],
    pub(crate) tie_order: &'a [u16],
    /// It is a pointer, so that only a parser which needs this module links it.
    pub(crate) extend: fn(&Dfa<'_>, &str, Attempt) -> Attempt,
}

impl<'a> Recursion<'a> {
    /// The kind and the NFA of each token that has gone too deep for the DFA by `state`.
    pub(crate) fn list(&self, state: usize) -> &'a [[u32; 2]] {
        let words = &self.code[self.lists[state] as usize..];
        &words[1..].as_chunks().0[..words[0] as usize]
    }
}

/// The best of the DFA's match and the matches of the tokens that went too deep for it. If one of
/// those takes too much work, the rest of the text is no token.
pub(crate) fn extend(dfa: &Dfa<'_>, text: &str, mut attempt: Attempt) -> Attempt {
    let Some(recursion) = &dfa.recursion else { return attempt };
    let Token { kind, start, end, .. } = attempt.token;
    // A match that depends on the end of the input has read that as one more character.
    let has_read_end = end == text.len() && kind.0 != dfa.state(attempt.last_state).accepts;
    let mut best = end + usize::from(has_read_end);
    for &[kind, entry] in recursion.list(attempt.last_state) {
        let (kind, mut machine) = (Kind(kind as u16), Machine::new(recursion.code, start));
        let mut widths = core::iter::successors(Some(FIRST_WIDTH), |width| width.checked_mul(8));
        let outcome = widths.find_map(|width| machine.run(entry, text, width));
        attempt.reach = attempt.reach.max(machine.reach);
        let Some(Outcome::Ends(end)) = outcome else {
            return Attempt { token: Token::empty(Kind::END, start), reach: text.len(), ..attempt };
        };
        let rank = |kind: Kind| recursion.tie_order[kind.index()];
        if end.min(text.len()) > start
            && (end > best || (end == best && rank(kind) < rank(attempt.token.kind)))
        {
            (best, attempt.token) = (end, Token::new(kind, start, end.min(text.len())));
        }
    }
    attempt
}

enum Outcome {
    /// Where the longest match ends, or 0. It is one past the text if the match read the end of input.
    Ends(usize),
    TooMuchWork,
}

/// One path through the NFA.
#[derive(Clone, Copy, PartialEq)]
struct Thread {
    address: u32,
    /// The index of the top [`Frame`] of its call stack.
    frame: u32,
    is_lazy: bool,
}

/// A call stack. The frames form a tree, so equal stacks have the same index. Frame 0 is the empty
/// stack, and as a link it means that there is none.
#[derive(Clone, Copy, Default)]
struct Frame {
    caller: u32,
    return_address: u32,
    first_callee: u32,
    next_sibling: u32,
    /// One more than the index of its latest entry in `Machine::visits`.
    last_visit: u32,
}

struct Machine<'a> {
    code: &'a [u32],
    frames: Vec<Frame>,
    /// The threads that have run at this offset, each with a link to an earlier one of its frame.
    visits: Vec<(Thread, u32)>,
    start: usize,
    /// The furthest offset that a thread has come to.
    reach: usize,
    work: usize,
}

impl<'a> Machine<'a> {
    fn new(code: &'a [u32], start: usize) -> Self {
        let frames = vec![Frame::default()];
        Self { code, frames, visits: Vec::new(), start, reach: start, work: 0 }
    }

    /// Runs the NFA at `entry`, and drops the lazy threads after the first `width`. A match of an
    /// earlier thread would end those anyway. If no such match comes, there is no answer.
    fn run(&mut self, entry: u32, text: &str, width: usize) -> Option<Outcome> {
        let mut threads = vec![Thread { address: entry, frame: 0, is_lazy: false }];
        let (mut stack, mut end, mut has_dropped) = (Vec::new(), 0, false);
        let mut at = self.start;
        while !threads.is_empty() {
            self.reach = self.reach.max(at.min(text.len()));
            let next = text.get(at..).and_then(|rest| rest.chars().next());
            stack.extend(threads.drain(..).rev());
            if self.step(&mut stack, next, at > text.len(), &mut threads) {
                (end, has_dropped) = (at, false);
            }
            if !stack.is_empty() {
                return Some(Outcome::TooMuchWork);
            }
            if threads.len() > width && threads[width..].iter().all(|thread| thread.is_lazy) {
                threads.truncate(width);
                has_dropped = true;
            }
            at += next.map_or(1, char::len_utf8);
        }
        (!has_dropped).then_some(Outcome::Ends(end))
    }

    /// Runs the threads of `stack`, the last one first, and adds those that read `next` to `moved`.
    /// Says whether one has matched. If the work runs out, threads are left on the stack.
    fn step(
        &mut self,
        stack: &mut Vec<Thread>,
        next: Option<char>,
        has_read_end: bool,
        moved: &mut Vec<Thread>,
    ) -> bool {
        for (thread, _) in self.visits.drain(..) {
            self.frames[thread.frame as usize].last_visit = 0;
        }
        let max_work = (self.reach - self.start).saturating_mul(WORK_PER_BYTE);
        let mut has_matched = false;
        while self.work.saturating_sub(BASE_WORK) <= max_work
            && let Some(thread) = stack.pop()
        {
            self.work += 1;
            if (has_matched && thread.is_lazy) || !self.visit(thread) {
                continue;
            }
            let go = |address: u32| Thread { address, ..thread };
            let is_next = |set: &[u32]| next.is_some_and(|c| nfa::contains(set, c));
            match self.code[thread.address as usize..] {
                [nfa::ACCEPT, ..] => has_matched = true,
                [nfa::FORK, count, ref targets @ ..] => {
                    stack.extend(targets[..count as usize].iter().rev().map(|&to| go(to)));
                }
                [nfa::READ, to, ref set @ ..] if is_next(set) => moved.push(go(to)),
                [nfa::IF_NEXT, to, ref set @ ..] if is_next(set) => stack.push(go(to)),
                [nfa::UNLESS_NEXT, to, ref set @ ..] if !is_next(set) => stack.push(go(to)),
                [nfa::END, to, ..] if has_read_end => stack.push(go(to)),
                [nfa::END, to, ..] if next.is_none() => moved.push(go(to)),
                [nfa::LAZY, to, ..] => stack.push(Thread { is_lazy: true, ..go(to) }),
                [nfa::CALL, back, to, ..] => {
                    stack.push(Thread { frame: self.call(thread.frame, back), ..go(to) });
                }
                [nfa::RETURN, ..] => {
                    let Frame { caller, return_address, .. } = self.frames[thread.frame as usize];
                    stack.push(Thread { frame: caller, ..go(return_address) });
                }
                _ => {}
            }
        }
        has_matched
    }

    /// Notes that `thread` runs at this offset, and says whether that is the first time.
    fn visit(&mut self, thread: Thread) -> bool {
        let last_visit = &mut self.frames[thread.frame as usize].last_visit;
        let mut link = *last_visit;
        while let Some(&(other, earlier)) = self.visits.get((link as usize).wrapping_sub(1)) {
            if other == thread {
                return false;
            }
            link = earlier;
        }
        self.visits.push((thread, *last_visit));
        *last_visit = self.visits.len() as u32;
        true
    }

    /// The stack `caller` with `return_address` on top.
    fn call(&mut self, caller: u32, return_address: u32) -> u32 {
        let next_sibling = self.frames[caller as usize].first_callee;
        let mut callee = next_sibling;
        while callee != 0 && self.frames[callee as usize].return_address != return_address {
            callee = self.frames[callee as usize].next_sibling;
        }
        if callee == 0 {
            callee = self.frames.len() as u32;
            self.frames.push(Frame { caller, return_address, next_sibling, ..Frame::default() });
            self.frames[caller as usize].first_callee = callee;
        }
        callee
    }
}
