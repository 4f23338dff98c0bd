//! The tables of a lexer with state. Their meaning is part of format 2.

use crate::Kind;

/// The bits of a token's flags.
pub mod flag {
    /// A skip whose line ends do not count.
    pub const JOINS: u16 = 1;
    /// A line end after it gives the `newline` of layout.
    pub const ENDS_LINE: u16 = 1 << 1;
    /// It opens a bracket, in which layout gives nothing.
    pub const OPENS: u16 = 1 << 2;
    /// It closes one.
    pub const CLOSES: u16 = 1 << 3;
    /// A literal that is read as pieces. Its data is their number, then each one's kind and length.
    pub const SPLITS: u16 = 1 << 4;
    /// Its closer is a line. Its data is the [matcher](super::group) of its opener.
    pub const BY_LINE: u16 = 1 << 5;
    /// It counts inner openers. Its data is the state that matches those at the start of a line.
    pub const NESTS: u16 = 1 << 6;
    /// The parser never sees it.
    pub const SKIPS: u16 = 1 << 7;
}

/// The bits of an action. Those above them are the mode that it goes to.
pub mod action {
    /// It takes the top mode off the stack.
    pub const POP: u16 = 1;
    /// It puts a mode on, after any pop. With both it switches.
    pub const PUSH: u16 = 1 << 1;
    /// That mode holds the inside of something, which is unclosed if the input ends there.
    pub const ENCLOSES: u16 = 1 << 2;
    /// How far the mode is shifted.
    pub const MODE_SHIFT: u16 = 3;
}

/// The instructions of the matcher that finds an opener's group. A target is an index in the data.
pub mod group {
    /// The opener ends.
    pub const ACCEPT: u32 = 0;
    /// The group starts. Word: the target.
    pub const OPEN: u32 = 1;
    /// The group ends. Word: the target.
    pub const CLOSE: u32 = 2;
    /// Goes several ways, the first by preference. Words: their number, and the targets.
    pub const FORK: u32 = 3;
    /// Reads a character. Words: the target, the number of ranges, and each range's ends.
    pub const READ: u32 = 4;
}

/// What a token means to the lexer.
#[derive(Clone, Copy, Default)]
pub(super) struct Role {
    /// What rules and trees know it as.
    pub(super) kind: u16,
    /// Which tokens can be read after it. Class 0 is that of the start of input.
    pub(super) class: u16,
    pub(super) flags: u16,
    pub(super) data: usize,
}

/// The tokens of layout.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    pub(super) newline: Kind,
    /// `indent` and `dedent`.
    pub(super) blocks: Option<(Kind, Kind)>,
}

/// What a lexer with state needs besides its automaton.
#[derive(Clone, Copy, Debug)]
pub struct Lexicon<'a> {
    roles: &'a [[u32; 4]],
    pub(super) data: &'a [u32],
    classes: usize,
    starts: &'a [u16],
    /// Whether it ever matters that a line starts.
    pub(super) has_anchors: bool,
    actions: &'a [u16],
    guard_rows: &'a [u32],
    guards: &'a [u16],
    pub(super) layout: Option<Layout>,
}

impl<'a> Lexicon<'a> {
    pub(crate) const EMPTY: Self = Self::new(&[], &[], 0, &[]);

    /// Each token's role is the kind that rules know, its class, its [flags](flag), and where its
    /// `data` starts. `starts` has the automaton's state for each mode, then class, then whether a
    /// line starts.
    pub const fn new(
        roles: &'a [[u32; 4]],
        data: &'a [u32],
        classes: usize,
        starts: &'a [u16],
    ) -> Self {
        let mut rest = starts;
        while let [inside, at_start, others @ ..] = rest
            && *inside == *at_start
        {
            rest = others;
        }
        Self {
            has_anchors: !rest.is_empty(),
            roles,
            data,
            classes,
            starts,
            actions: &[],
            guard_rows: &[],
            guards: &[],
            layout: None,
        }
    }

    /// The [action] of each mode, then token.
    pub const fn actions(self, actions: &'a [u16]) -> Self {
        Self { actions, ..self }
    }

    /// For each state whose token depends on the next character, 1 more than where its row starts in
    /// `guards`, and otherwise 0. A row has the token for each class of characters, then for the end.
    pub const fn guards(self, guard_rows: &'a [u32], guards: &'a [u16]) -> Self {
        Self { guard_rows, guards, ..self }
    }

    /// The tokens of layout: `newline`, and perhaps `indent` and `dedent`.
    pub const fn layout(self, newline: Kind, blocks: Option<(Kind, Kind)>) -> Self {
        Self { layout: Some(Layout { newline, blocks }), ..self }
    }

    /// Text that is no token is taken for an operand, so that it ends its line.
    #[inline]
    pub(super) fn role(&self, kind: Kind) -> Role {
        let unknown = [kind.0.into(), 0, flag::ENDS_LINE.into(), 0];
        let [kind, class, flags, data] =
            self.roles.get(usize::from(kind.0)).copied().unwrap_or(unknown);
        Role { kind: kind as u16, class: class as u16, flags: flags as u16, data: data as usize }
    }

    #[inline]
    pub(super) fn start(&self, mode: u16, class: u16, is_line_start: bool) -> u16 {
        let class = if self.classes > 1 { class } else { 0 };
        self.starts[(usize::from(mode) * self.classes + usize::from(class)) * 2
            + usize::from(is_line_start)]
    }

    #[inline]
    pub(super) fn has_modes(&self) -> bool {
        !self.actions.is_empty()
    }

    #[inline]
    pub(super) fn action(&self, mode: u16, kind: Kind) -> u16 {
        let index = Some(usize::from(kind.0)).filter(|&index| index < self.roles.len());
        index
            .and_then(|index| self.actions.get(usize::from(mode) * self.roles.len() + index))
            .map_or(0, |&action| action)
    }

    /// The tokens that a state accepts, by the class of the next character, if that matters.
    #[inline]
    pub(super) fn guard(&self, state: usize) -> Option<&'a [u16]> {
        Some(&self.guards[self.guard_rows.get(state)?.checked_sub(1)? as usize..])
    }

    /// The kind and the length of each piece of a split literal.
    #[inline]
    pub(super) fn pieces(&self, role: Role) -> impl Iterator<Item = (Kind, usize)> {
        let words = &self.data[role.data + 1..][..2 * self.data[role.data] as usize];
        words.chunks_exact(2).map(|pair| (Kind(pair[0] as u16), pair[1] as usize))
    }
}
