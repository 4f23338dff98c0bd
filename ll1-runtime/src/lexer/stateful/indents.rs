//! The open levels of indentation. Like the modes, they are a list that is only added to.

use alloc::vec::Vec;

use crate::lexer::scan::scan_while;

/// Where some leading white space lies in the text.
type Margin = (u32, u32);

/// How a level came to be open, and so how it closes.
#[derive(Clone, Copy, Default, PartialEq)]
enum Standing {
    #[default]
    Real,
    /// Recovery has dropped its `indent` or made up its `dedent`, so it closes without one.
    Silent,
    /// Recovery made up its `indent`, so it closes with its line.
    Phantom,
}

/// The innermost level, and through it the others.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Levels {
    margin: Margin,
    /// A wrong margin that has been reported, and passes for this level's until that comes again.
    tolerated: Option<Margin>,
    standing: Standing,
    /// How many entries of the list end with the level outside; 0 if there is none.
    outer: u32,
}

/// What a new line does to the levels.
#[derive(Default)]
pub(super) struct Change {
    pub(super) dedents: usize,
    pub(super) indents: bool,
    pub(super) is_wrong: bool,
}

/// The leading white space of the line at `start`, which does not reach past `limit`.
pub(super) fn margin(text: &str, start: usize, limit: usize) -> Margin {
    if scan_while(text.as_bytes(), start, &[(b' ', b' ')]) == limit {
        return (start as u32, limit as u32);
    }
    let line = &text[start..limit];
    let own = &line[..line.len()
        - line.trim_start_matches(|c: char| c.is_whitespace() && !matches!(c, '\n' | '\r')).len()];
    // A form feed starts it again.
    ((start + own.rfind('\x0C').map_or(0, |at| at + 1)) as u32, (start + own.len()) as u32)
}

impl Levels {
    fn open(&mut self, list: &mut Vec<Self>, margin: Margin, standing: Standing) {
        list.push(*self);
        *self = Self { margin, tolerated: None, standing, outer: list.len() as u32 };
    }

    fn outer(self, list: &[Self]) -> Option<Self> {
        self.outer.checked_sub(1).map(|index| list[index as usize])
    }

    /// Moves to a line with this margin. One that fits no level counts as the nearest deeper one.
    pub(super) fn enter(&mut self, list: &mut Vec<Self>, text: &str, margin: Margin) -> Change {
        let bytes = |(start, end): Margin| &text.as_bytes()[start as usize..end as usize];
        let (own, mut change) = (bytes(margin), Change::default());
        if self.standing != Standing::Phantom
            && self.tolerated.is_none()
            && bytes(self.margin) == own
        {
            return change;
        }
        let fits = |level: &Self| {
            bytes(level.margin) == own || level.tolerated.is_some_and(|other| bytes(other) == own)
        };
        let is_extended = |level: &Self| own.starts_with(bytes(level.margin));
        while let Some(outer) = self.outer(list).filter(|outer| {
            self.standing == Standing::Phantom
                || !(fits(self) || is_extended(self)) && (fits(outer) || !is_extended(outer))
        }) {
            change.dedents += usize::from(self.standing != Standing::Silent);
            *self = outer;
        }
        if fits(self) {
            self.tolerated = self.tolerated.filter(|_| bytes(self.margin) != own);
        } else if is_extended(self) {
            self.open(list, margin, Standing::Real);
            change.indents = true;
        } else {
            (self.tolerated, change.is_wrong) = (Some(margin), true);
        }
        change
    }

    /// Takes the first line's margin, and says whether it is wrong.
    pub(super) fn begin(&mut self, margin: Margin) -> bool {
        self.tolerated = Some(margin).filter(|(start, end)| start < end);
        self.tolerated.is_some()
    }

    /// Opens a level for an `indent` that recovery made up.
    pub(super) fn pretend(&mut self, list: &mut Vec<Self>) {
        self.open(list, self.margin, Standing::Phantom);
    }

    /// Has the innermost level that still owes a `dedent` close without one.
    pub(super) fn silence(&mut self, list: &mut Vec<Self>) {
        /// Only so many silent levels are looked through, which keeps recovery linear.
        const MAX_PASSED: usize = 16;
        let mut passed = Vec::new();
        while let Some(outer) = self
            .outer(list)
            .filter(|_| self.standing == Standing::Silent && passed.len() < MAX_PASSED)
        {
            passed.push(core::mem::replace(self, outer));
        }
        match self.outer(list) {
            Some(outer) if self.standing == Standing::Phantom => *self = outer,
            Some(_) => self.standing = Standing::Silent,
            None => {}
        }
        passed.into_iter().rev().for_each(|level| self.open(list, level.margin, level.standing));
    }
}
