//! Turning a fault into an [`Error`]: deciding what sort of error it is, where it lies, and what its
//! message says. The phrases themselves are built by [`Wording`].

use core::ops::Range;

use super::detector::Fault;
use super::expected::Wanted;
use super::queue::{Queued, TokenQueue};
use super::wording::{Wording, without_article};
use crate::job::Job;
use crate::lexer::malformed::{Flaw, Malformed};
use crate::position::Locator;
use crate::tables::{Gap, Terminal};
use crate::text::next_boundary;
use crate::token::Token;
use crate::{Error, ErrorKind, Kind};

/// Makes the errors of one input, in order.
pub(super) struct Reporter<'a> {
    job: Job<'a>,
    locator: Locator<'a>,
    /// The next error's message.
    words: Wording,
    /// Where the last error started. The next starts no earlier.
    last_start: usize,
}

impl<'a> Reporter<'a> {
    pub(super) fn new(job: Job<'a>) -> Self {
        Self { job, locator: Locator::new(job.text), words: Wording::default(), last_start: 0 }
    }

    fn error(&mut self, kind: ErrorKind, span: Range<usize>) -> Error {
        self.last_start = self.last_start.max(span.start);
        let span = self.last_start..span.end.max(self.last_start);
        let position = self.locator.seek(span.start);
        Error::new(kind, self.job.text, span, position, self.words.take())
    }

    /// The error for passing a limit.
    pub(super) fn limit(&mut self, kind: ErrorKind, span: Range<usize>) -> Error {
        let words = &mut self.words;
        match kind {
            ErrorKind::TooDeep => {
                words.say(&["nested too deeply: the limit is "]);
                words.say_number(self.job.limits.depth);
                words.say(&[" rules"]);
            }
            ErrorKind::TooMuchWork => {
                words.say(&[
                    "too much work: the grammar has too many readings of the input up to here",
                ]);
            }
            ErrorKind::TooLarge => {
                words.say(&["the input is too large: the limit is 4 GiB, or 2^32 nodes"])
            }
            _ => words.say(&["too many errors: the rest of the input was skipped"]),
        }
        self.error(kind, span)
    }

    /// The error for a fault, at which the `wanted` tokens could have stood.
    pub(super) fn fault(
        &mut self,
        queue: &mut TokenQueue<'_>,
        fault: Fault,
        wanted: &Wanted,
    ) -> Error {
        let expected = &wanted.tokens;
        let (Job { language, text, .. }, queued) = (self.job, queue.get(fault.index));
        let (token, terminal) =
            (self.as_shown(queue, fault.index), language.terminal(queued.token.kind));
        if let Some(limit) = fault.limit {
            return self.limit(limit, token.span());
        }
        let (kind, span) = match (terminal, self.unclosed_mode(queued, token)) {
            (None, _) if token.kind.is_fault() => (self.describe_fault(token.kind), token.span()),
            (None, None) => match queue.source.diagnose(token, queued.after) {
                Some(malformed) => self.describe_malformed(token, malformed),
                None => {
                    self.words.say_expected(language, expected);
                    self.words.say_text(&text[token.span()]);
                    (ErrorKind::InvalidToken, token.span())
                }
            },
            (Some(Terminal { error: Some(message), .. }), _) => {
                self.words.say(&[message]);
                (ErrorKind::InvalidToken, token.span())
            }
            (_, Some(opener)) => {
                self.words.say(&["unclosed "]);
                self.words.say_code(&text[opener.clone()]);
                self.words.say(&[": "]);
                self.describe_unexpected(token, wanted);
                (
                    ErrorKind::Unclosed,
                    if opener.start >= self.last_start { opener } else { token.span() },
                )
            }
            (Some(_), None) => {
                self.describe_unexpected(token, wanted);
                (ErrorKind::Unexpected, token.span())
            }
        };
        let mut error = self.error(kind, span);
        expected.iter().for_each(|token| error.add_expected(language.name(token.kind)));
        error.set_found(terminal.map_or("", |terminal| terminal.name));
        error
    }

