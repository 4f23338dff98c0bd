//! The table-driven lexer.
//!
//! It is the whole lexer of the table back end. A direct-coded lexer hands it the rare cases:
//! characters outside ASCII, falling back to a shorter token, delimited tokens and errors.

use super::direct::byte;
use super::scan::{approach, scan_until};
use crate::Kind;
use crate::language::{DONE, Dfa, FIRST_SCAN, Language, SPACES, Terminal};

/// A kind and a byte range.
#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub(crate) kind: Kind,
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl Token {
    /// The token of `kind` from `start` to `end`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) const fn new(kind: Kind, start: usize, end: usize) -> Self {
        Self { kind, start, end }
    }
}

/// A token, and how the automaton came by it.
pub(crate) struct Reading {
    pub(crate) token: Token,
    /// The last live state, which tells what an unknown token was meant to be.
    pub(crate) state: usize,
    /// How far the automaton read.
    pub(crate) reach: usize,
}

impl Dfa<'_> {
    /// The class and the length of the character at `at`, which is not ASCII.
    #[cold]
    fn wide_class(&self, text: &str, at: usize) -> (usize, usize) {
        let c = text[at..].chars().next().unwrap_or('\u{80}');
        let range = self.range_starts.partition_point(|&start| start <= u32::from(c)) - 1;
        (usize::from(self.range_classes[range]), c.len_utf8())
    }

    /// The class and the length of the character at `at`.
    #[inline]
    pub(super) fn class(&self, text: &str, at: usize) -> (usize, usize) {
        let ascii = self.ascii_classes.get(usize::from(text.as_bytes()[at]));
        ascii.map_or_else(|| self.wide_class(text, at), |&class| (class.into(), 1))
    }

    /// Where a state that reads on by `run` stops. Where it is `HOT`, each of the first scans has
    /// a branch, so the processor guesses which it is instead of waiting for the tables. That
    /// gains 35% on JSON.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn run<const HOT: bool>(&self, run: u16, bytes: &[u8], at: usize) -> usize {
        match (usize::from(run).wrapping_sub(FIRST_SCAN.into()), self.scans) {
            (0, [scan, ..]) if HOT => scan.run(bytes, at),
            (1, [_, scan, ..]) if HOT => scan.run(bytes, at),
            (2, [_, _, scan, ..]) if HOT => scan.run(bytes, at),
            (index, scans) if index < scans.len() => scans[index].run(bytes, at),
            _ => at,
        }
    }

    #[inline(never)]
    pub(super) fn longest(&self, text: &str, start: usize, state: usize) -> Reading {
        self.longest_inline::<false>(text, start, state)
    }

    /// The longest match at `start`. With none, its kind is [`Kind::END`].
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn longest_inline<const HOT: bool>(
        &self,
        text: &str,
        start: usize,
        mut state: usize,
    ) -> Reading {
        let bytes = text.as_bytes();
        let mut token = Token::new(Kind::END, start, start);
        let mut at = start;
        while let Some(&byte) = bytes.get(at) {
            let (class, length) = match self.ascii_classes.get(usize::from(byte)) {
                Some(&class) => (usize::from(class), 1),
                None => self.wide_class(text, at),
            };
            let next = usize::from(self.transitions[state * self.classes + class]);
            if next == 0 {
                break;
            }
            state = next;
            at += length;
            let [accepted, _, run] = self.states[state];
            at = self.run::<HOT>(run, bytes, at);
            if accepted != 0 {
                token = Token::new(Kind(accepted), start, at);
                if run == DONE {
                    break;
                }
            }
        }
        Reading { token, state, reach: at }
    }
}

/// Makes a token of the longest match, and says whether the parser skips it.
#[cfg_attr(not(debug_assertions), inline(always))]
fn complete(language: &Language<'_>, text: &str, mut reading: Reading) -> (Reading, bool) {
    let start = reading.token.start;
    let token = &mut reading.token;
    if token.kind == Kind::END {
        if let Some(c) = text[start..].chars().next() {
            // Taking all that was read keeps lexing linear on a long unclosed string.
            *token = Token::new(Kind::UNKNOWN, start, reading.reach.max(start + c.len_utf8()));
        }
        return (reading, false);
    }
    let terminal = &language.terminals[usize::from(token.kind.0)];
    if !terminal.keywords.is_empty() {
        token.kind = keyword(terminal, &text.as_bytes()[start..token.end]).unwrap_or(token.kind);
    } else if !terminal.closer.is_empty() {
        let inner = |at: usize| language.dfa.longest(text, at, terminal.nested_start.into()).token;
        let Some(end) =
            find_closer(terminal, text, *token, (terminal.nested_start != 0).then_some(&inner))
        else {
            *token = Token::new(Kind::UNKNOWN, start, text.len());
            return (reading, false);
        };
        token.end = end;
    }
    (reading, terminal.skipped)
}

