//! The stack of modes. It is a list that is only added to, so a mark in it is one number.

use alloc::vec::Vec;
use core::ops::Range;

use super::lexicon::action;

/// A stack of modes.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Modes {
    pub(super) top: u16,
    /// The range of the token that opened the top, or an empty one if that encloses nothing.
    opener: (u32, u32),
    /// How many entries of the list end with the stack below the top; 0 if there is none.
    below: u32,
}

impl Modes {
    /// Does the action of the token at `range`.
    #[inline]
    pub(super) fn apply(&mut self, list: &mut Vec<Self>, action: u16, range: Range<usize>) {
        if action & action::PUSH != 0 {
            let top = action >> action::MODE_SHIFT;
            // A mode that is pushed onto itself only counts brackets.
            let encloses = action & action::ENCLOSES != 0 && top != self.top;
            if action & action::POP == 0 {
                list.push(*self);
                self.below = list.len() as u32;
            }
            let is_told = encloses && self.below != 0;
            (self.top, self.opener) =
                (top, if is_told { (range.start as u32, range.end as u32) } else { (0, 0) });
        } else if action & action::POP != 0 && self.below != 0 {
            *self = list[self.below as usize - 1];
        }
    }

    pub(super) fn opener(self) -> Option<Range<usize>> {
        Some(self.opener.0 as usize..self.opener.1 as usize).filter(|range| !range.is_empty())
    }
}
