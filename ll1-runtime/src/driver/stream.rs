//! The tokens that recovery looks at and edits, and the tree that records its edits.

use alloc::{collections::VecDeque, vec::Vec};

use super::Job;
use crate::Kind;
use crate::lexer::{Token, read};
use crate::text::content_start;
use crate::tree::Entry;
use crate::tree::sink::{Builder, Deferred, Mark, Sink};

/// The tokens that have been read but not yet parsed. A token that recovery put in is empty, and
/// lies at the start of the next real one.
pub(super) struct Queue<'a> {
    job: Job<'a>,
    pub(super) tokens: VecDeque<Token>,
    /// How far the text has been read.
    pub(super) offset: usize,
    /// How many bytes the lexer read past the ends of tokens, to read them again.
    pub(super) overshoot: u64,
}

impl<'a> Queue<'a> {
    pub(super) fn new(job: Job<'a>, position: Option<usize>) -> Self {
        let offset = position.unwrap_or(content_start(job.text));
        Self { job, tokens: VecDeque::new(), offset, overshoot: 0 }
    }

    /// The kinds of the next `count` tokens, or of all up to the end.
    pub(super) fn kinds(&mut self, count: usize) -> Vec<Kind> {
        while self.tokens.len() < count
            && self.tokens.back().is_none_or(|last| last.kind != Kind::END)
        {
            let (reading, skipped) = read(self.job.language, self.job.text, self.offset);
            self.offset = reading.token.end;
            self.overshoot += reading.reach.saturating_sub(self.offset) as u64;
            if !skipped {
                self.tokens.push_back(reading.token);
            }
        }
        let mut kinds = alloc::vec![Kind::END; count.min(self.tokens.len())];
        kinds.iter_mut().enumerate().for_each(|(index, kind)| *kind = self.tokens[index].kind);
        kinds
    }

    /// Drops all that is left, and returns it as one token.
    pub(super) fn take_rest(&mut self) -> Option<Token> {
        self.kinds(1);
        let (start, end) = (self.tokens[0].start, self.job.text.len());
        self.tokens.clear();
        self.offset = end;
        (start < end).then_some(Token::new(Kind::UNKNOWN, start, end))
    }
}

/// Builds a tree in which skipped tokens sit in error nodes.
#[derive(Default)]
pub(super) struct RecoveryBuilder {
    builder: Builder,
    skipped: VecDeque<Token>,
    /// The start of the token being parsed. Skipped tokens before it are due.
    pub(super) horizon: usize,
}

impl RecoveryBuilder {
    pub(super) fn new(builder: Builder) -> Self {
        Self { builder, ..Self::default() }
    }

    pub(super) fn skip(&mut self, token: Token) {
        self.skipped.push_back(token);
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
        tree.builder.token(if token.start == token.end {
            Token::new(token.kind, end, end)
        } else {
            token
        });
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
