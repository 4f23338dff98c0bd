//! Turning a fault into an [`Error`]: deciding what sort of error it is, where it lies, and what its
//! message says. The phrases themselves are built by [`Wording`].

use core::ops::Range;

use super::detector::Fault;
use super::edit::{Edit, Removal};
use super::expected::Wanted;
use super::reader::{Reader, Step};
use super::wording::{Wording, without_article};
use crate::job::Job;
use crate::lexer::malformed::{Flaw, Malformed};
use crate::position::Positions;
use crate::prediction::Limit;
use crate::tables::{Gap, Terminal};
use crate::text::next_boundary;
use crate::token::Token;
use crate::{Error, ErrorKind, Kind};

/// If a bracket is put in or left out more than this many lines before the fault, the error moves there.
const NEAR_LINES: usize = 2;

/// Makes the errors of one input, in order.
pub(super) struct Reporter<'a> {
    job: Job<'a>,
    positions: Positions<'a>,
    /// The next error's message.
    words: Wording,
    /// Where the last error started. The next starts no earlier.
    last_start: usize,
}

impl<'a> Reporter<'a> {
    pub(super) fn new(job: Job<'a>) -> Self {
        Self { job, positions: Positions::new(job.text), words: Wording::default(), last_start: 0 }
    }

    fn error(&mut self, kind: ErrorKind, span: Range<usize>) -> Error {
        self.last_start = self.last_start.max(span.start);
        let span = self.last_start..span.end.max(self.last_start);
        let position = self.positions.of(span.start);
        Error::new(kind, self.job.text, span, position, self.words.take())
    }

    /// The error for passing a limit at `span`.
    pub(super) fn limit(&mut self, limit: Limit, span: Range<usize>) -> Error {
        let words = &mut self.words;
        let Limit::Work { offset, choice } = limit else {
            words.say(&["nested too deeply: the limit is "]);
            words.say_number(self.job.limits.depth);
            words.say(&[" rules"]);
            return self.error(ErrorKind::TooDeep, span);
        };
        match self.job.program().chooser(choice) {
            Some(rule) => words.say(&["too much work: `", rule, "`"]),
            None => words.say(&["too much work: the grammar"]),
        }
        words.say(&[
            " has too many readings of the input up to here. Make its alternatives start differently, ",
            "or rule some out with a predicate or `[precedence]`",
        ]);
        self.error(ErrorKind::TooMuchWork, span.start.max(offset)..span.end)
    }

    /// The error for an input in which the recogniser finds no fault, although the table driver stopped.
    /// Unless prediction met a `limit`, the driver was too deep in a rule that takes no token. That is put
    /// down to the `deepest` token.
    pub(super) fn unexplained(&mut self, limit: Option<Limit>, deepest: Token) -> Error {
        self.limit(limit.unwrap_or(Limit::Depth), limit.map_or(deepest.span(), |_| 0..0))
    }

    /// The error for an input that is too large, or that has too many errors after `offset`.
    pub(super) fn cut_short(&mut self, kind: ErrorKind, offset: usize) -> Error {
        self.words.say(&[match kind {
            ErrorKind::TooLarge => "the input is too large: the limit is 4 GiB, or 2^32 nodes",
            _ => "too many errors: the rest of the input was skipped",
        }]);
        self.error(kind, offset..offset)
    }

    /// The error at the place of a repair, if that ends a long token before the fault, or changes a bracket
    /// some lines before it.
    pub(super) fn at_edit(
        &mut self,
        reader: &mut Reader<'_>,
        edit: &Edit,
        fault: &Fault,
    ) -> Option<Error> {
        let Job { language, text, .. } = self.job;
        let span = edit.first_removed.map_or(edit.offset..edit.offset, Token::span);
        let found = fault.found();
        if matches!(edit.removal, Removal::Until(end) if end < found.token.start)
            && self.unclosed_mode(found, found.token).is_none()
        {
            // The text inside a mode is put down to the token that opened the mode.
            if let Some(opener) = edit.lexer.opener().filter(|it| it.start >= self.last_start) {
                self.words.say(&["unclosed "]);
                self.words.say_code(&text[opener.clone()]);
                return Some(self.error(ErrorKind::Unclosed, opener));
            }
            let meant = edit.inserted.first().and_then(|&kind| language.terminal(kind));
            self.words.say(&["unclosed ", meant.map_or("token", |it| without_article(it.label()))]);
            return Some(self.error(ErrorKind::Unclosed, span));
        }
        let between = text.get(span.end..fault.found().token.start)?;
        let line_end = if between.contains('\n') { '\n' } else { '\r' };
        let is_far = between.matches(line_end).nth(NEAR_LINES).is_some();
        // An input that just stops has its error at the end.
        if !is_far
            || (edit.count == fault.found().before.count
                && language.program.is_end(fault.found().token.kind))
        {
            return None;
        }
        let is_bracket = |&&kind: &&Kind| {
            language.is_closer(kind) || language.terminals[kind.index()].closed_by.is_some()
        };
        let label = |kind: Kind| language.terminal(kind).map_or("", Terminal::label);
        let mut error = match (edit.inserted.iter().rfind(is_bracket), edit.first_removed) {
            (Some(&kind), None) => {
                self.words.say(&["expected ", label(kind), ", going by the indentation"]);
                let mut error = self.error(ErrorKind::Unexpected, span);
                error.add_expected(language.name(kind));
                error
            }
            (None, Some(token)) if language.is_closer(token.kind) => {
                self.words.say(&[label(token.kind), " closes nothing, going by the indentation"]);
                let mut error = self.error(ErrorKind::Unexpected, span);
                error.set_found(language.name(token.kind));
                error
            }
            _ => return None,
        };
        let opened = edit.nesting.opened(&reader.openers);
        let is_closed =
            |(closer, _): &(Kind, _)| edit.inserted.iter().any(|it| language.plain(*it) == *closer);
        self.add_opened(&mut error, opened.filter(is_closed).map(|(_, span)| span));
        Some(error)
    }

