//! The sink of recovery. It builds a tree as a normal parse does, with two additions: tokens that were
//! skipped go into error nodes, and tokens that were made up are marked as missing.

use alloc::{collections::VecDeque, vec::Vec};

use crate::kind::{Kind, Supertype};
use crate::token::Token;
use crate::tree::Entry;
use crate::tree::sink::{Builder, Deferred, Mark, Sink};

/// Builds a tree in which skipped tokens sit in error nodes.
#[derive(Default)]
pub(super) struct RecoveryBuilder {
    builder: Builder,
    skipped: VecDeque<Token>,
    /// The start of the token being parsed. Skipped tokens before it go into the tree first.
    pub(super) next_start: usize,
    /// Whether that token was made up.
    pub(super) is_missing: bool,
}

impl RecoveryBuilder {
    pub(super) fn new(builder: Builder) -> Self {
        Self { builder, ..Self::default() }
    }

    /// Notes a token that was skipped, unless it has no text. A later token may have been skipped
    /// first. If `token` covers that one, it takes its place.
    pub(super) fn skip(&mut self, token: Token) {
        if token.has_text() {
            let [first, end] = [token.start, token.end]
                .map(|offset| self.skipped.partition_point(|other| other.start < offset));
            self.skipped.drain(first..end);
            self.skipped.insert(first, Token { kind: token.kind.shown(), ..token });
        }
    }

    /// Writes the tokens that were skipped before the current one, as an error node. This is done
    /// before a node opens, so that they lie outside that node.
    fn flush(&mut self) {
        let start = self.builder.mark();
        while let Some(&token) = self.skipped.front().filter(|token| token.start < self.next_start)
        {
            self.builder.token(token);
            self.skipped.pop_front();
        }
        if self.builder.mark() != start {
            self.builder.close(Kind::ERROR, start);
        }
    }

    /// The entries, with the root stretched over what was skipped before and after it.
    pub(super) fn finish(mut self) -> Option<Vec<Entry>> {
        let root = self.builder.entries.pop()?;
        self.next_start = usize::MAX;
        self.flush();
        self.builder.close(root.kind, 0);
        self.builder.finish()
    }
}

/// As [`Sink::close_or_pass`], but error nodes do not count as children. If a lone peer takes the new
/// node's place, they go into that peer. So a tree never has a node that could not stay.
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

/// A trial has no tree, and passes `None`. With one sink type for both, a binary has only one copy of
/// the machine for recovery.
impl Sink for Option<RecoveryBuilder> {
    #[inline(never)]
    fn mark(&mut self) -> Mark {
        self.as_mut().map_or(0, |tree| {
            tree.flush();
            tree.builder.mark()
        })
    }

    #[inline(never)]
    fn last(&self) -> Mark {
        let Some(RecoveryBuilder { builder, .. }) = self else { return 0 };
        // An error node may have been written since the child was finished.
        match builder.entries.last() {
            Some(entry) if entry.kind == Kind::ERROR => entry.first.wrapping_sub(1),
            _ => builder.last(),
        }
    }

    #[inline(never)]
    fn token(&mut self, token: Token) {
        let Some(tree) = self else { return };
        tree.flush();
        let end = tree.builder.end as usize;
        let token = if token.has_text() { token } else { Token::empty(token.kind, end) };
        if tree.is_missing { tree.builder.missing(token.kind) } else { tree.builder.token(token) }
    }

    fn join(&mut self) {
        if let Some(tree) = self {
            tree.builder.join();
        }
    }

    #[inline(never)]
    fn close(&mut self, kind: Kind, start: Mark) {
        if let Some(tree) = self {
            tree.builder.close(kind, start);
        }
    }

    #[inline(never)]
    fn close_or_pass(&mut self, kind: Kind, start: Mark, peers: Supertype) {
        if let Some(tree) = self {
            close_or_pass(&mut tree.builder, kind, start, peers);
        }
    }

    fn label(&mut self, entry: Mark, label: u16) {
        if let Some(tree) = self {
            tree.builder.label(entry, label);
        }
    }

    fn rename(&mut self, entry: Mark, kind: Kind) {
        if let Some(tree) = self {
            tree.builder.rename(entry, kind);
        }
    }

    fn deferred(&self) -> u32 {
        self.as_ref().map_or(0, |tree| tree.builder.deferred())
    }

    fn defer(&mut self, node: Deferred) {
        if let Some(tree) = self {
            tree.builder.defer(node);
        }
    }

    #[inline(never)]
    fn reduce(&mut self, base: u32, level: u16) -> Mark {
        self.as_mut().map_or(0, |tree| tree.builder.reduce_by((base, level), close_or_pass))
    }
}
