//! The tokenizer of a grammar whose rules steer the lexer. It wraps the lexer with state, and adds
//! contextual tokens, fallback tokens, and the twins that say what was skipped before a token.
//!
//! To ask the parser at each token which tokens can come would be slow. So the tokenizer mostly
//! *guesses*: a token counts as able to come if it follows the previous token anywhere in the grammar.
//! That is never too few tokens. So if the parser takes the token that the guess gives, no better
//! token could have come, and the guess was right. If the parser does not take it, recovery
//! reads the text again with the parser's [exact](Expected::Exactly) answers.

use alloc::vec::Vec;

use super::list::TokenList;
use super::tokenizer::{Checkpoint, Expected, Tokenizer, WithSkips};
use crate::Kind;
use crate::lexer::contextual;
use crate::lexer::malformed::Malformed;
use crate::lexer::stateful::{self, Stacks, State};
use crate::tables::{Gap, Input, ModeTables, Steering, flag};
use crate::token::Token;

pub(crate) struct Steered;

fn tables<'a>(input: Input<'a>) -> &'a ModeTables<'a> {
    input.language.modes.as_ref().expect("a steered lexer has state")
}

fn is_seen_text(token: Token) -> bool {
    token.has_text() && !token.is_skipped
}

impl Tokenizer for Steered {
    fn step(
        &self,
        input: Input<'_>,
        at: &mut Checkpoint,
        stacks: &mut Stacks,
        expected: &mut Expected<'_>,
        out: &mut TokenList,
    ) {
        let (steering, before, first) = (&input.language.steering, *at, out.len());
        let can_guess = steering.can_follow(before.previous(), Kind::END).is_some();
        let mut parser =
            Questions { steering, expected, earlier: Vec::new(), previous: before.previous() };
        let is_doubtful = read(input, at, stacks, &mut parser, Gap::Newline, out);
        let is_at_end = at.offset == input.text.len() && !out.iter_from(first).any(is_seen_text);
        if is_at_end && at.gap != Gap::Newline && !parser.is_guessing() {
            // The last NEWLINE needs no line end, so whether it can come depends on another gap.
            let gap = core::mem::replace(at, before).gap;
            out.truncate(first);
            read(input, at, stacks, &mut parser, gap, out);
        }

        if steering.asks_parser() && parser.is_guessing() && (is_doubtful || !can_guess) {
            *at = before;
            out.truncate(first);
            return out.push(Token::empty(Kind::UNDECIDED, at.offset));
        }
        if !steering.fallbacks.is_empty()
            && !add_fallbacks(&mut parser, at.gap, before.offset, first, out)
        {
            // Only a fallback token was given. The next step reads the same text again.
            *at = Checkpoint { gap: at.gap, ..before };
        }
        add_twins(steering, at, first, out);
    }

    fn asks_parser(&self, input: Input<'_>) -> bool {
        input.language.steering.asks_parser()
    }

    fn state_after_edit(
        &self,
        input: Input<'_>,
        stacks: &mut Stacks,
        states: [State; 2],
        removed: &[Kind],
        inserted: &[Kind],
    ) -> State {
        tables(input).state_after_edit(input, stacks, states, removed, inserted)
    }

    fn diagnose<'a>(&self, input: Input<'a>, token: Token, state: u16) -> Option<Malformed<'a>> {
        tables(input).diagnose(input, token, state)
    }
}

/// Asks which tokens can come, of the parser or else of the table of followers.
struct Questions<'a, 'e> {
    steering: &'a Steering<'a>,
    expected: &'a mut Expected<'e>,
    /// The tokens of this step that have been passed, as twins. A guess needs none.
    earlier: Vec<Kind>,
    /// The last token.
    previous: Kind,
}

impl Questions<'_, '_> {
    fn is_guessing(&self) -> bool {
        !matches!(self.expected, Expected::Exactly(_))
    }

    /// Whether `kind` can come next, after `gap`.
    fn can_come(&mut self, kind: Kind, gap: Gap) -> bool {
        let Expected::Exactly(are_viable) = self.expected else {
            return self.steering.can_follow(self.previous, kind) == Some(true);
        };
        are_viable(&[&self.earlier[..], &[self.steering.with_gap(kind, gap)]].concat())
    }

    /// Has later questions be about what can come after this token.
    fn pass(&mut self, kind: Kind, gap: Gap) {
        self.previous = kind;
        if !self.is_guessing() {
            self.earlier.push(self.steering.with_gap(kind, gap));
        }
    }
}

