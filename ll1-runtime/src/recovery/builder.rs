//! The sink of recovery. It builds a tree as a normal parse does, with two additions: tokens that were
//! skipped go into error nodes, and tokens that were made up are marked as missing.

use alloc::vec::Vec;

use crate::kind::{Kind, Supertype};
use crate::token::Token;
use crate::tokens::TokenList;
use crate::tree::Entry;
use crate::tree::sink::{Builder, Deferred, Mark, Sink};

/// Builds the tree of a [record](super::record), whose tokens it follows as the parser takes them.
pub(super) struct RecoveryBuilder<'a> {
    builder: Builder,
    tokens: &'a TokenList,
    /// The index of the token that the parser takes next.
    next: usize,
    /// The indices of the tokens that were left out and that were made up, as far as they are still to come.
    removed: &'a [u32],
    missing: &'a [u32],
    /// Whether all further tokens are made up.
    has_given_up: bool,
    /// The text that is left over then, until it is in the tree.
    rest: Option<Token>,
}

impl Default for RecoveryBuilder<'_> {
    fn default() -> Self {
        Self::new(0, TokenList::EMPTY, &[], &[])
    }
}

impl<'a> RecoveryBuilder<'a> {
    pub(super) fn new(
        text_length: usize,
        tokens: &'a TokenList,
        removed: &'a [u32],
        missing: &'a [u32],
    ) -> Self {
        let (builder, next) = (Builder::new(text_length), tokens.seen_from(0));
        Self { builder, tokens, next, removed, missing, has_given_up: false, rest: None }
    }

    /// Leaves out all text from the next token on.
    pub(super) fn give_up(&mut self, text_length: usize) {
        let is_removed = |index: usize| self.removed.binary_search(&(index as u32)).is_ok();
        let mut later = self.tokens.iter_from(self.next).zip(self.next..);
        let first =
            later.find(|&(it, index)| it.has_text() && (!it.is_skipped || is_removed(index)));
        self.rest = first.map(|(first, _)| Token::new(Kind::UNKNOWN, first.start, text_length));
        self.has_given_up = true;
    }

    /// Writes the tokens that were left out before the next one, as an error node. This is done before a
    /// node opens, so that they lie outside that node.
    #[inline]
    fn flush(&mut self) {
        if self.rest.is_some() || self.removed.first().is_some_and(|&it| (it as usize) < self.next)
        {
            self.write_error();
        }
    }

    #[cold]
    fn write_error(&mut self) {
        let count = self.removed.partition_point(|&index| (index as usize) < self.next);
        let (removed, start) =
            (self.removed.split_off(..count).unwrap_or_default(), self.builder.mark());
        let removed = removed.iter().filter_map(|&index| self.tokens.get(index as usize));
        for token in removed.chain(self.rest.take()).filter(|token| token.has_text()) {
            self.builder.token(Token { kind: token.kind.shown(), ..token });
        }
        if self.builder.mark() != start {
            self.builder.close(Kind::ERROR, start);
        }
    }

    /// The entries, with the root stretched over what was left out before and after it.
    pub(super) fn finish(mut self) -> Option<Vec<Entry>> {
        let root = self.builder.entries.pop()?;
        self.next = if self.has_given_up { self.next } else { usize::MAX };
        self.flush();
        self.builder.close(root.kind, 0);
        self.builder.finish()
    }
}

/// As [`Sink::close_or_pass`], but error nodes do not count as children. If the only other child has the same
/// supertype, no new node is made, and the error nodes move into that child. So recovery never makes a node
/// that a valid parse would leave out.
fn close_or_pass(builder: &mut Builder, kind: Kind, start: Mark, peers: Supertype) {
    let entries = &mut builder.entries;
    // The end of the last child before `end` that is no error node, or else `start`.
    let without_errors = |mut end: usize| {
        while end > start as usize && entries[end - 1].kind == Kind::ERROR {
            end = entries[end - 1].first as usize;
        }
        end
    };
    let last = Some(without_errors(entries.len())).filter(|&end| end > start as usize);
    let lone_peer = last.map(|end| end - 1).filter(|&last| {
        peers.has(entries[last].kind)
            && without_errors(entries[last].first as usize) == start as usize
    });
    let Some(index) = lone_peer else { return builder.close(kind, start) };
    let peer = entries.remove(index);
    let later_errors = entries[index..].iter_mut().filter(|entry| entry.kind == Kind::ERROR);
    later_errors.for_each(|error| error.first -= 1);
    builder.close(peer.kind, start);
}

impl Sink for RecoveryBuilder<'_> {
    #[inline]
    fn mark(&mut self) -> Mark {
        self.flush();
        self.builder.mark()
    }

    fn last(&self) -> Mark {
        // An error node may have been written since the child was finished.
        match self.builder.entries.last() {
            Some(entry) if entry.kind == Kind::ERROR => entry.first.wrapping_sub(1),
            _ => self.builder.last(),
        }
    }

    #[inline]
    fn token(&mut self, token: Token) {
        self.flush();
        if self.has_given_up {
            return self.builder.missing(token.kind);
        } else if let Some(later) = self.missing.strip_prefix(&[self.next as u32]) {
            self.missing = later;
            self.builder.missing(token.kind);
        } else {
            let end = self.builder.end as usize;
            self.builder.token(if token.has_text() {
                token
            } else {
                Token::empty(token.kind, end)
            });
        }
        self.next = self.tokens.seen_from(self.next + 1);
    }

    fn join(&mut self) {
        self.builder.join();
    }

    #[inline]
    fn close(&mut self, kind: Kind, start: Mark) {
        self.builder.close(kind, start);
    }

    fn close_or_pass(&mut self, kind: Kind, start: Mark, peers: Supertype) {
        close_or_pass(&mut self.builder, kind, start, peers);
    }

    fn label(&mut self, entry: Mark, label: u16) {
        self.builder.label(entry, label);
    }

    fn rename(&mut self, entry: Mark, kind: Kind) {
        self.builder.rename(entry, kind);
    }

    fn deferred(&self) -> u32 {
        self.builder.deferred()
    }

    fn defer(&mut self, node: Deferred) {
        self.builder.defer(node);
    }

    fn reduce(&mut self, base: u32, level: u16) -> Mark {
        self.builder.reduce_by((base, level), close_or_pass)
    }
}
