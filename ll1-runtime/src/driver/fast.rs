//! The table driver at full speed: a token cursor goes in, and a tree or a verdict comes out.
//!
//! It does not work out what is wrong with an invalid input. It leaves a [`Snapshot`] of the machine
//! from a little before the error, and recovery goes on from there.

use alloc::vec::Vec;

use super::machine::{Halt, Machine, MachineInput, Returns};
use crate::Kind;
use crate::job::Job;
use crate::prediction::{Predict, Stack};
use crate::strides::MAX_LAG;
use crate::tables::{HasLanguage, Language, Program};
use crate::token::Token;
use crate::tokens::TokenCursor;
use crate::tree::sink::Sink;

/// A machine that has taken only tokens which lie well before the first error.
pub(crate) struct Snapshot {
    pub(crate) machine: Machine,
    /// How many tokens it has taken.
    pub(crate) taken: usize,
    /// Where the next token starts.
    pub(crate) offset: usize,
}

/// What a machine needs to make its choices.
pub(crate) struct Choices<'a, P> {
    pub(crate) predictor: &'a mut P,
    /// The rules of recursive descent that are open around the machine, if that called it.
    pub(crate) callers: Option<&'a Stack<'a>>,
}

/// The machine's input: a cursor, and a pause after so many tokens.
struct Counted<'a, 'b, L, C, P> {
    language: L,
    cursor: C,
    tokens_left: usize,
    choices: &'a mut Choices<'b, P>,
}

impl<'l, L: HasLanguage<'l>, C: TokenCursor, P: Predict> MachineInput for Counted<'_, '_, L, C, P> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn kind(&self) -> Kind {
        self.cursor.kind()
    }

    #[inline]
    fn peek(&self, distance: usize) -> Option<Kind> {
        Some(self.cursor.peek(distance))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn shift(&mut self, kind: Kind, sink: &mut impl Sink) -> bool {
        self.cursor.take(|start, end| sink.token(Token::new(kind, start, end)));
        self.tokens_left -= 1;
        self.tokens_left > 0
    }

    #[inline]
    fn choose(&mut self, _: &Program<'_>, address: usize, returns: Returns<'_>) -> Option<usize> {
        let returns = &mut returns.chain(Stack::returns(self.choices.callers));
        self.choices.predictor.predict(self.language.language(), address, self.cursor, returns)
    }
}

/// Runs the machine until it halts, or has taken `count` tokens.
#[inline(never)]
pub(crate) fn run_for<'a, C: TokenCursor>(
    language: impl HasLanguage<'a>,
    machine: &mut Machine,
    cursor: &mut C,
    sink: &mut impl Sink,
    choices: &mut Choices<'_, impl Predict>,
    count: usize,
) -> Halt {
    debug_assert!(count > 0);
    // As locals, the cursor and the sink can live in registers.
    let mut input = Counted { language, cursor: *cursor, tokens_left: count, choices };
    let mut local_sink = core::mem::take(sink);
    let halt = machine.run(&language.language().program, &mut input, &mut local_sink);
    (*cursor, *sink) = (input.cursor, local_sink);
    halt
}

/// Parses the whole input into `sink`. If it is not valid, gives a snapshot from before the error,
/// unless the error is too near the start for one.
#[inline]
pub(crate) fn run<'a>(
    language: impl HasLanguage<'a>,
    job: Job<'_>,
    mut cursor: impl TokenCursor,
    sink: &mut impl Sink,
    predictor: &mut impl Predict,
) -> Result<(), Option<Snapshot>> {
    let (strides, choices) = (job.limits.strides, &mut Choices { predictor, callers: None });
    let (mut machine, mut taken) = (Machine::new(job.program(), job.address, job.limits.depth), 0);
    // The newer snapshot may lie just before the error, so the older one is the answer.
    let (mut older, mut newer) = (None::<Snapshot>, None);
    debug_assert!(strides.checkpoint > MAX_LAG);
    loop {
        let count = strides.checkpoint + strides.per_slot * machine.stack.len();
        match run_for(language, &mut machine, &mut cursor, sink, choices, count) {
            Halt::Accepted => return Ok(()),
            Halt::Paused => taken += count,
            _ => return Err(older),
        }
        if choices.predictor.is_settled_at(cursor.position()) {
            let mut stack = older.map_or(Vec::new(), |unused| unused.machine.stack);
            stack.clone_from(&machine.stack);
            let machine = Machine { stack, place: machine.place };
            older = newer.replace(Snapshot { machine, taken, offset: cursor.offset() });
        }
    }
}

/// Parses the first `count` tokens into `sink`, and gives the snapshot after them. If they are not
/// all valid, it leaves `sink` empty.
pub(crate) fn run_prefix<'a>(
    language: impl HasLanguage<'a>,
    job: Job<'_>,
    mut cursor: impl TokenCursor,
    sink: &mut impl Sink,
    predictor: &mut impl Predict,
    count: usize,
) -> Option<Snapshot> {
    let mut machine = Machine::new(job.program(), job.address, job.limits.depth);
    let choices = &mut Choices { predictor, callers: None };
    if run_for(language, &mut machine, &mut cursor, sink, choices, count) == Halt::Paused {
        return Some(Snapshot { machine, taken: count, offset: cursor.offset() });
    }
    sink.clear();
    None
}

/// Parses the one rule at `address` for recursive descent, and says whether it got to the rule's end.
#[inline(never)]
pub(crate) fn run_rule(
    language: &Language<'_>,
    address: u32,
    arguments: &[u64],
    max_depth: usize,
    cursor: &mut impl TokenCursor,
    sink: &mut impl Sink,
    mut choices: Choices<'_, impl Predict>,
) -> bool {
    let mut machine = Machine::in_rule(&language.program, address, arguments, max_depth);
    run_for(language, &mut machine, cursor, sink, &mut choices, usize::MAX);
    machine.has_returned()
}
