//! Parsing with a grammar at once, with no Rust compiled.
//!
//! This runs the runtime's own table driver on tables that were built in memory.

pub use ll1_runtime::tooling::Interpreted as Lent;

use crate::base::diagnostic::Diagnostics;
use crate::base::source::Source;
use crate::compile::{self, Error};
use crate::pipeline::{self, FrontEnd, Parser};
use crate::plan::Tables;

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
                pipeline::parser(&source.text, start, &mut diagnostics)
                    .map(|parser| Self { parser }),
                diagnostics,
            )
        })
    }

    /// The interpreter for the text of a grammar.
    pub fn new(grammar: &str) -> Result<Self, Error> {
        let source = Source::new("grammar.toml", grammar);
        let (interpreter, diagnostics) = Self::from_source(&source, None);
        interpreter.ok_or_else(|| Error::grammar(&source, diagnostics))
    }

    /// As [`Interpreter::new`], but quicker where there is none, since it does not say why.
    pub fn if_any(grammar: &str) -> Option<Self> {
        compile::with_large_stack(|| pipeline::parser_if_any(grammar).map(|parser| Self { parser }))
    }

    /// Lends `use_parser` the parser, for as many inputs as it likes.
    pub fn lend<T>(&self, use_parser: impl FnOnce(Lent<'_>) -> T) -> T {
        lend(&self.parser.front_end, &self.parser.tables, use_parser)
    }
}

/// Lends `tables` as a parser. If they hold no program, they can only lex.
pub(crate) fn lend<T>(
    front_end: &FrontEnd,
    tables: &Tables,
    use_parser: impl FnOnce(Lent<'_>) -> T,
) -> T {
    let FrontEnd { grammar, lexer, .. } = front_end;
    let address = tables.program.starts.first().copied().unwrap_or(0);
    let lexicon = tables.lexicon.as_ref().map(|lexicon| lexicon.lend(grammar));
    tables.lend(grammar, lexer, |language| {
        use_parser(Lent { language, lexicon: lexicon.as_ref(), address })
    })
}
