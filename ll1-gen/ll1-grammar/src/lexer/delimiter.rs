//! How a token with `open` ends.

use regex_syntax::hir::{Hir, HirKind};

use super::alternatives::Alternative;
use super::nfa::Nfa;
use crate::base::diagnostic::Diagnostic;
use crate::grammar::{Text, TokenId};

/// How a delimited token ends.
#[derive(Debug)]
pub struct Delimiter {
    /// The pieces of the closer, between which the opener's group goes.
    pub closer: Vec<String>,
    /// The bytes of the opener before and after its group.
    pub margins: (usize, usize),
    /// The states that match inner openers, if they are counted: within a line, and at its start.
    pub nested: Option<[usize; 2]>,
    /// If the closer is a line, the automaton that finds the opener's group, and its first state.
    pub group_finder: Option<(Nfa, usize)>,
}

impl Delimiter {
    /// The delimiter of a token whose `open` has these alternatives.
    pub(super) fn new(
        (token, opener): (TokenId, &[Alternative]),
        [open, close]: [&Text; 2],
        nested: bool,
        by_line: bool,
    ) -> Result<Self, Diagnostic> {
        let (closer, pattern) =
            (pieces(close)?, Hir::alternation(opener.iter().map(|own| own.body.clone()).collect()));
        let refuse =
            |title: &str, help: &str| Err(Diagnostic::error(title).at(open.inside()).help(help));
        let margins = match (closer.len(), margins(&pattern)) {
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
            (_, Some(margins)) => margins,
            (_, None) => {
                return refuse(
                    "`${1}` needs an opener with one group, and a fixed length of text on each side of it",
                    "write other groups as `(?:...)`, and move what varies into the group",
                );
            }
        };
        let group_finder = by_line.then(|| Nfa::with_group(token, &pattern)).flatten();
        Ok(Self { closer, margins, nested: nested.then_some([0; 2]), group_finder })
    }

    /// `opener` and what closes it.
    pub fn closed(&self, opener: &str) -> String {
        match &self.group_finder {
            Some((nfa, start)) => {
                format!("{opener}\n{}", self.closer.join(&opener[nfa.group(*start, opener)]))
            }
            None => format!(
                "{opener}{}",
                self.closer.join(&opener[self.margins.0..opener.len() - self.margins.1])
            ),
        }
    }
}

/// How many bytes of an opener lie before and after its group, if it has one group and they are
/// fixed.
fn margins(open: &Hir) -> Option<(usize, usize)> {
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

/// The pieces of a closer between its uses of `${1}`.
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
