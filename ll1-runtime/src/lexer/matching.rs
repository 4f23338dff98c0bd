//! The table lexer: from a text and an offset to the token that starts there.
//!
//! It finds the longest match of the automaton, and then completes the token: a name may turn out
//! to be a keyword, and an opener such as `/*` runs on to its closer. This is the whole lexer of the
//! table back end. A direct-coded lexer calls it for the rare cases: characters outside ASCII,
//! falling back to a shorter match, delimited tokens and errors.

use crate::Kind;
use crate::byte_scan::{approach_pair, byte, scan_until};
use crate::tables::{DONE, Dfa, FIRST_SCAN, Input, Language, SPACES, Terminal};
use crate::token::Token;

/// The state in which a lexer without modes starts each token.
pub(crate) const START_STATE: u16 = 1;

/// One run of the automaton.
#[derive(Clone, Copy)]
pub(crate) struct Attempt {
    /// What it matched.
    pub(crate) token: Token,
    /// The last live state. If nothing matched, it tells which token the text was meant to be.
    pub(crate) last_state: usize,
    /// How far it read, which may be past the end of the match.
    pub(crate) reach: usize,
}

/// The offset after the bytes from `at` on which a state with this `run` loops.
///
/// With `HOT`, each of the first scans has a branch of its own, so the processor guesses which scan
/// it is instead of waiting for the tables. That gains 35% on JSON.
#[cfg_attr(not(debug_assertions), inline(always))]
fn skip_loop<const HOT: bool>(dfa: &Dfa<'_>, run: u16, bytes: &[u8], at: usize) -> usize {
    match (usize::from(run).wrapping_sub(FIRST_SCAN.into()), dfa.byte_scans) {
        (0, [scan, ..]) if HOT => scan.run(bytes, at),
        (1, [_, scan, ..]) if HOT => scan.run(bytes, at),
        (2, [_, _, scan, ..]) if HOT => scan.run(bytes, at),
        (index, scans) if index < scans.len() => scans[index].run(bytes, at),
        _ => at,
    }
}

/// The longest match at `start`, from `state`. If there is none, its kind is [`Kind::END`].
#[inline(never)]
pub(crate) fn longest(dfa: &Dfa<'_>, text: &str, start: usize, state: u16) -> Attempt {
    let attempt = longest_inline::<false>(dfa, text, start, state.into());
    dfa.recursion.as_ref().map_or(attempt, |recursion| (recursion.extend)(dfa, text, attempt))
}

/// `HOT` is for the table driver's inner loop. That lexes only without state, so it has no guards.
#[cfg_attr(not(debug_assertions), inline(always))]
fn longest_inline<const HOT: bool>(
    dfa: &Dfa<'_>,
    text: &str,
    start: usize,
    mut state: usize,
) -> Attempt {
    let (mut at, mut token) = (start, Token::empty(Kind::END, start));
    while at < text.len() {
        let (class, length) = dfa.class(text, at);
        let next = dfa.next(state, class);
        if next == 0 {
            break;
        }
        state = next;
        let (plain, run) = (dfa.state(state).accepts, dfa.state(state).run);
        at = skip_loop::<HOT>(dfa, run, text.as_bytes(), at + length);
        let accepts = if HOT { plain } else { dfa.accepts_before(state, text, at) };
        if accepts != 0 {
            token = Token::new(Kind(accepts), start, at);
            if run == DONE {
                break;
            }
        }
    }
    Attempt { token, last_state: state, reach: at }
}

/// Makes a token of a longest match. `close` gives the end of a delimited token from its opener.
/// Text that is no token, and a delimited token that is never closed, are [`Kind::UNKNOWN`].
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn complete(
    Input { language, text }: Input<'_>,
    Attempt { mut token, reach, .. }: Attempt,
    close: impl FnOnce(Token) -> Option<usize>,
) -> Token {
    let start = token.start;
    if token.kind == Kind::END {
        // Taking all that was read keeps lexing linear on a long unclosed string.
        let unknown = |c: char| Token::new(Kind::UNKNOWN, start, reach.max(start + c.len_utf8()));
        return text[start..].chars().next().map_or(token, unknown);
    }
    let terminal = &language.terminals[usize::from(token.kind.0)];
    if !terminal.keywords.is_empty() {
        token.kind = keyword(terminal, &text.as_bytes()[token.span()]).unwrap_or(token.kind);
    } else if !terminal.closer.is_empty() {
        let Some(end) = close(token) else { return Token::new(Kind::UNKNOWN, start, text.len()) };
        token.end = end;
    }
    Token { is_skipped: terminal.is_skipped, ..token }
}

