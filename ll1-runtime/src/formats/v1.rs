//! What generated code of format 1 calls. It never changes incompatibly; do not call it yourself.
//!
//! Format 1 writes its tables as struct literals. Their fields mean what the arguments of format 3's
//! builders do, and are turned into those at compile time.

use alloc::boxed::Box;
use core::marker::PhantomData;

pub use super::v3::{
    ByteScan as Scan, Children, Depth, Error, FirstBytes, Kind, Lexemes, Lexer, Mark, Match, Node,
    Operators, Options, SKIPPED, Step, Stop, Terminal, Tree, Vec, View, byte, fold_case, has, many,
    many_tokens, node, one, one_token, optional, optional_token, scan_until, skip_while, token,
};
pub use crate::tree::sink::Sink;

use super::v3::{self, Generated, NoLexer, NoPredictor, Root};
use crate::descent::{self, Descent};
use crate::entry::{self, Engine};
use crate::job::Job;
use crate::tables::HasLanguage;
use crate::tokens::{Compiled, Lexing, TokenCursor};

/// See [`v3::Language`].
#[derive(Debug)]
#[allow(missing_docs, reason = "format 3 describes the fields")]
pub struct Language<'a> {
    pub terminals: &'a [Terminal<'a>],
    pub nodes: &'a [&'a str],
    pub dfa: Dfa<'a>,
    pub program: Program<'a>,
}

/// See [`v3::Dfa`].
#[derive(Debug)]
#[allow(missing_docs, reason = "format 3 describes the fields")]
pub struct Dfa<'a> {
    pub ascii_classes: &'a [u16; 128],
    pub range_starts: &'a [u32],
    pub range_classes: &'a [u16],
    pub classes: usize,
    pub transitions: &'a [u16],
    pub states: &'a [[u16; 3]],
    pub scans: &'a [Scan<'a>],
    pub singles: &'a [u16; 128],
}

/// See [`v3::Program`].
#[derive(Debug)]
#[allow(missing_docs, reason = "format 3 describes the fields")]
pub struct Program<'a> {
    pub code: &'a [u32],
    pub cell_tokens: &'a [u16],
    pub cell_targets: &'a [u32],
    pub frame: u32,
    pub rule_addresses: &'a [u32],
    pub rule_names: &'a [&'a str],
}

impl<'a> Language<'a> {
    #[inline]
    pub(super) const fn upgrade(&self) -> v3::Language<'a> {
        let Self { terminals, nodes, dfa, program } = self;
        let dfa = v3::Dfa::new(dfa.classes, dfa.transitions, dfa.states)
            .ascii_classes(dfa.ascii_classes)
            .range_classes(dfa.range_starts, dfa.range_classes)
            .byte_scans(dfa.scans)
            .singles(dfa.singles);
        let program = v3::Program::new(program.code, program.frame)
            .cells(program.cell_tokens, program.cell_targets)
            .rules(program.rule_addresses, program.rule_names);
        v3::Language::new(terminals, nodes).dfa(dfa).program(program)
    }
}

impl<'a> Terminal<'a> {
    /// A token of format 1 or 2. There, a name in quotes marks a literal, and a longer literal
    /// outranks a shorter one.
    pub const fn new(name: &'a str) -> Self {
        match name.as_bytes() {
            [b'\'', ..] => Self::literal(name).rank(name.len() as u16),
            _ => Self::named(name),
        }
    }
}

/// See [`v3::read_rare`].
#[cold]
#[inline(never)]
pub fn read_rare(language: &Language<'_>, text: &str, start: usize) -> Match {
    v3::read_rare(&language.upgrade(), text, start)
}

/// The input and the tree, as a generated rule function sees them.
pub trait Parser: v3::Parser {
    /// Enters a recursive rule, unless the call stack or the limit on depth is used up.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn enter(&self, depth: Depth) -> Result<Depth, Stop> {
        self.nest(depth).ok_or(Stop)
    }
}

impl<P: v3::Parser> Parser for P {}

