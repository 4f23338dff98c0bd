//! What generated recursive descent is written in.
//!
//! Descent only finds out *that* it cannot go on. The table driver then reads the input again and
//! says why, so both back ends give the same errors, and this path carries no bookkeeping.

use core::marker::PhantomData;

use crate::lexer::Token;
use crate::lexer::direct::{self, Lexer};
use crate::text::content_start;
use crate::tree::sink::{Deferred, Discard, Mark, Operators, Sink};
use crate::{Kind, Options};

/// How much of the call stack descent may use. Deeper input goes to the table driver, whose stack
/// is on the heap.
const STACK_BUDGET: usize = 128 * 1024;

/// Descent cannot go on.
#[derive(Clone, Copy, Debug)]
pub struct Stop;

/// The outcome of parsing a rule.
pub type Step = Result<(), Stop>;

/// How many more recursive rules may open.
#[derive(Clone, Copy, Debug)]
pub struct Depth(usize);

/// The input and the tree, as a generated rule function sees them.
pub trait Parser {
    /// The kind of the next token.
    fn kind(&self) -> Kind;
    /// The kind of the token `distance` after the next.
    fn peek(&self, distance: usize) -> Kind;
    /// Takes the next token as a `kind`.
    fn bump_as(&mut self, kind: Kind);
    /// Enters a recursive rule.
    fn enter(&self, depth: Depth) -> Result<Depth, Stop>;
    /// Starts a node.
    fn open(&mut self) -> Mark;
    /// Ends the node that started at `start`.
    fn close(&mut self, kind: Kind, start: Mark);
    /// The child just finished.
    fn last(&self) -> Mark;
    /// Labels a child.
    fn label_at(&mut self, child: Mark, label: u16);
    /// Settles that a soft keyword taken earlier was a name of this `kind`.
    fn rename(&mut self, child: Mark, kind: Kind);
    /// Starts a stretch in which nodes can be deferred.
    fn begin(&self) -> Operators;
    /// Leaves the node at `start` open until its last child, which gets `label`, is complete.
    fn defer(&mut self, open: &mut Operators, kind: Kind, start: Mark, level: u8, label: u16);
    /// Before a right-associative operator: closes those that bind tighter, and starts its node.
    fn right(&mut self, open: &mut Operators, level: u8) -> Mark;
    /// Before a left-associative operator: also closes those that bind as tightly.
    fn left(&mut self, open: &mut Operators, level: u8) -> Mark;
    /// Closes all that was deferred since [`Parser::begin`].
    fn finish(&mut self, open: Operators);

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
pub struct Descent<'a, L, S> {
    text: &'a str,
    /// The next token, which may not have been read to its end: see [`Lexer::FIRST`].
    next: Token,
    sink: S,
    stack_limit: usize,
    lexer: PhantomData<L>,
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn stack_address() -> usize {
    let local = core::mem::MaybeUninit::<u8>::uninit();
    local.as_ptr().addr()
}

/// Runs a start rule's function over all of `text`, and says whether it got to the end.
#[inline]
pub fn descend<'a, L: Lexer, S: Sink>(
    _lexer: L,
    text: &'a str,
    options: &Options,
    sink: &mut S,
    rule: impl FnOnce(&mut Descent<'a, L, S>, Depth) -> Step,
) -> bool {
    let mut descent = Descent {
        text,
        next: Token::new(Kind::END, 0, 0),
        sink: core::mem::take(sink),
        stack_limit: stack_address().saturating_sub(STACK_BUDGET),
        lexer: PhantomData,
    };
    descent.advance(content_start(text));
    let accepted = rule(&mut descent, Depth(options.max_depth)).is_ok() && descent.at(Kind::END);
    *sink = descent.sink;
    accepted
}

impl<L: Lexer, S: Sink> Descent<'_, L, S> {
    /// Looks at the token from `at`. One that its first byte tells costs no call.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn advance(&mut self, at: usize) {
        match direct::glance_past_spaces::<L>(self.text, at) {
            Ok(token) => self.next = token,
            Err(at) => self.read_on(at),
        }
    }

    #[inline(never)]
    fn read_on(&mut self, at: usize) {
        self.next = direct::read_on::<L>(self.text, at);
    }
}

impl<L: Lexer, S: Sink> Parser for Descent<'_, L, S> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn kind(&self) -> Kind {
        self.next.kind
    }

    #[inline(never)]
    fn peek(&self, distance: usize) -> Kind {
        let mut ahead = Descent::<L, _> {
            text: self.text,
            next: self.next,
            sink: Discard,
            stack_limit: 0,
            lexer: PhantomData,
        };
        (0..distance).for_each(|_| ahead.bump());
        ahead.kind()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn bump_as(&mut self, kind: Kind) {
        let end = direct::end::<L>(self.text, self.next);
        self.sink.token(Token::new(kind, self.next.start, end));
        self.advance(end);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn enter(&self, depth: Depth) -> Result<Depth, Stop> {
        // Stacks grow down on every target that Rust supports.
        let has_room = depth.0 > 0 && stack_address() >= self.stack_limit;
        if has_room { Ok(Depth(depth.0 - 1)) } else { Err(Stop) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open(&mut self) -> Mark {
        self.sink.mark()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn close(&mut self, kind: Kind, start: Mark) {
        self.sink.close(kind, start);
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
    fn defer(&mut self, open: &mut Operators, kind: Kind, start: Mark, level: u8, label: u16) {
        open.wait(level);
        self.sink.defer(Deferred { kind, start, level, label });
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
