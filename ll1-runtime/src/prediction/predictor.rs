//! The predictor, which the fast paths ask at each choice. It tries the lookahead DFA, the cache and
//! the chart in turn, and replays the decisions that a chart has recorded.

use alloc::{boxed::Box, vec::Vec};

use super::cache::{Cache, LazyReturns};
use super::chart::{Chart, Context, Step};
use super::derivation::Tracer;
use super::dfa::DfaRunner;
use super::observer::Observer;
use crate::Kind;
use crate::tables::op::{self, Word};
use crate::tables::{Language, Program};
use crate::tokens::TokenCursor;

/// Makes the choices of one parse.
pub trait Predict {
    /// Whether any choice depends on the input. If so, recovery needs the chart too.
    const LOOKS_AHEAD: bool;

    /// A predictor for a text of this length, in which at most `max_depth` rules may be open.
    fn new(text_length: usize, max_depth: usize) -> Self;

    /// The arm to take at the `CHOOSE` at `address`, unless the input is not valid. `returns` has
    /// the return addresses of the open rules, the innermost first.
    fn predict(
        &mut self,
        language: &Language<'_>,
        address: usize,
        cursor: impl TokenCursor,
        returns: &mut dyn Iterator<Item = u32>,
    ) -> Option<usize>;

    /// Whether no choice so far has depended on a token after this
    /// [position](TokenCursor::position). Only then can recovery take over from there.
    fn is_settled_at(&self, position: usize) -> bool;
    /// Whether a choice was too much work. The input may then be valid, though it was turned down.
    fn has_given_up(&self) -> bool {
        false
    }
}

/// The predictor of a parser whose first arms always win. Such a parser links no chart.
#[derive(Debug)]
pub struct NoPredictor;

impl Predict for NoPredictor {
    const LOOKS_AHEAD: bool = false;

    #[inline]
    fn new(_: usize, _: usize) -> Self {
        Self
    }

    #[inline]
    fn predict(
        &mut self,
        _: &Language<'_>,
        _: usize,
        _: impl TokenCursor,
        _: &mut dyn Iterator<Item = u32>,
    ) -> Option<usize> {
        Some(0)
    }

    #[inline]
    fn is_settled_at(&self, _: usize) -> bool {
        true
    }
}

/// The predictor of a parser with choices of any length.
pub struct Predictor<O = ()> {
    dfas: DfaRunner,
    /// The recorded decisions that are still to be replayed, the next one last.
    decisions: Vec<u32>,
    /// Made on first use, since most parses need no chart.
    earley: Option<Box<Earley>>,
    text_length: usize,
    max_depth: usize,
    has_given_up: bool,
    pub(crate) observer: O,
}

struct Earley {
    chart: Chart,
    tracer: Tracer,
    cache: Cache,
    /// The room for [`LazyReturns::known`].
    returns: Vec<u32>,
}

/// The context of a chart that can see the tokens ahead.
struct Lookahead<'a, C> {
    program: &'a Program<'a>,
    cursor: C,
    /// Without them, every arm is followed.
    dfas: Option<&'a mut DfaRunner>,
    returns: LazyReturns<'a>,
}

impl<C: TokenCursor> Context for Lookahead<'_, C> {
    fn decide(&mut self, address: usize) -> Option<usize> {
        let (program, word) = (self.program, Word(self.program.code[address]));
        if word.opcode() == op::PEEK {
            let mut cursor = self.cursor;
            (0..word.operand()).for_each(|_| cursor.advance());
            self.dfas.iter_mut().for_each(|dfas| dfas.reach = dfas.reach.max(cursor.position()));
            return Some(
                program.cell(program.code[address + 1], cursor.kind()).unwrap_or(0) as usize
            );
        }
        let dfas = self.dfas.as_mut()?;
        if program.first_wins(address) { Some(0) } else { dfas.pick(program, address, self.cursor) }
    }

    fn return_address(&mut self, index: usize) -> u32 {
        self.returns.get(index).expect("a start rule's caller never returns")
    }
}

