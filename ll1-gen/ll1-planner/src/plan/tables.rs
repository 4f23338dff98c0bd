//! The runtime's `Language` as owned data. A lexer and a [`Program`] go in. The back ends print the
//! resulting [`Tables`] as Rust, and the interpreter borrows them.

use std::ops::Range;

use ll1_runtime::tooling::{DONE, FIRST_SCAN, Interpreted, SPACES, STEP};
use ll1_runtime::v3 as rt;

use super::mode_tables::ModeTables;
use super::nfa::Recursion;
use super::program::Program;
use super::steering::Steering;
use super::terminal::Terminal;
use crate::analysis::{fields::Kinds, openers};
use crate::bnf::{Bnf, KindId};
use crate::grammar::{END, Grammar, TokenId};
use crate::lexer::{ByteRanges, Lexer, Run};

/// The tables of a parser. The fields are those of the runtime's `Language` and `Dfa`.
#[derive(Debug)]
pub struct Tables {
    /// The tokens.
    pub terminals: Vec<Terminal>,
    /// The name of each kind of node.
    pub nodes: Vec<String>,
    /// The kinds of node of each supertype.
    pub supertypes: Vec<Range<usize>>,
    /// The class of each ASCII character.
    pub ascii_classes: [u16; 128],
    /// The first code point of each range of non-ASCII characters.
    pub range_starts: Vec<u32>,
    /// The class of each range in `range_starts`.
    pub range_classes: Vec<u16>,
    /// How many classes of character there are.
    pub classes: usize,
    /// The next state, by state and class.
    pub transitions: Vec<u16>,
    /// For each state of the lexer's DFA:
    ///
    /// - the token that the state accepts, or 0;
    /// - the only token that the state can lead to, if that token is a pattern, or 0;
    /// - how to read on: [`STEP`], [`DONE`], or [`FIRST_SCAN`] plus an index in `byte_scans`.
    pub states: Vec<[u16; 3]>,
    /// The byte scans, which skip a run of bytes at once. With `true` a byte scan stops at the
    /// first byte in its ranges, and with `false` at the first byte outside them.
    pub byte_scans: Vec<(bool, ByteRanges)>,
    /// For each ASCII byte, the token that the byte is by itself, as `;` often is. The entry is
    /// [`SPACES`] if the byte starts a run of skipped spaces, and 0 if the DFA has to run.
    pub singles: [u16; 128],
    /// For each state, 1 more than where its guard starts in `guards`, or 0. It is empty if no state
    /// has a guard.
    pub guard_rows: Vec<u32>,
    /// For each guard, the accepted token by the class of the next character.
    pub guards: Vec<u16>,
    /// The tables for recursive tokens, if there are any.
    pub recursion: Option<Recursion>,
    /// The mode tables, if the lexer has state.
    pub mode_tables: Option<ModeTables>,
    /// The tables by which the rules steer the lexer, if they do.
    pub steering: Option<Steering>,
    /// The parser.
    pub program: Program,
}

