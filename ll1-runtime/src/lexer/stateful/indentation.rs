//! The open levels of indentation. A line's leading white space goes in, and the number of INDENTs
//! and DEDENTs comes out.
//!
//! Indentation is compared as text, so a tab is never equal to spaces. Like the modes, the levels
//! are a linked list whose older entries lie in a vector that only grows.

use alloc::vec::Vec;

use crate::byte_scan::scan_while;

/// The byte range of a line's leading white space.
type Indentation = (u32, u32);

/// How a level closes.
#[derive(Clone, Copy, Default, PartialEq)]
enum Closing {
    /// With a DEDENT, at a line that is indented less.
    #[default]
    Normal,
    /// Without a DEDENT, since recovery has dropped its INDENT or has made up its DEDENT already.
    Silent,
    /// With a DEDENT at the next line, since recovery made up its INDENT.
    AtNextLine,
}

/// The innermost level, which links to the others.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Levels {
    indentation: Indentation,
    /// A wrong indentation that has been reported once. It counts as this level's until the right
    /// one comes again, so that the lines after a mistake give no further errors.
    tolerated: Option<Indentation>,
    closing: Closing,
    /// One more than the index of the level outside, or 0 for the outermost.
    outer: u32,
}

/// What a new line does to the levels.
#[derive(Default)]
pub(super) struct Change {
    pub(super) dedents: usize,
    pub(super) indents: bool,
    /// Whether the line's indentation fits no open level.
    pub(super) is_wrong: bool,
}

/// The indentation of the line at `start`, whose first token is at `limit`.
pub(super) fn indentation(text: &str, start: usize, limit: usize) -> Indentation {
    if scan_while(text.as_bytes(), start, &[(b' ', b' ')]) == limit {
        return (start as u32, limit as u32);
    }
    let line = &text[start..limit];
    let rest = line.trim_start_matches(|c: char| c.is_whitespace() && !matches!(c, '\n' | '\r'));
    let space = &line[..line.len() - rest.len()];
    // As in Python, only what comes after a form feed counts.
    ((start + space.rfind('\x0C').map_or(0, |at| at + 1)) as u32, (start + space.len()) as u32)
}

impl Levels {
    fn open(&mut self, older: &mut Vec<Self>, indentation: Indentation, closing: Closing) {
        older.push(*self);
        *self = Self { indentation, tolerated: None, closing, outer: older.len() as u32 };
    }

    fn outer(self, older: &[Self]) -> Option<Self> {
        self.outer.checked_sub(1).map(|index| older[index as usize])
    }

    /// Moves to a line with this indentation. If that lies between two open levels, it is wrong, and
    /// the line stays in the deeper of the two.
    pub(super) fn enter(&mut self, older: &mut Vec<Self>, text: &str, line: Indentation) -> Change {
        let bytes = |(start, end): Indentation| &text.as_bytes()[start as usize..end as usize];
        let (space, mut change) = (bytes(line), Change::default());
        if self.closing != Closing::AtNextLine
            && self.tolerated.is_none()
            && bytes(self.indentation) == space
        {
            return change;
        }
        let is_at = |level: &Self| {
            bytes(level.indentation) == space
                || level.tolerated.is_some_and(|wrong| bytes(wrong) == space)
        };
        let is_inside = |level: &Self| space.starts_with(bytes(level.indentation));
        while let Some(outer) = self.outer(older).filter(|outer| {
            self.closing == Closing::AtNextLine
                || !(is_at(self) || is_inside(self)) && (is_at(outer) || !is_inside(outer))
        }) {
            change.dedents += usize::from(self.closing != Closing::Silent);
            *self = outer;
        }
        if is_at(self) {
            self.tolerated = self.tolerated.filter(|_| bytes(self.indentation) != space);
        } else if is_inside(self) {
            self.open(older, line, Closing::Normal);
            change.indents = true;
        } else {
            (self.tolerated, change.is_wrong) = (Some(line), true);
        }
        change
    }

    /// Takes the first line's indentation, and says whether it is wrong, as any is there.
    pub(super) fn begin(&mut self, line: Indentation) -> bool {
        self.tolerated = Some(line).filter(|(start, end)| start < end);
        self.tolerated.is_some()
    }

    /// Makes the wrong indentation that was reported last this level's own.
    pub(super) fn adopt_tolerated(&mut self) {
        self.indentation = self.tolerated.take().unwrap_or(self.indentation);
    }

    /// Opens a level for an INDENT that recovery made up.
    pub(super) fn open_made_up(&mut self, older: &mut Vec<Self>) {
        self.open(older, self.indentation, Closing::AtNextLine);
    }

    /// Finds the innermost level that would close with a DEDENT, and has it close without one.
    pub(super) fn drop_dedent(&mut self, older: &mut Vec<Self>) {
        /// The search gives up after so many silent levels, which keeps recovery linear.
        const MAX_SILENT: usize = 16;
        let mut silent = Vec::new();
        while let Some(outer) = self
            .outer(older)
            .filter(|_| self.closing == Closing::Silent && silent.len() < MAX_SILENT)
        {
            silent.push(core::mem::replace(self, outer));
        }
        match self.outer(older) {
            Some(outer) if self.closing == Closing::AtNextLine => *self = outer,
            Some(_) => self.closing = Closing::Silent,
            None => {}
        }
        silent
            .into_iter()
            .rev()
            .for_each(|level| self.open(older, level.indentation, level.closing));
    }
}