/// A start rule of a generated parser.
pub trait Start {
    /// The rule's view.
    type View<'t>: View<'t>;
    /// The grammar.
    const LANGUAGE: &'static Language<'static>;
    /// The address at which the program starts for this rule.
    const ADDRESS: u32;
    /// Whether the parser has recursive descent.
    const DESCENDS: bool = false;

    /// Parses by recursive descent. `false` leaves the verdict to the table driver.
    fn descend(_text: &str, _options: &Options, _sink: &mut impl Sink) -> bool {
        false
    }
}

impl<R: Start> Root for R {
    type View<'t> = <R as Start>::View<'t>;
    const LANGUAGE: &'static v3::Language<'static> = &<R as Start>::LANGUAGE.upgrade();
}

/// Runs a start rule's function over all of `text`, and says whether it got to the end.
#[inline]
pub fn descend<'a, L: Lexer, S: Sink>(
    _lexer: L,
    text: &'a str,
    options: &Options,
    sink: &mut S,
    rule: impl FnOnce(&mut Descent<'a, Lexing<'a, Compiled<L>>, S, NoPredictor>, Depth) -> Step,
) -> bool {
    // Rule functions of this format never call the table driver, so they need no tables.
    let (language, cursor) =
        (const { &v3::Language::new(&[], &[]) }, Lexing::new(Compiled(PhantomData), text));
    // The predictor has size zero, so this allocates nothing.
    let predictor = Box::leak(Box::new(NoPredictor));
    descent::run(language, predictor, cursor, options.limits, sink, rule) == descent::Verdict::Valid
}

/// The start rule `R` as a parser with tables only, and as an engine that tries `R`'s recursive
/// descent before those.
struct Format1<R>(PhantomData<R>);

impl<R> Clone for Format1<R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R> Copy for Format1<R> {}

impl<R: Start> Root for Format1<R> {
    type View<'t> = Node<'t>;
    const LANGUAGE: &'static v3::Language<'static> = <R as Root>::LANGUAGE;
}

impl<R: Start> v3::Start for Format1<R> {
    type Lexer = NoLexer;
    type Predictor = NoPredictor;
    const ADDRESS: u32 = R::ADDRESS;
}

impl<'a, R: Start> HasLanguage<'a> for Format1<R> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn language(self) -> &'a v3::Language<'a> {
        <R as Root>::LANGUAGE
    }
}

impl<R: Start> Engine<'_> for Format1<R> {
    type Predictor = NoPredictor;
    const MAY_BE_STEERED: bool = false;

    /// It also stops when the call stack is used up, so its failure proves nothing.
    #[inline]
    fn descend(
        self,
        job: Job<'_>,
        _: impl TokenCursor,
        sink: &mut impl Sink,
        _: &mut NoPredictor,
    ) -> Option<descent::Verdict> {
        R::descend(job.text, &Options { limits: job.limits }, sink)
            .then_some(descent::Verdict::Valid)
    }
}

type Tables<R> = Generated<Format1<R>>;

/// The tree of `text`, or its first error.
pub fn parse<'a, R: Start>(text: &'a str, options: &Options) -> Result<Tree<'a, R>, Error> {
    entry::parse(Format1::<R>(PhantomData), Tables::<R>::job(text, options), Tables::<R>::NEW)
}

/// The verdict of [`parse`], with no tree.
pub fn validate<R: Start>(text: &str, options: &Options) -> Result<(), Error> {
    entry::validate(Format1::<R>(PhantomData), Tables::<R>::job(text, options), Tables::<R>::NEW)
}

/// A tree of `text` whatever it holds, and all its errors.
pub fn parse_recovering<'a, R: Start>(
    text: &'a str,
    options: &Options,
) -> (Tree<'a, R>, Vec<Error>) {
    entry::recover(Format1::<R>(PhantomData), Tables::<R>::job(text, options), Tables::<R>::NEW)
}

/// The tokens, comments and spaces of `text`, without parsing it.
pub fn lexemes<'a>(language: &'a Language<'a>, text: &'a str) -> Lexemes<'a> {
    Lexemes::with_language(language.upgrade(), text)
}
