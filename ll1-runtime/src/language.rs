//! The static description of a grammar, as generated code spells it.

use core::marker::PhantomData;

use crate::Kind;
use crate::lexer::scan::Scan;
use crate::tree::view::Start;

/// All that the runtime knows of a grammar.
#[derive(Debug)]
pub struct Language<'a> {
    /// The tokens, by index. The first is the end of input.
    pub terminals: &'a [Terminal<'a>],
    /// Each node's name, by index: `rule` or `rule.Alternative`.
    pub nodes: &'a [&'a str],
    /// The lexer.
    pub dfa: Dfa<'a>,
    /// The parser.
    pub program: Program<'a>,
}

impl<'a> Language<'a> {
    pub(crate) fn terminal(&self, kind: Kind) -> Option<&'a Terminal<'a>> {
        self.terminals.get(usize::from(kind.0))
    }

    pub(crate) fn name(&self, kind: Kind) -> &'a str {
        match kind {
            Kind::ERROR => "!error",
            Kind::UNKNOWN => "!unknown",
            Kind::BYTE_ORDER_MARK => "!bom",
            _ if kind.is_token() => self.terminals[kind.index()].name,
            _ => self.nodes[kind.index()],
        }
    }
}

/// A language, which may be known at compile time.
pub(crate) trait Tables<'a>: Copy {
    fn language(self) -> &'a Language<'a>;
}

impl<'a> Tables<'a> for &'a Language<'a> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn language(self) -> &'a Language<'a> {
        self
    }
}

/// The language of a generated parser's start rule.
pub(crate) struct Fixed<R>(PhantomData<R>);

impl<R> Fixed<R> {
    pub(crate) const fn new() -> Self {
        Self(PhantomData)
    }
}

impl<R> Clone for Fixed<R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R> Copy for Fixed<R> {}

impl<'a, R: Start> Tables<'a> for Fixed<R> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn language(self) -> &'a Language<'a> {
        R::LANGUAGE
    }
}

/// The parser as instructions for the table driver.
#[derive(Debug)]
pub struct Program<'a> {
    /// The instructions, described in `driver::op`.
    pub code: &'a [u32],
    /// The rows of the predictive table, overlaid: a decision's cell for a token is at its row's
    /// offset plus the token, and is valid if `cell_tokens` there is that token. In format 2 the
    /// offset may have the bit [`WIDE_ROW`].
    pub cell_tokens: &'a [u16],
    /// Where each cell leads.
    pub cell_targets: &'a [u32],
    /// The most stack slots that one rule uses, those it passes on included.
    pub frame: u32,
    /// The addresses, rising, at which a whole rule must follow.
    pub rule_addresses: &'a [u32],
    /// The names of those rules, for "expected expr".
    pub rule_names: &'a [&'a str],
}

/// The row has sets of tokens besides its cells. The target of the cell before it is the address in the
/// code of their list: `how many | words in a set << 16`, then the address and the target of each. A set
/// has a bit for each token.
pub const WIDE_ROW: u32 = 1 << 31;

impl Program<'_> {
    /// Where a token leads in a row.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn cell(&self, row: u32, token: Kind) -> Option<u32> {
        let offset = (row & !WIDE_ROW) as usize;
        let index = offset + usize::from(token.0);
        if self.cell_tokens.get(index) == Some(&token.0) {
            Some(self.cell_targets[index])
        } else if row & WIDE_ROW == 0 {
            None
        } else {
            in_sets(self.code, self.cell_targets[offset - 1] as usize, token.0.into())
        }
    }
}

#[inline]
fn in_sets(code: &[u32], list: usize, token: usize) -> Option<u32> {
    let (count, words) = (code[list] as u16 as usize, code[list] as usize >> 16);
    let mut sets = code[list + 1..][..2 * count].chunks_exact(2).filter(|_| token / 32 < words);
    sets.find(|set| code[set[0] as usize + token / 32] >> (token % 32) & 1 != 0).map(|set| set[1])
}