/// Reads the token at `start`, and says whether the parser skips it.
#[inline(never)]
pub(crate) fn read(language: &Language<'_>, text: &str, start: usize) -> (Reading, bool) {
    complete(language, text, language.dfa.longest(text, start, 1))
}

/// The first token from `at` that is not skipped, for the table driver's hot loop.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn read_significant(language: &Language<'_>, text: &str, mut at: usize) -> Token {
    loop {
        let first = text.as_bytes().get(at).map(|&byte| usize::from(byte));
        match first.and_then(|byte| language.dfa.singles.get(byte)) {
            None | Some(0) => {}
            Some(&SPACES) => {
                let bytes = text.as_bytes();
                let after = if byte(bytes, at + 1) > b' ' {
                    at + 1
                } else {
                    language.dfa.run::<true>(FIRST_SCAN, bytes, at + 1)
                };
                if byte(bytes, after).is_ascii() {
                    at = after;
                    continue;
                }
            }
            Some(&kind) => return Token::new(Kind(kind), at, at + 1),
        }
        let longest = language.dfa.longest_inline::<true>(text, at, 1);
        let (Reading { token, .. }, skipped) = complete(language, text, longest);
        if !skipped {
            return token;
        }
        at = token.end;
    }
}

/// The first token from `at` that is not skipped.
#[cold]
#[inline(never)]
pub(crate) fn next_token(language: &Language<'_>, text: &str, mut at: usize) -> Token {
    loop {
        match read(language, text, at) {
            (Reading { token, .. }, false) => return token,
            (Reading { token, .. }, true) => at = token.end,
        }
    }
}

pub(super) fn keyword(terminal: &Terminal<'_>, word: &[u8]) -> Option<Kind> {
    let fold = |byte: &u8| if terminal.ignore_case { byte.to_ascii_lowercase() } else { *byte };
    let found = terminal.keywords.binary_search_by(|(keyword, _)| {
        keyword.len().cmp(&word.len()).then_with(|| keyword.bytes().cmp(word.iter().map(fold)))
    });
    found.ok().map(|index| terminal.keywords[index].1)
}

/// Where the token that starts with `opener` ends. `inner` matches an opener inside a nested one.
#[inline(never)]
pub(super) fn find_closer(
    terminal: &Terminal<'_>,
    text: &str,
    opener: Token,
    inner: Option<&dyn Fn(usize) -> Token>,
) -> Option<usize> {
    let bytes = text.as_bytes();
    let (before, after) = terminal.group_margins;
    let group = &bytes[opener.start + before..opener.end - after];
    let closes_at = |at: usize| {
        let mut rest = bytes[at..].strip_prefix(terminal.closer[0].as_bytes())?;
        for piece in &terminal.closer[1..] {
            rest = rest.strip_prefix(group)?.strip_prefix(piece.as_bytes())?;
        }
        Some(bytes.len() - rest.len())
    };
    let landmark =
        terminal.closer[0].bytes().next().filter(|byte| byte.is_ascii() && inner.is_none());
    let (mut at, mut open) = (opener.end, 1_usize);
    loop {
        if let Some(byte) = landmark {
            let pair = terminal.closer[0].as_bytes().first_chunk();
            at = pair.map_or(at, |&pair| approach(bytes, at, pair));
            at = scan_until(bytes, at, &[(byte, byte)]);
        }
        if let Some(end) = closes_at(at) {
            open -= 1;
            if open == 0 {
                return Some(end);
            }
            at = end;
            continue;
        }
        match inner.map(|inner| inner(at)).filter(|inner| inner.kind != Kind::END) {
            Some(inner) => (at, open) = (inner.end, open + 1),
            None => at += text[at..].chars().next()?.len_utf8(),
        }
    }
}
