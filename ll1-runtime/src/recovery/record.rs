//! Building the tree of a text that recovery has read. A [`Record`] goes in, whose tokens are a sentence of
//! the grammar once the repairs are counted, and the table driver parses those as it would any input.

use alloc::vec::Vec;

use super::builder::RecoveryBuilder;
use crate::Kind;
use crate::driver::machine::{Halt, Machine, MachineInput, Returns};
use crate::job::Job;
use crate::prediction::{Limit, Predict};
use crate::tables::{Language, Program};
use crate::token::Token;
use crate::tokens::{Seen, TokenCursor, TokenList, Trivia};
use crate::tree::Entry;
use crate::tree::sink::Sink;

/// All tokens of a text, and what recovery did to them.
pub(crate) struct Record<'a> {
    pub(super) job: Job<'a>,
    /// The tokens that were left out are marked as skipped.
    pub(super) tokens: TokenList,
    /// Whether the tree needs the list for its trivia.
    pub(super) has_trivia: bool,
    /// The indices of the tokens that were left out, and of those that were made up. Both rise.
    pub(super) removed: Vec<u32>,
    pub(super) missing: Vec<u32>,
}

/// The entries and the trivia of a tree.
pub(crate) type Parsed = (Vec<Entry>, Trivia);

impl Record<'_> {
    /// The tree, unless it is too large. If prediction meets a limit, the text from that choice on is one
    /// error node, and the limit comes with the tree.
    pub(crate) fn build<P: Predict>(mut self) -> (Option<Parsed>, Option<Limit>) {
        self.tokens.refine(&self.job.language.steering);
        let (mut entries, taken, limit) = self.parse::<P>(usize::MAX);
        if let Some(taken) = taken {
            // So it is too if predicates left no way to complete the input.
            entries = self.parse::<P>(taken).0;
        }
        if !self.has_trivia {
            return (entries.map(|entries| (entries, Trivia::LexAgain)), limit);
        }
        self.tokens.restore(&self.removed, &self.missing);
        (entries.map(|entries| (entries, Trivia::Listed(self.tokens))), limit)
    }

    /// Parses up to `count` tokens, and then completes the open rules. If the driver stops before, the
    /// result has the number of tokens that it took, in place of the entries.
    fn parse<P: Predict>(
        &self,
        count: usize,
    ) -> (Option<Vec<Entry>>, Option<usize>, Option<Limit>) {
        let Job { language, text, address, .. } = self.job;
        let mut builder =
            RecoveryBuilder::new(text.len(), &self.tokens, &self.removed, &self.missing);
        // The detector has checked the depth, and completing the input may go past the limit.
        let (mut machine, predictor) =
            (Machine::new(&language.program, address, usize::MAX), P::new(text.len(), usize::MAX));
        let mut input = Replay { language, cursor: self.tokens.seen(), left: count, predictor };
        loop {
            if input.left == 0 {
                builder.give_up(text.len());
            }
            match machine.run(&language.program, &mut input, &mut builder) {
                Halt::Paused => {}
                Halt::Accepted => return (builder.finish(), None, None),
                _ => return (None, Some(count - input.left), input.predictor.limit()),
            }
        }
    }
}

/// The machine's input: so many tokens of a record, and then the shortest completion.
struct Replay<'a, P> {
    language: &'a Language<'a>,
    cursor: Seen<'a>,
    left: usize,
    predictor: P,
}

impl<P: Predict> MachineInput for Replay<'_, P> {
    fn kind(&self) -> Kind {
        self.cursor.kind()
    }

    fn peek(&self, distance: usize) -> Kind {
        self.cursor.peek(distance)
    }

    fn shift(&mut self, kind: Kind, sink: &mut impl Sink) -> bool {
        if self.is_completing() {
            sink.token(Token::empty(kind, 0));
            return true;
        }
        self.cursor.take(|start, end| sink.token(Token::new(kind, start, end)));
        self.left -= 1;
        self.left > 0
    }

    fn choose(
        &mut self,
        _: &Program<'_>,
        address: usize,
        mut returns: Returns<'_>,
    ) -> Option<usize> {
        if self.is_completing() {
            return Some(0);
        }
        self.predictor.predict(self.language, address, self.cursor, &mut returns)
    }

    fn is_completing(&self) -> bool {
        self.left == 0
    }
}
