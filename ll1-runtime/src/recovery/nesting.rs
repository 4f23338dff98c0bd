//! Keeping track of the open brackets, and of where the indentation disagrees with them.
//!
//! The tokens that the parser takes go in. Out come the innermost opener, for
//! [`Error::opened`](crate::Error::opened), and the *misfits*. A misfit is a line whose indentation says
//! that a bracket is missing:
//!
//! ```text
//! if (a) {              if (a)
//!     b();                  b();
//! c();    too shallow   }    too deep for the opener that it would close
//! ```
//!
//! Valid code has misfits too, such as a `case` that stands under its `switch`. So misfits only say where
//! to try a repair, and which of two repairs that parse equally far is the likelier.

use alloc::vec::Vec;
use core::ops::Range;

use crate::Kind;
use crate::tables::Input;
use crate::token::Token;

const NONE: u32 = u32::MAX;
/// A tab moves on to the next multiple of this column.
const TAB_WIDTH: u32 = 8;

/// The width of the indentation at the end of some skipped text, if a line starts in that text.
#[inline]
pub(super) fn indentation(text: &str, skipped: Range<usize>) -> Option<u32> {
    // The token before may be the line end.
    let before = &text.as_bytes()[skipped.start.min(skipped.end).saturating_sub(1)..skipped.end];
    let last = before.iter().rposition(|byte| !matches!(byte, b' ' | b'\t'));
    let widen = |width: u32, &byte: &u8| match byte {
        b'\t' => (width | (TAB_WIDTH - 1)).saturating_add(1),
        _ => width.saturating_add(1),
    };
    let starts_line = last.map_or(skipped.start == 0, |last| matches!(before[last], b'\n' | b'\r'));
    starts_line.then(|| before[last.map_or(0, |last| last + 1)..].iter().fold(0, widen))
}

/// How the first token of a line disagrees with the innermost open bracket.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Misfit {
    /// The bracket should have been closed before this line.
    TooShallow,
    /// The token closes the bracket, but seems meant for one further inside.
    TooDeep,
}

/// The indentation inside one pair of brackets.
#[derive(Clone, Copy)]
struct Level {
    /// The range in which the closer should stand. It is wider than one column if the opener is on a line
    /// that goes on from the one before. The lines between the two should be deeper.
    lowest: u32,
    highest: u32,
    /// The least indentation of a line that fits, or [`NONE`] before the first.
    base: u32,
    /// The indentation of the current line. After a closer, it is that of the opener's line again.
    line: u32,
}

/// A bracket that is open, with what was known before it.
#[derive(Clone, Copy)]
struct Opener {
    span: (u32, u32),
    closer: Kind,
    outer: u32,
    level: Level,
    suspect: u32,
}

/// The openers of every [`Nesting`]. Entries are added but never changed, so an earlier one stays valid.
#[derive(Default)]
pub(super) struct Openers(Vec<Opener>);

impl Openers {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn truncate(&mut self, length: usize) {
        self.0.truncate(length);
    }
}

/// The open brackets after some tokens.
#[derive(Clone, Copy)]
pub(super) struct Nesting {
    /// An index into [`Openers`], or [`NONE`].
    innermost: u32,
    /// The closer of the innermost opener, or else the end of input.
    closer: Kind,
    level: Level,
    /// How many misfits there have been.
    pub(super) misfits: u32,
    /// Where the first misfit starts that no pair of brackets with the right indentation has enclosed.
    suspect: u32,
    /// A misfit before this offset is no suspect, since a repair has dealt with it.
    cleared: u32,
}

impl Nesting {
    pub(super) const START: Self = Self {
        innermost: NONE,
        closer: Kind::END,
        level: Level { lowest: 0, highest: 0, base: NONE, line: 0 },
        misfits: 0,
        suspect: NONE,
        cleared: 0,
    };

