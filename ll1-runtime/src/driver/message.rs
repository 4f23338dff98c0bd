//! Putting errors into words.

use alloc::{string::String, vec, vec::Vec};
use core::{fmt::Write, ops::Range};

use super::Job;
use super::diagnoser::{Diagnoser, Expectation, Fault};
use crate::language::{FIRST_SCAN, Terminal};
use crate::lexer::{Token, read};
use crate::position::Locator;
use crate::text::{is_unsafe_to_print, write_quoted};
use crate::{Error, ErrorKind, Kind};

/// A longer list of expected tokens is shortened by naming rules.
const SHORT_LIST: usize = 4;
/// A rule is named if this many of the expected tokens would start it.
const RULE_SHARE: u16 = 3;
/// A message lists no more than this many, and counts the rest.
const LONG_LIST: usize = 8;
/// How many characters of the offending text a message quotes.
const QUOTE: usize = 24;

/// Makes the errors of one input, in order.
pub(super) struct Reporter<'a> {
    job: Job<'a>,
    locator: Locator<'a>,
    /// The next error's message. Adding to one string takes far less code than `format!` does.
    message: String,
}

impl<'a> Reporter<'a> {
    pub(super) fn new(job: Job<'a>) -> Self {
        Self { job, locator: Locator::new(job.text), message: String::new() }
    }

    fn error(&mut self, kind: ErrorKind, span: Range<usize>) -> Error {
        let position = self.locator.seek(span.start);
        Error::new(kind, self.job.text, span, position, core::mem::take(&mut self.message))
    }

    pub(super) fn limit(&mut self, kind: ErrorKind, span: Range<usize>) -> Error {
        match kind {
            ErrorKind::TooDeep => {
                self.say(&["nested too deeply: the limit is "]);
                self.say_number(self.job.limits.depth);
                self.say(&[" rules"]);
            }
            ErrorKind::TooLarge => {
                self.say(&["the input is too large: the limit is 4 GiB, or 2^32 nodes"])
            }
            _ => self.say(&["too many errors: the rest of the input was skipped"]),
        }
        self.error(kind, span)
    }

    pub(super) fn fault(
        &mut self,
        diagnoser: &Diagnoser<'_>,
        fault: Fault,
        expected: &[Expectation],
    ) -> Error {
        let token = diagnoser.queue.tokens[fault.index];
        if fault.too_deep {
            return self.limit(ErrorKind::TooDeep, token.start..token.end);
        }
        let language = self.job.language;
        let terminal = language.terminal(token.kind);
        let whole = token.start..token.end;
        let (kind, span) = match terminal {
            None => self.unknown(token, expected),
            Some(Terminal { error: Some(message), .. }) => {
                self.say(&[message]);
                (ErrorKind::InvalidToken, whole)
            }
            Some(terminal) => {
                self.say_expected(expected);
                self.say(&[terminal.label()]);
                if token.kind != Kind::END && !terminal.name.starts_with('\'') {
                    self.say(&[" "]);
                    self.say_text(token.start..token.end);
                }
                (ErrorKind::Unexpected, whole)
            }
        };
        let mut error = self.error(kind, span);
        expected.iter().for_each(|token| error.add_expected(language.name(token.kind)));
        error.set_found(terminal.map_or("", |terminal| terminal.name));
        error
    }

    /// Describes text that is no token, and gives the sort and the place of the error.
    fn unknown(&mut self, token: Token, expected: &[Expectation]) -> (ErrorKind, Range<usize>) {
        let Job { language, text, .. } = self.job;
        let (dfa, (reading, _)) = (&language.dfa, read(language, text, token.start));
        let [accepted, aim, run] = dfa.states[reading.state];
        let aim = Kind(if accepted != 0 { accepted } else { aim });
        let Some(terminal) =
            language.terminal(aim).filter(|_| aim != Kind::END && reading.reach > token.start)
        else {
            self.say_expected(expected);
            self.say_text(token.start..token.end);
            return (ErrorKind::InvalidToken, token.start..token.end);
        };
        let in_body = run >= FIRST_SCAN && dfa.scans[usize::from(run - FIRST_SCAN)].until;
        let next = text.as_bytes().get(token.end);
        if matches!(next, None | Some(b'\n' | b'\r')) && (in_body || accepted != 0) {
            self.say(&["unclosed ", bare(terminal.label())]);
            let closer = if accepted == 0 {
                dfa.completion(reading.state)
            } else {
                terminal.closer_of(&text[token.start..reading.reach])
            };
            if !closer.is_empty() {
                self.say(&[": expected "]);
                self.say_closer(&closer);
            }
            let end = if accepted == 0 { after(text, token.start) } else { reading.reach };
            return (ErrorKind::Unclosed, token.start..end);
        }
        // In a token with a body, the fault is where that was left, as at a bad escape.
        let start = dfa.end_of_body(text, token.start..token.end, 1);
        let (from, beyond) = (start.unwrap_or(token.start), after(text, token.end));
        self.say(&["malformed ", bare(terminal.label()), ": "]);
        if from < token.end {
            self.say_text(from..token.end);
            self.say(&[" cannot be followed by "]);
        } else {
            self.say(&["it cannot go on with "]);
        }
        match next {
            None => self.say(&["the end of input"]),
            Some(_) => self.say_text(token.end..beyond),
        }
        (ErrorKind::InvalidToken, from..if start.is_some() { beyond } else { token.end })
    }