    fn add_opened(&mut self, error: &mut Error, span: Option<Range<usize>>) {
        if let Some(span) = span.filter(|span| !span.is_empty()) {
            error.set_opened(self.job.text, span.clone(), self.positions.of(span.start));
        }
    }

    /// The opener that the parser was waiting to close at a fault: its closer could have come, or the input
    /// ends, or another closer is there.
    fn opened(&self, reader: &Reader<'_>, found: &Step, wanted: &Wanted) -> Option<Range<usize>> {
        let (language, (closer, span)) =
            (self.job.language, found.before.nesting.opened(&reader.openers)?);
        let kind = language.plain(found.token.kind);
        let is_other_closer = kind != closer && language.is_closer(kind);
        let is_at_end = !found.token.has_text() && found.after.offset == self.job.text.len();
        (is_other_closer || is_at_end || wanted.tokens.iter().any(|it| it.kind == closer))
            .then_some(span)
    }

    /// The error for a fault, at which the `wanted` tokens could have stood.
    pub(super) fn fault(
        &mut self,
        reader: &mut Reader<'_>,
        fault: &Fault,
        wanted: &Wanted,
    ) -> Error {
        let expected = &wanted.tokens;
        let (Job { language, text, .. }, found) = (self.job, fault.found());
        let (token, terminal) = (self.as_shown(reader, found), language.terminal(found.token.kind));
        if let Some(limit) = fault.limit {
            return self.limit(limit, token.span());
        }
        let (kind, span) = match (terminal, self.unclosed_mode(found, token)) {
            (None, _) if token.kind.is_fault() => (self.describe_fault(token.kind), token.span()),
            (None, None) => match reader.source.diagnose(token, found.after) {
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
        let opened = match kind {
            ErrorKind::Unexpected => self.opened(reader, found, wanted),
            ErrorKind::Unclosed => self.unclosed_mode(found, token).or(Some(span.clone())),
            _ => None,
        };
        let mut error = self.error(kind, span);
        self.add_opened(&mut error, opened);
        expected.iter().for_each(|token| error.add_expected(language.name(token.kind)));
        error.set_found(terminal.map_or("", |terminal| terminal.name));
        error
    }

    /// The token that was found, where a reader would look for it. A split literal is shown whole. An
    /// INDENT or a DEDENT is shown at the start of the next line's text, or as the end of input.
    fn as_shown(&self, reader: &mut Reader<'_>, found: &Step) -> Token {
        let (language, Step { mut before, mut token, after }) = (self.job.language, *found);
        if language.terminal(token.kind).is_some_and(|terminal| terminal.is_indentation) {
            let kind = if after.offset == self.job.text.len() { Kind::END } else { token.kind };
            token = Token::empty(kind, after.offset);
        }
        reader.read(&mut before);
        while token.has_text()
            && language.modes.is_some()
            && let (tail, _) = reader.read_with(&mut before, false)
            && language.is_tail(tail.kind)
        {
            token.end = tail.end;
        }
        token
    }

    /// The opener of the lexer's mode, if `token` cuts that mode short: it is the end of input, or a
    /// line break that the mode cannot read.
    fn unclosed_mode(&self, found: &Step, token: Token) -> Option<Range<usize>> {
        let rest = &self.job.text[token.start..];
        let is_cut =
            rest.is_empty() || (token.kind == Kind::UNKNOWN && rest.starts_with(['\n', '\r']));
        found.after.state.opener().filter(|_| is_cut)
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
        Malformed { terminal, flaw, .. }: Malformed<'_>,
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
