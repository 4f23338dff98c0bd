//! The table driver at full speed: for a verdict, and to get near an error.

use alloc::vec::Vec;

use super::Job;
use super::general::{Choose, Stack};
use super::machine::{Halt, Input, Machine, Returns};
use crate::Kind;
use crate::language::{Language, Program, Tables};
use crate::lexer::{Feed, Token};
use crate::tree::sink::{Builder, Discard, Sink};

/// How many tokens lie between checkpoints, at least. It is far more than errors look back.
const STRIDE: usize = 1024;

/// A machine that has taken only tokens which lie well before the first error.
pub(crate) struct Checkpoint {
    pub(super) machine: Machine,
    /// How many it has taken.
    pub(super) taken: usize,
    /// Where the next starts.
    pub(super) offset: usize,
}

/// What makes a machine's choices, and the rules of recursive descent that are open around it.
pub(crate) struct Choices<'a, C> {
    pub(crate) chooser: &'a mut C,
    pub(crate) stack: Option<&'a Stack<'a>>,
}

/// A feed that pauses the machine after some tokens.
struct Counted<'a, 'b, T, F, C> {
    tables: T,
    feed: F,
    left: usize,
    choices: &'a mut Choices<'b, C>,
}

impl<'t, T: Tables<'t>, F: Feed, C: Choose> Input for Counted<'_, '_, T, F, C> {
    #[inline]
    fn choose(&mut self, _: &Program<'_>, address: usize, returns: Returns<'_>) -> Option<usize> {
        let returns = &mut returns.chain(Stack::returns(self.choices.stack));
        self.choices.chooser.choose(self.tables.language(), address, self.feed, returns)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn kind(&self) -> Kind {
        self.feed.kind()
    }

    #[inline]
    fn peek(&self, distance: usize) -> Option<Kind> {
        Some(self.feed.peek(distance))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn shift(&mut self, kind: Kind, sink: &mut impl Sink) -> bool {
        self.feed.take(|start, end| sink.token(Token::new(kind, start, end)));
        self.left -= 1;
        self.left > 0
    }
}

/// Runs for at most `count` tokens. Where the tables are a constant, they cost no registers and few
/// bounds checks.
#[inline(never)]
fn stride<'a, F: Feed>(
    tables: impl Tables<'a>,
    machine: &mut Machine,
    feed: &mut F,
    sink: &mut impl Sink,
    choices: &mut Choices<'_, impl Choose>,
    count: usize,
) -> Halt {
    // As locals, these need no pointers to them.
    let (mut input, mut local) =
        (Counted { tables, feed: *feed, left: count, choices }, core::mem::take(sink));
    let halt = machine.run(&tables.language().program, &mut input, &mut local);
    (*feed, *sink) = (input.feed, local);
    halt
}

/// Parses into `sink`. If the text is not valid, the error is a checkpoint, unless the fault is too
/// near the start for one.
#[inline]
pub(crate) fn run<'a>(
    tables: impl Tables<'a>,
    job: Job<'_>,
    mut feed: impl Feed,
    sink: &mut impl Sink,
    chooser: &mut impl Choose,
) -> Result<(), Option<Checkpoint>> {
    let (mut machine, mut taken, choices) =
        (job.machine(), 0, &mut Choices { chooser, stack: None });
    let mut checkpoints = [None, None];
    loop {
        // A checkpoint copies the stack, so a deep one has to be earned.
        let count = STRIDE + machine.stack.len();
        match stride(tables, &mut machine, &mut feed, sink, choices, count) {
            Halt::Accepted => return Ok(()),
            Halt::Paused => taken += count,
            _ => return Err(checkpoints[0].take()),
        }
        if !choices.chooser.is_behind(feed.position()) {
            continue;
        }
        // The older one's stack is used again.
        checkpoints.swap(0, 1);
        let mut stack =
            checkpoints[1].take().map_or(Vec::new(), |old: Checkpoint| old.machine.stack);
        stack.clone_from(&machine.stack);
        let machine = Machine { stack, place: machine.place };
        checkpoints[1] = Some(Checkpoint { machine, taken, offset: feed.offset() });
    }
}

/// Takes the `builder` of a parse that failed, and builds again as far as a checkpoint. Cutting it
/// short would not do, since later tokens may have labelled earlier entries.
pub(crate) fn replay<'a, C: Choose>(
    tables: impl Tables<'a>,
    job: Job<'_>,
    mut feed: impl Feed,
    builder: &mut Builder,
    known: Option<Checkpoint>,
) -> Option<Checkpoint> {
    let tokens = builder.entries.iter().filter(|entry| entry.kind.is_token()).count();
    builder.clear();
    // A choice may look any distance ahead, so not every place will do.
    let taken = match C::READINGS {
        None => tokens.checked_sub(STRIDE).filter(|&count| count > 0)?,
        Some(_) => {
            known
                .or_else(|| run(tables, job, feed, &mut Discard, &mut job.chooser::<C>()).err()?)?
                .taken
        }
    };
    let (mut machine, choices) =
        (job.machine(), &mut Choices { chooser: &mut job.chooser::<C>(), stack: None });
    if let Halt::Paused = stride(tables, &mut machine, &mut feed, builder, choices, taken) {
        return Some(Checkpoint { machine, taken, offset: feed.offset() });
    }
    builder.clear();
    None
}

/// Parses the one rule at `address` for recursive descent, and says whether it got to its end.
#[inline(never)]
pub(crate) fn call(
    language: &Language<'_>,
    address: u32,
    arguments: &[u64],
    depth: usize,
    feed: &mut impl Feed,
    sink: &mut impl Sink,
    mut choices: Choices<'_, impl Choose>,
) -> bool {
    let mut machine = Machine::called(&language.program, address, arguments, depth);
    stride(language, &mut machine, feed, sink, &mut choices, usize::MAX);
    machine.has_returned()
}
