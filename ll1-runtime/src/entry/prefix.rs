//! `parse_prefix`: a text goes in, and the tree of its longest run of leading tokens that the start rule
//! derives comes out. Only those tokens are lexed, and a few more.
//!
//! There are three ways to find that run, of which the faster two may give no answer:
//!
//! 1. If one token settles every decision, the start rule returns just where nothing can go on.
//! 2. Otherwise the table driver parses until it stops. No valid input starts with all the tokens that it
//!    has looked at, so the run is shorter than those. Mostly it is shorter by just one or two.
//! 3. Recovery's recogniser [tries the end of input](recovery::longest_prefix) after every token.

use core::cell::{Cell, RefCell};

use super::run::{Engine, Tokens};
use crate::descent::Verdict;
use crate::driver::{fast, machine::Halt};
use crate::job::Job;
use crate::prediction::{Limit, Predict};
use crate::recovery;
use crate::tables::MAX_LOOKAHEAD;
use crate::token::Token;
use crate::tokens::{TokenCursor, TokenList, TokenSource, Tokenizer, Trivia};
use crate::tree::sink::{Builder, Discard, Sink};
use crate::{Error, Kind, Tree};

/// The tree of a prefix, and the offset at which it ends.
type Prefix<'a, R> = (Tree<'a, R>, usize);

/// The first way. It is for a grammar of one token of lookahead, with no predicates, whose lexer has
/// no state.
#[inline]
pub(crate) fn where_the_rule_returns<'a, 'e, R, E: Engine<'e>>(
    engine: E,
    job: Job<'a>,
    tokens: impl Tokens,
) -> Option<Prefix<'a, R>> {
    let text = Some(job.text).filter(|_| job.input().fits())?;
    let mut builder = Builder::new(text.len());
    let predictor = &mut E::Predictor::new(text.len(), job.limits.depth);
    let has_returned = match engine.descend(job, tokens.lexing(text), &mut builder, predictor) {
        Some(verdict) => verdict != Verdict::Invalid,
        None => drive(engine, job, tokens.lexing(text), &mut builder).is_some_and(|has| has),
    };
    let end = builder.end as usize;
    let entries = has_returned.then(|| builder.finish())??;
    Some((Tree::new(Job { text: &text[..end], ..job }, entries, Trivia::LexAgain), end))
}

/// The other two ways. If no run of tokens is derived, the result is the text's first error.
pub(crate) fn parse_prefix<'a, 'e, R>(
    engine: impl Engine<'e>,
    job: Job<'a>,
    tokenizer: &dyn Tokenizer,
) -> Result<Prefix<'a, R>, Error> {
    if !job.input().fits() {
        return Err(recovery::too_large(job));
    }
    let has_trivia = !tokenizer.is_stateless();
    // A steered lexer's tokens depend on the parser, and on the tokens after them.
    if !job.language.steering.is_used() {
        let source = RefCell::new(TokenSource::new(job.input(), tokenizer));
        let furthest = Cell::new(0);
        if drive(engine, job, OnDemand::new(&source, &furthest), &mut Discard).is_some() {
            let all = source.into_inner().into_history();
            let seen = all.iter_from(0).take(furthest.get()).filter(|token| !token.is_skipped);
            let mut counts = (0..=seen.count()).rev().take(MAX_LOOKAHEAD);
            let tree = |count: usize| tree_of(engine, job, all.prefix(count, &[]), has_trivia).ok();
            if let Some(prefix) = counts.find_map(tree) {
                return Ok(prefix);
            }
        }
    }
    let restart = engine.restart(job, tokenizer, None);
    recovery::longest_prefix(restart, |all| tree_of(engine, job, all, has_trivia))
}

/// Runs the table driver until it stops, and says whether the start rule has returned. There is no
/// answer if it stopped at a limit.
#[inline]
fn drive<'e, E: Engine<'e>>(
    engine: E,
    job: Job<'_>,
    cursor: impl TokenCursor,
    sink: &mut impl Sink,
) -> Option<bool> {
    let predictor = &mut E::Predictor::new(job.text.len(), job.limits.depth);
    let (halt, has_returned) = fast::run(engine, job, cursor, sink, predictor);
    (halt != Halt::TooDeep && predictor.limit().is_none()).then_some(has_returned)
}

/// The tree of `all` the tokens of a prefix, if they are valid. With `has_trivia`, they include the skips.
fn tree_of<'a, 'e, R, E: Engine<'e>>(
    engine: E,
    job: Job<'a>,
    all: TokenList,
    has_trivia: bool,
) -> Result<Prefix<'a, R>, Option<Limit>> {
    let end = all.get(all.len() - 1).map_or(0, |last| last.end);
    let (job, mut builder) = (Job { text: &job.text[..end], ..job }, Builder::new(end));
    let (list, predictor) =
        (all.for_parser(&job.language.steering), &mut E::Predictor::new(end, job.limits.depth));
    if fast::run(engine, job, list.cursor(), &mut builder, predictor).0 != Halt::Accepted {
        return Err(predictor.limit());
    }
    let trivia = if has_trivia { Trivia::Listed(all) } else { Trivia::LexAgain };
    Ok((Tree::new(job, builder.finish().ok_or(None)?, trivia), end))
}

/// A cursor that lexes a token only when it is looked at, and notes the furthest that was.
#[derive(Clone, Copy)]
struct OnDemand<'s, 'a> {
    source: &'s RefCell<TokenSource<'a>>,
    /// Both are indices among all tokens that the source has read, skips included.
    furthest: &'s Cell<usize>,
    index: usize,
}

impl<'s, 'a> OnDemand<'s, 'a> {
    fn new(source: &'s RefCell<TokenSource<'a>>, furthest: &'s Cell<usize>) -> Self {
        Self { source, furthest, index: 0 }
    }

    /// The next token that is not skipped, and its index.
    #[inline]
    fn next(&self) -> (Token, usize) {
        let (mut source, mut index) = (self.source.borrow_mut(), self.index);
        loop {
            match source.history().get(index) {
                Some(token) if token.is_skipped => index += 1,
                Some(token) => {
                    self.furthest.set(self.furthest.get().max(index));
                    return (token, index);
                }
                None => source.step(),
            }
        }
    }
}

impl TokenCursor for OnDemand<'_, '_> {
    fn kind(&self) -> Kind {
        self.next().0.kind
    }

    fn take(&mut self, use_span: impl FnOnce(usize, usize)) {
        let (token, index) = self.next();
        use_span(token.start, token.end);
        self.index = index + usize::from(token.kind != Kind::END);
    }

    fn offset(&self) -> usize {
        // This does not count as looking at the token, so the end of the one before has to do.
        let previous = self.source.borrow().history().get(self.index.wrapping_sub(1));
        previous.map_or(0, |token| token.end)
    }
}
