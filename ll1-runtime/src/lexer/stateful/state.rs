//! What the lexer with state remembers between two tokens, and how tokens change that.

use alloc::vec::Vec;
use core::ops::Range;

use super::finish::EmptyRun;
use super::indentation::{Change, Levels, indentation};
use super::modes::Modes;
use crate::Kind;
use crate::tables::{Layout, ModeTables, Role, action, flag};
use crate::text::{content_start, is_line_start};
use crate::token::Token;

/// The tokens of layout that a line break would give now.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Line {
    /// None, since there has been no token yet. The first line must not be indented.
    #[default]
    First,
    /// None, since the last token cannot end a line.
    Open,
    /// NEWLINE, and an INDENT or DEDENTs for the next line.
    Complete,
    /// Only the INDENT or the DEDENTs, since recovery has made up the NEWLINE.
    Ended,
}

/// All that the lexer remembers. It is small and `Copy` at any depth, because its two stacks are
/// linked lists whose older entries lie in [`Stacks`].
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct State {
    pub(super) modes: Modes,
    pub(super) empty_run: EmptyRun,
    levels: Levels,
    /// How many brackets are open.
    brackets: u32,
    /// The [class](Role::class) of the last token.
    pub(super) class: u16,
    pub(super) line: Line,
}

/// The older entries of the stacks of every [`State`]. Entries are added but never changed, so an
/// earlier state stays valid.
#[derive(Default)]
pub(crate) struct Stacks {
    modes: Vec<Modes>,
    levels: Vec<Levels>,
}

impl Stacks {
    pub(crate) fn lengths(&self) -> [usize; 2] {
        [self.modes.len(), self.levels.len()]
    }

    /// Frees the states that were made since [`Stacks::lengths`] gave these lengths.
    pub(crate) fn truncate(&mut self, [modes, levels]: [usize; 2]) {
        self.modes.truncate(modes);
        self.levels.truncate(levels);
    }
}

impl State {
    /// The token that opened the current mode, if that mode is the inside of something.
    pub(crate) fn opener(self) -> Option<Range<usize>> {
        self.modes.opener()
    }

