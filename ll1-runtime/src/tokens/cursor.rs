//! The token cursor, through which recursive descent, the table driver and prediction read their
//! input, and the cursor that lexes as it goes.

use core::marker::PhantomData;

use crate::Kind;
use crate::lexer::direct::{self, Lexer};
use crate::lexer::matching;
use crate::tables::Language;
use crate::text::content_start;
use crate::token::Token;

/// A place among the tokens that the parser sees. A copy is a checkpoint: to look ahead, read on
/// from a copy and drop it.
pub trait TokenCursor: Copy {
    /// The kind of the next token.
    fn kind(&self) -> Kind;
    /// Gives the start and the end of the next token to `use_span`, and moves past that token.
    fn take(&mut self, use_span: impl FnOnce(usize, usize));
    /// The byte offset of the next token.
    fn offset(&self) -> usize;

    /// Moves past the next token.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn advance(&mut self) {
        self.take(|_, _| {});
    }

    /// The kind of the token `distance` after the next.
    #[inline(never)]
    fn peek(mut self, distance: usize) -> Kind {
        (0..distance).for_each(|_| self.advance());
        self.kind()
    }
}

/// A lexer without state, which needs only an offset to go on from.
pub trait NextToken: Copy {
    /// The first token from `at` that is not skipped. Only [`NextToken::end_of`] gives its end.
    fn next_token(self, text: &str, at: usize) -> Token;

    /// Where that token ends. A direct-coded lexer may not have read it to its end before.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn end_of(self, _text: &str, token: Token) -> usize {
        token.end
    }
}

/// The table lexer.
impl NextToken for &Language<'_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_token(self, text: &str, at: usize) -> Token {
        matching::next_token(self, text, at)
    }
}

/// The direct-coded lexer `L`, as a value.
pub struct Compiled<L>(pub(crate) PhantomData<L>);

impl<L> Clone for Compiled<L> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<L> Copy for Compiled<L> {}

impl<L: Lexer> NextToken for Compiled<L> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_token(self, text: &str, at: usize) -> Token {
        direct::next_token::<L>(text, at)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn end_of(self, text: &str, token: Token) -> usize {
        direct::end_of::<L>(text, token)
    }
}

/// The cursor that lexes each token when the one before it is taken.
#[derive(Clone, Copy)]
pub struct Lexing<'a, L> {
    lexer: L,
    text: &'a str,
    // The next token. A whole `Token` would cost one more store for each.
    kind: Kind,
    start: usize,
    end: usize,
}

impl<'a, L: NextToken> Lexing<'a, L> {
    #[inline]
    pub(crate) fn new(lexer: L, text: &'a str) -> Self {
        let Token { kind, start, end, .. } = lexer.next_token(text, content_start(text));
        Self { lexer, text, kind, start, end }
    }
}

impl<L: NextToken> TokenCursor for Lexing<'_, L> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn kind(&self) -> Kind {
        self.kind
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take(&mut self, use_span: impl FnOnce(usize, usize)) {
        let end = self.lexer.end_of(self.text, Token::new(self.kind, self.start, self.end));
        use_span(self.start, end);
        let next = self.lexer.next_token(self.text, end);
        (self.kind, self.start, self.end) = (next.kind, next.start, next.end);
    }

    fn offset(&self) -> usize {
        self.start
    }
}
