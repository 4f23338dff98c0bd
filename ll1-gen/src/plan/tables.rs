//! The runtime's `Language` as owned data: printed by the back ends, or lent to the interpreter.

use ll1_runtime::v1 as rt;

use super::{Plan, Program};
use crate::analysis::fields::Kinds;
use crate::bnf::KindId;
use crate::grammar::{Grammar, TokenId};
use crate::lexer::{Lexer, Run};

/// The tables of a parser. The fields are those of the runtime's `Language` and `Dfa`.
#[derive(Debug)]
pub struct Tables {
    /// The name of each kind of node.
    pub nodes: Vec<String>,
    /// The class of each ASCII character.
    pub ascii_classes: [u16; 128],
    /// The first code point of each range of other characters.
    pub range_starts: Vec<u32>,
    /// The class of each of those ranges.
    pub range_classes: Vec<u16>,
    /// How many classes there are.
    pub classes: usize,
    /// The next state, by state and class.
    pub transitions: Vec<u16>,
    /// The token that each state accepts.
    pub accepts: Vec<u16>,
    /// The only token that each state can lead to.
    pub aims: Vec<u16>,
    /// Each state's index in `runs`.
    pub state_runs: Vec<u16>,
    /// The ways in which states read on.
    pub runs: Vec<Run>,
    /// The parser.
    pub program: Program,
}

impl Tables {
    /// Lays out the tables.
    pub fn new(grammar: &Grammar, lexer: &Lexer, kinds: &Kinds, plan: &Plan) -> Self {
        let dfa = &lexer.dfa;
        let number = |token: &Option<TokenId>| token.map_or(0, |token| token.0 as u16);
        let wide = dfa.intervals.iter().filter(|&&(start, _)| start >= 128);
        let mut runs = Vec::new();
        let run_index = |state: usize| {
            let run = dfa.run(state);
            runs.iter().position(|known| *known == run).unwrap_or_else(|| {
                runs.push(run);
                runs.len() - 1
            }) as u16
        };
        let is_pattern = |token: &TokenId| grammar.tokens[*token].literal().is_none();
        Self {
            nodes: (0..kinds.all.len()).map(|kind| kinds.name(grammar, KindId(kind))).collect(),
            ascii_classes: std::array::from_fn(|byte| dfa.class(char::from(byte as u8)) as u16),
            range_starts: wide.clone().map(|&(start, _)| start).collect(),
            range_classes: wide.map(|&(_, class)| class as u16).collect(),
            classes: dfa.rows[0].len(),
            transitions: dfa.rows.iter().flatten().map(|&next| next as u16).collect(),
            accepts: dfa.accepts.iter().map(number).collect(),
            aims: dfa.aims().iter().map(|token| number(&token.filter(is_pattern))).collect(),
            state_runs: (0..dfa.rows.len()).map(run_index).collect(),
            runs,
            program: Program::new(grammar, plan),
        }
    }

    /// Calls `use_language` with the tables as the runtime reads them.
    pub fn lend<T>(
        &self,
        grammar: &Grammar,
        lexer: &Lexer,
        use_language: impl FnOnce(&rt::Language<'_>) -> T,
    ) -> T {
        let ids = || (0..grammar.tokens.len()).map(TokenId);
        let names: Vec<String> = grammar.tokens.iter().map(|token| token.spelling()).collect();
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
                    .group(delimiter.margins.0, delimiter.margins.1)
                    .nested(delimiter.nested.unwrap_or(0) as u16);
            }
            terminal = token.display.as_ref().map_or(terminal, |display| terminal.display(display));
            terminal = token.error.as_ref().map_or(terminal, |message| terminal.error(message));
            terminal = if token.skipped { terminal.skipped() } else { terminal };
            if grammar.ignore_case.is_some() { terminal.ignore_case() } else { terminal }
        };
        let runs = self.runs.iter().map(|run| match run {
            Run::Step => rt::Run::Step,
            Run::Done => rt::Run::Done,
            Run::While(ranges) => rt::Run::While(ranges),
            Run::Until(ranges) => rt::Run::Until(ranges),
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
                accepts: &self.accepts,
                aims: &self.aims,
                state_runs: &self.state_runs,
                runs: &runs.collect::<Vec<_>>(),
            },
            program: rt::Program {
                code: &program.code,
                cell_tokens: &program.cell_tokens,
                cell_targets: &program.cell_targets,
                frame: program.frame,
                rule_addresses: &program
                    .rules
                    .iter()
                    .map(|&(address, _)| address)
                    .collect::<Vec<_>>(),
                rule_names: &program
                    .rules
                    .iter()
                    .map(|&(_, rule)| grammar.name(rule))
                    .collect::<Vec<_>>(),
            },
        })
    }
}
