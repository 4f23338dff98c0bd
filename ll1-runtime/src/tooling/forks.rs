//! The search for ambiguities: an observer of prediction that notes each place where a second
//! derivation parts from the preferred one, and that can be told to follow the second.

use alloc::vec::Vec;

use crate::prediction::Observer;

/// The address of a fork whose choice is not known yet.
const UNPLACED: u32 = u32::MAX;

/// A place where a second derivation parts from the first, and fits the input too.
#[derive(Clone, Copy, Debug)]
pub struct Fork {
    /// The address of the choice.
    pub address: u32,
    /// The start of the next token.
    pub offset: usize,
    /// How many ways on fit the input.
    pub ways: usize,
}

#[derive(Default)]
pub(super) struct ForkFinder {
    pub(super) forks: Vec<Fork>,
    /// The indices of the forks at which to take a later way. An index that is listed twice passes
    /// over two ways.
    pub(super) turns: Vec<usize>,
    pub(super) text_length: usize,
    /// The start of each token in the current stretch.
    offsets: Vec<usize>,
}

impl Observer for ForkFinder {
    const FOLLOWS_EVERY_ARM: bool = true;

    fn reads(&mut self, index: usize, offset: Option<usize>) {
        self.offsets.truncate(index);
        self.offsets.push(offset.unwrap_or(self.text_length));
    }

    fn pick_way(
        &mut self,
        choice: Option<u32>,
        index: usize,
        ways: impl FnOnce() -> usize,
    ) -> usize {
        let ways = ways();
        if ways > 1 {
            self.forks.push(Fork { address: UNPLACED, offset: self.offsets[index], ways });
        }
        // A fork between two interpretations of a token is put down to the next choice.
        if let Some(address) = choice {
            let unplaced = self.forks.iter_mut().rev().take_while(|fork| fork.address == UNPLACED);
            unplaced.for_each(|fork| fork.address = address);
        }
        self.turns.iter().filter(|&&turn| ways > 1 && turn + 1 == self.forks.len()).count()
    }
}
