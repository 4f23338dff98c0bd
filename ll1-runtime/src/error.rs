//! The [`Error`] that a parser gives: what is wrong with an input, where, and how that is printed.

use alloc::{boxed::Box, string::String};
use core::{fmt, ops::Range};

use crate::position::Position;
use crate::text::{cells, content_start, is_unsafe_to_print};

/// The sort of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A token, or the end of the input, cannot stand where it does.
    Unexpected,
    /// Text is no token, or is one that the grammar declares an error.
    InvalidToken,
    /// A string, a comment, another token or a mode is never closed. The span is its start.
    Unclosed,
    /// The input is nested more deeply than [`Options::max_depth`](crate::Options::max_depth).
    TooDeep,
    /// The input, or its tree, is too large for 32-bit offsets.
    TooLarge,
    /// Recovery spent its budget, and skipped the rest of the input.
    TooManyErrors,
    /// The indentation of a line fits no level that is open.
    Indentation,
    /// One of a caller's own tokens has a range or a kind that cannot be used.
    BadToken,
    /// Under `lookahead = "any"`, the input has so many derivations that following them was given up.
    /// It may be valid.
    TooMuchWork,
    /// A token's text is no value of the type that `[owned]` gives it.
    Conversion,
}

/// An error in the input.
///
/// `Display` prints `LINE:COLUMN: message`. With `{:#}` it adds the [excerpt](Error::excerpt), and that
/// of the [opener](Error::opened).
#[derive(Clone, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    place: Place,
    opened: Option<Place>,
    message: String,
    /// Empty if the text is no token.
    found: String,
    /// The expected tokens, each with a line feed after it. No token's name has one.
    expected: String,
    is_incomplete: bool,
}

/// A span of the input, with a copy of its line.
#[derive(Clone, PartialEq, Eq)]
struct Place {
    span: Range<usize>,
    position: Position,
    /// The line, cut to a readable length: before the span, in it, and after it.
    line: [String; 3],
}

/// How many characters an excerpt keeps before, in and after the span.
const EXCERPT_REACH: usize = 60;

/// The characters of `text` up to a line end, from its start or `backwards` from its end, made safe
/// to print and cut short. The `bool` says whether that was all of `text`.
fn line_part(text: &str, backwards: bool) -> (String, bool) {
    let (mut chars, mut part) = (text.chars(), String::new());
    for count in 0..=EXCERPT_REACH {
        let shown = match if backwards { chars.next_back() } else { chars.next() } {
            None => return (part, true),
            Some('\n' | '\r') => break,
            _ if count == EXCERPT_REACH => '…',
            Some('\t') => ' ',
            Some(c) if is_unsafe_to_print(c) => char::REPLACEMENT_CHARACTER,
            Some(c) => c,
        };
        part.insert(if backwards { 0 } else { part.len() }, shown);
    }
    (part, false)
}

impl Place {
    fn new(text: &str, span: Range<usize>, position: Position) -> Self {
        let (before, _) = line_part(&text[content_start(text).min(span.start)..span.start], true);
        let (inside, is_whole) = line_part(&text[span.clone()], false);
        let (after, _) = line_part(if is_whole { &text[span.end..] } else { "" }, false);
        Self { span, position, line: [before, inside, after] }
    }
}

impl Error {
    pub(crate) fn new(
        kind: ErrorKind,
        text: &str,
        span: Range<usize>,
        position: Position,
        message: String,
    ) -> Self {
        let (place, (found, expected)) = (Place::new(text, span, position), Default::default());
        Self(Box::new(Details {
            kind,
            place,
            opened: None,
            message,
            found,
            expected,
            is_incomplete: false,
        }))
    }

    pub(crate) fn set_opened(&mut self, text: &str, span: Range<usize>, position: Position) {
        self.0.opened = Some(Place::new(text, span, position));
    }

    pub(crate) fn set_found(&mut self, name: &str) {
        self.0.found.push_str(name);
    }

    pub(crate) fn add_expected(&mut self, name: &str) {
        self.0.expected.push_str(name);
        self.0.expected.push('\n');
    }

    pub(crate) fn set_incomplete(&mut self, is_incomplete: bool) {
        self.0.is_incomplete = is_incomplete;
    }

    /// Whether more text at the end could make the input valid, as with `[1,` or `["a` in JSON. A REPL
    /// then asks for another line, and a reader of a stream for more bytes.
    pub fn is_incomplete(&self) -> bool {
        self.0.is_incomplete
    }

    /// What sort of error it is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The byte range of the offending text. It is empty at the end of the input.
    pub fn span(&self) -> Range<usize> {
        self.0.place.span.clone()
    }

    /// The byte range of the bracket or the opening token that the parser was waiting to close, such as
    /// the `(` of `f(a;` or Lua's `do`. For a token or a mode that is never closed, it is the opener.
    pub fn opened(&self) -> Option<Range<usize>> {
        self.0.opened.as_ref().map(|opened| opened.span.clone())
    }

    /// The line where the span starts, from 1.
    pub fn line(&self) -> usize {
        self.0.place.position.line
    }

    /// The column where the span starts, from 1, in characters.
    pub fn column(&self) -> usize {
        self.0.place.position.column
    }

    /// The message, without the position.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The token that was found, spelled as in [`expected`](Self::expected), if the text is one.
    pub fn found(&self) -> Option<&str> {
        Some(self.0.found.as_str()).filter(|name| !name.is_empty())
    }

    /// Exactly the tokens that could have stood there: `'+'`, `NUMBER`, or `$` for the end.
    pub fn expected(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        let mut names = self.0.expected.split_terminator('\n');
        (0..names.clone().count()).map(move |_| names.next().unwrap_or_default())
    }

    /// The line of the error with the span underlined. The error keeps its own copy of that line.
    pub fn excerpt(&self) -> impl fmt::Display {
        Excerpt(&self.0.place)
    }
}

struct Excerpt<'a>(&'a Place);

#[inline(never)]
fn width(text: &str) -> usize {
    text.chars().map(cells).sum()
}

impl fmt::Display for Excerpt<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ([before, inside, after], line) = (&self.0.line, self.0.position.line);

        let (gutter, indent) = (line.ilog10() as usize + 1, width(before));
        writeln!(f, "{line} | {before}{inside}{after}")?;
        write!(f, "{:gutter$} | {:indent$}{:^<3$}", "", "", "", width(inside).max(1))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { place, opened, message, .. } = &*self.0;
        write!(f, "{}: {message}", place.position)?;
        if f.alternate() {
            write!(f, "\n{}", Excerpt(place))?;
            if let Some(opened) = opened.as_ref().filter(|opened| opened.span != place.span) {
                write!(f, "\nnote: opened at {}\n{}", opened.position, Excerpt(opened))?;
            }
        }
        Ok(())
    }
}

/// Prints the message and the excerpt, so that `unwrap` and `?` in `main` read well.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self:#}")
    }
}

impl core::error::Error for Error {}
