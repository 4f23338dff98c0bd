//! The return addresses of the rules that are open at a choice. Walking the stack is put off until an
//! address is asked for.

use alloc::vec::Vec;

pub(super) struct Callers<'a> {
    /// Those that have been asked for, the innermost first.
    pub(super) known: &'a mut Vec<u32>,
    pub(super) rest: &'a mut dyn Iterator<Item = u32>,
}

impl Callers<'_> {
    /// The innermost `count` addresses, or all if there are fewer.
    #[inline]
    pub(super) fn innermost(&mut self, count: usize) -> &[u32] {
        while self.known.len() < count
            && let Some(address) = self.rest.next()
        {
            self.known.push(address);
        }
        &self.known[..count.min(self.known.len())]
    }
}
