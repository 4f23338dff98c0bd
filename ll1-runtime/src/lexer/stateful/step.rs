//! One step of the lexer with state: the skipped text at an offset, and the token after it.
//!
//! ```text
//! "  # hi\n  x"  gives  NEWLINE INDENT, the skips "  ", "# hi" and "\n  ", and then NAME
//! ```
//!
//! The same function fills the fast path's list, which wants only what the parser sees, and serves
//! errors and trivia, which want everything. The [`Output`] makes the difference.

use super::state::{Line, Stacks, State};
use crate::Kind;
use crate::byte_scan::{scan_until, scan_while};
use crate::lexer::direct::{Match, past_lone_space};
use crate::tables::{Input, ModeTables, Role, flag};
use crate::token::Token;

/// Where the tokens of a step go.
pub(crate) trait Output {
    /// Whether it keeps skipped tokens. If so, a step also ends after the tokens of layout, so that
    /// recovery has a checkpoint between those and the token that follows.
    const KEEPS_SKIPS: bool;

    fn push(&mut self, token: Token);

    /// Adds tokens of layout, or others with no text. They belong at the end of the token before, ahead
    /// of any skips.
    fn push_layout(&mut self, kinds: impl Iterator<Item = Kind>);
}

/// Reads on from `offset`, and says whether that gave the end of input. `read` gives the token at an
/// offset in a [context](ModeTables::context).
///
/// Where `tables` is a constant, the features that the grammar does not use are compiled out.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn step<O: Output>(
    tables: &ModeTables<'_>,
    input: Input<'_>,
    (offset, state, stacks): (&mut usize, &mut State, &mut Stacks),
    mut read: impl FnMut(usize, usize) -> Match,
    out: &mut O,
) -> bool {
    let (text, mut class, mut line_start) = (input.text, state.class, None);
    let (token, role, context, inside) = loop {
        if tables.skips_lone_space && !O::KEEPS_SKIPS {
            *offset = past_lone_space(text.as_bytes(), *offset).0;
        }
        let context = state.context(tables, class, text, *offset);
        let (kind, end) = read(*offset, context);
        let (mut token, mut inside) = (Token::new(kind, *offset, end), *state);
        debug_assert!(token.has_text() || kind == Kind::END, "the lexer must move on");
        if let Some(finish) = tables.finish {
            inside.class = class;
            token = finish(tables, input, (&mut inside, stacks), token, &mut read);
        }
        let role = tables.role(token.kind);
        if !role.has(flag::SKIPS) {
            break (token, role, context, inside);
        }
        if O::KEEPS_SKIPS && token.has_text() {
            out.push(Token::skipped(role.kind, token.start, token.end));
        }
        if let Some(layout) = tables.layout
            && state.minds_line_breaks()
            && !role.has(flag::JOINS)
            && let Some(start) = last_line_start(text, token)
        {
            line_start = Some(start);
            // The next token will come after a NEWLINE, except on the first line.
            if state.line != Line::First {
                class = tables.role(layout.newline).class;
            }
        }
        state.change_mode_from(tables, stacks, token, inside);
        *offset = token.end;
    };

    if let Some(layout) = tables.layout
        && (line_start.is_some() || token.kind == Kind::END || state.line == Line::First)
    {
        let (kinds, is_wrong) = state.enter_line(layout, stacks, text, token, line_start);
        let mut has_layout = is_wrong;
        out.push_layout(kinds.inspect(|&kind| {
            (state.class, has_layout) = (tables.role(kind).class, true);
        }));
        if is_wrong {
            out.push(Token::empty(Kind::BAD_INDENT, token.start));
        }
        // After an INDENT, say, the text may be another token. The next step reads it again.
        if has_layout
            && (O::KEEPS_SKIPS
                || tables.start(state.context(tables, state.class, text, token.start))
                    != tables.start(context))
        {
            return false;
        }
    }

    if role.has(flag::SPLITS) {
        for piece in pieces(tables, role, token) {
            out.push(piece);
            state.pass(tables.role(piece.kind));
        }
    } else {
        if tables.finish.is_some() && !token.has_text() && token.kind != Kind::END {
            out.push_layout(core::iter::once(role.kind));
        } else {
            out.push(Token { kind: role.kind, ..token });
        }
        state.pass(role);
    }
    state.change_mode_from(tables, stacks, token, inside);
    *offset = token.end;
    token.kind == Kind::END
}

/// The pieces of a split literal. They cover `token` exactly, even if a caller's own token is longer
/// or shorter than the literal.
#[inline]
pub(crate) fn pieces(
    tables: &ModeTables<'_>,
    role: Role,
    token: Token,
) -> impl Iterator<Item = Token> {
    let (pieces, mut start) = (tables.pieces(role), token.start);
    let last = pieces.len() - 1;
    pieces.enumerate().map(move |(index, (kind, length))| {
        let end = if index == last { token.end } else { token.end.min(start + length) };
        Token::new(kind, core::mem::replace(&mut start, end), end)
    })
}

/// The offset after the last line break in a skipped token, if it has one.
#[cfg_attr(not(debug_assertions), inline(always))]
fn last_line_start(text: &str, skip: Token) -> Option<usize> {
    // A byte scan is fast only where it may read past its answer, so it gets some bytes more.
    let bytes = &text.as_bytes()[..text.len().min(skip.end + 64)];
    let first = scan_until(bytes, skip.start, &[(b'\n', b'\n'), (b'\r', b'\r')]);
    let rest = bytes.get(first..skip.end).filter(|rest| !rest.is_empty())?;
    // Mostly, only spaces come after the first line break.
    if scan_while(bytes, first + 1, &[(b' ', b' ')]) >= skip.end {
        return Some(first + 1);
    }
    rest.iter().rposition(|byte| matches!(byte, b'\n' | b'\r')).map(|at| first + at + 1)
}
