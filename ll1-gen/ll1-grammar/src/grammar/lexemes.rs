//! The lexer for rule bodies: splits a string into names, literals, numbers and punctuation.
//!
//! ```text
//! item % ','  # a list       Name("item"), Punct("%"), Literal(","), End
//! ```

use super::Text;
use crate::base::diagnostic::{Diagnostic, Span};

/// A word of the notation for rule bodies. ("Token" always means a token of the author's language.)
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Lexeme {
    Name(String),
    /// A quoted literal, with its escapes decoded.
    Literal(String),
    Number(usize),
    /// Punctuation, or `ε`.
    Punct(&'static str),
    End,
}

/// The punctuation of rule bodies. The first match wins, so `%%` comes before `%`.
const PUNCTUATION: &[&str] = &[
    "%%", "%", "|", "(", ")", "[", "]", "{", "}", "?", "*", "+", "-", ":", ",", ".", "&", "!", "<",
    ">", "@",
];

/// Syntax from other grammar notations, each with a help on what to write instead.
const FOREIGN_SYNTAX: &[(&[&str], &str)] = &[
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

/// The lexemes of `text`, followed by [`Lexeme::End`], or the first lexical error.
pub(super) fn tokenize(text: &Text) -> Result<Vec<(Lexeme, Span)>, Diagnostic> {
    let (mut lexemes, mut at) = (Vec::new(), 0);
    while let Some(first) = text.value[at..].chars().next() {
        let (lexeme, length) = lexeme_at(text, at, first)?;
        lexemes.extend(lexeme.map(|lexeme| (lexeme, text.span(at..at + length))));
        at += length;
    }
    lexemes.push((Lexeme::End, text.span(at..at)));
    Ok(lexemes)
}

/// The lexemes of `text` and the spans of its comments. A character at which there is a lexical
/// error is skipped.
#[cfg(feature = "cli")]
pub(super) fn tokenize_leniently(text: &Text) -> (Vec<(Lexeme, Span)>, Vec<Span>) {
    let (mut lexemes, mut comments, mut at) = (Vec::new(), Vec::new(), 0);
    while let Some(first) = text.value[at..].chars().next() {
        let (lexeme, length) = lexeme_at(text, at, first).unwrap_or((None, first.len_utf8()));
        let span = text.span(at..at + length);
        lexemes.extend(lexeme.map(|lexeme| (lexeme, span)));
        comments.extend((first == '#').then_some(span));
        at += length;
    }
    (lexemes, comments)
}

/// The lexeme at offset `at`, whose first character is `first`, and its length in bytes. White
/// space and comments give a length but no lexeme.
fn lexeme_at(text: &Text, at: usize, first: char) -> Result<(Option<Lexeme>, usize), Diagnostic> {
    let rest = &text.value[at..];
    let run = |part_of: fn(char) -> bool| rest.find(|c| !part_of(c)).unwrap_or(rest.len());
    let foreign = FOREIGN_SYNTAX.iter().find_map(|(marks, help)| {
        Some((marks.iter().find(|mark| rest.starts_with(**mark))?, help))
    });
    let foreign = foreign.filter(|_| !turns_flag_off(rest));
    Ok(if first.is_whitespace() {
        (None, first.len_utf8())
    } else if first == '#' {
        (None, run(|c| c != '\n'))
    } else if first == '\'' || first == '"' {
        let (value, length) = literal(text, at, first)?;
        (Some(Lexeme::Literal(value)), length)
    } else if first.is_ascii_digit() {
        let length = run(|c| c.is_ascii_digit());
        (Some(Lexeme::Number(rest[..length].parse().unwrap_or(usize::MAX))), length)
    } else if first == '_' || unicode_ident::is_xid_start(first) {
        let name = &rest[..run(unicode_ident::is_xid_continue)];
        (Some(if name == "ε" { Lexeme::Punct("ε") } else { Lexeme::Name(name.into()) }), name.len())
    } else if let Some((mark, help)) = foreign {
        let error = Diagnostic::error(format!("`{mark}` has no meaning in a rule"));
        return Err(error.at(text.span(at..at + mark.len())).help(*help));
    } else if let Some(mark) = PUNCTUATION.iter().find(|mark| rest.starts_with(**mark)) {
        (Some(Lexeme::Punct(mark)), mark.len())
    } else {
        let error = Diagnostic::error(format!("`{first}` has no meaning in a rule"));
        let help = format!(
            "to match it, put it in quotes: {}",
            crate::base::words::literal(&first.to_string())
        );
        return Err(error.at(text.span(at..at + first.len_utf8())).help(help));
    })
}

/// Whether `rest` starts as `<-In>` or `<-In,` does, in which `<-` is not the arrow of a PEG.
fn turns_flag_off(rest: &str) -> bool {
    rest.strip_prefix("<-").is_some_and(|after| {
        let after = after.trim_start().trim_start_matches(unicode_ident::is_xid_continue);
        after.trim_start().starts_with([',', '>'])
    })
}

/// Whether the lexeme at `at` is the `+` or `-` before a flag, as in `a<+In, -Await>`. `lexeme`
/// gives the lexeme at an index.
pub(super) fn is_sign<'a>(at: usize, lexeme: impl Fn(usize) -> &'a Lexeme) -> bool {
    at > 0
        && matches!(
            (lexeme(at - 1), lexeme(at)),
            (Lexeme::Punct("<" | ","), Lexeme::Punct("+" | "-"))
        )
}

/// Whether the lexeme at `at` stands where a name means a flag or a test: after a sign, or `@`.
pub(super) fn is_flag<'a>(at: usize, lexeme: impl Fn(usize) -> &'a Lexeme) -> bool {
    at > 0 && (*lexeme(at - 1) == Lexeme::Punct("@") || is_sign(at - 1, lexeme))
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

/// The character that the escape at offset `at` stands for, and the length of the escape in bytes.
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