impl<O: Observer> Predictor<O> {
    /// Records the decisions from the choice at `address` on, up to where one derivation is left.
    /// Records none if the input is not valid. Gives the number of tokens that a chart read.
    #[inline(never)]
    fn record(
        &mut self,
        language: &Language<'_>,
        address: usize,
        cursor: impl TokenCursor,
        returns: &mut dyn Iterator<Item = u32>,
    ) -> usize {
        debug_assert!(self.decisions.is_empty(), "no token may be in two charts");
        let Earley { chart, tracer, cache, returns: known } =
            &mut **self.earley.get_or_insert_with(|| {
                let (chart, tracer) = (Chart::new(self.text_length), Tracer::default());
                Box::new(Earley { chart, tracer, cache: Cache::new(), returns: Vec::new() })
            });
        known.clear();
        let mut returns = LazyReturns { known, rest: returns };
        if let Some((decisions, reach)) = cache.find(address, cursor, &mut returns) {
            self.decisions.extend(decisions);
            self.dfas.reach = self.dfas.reach.max(reach);
            return 0;
        }

        // The cache needs to know how far this chart alone looks.
        let earlier_reach = core::mem::take(&mut self.dfas.reach);
        let dfas = (!O::FOLLOWS_EVERY_ARM).then_some(&mut self.dfas);
        let (mut ahead, mut count) =
            (Lookahead { program: &language.program, cursor, dfas, returns }, 0);
        chart.start(address as u32);
        let last = loop {
            let (kind, position) = (ahead.cursor.kind(), ahead.cursor.position());
            let step = Step { language, kind, is_ranked: true, rule_entries: &[] };
            count += 1;
            self.has_given_up = chart.advance(step, &mut ahead).is_err();
            if self.has_given_up || chart.is_dead() {
                return count;
            }
            let offset = if kind == Kind::END { self.text_length } else { ahead.cursor.offset() };
            self.observer.chart_reads(count - 1, offset);
            ahead.cursor.advance();
            if kind == Kind::END || chart.is_settled(self.max_depth) {
                break position;
            }
        };
        let next = ahead.cursor.position();
        let reach = last.max(self.dfas.reach);
        self.dfas.reach = earlier_reach.max(reach).max(next);
        tracer.trace(chart, &mut self.decisions, &mut self.observer);
        self.decisions.reverse();
        if !O::FOLLOWS_EVERY_ARM {
            cache.keep(address, cursor, reach, &chart.returns, &self.decisions);
        }
        count
    }
}

impl<O: Observer + Default> Predict for Predictor<O> {
    const LOOKS_AHEAD: bool = true;

    fn new(text_length: usize, max_depth: usize) -> Self {
        let (dfas, observer) = (DfaRunner::new(text_length), O::default());
        Self {
            dfas,
            decisions: Vec::new(),
            earley: None,
            text_length,
            max_depth,
            has_given_up: false,
            observer,
        }
    }

    #[inline]
    fn predict(
        &mut self,
        language: &Language<'_>,
        address: usize,
        cursor: impl TokenCursor,
        returns: &mut dyn Iterator<Item = u32>,
    ) -> Option<usize> {
        let (program, budget) = (&language.program, self.dfas.tokens_left);
        if !O::FOLLOWS_EVERY_ARM && program.first_wins(address) {
            return Some(0);
        }
        if self.decisions.is_empty() {
            if !O::FOLLOWS_EVERY_ARM
                && let Some(arm) = self.dfas.pick(program, address, cursor)
            {
                self.observer.predicted(address as u32, budget - self.dfas.tokens_left, 0);
                self.observer.decided(arm as u32);
                return Some(arm);
            }
            let chart_tokens = self.record(language, address, cursor, returns);
            self.observer.predicted(address as u32, budget - self.dfas.tokens_left, chart_tokens);
        }
        let arm = self.decisions.pop()?;
        self.observer.decided(arm);
        Some(arm as usize)
    }

    fn is_settled_at(&self, position: usize) -> bool {
        self.decisions.is_empty() && self.dfas.reach <= position
    }

    fn has_given_up(&self) -> bool {
        self.has_given_up
    }
}
