//! What the direct-coded lexers in generated code implement and call.
//!
//! A direct-coded lexer is the automaton written out as Rust, for the common cases. Where a token's
//! first byte tells its kind, as `"` tells a string, the parser decides on that byte alone. The rest
//! of the token is read only when the parser takes it. By then the kind is a constant, so there is
//! no second dispatch on it.

use super::matching;
use crate::Kind;
use crate::byte_scan::{byte, scan_while};
use crate::tables::Language;
use crate::token::Token;

/// The kind that a direct-coded lexer without state gives to text which the parser skips.
pub const SKIPPED: Kind = Kind::BYTE_ORDER_MARK;

/// A token's kind and its end. Two scalars come back in registers. A struct of three would go
/// through memory, where reading the narrow kind back stalls.
pub type Match = (Kind, usize);

/// What a direct-coded lexer with state gives for a token that it leaves to the tables.
pub const RARE: Match = (Kind::END, 0);

/// A direct-coded lexer. One with state implements only [`Lexer::read_from_state`].
pub trait Lexer {
    /// For each byte, the token that it starts, if only one token starts with it.
    const FIRST: &'static FirstBytes = &FirstBytes::new(&[]);

    /// The ranges of the space and its like, if any run of those bytes is one skipped token when an
    /// ASCII byte follows. Each place that takes a token gets its own code to skip them, so a large
    /// parser leaves this empty.
    const SPACES: &'static [(u8, u8)] = &[];

    /// Whether a space before an ASCII byte can be stepped over without reading it as a token.
    const SKIPS_LONE_SPACE: bool = false;

    /// Reads the token at `start`, whose first byte is not in [`Lexer::FIRST`].
    fn read(text: &str, _start: usize) -> Match {
        (Kind::UNKNOWN, text.len())
    }

    /// Reads a token whose first byte is in [`Lexer::FIRST`], unless it is always one byte long.
    #[inline]
    fn read_as(_text: &str, _kind: Kind, _start: usize) -> Option<Match> {
        None
    }

    /// Reads the token at `start` from a start state of the automaton. The kind is the one that the
    /// automaton accepts, before any `as` or `split` applies.
    #[inline]
    fn read_from_state(_text: &str, _start: usize, _state: u16) -> Match {
        RARE
    }
}

/// Stands in for the direct-coded lexer of a parser that has none.
pub struct NoLexer;

impl Lexer for NoLexer {}

/// The type of [`Lexer::FIRST`].
pub struct FirstBytes([Kind; 256]);

impl FirstBytes {
    /// The table in which each of these bytes starts the token beside it.
    pub const fn new(mut tokens: &[(&[u8], Kind)]) -> Self {
        let mut table = [Kind::END; 256];
        while let &[(mut bytes, kind), ref others @ ..] = tokens {
            while let [byte, rest @ ..] = bytes {
                table[*byte as usize] = kind;
                bytes = rest;
            }
            tokens = others;
        }
        Self(table)
    }
}

/// Reads the token at `start` with the table lexer, which knows every case.
#[cold]
#[inline(never)]
pub fn read_rare(language: &Language<'_>, text: &str, start: usize) -> Match {
    let token = matching::read(language, text, start).token;
    (if token.is_skipped { SKIPPED } else { token.kind }, token.end)
}

/// The first token from `at` that is not skipped. If its first byte tells its kind, the token is
/// not read yet, and only [`end_of`] gives its true end.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn next_token<L: Lexer>(text: &str, at: usize) -> Token {
    match by_first_byte_past_spaces::<L>(text, at) {
        Ok(token) => token,
        Err(at) => {
            let (kind_and_start, end) = read_next::<L>(text, at);
            Token::new(Kind(kind_and_start as u16), (kind_and_start >> 16) as usize, end)
        }
    }
}

/// The true end of a token from [`next_token`]. If the token is not what its first byte promised,
/// such as a string with no closing quote, this is past the end of any input, where parsing stops.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn end_of<L: Lexer>(text: &str, token: Token) -> usize {
    match L::read_as(text, token.kind, token.start) {
        Some((kind, end)) if kind == token.kind => end,
        Some(_) => unlikely(usize::MAX),
        None => token.end,
    }
}

/// The token at `at` as if it were one byte long, if that byte tells its kind.
#[cfg_attr(not(debug_assertions), inline(always))]
fn by_first_byte<L: Lexer>(text: &str, at: usize) -> Option<Token> {
    let kind = L::FIRST.0[usize::from(*text.as_bytes().get(at)?)];
    (kind != Kind::END).then(|| Token::new(kind, at, at + 1))
}

