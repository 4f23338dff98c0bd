//! Tokens stored in a list, and the cursor over it.
//!
//! The fast paths read a list where the lexer has state, or where prediction would otherwise lex the
//! same text many times. Such a list has no skipped tokens. A list with them is what a tree keeps
//! for its trivia, if those cannot be lexed again from an offset alone.

use alloc::vec::Vec;

use super::cursor::TokenCursor;
use crate::Kind;
use crate::lexer::stateful::Output;
use crate::tables::Steering;
use crate::token::Token;

/// A [`Token`] in ten bytes.
#[derive(Clone, Copy)]
#[repr(C, packed(2))]
struct Packed {
    /// The kind, with the bit [`SKIPPED`].
    kind: u16,
    start: u32,
    end: u32,
}

/// No token's kind has this bit, since it marks the kinds of nodes.
const SKIPPED: u16 = 0x8000;

impl Packed {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn new(token: Token) -> Self {
        debug_assert!(token.kind.is_token());
        let kind = token.kind.0 | if token.is_skipped { SKIPPED } else { 0 };
        Self { kind, start: token.start as u32, end: token.end as u32 }
    }

    #[inline]
    fn unpack(&self) -> Token {
        let (kind, is_skipped) = (Kind(self.kind & !SKIPPED), self.kind & SKIPPED != 0);
        Token { kind, is_skipped, start: self.start as usize, end: self.end as usize }
    }
}

/// How many items to add room for, in a vector that has `length` items after `read` bytes of an input
/// of `total` bytes. Growing to what the input so far suggests takes fewer copies than doubling, and
/// leaves less unused.
pub(crate) fn growth(length: usize, read: usize, total: usize) -> usize {
    let projected = total.saturating_sub(read) as u64 * length as u64 / read.max(1) as u64;
    let least = length as u64 / 8 + 16;
    // The start of a text can mislead. Copying a short text's vector is cheap, so that at most doubles.
    let most = least * if total < 1 << 17 { 8 } else { 128 };
    usize::try_from((projected + projected / 16).clamp(least, most)).unwrap_or(usize::MAX)
}

/// Tokens of one text, in order.
#[derive(Clone, Default)]
pub(crate) struct TokenList {
    tokens: Vec<Packed>,
    text_length: usize,
}

impl TokenList {
    pub(crate) const EMPTY: &Self = &Self { tokens: Vec::new(), text_length: 0 };

    pub(crate) fn new(text_length: usize) -> Self {
        Self { tokens: Vec::with_capacity((text_length / 3 + 4).min(1024)), text_length }
    }

    /// The tokens of a cursor, up to the end of input or to text that is no token.
    #[inline]
    pub(crate) fn of_cursor(mut cursor: impl TokenCursor, text_length: usize) -> Self {
        let mut list = Self::new(text_length);
        loop {
            let kind = cursor.kind();
            if kind == Kind::END || kind == Kind::UNKNOWN {
                list.push_empty(kind);
                return list;
            }
            cursor.take(|start, end| list.push(Token::new(kind, start, end)));
        }
    }

    /// The tokens of this list that the parser sees, each as the twin that the tokens after it call for.
    pub(crate) fn for_parser(&self, steering: &Steering<'_>) -> Self {
        let mut list = Self::new(self.text_length);
        for token in self.iter_from(0).filter(|token| !token.is_skipped) {
            if token.has_text() { list.push(token) } else { list.push_empty(token.kind) }
        }
        list.refine(steering);
        list
    }

    /// Makes each token that the parser sees the twin that the tokens after it call for.
    pub(crate) fn refine(&mut self, steering: &Steering<'_>) {
        let mut next = Kind::END;
        let tokens = self.tokens.iter_mut().rev().take_while(|_| steering.reach > 0);
        for token in tokens.filter(|token| token.kind & SKIPPED == 0) {
            next = steering.before(Kind(token.kind), next);
            token.kind = next.0;
        }
    }

    /// Takes back the edits of recovery: the tokens at the indices `removed` are no longer marked as
    /// skipped, and those at the rising indices `missing` are dropped.
    pub(crate) fn restore(&mut self, removed: &[u32], missing: &[u32]) {
        removed.iter().for_each(|&index| self.tokens[index as usize].kind &= !SKIPPED);
        let (mut indices, mut missing) = (0.., missing.iter().copied().peekable());
        self.tokens
            .retain(|_| indices.next().is_none_or(|index| missing.next_if_eq(&index).is_none()));
    }

