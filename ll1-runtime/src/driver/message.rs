//! Putting errors into words.

use alloc::{format, string::String, string::ToString, vec::Vec};
use core::ops::Range;

use super::Job;
use super::scout::{Expectation, Fault, Scout};
use crate::language::FIRST_SCAN;
use crate::lexer::{Token, read};
use crate::position::Locator;
use crate::text::{is_unsafe_to_print, write_quoted};
use crate::{Error, ErrorKind, Kind};

/// A longer list of expected tokens is shortened by naming rules.
const SHORT_LIST: usize = 4;
/// A message lists no more than this many, and counts the rest.
const LONG_LIST: usize = 8;
/// How many characters of the offending text a message quotes.
const QUOTE: usize = 24;

/// Makes the errors of one input, in order.
pub(super) struct Reporter<'a> {
    job: Job<'a>,
    locator: Locator<'a>,
}

impl<'a> Reporter<'a> {
    pub(super) fn new(job: Job<'a>) -> Self {
        Self { job, locator: Locator::new(job.text) }
    }

    fn error(&mut self, kind: ErrorKind, span: Range<usize>, message: String) -> Error {
        let position = self.locator.seek(span.start);
        Error::new(kind, self.job.text, span, position, message)
    }

    pub(super) fn too_large(&mut self) -> Error {
        self.limit(ErrorKind::TooLarge, 0..0)
    }

    pub(super) fn limit(&mut self, kind: ErrorKind, span: Range<usize>) -> Error {
        let message = match kind {
            ErrorKind::TooDeep => {
                format!("nested too deeply: the limit is {} rules", self.job.max_depth)
            }
            ErrorKind::TooLarge => {
                "the input is too large: the limit is 4 GiB, or 2^32 nodes".into()
            }
            _ => "too many errors: the rest of the input was skipped".into(),
        };
        self.error(kind, span, message)
    }

    pub(super) fn fault(&mut self, scout: &mut Scout<'_>, fault: Fault) -> Error {
        let token = scout.queue.tokens[fault.index];
        if fault.too_deep {
            return self.limit(ErrorKind::TooDeep, token.start..token.end);
        }
        let language = self.job.language;
        let expected = scout.expected(fault);
        let wanted = self.summary(&expected);
        let terminal = language.terminal(token.kind);
        let (kind, end, message) = match terminal.map(|terminal| (terminal, terminal.error)) {
            None => self.unknown(token, &wanted),
            Some((_, Some(message))) => (ErrorKind::InvalidToken, token.end, message.into()),
            Some((terminal, None)) => {
                let found = if token.kind == Kind::END || terminal.name.starts_with('\'') {
                    terminal.label().into()
                } else {
                    format!("{} {}", terminal.label(), self.quote(token))
                };
                (ErrorKind::Unexpected, token.end, format!("expected {wanted}, found {found}"))
            }
        };
        let names = expected.iter().map(|token| language.name(token.kind).into()).collect();
        let found = terminal.map(|terminal| terminal.name.into());
        self.error(kind, token.start..end, message).with_tokens(found, names)
    }

    /// The sort, the end and the message of an error at text that is no token.
    fn unknown(&self, token: Token, wanted: &str) -> (ErrorKind, usize, String) {
        let Job { language, text, .. } = self.job;
        let (reading, _) = read(language, text, token.start);
        let [accepted, aim, run] = language.dfa.states[reading.state];
        let aim = Kind(if accepted != 0 { accepted } else { aim });
        let Some(aim) =
            language.terminal(aim).filter(|_| aim != Kind::END && reading.reach > token.start)
        else {
            let message = format!("expected {wanted}, found {}", self.quote(token));
            return (ErrorKind::InvalidToken, token.end, message);
        };
        let in_body = run >= FIRST_SCAN && language.dfa.scans[usize::from(run - FIRST_SCAN)].until;
        match text[token.end..].chars().next() {
            None | Some('\n' | '\r') if in_body || accepted != 0 => {
                let first = text[token.start..].chars().next().map_or(0, char::len_utf8);
                let end = if in_body { token.start + first } else { reading.reach };
                (ErrorKind::Unclosed, end, format!("unclosed {}", bare(aim.label())))
            }
            next => {
                let culprit = next.map_or("the end of input".into(), |c| {
                    self.quote(Token { start: token.end, end: token.end + c.len_utf8(), ..token })
                });
                let (name, start) = (bare(aim.label()), self.quote(token));
                let message = format!("malformed {name}: {start} cannot be followed by {culprit}");
                (ErrorKind::InvalidToken, token.end, message)
            }
        }
    }

    fn quote(&self, token: Token) -> String {
        let text = &self.job.text[token.start..token.end];
        let cut = text.char_indices().nth(QUOTE).map_or(text.len(), |(at, _)| at);
        let mut quoted = String::new();
        // Writing to a `String` cannot fail.
        let _ = write_quoted(&mut quoted, &text[..cut], is_unsafe_to_print);
        if cut < text.len() { quoted + "…" } else { quoted }
    }

    /// The expected tokens as a phrase, such as `expr or ')'`.
    fn summary(&self, expected: &[Expectation]) -> String {
        let language = self.job.language;
        let rule = |token: &Expectation| token.rule.map(|index| language.program.rule_names[index]);
        let mut counts: Vec<(&str, usize)> = Vec::new();
        for name in expected.iter().filter_map(rule).filter(|_| expected.len() > SHORT_LIST) {
            match counts.iter_mut().find(|(known, _)| *known == name) {
                Some((_, count)) => *count += 1,
                None => counts.push((name, 1)),
            }
        }
        counts.retain(|&(_, count)| count >= 3);
        let mut parts: Vec<String> = counts.iter().map(|(name, _)| name.to_string()).collect();
        // The end of input is token 0, but reads best last.
        let (end, tokens) = expected
            .split_at(usize::from(expected.first().is_some_and(|first| first.kind == Kind::END)));
        for token in tokens.iter().chain(end) {
            if !counts.iter().any(|&(name, _)| rule(token) == Some(name)) {
                parts.push(language.terminals[token.kind.index()].label().into());
            }
        }
        if parts.len() > LONG_LIST {
            let rest = parts.len() - (LONG_LIST - 1);
            parts.truncate(LONG_LIST - 1);
            parts.push(format!("one of {rest} more"));
        }
        match parts.split_last() {
            None => "nothing".into(),
            Some((last, [])) => last.clone(),
            Some((last, others)) => format!("{} or {last}", others.join(", ")),
        }
    }
}

/// A display name without its article, to stand after an adjective.
fn bare(name: &str) -> &str {
    name.strip_prefix("a ").or_else(|| name.strip_prefix("an ")).unwrap_or(name)
}