    /// The offset from which on a bracket may be missing, going by the indentation.
    pub(super) fn suspect(&self) -> Option<usize> {
        (self.suspect != NONE).then_some(self.suspect as usize)
    }

    /// Forgets the suspects before `offset`.
    pub(super) fn clear_suspects(&mut self, offset: usize) {
        (self.suspect, self.cleared) = (NONE, offset as u32);
    }

    /// The closer that the innermost opener waits for, and that opener's span. The span is empty if
    /// recovery made the opener up.
    pub(super) fn opened(&self, openers: &Openers) -> Option<(Kind, Range<usize>)> {
        let Opener { span: (start, end), closer, .. } = *openers.0.get(self.innermost as usize)?;
        Some((closer, start as usize..end as usize))
    }

    /// The level as it is once a line with this indentation has shown how deep the lines inside are.
    fn level_at(&self, indentation: u32) -> Level {
        let Level { lowest, highest, base, .. } = self.level;
        let is_first_inside = base == NONE && lowest < indentation && indentation <= highest;
        Level { highest: if is_first_inside { indentation - 1 } else { highest }, ..self.level }
    }

    /// What is wrong with a line that has this indentation and starts with a `kind`, if anything.
    pub(super) fn misfit(&self, kind: Kind, indentation: u32) -> Option<Misfit> {
        if self.innermost == NONE {
            None
        } else if kind != self.closer {
            (indentation <= self.level_at(indentation).highest).then_some(Misfit::TooShallow)
        } else if indentation < self.level.lowest {
            Some(Misfit::TooShallow)
        } else {
            (indentation > self.level.highest).then_some(Misfit::TooDeep)
        }
    }

    /// Notes a token that has text, or that recovery made up. A token that starts a line comes with its
    /// `indentation`.
    #[inline]
    pub(super) fn pass(
        &mut self,
        input: Input<'_>,
        openers: &mut Openers,
        token: Token,
        indentation: Option<u32>,
    ) {
        let (kind, mut misfit) = (input.language.plain(token.kind), None);
        if let Some(indentation) = indentation {
            misfit = self.misfit(kind, indentation);
            self.level = Level { line: indentation, ..self.level_at(indentation) };
            match misfit {
                None => self.level.base = self.level.base.min(indentation),
                Some(_) => {
                    (self.misfits, self.suspect) =
                        (self.misfits + 1, self.suspect.min(token.start as u32))
                }
            }
        }
        if kind == self.closer {
            self.close(openers, misfit);
        } else if let Some(closer) = input.language.terminals[kind.index()].closed_by {
            self.open(openers, token, closer);
        }
    }

    fn open(&mut self, openers: &mut Openers, token: Token, closer: Kind) {
        let (span, Level { base, line, .. }) = ((token.start as u32, token.end as u32), self.level);
        let Self { innermost: outer, level, suspect, .. } = *self;
        openers.0.push(Opener { span, closer, outer, level, suspect });
        // An opener that was made up has no line, so the first line inside it says where it would be.
        let highest = if token.has_text() { line } else { NONE - 1 };
        self.level = Level { lowest: base.min(line), highest, base: NONE, line };
        (self.innermost, self.closer) = (openers.0.len() as u32 - 1, closer);
    }

    fn close(&mut self, openers: &Openers, misfit: Option<Misfit>) {
        let Some(opener) = openers.0.get(self.innermost as usize) else { return };
        match misfit {
            None if opener.suspect < self.cleared => self.suspect = NONE,
            None => self.suspect = opener.suspect,
            // The opener that is missing lies somewhere after this one.
            Some(Misfit::TooDeep) => {
                self.suspect = self.suspect.min(opener.span.0.max(self.cleared))
            }
            Some(Misfit::TooShallow) => {}
        }
        (self.innermost, self.level) = (opener.outer, opener.level);
        self.closer = openers.0.get(opener.outer as usize).map_or(Kind::END, |outer| outer.closer);
    }
}
