//! The tokens that a caller supplies to `parse_tokens`, in place of the lexer's.
//!
//! Kinds and byte ranges go in, and a list that covers the whole text comes out. Text between the
//! tokens becomes trivia. A token that cannot be used becomes a [fault](Kind::is_fault) in its place,
//! which the parser reports when it gets there.

use core::ops::Range;

use super::list::TokenList;
use super::tokenizer::{Checkpoint, Expected, Tokenizer};
use crate::Kind;
use crate::lexer::stateful::{Stacks, pieces};
use crate::tables::{Gap, Input, flag};
use crate::token::Token;

/// All tokens of a text, skips included, as a caller gave them. The last is the end of input.
pub(crate) struct Supplied(pub(crate) TokenList);

impl Supplied {
    /// Checks a caller's tokens, and applies the grammar's `as` and `split` to them.
    pub(crate) fn new(
        input: Input<'_>,
        tokens: &mut dyn Iterator<Item = (Kind, Range<usize>)>,
    ) -> Self {
        let (text, mut list, mut end) = (input.text, TokenList::new(input.text.len()), 0);
        let skip_gap = |list: &mut TokenList, start: usize, end: usize| {
            if start < end {
                list.push(Token::skipped(Kind::UNKNOWN, start, end));
            }
        };
        for (kind, range) in tokens {
            let fault = match text.get(range.clone()) {
                _ if range.start.max(range.end) > text.len() => Kind::OUT_OF_BOUNDS,
                _ if range.start < end || range.end < range.start => Kind::OUT_OF_ORDER,
                None => Kind::IN_CHARACTER,
                Some(_) => {
                    skip_gap(&mut list, end, range.start);
                    end = range.end;
                    push_token(input, Token::new(kind, range.start, range.end), &mut list);
                    continue;
                }
            };
            list.push(Token::empty(fault, end));
        }
        skip_gap(&mut list, end, text.len());
        list.push(Token::empty(Kind::END, text.len()));
        if input.language.steering.has_gap_twins() {
            add_twins(input, &mut list);
        }
        Self(list)
    }
}

/// Adds a token whose range is sound, as the lexer would have given it.
fn push_token(Input { language, text }: Input<'_>, token: Token, list: &mut TokenList) {
    let no_token = Token { kind: Kind::NO_TOKEN, ..token };
    let is_skipped = match (token.kind, language.terminal(token.kind)) {
        (Kind::UNKNOWN, _) => return list.push(token),
        (Kind::BYTE_ORDER_MARK, _) => true,
        (kind, Some(terminal))
            if kind != Kind::END && !terminal.is_tail && language.plain(kind) == kind =>
        {
            terminal.is_skipped
        }
        _ => return list.push(no_token),
    };
    let Some(tables) = language.modes.as_ref().filter(|_| !is_skipped) else {
        return list.push(Token { is_skipped, ..token });
    };
    let role = tables.role(token.kind);
    if !role.has(flag::SPLITS) {
        list.push(Token { kind: role.kind, ..token });
    } else if tables
        .pieces(role)
        .try_fold(token.start, |start, (_, length)| {
            Some(start + length).filter(|&end| text.is_char_boundary(end.min(token.end)))
        })
        .is_some()
    {
        pieces(tables, role, token).for_each(|piece| list.push(piece));
    } else {
        list.push(no_token);
    }
}

/// What is skipped between the last token with text before `index`, and the first one from there on.
fn gap_at(text: &str, list: &TokenList, index: usize) -> Gap {
    let is_between = |token: &Token| token.is_skipped || !token.has_text();
    let earlier = (0..index).rev().map_while(|at| list.get(at).filter(is_between));
    let skips = earlier
        .chain(list.iter_from(index).take_while(is_between))
        .filter(|token| token.has_text());
    skips.map(|token| Gap::of(&text[token.span()])).max().unwrap_or_default()
}

/// Gives each token its twin for the gap before it.
fn add_twins(Input { language, text }: Input<'_>, list: &mut TokenList) {
    let mut gap = gap_at(text, list, 0);
    for index in 0..list.len() {
        let Some(token) = list.get(index).filter(|token| !token.is_skipped) else { continue };
        let twin = language.steering.with_gap(token.kind, gap);
        list.set_kind(index, twin);
        if token.has_text() {
            gap = gap_at(text, list, index + 1);
        } else if token.kind == Kind::END && twin != Kind::END {
            list.push(token);
        }
    }
}

impl Tokenizer for Supplied {
    fn step(
        &self,
        input: Input<'_>,
        at: &mut Checkpoint,
        _: &mut Stacks,
        _: &mut Expected<'_>,
        out: &mut TokenList,
    ) {
        let first = at.count.min(self.0.len() - 1);
        // Tokens without text share the gap of the next token with text.
        let is_new_gap =
            first.checked_sub(1).and_then(|last| self.0.get(last)).is_none_or(Token::has_text);
        if is_new_gap && input.language.steering.has_gap_twins() {
            at.gap = gap_at(input.text, &self.0, first);
        }
        for token in self.0.iter_from(first) {
            out.push(token);
            at.offset = token.end;
            if !token.is_skipped {
                break;
            }
        }
    }
}
