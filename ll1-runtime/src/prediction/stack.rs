//! The rules that are open in recursive descent, as prediction needs to know them.

/// The return address of each open rule, as an address in the table driver's program. It is a linked
/// list whose entries lie on the call stack, one in each call of a rule's function.
#[derive(Clone, Copy, Debug)]
pub struct Stack<'a> {
    address: u32,
    outer: Option<&'a Stack<'a>>,
}

impl Stack<'_> {
    /// The stack of a start rule, which returns to `address`.
    #[inline]
    pub const fn new(address: u32) -> Self {
        Self { address, outer: None }
    }

    /// The stack inside a call that returns to `address`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub const fn push(&self, address: u32) -> Stack<'_> {
        Stack { address, outer: Some(self) }
    }

    /// The addresses in `stack`, the innermost first.
    #[inline]
    pub(crate) fn returns(stack: Option<&Self>) -> impl Iterator<Item = u32> {
        core::iter::successors(stack, |entry| entry.outer).map(|entry| entry.address)
    }
}
