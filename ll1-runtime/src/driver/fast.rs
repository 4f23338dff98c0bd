//! The table driver at full speed: a token cursor goes in, and a tree or a verdict comes out.
//!
//! It does not work out what is wrong with an invalid input. Recovery reads that again.

use super::machine::{Halt, Machine, MachineInput, Returns};
use crate::Kind;
use crate::job::Job;
use crate::prediction::{Predict, Stack};
use crate::tables::{HasLanguage, Language, Program};
use crate::token::Token;
use crate::tokens::TokenCursor;
use crate::tree::sink::Sink;

/// What a machine needs to make its choices.
pub(crate) struct Choices<'a, P> {
    pub(crate) predictor: &'a mut P,
    /// The rules of recursive descent that are open around the machine, if that called it.
    pub(crate) callers: Option<&'a Stack<'a>>,
}

/// The machine's input.
struct Reading<'a, 'b, L, C, P> {
    language: L,
    cursor: C,
    choices: &'a mut Choices<'b, P>,
}

impl<'l, L: HasLanguage<'l>, C: TokenCursor, P: Predict> MachineInput for Reading<'_, '_, L, C, P> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn kind(&self) -> Kind {
        self.cursor.kind()
    }

    #[inline]
    fn peek(&self, distance: usize) -> Kind {
        self.cursor.peek(distance)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn shift(&mut self, kind: Kind, sink: &mut impl Sink) -> bool {
        self.cursor.take(|start, end| sink.token(Token::new(kind, start, end)));
        true
    }

    #[inline]
    fn choose(&mut self, _: &Program<'_>, address: usize, returns: Returns<'_>) -> Option<usize> {
        let returns = &mut returns.chain(Stack::returns(self.choices.callers));
        self.choices.predictor.predict(self.language.language(), address, self.cursor, returns)
    }
}

/// Runs the machine until it halts.
#[inline(never)]
fn run_machine<'a, C: TokenCursor>(
    language: impl HasLanguage<'a>,
    machine: &mut Machine,
    cursor: &mut C,
    sink: &mut impl Sink,
    choices: &mut Choices<'_, impl Predict>,
) -> Halt {
    // As locals, the cursor and the sink can live in registers.
    let mut input = Reading { language, cursor: *cursor, choices };
    let mut local_sink = core::mem::take(sink);
    let halt = machine.run(&language.language().program, &mut input, &mut local_sink);
    (*cursor, *sink) = (input.cursor, local_sink);
    halt
}

/// Parses the input into `sink`. Says why the machine halted, and whether the start rule had returned.
#[inline]
pub(crate) fn run<'a>(
    language: impl HasLanguage<'a>,
    job: Job<'_>,
    mut cursor: impl TokenCursor,
    sink: &mut impl Sink,
    predictor: &mut impl Predict,
) -> (Halt, bool) {
    let mut machine = Machine::new(job.program(), job.address, job.limits.depth);
    let choices = &mut Choices { predictor, callers: None };
    (run_machine(language, &mut machine, &mut cursor, sink, choices), machine.has_returned())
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
    run_machine(language, &mut machine, cursor, sink, &mut choices);
    machine.has_returned()
}
