//! The runtime's `Language` as owned data. A lexer and a [`Program`] go in. The back ends print the
//! resulting [`Tables`] as Rust, and the interpreter borrows them.

use ll1_runtime::tooling::{DONE, FIRST_SCAN, Interpreted, SPACES, STEP};
use ll1_runtime::v2 as rt;

use super::mode_tables::ModeTables;
use super::program::Program;
use crate::analysis::fields::Kinds;
use crate::base::words;
use crate::bnf::KindId;
use crate::grammar::{Grammar, Matcher, Token, TokenId};
use crate::lexer::{ByteRanges, Lexer, Run};

/// The tables of a parser. The fields are those of the runtime's `Language` and `Dfa`.
#[derive(Debug)]
pub struct Tables {
    /// The name of each kind of node.
    pub nodes: Vec<String>,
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
    /// The mode tables, if the lexer has state.
    pub mode_tables: Option<ModeTables>,
    /// The parser.
    pub program: Program,
}

/// The runtime's name for a token. A piece of a split literal is named like the literal with the
/// same text: a piece of `>>` is `'>'`.
pub fn name(token: &Token) -> String {
    if let Matcher::Piece { text, .. } = &token.matcher {
        words::literal(text)
    } else {
        token.spelling()
    }
}

impl Tables {
    /// Lays out the tables.
    pub fn new(grammar: &Grammar, lexer: &Lexer, kinds: &Kinds, program: Program) -> Self {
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
        Self {
            nodes: (0..kinds.all.len()).map(|kind| kinds.name(grammar, KindId(kind))).collect(),
            ascii_classes: std::array::from_fn(|byte| dfa.class(char::from(byte as u8)) as u16),
            range_starts: non_ascii.clone().map(|&(start, _)| start).collect(),
            range_classes: non_ascii.map(|&(_, class)| class as u16).collect(),
            classes: dfa.rows[0].len(),
            transitions: dfa.rows.iter().flatten().map(|&next| next as u16).collect(),
            states,
            byte_scans,
            singles,
            mode_tables: ModeTables::new(grammar, lexer),
            program,
        }
    }

    /// Calls `use_parser` with an interpreter of the tables, for the first start rule. If the
    /// program is empty, the interpreter can only lex.
    pub fn interpret<T>(
        &self,
        grammar: &Grammar,
        lexer: &Lexer,
        use_parser: impl FnOnce(Interpreted<'_>) -> T,
    ) -> T {
        let (address, chooses) =
            (self.program.starts.first().copied().unwrap_or(0), self.program.chooses);
        let lexicon = self.mode_tables.as_ref().map(|lexicon| lexicon.lend(grammar));
        self.lend(grammar, lexer, |language| {
            use_parser(Interpreted { language, lexicon: lexicon.as_ref(), address, chooses })
        })
    }

    /// Calls `use_language` with the tables as the runtime reads them.
    fn lend<T>(
        &self,
        grammar: &Grammar,
        lexer: &Lexer,
        use_language: impl FnOnce(&rt::Language<'_>) -> T,
    ) -> T {
        let ids = || (0..grammar.tokens.len()).map(TokenId);
        let names: Vec<String> = grammar.tokens.iter().map(name).collect();
        let keywords: Vec<Vec<_>> = ids()
            .map(|id| {
                lexer
                    .keywords
                    .get(&id)
                    .into_iter()
                    .flatten()
                    .map(|(text, word)| (text.as_str(), rt::token(word.0 as u16)))
                    .collect()
            })
            .collect();
        let closers: Vec<Vec<&str>> = ids()
            .map(|id| {
                lexer
                    .delimiters
                    .get(&id)
                    .into_iter()
                    .flat_map(|delimiter| &delimiter.closer)
                    .map(String::as_str)
                    .collect()
            })
            .collect();
        let terminal = |id: TokenId| {
            let token = &grammar.tokens[id];
            let mut terminal =
                rt::Terminal::new(&names[id]).keywords(&keywords[id]).closer(&closers[id]);
            if let Some(delimiter) = lexer.delimiters.get(&id) {
                terminal = terminal
                    .group(delimiter.around_group.0, delimiter.around_group.1)
                    .nested(delimiter.nested.map_or(0, |[state, _]| state as u16));
            }
            terminal = token.display.as_ref().map_or(terminal, |display| terminal.display(display));
            terminal = token.error.as_ref().map_or(terminal, |message| terminal.error(message));
            terminal = if token.skipped { terminal.skipped() } else { terminal };
            terminal = if matches!(token.matcher, Matcher::Piece { .. }) {
                terminal.tail()
            } else {
                terminal
            };
            terminal = if grammar.is_indentation(id) { terminal.indentation() } else { terminal };
            if grammar.ignore_case.is_some() { terminal.ignore_case() } else { terminal }
        };
        let scans = self.byte_scans.iter().map(|(until, ranges)| {
            if *until { rt::Scan::until(ranges) } else { rt::Scan::while_in(ranges) }
        });
        let program = &self.program;
        use_language(&rt::Language {
            terminals: &ids().map(terminal).collect::<Vec<_>>(),
            nodes: &self.nodes.iter().map(String::as_str).collect::<Vec<_>>(),
            dfa: rt::Dfa {
                ascii_classes: &self.ascii_classes,
                range_starts: &self.range_starts,
                range_classes: &self.range_classes,
                classes: self.classes,
                transitions: &self.transitions,
                states: &self.states,
                scans: &scans.collect::<Vec<_>>(),
                singles: &self.singles,
            },
            program: rt::Program {
                code: &program.code,
                cell_tokens: &program.cell_tokens,
                cell_targets: &program.cell_targets,
                frame: program.frame,
                rule_addresses: &program
                    .rule_entries
                    .iter()
                    .map(|&(address, _)| address)
                    .collect::<Vec<_>>(),
                rule_names: &program
                    .rule_entries
                    .iter()
                    .map(|&(_, rule)| grammar.rules[rule].node_name())
                    .collect::<Vec<_>>(),
            },
        })
    }
}
