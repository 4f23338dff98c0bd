//! The runtime's `Lexicon` as owned data.

use ll1_runtime::tooling::{action, flag, group};
use ll1_runtime::v2 as rt;

use crate::grammar::{Action, Grammar, Layout, Mode, ModeId, TokenId};
use crate::lexer::{Lexer, Nfa, NfaState};

/// The tables of a lexer's state. The fields are the arguments of the runtime's `Lexicon`.
#[derive(Debug, Default)]
pub struct Lexicon {
    /// Each token's kind, class, flags and the start of its data.
    pub roles: Vec<[u32; 4]>,
    /// The pieces of split literals, and what delimited tokens need.
    pub data: Vec<u32>,
    /// How many classes of token there are.
    pub classes: usize,
    /// The start state of each context.
    pub starts: Vec<u16>,
    /// The action of each mode and token, if there are modes.
    pub actions: Vec<u16>,
    /// Where each state's guard starts, if any has one.
    pub guard_rows: Vec<u32>,
    /// The guards.
    pub guards: Vec<u16>,
}

impl Lexicon {
    /// The tables, if the lexer has state.
    pub fn new(grammar: &Grammar, lexer: &Lexer) -> Option<Self> {
        let (contexts, dfa) = (&lexer.contexts, &lexer.dfa);
        let starts = dfa.starts[..contexts.count()].iter().map(|&state| state as u16).collect();
        let mut this = lexer.has_state.then(|| Self {
            classes: contexts.classes(),
            starts,
            ..Self::default()
        })?;
        for id in grammar.token_ids() {
            let data = this.data.len() as u32;
            let layout = grammar
                .layout
                .as_ref()
                .map_or(0, |layout| layout_flags(layout, &contexts.identities[id]));
            let skips = if grammar.tokens[id].skipped { flag::SKIPS } else { 0 };
            let flags = layout | skips | this.add_data(grammar, lexer, id);
            this.roles.push([
                grammar.known_as(id).0 as u32,
                contexts.class_of[id] as u32,
                flags.into(),
                data,
            ]);
        }
        for mode in grammar.modes.iter().filter(|_| grammar.modes.len() > 1) {
            let row = this.actions.len();
            this.actions.resize(row + grammar.tokens.len(), 0);
            for &(token, own) in &mode.members {
                this.actions[row + token.0] = own.map_or(0, |own| encode(grammar, own));
            }
        }
        for guard in dfa.guards.iter().filter(|_| dfa.has_guards()) {
            this.guard_rows.push(if guard.is_empty() { 0 } else { this.guards.len() as u32 + 1 });
            this.guards.extend(guard.iter().map(|token| token.map_or(0, |token| token.0 as u16)));
        }
        Some(this)
    }

    /// Adds a token's data, and gives the flag that says what that is.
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
        self.add_matcher(nfa, *start);
        flag::BY_LINE
    }

    fn add_matcher(&mut self, nfa: &Nfa, start: usize) {
        let words = |state: &NfaState, address: &dyn Fn(usize) -> u32| -> Vec<u32> {
            match state {
                NfaState::Read(set, next) => {
                    let ranges = nfa.sets[*set].iter().flat_map(|&(low, high)| [low, high]);
                    [group::READ, address(*next), nfa.sets[*set].len() as u32]
                        .into_iter()
                        .chain(ranges)
                        .collect()
                }
                NfaState::Fork(next) => [group::FORK, next.len() as u32]
                    .into_iter()
                    .chain(next.iter().map(|&own| address(own)))
                    .collect(),
                NfaState::GroupStart(next) => vec![group::OPEN, address(*next)],
                NfaState::GroupEnd(next) => vec![group::CLOSE, address(*next)],
                NfaState::Accept | NfaState::Guard { .. } => vec![group::ACCEPT],
            }
        };
        let entry = NfaState::Fork(vec![start]);
        let states = || [&entry].into_iter().chain(nfa.nodes.iter().map(|node| &node.state));
        let mut ends = vec![self.data.len() as u32];
        states()
            .for_each(|state| ends.push(ends[ends.len() - 1] + words(state, &|_| 0).len() as u32));
        self.data.extend(states().flat_map(|state| words(state, &|next| ends[next + 1])));
    }

    /// The tables as the runtime reads them.
    pub fn lend(&self, grammar: &Grammar) -> rt::Lexicon<'_> {
        let kind = |token: TokenId| rt::token(token.0 as u16);
        let lexicon = rt::Lexicon::new(&self.roles, &self.data, self.classes, &self.starts)
            .actions(&self.actions)
            .guards(&self.guard_rows, &self.guards);
        grammar.layout.as_ref().map_or(lexicon, |own| {
            lexicon.layout(kind(own.newline), own.blocks.map(|both| both.map(kind).into()))
        })
    }
}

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

/// Whether a mode holds the inside of something, and does not just wait for one token.
fn encloses(grammar: &Grammar, mode: &Mode) -> bool {
    let mut tokens =
        mode.members.iter().filter(|(token, _)| !grammar.tokens[*token].skipped).peekable();
    tokens.peek().is_none()
        || tokens.any(|(_, action)| matches!(action, None | Some(Action::Push(_))))
}

fn encode(grammar: &Grammar, own: Action) -> u16 {
    let push = |mode: ModeId| {
        let encloses = mode == crate::grammar::MAIN || encloses(grammar, &grammar.modes[mode]);
        action::PUSH
            | if encloses { action::ENCLOSES } else { 0 }
            | (mode.0 as u16) << action::MODE_SHIFT
    };
    match own {
        Action::Pop => action::POP,
        Action::Push(mode) => push(mode),
        Action::Switch(mode) => action::POP | push(mode),
    }
}