    /// Says a closer as it is written, which may repeat a long opener.
    fn say_closer(&mut self, closer: &str) {
        self.say(&["`"]);
        for c in closer.chars().take(QUOTE) {
            if is_unsafe_to_print(c) {
                self.message.extend(c.escape_default())
            } else {
                self.message.push(c)
            }
        }
        self.say(&[if closer.chars().nth(QUOTE).is_some() { "…`" } else { "`" }]);
    }

    #[inline(never)]
    fn say(&mut self, pieces: &[&str]) {
        pieces.iter().for_each(|piece| self.message.push_str(piece));
    }

    #[inline(never)]
    fn say_number(&mut self, number: usize) {
        // Writing to a `String` cannot fail.
        let _ = write!(self.message, "{number}");
    }

    /// Quotes the input.
    fn say_text(&mut self, span: Range<usize>) {
        let text = self.job.text;
        let cut = (0..QUOTE).fold(span.start, |at, _| after(text, at)).min(span.end);
        let _ = write_quoted(&mut self.message, &text[span.start..cut], is_unsafe_to_print);
        self.say(&[if cut < span.end { "…" } else { "" }]);
    }

    /// Says `expected expr or ')', found `.
    fn say_expected(&mut self, expected: &[Expectation]) {
        let language = self.job.language;
        let mut counts = vec![0_u16; language.program.rule_names.len()];
        // If the list is cut short, what would end the open rules is worth more than an operator.
        let mut parts: Vec<(usize, &str)> = Vec::new();
        for rule in
            expected.iter().filter_map(|token| token.rule).filter(|_| expected.len() > SHORT_LIST)
        {
            counts[rule] += 1;
            if counts[rule] == RULE_SHARE {
                parts.push((0, language.program.rule_names[rule]));
            }
        }
        // The end of input is token 0, but reads best last.
        let skip = usize::from(expected.first().is_some_and(|first| first.kind == Kind::END));
        for token in (0..expected.len()).map(|index| &expected[(index + skip) % expected.len()]) {
            if token.rule.is_none_or(|rule| counts[rule] < RULE_SHARE) {
                let rank = if expected.len() > LONG_LIST { token.frame.max(1) } else { 1 };
                let at = parts.iter().take_while(|&&(other, _)| other <= rank).count();
                parts.insert(at, (rank, language.terminals[token.kind.index()].label()));
            }
        }
        self.say(&["expected ", if parts.is_empty() { "nothing" } else { "" }]);
        for (index, (_, part)) in parts.iter().enumerate() {
            let left = parts.len() - index;
            if index == LONG_LIST - 1 && left > 1 {
                self.say(&[" or one of "]);
                self.say_number(left);
                self.say(&[" more"]);
                break;
            }
            self.say(&[
                if index == 0 {
                    ""
                } else if left == 1 {
                    " or "
                } else {
                    ", "
                },
                part,
            ]);
        }
        self.say(&[", found "]);
    }
}

/// The end of the character at `at`, or of the text.
#[inline(never)]
fn after(text: &str, at: usize) -> usize {
    (at + 1..text.len()).find(|&end| text.is_char_boundary(end)).unwrap_or(text.len())
}

/// A display name without its article, to stand after an adjective.
fn bare(name: &str) -> &str {
    name.strip_prefix("a ").or_else(|| name.strip_prefix("an ")).unwrap_or(name)
}
