//! The mode tables: what a lexer with state (modes, layout and the like) needs besides its DFA. A
//! grammar and its lexer go in, and the arguments of the runtime's `ModeTables` come out as owned
//! data.

use ll1_runtime::tooling::{action, flag};
use ll1_runtime::v3 as rt;

use crate::grammar::{Action, Grammar, Layout, Mode, ModeId, Token, TokenId};
use crate::lexer::Lexer;

/// The mode tables. The fields are the arguments of the runtime's `ModeTables`.
#[derive(Debug, Default)]
pub struct ModeTables {
    /// For each token: the kind that rules know it by, its class, its flags, and where its entry in
    /// `data` starts.
    pub roles: Vec<[u32; 4]>,
    /// The pieces of each split literal, and what the lexer needs to find the end of a delimited
    /// token.
    pub data: Vec<u32>,
    /// How many classes of token there are. The same tokens can follow every token of one class.
    pub classes: usize,
    /// The DFA's start state for each context. A context is a mode, the class of the previous
    /// token, and whether a line starts.
    pub starts: Vec<u16>,
    /// The change of mode for each mode and token. Empty if there is only one mode.
    pub actions: Vec<u16>,
    /// The changes of each token that makes several.
    pub action_lists: Vec<u16>,
    /// Whether some token may be empty, or has `more`.
    pub empty_or_more: bool,
    /// The tokens of layout: NEWLINE, and perhaps INDENT and DEDENT.
    pub layout: Option<(TokenId, Option<[TokenId; 2]>)>,
    /// Whether the lexer may step over a lone space without running the DFA.
    pub skips_lone_space: bool,
}

impl ModeTables {
    /// The tables, if the lexer has state.
    pub fn new(grammar: &Grammar, lexer: &Lexer) -> Option<Self> {
        let (contexts, dfa) = (&lexer.contexts, &lexer.dfa);
        let starts = dfa.starts[..contexts.count()].iter().map(|&state| state as u16).collect();
        let mut tables = lexer.has_state.then(|| Self {
            classes: contexts.classes(),
            starts,
            layout: grammar.layout.as_ref().map(|layout| (layout.newline, layout.blocks)),
            skips_lone_space: lexer.skips_lone_space(grammar),
            empty_or_more: grammar.tokens.iter().any(|token| token.may_be_empty || token.has_more),
            ..Self::default()
        })?;
        for id in grammar.token_ids().map(|kind| grammar.plain(kind)) {
            let data = tables.data.len() as u32;
            let layout = grammar
                .layout
                .as_ref()
                .map_or(0, |layout| layout_flags(layout, &contexts.identities[id]));
            let skips = if grammar.tokens[id].skipped { flag::SKIPS } else { 0 };
            let more = if grammar.tokens[id].has_more { flag::MORE } else { 0 };
            let flags = layout | skips | more | tables.add_data(grammar, lexer, id);
            tables.roles.push([
                grammar.known_as(id).0 as u32,
                contexts.class_of[id] as u32,
                flags.into(),
                data,
            ]);
        }
        for mode in grammar.modes.iter().filter(|_| grammar.modes.len() > 1) {
            let row = tables.actions.len();
            tables.actions.resize(row + grammar.tokens.len(), 0);
            for (token, changes) in &mode.members {
                tables.actions[row + token.0] = tables.add_action(grammar, changes);
            }
        }
        Some(tables)
    }

    /// Appends a token's entry to `data`. Returns the flag that says what sort of entry it is, or 0
    /// if the token needs none.
    fn add_data(&mut self, grammar: &Grammar, lexer: &Lexer, id: TokenId) -> u16 {
        if let Some(split) = grammar.split_of(id) {
            self.data.push(split.pieces.len() as u32);
            self.data.extend(
                split.pieces.iter().flat_map(|&(piece, length)| [piece.0 as u32, length as u32]),
            );
            return flag::SPLITS;
        }
        let Some(delimiter) = lexer.delimiters.get(&id) else { return 0 };
        if let Some([_, at_line_start]) = delimiter.nested {
            self.data.push(at_line_start as u32);
            return flag::NESTS;
        }
        let Some((nfa, start)) = &delimiter.group_finder else { return 0 };
        super::nfa::append(&mut self.data, nfa, *start);
        flag::BY_LINE
    }

    /// The runtime's action for a token that makes these `changes`.
    fn add_action(&mut self, grammar: &Grammar, changes: &[Action]) -> u16 {
        let mut list = Vec::from_iter(changes.iter().map(|&change| encode_action(grammar, change)));
        if list.len() < 2 {
            return list.pop().unwrap_or(0);
        }
        list.push(0);
        let known = self.action_lists.windows(list.len()).position(|known| known == list);
        let start = known.unwrap_or(self.action_lists.len());
        self.action_lists.extend(list.iter().filter(|_| known.is_none()));
        action::LIST | (start as u16) << action::MODE_SHIFT
    }

    /// The tables as the runtime reads them.
    pub fn lend(&self) -> rt::ModeTables<'_> {
        let kind = |token: TokenId| rt::token(token.0 as u16);
        let tables = rt::ModeTables::new(&self.roles, &self.data, self.classes, &self.starts)
            .actions(&self.actions)
            .action_lists(&self.action_lists);
        let tables = if self.empty_or_more { tables.empty_or_more() } else { tables };
        self.layout.map_or(tables, |(newline, blocks)| {
            tables.layout(kind(newline), blocks.map(|both| both.map(kind).into()))
        })
    }
}

/// The layout flags of a token that counts as each of `identities` where a setting lists tokens.
fn layout_flags(layout: &Layout, identities: &[TokenId]) -> u16 {
    let is = |token: &TokenId| identities.contains(token);
    let flags = [
        (flag::JOINS, layout.joins.iter().any(is)),
        (flag::ENDS_LINE, layout.after.as_ref().is_none_or(|after| after.iter().any(is))),
        (flag::OPENS, layout.brackets.iter().any(|[opener, _]| is(opener))),
        (flag::CLOSES, layout.brackets.iter().any(|[_, closer]| is(closer))),
    ];
    flags.into_iter().filter_map(|(flag, is_set)| is_set.then_some(flag)).sum()
}

/// Whether a mode holds the inside of something, such as a string, which is unclosed if the input
/// ends there. That is false for a mode that just waits for one token: it has tokens besides skips,
/// and each of them leaves the mode.
fn encloses(grammar: &Grammar, mode: &Mode) -> bool {
    let is_skip = |token: &Token| token.skipped && !token.has_more;
    let mut tokens =
        mode.members.iter().filter(|(token, _)| !is_skip(&grammar.tokens[*token])).peekable();
    tokens.peek().is_none()
        || tokens.any(|(_, changes)| matches!(changes[..], [] | [Action::Push(_), ..]))
}

/// A change of mode, in the bits of the runtime's [`action`].
fn encode_action(grammar: &Grammar, change: Action) -> u16 {
    let push = |mode: ModeId| {
        let encloses = mode == crate::grammar::MAIN || encloses(grammar, &grammar.modes[mode]);
        action::PUSH
            | if encloses { action::ENCLOSES } else { 0 }
            | (mode.0 as u16) << action::MODE_SHIFT
    };
    match change {
        Action::Pop => action::POP,
        Action::Push(mode) => push(mode),
        Action::Switch(mode) => action::POP | push(mode),
    }
}
