//! What a choice in recursive descent knows of the rules around it.

/// Where the open rules go on, as addresses in the tables. It is a list on the call stack.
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

    /// The stack of a call that returns to `address`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub const fn push(&self, address: u32) -> Stack<'_> {
        Stack { address, outer: Some(self) }
    }

    /// The addresses of `stack`, the innermost first.
    #[inline]
    pub(crate) fn returns(stack: Option<&Self>) -> impl Iterator<Item = u32> {
        core::iter::successors(stack, |own| own.outer).map(|own| own.address)
    }
}