    /// The [context](ModeTables::context) of a token at `at` that comes after a token of `class`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn context(
        &self,
        tables: &ModeTables<'_>,
        class: u16,
        text: &str,
        at: usize,
    ) -> usize {
        tables.context(self.modes.top, class, tables.has_anchors && is_line_start(text, at))
    }

    /// Whether a line break here would give tokens of layout, or set the first indentation.
    #[inline]
    pub(super) fn minds_line_breaks(&self) -> bool {
        self.brackets == 0 && self.line != Line::Open
    }

    /// Whether a line break here would give a NEWLINE, if the lexer has layout.
    pub(crate) fn would_end_line(&self) -> bool {
        self.brackets == 0 && self.line == Line::Complete
    }

    /// Has a line break before the next token give no NEWLINE.
    pub(crate) fn keep_line_open(&mut self) {
        self.line = Line::Open;
    }

    /// Makes the wrong indentation of the current line the right one for its block.
    pub(crate) fn adopt_indentation(&mut self) {
        self.levels.adopt_tolerated();
    }

    /// Notes a token that the parser sees, or a piece of one.
    #[inline]
    pub(super) fn pass(&mut self, role: Role) {
        self.class = role.class;
        self.line = if role.has(flag::ENDS_LINE) { Line::Complete } else { Line::Open };
        if role.has(flag::OPENS) {
            self.brackets += 1;
        }
        if role.has(flag::CLOSES) {
            self.brackets = self.brackets.saturating_sub(1);
        }
    }

    /// Pushes or pops modes, if `token` does so in the current one.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn change_mode(
        &mut self,
        tables: &ModeTables<'_>,
        stacks: &mut Stacks,
        token: Token,
    ) {
        if tables.has_modes() {
            let action = tables.action(self.modes.top, token.kind);
            let (bits, index) = (action % (1 << action::MODE_SHIFT), action >> action::MODE_SHIFT);
            if tables.action_lists.is_empty() || bits != action::LIST {
                return self.modes.apply(&mut stacks.modes, action, token.span());
            }
            for &action in tables.action_lists[index.into()..].iter().take_while(|&&it| it != 0) {
                self.modes.apply(&mut stacks.modes, action, token.span());
            }
        }
    }

    /// Makes all of a token's changes of mode. `inside` is the state that
    /// [`finish`](super::finish()) has left, with the changes of the matches that have `more`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn change_mode_from(
        &mut self,
        tables: &ModeTables<'_>,
        stacks: &mut Stacks,
        token: Token,
        inside: Self,
    ) {
        if tables.finish.is_some() {
            (self.modes, self.empty_run) = (inside.modes, inside.empty_run);
        }
        if tables.finish.is_none() || !tables.role(token.kind).has(flag::MORE) {
            self.change_mode(tables, stacks, token);
        }
    }

    /// Moves to the line of the `next` token, which starts at `line_start` if a line break has been
    /// skipped. Gives the tokens of layout that come before `next`, and whether its indentation
    /// fits no open block.
    #[inline]
    pub(super) fn enter_line(
        &mut self,
        Layout { newline, blocks }: Layout,
        stacks: &mut Stacks,
        text: &str,
        next: Token,
        line_start: Option<usize>,
    ) -> (impl Iterator<Item = Kind> + use<>, bool) {
        let (levels, mut change) = (&mut stacks.levels, Change::default());
        let indentation = |line_start: usize| indentation(text, line_start, next.start);
        match (line_start, blocks) {
            _ if next.kind == Kind::END => change = self.levels.enter(levels, text, (0, 0)),
            (_, Some(_)) if self.line == Line::First => {
                let first = indentation(line_start.unwrap_or(content_start(text)));
                change.is_wrong = self.levels.begin(first);
            }
            (Some(start), Some(_)) => change = self.levels.enter(levels, text, indentation(start)),
            _ => {}
        }
        let (indent, dedent) = blocks.unwrap_or((Kind::END, Kind::END));
        let kinds = (self.line == Line::Complete && self.brackets == 0).then_some(newline);
        let kinds = kinds.into_iter().chain(core::iter::repeat_n(dedent, change.dedents));
        self.line = Line::Open;
        (kinds.chain(change.indents.then_some(indent)), change.is_wrong)
    }

    /// What this state would be if the tokens `removed`, which came between the state `before` and
    /// this one, had been the tokens `inserted`.
    pub(crate) fn after_edit(
        self,
        tables: &ModeTables<'_>,
        stacks: &mut Stacks,
        before: Self,
        removed: &[Kind],
        inserted: &[Kind],
    ) -> Self {
        let newline = tables.layout.map(|layout| layout.newline);
        let (indent, dedent) = tables.layout.and_then(|layout| layout.blocks).unzip();
        let is_layout = |kind: &Kind| [newline, indent, dedent].contains(&Some(*kind));
        // The indentation is in the text, so no edit takes it back.
        let mut state = if removed.iter().all(is_layout) {
            self
        } else {
            Self { levels: self.levels, ..before }
        };
        let count =
            |wanted: Option<Kind>| removed.iter().filter(|&&kind| Some(kind) == wanted).count();
        (count(dedent)..count(indent)).for_each(|_| state.levels.drop_dedent(&mut stacks.levels));
        for &kind in inserted {
            if Some(kind) == indent {
                state.levels.open_made_up(&mut stacks.levels);
                state.line = Line::Open;
            } else if Some(kind) == dedent {
                state.levels.drop_dedent(&mut stacks.levels);
            } else if Some(kind) == newline {
                state.line = Line::Ended;
            } else {
                state.pass(tables.role(kind));
                state.change_mode(tables, stacks, Token::empty(kind, 0));
            }
        }
        state
    }
}