    /// The list of a text that ends after the first `count` tokens that the parser sees. The tokens
    /// of `ending`, which have no text, follow those, and then the end of input.
    pub(crate) fn prefix(&self, count: usize, ending: &[Kind]) -> Self {
        let mut seen = self.iter_from(0).zip(1..).filter(|(token, _)| !token.is_skipped);
        let length = seen.by_ref().take(count).last().map_or(0, |(_, length)| length);
        let mut list =
            Self { tokens: Vec::with_capacity(length + ending.len() + 1), text_length: 0 };
        list.tokens.extend(&self.tokens[..length]);
        ending.iter().for_each(|&kind| list.push_empty(kind));
        if list.tokens.last().is_none_or(|last| Kind(last.kind) != Kind::END) {
            list.push_empty(Kind::END);
        }
        list.text_length = list.tokens[list.len() - 1].end as usize;
        list
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.tokens.len()
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> Option<Token> {
        self.tokens.get(index).map(Packed::unpack)
    }

    #[inline]
    pub(crate) fn iter_from(&self, index: usize) -> impl Iterator<Item = Token> {
        self.tokens[index..].iter().map(Packed::unpack)
    }

    /// The index of the first token from `index` on that is not skipped, or else the length.
    #[inline]
    pub(crate) fn seen_from(&self, mut index: usize) -> usize {
        while self.tokens.get(index).is_some_and(|token| token.kind & SKIPPED != 0) {
            index += 1;
        }
        index
    }

    /// The index of the first token that starts at `offset` or later.
    pub(crate) fn index_at(&self, offset: usize) -> usize {
        self.tokens.partition_point(|token| (token.start as usize) < offset)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn push(&mut self, token: Token) {
        let packed = Packed::new(token);
        if self.tokens.len() == self.tokens.capacity() {
            self.grow_and_push(packed.kind, packed.start, packed.end);
        } else {
            self.tokens.push(packed);
        }
    }

    #[cold]
    #[inline(never)]
    fn grow_and_push(&mut self, kind: u16, start: u32, end: u32) {
        self.tokens.reserve_exact(growth(self.tokens.len(), start as usize, self.text_length));
        self.tokens.push(Packed { kind, start, end });
    }

    /// Adds a token that has no text, at the end of the token before it.
    #[inline]
    fn push_empty(&mut self, kind: Kind) {
        self.push(Token::empty(kind, self.tokens.last().map_or(0, |last| last.end as usize)));
    }

    /// Changes the kind of a token that is not skipped.
    #[inline]
    pub(crate) fn set_kind(&mut self, index: usize, kind: Kind) {
        self.tokens[index].kind = kind.0;
    }

    pub(crate) fn set(&mut self, index: usize, token: Token) {
        self.tokens[index] = Packed::new(token);
    }

    pub(crate) fn insert(&mut self, index: usize, tokens: impl Iterator<Item = Token>) {
        self.tokens.splice(index..index, tokens.map(Packed::new));
    }

    pub(crate) fn truncate(&mut self, length: usize) {
        self.tokens.truncate(length);
    }

    /// Frees spare room, if there is much. A tree is about to be built beside the list.
    pub(crate) fn trim(&mut self) {
        if self.tokens.capacity() - self.tokens.len() > 4096 {
            self.tokens.shrink_to_fit();
        }
    }

    #[inline]
    pub(crate) fn cursor(&self) -> Listed<'_> {
        debug_assert!(self.iter_from(0).all(|token| !token.is_skipped));
        Listed { tokens: &self.tokens, index: 0 }
    }

    /// A cursor for a list that has skipped tokens.
    pub(crate) fn seen(&self) -> Seen<'_> {
        Seen { list: self, index: self.seen_from(0) }
    }
}

/// The list that the fast paths read, without skips.
impl Output for TokenList {
    const KEEPS_SKIPS: bool = false;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn push(&mut self, token: Token) {
        self.push(token);
    }

    #[inline]
    fn push_layout(&mut self, kinds: impl Iterator<Item = Kind>) {
        for kind in kinds {
            self.push_empty(kind);
        }
    }
}

/// The cursor over a [`TokenList`]. Past the last token, it gives the end of input.
#[derive(Clone, Copy)]
pub(crate) struct Listed<'a> {
    tokens: &'a [Packed],
    index: usize,
}

impl TokenCursor for Listed<'_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn kind(&self) -> Kind {
        self.peek(0)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take(&mut self, use_span: impl FnOnce(usize, usize)) {
        if let Some(token) = self.tokens.get(self.index) {
            self.index += 1;
            use_span(token.start as usize, token.end as usize);
        }
    }

    fn offset(&self) -> usize {
        let start = self.tokens.get(self.index).map(|token| token.start);
        start.or(self.tokens.last().map(|last| last.end)).unwrap_or(0) as usize
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn peek(self, distance: usize) -> Kind {
        self.tokens.get(self.index + distance).map_or(Kind::END, |token| Kind(token.kind))
    }
}

/// The cursor over the tokens of a [`TokenList`] that are not skipped.
#[derive(Clone, Copy)]
pub(crate) struct Seen<'a> {
    list: &'a TokenList,
    index: usize,
}

impl TokenCursor for Seen<'_> {
    #[inline]
    fn kind(&self) -> Kind {
        self.list.tokens.get(self.index).map_or(Kind::END, |token| Kind(token.kind))
    }

    #[inline]
    fn take(&mut self, use_span: impl FnOnce(usize, usize)) {
        if let Some(token) = self.list.get(self.index) {
            self.index = self.list.seen_from(self.index + 1);
            use_span(token.start, token.end);
        }
    }

    fn offset(&self) -> usize {
        self.list.get(self.index).map_or(self.list.text_length, |token| token.start)
    }
}
