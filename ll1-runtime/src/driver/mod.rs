//! The table driver: a fast run for the verdict, and a careful one for errors and recovery.

mod diagnoser;
mod machine;
mod message;
pub mod op;
mod recovery;
mod stream;
mod trial;

pub use recovery::Strategy;
pub(crate) use recovery::{build, check, recover};

use crate::Kind;
use crate::language::Language;
use crate::lexer::{Token, next_token, read_significant};
use crate::text::content_start;
use crate::tree::sink::Sink;
use machine::{Halt, Input, Machine};

/// What to parse, and how.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub(crate) language: &'a Language<'a>,
    /// The address of the start rule.
    pub(crate) address: u32,
    pub(crate) text: &'a str,
    pub(crate) max_depth: usize,
}

impl Job<'_> {
    /// Whether 32-bit offsets reach the end of the text.
    #[inline]
    pub(crate) fn fits(&self) -> bool {
        u32::try_from(self.text.len()).is_ok()
    }
}

/// Tokens straight from the lexer.
struct Lexing<'a> {
    language: &'a Language<'a>,
    text: &'a str,
    next: Token,
}

impl Input for Lexing<'_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn kind(&self) -> Kind {
        self.next.kind
    }

    #[inline]
    fn peek(&self, distance: usize) -> Option<Kind> {
        let after = |token: Token, _| next_token(self.language, self.text, token.end);
        Some((0..distance).fold(self.next, after).kind)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn shift(&mut self, kind: Kind, sink: &mut impl Sink) -> bool {
        sink.token(Token { kind, ..self.next });
        self.next = read_significant(self.language, self.text, self.next.end);
        true
    }
}

/// Parses into `sink`, and says whether the text is valid. Inlined where the language is a
/// constant, its tables cost no registers and few bounds checks.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn accepts(job: Job<'_>, sink: &mut impl Sink) -> bool {
    let Job { language, text, .. } = job;
    let next = next_token(language, text, content_start(text));
    let mut machine = Machine::new(&language.program, job.address, job.max_depth);
    // As a local, the sink needs no pointer to it.
    let mut local = core::mem::take(sink);
    let halt = machine.run(&mut Lexing { language, text, next }, &mut local);
    *sink = local;
    halt == Halt::Accepted
}
