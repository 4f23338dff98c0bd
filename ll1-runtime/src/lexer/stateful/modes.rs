//! The lexer's stack of modes, which tokens push and pop.
//!
//! It is a linked list. The top entry is held by value, and the entries below it lie in a vector
//! that only grows. So a copy of the top is a checkpoint of the whole stack.

use alloc::vec::Vec;
use core::ops::Range;

use crate::tables::action;

/// The top entry of a stack of modes.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Modes {
    pub(super) top: u16,
    /// The range of the token that pushed this mode. It is empty if the mode encloses nothing.
    opener: (u32, u32),
    /// One more than the index of the entry below, or 0 at the bottom.
    below: u32,
}

impl Modes {
    /// Does the [action] of the token at `span`. A pop at the bottom does nothing.
    #[inline]
    pub(super) fn apply(&mut self, older: &mut Vec<Self>, action: u16, span: Range<usize>) {
        debug_assert!(self.below as usize <= older.len(), "the state was freed");
        if action & action::PUSH != 0 {
            let mode = action >> action::MODE_SHIFT;
            if action & action::POP == 0 {
                older.push(*self);
                self.below = older.len() as u32;
            }
            // A mode that is pushed onto itself only counts brackets, so errors do not name it.
            let encloses = action & action::ENCLOSES != 0 && mode != self.top && self.below != 0;
            self.opener = if encloses { (span.start as u32, span.end as u32) } else { (0, 0) };
            self.top = mode;
        } else if action & action::POP != 0 && self.below != 0 {
            *self = older[self.below as usize - 1];
        }
    }

    /// A number that falls with each pop, and rises with each push.
    pub(super) fn level(self) -> u32 {
        self.below
    }

    pub(super) fn opener(self) -> Option<Range<usize>> {
        Some(self.opener.0 as usize..self.opener.1 as usize).filter(|range| !range.is_empty())
    }
}