impl Tables {
    /// Lays out the tables.
    pub fn new(
        grammar: &Grammar,
        lexer: &Lexer,
        kinds: &Kinds,
        bnf: &Bnf,
        program: Program,
    ) -> Self {
        let closers = openers::closers(grammar, bnf);
        let dfa = &lexer.dfa;
        let number = |token: &Option<TokenId>| token.map_or(0, |token| token.0 as u16);
        let non_ascii = dfa.intervals.iter().filter(|&&(start, _)| start >= 128);
        let spaces = lexer.spaces(grammar);
        let mut byte_scans = Vec::from_iter(spaces.clone().map(|ranges| (false, ranges)));
        let mut run = |state: usize| {
            let scan = match dfa.run(state) {
                Run::Step => return STEP,
                Run::Done => return DONE,
                Run::While(ranges) => (false, ranges),
                Run::Until(ranges) => (true, ranges),
            };
            let index =
                byte_scans.iter().position(|known| *known == scan).unwrap_or(byte_scans.len());
            byte_scans.extend((index == byte_scans.len()).then_some(scan));
            FIRST_SCAN + index as u16
        };
        let is_pattern = |token: &TokenId| grammar.tokens[*token].literal().is_none();
        let states: Vec<[u16; 3]> = (dfa.accepts.iter().zip(dfa.only_tokens()).enumerate())
            .map(|(state, (token, only_token))| {
                [number(token), number(&only_token.filter(is_pattern)), run(state)]
            })
            .collect();
        let is_plain = |token: &TokenId| {
            !(grammar.tokens[*token].skipped
                || lexer.keywords.contains_key(token)
                || lexer.delimiters.contains_key(token))
        };
        let singles = std::array::from_fn(|byte| {
            let state = dfa.step(1, char::from(byte as u8));
            if spaces.is_some() && state == dfa.step(1, ' ') {
                return SPACES;
            }
            number(&dfa.accepts[state].filter(|token| states[state][2] == DONE && is_plain(token)))
        });
        let (mut guard_rows, mut guards) = (Vec::new(), Vec::new());
        for guard in dfa.guards.iter().filter(|_| dfa.has_guards()) {
            guard_rows.push(if guard.is_empty() { 0 } else { guards.len() as u32 + 1 });
            guards.extend(guard.iter().map(number));
        }
        Self {
            terminals: grammar
                .token_ids()
                .map(|id| Terminal::new(grammar, lexer, &program, id, closers[id]))
                .collect(),
            guard_rows,
            guards,
            nodes: (0..kinds.all.len()).map(|kind| kinds.name(grammar, KindId(kind))).collect(),
            supertypes: kinds.supertypes.clone(),
            ascii_classes: std::array::from_fn(|byte| dfa.class(char::from(byte as u8)) as u16),
            range_starts: non_ascii.clone().map(|&(start, _)| start).collect(),
            range_classes: non_ascii.map(|&(_, class)| class as u16).collect(),
            classes: dfa.rows[0].len(),
            transitions: dfa.rows.iter().flatten().map(|&next| next as u16).collect(),
            states,
            byte_scans,
            singles,
            recursion: Recursion::new(grammar, lexer),
            mode_tables: ModeTables::new(grammar, lexer),
            steering: Steering::new(grammar, lexer),
            program,
        }
    }

    /// Calls `use_parser` with an interpreter of the tables, for the first start rule. If the
    /// program is empty, the interpreter can only lex.
    pub fn interpret<T>(&self, use_parser: impl FnOnce(Interpreted<'_>) -> T) -> T {
        let lists: Vec<_> = self.terminals.iter().map(Terminal::lists).collect();
        let terminals: Vec<_> = self
            .terminals
            .iter()
            .zip(&lists)
            .map(|(terminal, lists)| terminal.lend(lists))
            .collect();
        let byte_scans = self.byte_scans.iter().map(|(until, ranges)| {
            if *until { rt::ByteScan::until(ranges) } else { rt::ByteScan::while_in(ranges) }
        });
        let byte_scans: Vec<_> = byte_scans.collect();
        let dfa = rt::Dfa::new(self.classes, &self.transitions, &self.states)
            .ascii_classes(&self.ascii_classes)
            .range_classes(&self.range_starts, &self.range_classes)
            .byte_scans(&byte_scans)
            .singles(&self.singles)
            .guards(&self.guard_rows, &self.guards);
        let dfa = (self.recursion.as_ref())
            .map_or(dfa, |tables| dfa.recursive(&tables.lists, &tables.code, &tables.tie_order));
        let Program { code, frame, cell_tokens, cell_targets, starts, chooses, .. } = &self.program;
        let (entries, names): (Vec<u32>, Vec<&str>) = self
            .program
            .rule_entries
            .iter()
            .map(|(address, name)| (address, name.as_str()))
            .unzip();
        let choosers = self.program.choosers.iter();
        let choosers: Vec<_> = choosers.map(|(address, name)| (*address, name.as_str())).collect();
        let program = rt::Program::new(code, *frame)
            .cells(cell_tokens, cell_targets)
            .rules(&entries, &names)
            .choosers(&choosers);
        let supertypes = self.supertypes.iter();
        let supertypes: Vec<_> = supertypes
            .map(|kinds| rt::Supertype::new(kinds.start as u16, kinds.end as u16))
            .collect();
        let no_steering = Steering::default();
        let steering = self.steering.as_ref().unwrap_or(&no_steering);
        let [first, last] =
            steering.end_twins.unwrap_or([END; 2]).map(|twin| rt::token(twin.0 as u16));
        let steering_lists = steering.lists();
        let nodes: Vec<&str> = self.nodes.iter().map(String::as_str).collect();
        let language = rt::Language::new(&terminals, &nodes)
            .dfa(dfa)
            .steering(steering.lend(&steering_lists))
            .program(program.end_twins(first, last).supertypes(&supertypes));
        let language =
            &self.mode_tables.as_ref().map_or(language, |modes| language.modes(modes.lend()));
        use_parser(Interpreted {
            language,
            address: starts.first().copied().unwrap_or(0),
            chooses: *chooses,
        })
    }
}