/// [`by_first_byte`] at `at`, or after the spaces there. The error is the offset to read from.
#[cfg_attr(not(debug_assertions), inline(always))]
fn by_first_byte_past_spaces<L: Lexer>(text: &str, at: usize) -> Result<Token, usize> {
    if L::SKIPS_LONE_SPACE {
        let (at, first) = past_lone_space(text.as_bytes(), at);
        let kind = L::FIRST.0[usize::from(first)];
        return if kind == Kind::END { Err(at) } else { Ok(Token::new(kind, at, at + 1)) };
    }
    let (bytes, first) = (text.as_bytes(), by_first_byte::<L>(text, at));
    if first.is_some() || L::SPACES.is_empty() {
        return first.ok_or(at);
    }
    let has_line_feed = L::SPACES.iter().any(|&(low, high)| (low..=high).contains(&b'\n'));
    let token = match byte(bytes, at) {
        b' ' => by_first_byte::<L>(text, at + 1),
        b'\n' if has_line_feed => by_first_byte::<L>(text, past_indentation(bytes, at + 1)),
        _ => None,
    };
    token.ok_or_else(|| unlikely(at))
}

/// The slow half of [`next_token`]. It gives `kind | start << 16` and the end, which fit in two
/// registers. It gets no pointer to the parser's state, for the reason given in `descent.rs`.
#[inline(never)]
fn read_next<L: Lexer>(text: &str, mut at: usize) -> (u64, usize) {
    let Token { kind, start, end, .. } = loop {
        if at >= text.len() {
            break Token::empty(if at == text.len() { Kind::END } else { Kind::UNKNOWN }, at);
        }
        let (kind, end) = L::read(text, at);
        if kind != SKIPPED {
            break Token::new(kind, at, end);
        }
        at = end;
        if let Some(token) = by_first_byte::<L>(text, at) {
            break token;
        }
    };
    (u64::from(kind.0) | (start as u64) << 16, end)
}

/// Marks a path as rare. The compiler then gives it a real branch, and saves its registers for the
/// common path.
#[cold]
#[inline]
fn unlikely(offset: usize) -> usize {
    core::hint::black_box(());
    offset
}

/// The offset after the pairs of spaces at `at`. Indentation is regular, so the processor predicts
/// these branches, whereas it would have to wait for the answer of a byte scan.
#[cfg_attr(not(debug_assertions), inline(always))]
fn past_indentation(bytes: &[u8], at: usize) -> usize {
    let mut rest = bytes.get(at..).unwrap_or_default();
    while let Some(later) = rest.strip_prefix(b"    ") {
        rest = later;
    }
    if let Some(later) = rest.strip_prefix(b"  ") {
        rest = later;
    }
    bytes.len() - rest.len()
}

/// Steps over a space at `at` if an ASCII byte follows it, and gives the new offset and the byte
/// there. It has no branch, since whether a space comes between two tokens is hard to predict.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn past_lone_space(bytes: &[u8], at: usize) -> (usize, u8) {
    let Some(&[first, second, ..]) = bytes.get(at..) else {
        return (at, byte(bytes, unlikely(at)));
    };
    let is_space = u16::from_le_bytes([first, second]) & 0x80FF == u16::from(b' ');
    (at + usize::from(is_space), core::hint::select_unpredictable(is_space, second, first))
}

/// Whether `word` stands at `at`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn has(bytes: &[u8], at: usize, word: &[u8]) -> bool {
    bytes.get(at..).is_some_and(|rest| rest.starts_with(word))
}

/// [`scan_while`], which first tries the next bytes one by one where that is cheap. Most runs of
/// spaces or digits are short, and a test that the processor can predict is quicker than a
/// vector's answer, which it has to wait for.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn skip_while(bytes: &[u8], at: usize, ranges: &[(u8, u8)]) -> usize {
    match *ranges {
        [(low, high)] if !(low..=high).contains(&byte(bytes, at)) => at,
        [(low, high)] if !(low..=high).contains(&byte(bytes, at + 1)) => at + 1,
        [_] => scan_while(bytes, at + 2, ranges),
        [.., (_, highest @ ..=b' ')] if byte(bytes, at) > highest => at,
        _ => scan_while(bytes, at, ranges),
    }
}

/// `word` in ASCII lower case, or nothing if it is longer than `buffer`.
#[inline]
pub fn fold_case<'a>(word: &[u8], buffer: &'a mut [u8]) -> &'a [u8] {
    let Some(folded) = buffer.get_mut(..word.len()) else { return &[] };
    for (to, from) in folded.iter_mut().zip(word) {
        *to = from.to_ascii_lowercase();
    }
    folded
}
