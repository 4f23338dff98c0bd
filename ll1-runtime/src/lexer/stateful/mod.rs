//! The lexer with state: modes, layout, and tokens that depend on what is round them.
//!
//! It knows nothing of the parser, so one text has one stream of tokens. Only recovery tells it of
//! edits, so that a quote or a bracket that is put in or left out counts for what follows.

mod indents;
mod lexicon;
mod listing;
mod modes;
mod reader;

use alloc::{string::String, vec::Vec};
use core::ops::Range;

pub use lexicon::{Lexicon, action, flag, group};
pub use listing::RARE;

use super::Token;
use super::automaton::Reading;
use super::piece::{Part, Piece};
use super::scan::{scan_until, scan_while};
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

    /// Moves to the line of the `next` token, which starts at `line` if a line end has been skipped. It gives
    /// the tokens of layout that come first, and whether the indentation is wrong.
    #[inline]
    fn lay_out(
        &mut self,
        Layout { newline, blocks }: Layout,
        (text, next, line): (&str, Token, Option<usize>),
        levels: &mut Vec<Levels>,
    ) -> (impl Iterator<Item = Kind> + use<>, bool) {
        let margin = |line: usize| indents::margin(text, line, next.start);
        let mut change = Change::default();
        match (line, blocks) {
            _ if next.kind == Kind::END => change = self.levels.enter(levels, text, (0, 0)),
            (_, Some(_)) if self.line == Line::First => {
                change.is_wrong = self.levels.begin(margin(line.unwrap_or(content_start(text))));
            }
            (Some(line), Some(_)) => change = self.levels.enter(levels, text, margin(line)),
            _ => {}
        }
        let (indent, dedent) = blocks.unwrap_or((Kind::END, Kind::END));
        let kinds = (self.line == Line::Complete && self.brackets == 0).then_some(newline);
        let kinds = kinds.into_iter().chain(core::iter::repeat_n(dedent, change.dedents));
        self.line = Line::Open;
        (kinds.chain(change.indents.then_some(indent)), change.is_wrong)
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

    /// Where the last line starts that a skip opens, if layout minds that.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn line_after(
        &self,
        role: Role,
        state: State,
        text: &str,
        skip: Range<usize>,
    ) -> Option<usize> {
        let minds = state.brackets == 0 && state.line != Line::Open;
        self.layout.filter(|_| minds && role.flags & flag::JOINS == 0)?;
        // A scan is fast only where it can read past its end.
        let bytes = &text.as_bytes()[..text.len().min(skip.end + 64)];
        let first = scan_until(bytes, skip.start, &[(b'\n', b'\n'), (b'\r', b'\r')]);
        let rest = bytes.get(first..skip.end).filter(|own| !own.is_empty())?;
        // Mostly, only spaces come after the first line end.
        if scan_while(bytes, first + 1, &[(b' ', b' ')]) >= skip.end {
            return Some(first + 1);
        }
        rest.iter().rposition(|byte| matches!(byte, b'\n' | b'\r')).map(|at| first + at + 1)
    }

    /// The class of the token before the first of a new line.
    #[inline]
    fn class_at_line(&self, state: State, class: u16) -> u16 {
        let layout = self.layout.filter(|_| state.line != Line::First);
        layout.map_or(class, |layout| self.role(layout.newline).class)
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
        let (Input { text, .. }, Cursor { offset, reach, start_state, state, .. }) =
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
            let (role, range) = (self.role(token.kind), token.start..token.end);
            if role.flags & flag::SKIPS == 0 {
                break token;
            }
            out.push(Piece::new(Kind(role.kind), Part::Trivia, token.start));
            *offset = token.end;
            if let Some(after) = self.line_after(role, *state, text, range.clone()) {
                (line, class) = (Some(after), self.class_at_line(*state, class));
            }
            state.modes.apply(&mut stacks.modes, self.action(state.modes.top, token.kind), range);
        };
        // After tokens of layout, the next step reads this token again.
        if let Some(layout) = self.layout
            && (line.is_some() || token.kind == Kind::END || state.line == Line::First)
        {
            let (kinds, is_wrong) = state.lay_out(layout, (text, token, line), &mut stacks.levels);
            let (at, before) = (out.get(gap).map_or(token.start, |piece| piece.start()), out.len());
            let kinds = kinds.inspect(|&kind| state.class = self.role(kind).class);
            out.splice(gap..gap, kinds.map(|kind| Piece::new(kind, Part::Token, at)));
            out.extend(is_wrong.then(|| Piece::new(Kind::BAD_INDENT, Part::Token, token.start)));
            if out.len() > before {
                return;
            }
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
