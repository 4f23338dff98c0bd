//! The lexer with state: modes, layout, and tokens that depend on what is round them.
//!
//! It knows nothing of the parser, so one text has one stream of tokens. Only recovery tells it of
//! edits, so that a quote or a bracket that is put in or left out counts for what follows.

mod indents;
mod lexicon;
mod modes;
mod reader;

use alloc::{string::String, vec::Vec};
use core::ops::Range;

pub use lexicon::{Lexicon, action, flag, group};

use super::Token;
use super::automaton::Reading;
use super::piece::{Part, Piece};
use super::source::{Cursor, Input, Stateful};
use crate::Kind;
use crate::text::content_start;
use indents::{Change, Levels};
use lexicon::{Layout, Role};
use modes::Modes;

/// What layout owes if the line ends after the last token.
#[derive(Clone, Copy, Default, PartialEq)]
enum Line {
    /// There has been no token.
    #[default]
    First,
    /// Nothing.
    Open,
    /// `newline`, and the next line's indentation.
    Complete,
    /// Only that indentation, since recovery made the `newline` up.
    Ended,
}

/// All that the lexer remembers.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct State {
    modes: Modes,
    levels: Levels,
    brackets: u32,
    /// The class of the last token.
    class: u16,
    line: Line,
}

/// The lists that the stacks of every [`State`] lie in.
#[derive(Default)]
pub(crate) struct Stacks {
    modes: Vec<Modes>,
    levels: Vec<Levels>,
}

impl Stacks {
    pub(crate) fn lengths(&self) -> [usize; 2] {
        [self.modes.len(), self.levels.len()]
    }

    /// Forgets the states that were made since [`Stacks::lengths`] gave these.
    pub(crate) fn truncate(&mut self, [modes, levels]: [usize; 2]) {
        self.modes.truncate(modes);
        self.levels.truncate(levels);
    }
}

impl State {
    /// The token that opened the current mode, if that mode is one that encloses.
    pub(crate) fn opener(self) -> Option<Range<usize>> {
        self.modes.opener()
    }

    /// Notes a token that the parser sees, or a piece of one.
    #[inline]
    fn pass(&mut self, role: Role) {
        self.class = role.class;
        self.line = if role.flags & flag::ENDS_LINE == 0 { Line::Open } else { Line::Complete };
        if role.flags & flag::OPENS != 0 {
            self.brackets += 1;
        }
        if role.flags & flag::CLOSES != 0 {
            self.brackets = self.brackets.saturating_sub(1);
        }
    }

    fn minds_line_end(self) -> bool {
        self.brackets == 0 && self.line != Line::Open
    }
}

impl Lexicon<'_> {
    /// All pieces of a text.
    pub(crate) fn lex(&self, input: Input<'_>) -> Vec<Piece> {
        let (mut stacks, mut cursor) = (Stacks::default(), Cursor::default());
        let mut pieces = Vec::with_capacity(input.text.len() / 4 + 4);
        while pieces.last().is_none_or(|last: &Piece| last.kind != Kind::END) {
            self.step(input, &mut stacks, &mut cursor, &mut pieces);
        }
        pieces
    }

    /// Adds a token that the parser sees, as its pieces if it has any.
    #[inline]
    pub(crate) fn add(&self, Token { kind, start, end }: Token, out: &mut Vec<Piece>) {
        let role = self.role(kind);
        if role.flags & flag::SPLITS == 0 {
            return out.push(Piece::new(Kind(role.kind), Part::Token, start));
        }
        let mut at = start;
        for (index, (kind, length)) in self.pieces(role).enumerate() {
            out.push(Piece::new(kind, if index == 0 { Part::Token } else { Part::Tail }, at));
            at = end.min(at + length);
        }
    }

    /// Whether a caller's token can be cut into the pieces of its kind.
    pub(crate) fn can_cut(&self, kind: Kind, text: &str) -> bool {
        let (role, mut at) = (self.role(kind), 0);
        role.flags & flag::SPLITS == 0
            || self.pieces(role).all(|(_, length)| {
                at += length;
                text.is_char_boundary(at.min(text.len()))
            })
    }

    /// Puts the tokens of layout before the skips from `gap` on, and says whether there are any.
    /// The line of the `next` token starts at `line`, if a line end lies in those skips.
    fn lay_out(
        &self,
        Layout { newline, blocks }: Layout,
        (text, next, line): (&str, Token, Option<usize>),
        (levels, state): (&mut Vec<Levels>, &mut State),
        (gap, out): (usize, &mut Vec<Piece>),
    ) -> bool {
        let margin = |line: usize| indents::margin(text, line, next.start);
        let mut change = Change::default();
        match (line, blocks) {
            _ if next.kind == Kind::END => change = state.levels.enter(levels, text, (0, 0)),
            (_, Some(_)) if state.line == Line::First => {
                change.is_wrong = state.levels.begin(margin(line.unwrap_or(content_start(text))));
            }
            (Some(line), Some(_)) => change = state.levels.enter(levels, text, margin(line)),
            _ => {}
        }
        let (indent, dedent) = blocks.unzip();
        let kinds =
            (state.line == Line::Complete && state.brackets == 0).then_some(newline).into_iter();
        let kinds = kinds
            .chain(dedent.into_iter().cycle().take(change.dedents))
            .chain(indent.filter(|_| change.indents));
        let (at, before) = (out.get(gap).map_or(next.start, |piece| piece.start()), out.len());
        let class = &mut state.class;
        out.splice(
            gap..gap,
            kinds
                .map(|kind| Piece::new(kind, Part::Token, at))
                .inspect(|own| *class = self.role(own.kind).class),
        );
        out.extend(change.is_wrong.then(|| Piece::new(Kind::BAD_INDENT, Part::Token, next.start)));
        state.line = Line::Open;
        out.len() > before
    }
}