/// One automaton for all tokens, over classes of characters. State 0 is dead and 1 is the start.
#[derive(Debug)]
pub struct Dfa<'a> {
    /// The class of each ASCII character.
    pub ascii_classes: &'a [u16; 128],
    /// The first code point of each range of other characters, rising from 128.
    pub range_starts: &'a [u32],
    /// The class of each of those ranges.
    pub range_classes: &'a [u16],
    /// How many classes there are.
    pub classes: usize,
    /// The next state, at `state * classes + class`.
    pub transitions: &'a [u16],
    /// For each state: the token that it accepts, or 0; the only token that it can lead to, or 0;
    /// and how it reads on, which is [`STEP`], [`DONE`], or [`FIRST_SCAN`] plus an index in
    /// `scans`.
    pub states: &'a [[u16; 3]],
    /// The scans of the states that loop on themselves.
    pub scans: &'a [Scan<'a>],
    /// For each ASCII byte, the token that it is all by itself, if that is plain; or [`SPACES`]; or
    /// 0.
    pub singles: &'a [u16; 128],
}

/// A lexer state reads one character at a time.
pub const STEP: u16 = 0;
/// A lexer state reads no further.
pub const DONE: u16 = 1;
/// A lexer state has the first of the scans.
pub const FIRST_SCAN: u16 = 2;

/// The first scan skips a run of this byte and its like, none above the space, as one token, if an
/// ASCII byte follows.
pub const SPACES: u16 = u16::MAX;

/// One token of the grammar.
#[derive(Clone, Copy, Debug)]
pub struct Terminal<'a> {
    pub(crate) name: &'a str,
    pub(crate) display: Option<&'a str>,
    pub(crate) error: Option<&'a str>,
    pub(crate) skipped: bool,
    pub(crate) closer: &'a [&'a str],
    pub(crate) group_margins: (usize, usize),
    pub(crate) nested_start: u16,
    pub(crate) keywords: &'a [(&'a str, Kind)],
    pub(crate) ignore_case: bool,
    pub(crate) is_tail: bool,
    pub(crate) is_indentation: bool,
}

impl<'a> Terminal<'a> {
    /// A token spelled `name` in expected sets.
    pub const fn new(name: &'a str) -> Self {
        Self {
            name,
            display: None,
            error: None,
            skipped: false,
            closer: &[],
            group_margins: (0, 0),
            nested_start: 0,
            keywords: &[],
            ignore_case: false,
            is_tail: false,
            is_indentation: false,
        }
    }

    /// Messages call it `display`.
    pub const fn display(self, display: &'a str) -> Self {
        Self { display: Some(display), ..self }
    }

    /// Matching it is an error.
    pub const fn error(self, message: &'a str) -> Self {
        Self { error: Some(message), ..self }
    }

    /// The parser never sees it.
    pub const fn skipped(self) -> Self {
        Self { skipped: true, ..self }
    }

    /// What the automaton matches is only its opener. It runs on to the first closer: these
    /// pieces of text, with the opener's group between each two.
    pub const fn closer(self, closer: &'a [&'a str]) -> Self {
        Self { closer, ..self }
    }

    /// The opener's group is all of it but this many bytes on each side.
    pub const fn group(self, before: usize, after: usize) -> Self {
        Self { group_margins: (before, after), ..self }
    }

    /// Inner openers are counted. The automaton matches them from `start`.
    pub const fn nested(self, start: u16) -> Self {
        Self { nested_start: start, ..self }
    }

    /// These texts, sorted by length and then by bytes, are other tokens.
    pub const fn keywords(self, keywords: &'a [(&'a str, Kind)]) -> Self {
        Self { keywords, ..self }
    }

    /// Its keywords, given in lower case, match in any ASCII letter case.
    pub const fn ignore_case(self) -> Self {
        Self { ignore_case: true, ..self }
    }

    pub(crate) fn label(&self) -> &'a str {
        self.display.unwrap_or(self.name)
    }
}

/// What format 2 adds.
impl Terminal<'_> {
    /// It is a later piece of a split literal, and so is never expected by itself.
    pub const fn tail(self) -> Self {
        Self { is_tail: true, ..self }
    }

    /// It is the `indent` or the `dedent` of layout, so an error at it belongs to the next line.
    pub const fn indentation(self) -> Self {
        Self { is_indentation: true, ..self }
    }
}
