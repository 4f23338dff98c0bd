//! Tokens for the fast paths: recursive descent, and the table driver that only gives a verdict.

use core::marker::PhantomData;

use super::direct::{self, Lexer};
use super::{Token, next_token, read_significant};
use crate::Kind;
use crate::language::Tables;
use crate::text::content_start;

/// A place in the tokens of a text. A copy is a mark that one can go back to.
pub trait Feed: Copy {
    /// The kind of the next token.
    fn kind(&self) -> Kind;
    /// Hands the range of the next token to `use_range`, and moves past it.
    fn take(&mut self, use_range: impl FnOnce(usize, usize));
    /// A number that grows with each token.
    fn position(&self) -> usize;

    /// Where the next token starts.
    fn offset(&self) -> usize {
        self.position()
    }

    /// The kind of the token `distance` after the next.
    #[inline(never)]
    fn peek(mut self, distance: usize) -> Kind {
        (0..distance).for_each(|_| self.take(|_, _| {}));
        self.kind()
    }
}

/// Tokens from a direct-coded lexer.
pub struct Direct<'a, L> {
    text: &'a str,
    /// The next token, which may not have been read to its end: see [`Lexer::FIRST`].
    next: Token,
    lexer: PhantomData<L>,
}

impl<L> Clone for Direct<'_, L> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<L> Copy for Direct<'_, L> {}

impl<'a, L: Lexer> Direct<'a, L> {
    #[inline]
    pub(crate) fn new(text: &'a str) -> Self {
        let mut feed = Self { text, next: Token::new(Kind::END, 0, 0), lexer: PhantomData };
        feed.advance(content_start(text));
        feed
    }

    /// Looks at the token from `at`. One that its first byte tells costs no call.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn advance(&mut self, at: usize) {
        match direct::glance_past_spaces::<L>(self.text, at) {
            Ok(token) => self.next = token,
            Err(at) => {
                let (both, end) = Self::read_on(self.text, at);
                self.next = Token::new(Kind(both as u16), (both >> 16) as usize, end);
            }
        }
    }

    /// Gives `kind | start << 16` and the end, which fit in two registers. It is not given the feed, as
    /// [`Descent`](crate::descent::Descent) explains.
    #[inline(never)]
    fn read_on(text: &str, at: usize) -> (u64, usize) {
        let Token { kind, start, end } = direct::read_on::<L>(text, at);
        (u64::from(kind.0) | (start as u64) << 16, end)
    }
}

impl<L: Lexer> Feed for Direct<'_, L> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn kind(&self) -> Kind {
        self.next.kind
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take(&mut self, use_range: impl FnOnce(usize, usize)) {
        let end = direct::end::<L>(self.text, self.next);
        use_range(self.next.start, end);
        self.advance(end);
    }

    fn position(&self) -> usize {
        self.next.start
    }
}

/// Tokens from the table lexer.
#[derive(Clone, Copy)]
pub(crate) struct Tabled<'a, T> {
    tables: T,
    text: &'a str,
    next: Token,
}

impl<'a, T: Tables<'a>> Tabled<'a, T> {
    #[inline]
    pub(crate) fn new(tables: T, text: &'a str) -> Self {
        Self { tables, text, next: next_token(tables.language(), text, content_start(text)) }
    }
}

impl<'a, T: Tables<'a>> Feed for Tabled<'a, T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn kind(&self) -> Kind {
        self.next.kind
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take(&mut self, use_range: impl FnOnce(usize, usize)) {
        use_range(self.next.start, self.next.end);
        self.next = read_significant(self.tables.language(), self.text, self.next.end);
    }

    fn position(&self) -> usize {
        self.next.start
    }

    #[inline]
    fn peek(self, distance: usize) -> Kind {
        let after = |token: Token, _| next_token(self.tables.language(), self.text, token.end);
        (0..distance).fold(self.next, after).kind
    }
}
