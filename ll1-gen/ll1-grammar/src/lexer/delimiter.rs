//! Works out how a delimited token ends, from its `open` and its `close` or `close_line`.
//!
//! The DFA matches only the opener. The lexer then searches for the closer, which can repeat the
//! text of the opener's capture group:
//!
//! ```text
//! open = '\[(=*)\['      the group has 1 byte before it and 1 byte after it
//! close = ']${1}]'       the closer is "]", the group's text, and "]"
//! ```

use regex_syntax::hir::{Hir, HirKind};

use super::alternatives::Alternative;
use super::nfa::Nfa;
use crate::base::diagnostic::Diagnostic;
use crate::grammar::{Text, TokenId};

/// How a delimited token ends.
#[derive(Debug)]
pub struct Delimiter {
    /// The fixed pieces of the closer. The text of the opener's group goes between each two.
    pub closer: Vec<String>,
    /// How many bytes of the opener come before its group, and how many after. Both are 0 if the
    /// closer does not use the group, or is a line.
    pub around_group: (usize, usize),
    /// For a nested token, the two DFA start states that match inner openers: first the state for
    /// the middle of a line, then the state for the start of a line.
    pub nested: Option<[usize; 2]>,
    /// If the closer is a line, the NFA that finds the opener's group, and the NFA's first state.
    pub group_finder: Option<(Nfa, usize)>,
}

impl Delimiter {
    /// Checks `open` and `close`, and builds the delimiter. `opener` holds the alternatives of
    /// `open`. The start states in `nested` are filled in once the DFA is built.
    pub(super) fn new(
        (token, opener): (TokenId, &[Alternative]),
        [open, close]: [&Text; 2],
        nested: bool,
        by_line: bool,
    ) -> Result<Self, Diagnostic> {
        let (closer, pattern) = (
            pieces(close)?,
            Hir::alternation(opener.iter().map(|alternative| alternative.body.clone()).collect()),
        );
        let refuse =
            |title: &str, help: &str| Err(Diagnostic::error(title).at(open.inside()).help(help));
        let around_group = match (closer.len(), bytes_around_group(&pattern)) {
            (1, _) => (0, 0),
            _ if nested => {
                return Err(
                    Diagnostic::error("a nested token cannot use `${1}`").at(close.inside())
                );
            }
            _ if by_line && pattern.properties().explicit_captures_len() == 1 => (0, 0),
            _ if by_line => {
                return refuse(
                    "`${1}` needs an opener with one group",
                    "write other groups as `(?:...)`",
                );
            }
            (_, Some(around_group)) => around_group,
            (_, None) => {
                return refuse(
                    "`${1}` needs an opener with one group, and a fixed length of text on each side of it",
                    "write other groups as `(?:...)`, and move what varies into the group",
                );
            }
        };
        let group_finder = by_line.then(|| Nfa::with_group(token, &pattern)).flatten();
        Ok(Self { closer, around_group, nested: nested.then_some([0; 2]), group_finder })
    }

    /// The text of a whole token with no contents: `opener`, followed by the matching closer.
    pub fn closed(&self, opener: &str) -> String {
        match &self.group_finder {
            Some((nfa, start)) => {
                format!("{opener}\n{}", self.closer.join(&opener[nfa.group(*start, opener)]))
            }
            None => format!(
                "{opener}{}",
                self.closer.join(&opener[self.around_group.0..opener.len() - self.around_group.1])
            ),
        }
    }
}

/// How many bytes of an opener come before and after its capture group. `None` unless there is
/// exactly one group, at the top level, and both lengths are fixed.
fn bytes_around_group(open: &Hir) -> Option<(usize, usize)> {
    let fixed = |parts: &[Hir]| -> Option<usize> {
        let length = |part: &Hir| {
            part.properties()
                .minimum_len()
                .filter(|&least| Some(least) == part.properties().maximum_len())
        };
        parts.iter().map(length).sum()
    };
    match open.kind() {
        _ if open.properties().explicit_captures_len() != 1 => None,
        HirKind::Capture(_) => Some((0, 0)),
        HirKind::Concat(parts) => {
            let group = parts.iter().position(|part| matches!(part.kind(), HirKind::Capture(_)))?;
            fixed(&parts[..group]).zip(fixed(&parts[group + 1..]))
        }
        _ => None,
    }
}

/// Splits a closer at each `${1}`, and replaces `$$` by `$`.
fn pieces(close: &Text) -> Result<Vec<String>, Diagnostic> {
    let (mut pieces, mut piece, mut rest) = (Vec::new(), String::new(), close.value.as_str());
    while let Some((before, after)) = rest.split_once('$') {
        piece.push_str(before);
        rest = if let Some(after) = after.strip_prefix('$') {
            piece.push('$');
            after
        } else if let Some(after) = after.strip_prefix("{1}") {
            pieces.push(std::mem::take(&mut piece));
            after
        } else {
            let at = close.value.len() - after.len();
            let error = Diagnostic::error("`$` in `close` must start `${1}` or `$$`")
                .at(close.span(at - 1..at));
            return Err(error.help(
                "`close` is plain text, in which `${1}` is the opener's group and \
                 `$$` is a dollar sign",
            ));
        };
    }
    pieces.push(piece + rest);
    if close.value.is_empty() {
        Err(Diagnostic::error("a closer cannot be empty").at(close.whole))
    } else {
        Ok(pieces)
    }
}
