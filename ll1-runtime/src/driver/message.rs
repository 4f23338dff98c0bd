//! Putting errors into words.

use alloc::{string::String, vec, vec::Vec};
use core::{fmt::Write, ops::Range};

use super::Job;
use super::diagnoser::{Diagnoser, Expectation, Fault};
use super::queue::{Queue, Queued};
use crate::language::{FIRST_SCAN, Terminal};
use crate::lexer::{Source, Token};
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
    /// Where the last error started. The next starts no earlier.
    floor: usize,
}

impl<'a> Reporter<'a> {
    pub(super) fn new(job: Job<'a>) -> Self {
        Self { job, locator: Locator::new(job.text), message: String::new(), floor: 0 }
    }

    fn error(&mut self, kind: ErrorKind, span: Range<usize>) -> Error {
        self.floor = self.floor.max(span.start);
        let span = self.floor..span.end.max(self.floor);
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
            ErrorKind::TooMuchWork => self
                .say(&["too much work: the grammar has too many readings of the input up to here"]),
            ErrorKind::TooLarge => {
                self.say(&["the input is too large: the limit is 4 GiB, or 2^32 nodes"])
            }
            _ => self.say(&["too many errors: the rest of the input was skipped"]),
        }
        self.error(kind, span)
    }

    pub(super) fn fault(
        &mut self,
        diagnoser: &mut Diagnoser<'_>,
        fault: Fault,
        expected: &[Expectation],
    ) -> Error {
        let (language, queue) = (self.job.language, &mut diagnoser.queue);
        let own = queue.get(fault.index);
        let (token, terminal) =
            (self.widened(queue, fault.index), language.terminal(own.token.kind));
        let whole = token.start..token.end;
        if let Some(limit) = fault.limit {
            return self.limit(limit, whole);
        }
        let opener = self.open_mode(own, token);
        let (kind, span) = match terminal {
            None if token.kind.is_fault() => (self.misfit(token), whole),
            None if opener.is_none() => self.unknown(&queue.source, own, expected),
            Some(Terminal { error: Some(message), .. }) => {
                self.say(&[message]);
                (ErrorKind::InvalidToken, whole)
            }
            _ => {
                if let Some(opener) = opener.clone() {
                    self.say(&["unclosed "]);
                    self.say_bare(&self.job.text[opener]);
                    self.say(&[": "]);
                }
                self.say_expected(expected);
                self.say_found(token);
                match opener {
                    Some(opener) => (
                        ErrorKind::Unclosed,
                        if opener.start >= self.floor { opener } else { whole },
                    ),
                    None => (ErrorKind::Unexpected, whole),
                }
            }
        };
        let mut error = self.error(kind, span);
        expected.iter().for_each(|token| error.add_expected(language.name(token.kind)));
        error.set_found(terminal.map_or("", |terminal| terminal.name));
        error
    }

    /// The token at `index` where a reader would look for it: a split literal whole, and one that
    /// indents or dedents at the line that it stands for, which may be the end of input.
    fn widened(&self, queue: &mut Queue<'_>, index: usize) -> Token {
        let own = queue.get(index);
        let mut token = own.token;
        if self.job.language.terminal(token.kind).is_some_and(|terminal| terminal.is_indentation) {
            (token.start, token.end) = (own.after.offset, own.after.offset);
            token.kind = if token.start == self.job.text.len() { Kind::END } else { token.kind };
        }
        let tails = queue.tokens.iter().skip(index + 1).take_while(|own| own.is_tail);
        Token { end: tails.last().map_or(token.end, |last| last.token.end), ..token }
    }

    /// The opener of a mode that the input, or a line end that the mode cannot read, has cut short.
    fn open_mode(&self, own: Queued, token: Token) -> Option<Range<usize>> {
        let rest = &self.job.text[token.start..];
        let is_cut =
            rest.is_empty() || (token.kind == Kind::UNKNOWN && rest.starts_with(['\n', '\r']));
        own.after.state.opener().filter(|_| is_cut)
    }

    fn say_found(&mut self, token: Token) {
        let Some(terminal) = self.job.language.terminal(token.kind) else {
            return self.say(&["a line end"]);
        };
        self.say(&[terminal.label()]);
        if token.start < token.end && !terminal.name.starts_with('\'') {
            self.say(&[" "]);
            self.say_text(token.start..token.end);
        }
    }

    /// Describes a fault that stands among the tokens.
    fn misfit(&mut self, token: Token) -> ErrorKind {
        self.say(&[match token.kind {
            Kind::BAD_INDENT => "wrong indentation: it is that of no open block",
            Kind::OUT_OF_ORDER => "the range of the next token is out of order",
            Kind::OUT_OF_BOUNDS => "the range of the next token lies outside the text",
            Kind::IN_CHARACTER => "the range of the next token cuts a character in two",
            _ => "the kind that was given for this text is no token of the grammar",
        }]);
        if token.kind == Kind::BAD_INDENT { ErrorKind::Indentation } else { ErrorKind::BadToken }
    }

    /// Describes text that is no token, and gives the sort and the place of the error.
    fn unknown(
        &mut self,
        source: &Source<'_>,
        own: Queued,
        expected: &[Expectation],
    ) -> (ErrorKind, Range<usize>) {
        let (Job { language, text, .. }, token, first_state) =
            (self.job, own.token, own.after.start_state.into());
        let dfa = &language.dfa;
        let attempt = source.examine(token.start, first_state).and_then(|(reading, closer)| {
            let aim = if closer.is_empty() {
                Kind(dfa.states[reading.state][1])
            } else {
                reading.token.kind
            };
            Some((
                language
                    .terminal(aim)
                    .filter(|_| aim != Kind::END && reading.reach > token.start)?,
                reading,
                closer,
            ))
        });
        let Some((terminal, reading, closer)) = attempt else {
            self.say_expected(expected);
            self.say_text(token.start..token.end);
            return (ErrorKind::InvalidToken, token.start..token.end);
        };
        let (run, has_opener) = (dfa.states[reading.state][2], !closer.is_empty());
        let in_body = run >= FIRST_SCAN && dfa.scans[usize::from(run - FIRST_SCAN)].until;
        let next = text.as_bytes().get(token.end);
        if matches!(next, None | Some(b'\n' | b'\r')) && (in_body || has_opener) {
            self.say(&["unclosed ", bare(terminal.label())]);
            let closer = if has_opener { closer } else { dfa.completion(reading.state) };
            if !closer.is_empty() {
                self.say(&[": expected "]);
                self.say_bare(&closer);
            }
            let end = if has_opener { reading.reach } else { after(text, token.start) };
            return (ErrorKind::Unclosed, token.start..end);
        }
        // In a token with a body, the fault is where that was left, as at a bad escape.
        let start = dfa.end_of_body(text, token.start..token.end, first_state);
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

    /// Says an opener or a closer as it is written.
    fn say_bare(&mut self, text: &str) {
        let quote = if text.contains('`') { "'" } else { "`" };
        self.say(&[quote]);
        for c in text.chars().take(QUOTE) {
            if is_unsafe_to_print(c) {
                self.message.extend(c.escape_default())
            } else {
                self.message.push(c)
            }
        }
        self.say(&[if text.chars().nth(QUOTE).is_some() { "…" } else { "" }, quote]);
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
