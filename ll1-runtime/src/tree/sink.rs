//! Where a parser's tokens and nodes go, in post-order: into a tree, or nowhere.
//!
//! A node whose last child is an operand, as in `a + b` or `- a`, cannot be closed until the next
//! operator shows where that operand ends. The parser *defers* such a node on a stack in the sink,
//! and closes it later. So long chains of operators take a loop, and no recursion.

use alloc::vec::Vec;

use super::Entry;
use crate::kind::{Kind, Supertype};
use crate::{token::Token, tokens::growth};

/// A place in the tree being built.
pub type Mark = u32;

/// The operators of one expression that still wait for their right operand.
#[derive(Clone, Copy, Debug)]
pub struct Operators {
    /// How many deferred nodes belong to enclosing expressions.
    pub(crate) base: u32,
    /// A bit for each of the first 32 precedence levels that has a deferred node. It is all that a
    /// non-associative operator needs to reject `a < b < c`, so `validate` keeps no stack.
    pub(crate) waiting: u32,
}

impl Operators {
    /// The reverse of the conversion to `u64`.
    #[inline]
    pub(crate) fn from_register(register: u64) -> Self {
        Self { base: register as u32, waiting: (register >> 32) as u32 }
    }

    /// Forgets the waiting operators that bind tighter than `level`.
    #[inline]
    pub(crate) fn release(&mut self, level: u8) {
        if level < 31 {
            self.waiting &= (2 << level) - 1;
        }
    }

    #[inline]
    pub(crate) fn wait(&mut self, level: u8) {
        self.release(level);
        self.waiting |= 1_u32.checked_shl(level.into()).unwrap_or(0);
    }

    #[inline]
    pub(crate) fn is_waiting(self, level: u8) -> bool {
        self.waiting.checked_shr(level.into()).is_some_and(|bits| bits & 1 != 0)
    }
}

/// As the table driver keeps them, in one register.
impl From<Operators> for u64 {
    #[inline]
    fn from(operators: Operators) -> Self {
        Self::from(operators.base) | Self::from(operators.waiting) << 32
    }
}

/// A node that will close once its last child is complete.
#[derive(Clone, Copy, Debug)]
pub struct Deferred {
    pub(crate) kind: Kind,
    pub(crate) start: Mark,
    pub(crate) level: u8,
    /// The label of that last child.
    pub(crate) label: u16,
    /// The kinds that take the node's place, if one is its only child.
    pub(crate) peers: Supertype,
}

/// Receives tokens and nodes in post-order. By default it drops them.
pub trait Sink: Default {
    /// Forgets all that it has received.
    #[inline]
    fn clear(&mut self) {}
    /// Where the next entry will go.
    #[inline]
    fn mark(&mut self) -> Mark {
        0
    }
    /// Where the last entry went.
    #[inline]
    fn last(&self) -> Mark {
        0
    }
    /// Appends a token.
    #[inline]
    fn token(&mut self, _token: Token) {}
    /// Makes the last two tokens one.
    #[inline]
    fn join(&mut self) {}
    /// Appends a node that holds all since `start`.
    #[inline]
    fn close(&mut self, _kind: Kind, _start: Mark) {}
    /// As [`Sink::close`], unless all since `start` is one node of `peers`. That node then stands for
    /// the new one, and loses its label.
    #[inline]
    fn close_or_pass(&mut self, _kind: Kind, _start: Mark, _peers: Supertype) {}
    /// Labels an entry.
    #[inline]
    fn label(&mut self, _entry: Mark, _label: u16) {}
    /// Changes a token's kind.
    #[inline]
    fn rename(&mut self, _entry: Mark, _kind: Kind) {}
    /// How many nodes are deferred.
    #[inline]
    fn deferred(&self) -> u32 {
        0
    }
    /// Puts off closing a node.
    #[inline]
    fn defer(&mut self, _node: Deferred) {}
    /// Closes the nodes deferred above `base` whose level is at least `level`, and returns where
    /// the last node starts.
    #[inline]
    fn reduce(&mut self, _base: u32, _level: u16) -> Mark {
        0
    }
}

/// The sink of `validate`.
#[derive(Default)]
pub(crate) struct Discard;

impl Sink for Discard {}

/// The sink of `parse`.
#[derive(Default)]
pub(crate) struct Builder {
    pub(crate) entries: Vec<Entry>,
    deferred: Vec<Deferred>,
    /// The end of the last token.
    pub(crate) end: u32,
    input_length: usize,
    overflowed: bool,
}

/// Indices are 32 bits wide.
const MAX_ENTRIES: usize = u32::MAX as usize;

impl Builder {
    pub(crate) fn new(input_length: usize) -> Self {
        let entries = Vec::with_capacity((input_length / 4 * 3 + 8).min(1024));
        Self { entries, input_length, ..Self::default() }
    }

