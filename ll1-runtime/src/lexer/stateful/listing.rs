//! Listing the tokens of a text at full speed. They are those that [`Stateful::step`] gives, without the
//! skips and the marks that errors need.
//!
//! [`Stateful::step`]: crate::lexer::source::Stateful::step

use super::{Lexicon, Line, Stacks, State, flag, reader};
use crate::Kind;
use crate::lexer::direct::{Match, past_lone_space};
use crate::lexer::{Input, List, Token};
use crate::text::content_start;

/// What a direct-coded lexer with state gives for a token that it leaves to the tables.
pub const RARE: Match = (Kind::END, 0);

impl Lexicon<'_> {
    /// The tokens of a text. `read` is given an offset and a start state. With a constant lexicon, what it
    /// does not use is compiled out.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn list(
        self,
        shared: &Self,
        input: Input<'_>,
        skips_lone_space: bool,
        read: impl Fn(&str, usize, u16) -> Match,
    ) -> List {
        let (text, mut list) = (input.text, List::new(input.text.len()));
        let (mut stacks, mut state) = (Stacks::default(), State::default());
        let (mut at, mut class, mut line) = (content_start(text), 0, None);
        loop {
            let start = if skips_lone_space { past_lone_space(text.as_bytes(), at).0 } else { at };
            let first = |state: &State, class: u16| {
                let mode = if self.has_modes() { state.modes.top } else { 0 };
                self.start(mode, class, self.has_anchors && reader::is_line_start(text, start))
            };
            let from = first(&state, class);
            let (kind, end) = match read(text, start, from) {
                (Kind::END, _) => shared.read_rare(input, start, from),
                found => found,
            };
            let role = self.role(kind);
            if role.flags & flag::SKIPS != 0 {
                if let Some(after) = self.line_after(role, state, text, start..end) {
                    (line, class) = (Some(after), self.class_at_line(state, class));
                }
            } else {
                if let Some(layout) = self.layout
                    && (line.is_some() || kind == Kind::END || state.line == Line::First)
                {
                    let place = (text, Token::new(kind, start, end), line.take());
                    let (kinds, is_wrong) = state.lay_out(layout, place, &mut stacks.levels);
                    for kind in kinds {
                        list.push_empty(kind);
                        state.class = self.role(kind).class;
                    }
                    if is_wrong {
                        list.push_empty(Kind::BAD_INDENT);
                    }
                    // The tokens of layout may change what this one is.
                    if first(&state, state.class) != from {
                        (at, class) = (start, state.class);
                        continue;
                    }
                }
                if kind == Kind::END {
                    return list;
                } else if role.flags & flag::SPLITS == 0 {
                    list.push(Kind(role.kind), start, end);
                    state.pass(role);
                } else {
                    self.pieces(role).fold(start, |start, (kind, length)| {
                        list.push(kind, start, start + length);
                        state.pass(self.role(kind));
                        start + length
                    });
                }
                class = state.class;
            }
            if self.has_modes() {
                state.modes.apply(
                    &mut stacks.modes,
                    self.action(state.modes.top, kind),
                    start..end,
                );
            }
            at = end;
        }
    }

    #[inline(never)]
    fn read_rare(&self, input: Input<'_>, start: usize, state: u16) -> Match {
        let token = self.read(input, start, state.into()).token;
        (token.kind, token.end)
    }
}
