//! Parsing with a grammar at once, with no Rust compiled.
//!
//! This runs the runtime's own table driver on tables that were built in memory.

pub use ll1_runtime::tooling::Interpreted as Lent;

use ll1_runtime::{LineIndex, Options, tooling::Fork};

use crate::base::diagnostic::Diagnostics;
use crate::base::source::Source;
use crate::compile::{self, Error};
use crate::conflict::Between;
use crate::conflict::difference::{Second, second};
use crate::grammar::Grammar;
use crate::pipeline::{self, FrontEnd, Parser};
use crate::plan::Purpose;

/// Each second tree takes a parse of its own. Once those have read this many bytes, and a few trees are
/// found, only places are.
const MAX_BYTES: usize = 5_000_000;
const MIN_TREES: usize = 5;

/// A grammar that is ready to parse with.
#[derive(Debug)]
pub struct Interpreter {
    parser: Parser,
}

impl Interpreter {
    /// The interpreter for a grammar, unless it has errors, and what there is to say about it.
    pub(crate) fn from_source(source: &Source, start: Option<&str>) -> (Option<Self>, Diagnostics) {
        compile::with_large_stack(|| {
            let mut diagnostics = Diagnostics::default();
            (
                pipeline::parser(source, start, &mut diagnostics).map(|parser| Self { parser }),
                diagnostics,
            )
        })
    }

    /// The interpreter for a grammar that has been read.
    pub(crate) fn from_grammar(grammar: Grammar, diagnostics: &mut Diagnostics) -> Option<Self> {
        Some(Self {
            parser: pipeline::finish(
                pipeline::front_end(grammar, diagnostics)?,
                Purpose::Parsing,
                diagnostics,
            )?,
        })
    }

    pub(crate) fn front_end(&self) -> &FrontEnd {
        &self.parser.front_end
    }

    pub(crate) fn grammar(&self) -> &Grammar {
        &self.parser.front_end.grammar
    }

    /// The interpreter for the text of a grammar.
    pub fn new(grammar: &str) -> Result<Self, Error> {
        let source = Source::new("grammar.toml", grammar);
        let (interpreter, diagnostics) = Self::from_source(&source, None);
        interpreter.ok_or_else(|| Error::grammar(&source, diagnostics))
    }

    /// As [`Interpreter::new`], but quicker where there is none, since it does not say why.
    pub fn if_any(grammar: &str) -> Option<Self> {
        compile::with_large_stack(|| {
            pipeline::parser_if_any(&Source::new("", grammar)).map(|parser| Self { parser })
        })
    }

    /// Lends `use_parser` the parser, for as many inputs as it likes.
    pub fn lend<T>(&self, use_parser: impl FnOnce(Lent<'_>) -> T) -> T {
        let FrontEnd { grammar, lexer, .. } = &self.parser.front_end;
        self.parser.tables.interpret(grammar, lexer, use_parser)
    }

    /// Each place where a valid text has another tree, as `LINE:COLUMN: ` and a few lines of words.
    /// There is no answer if following all readings takes too much work.
    pub fn ambiguities(&self, text: &str, options: &Options) -> Option<Vec<String>> {
        self.lend(|parser| {
            let parse = |turns: &[usize]| parser.forks(text, None, turns, options);
            let (first, lines) = (parse(&[])?, LineIndex::new(text));
            let place = |(index, fork): (usize, &Fork)| {
                let is_searched = index < MIN_TREES || index * text.len() < MAX_BYTES;
                let what = match if is_searched {
                    second(&first, index, parse)
                } else {
                    Second::Unknown
                } {
                    Second::Tree(trees) => format!("two trees, of which the first wins:\n{trees}"),
                    Second::Unknown => "a second reading".into(),
                    Second::None => return None,
                };
                Some(format!(
                    "{}: `{}` has {what}",
                    lines.position(fork.offset),
                    self.grammar().name(self.choice_at(fork.address)?.rule)
                ))
            };
            Some(first.1.iter().enumerate().filter_map(place).collect())
        })
    }

    /// What the choice at `address` is between.
    pub(crate) fn choice_at(&self, address: u32) -> Option<&Between> {
        let Parser { tables, sites, .. } = &self.parser;
        let choices = &tables.program.choices;
        Some(&sites[choices[choices.binary_search_by_key(&address, |own| own.0).ok()?].1.0])
    }
}