    /// Appends a token that recovery made up.
    pub(crate) fn missing(&mut self, kind: Kind) {
        self.push(kind, Entry::MISSING);
    }

    /// The entries, unless there were too many to index.
    pub(crate) fn finish(self) -> Option<Vec<Entry>> {
        debug_assert!(self.deferred.is_empty(), "every deferred node is closed");
        (!self.overflowed).then_some(self.entries)
    }

    /// Does [`Sink::reduce`], with `close` to close each node.
    #[inline]
    pub(crate) fn reduce_by(
        &mut self,
        (base, level): (u32, u16),
        close: impl Fn(&mut Self, Kind, Mark, Supertype),
    ) -> Mark {
        while self.deferred.len() > base as usize
            && let Some(node) = self.deferred.pop_if(|node| u16::from(node.level) >= level)
        {
            if node.label != 0 {
                self.label(self.last(), node.label);
            }
            close(self, node.kind, node.start, node.peers);
        }
        self.entries.last().map_or(0, |entry| entry.first)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn push(&mut self, kind: Kind, first: u32) {
        if self.entries.len() == self.entries.capacity() {
            self.grow_and_push(kind, first);
        } else {
            self.entries.push(Entry { kind, label: 0, first, end: self.end });
        }
    }

    /// It takes the fields and not an `Entry`. The hot path would have to build that on the stack,
    /// and reading it back from there stalls, which halves the speed.
    #[cold]
    #[inline]
    fn grow_and_push(&mut self, kind: Kind, first: u32) {
        // The call must not get a pointer into the parser's state: `descent.rs` says why.
        let mut moved = core::mem::take(self);
        moved.push_in_more_room(kind, first);
        core::mem::forget(core::mem::replace(self, moved));
    }

    #[inline(never)]
    fn push_in_more_room(&mut self, kind: Kind, first: u32) {
        let length = self.entries.len();
        if length >= MAX_ENTRIES {
            self.overflowed = true;
            self.entries.clear();
        } else {
            let more = growth(length, self.end as usize, self.input_length);
            self.entries.reserve_exact(more.min(MAX_ENTRIES - length));
        }
        self.entries.push(Entry { kind, label: 0, first, end: self.end });
    }
}

impl Sink for Builder {
    fn clear(&mut self) {
        self.entries.clear();
        self.deferred.clear();
        (self.end, self.overflowed) = (0, false);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn mark(&mut self) -> Mark {
        self.entries.len() as Mark
    }

    #[inline]
    fn last(&self) -> Mark {
        (self.entries.len() as Mark).wrapping_sub(1)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn token(&mut self, Token { kind, start, end, .. }: Token) {
        debug_assert!(kind.is_token() && start >= self.end as usize, "tokens come in order");
        self.end = end as u32;
        self.push(kind, start as u32);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn close(&mut self, kind: Kind, start: Mark) {
        debug_assert!(
            !kind.is_token() && (self.overflowed || start as usize <= self.entries.len())
        );
        self.push(kind, start);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn close_or_pass(&mut self, kind: Kind, start: Mark, peers: Supertype) {
        match self.entries.last_mut() {
            Some(child) if child.first == start && peers.has(child.kind) => child.label = 0,
            _ => self.close(kind, start),
        }
    }

    #[inline]
    fn join(&mut self) {
        // Recovery may have made up either piece, whose `first` is then the largest number. It may
        // also have put an error node between the two, which then stay apart.
        if let [.., head, tail] = &mut self.entries[..]
            && head.kind.is_token()
        {
            (head.first, head.end) = (head.first.min(tail.first), tail.end);
            self.entries.pop();
        }
    }

    #[inline]
    fn label(&mut self, entry: Mark, label: u16) {
        if let Some(entry) = self.entries.get_mut(entry as usize) {
            entry.label = label;
        }
    }

    #[inline]
    fn rename(&mut self, entry: Mark, kind: Kind) {
        if let Some(entry) = self.entries.get_mut(entry as usize) {
            entry.kind = kind;
        }
    }

    #[inline]
    fn deferred(&self) -> u32 {
        self.deferred.len() as u32
    }

    #[inline]
    fn defer(&mut self, node: Deferred) {
        if self.deferred.len() < self.deferred.capacity() {
            self.deferred.push(node);
        } else {
            let mut moved = core::mem::take(&mut self.deferred);
            moved.push(node);
            core::mem::forget(core::mem::replace(&mut self.deferred, moved));
        }
    }

    #[inline]
    fn reduce(&mut self, base: u32, level: u16) -> Mark {
        self.reduce_by((base, level), Self::close_or_pass)
    }
}
