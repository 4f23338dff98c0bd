//! Tokens that are more or less than one match of the automaton: those that start with matches of
//! tokens that have `more`, and those that are empty.
//!
//! ```text
//! "ab"   matches as OPEN, TEXT and CLOSE, of which the first two have `more`, and is one CLOSE
//! ```

use super::state::{Stacks, State};
use crate::Kind;
use crate::lexer::direct::Match;
use crate::lexer::matching::longest;
use crate::tables::{Input, ModeTables, flag};
use crate::text::content_start;
use crate::token::Token;

/// How many empty tokens may come in a row, unless they keep making the stack of modes lower. More
/// than that are going round in a circle.
const MAX_EMPTY: u8 = 32;

/// The type of [`finish`].
pub(crate) type Finish = fn(
    &ModeTables<'_>,
    Input<'_>,
    (&mut State, &mut Stacks),
    Token,
    &mut dyn FnMut(usize, usize) -> Match,
) -> Token;

/// The empty tokens since the last token with text.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct EmptyRun {
    /// How many have come since the stack of modes was at its lowest.
    count: u8,
    /// The [level](super::modes::Modes::level) of that lowest stack.
    lowest: u32,
}

/// The whole token that starts with the match `first`. `read` is as in [`step`](super::step). The
/// changes of mode before the token's last match are made in `state`.
///
/// If the input ends before the token does, all of it is [`Kind::UNKNOWN`]. If other text that is no
/// token comes first, the result is what was read before that, as a skip.
pub(crate) fn finish(
    tables: &ModeTables<'_>,
    input: Input<'_>,
    (state, stacks): (&mut State, &mut Stacks),
    first: Token,
    read: &mut dyn FnMut(usize, usize) -> Match,
) -> Token {
    let (start, mut token) = (first.start, first);
    // The first match that has text, and its context.
    let mut opener: Option<(Kind, usize)> = None;
    let mut may_be_empty_at_end = start == content_start(input.text) && state.empty_run.count == 0;
    loop {
        let context = state.context(tables, state.class, input.text, token.start);
        if token.kind == Kind::UNKNOWN || (token.kind == Kind::END && may_be_empty_at_end) {
            token = empty_token(tables, input, state, token, context).unwrap_or(token);
        }
        if token.has_text() {
            state.empty_run = EmptyRun::default();
        }
        match opener {
            _ if tables.role(token.kind).has(flag::MORE) => {}
            Some((_, context)) if token.kind == Kind::END => {
                // An error describes the text by the automaton's last start state.
                read(start, context);
                return Token::new(Kind::UNKNOWN, start, token.end);
            }
            Some((kind, _)) if token.kind == Kind::UNKNOWN => {
                return Token::new(kind, start, token.start);
            }
            _ => return Token { start, ..token },
        }
        opener = opener.or(token.has_text().then_some((token.kind, context)));
        may_be_empty_at_end = true;
        state.change_mode(tables, stacks, token);
        let (kind, end) =
            read(token.end, state.context(tables, state.class, input.text, token.end));
        token = Token::new(kind, token.end, end);
    }
}

/// The empty token that comes in place of `failed`, which is no token or the end of input.
fn empty_token(
    tables: &ModeTables<'_>,
    Input { language, text }: Input<'_>,
    State { modes, empty_run, .. }: &mut State,
    failed: Token,
    context: usize,
) -> Option<Token> {
    let (dfa, start_state) = (&language.dfa, tables.start(context));
    let kind = Kind(dfa.accepts_before(start_state.into(), text, failed.start));
    if empty_run.count == 0 || modes.level() < empty_run.lowest {
        *empty_run = EmptyRun { count: 0, lowest: modes.level() };
    }
    let leads_on = failed.kind == Kind::END || tables.action(modes.top, kind) != 0;
    // An opener that is never closed is an error, even though something matches.
    let is_unclosed = || longest(dfa, text, failed.start, start_state).token.has_text();
    (kind != Kind::END && leads_on && empty_run.count < MAX_EMPTY && !is_unclosed()).then(|| {
        empty_run.count += 1;
        Token::empty(kind, failed.start)
    })
}
