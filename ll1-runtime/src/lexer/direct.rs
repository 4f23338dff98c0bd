//! What generated direct-coded lexers are written in.
//!
//! Where a token's first byte tells its kind, the parser decides on that byte alone, and the token
//! is read only as it is taken. By then its kind is a constant, so no second dispatch is paid.

use super::Token;
use super::scan::scan_while;
use crate::Kind;
use crate::language::Language;

/// The kind that a direct-coded lexer gives to text which the parser skips.
pub const SKIPPED: Kind = Kind::BYTE_ORDER_MARK;

/// A token's kind and its end. Two scalars come back in registers; a struct of three would go
/// through memory, where reading the narrow kind back stalls.
pub type Match = (Kind, usize);

/// A direct-coded lexer.
pub trait Lexer {
    /// For each byte, the only token that can start with it, if there is just one.
    const FIRST: &'static FirstBytes;

    /// The space and the bytes that go with it, of which any run is one skipped token if an ASCII
    /// byte follows. Each place that takes a token gets its own scan for them, so a large parser
    /// leaves this empty.
    const SPACES: &'static [(u8, u8)] = &[];

    /// Whether a space between tokens can be passed without being read. It is new in
    /// format 2.
    const SKIPS_LONE_SPACE: bool = false;

    /// Reads the token at `start`, whose first byte is not in [`Lexer::FIRST`].
    fn read(text: &str, start: usize) -> Match;

    /// Reads a token in [`Lexer::FIRST`], if it can be longer than a byte.
    #[inline]
    fn read_as(_text: &str, _kind: Kind, _start: usize) -> Option<Match> {
        None
    }
}

/// The lexer of a parser that has no direct-coded one.
pub struct NoLexer;

impl Lexer for NoLexer {
    const FIRST: &'static FirstBytes = &FirstBytes::new(&[]);

    fn read(text: &str, _start: usize) -> Match {
        (Kind::UNKNOWN, text.len())
    }
}

/// The type of [`Lexer::FIRST`].
pub struct FirstBytes([Kind; 256]);

impl FirstBytes {
    /// The table in which these bytes start these tokens.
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

/// Reads the token at `start` with the tables, which know every case.
#[cold]
#[inline(never)]
pub fn read_rare(language: &Language<'_>, text: &str, start: usize) -> Match {
    let (reading, skipped) = super::read(language, text, start);
    (if skipped { SKIPPED } else { reading.token.kind }, reading.token.end)
}

/// The end of a token that may only have been glanced at. If it is not what its first byte
/// promised, this is an offset past the end of any input, at which parsing stops.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn end<L: Lexer>(text: &str, token: Token) -> usize {
    match L::read_as(text, token.kind, token.start) {
        Some((kind, end)) if kind == token.kind => end,
        Some(_) => unlikely(usize::MAX),
        None => token.end,
    }
}

/// The token at `at` as if it were one byte long, if that byte tells its kind.
#[cfg_attr(not(debug_assertions), inline(always))]
fn glance<L: Lexer>(text: &str, at: usize) -> Option<Token> {
    let kind = L::FIRST.0[usize::from(*text.as_bytes().get(at)?)];
    (kind != Kind::END).then(|| Token::new(kind, at, at + 1))
}

/// [`glance`] at `at`, or after the spaces there. The error is where to [`read_on`].
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn glance_past_spaces<L: Lexer>(text: &str, at: usize) -> Result<Token, usize> {
    if L::SKIPS_LONE_SPACE {
        let (at, first) = past_lone_space(text.as_bytes(), at);
        let kind = L::FIRST.0[usize::from(first)];
        return if kind == Kind::END { Err(at) } else { Ok(Token::new(kind, at, at + 1)) };
    }
    let (bytes, first) = (text.as_bytes(), glance::<L>(text, at));
    if first.is_some() || L::SPACES.is_empty() {
        return first.ok_or(at);
    }
    let has_line_feed = L::SPACES.iter().any(|&(low, high)| (low..=high).contains(&b'\n'));
    let token = match byte(bytes, at) {
        b' ' => glance::<L>(text, at + 1),
        b'\n' if has_line_feed => glance::<L>(text, past_indentation(bytes, at + 1)),
        _ => None,
    };
    token.ok_or_else(|| unlikely(at))
}

/// Has the compiler branch here, and keep its registers for the other ways.
#[cold]
#[inline]
fn unlikely(offset: usize) -> usize {
    core::hint::black_box(());
    offset
}

/// The offset after the pairs of spaces at `at`. Indentation is regular, so the processor guesses these
/// branches, where it would have to wait for a scan's answer.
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

/// The offset after a space at `at`, if ASCII follows that, and the [byte] there. It takes no branch, since
/// whether a space comes between two tokens is hard to predict.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn past_lone_space(bytes: &[u8], at: usize) -> (usize, u8) {
    let Some(&[first, second, ..]) = bytes.get(at..) else {
        return (at, byte(bytes, unlikely(at)));
    };
    let is_space = u16::from_le_bytes([first, second]) & 0x80FF == u16::from(b' ');
    (at + usize::from(is_space), core::hint::select_unpredictable(is_space, second, first))
}

/// The first token from `at` that is not skipped, where [`glance`] has found none.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn read_on<L: Lexer>(text: &str, mut at: usize) -> Token {
    while at < text.len() {
        let (kind, end) = L::read(text, at);
        if kind != SKIPPED {
            return Token::new(kind, at, end);
        }
        at = end;
        if let Some(token) = glance::<L>(text, at) {
            return token;
        }
    }
    Token::new(if at == text.len() { Kind::END } else { Kind::UNKNOWN }, at, at)
}

/// The byte at `at`. Past the end it is 0xFF, which no UTF-8 text holds.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn byte(bytes: &[u8], at: usize) -> u8 {
    #[cold]
    fn past_the_end() -> u8 {
        0xFF
    }
    bytes.get(at).copied().unwrap_or_else(past_the_end)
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
