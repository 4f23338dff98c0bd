//! The tables of a lexer with state: which start state to use, and what each token does to the
//! modes and to layout. Committed parsers hold these numbers, so none may change its meaning.

use crate::Kind;
use crate::lexer::stateful::{Finish, finish};

/// The bits of a token's flags.
pub mod flag {
    /// The token is skipped, and layout ignores its line ends, as with Python's `\` at a line end.
    pub const JOINS: u16 = 1;
    /// A line end after the token gives the NEWLINE of layout.
    pub const ENDS_LINE: u16 = 1 << 1;
    /// The token opens a bracket, inside which layout gives no tokens.
    pub const OPENS: u16 = 1 << 2;
    /// The token closes such a bracket.
    pub const CLOSES: u16 = 1 << 3;
    /// The token is a literal that is given to the parser in pieces. Its data is the number of
    /// pieces, and then the kind and the length of each.
    pub const SPLITS: u16 = 1 << 4;
    /// The token's closer is a whole line, as a heredoc's is. Its data is the
    /// program that finds the group in its opener.
    pub const BY_LINE: u16 = 1 << 5;
    /// The token nests. Its data is the state from which the automaton matches an inner opener at
    /// the start of a line.
    pub const NESTS: u16 = 1 << 6;
    /// The parser never sees the token.
    pub const SKIPS: u16 = 1 << 7;

    // Format 3
    /// The token's text is the start of the next token.
    pub const MORE: u16 = 1 << 8;
}

/// The bits of a token's action on the stack of modes.
pub mod action {
    /// Takes the top mode off the stack.
    pub const POP: u16 = 1;
    /// Puts a mode on the stack. Together with [`POP`], it replaces the top mode.
    pub const PUSH: u16 = 1 << 1;
    /// The pushed mode is the inside of something, such as a string. If the input ends in that
    /// mode, the error is "unclosed".
    pub const ENCLOSES: u16 = 1 << 2;
    /// The bits from this one up are the mode to push.
    pub const MODE_SHIFT: u16 = 3;
    /// If the bits below the mode are just these, the action is a list of actions. In place of the
    /// mode stands the index at which the list starts.
    pub const LIST: u16 = ENCLOSES;
}

/// What a token means to the lexer.
#[derive(Clone, Copy)]
pub(crate) struct Role {
    /// The kind that rules and trees know it by. It is another token's if the grammar says `as`.
    pub(crate) kind: Kind,
    /// Tokens of one class allow the same tokens after them. The start of input has class 0.
    pub(crate) class: u16,
    flags: u16,
    /// Where its data starts.
    pub(crate) data: usize,
}

impl Role {
    #[inline]
    pub(crate) fn has(self, flag: u16) -> bool {
        self.flags & flag != 0
    }
}

/// The tokens that layout adds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub(crate) newline: Kind,
    /// INDENT and DEDENT, if indentation counts.
    pub(crate) blocks: Option<(Kind, Kind)>,
}

/// What a lexer with state needs besides its automaton.
#[derive(Clone, Copy, Debug)]
pub struct ModeTables<'a> {
    roles: &'a [[u32; 4]],
    pub(crate) data: &'a [u32],
    class_count: usize,
    pub(crate) starts: &'a [u16],
    /// Whether any start state depends on being at the start of a line, as `^` in a pattern does.
    pub(crate) has_anchors: bool,
    actions: &'a [u16],
    pub(crate) action_lists: &'a [u16],
    /// It is a pointer, so that only a parser which needs the function links it.
    pub(crate) finish: Option<Finish>,
    pub(crate) layout: Option<Layout>,
    pub(crate) skips_lone_space: bool,
}

impl<'a> ModeTables<'a> {
    /// `roles` has four numbers for each token: its kind (another token's if the grammar says `as`),
    /// its class, its [flags](flag), and where its `data` starts. Tokens of one class allow the same
    /// tokens after them.
    ///
    /// `starts` has the automaton's start state by mode, then by the class of
    /// the token before, then by whether a line starts.
    pub const fn new(
        roles: &'a [[u32; 4]],
        data: &'a [u32],
        class_count: usize,
        starts: &'a [u16],
    ) -> Self {
        let mut rest = starts;
        while let [inside_line, at_line_start, others @ ..] = rest
            && *inside_line == *at_line_start
        {
            rest = others;
        }
        Self {
            roles,
            data,
            class_count,
            starts,
            has_anchors: !rest.is_empty(),
            actions: &[],
            action_lists: &[],
            finish: None,
            layout: None,
            skips_lone_space: false,
        }
    }

    /// Sets the [action] of each token, by mode and then by token.
    pub const fn actions(self, actions: &'a [u16]) -> Self {
        Self { actions, ..self }
    }

    /// Sets the [lists](action::LIST) of actions. Each ends with 0.
    pub const fn action_lists(self, action_lists: &'a [u16]) -> Self {
        Self { action_lists, ..self }
    }

    /// Some token may be empty, or has the flag [`MORE`](flag::MORE).
    pub const fn empty_or_more(self) -> Self {
        Self { finish: Some(finish), ..self }
    }

    /// Sets the tokens of layout: NEWLINE, and perhaps INDENT and DEDENT.
    pub const fn layout(self, newline: Kind, blocks: Option<(Kind, Kind)>) -> Self {
        Self { layout: Some(Layout { newline, blocks }), ..self }
    }

    /// In every mode, a space before an ASCII byte is skipped and changes nothing, so the lexer may
    /// step over it without running the automaton.
    pub const fn skips_lone_space(self) -> Self {
        Self { skips_lone_space: true, ..self }
    }

    /// Text that is no token has the role of an operand: a line end after it gives a NEWLINE.
    #[inline]
    pub(crate) fn role(&self, kind: Kind) -> Role {
        let unknown = [kind.0.into(), 0, flag::ENDS_LINE.into(), 0];
        let [kind, class, flags, data] =
            self.roles.get(usize::from(kind.0)).copied().unwrap_or(unknown);
        let (class, flags) = (class as u16, flags as u16);
        Role { kind: Kind(kind as u16), class, flags, data: data as usize }
    }

    /// The number of the *context* in `mode` after a token of `class`. The context says which tokens
    /// the lexer tries.
    #[inline]
    pub(crate) fn context(&self, mode: u16, class: u16, is_line_start: bool) -> usize {
        // With constant tables, these tests let the optimiser drop the state that is not used.
        let mode = if self.has_modes() { usize::from(mode) } else { 0 };
        let class = if self.class_count > 1 { usize::from(class) } else { 0 };
        (mode * self.class_count + class) * 2 + usize::from(is_line_start)
    }

    /// The automaton's start state in a context.
    #[inline]
    pub(crate) fn start(&self, context: usize) -> u16 {
        self.starts[context]
    }

    #[inline]
    pub(crate) fn has_modes(&self) -> bool {
        !self.actions.is_empty()
    }

    #[inline]
    pub(crate) fn action(&self, mode: u16, kind: Kind) -> u16 {
        let index = Some(usize::from(kind.0)).filter(|&index| index < self.roles.len());
        index
            .and_then(|index| self.actions.get(usize::from(mode) * self.roles.len() + index))
            .map_or(0, |&action| action)
    }

    /// The kind and the length of each piece of a split literal.
    #[inline]
    pub(crate) fn pieces(&self, role: Role) -> impl ExactSizeIterator<Item = (Kind, usize)> {
        debug_assert!(role.has(flag::SPLITS));
        let words = &self.data[role.data + 1..][..2 * self.data[role.data] as usize];
        words.chunks_exact(2).map(|pair| (Kind(pair[0] as u16), pair[1] as usize))
    }
}