/// The token at `start`, for a lexer without state.
#[inline(never)]
pub(crate) fn read(language: &Language<'_>, text: &str, start: usize) -> Attempt {
    let (input, attempt) =
        (Input { language, text }, longest(&language.dfa, text, start, START_STATE));
    Attempt { token: complete(input, attempt, |opener| close(input, opener)), ..attempt }
}

/// The first token from `at` that is not skipped, for a lexer without state.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn next_token(language: &Language<'_>, text: &str, mut at: usize) -> Token {
    let (input, dfa, bytes) = (Input { language, text }, &language.dfa, text.as_bytes());
    loop {
        match bytes.get(at).and_then(|&first| dfa.singles.get(usize::from(first))) {
            None | Some(0) => {}
            Some(&SPACES) => {
                let is_alone = byte(bytes, at + 1) > b' ';
                let after = if is_alone {
                    at + 1
                } else {
                    skip_loop::<true>(dfa, FIRST_SCAN, bytes, at + 1)
                };
                if byte(bytes, after).is_ascii() {
                    at = after;
                    continue;
                }
            }
            Some(&kind) => return Token::new(Kind(kind), at, at + 1),
        }
        let attempt = longest_inline::<true>(dfa, text, at, START_STATE.into());
        let token = complete(input, attempt, |opener| close(input, opener));
        if !token.is_skipped {
            return token;
        }
        at = token.end;
    }
}

/// The keyword that a match of `terminal` spells, if any.
pub(super) fn keyword(terminal: &Terminal<'_>, word: &[u8]) -> Option<Kind> {
    let fold = |byte: &u8| if terminal.ignores_case { byte.to_ascii_lowercase() } else { *byte };
    let found = terminal.keywords.binary_search_by(|(keyword, _)| {
        keyword.len().cmp(&word.len()).then_with(|| keyword.bytes().cmp(word.iter().map(fold)))
    });
    found.ok().map(|index| terminal.keywords[index].1)
}

/// The end of the delimited token that starts with `opener`, for a lexer without state.
#[inline]
fn close(Input { language, text }: Input<'_>, opener: Token) -> Option<usize> {
    let terminal = &language.terminals[usize::from(opener.kind.0)];
    let inner = |at: usize| longest(&language.dfa, text, at, terminal.nested_start).token;
    find_closer(terminal, text, opener, (terminal.nested_start != 0).then_some(&inner))
}

/// The end of the closer that matches `opener`. If the token nests, `inner_opener` matches an opener
/// at an offset, and each opener that it finds needs one more closer.
#[inline(never)]
pub(super) fn find_closer(
    terminal: &Terminal<'_>,
    text: &str,
    opener: Token,
    inner_opener: Option<&dyn Fn(usize) -> Token>,
) -> Option<usize> {
    let (bytes, closer_start) = (text.as_bytes(), terminal.closer[0].as_bytes());
    let group = terminal.group_in(&text[opener.span()]).as_bytes();
    let closer_end = |at: usize| {
        let mut rest = bytes[at..].strip_prefix(closer_start)?;
        for piece in &terminal.closer[1..] {
            rest = rest.strip_prefix(group)?.strip_prefix(piece.as_bytes())?;
        }
        Some(bytes.len() - rest.len())
    };
    // Without nesting, nothing before the closer's first byte matters, so a byte scan can go there.
    let first_byte = closer_start.first().filter(|byte| byte.is_ascii() && inner_opener.is_none());
    let (mut at, mut depth) = (opener.end, 1_usize);
    loop {
        if let Some(&byte) = first_byte {
            at = closer_start.first_chunk().map_or(at, |&pair| approach_pair(bytes, at, pair));
            at = scan_until(bytes, at, &[(byte, byte)]);
        }
        if let Some(end) = closer_end(at) {
            depth -= 1;
            if depth == 0 {
                return Some(end);
            }
            at = end;
            continue;
        }
        match inner_opener.map(|read| read(at)).filter(|inner| inner.kind != Kind::END) {
            Some(inner) => (at, depth) = (inner.end, depth + 1),
            None => at += text[at..].chars().next()?.len_utf8(),
        }
    }
}
