//! What generated recursive descent is written in.
//!
//! Descent only finds out *that* it cannot go on. The table driver then reads the input again and
//! says why, so both back ends give the same errors, and this path carries no bookkeeping.

use crate::driver::fast::{self, Choices};
use crate::driver::general::{Choose, NoChooser, Stack};
use crate::language::Language;
use crate::lexer::direct::Lexer;
use crate::lexer::{Direct, Feed, Token};
use crate::options::Limits;
use crate::tree::sink::{Deferred, Mark, Operators, Sink};
use crate::{Kind, Options};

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

/// What the rule functions of format 2 see besides.
pub trait Parser2: Parser {
    /// Enters a recursive rule, unless it has to be [handed over](Parser2::hand_over).
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn nest(&self, depth: Depth) -> Option<Depth> {
        self.enter(depth).ok()
    }

    /// Makes the last two tokens one.
    fn join(&mut self);

    /// Lets the table driver, whose stack is on the heap, parse the rule at `address`.
    fn hand_over(&mut self, address: u32, depth: Depth, arguments: &[u64]) -> Step;

    /// As [`Parser2::hand_over`], for a rule that may have to [choose](Parser2::choose).
    fn hand_over_in(
        &mut self,
        stack: Stack<'_>,
        address: u32,
        depth: Depth,
        arguments: &[u64],
    ) -> Step;

    /// The first arm of the choice at `address` with which the input can be valid.
    fn choose(&mut self, address: u32, stack: Stack<'_>) -> Result<usize, Stop>;
}

/// The state of one descent.
///
/// No function that the optimiser cannot see into gets a pointer to it. Otherwise each write to the tree
/// might change it, and its fields would be read again from memory for each token.
pub struct Descent<'a, F, S, C = NoChooser> {
    feed: F,
    sink: S,
    stack_limit: usize,
    /// Format 1 has neither: it hands nothing over, and makes no choices.
    helpers: Option<(&'a Language<'a>, &'a mut C)>,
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
    rule: impl FnOnce(&mut Descent<'a, Direct<'a, L>, S>, Depth) -> Step,
) -> bool {
    run(None, Direct::new(text), options.limits, sink, rule)
}

/// As [`descend`], over any feed.
#[inline]
pub(crate) fn run<'a, F: Feed, S: Sink, C: Choose>(
    helpers: Option<(&'a Language<'a>, &'a mut C)>,
    feed: F,
    limits: Limits,
    sink: &mut S,
    rule: impl FnOnce(&mut Descent<'a, F, S, C>, Depth) -> Step,
) -> bool {
    let stack_limit = stack_address().saturating_sub(limits.stack);
    let mut descent = Descent { feed, sink: core::mem::take(sink), stack_limit, helpers };
    let accepted = rule(&mut descent, Depth(limits.depth)).is_ok() && descent.at(Kind::END);
    *sink = descent.sink;
    accepted
}

impl<F: Feed, S: Sink, C: Choose> Descent<'_, F, S, C> {
    #[cold]
    #[inline]
    fn drive(
        &mut self,
        stack: Option<&Stack<'_>>,
        address: u32,
        depth: Depth,
        arguments: &[u64],
    ) -> Step {
        let ((language, chooser), depth) =
            self.helpers.as_mut().zip(depth.0.checked_sub(1)).ok_or(Stop)?;
        let choices = Choices { chooser: &mut **chooser, stack };
        let (mut feed, mut sink) = (self.feed, core::mem::take(&mut self.sink));
        let has_ended =
            fast::call(language, address, arguments, depth, &mut feed, &mut sink, choices);
        (self.feed, self.sink) = (feed, sink);
        if has_ended { Ok(()) } else { Err(Stop) }
    }
}

impl<F: Feed, S: Sink, C: Choose> Parser2 for Descent<'_, F, S, C> {
    #[inline]
    fn join(&mut self) {
        self.sink.join();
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
        let (language, chooser) = self.helpers.as_mut().ok_or(Stop)?;
        choose(*chooser, language, address, self.feed, stack).ok_or(Stop)
    }
}

#[inline(never)]
fn choose(
    chooser: &mut impl Choose,
    language: &Language<'_>,
    address: u32,
    feed: impl Feed,
    stack: Stack<'_>,
) -> Option<usize> {
    chooser.choose(language, address as usize, feed, &mut Stack::returns(Some(&stack)))
}

impl<F: Feed, S: Sink, C: Choose> Parser for Descent<'_, F, S, C> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn kind(&self) -> Kind {
        self.feed.kind()
    }

    #[inline]
    fn peek(&self, distance: usize) -> Kind {
        self.feed.peek(distance)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn bump_as(&mut self, kind: Kind) {
        self.feed.take(
            #[cfg_attr(not(debug_assertions), inline(always))]
            |start, end| self.sink.token(Token::new(kind, start, end)),
        );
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
