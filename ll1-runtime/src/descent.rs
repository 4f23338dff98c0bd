//! What the rule functions of generated recursive descent call: the [`Parser`] trait, and its one
//! implementation over a token cursor and a sink.
//!
//! Descent only finds out *that* it cannot go on. Recovery then reads the input again and
//! says why. So both back ends give the same errors, and this path carries no bookkeeping.

use crate::driver::fast::{self, Choices};
use crate::kind::{Kind, Supertype};
use crate::options::{Limits, stack_address};
use crate::prediction::{Predict, Stack};
use crate::tables::Language;
use crate::token::Token;
use crate::tokens::TokenCursor;
use crate::tree::sink::{Deferred, Mark, Operators, Sink};

/// Descent cannot go on.
#[derive(Clone, Copy, Debug)]
pub struct Stop;

/// The outcome of parsing a rule.
pub type Step = Result<(), Stop>;

/// How many more levels of nesting may open.
#[derive(Clone, Copy, Debug)]
pub struct Depth(usize);

impl Depth {
    /// What to pass to a recursive rule if the call opens no new level. It makes up for the level that
    /// the rule takes in [`Parser::nest`].
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn same(self) -> Self {
        Self(self.0 + 1)
    }
}

/// The input and the tree, as a generated rule function sees them. Most methods do what the table
/// driver's instruction of the same name does.
pub trait Parser {
    /// The kind of the next token.
    fn kind(&self) -> Kind;
    /// The kind of the token `distance` after the next.
    fn peek(&self, distance: usize) -> Kind;
    /// Takes the next token as a `kind`.
    fn bump_as(&mut self, kind: Kind);
    /// Joins the last two tokens, which are pieces of a split literal.
    fn join(&mut self);
    /// Starts a node.
    fn open(&mut self) -> Mark;
    /// Ends the node that started at `start`.
    fn close(&mut self, kind: Kind, start: Mark);
    /// Ends that node, unless its only child is one of `peers`, which then takes its place.
    fn close_or_pass(&mut self, kind: Kind, start: Mark, peers: Supertype);
    /// The child that was just finished.
    fn last(&self) -> Mark;
    /// Labels a child.
    fn label_at(&mut self, child: Mark, label: u16);
    /// Gives an earlier token another kind: a soft keyword has turned out to be a name.
    fn rename(&mut self, child: Mark, kind: Kind);
    /// Starts an expression whose nodes can be deferred.
    fn begin(&self) -> Operators;
    /// As [`Parser::defer`], for a node that ends as with [`Parser::close_or_pass`].
    fn defer_or_pass(
        &mut self,
        open: &mut Operators,
        kind: Kind,
        start: Mark,
        level: u8,
        label: u16,
        peers: Supertype,
    );
    /// Before a right-associative operator: closes the deferred nodes that bind tighter, and gives
    /// the start of the left operand.
    fn right(&mut self, open: &mut Operators, level: u8) -> Mark;
    /// Before a left-associative operator: also closes the nodes that bind as tightly.
    fn left(&mut self, open: &mut Operators, level: u8) -> Mark;
    /// Closes all nodes that were deferred since [`Parser::begin`].
    fn finish(&mut self, open: Operators);
    /// Enters a recursive rule. If the call stack or the limit on depth is used up, the rule has to
    /// be [handed over](Parser::hand_over).
    fn nest(&self, depth: Depth) -> Option<Depth>;
    /// Lets the table driver, whose stack is on the heap, parse the rule at `address`.
    fn hand_over(&mut self, address: u32, depth: Depth, arguments: &[u64]) -> Step;
    /// As [`Parser::hand_over`], for a rule that may have to [choose](Parser::choose).
    fn hand_over_in(
        &mut self,
        stack: Stack<'_>,
        address: u32,
        depth: Depth,
        arguments: &[u64],
    ) -> Step;
    /// The first arm of the choice at `address` with which the input can be valid.
    fn choose(&mut self, address: u32, stack: Stack<'_>) -> Result<usize, Stop>;

    /// Leaves the node at `start` open until its last child, which gets `label`, is complete.
    #[inline]
    fn defer(&mut self, open: &mut Operators, kind: Kind, start: Mark, level: u8, label: u16) {
        self.defer_or_pass(open, kind, start, level, label, Supertype::NONE);
    }

    /// Before a non-associative operator: stops if one of its level is open.
    #[inline]
    fn none(&mut self, open: &mut Operators, level: u8) -> Result<Mark, Stop> {
        if open.is_waiting(level) { Err(Stop) } else { Ok(self.right(open, level)) }
    }

    /// Whether the next token is a `kind`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn at(&self, kind: Kind) -> bool {
        self.kind() == kind
    }

    /// Takes the next token.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn bump(&mut self) {
        self.bump_as(self.kind());
    }

    /// Takes the next token, which must be a `kind`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn expect(&mut self, kind: Kind) -> Step {
        if !self.at(kind) {
            return Err(Stop);
        }
        self.bump_as(kind);
        Ok(())
    }

    /// Labels the child just finished.
    #[inline]
    fn label(&mut self, label: u16) {
        self.label_at(self.last(), label);
    }
}

/// The state of one descent.
///
/// No function that is not inlined may get a pointer to it. If one did, the optimiser would have to
/// assume that each write to the tree can change it, and would load its fields again for each token.
/// So the rare paths pass copies of the fields, and write those back.
pub struct Descent<'a, C, S, P> {
    cursor: C,
    sink: S,
    /// The lowest address that the call stack may reach.
    stack_limit: usize,
    language: &'a Language<'a>,
    predictor: &'a mut P,
}

