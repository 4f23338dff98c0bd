//! The tree that records recovery's edits.

use alloc::{collections::VecDeque, vec::Vec};

use crate::Kind;
use crate::lexer::Token;
use crate::tree::Entry;
use crate::tree::sink::{Builder, Deferred, Mark, Sink};

/// Builds a tree in which skipped tokens sit in error nodes.
#[derive(Default)]
pub(super) struct RecoveryBuilder {
    builder: Builder,
    skipped: VecDeque<Token>,
    /// The start of the token being parsed. Skipped tokens before it are due.
    pub(super) horizon: usize,
    /// Whether that token was made up.
    pub(super) is_missing: bool,
}

impl RecoveryBuilder {
    pub(super) fn new(builder: Builder) -> Self {
        Self { builder, ..Self::default() }
    }

    /// Notes a token that was skipped, unless it has no text.
    pub(super) fn skip(&mut self, token: Token) {
        self.skipped.extend(
            (token.start < token.end).then_some(Token { kind: token.kind.shown(), ..token }),
        );
    }

    /// Writes the error node that is due. Doing so before a node opens keeps it outside that node.
    fn flush(&mut self) {
        let start = self.builder.mark();
        while let Some(&token) = self.skipped.front().filter(|token| token.start < self.horizon) {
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
        self.horizon = usize::MAX;
        self.flush();
        self.builder.close(root.kind, 0);
        self.builder.finish()
    }
}

/// Trials and checks have no tree. One type for both keeps one copy of the machine in a binary.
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
        // An error node that was flushed since is not the child that is meant.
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
        let token = if token.start < token.end { token } else { Token::new(token.kind, end, end) };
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
        self.as_mut().map_or(0, |tree| tree.builder.reduce(base, level))
    }
}