/// Runs one step of the lexer with state, and sets the gap in `at`. Says whether a choice in it
/// [is doubtful](contextual::Choice::is_doubtful).
/// A contextual NEWLINE is given only if it can come after `newline_gap`.
fn read(
    input: Input<'_>,
    at: &mut Checkpoint,
    stacks: &mut Stacks,
    parser: &mut Questions<'_, '_>,
    newline_gap: Gap,
    out: &mut TokenList,
) -> bool {
    let (tables, mut gap) = (tables(input), at.gap_so_far);
    let Checkpoint { offset, state, reach, start_state, .. } = &mut *at;
    if let Some(layout) = tables.layout
        && state.would_end_line()
        && input.language.terminals[layout.newline.index()].is_contextual
        && !parser.can_come(layout.newline, newline_gap)
    {
        state.keep_line_open();
    }
    let (would_end_line, mut has_ended_line) =
        (tables.layout.is_some() && state.would_end_line(), false);
    let (mut is_doubtful, mut more_start) = (false, None);
    let out = &mut WithSkips::new(input.text, offset, out);
    let read_token = |start: usize, context: usize| {
        // Once a line has ended, tokens of layout come first. Only after those does the parser know
        // what can come, and the next step then reads this token again.
        let can_come = &mut |kind: Kind| !has_ended_line && parser.can_come(kind, gap);
        let choice = contextual::read(tables, input, start, context, can_come);
        let (token, role) = (choice.token, tables.role(choice.token.kind));
        let whole_start = more_start.take().unwrap_or(start);
        if role.has(flag::MORE) {
            more_start = Some(whole_start);
        } else if role.has(flag::JOINS) {
            gap = gap.max(Gap::Space);
        } else if role.has(flag::SKIPS) {
            let skipped = &input.text[whole_start..token.end];
            gap = gap.max(Gap::of(skipped));
            has_ended_line |= would_end_line && skipped.contains(['\n', '\r']);
        }
        (*reach, *start_state) = (choice.reach, choice.start_state);
        is_doubtful |= choice.is_doubtful;
        (token.kind, token.end)
    };
    stateful::step(tables, input, (offset, state, stacks), read_token, out);
    (at.gap, at.gap_so_far) = (gap, gap);
    is_doubtful
}

/// Puts a fallback token before each token of the step that cannot come, if one can. The step's
/// tokens start at the index `first` of `out`, and at `offset` in the text.
///
/// If the step's first token needs one, the fallback token replaces the whole step, and the answer is
/// `false`: with it taken, the text may be lexed differently.
fn add_fallbacks(
    parser: &mut Questions<'_, '_>,
    gap: Gap,
    offset: usize,
    first: usize,
    out: &mut TokenList,
) -> bool {
    let (fallbacks, mut is_first, mut index) = (parser.steering.fallbacks, true, first);
    while let Some(token) = out.get(index) {
        index += 1;
        if token.is_skipped {
            continue;
        }
        // The table of followers cannot tell how many fallback tokens come in a row.
        let is_repeated = parser.is_guessing() && fallbacks.contains(&parser.previous);
        let is_needed = !is_repeated && !token.kind.is_fault() && !parser.can_come(token.kind, gap);
        match fallbacks.iter().find(|&&kind| is_needed && parser.can_come(kind, gap)) {
            Some(&kind) if is_first => {
                out.truncate(first);
                out.push(Token::empty(kind, offset));
                return false;
            }
            Some(&kind) => {
                out.insert(index - 1, [Token::empty(kind, token.start)].into_iter());
                parser.pass(kind, gap);
            }
            // A split literal is one token of the text, so nothing comes between its pieces.
            None if token.has_text() => break,
            None => {
                parser.pass(token.kind, gap);
                is_first = false;
            }
        }
    }
    true
}

/// Gives each token of the step, from the index `first` on, its twin for the gap before it.
fn add_twins(steering: &Steering<'_>, at: &mut Checkpoint, first: usize, out: &mut TokenList) {
    let mut gap = at.gap;
    for index in first..out.len() {
        let Some(token) = out.get(index).filter(|token| !token.is_skipped) else { continue };
        let twin = steering.with_gap(token.kind, gap);
        out.set_kind(index, twin);
        at.set_previous(token.kind);
        if token.has_text() {
            // Nothing is skipped between the pieces of a split literal.
            (gap, at.gap_so_far) = (Gap::None, Gap::None);
        } else if token.kind == Kind::END && twin != Kind::END {
            // A twin of the end of input stands before the real one, which every list ends with.
            out.push(token);
        }
    }
}