/// What recursive descent makes of an input.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Verdict {
    Valid,
    /// The start rule has returned, but tokens are left.
    Prefix,
    Invalid,
}

/// Runs a start rule's function.
#[inline]
pub(crate) fn run<'a, C: TokenCursor, S: Sink, P: Predict>(
    language: &'a Language<'a>,
    predictor: &'a mut P,
    cursor: C,
    limits: Limits,
    sink: &mut S,
    rule: impl FnOnce(&mut Descent<'a, C, S, P>, Depth) -> Step,
) -> Verdict {
    let stack_limit = stack_address().saturating_sub(limits.stack);
    let mut descent =
        Descent { cursor, sink: core::mem::take(sink), stack_limit, language, predictor };
    let verdict = match rule(&mut descent, Depth(limits.depth.min(usize::MAX / 2))) {
        Ok(()) if language.program.is_end(descent.kind()) => Verdict::Valid,
        Ok(()) => Verdict::Prefix,
        Err(Stop) => Verdict::Invalid,
    };
    *sink = descent.sink;
    verdict
}

impl<C: TokenCursor, S: Sink, P: Predict> Descent<'_, C, S, P> {
    #[cold]
    #[inline]
    fn drive(
        &mut self,
        callers: Option<&Stack<'_>>,
        address: u32,
        depth: Depth,
        arguments: &[u64],
    ) -> Step {
        let depth = depth.0.checked_sub(1).ok_or(Stop)?;
        let choices = Choices { predictor: &mut *self.predictor, callers };
        let (mut cursor, mut sink) = (self.cursor, core::mem::take(&mut self.sink));
        let has_ended = fast::run_rule(
            self.language,
            address,
            arguments,
            depth,
            &mut cursor,
            &mut sink,
            choices,
        );
        (self.cursor, self.sink) = (cursor, sink);
        if has_ended { Ok(()) } else { Err(Stop) }
    }
}

#[inline(never)]
fn predict(
    predictor: &mut impl Predict,
    language: &Language<'_>,
    address: u32,
    cursor: impl TokenCursor,
    stack: Stack<'_>,
) -> Option<usize> {
    predictor.predict(language, address as usize, cursor, &mut Stack::returns(Some(&stack)))
}

impl<C: TokenCursor, S: Sink, P: Predict> Parser for Descent<'_, C, S, P> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn kind(&self) -> Kind {
        self.cursor.kind()
    }

    #[inline]
    fn peek(&self, distance: usize) -> Kind {
        self.cursor.peek(distance)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn bump_as(&mut self, kind: Kind) {
        self.cursor.take(
            #[cfg_attr(not(debug_assertions), inline(always))]
            |start, end| self.sink.token(Token::new(kind, start, end)),
        );
    }

    #[inline]
    fn join(&mut self) {
        self.sink.join();
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn nest(&self, depth: Depth) -> Option<Depth> {
        let has_room = depth.0 > 0 && stack_address() >= self.stack_limit;
        if has_room { Some(Depth(depth.0 - 1)) } else { None }
    }

    #[inline]
    fn hand_over(&mut self, address: u32, depth: Depth, arguments: &[u64]) -> Step {
        self.drive(None, address, depth, arguments)
    }

    #[inline]
    fn hand_over_in(
        &mut self,
        stack: Stack<'_>,
        address: u32,
        depth: Depth,
        arguments: &[u64],
    ) -> Step {
        self.drive(Some(&stack), address, depth, arguments)
    }

    #[inline]
    fn choose(&mut self, address: u32, stack: Stack<'_>) -> Result<usize, Stop> {
        predict(self.predictor, self.language, address, self.cursor, stack).ok_or(Stop)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open(&mut self) -> Mark {
        self.sink.mark()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn close(&mut self, kind: Kind, start: Mark) {
        self.sink.close(kind, start);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn close_or_pass(&mut self, kind: Kind, start: Mark, peers: Supertype) {
        self.sink.close_or_pass(kind, start, peers);
    }

    #[inline]
    fn last(&self) -> Mark {
        self.sink.last()
    }

    #[inline]
    fn label_at(&mut self, child: Mark, label: u16) {
        self.sink.label(child, label);
    }

    #[inline]
    fn rename(&mut self, child: Mark, kind: Kind) {
        self.sink.rename(child, kind);
    }

    #[inline]
    fn begin(&self) -> Operators {
        Operators { base: self.sink.deferred(), waiting: 0 }
    }

    #[inline]
    fn defer_or_pass(
        &mut self,
        open: &mut Operators,
        kind: Kind,
        start: Mark,
        level: u8,
        label: u16,
        peers: Supertype,
    ) {
        open.wait(level);
        self.sink.defer(Deferred { kind, start, level, label, peers });
    }

    #[inline]
    fn right(&mut self, open: &mut Operators, level: u8) -> Mark {
        open.release(level);
        self.sink.reduce(open.base, u16::from(level) + 1)
    }

    #[inline]
    fn left(&mut self, open: &mut Operators, level: u8) -> Mark {
        open.release(level);
        self.sink.reduce(open.base, level.into())
    }

    #[inline]
    fn finish(&mut self, open: Operators) {
        if self.sink.deferred() > open.base {
            self.sink.reduce(open.base, 0);
        }
    }
}