impl Stateful for Lexicon<'_> {
    #[inline]
    fn step(
        &self,
        input: Input<'_>,
        stacks: &mut Stacks,
        cursor: &mut Cursor,
        out: &mut Vec<Piece>,
    ) {
        let (Input { language, text }, Cursor { offset, reach, start_state, state, .. }) =
            (input, cursor);
        let (gap, mut class, mut line) = (out.len(), state.class, None);
        if *offset < content_start(text) {
            out.push(Piece::new(Kind::BYTE_ORDER_MARK, Part::Trivia, 0));
            *offset = content_start(text);
        }
        let token = loop {
            *start_state = self.start(state.modes.top, class, reader::is_line_start(text, *offset));
            let Reading { token, reach: own, .. } =
                self.read(input, *offset, usize::from(*start_state));
            *reach = own;
            if !language.terminal(token.kind).is_some_and(|terminal| terminal.skipped) {
                break token;
            }
            let (role, range) = (self.role(token.kind), token.start..token.end);
            out.push(Piece::new(Kind(role.kind), Part::Trivia, token.start));
            *offset = token.end;
            if let Some(layout) =
                self.layout.filter(|_| role.flags & flag::JOINS == 0 && state.minds_line_end())
                && let Some(at) = text.as_bytes()[range.clone()]
                    .iter()
                    .rposition(|byte| matches!(byte, b'\n' | b'\r'))
            {
                line = Some(token.start + at + 1);
                class =
                    if state.line == Line::First { class } else { self.role(layout.newline).class };
            }
            state.modes.apply(&mut stacks.modes, self.action(state.modes.top, token.kind), range);
        };
        // After tokens of layout, the next step reads this token again.
        if let Some(layout) = self.layout
            && (line.is_some() || token.kind == Kind::END || state.line == Line::First)
            && self.lay_out(layout, (text, token, line), (&mut stacks.levels, state), (gap, out))
        {
            return;
        }
        let role = self.role(token.kind);
        self.add(token, out);
        *offset = token.end;
        if role.flags & flag::SPLITS == 0 {
            state.pass(role);
        } else {
            self.pieces(role).for_each(|(kind, _)| state.pass(self.role(kind)));
        }
        state.modes.apply(
            &mut stacks.modes,
            self.action(state.modes.top, token.kind),
            token.start..token.end,
        );
    }

    fn amend(
        &self,
        stacks: &mut Stacks,
        before: State,
        at: State,
        removed: &[Kind],
        inserted: &[Kind],
    ) -> State {
        let newline = self.layout.map(|layout| layout.newline);
        let (indent, dedent) = self.layout.and_then(|layout| layout.blocks).unzip();
        let is_layout = |kind: &Kind| [newline, indent, dedent].contains(&Some(*kind));
        let mut state =
            if removed.iter().all(is_layout) { at } else { State { levels: at.levels, ..before } };
        let count = |kind: Option<Kind>| removed.iter().filter(|&&own| Some(own) == kind).count();
        (count(dedent)..count(indent)).for_each(|_| state.levels.silence(&mut stacks.levels));
        for &kind in inserted {
            if Some(kind) == indent {
                state.levels.pretend(&mut stacks.levels);
                state.line = Line::Open;
            } else if Some(kind) == dedent {
                state.levels.silence(&mut stacks.levels);
            } else if Some(kind) == newline {
                state.line = Line::Ended;
            } else {
                state.pass(self.role(kind));
                state.modes.apply(&mut stacks.modes, self.action(state.modes.top, kind), 0..0);
            }
        }
        state
    }

    fn examine(&self, input: Input<'_>, at: usize, state: usize) -> (Reading, String) {
        self.examine_at(input, at, state)
    }
}
