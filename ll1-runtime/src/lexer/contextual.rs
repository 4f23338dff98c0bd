//! Reading one token where some tokens are contextual.
//!
//! An offset goes in, with a test that says whether a token can come there. The best match among the
//! other tokens and those contextual ones that can come comes out. Each contextual pattern has an
//! automaton of its own, which runs only if the token can come. So a pattern such as `[^\n]+` costs
//! nothing where the rules do not want it.

use super::matching::{Attempt, longest};
use super::stateful;
use crate::Kind;
use crate::tables::{Input, ModeTables, flag};
use crate::text::next_boundary;
use crate::token::Token;

/// A token, and how it was found.
pub(crate) struct Choice {
    /// Its kind is the one that the automaton accepts, before any `as` or `split` applies.
    pub(crate) token: Token,
    /// How far any automaton read.
    pub(crate) reach: usize,
    /// The start state of the automaton that tells errors what else the text could be.
    pub(crate) start_state: u16,
    /// Whether a contextual opener kept patterns from being tried, and then lost to a literal or was
    /// never closed. The token is then right only if that opener really can come.
    pub(crate) is_doubtful: bool,
}

/// Reads the token at `start` in one of the lexer's contexts.
pub(crate) fn read(
    tables: &ModeTables<'_>,
    input: Input<'_>,
    start: usize,
    context: usize,
    can_come: &mut dyn FnMut(Kind) -> bool,
) -> Choice {
    let (Input { language, text }, all_tokens) = (input, tables.start(context));
    let (steering, terminal) = (&language.steering, |kind: Kind| &language.terminals[kind.index()]);
    let with_all_tokens = |reach: usize| {
        let attempt = stateful::read(tables, input, start, all_tokens);
        Choice {
            token: attempt.token,
            reach: attempt.reach.max(reach),
            start_state: all_tokens,
            is_doubtful: false,
        }
    };
    let Some(&first_byte) = text.as_bytes().get(start).filter(|_| !steering.contextual.is_empty())
    else {
        return with_all_tokens(start);
    };
    let [other_tokens, all_patterns, openers, openers_and_literals, ref states @ ..] =
        *steering.starts(context)
    else {
        return with_all_tokens(start);
    };
    let is_opener = |kind: Kind| !terminal(kind).closer.is_empty();

    let Attempt { token: mut best, mut reach, .. } =
        longest(&language.dfa, text, start, other_tokens);
    let keyword = super::matching::keyword(terminal(best.kind), &text.as_bytes()[best.span()]);
    best.kind = keyword.filter(|&word| !terminal(word).is_contextual).unwrap_or(best.kind);
    let (mut start_state, mut has_contextual_opener) = (other_tokens, false);
    let has_other_opener =
        || openers != 0 && longest(&language.dfa, text, start, openers).token.kind != Kind::END;
    for &index in steering.starting_with(first_byte) {
        let ((kind, literal), state) =
            (steering.contextual[usize::from(index)], states[usize::from(index)]);
        let is_plain_pattern = literal.is_empty() && !is_opener(kind);
        let end =
            if state == 0 || (is_plain_pattern && (has_contextual_opener || has_other_opener())) {
                continue;
            } else if !literal.is_empty() {
                let end = start + literal.len();
                if end < best.end
                    || !has_text(text, start, literal, steering.ignores_case)
                    || is_inside_word(input, start, end, all_patterns)
                    || !can_come(tables.role(kind).kind)
                {
                    continue;
                }
                end
            } else if can_come(tables.role(kind).kind) {
                let attempt = longest(&language.dfa, text, start, state);
                reach = reach.max(attempt.reach);
                attempt.token.end
            } else {
                continue;
            };
        if end == start {
            continue;
        } else if is_opener(kind) && !is_opener(best.kind) && !terminal(best.kind).is_literal {
            // The opener beats this pattern, but perhaps not a literal that the pattern has beaten.
            best = longest(&language.dfa, text, start, openers_and_literals).token;
        }
        let rival = tables.role(best.kind);
        let wins = if end != best.end {
            end > best.end
        } else {
            steering.tie_order[kind.index()] < steering.tie_order[best.kind.index()]
                || !(rival.has(flag::SKIPS)
                    || terminal(best.kind).is_contextual
                    || can_come(rival.kind))
        };
        has_contextual_opener |= is_opener(kind);
        if wins {
            (best, start_state) = (Token::new(kind, start, end), state);
        }
    }
    if best.kind == Kind::END {
        return with_all_tokens(reach);
    }
    if is_opener(best.kind) {
        let unclosed = Token::new(Kind::UNKNOWN, start, text.len());
        best = stateful::close(tables, input, best).map_or(unclosed, |end| Token { end, ..best });
    }
    let is_doubtful =
        has_contextual_opener && (best.kind == Kind::UNKNOWN || !is_opener(best.kind));
    let start_state = if best.kind == Kind::UNKNOWN { start_state } else { all_tokens };
    Choice { token: best, reach, start_state, is_doubtful }
}

fn has_text(text: &str, start: usize, literal: &str, ignores_case: bool) -> bool {
    let found = text.as_bytes().get(start..start + literal.len()).unwrap_or_default();
    found == literal.as_bytes() || (ignores_case && found.eq_ignore_ascii_case(literal.as_bytes()))
}

/// Whether the literal from `start` to `end` is only the start of a word, as `not` is in `notnull`:
/// letters stand on both sides of its end, and some pattern matches it with the next one.
fn is_inside_word(
    Input { language, text }: Input<'_>,
    start: usize,
    end: usize,
    all_patterns: u16,
) -> bool {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let longer = &text[..next_boundary(text, end)];
    text[..end].ends_with(is_word)
        && text[end..].starts_with(is_word)
        && longest(&language.dfa, longer, start, all_patterns).token.end == longer.len()
}