    /// The token at `index`, where a reader would look for it. A split literal is shown whole. An
    /// INDENT or a DEDENT is shown at the start of the next line's text, or as the end of input.
    fn as_shown(&self, queue: &mut TokenQueue<'_>, index: usize) -> Token {
        let (language, Queued { mut token, after, .. }) = (self.job.language, queue.get(index));
        if language.terminal(token.kind).is_some_and(|terminal| terminal.is_indentation) {
            let kind = if after.offset == self.job.text.len() { Kind::END } else { token.kind };
            token = Token::empty(kind, after.offset);
        }
        let is_tail = |queued: &&Queued| !queued.is_missing && language.is_tail(queued.token.kind);
        let last_tail = queue.iter_from(index + 1).take_while(is_tail).last();
        Token { end: last_tail.map_or(token.end, |last| last.token.end), ..token }
    }

    /// The opener of the lexer's mode, if `token` cuts that mode short: it is the end of input, or a
    /// line break that the mode cannot read.
    fn unclosed_mode(&self, queued: Queued, token: Token) -> Option<Range<usize>> {
        let rest = &self.job.text[token.start..];
        let is_cut =
            rest.is_empty() || (token.kind == Kind::UNKNOWN && rest.starts_with(['\n', '\r']));
        queued.after.state.opener().filter(|_| is_cut)
    }

    /// Says `expected ';', found NAME "x"`.
    fn describe_unexpected(&mut self, token: Token, wanted: &Wanted) {
        let (Job { language, text, .. }, words) = (self.job, &mut self.words);
        words.say_expected(language, &wanted.tokens);
        // Only the line break of an unclosed mode gets here without being a token.
        let Some(terminal) = language.terminal(token.kind) else {
            return words.say(&["a line end"]);
        };
        words.say(&[terminal.label()]);
        if token.has_text() && !terminal.is_literal {
            words.say(&[" "]);
            words.say_text(&text[token.span()]);
        }
        words.say(&[match wanted.better_gap {
            None => "",
            Some([Gap::Newline, _]) => " after a line end",
            Some([_, Gap::None]) => " after a space",
            Some([_, Gap::Space]) => " with no space before it",
            Some([_, Gap::Newline]) => " on the same line",
        }]);
    }

    /// Describes a token whose kind [is a fault](Kind::is_fault).
    fn describe_fault(&mut self, kind: Kind) -> ErrorKind {
        self.words.say(&[match kind {
            Kind::BAD_INDENT => "wrong indentation: it is that of no open block",
            Kind::OUT_OF_ORDER => "the range of the next token is out of order",
            Kind::OUT_OF_BOUNDS => "the range of the next token lies outside the text",
            Kind::IN_CHARACTER => "the range of the next token cuts a character in two",
            _ => "the kind that was given for this text is no token of the grammar",
        }]);
        if kind == Kind::BAD_INDENT { ErrorKind::Indentation } else { ErrorKind::BadToken }
    }

    /// Describes a token that was started but not finished, and gives the error's sort and span.
    fn describe_malformed(
        &mut self,
        token: Token,
        Malformed { terminal, flaw }: Malformed<'_>,
    ) -> (ErrorKind, Range<usize>) {
        let (text, words, name) =
            (self.job.text, &mut self.words, without_article(terminal.label()));
        match flaw {
            Flaw::Unclosed { opener_end, closer } => {
                words.say(&["unclosed ", name]);
                if !closer.is_empty() {
                    words.say(&[": expected "]);
                    words.say_code(&closer);
                }
                (ErrorKind::Unclosed, token.start..opener_end)
            }
            Flaw::Interrupted { body_end } => {
                let (from, next_end) =
                    (body_end.unwrap_or(token.start), next_boundary(text, token.end));
                words.say(&["malformed ", name, ": "]);
                if from < token.end {
                    words.say_text(&text[from..token.end]);
                    words.say(&[" cannot be followed by "]);
                } else {
                    words.say(&["it cannot go on with "]);
                }
                match &text[token.end..next_end] {
                    "" => words.say(&["the end of input"]),
                    next => words.say_text(next),
                }
                (
                    ErrorKind::InvalidToken,
                    from..if body_end.is_some() { next_end } else { token.end },
                )
            }
        }
    }
}
