//! Making choices for the fast paths, which know all tokens ahead.

use alloc::{boxed::Box, vec::Vec};

use super::super::op;
use super::Script;
use super::chart::{Chart, Sight, Step};
use super::memory::{Memory, Returns};
use super::path::{Survey, Walker};
use super::readings::{self, Readings};
use super::scan::Scanner;
use crate::language::{Language, Program};
use crate::lexer::Feed;
use crate::{Kind, options::Limits};

/// Starts the [`Readings`] of a text of so many bytes.
pub(crate) type NewReadings = fn(usize) -> Box<dyn Readings>;

/// What makes a parser's choices at run time.
#[allow(private_interfaces, reason = "generated code only names the types")]
pub trait Choose {
    /// What errors and recovery then need, if there are such choices.
    const READINGS: Option<NewReadings>;

    /// One for a text of so many bytes.
    fn new(bytes: usize, limits: Limits) -> Self;

    /// The arm to take at `address`, unless the input is not valid. `returns` has the addresses at
    /// which the open rules go on.
    fn choose(
        &mut self,
        language: &Language<'_>,
        address: usize,
        feed: impl Feed,
        returns: &mut dyn Iterator<Item = u32>,
    ) -> Option<usize>;

    /// Whether no choice so far depends on a token after this [position](Feed::position).
    fn is_behind(&self, position: usize) -> bool;
}

/// That of a parser whose first arms always win.
#[derive(Debug)]
pub struct NoChooser;

#[allow(private_interfaces, reason = "generated code only names the types")]
impl Choose for NoChooser {
    const READINGS: Option<NewReadings> = None;

    #[inline]
    fn new(_: usize, _: Limits) -> Self {
        Self
    }

    #[inline]
    fn choose(
        &mut self,
        _: &Language<'_>,
        _: usize,
        _: impl Feed,
        _: &mut dyn Iterator<Item = u32>,
    ) -> Option<usize> {
        Some(0)
    }

    #[inline]
    fn is_behind(&self, _: usize) -> bool {
        true
    }
}

/// That of a parser with choices of any length.
pub struct Chooser {
    scanner: Scanner,
    /// The arms that the last chart settled, the next one last.
    pub(super) script: Script,
    /// How many tokens charts have read.
    charted: usize,
    /// Most parses need none.
    tools: Option<Box<Tools>>,
    bytes: usize,
    max_depth: usize,
    /// With it, every arm is followed.
    pub(crate) survey: Option<Survey>,
}

/// What following all readings takes.
struct Tools {
    chart: Chart,
    walker: Walker,
    memory: Memory,
    returns: Vec<u32>,
}

/// The tokens ahead of a chart, and the rules around it.
struct Ahead<'a, F> {
    program: &'a Program<'a>,
    feed: F,
    /// Without it, every arm is followed.
    scanner: Option<&'a mut Scanner>,
    returns: Returns<'a>,
}

impl<F: Feed> Sight for Ahead<'_, F> {
    fn settle(&mut self, address: usize) -> Option<usize> {
        let (program, word) = (self.program, self.program.code[address]);
        if word as u8 == op::PEEK {
            let mut feed = self.feed;
            (0..word >> 16).for_each(|_| feed.take(|_, _| {}));
            self.scanner.iter_mut().for_each(|own| own.reach = own.reach.max(feed.position()));
            return Some(program.cell(program.code[address + 1], feed.kind()).unwrap_or(0) as usize);
        }
        let scanner = self.scanner.as_mut()?;
        if program.first_wins(address) {
            Some(0)
        } else {
            scanner.pick(program, address, self.feed)
        }
    }

    fn next_return(&mut self, known: usize) -> u32 {
        self.returns.get(known).expect("a start rule's caller never returns")
    }
}

impl Chooser {
    /// Counts that grow with each token that scans, and that charts, read.
    pub(super) fn read(&self) -> [usize; 2] {
        [self.scanner.tokens_left.wrapping_neg(), self.charted]
    }

    /// Follows all readings from `address` until one is left, and makes that the script.
    #[inline(never)]
    fn follow(
        &mut self,
        language: &Language<'_>,
        address: usize,
        feed: impl Feed,
        returns: &mut dyn Iterator<Item = u32>,
    ) -> Option<()> {
        let Tools { chart, walker, memory, returns: known } =
            &mut **self.tools.get_or_insert_with(|| {
                let (chart, walker) = (Chart::new(self.bytes), Walker::default());
                Box::new(Tools { chart, walker, memory: Memory::new(), returns: Vec::new() })
            });
        known.clear();
        let mut returns = Returns { known, rest: returns };
        if let Some((script, reach)) = memory.find(address, feed, &mut returns) {
            self.script.extend(script);
            self.scanner.reach = self.scanner.reach.max(reach);
            return Some(());
        }
        let before = core::mem::take(&mut self.scanner.reach);
        let scanner = self.survey.is_none().then_some(&mut self.scanner);
        let mut ahead = Ahead { program: &language.program, feed, scanner, returns };
        self.survey.iter_mut().for_each(|own| own.offsets.clear());
        chart.start(address as u32);
        let last = loop {
            let (kind, position) = (ahead.feed.kind(), ahead.feed.position());
            self.charted += 1;
            chart
                .advance(Step { language, kind, is_ordered: true, landmarks: &[] }, &mut ahead)
                .ok()?;
            if chart.front.is_empty() {
                return None;
            }
            ahead
                .feed
                .take(|start, _| self.survey.iter_mut().for_each(|own| own.offsets.push(start)));
            if kind == Kind::END || chart.is_settled(self.max_depth) {
                break position;
            }
        };
        let next = ahead.feed.position();
        let reach = last.max(self.scanner.reach);
        self.scanner.reach = before.max(reach).max(next);
        self.survey.iter_mut().for_each(|own| own.offsets.push(self.bytes));
        walker.walk(chart, &mut self.script, self.survey.as_mut());
        self.script.reverse();
        if self.survey.is_none() {
            memory.keep((address, feed), reach, &chart.returns, &self.script);
        }
        Some(())
    }
}

#[allow(private_interfaces, reason = "generated code only names the types")]
impl Choose for Chooser {
    const READINGS: Option<NewReadings> = Some(readings::new);

    fn new(bytes: usize, limits: Limits) -> Self {
        let scanner = Scanner::new(bytes);
        Self {
            scanner,
            script: Vec::new(),
            charted: 0,
            tools: None,
            bytes,
            max_depth: limits.depth,
            survey: None,
        }
    }

    #[inline]
    fn choose(
        &mut self,
        language: &Language<'_>,
        address: usize,
        feed: impl Feed,
        returns: &mut dyn Iterator<Item = u32>,
    ) -> Option<usize> {
        if self.survey.is_none() && language.program.first_wins(address) {
            return Some(0);
        }
        if self.script.is_empty() {
            if self.survey.is_none()
                && let Some(arm) = self.scanner.pick(&language.program, address, feed)
            {
                return Some(arm);
            }
            self.follow(language, address, feed, returns)?;
        }
        self.script.pop().map(|arm| arm as usize)
    }

    fn is_behind(&self, position: usize) -> bool {
        self.script.is_empty() && self.scanner.reach <= position
    }
}
