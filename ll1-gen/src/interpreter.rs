//! Parses input with a grammar directly, without generating or compiling any Rust.
//!
//! A grammar goes in, and an [`Interpreter`] comes out. It runs the runtime's table driver on
//! tables that are built in memory, so it gives the same trees and errors as a generated parser.

pub use ll1_runtime::tooling::Interpreted as Lent;

use ll1_runtime::{LineIndex, Options, tooling::Fork};

use crate::base::diagnostic::{Diagnostics, Span};
use crate::base::source::Source;
use crate::compile::{self, Error};
use crate::conflict::RunTimeChoice;
use crate::conflict::difference::{SecondTree, second};
use crate::grammar::{Grammar, Matcher};
use crate::pipeline::{self, FrontEnd, Parser};
use crate::plan::Purpose;

/// Finding the second tree at a fork means parsing the whole input again. Once about this many
/// bytes have been parsed again, later forks are reported by position only, without their trees.
const MAX_REPARSED_BYTES: usize = 5_000_000;
/// This many forks are searched for a second tree however long the input is.
const MIN_SEARCHED_FORKS: usize = 5;

/// `grammar` as it was read, with no copies of rules and no twins, to be changed and built again.
pub(crate) fn as_read(grammar: &Grammar) -> Grammar {
    let mut copy = grammar.as_written().clone();
    copy.tokens.retain(|token| !matches!(token.matcher, Matcher::Twin { .. }));
    copy.variants.clear();
    copy
}

/// `grammar` as it was read, but with `lookahead = "any"` and all rules `ordered`. It has no
/// conflicts. It has no supertypes either, so its trees show every step of a derivation.
pub(crate) fn without_conflicts(grammar: &Grammar) -> Grammar {
    let mut copy = as_read(grammar);
    (copy.any, copy.lookahead) = (Some(Span::default()), None);
    for rule in &mut copy.rules {
        (rule.greedy, rule.is_ordered, rule.supertype) = (None, true, None);
    }
    copy
}

/// A grammar that is ready to parse with.
#[derive(Debug)]
pub struct Interpreter {
    parser: Parser,
}

impl Interpreter {
    /// Builds the interpreter for a grammar, and returns it with the grammar's errors and warnings.
    /// There is no interpreter if there are errors.
    pub(crate) fn from_source(source: &Source, start: Option<&str>) -> (Option<Self>, Diagnostics) {
        compile::with_large_stack(|| {
            let mut diagnostics = Diagnostics::default();
            (
                pipeline::parser(source, start, &mut diagnostics).map(|parser| Self { parser }),
                diagnostics,
            )
        })
    }

    /// Builds the interpreter for a grammar that is already read into its model.
    pub(crate) fn from_grammar(grammar: Grammar, diagnostics: &mut Diagnostics) -> Option<Self> {
        Some(Self {
            parser: pipeline::finish(
                pipeline::front_end(grammar, diagnostics)?,
                Purpose::Parsing,
                diagnostics,
            )?,
        })
    }

    /// An interpreter of `grammar` that leaves no node out. There is none if the grammar has no
    /// supertypes, or has errors.
    pub(crate) fn with_all_nodes(grammar: &Grammar) -> Option<Self> {
        grammar.supertypes.first()?;
        compile::with_large_stack(|| {
            let mut copy = as_read(grammar);
            copy.rules.iter_mut().for_each(|rule| rule.supertype = None);
            Self::from_grammar(copy, &mut Diagnostics::default())
        })
    }

    pub(crate) fn front_end(&self) -> &FrontEnd {
        &self.parser.front_end
    }

    pub(crate) fn grammar(&self) -> &Grammar {
        &self.parser.front_end.grammar
    }

    /// Builds the interpreter for the text of a grammar.
    pub fn new(grammar: &str) -> Result<Self, Error> {
        let source = Source::new("grammar.toml", grammar);
        let (interpreter, diagnostics) = Self::from_source(&source, None);
        interpreter.ok_or_else(|| Error::grammar(&source, diagnostics))
    }

    /// Like [`Interpreter::new`], but faster for a grammar with errors, because the errors are not
    /// explained.
    pub fn if_any(grammar: &str) -> Option<Self> {
        compile::with_large_stack(|| {
            pipeline::parser_if_any(&Source::new("", grammar)).map(|parser| Self { parser })
        })
    }

    /// Calls `use_parser` with a parser that borrows the tables. It may parse any number of inputs.
    pub fn lend<T>(&self, use_parser: impl FnOnce(Lent<'_>) -> T) -> T {
        self.parser.tables.interpret(use_parser)
    }

    /// Describes each place where a valid `text` has a second tree, as `LINE:COLUMN: ` and a few
    /// lines of explanation. Returns `None` if following all derivations takes too much work.
    pub fn ambiguities(&self, text: &str, options: &Options) -> Option<Vec<String>> {
        self.lend(|parser| {
            let parse = |turns: &[usize]| parser.forks(text, None, turns, options);
            let (first, lines) = (parse(&[])?, LineIndex::new(text));
            let describe = |(index, fork): (usize, &Fork)| {
                let is_searched =
                    index < MIN_SEARCHED_FORKS || index * text.len() < MAX_REPARSED_BYTES;
                let what = match if is_searched {
                    second(&first, index, parse)
                } else {
                    SecondTree::Unknown
                } {
                    SecondTree::Tree(trees) => {
                        format!("two trees, of which the first wins:\n{trees}")
                    }
                    SecondTree::Unknown => "a second reading".into(),
                    SecondTree::None => return None,
                };
                Some(format!(
                    "{}: `{}` has {what}",
                    lines.position(fork.offset),
                    self.grammar().name(self.choice_at(fork.address)?.rule)
                ))
            };
            Some(first.1.iter().enumerate().filter_map(describe).collect())
        })
    }

    /// The alternatives of the run-time choice at `address` in the tables.
    pub(crate) fn choice_at(&self, address: u32) -> Option<&RunTimeChoice> {
        let Parser { tables, sites, .. } = &self.parser;
        let choices = &tables.program.choices;
        Some(
            &sites[choices
                [choices.binary_search_by_key(&address, |&(address, _)| address).ok()?]
            .1
            .0],
        )
    }
}
