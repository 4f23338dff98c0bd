//! Splitting a rule's body into names, literals and marks.

use super::Text;
use crate::base::diagnostic::{Diagnostic, Span};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Piece {
    Name(String),
    Literal(String),
    Number(usize),
    /// Punctuation, or `ε`.
    Mark(&'static str),
    End,
}

/// Longer marks come first.
const MARKS: &[&str] = &[
    "%%", "%", "|", "(", ")", "[", "]", "{", "}", "?", "*", "+", "-", ":", ",", ".", "&", "!", "<",
    ">",
];

/// What other notations have, and what to write here.
const HABITS: &[(&[&str], &str)] = &[
    (
        &["::=", ":=", "->", "→", "<-", "="],
        "the key already names the rule, so the string holds only its body: `name = \"a b | c\"`",
    ),
    (&["/*", "//", "(*"], "a comment starts with `#`"),
    (&["/"], "write `|` between alternatives; none hides another"),
    (&["..", "…"], "a range of characters belongs in a pattern in `[tokens]`"),
    (&[";"], "a rule needs no mark at its end; put a literal in quotes"),
    (&["‘", "’", "“", "”", "`"], "put a literal in straight quotes: `'+'`"),
];

pub(super) fn scan(text: &Text) -> Result<Vec<(Piece, Span)>, Diagnostic> {
    let (mut pieces, mut at) = (Vec::new(), 0);
    while let Some(first) = text.value[at..].chars().next() {
        let (piece, length) = piece(text, at, first)?;
        pieces.extend(piece.map(|piece| (piece, text.span(at..at + length))));
        at += length;
    }
    pieces.push((Piece::End, text.span(at..at)));
    Ok(pieces)
}

/// The pieces and the comments, without the characters that start neither.
#[cfg(feature = "cli")]
pub(super) fn scan_leniently(text: &Text) -> (Vec<(Piece, Span)>, Vec<Span>) {
    let (mut pieces, mut comments, mut at) = (Vec::new(), Vec::new(), 0);
    while let Some(first) = text.value[at..].chars().next() {
        let (piece, length) = piece(text, at, first).unwrap_or((None, first.len_utf8()));
        let span = text.span(at..at + length);
        pieces.extend(piece.map(|piece| (piece, span)));
        comments.extend((first == '#').then_some(span));
        at += length;
    }
    (pieces, comments)
}

/// The piece that starts with `first`, unless that is skipped, and its length.
fn piece(text: &Text, at: usize, first: char) -> Result<(Option<Piece>, usize), Diagnostic> {
    let rest = &text.value[at..];
    let run = |part_of: fn(char) -> bool| rest.find(|c| !part_of(c)).unwrap_or(rest.len());
    let habit = HABITS.iter().find_map(|(marks, help)| {
        Some((marks.iter().find(|mark| rest.starts_with(**mark))?, help))
    });
    Ok(if first.is_whitespace() {
        (None, first.len_utf8())
    } else if first == '#' {
        (None, run(|c| c != '\n'))
    } else if first == '\'' || first == '"' {
        let (value, length) = literal(text, at, first)?;
        (Some(Piece::Literal(value)), length)
    } else if first.is_ascii_digit() {
        let length = run(|c| c.is_ascii_digit());
        (Some(Piece::Number(rest[..length].parse().unwrap_or(usize::MAX))), length)
    } else if first == '_' || unicode_ident::is_xid_start(first) {
        let name = &rest[..run(unicode_ident::is_xid_continue)];
        (Some(if name == "ε" { Piece::Mark("ε") } else { Piece::Name(name.into()) }), name.len())
    } else if let Some((mark, help)) = habit {
        let error = Diagnostic::error(format!("`{mark}` has no meaning in a rule"));
        return Err(error.at(text.span(at..at + mark.len())).help(*help));
    } else if let Some(mark) = MARKS.iter().find(|mark| rest.starts_with(**mark)) {
        (Some(Piece::Mark(mark)), mark.len())
    } else {
        let error = Diagnostic::error(format!("`{first}` has no meaning in a rule"));
        let help = format!(
            "to match it, put it in quotes: {}",
            crate::base::words::literal(&first.to_string())
        );
        return Err(error.at(text.span(at..at + first.len_utf8())).help(help));
    })
}

/// The value and the length of the literal that `quote` opens at `start`.
fn literal(text: &Text, start: usize, quote: char) -> Result<(String, usize), Diagnostic> {
    let (body, mut value, mut at) = (text.value.as_str(), String::new(), start + 1);
    while let Some(c) = body[at..].chars().next() {
        if c == quote && value.is_empty() {
            let error = Diagnostic::error("a literal cannot be empty").at(text.span(start..at + 1));
            return Err(error.help("write `ε` to match nothing"));
        } else if c == quote {
            return Ok((value, at + 1 - start));
        }
        let (c, length) = if c == '\\' { escape(text, at)? } else { (c, c.len_utf8()) };
        value.push(c);
        at += length;
    }
    let error = Diagnostic::error("this literal is never closed").at(text.span(start..start + 1));
    Err(error.help("add the closing quote; a name cannot hold one, so write `E2` for `E'`"))
}

fn escape(text: &Text, at: usize) -> Result<(char, usize), Diagnostic> {
    let rest = &text.value[at + 1..];
    let code_point = || {
        let (digits, _) = rest.strip_prefix("u{")?.split_once('}')?;
        Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, digits.len() + 4))
    };
    match rest.chars().next() {
        Some('n') => Ok(('\n', 2)),
        Some('r') => Ok(('\r', 2)),
        Some('t') => Ok(('\t', 2)),
        Some(c @ ('\\' | '\'' | '"')) => Ok((c, 2)),
        next => code_point().ok_or_else(|| {
            Diagnostic::error("unknown escape in a literal")
                .at(text.span(at..at + 1 + next.map_or(0, char::len_utf8)))
                .note(r#"the escapes are \n \r \t \\ \' \" and \u{1F600}"#)
        }),
    }
}
