//! The state that all the workbench's commands share.
//!
//! The source of a grammar goes in. The grammar is read at once, and the later stages (rewriting,
//! planning and building tables) run when a command first needs them. Unlike the generator, the
//! workbench keeps what each stage made even if the grammar has conflicts.

use std::cell::OnceCell;

use super::cfg::{self, Cfg};
use crate::base::diagnostic::{Diagnostics, Span};
use crate::base::source::Source;
use crate::bnf::NonterminalId;
use crate::compile::Error;
use crate::grammar::Grammar;
use crate::interpreter::{self, Interpreter, Lent};
use crate::pipeline::{self, FrontEnd, Rewritten};
use crate::plan::{Plan, Program, Purpose, Tables};
use crate::rewrite::ebnf::Lowering;

/// A grammar that has been read, whether or not it is LL(1).
pub struct Workbench {
    /// The text that the grammar was read from.
    pub source: Source,
    /// The grammar, its lexer and its plain productions.
    pub front_end: FrontEnd,
    /// The warnings from reading the grammar.
    pub warnings: Diagnostics,
    analysis: OnceCell<Analysis>,
    /// See [`Self::lend_lexer`].
    lenient: OnceCell<Option<Interpreter>>,
    /// If the grammar lists literals under `split`, the same grammar with each such literal as one
    /// token instead of as pieces.
    unsplit: Option<Box<Self>>,
}

/// The results of the stages after reading.
pub struct Analysis {
    /// The rewritten grammar, which may have conflicts. `None` if a fault stops the rewrites.
    pub rewritten: Option<Rewritten>,
    /// The parser's functions, if a parser can be generated.
    pub plan: Option<Plan>,
    /// The errors and warnings of these stages.
    pub diagnostics: Diagnostics,
    /// The runtime's tables. If there is no parser, the tables can only lex.
    tables: Tables,
}

/// Which form of the grammar to show.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// As written, with a helper rule for each group, option and repeat.
    Written,
    /// After all rewrites, as the parser runs the grammar.
    Rewritten,
}

impl Workbench {
    /// Reads a grammar. `start` names a rule to make the first start rule.
    pub fn new(source: Source, start: Option<&str>) -> Result<Self, Error> {
        let mut warnings = Diagnostics::default();
        match pipeline::read(&source, start, &mut warnings) {
            Some(front_end) if warnings.errors() == 0 => {
                let whole = (!front_end.grammar.splits.is_empty())
                    .then(|| pipeline::read_unsplit(&source, start))
                    .flatten();
                let bench = |front_end: FrontEnd, unsplit: Option<Box<Self>>| Self {
                    source: source.clone(),
                    front_end,
                    warnings: warnings.clone(),
                    analysis: OnceCell::new(),
                    lenient: OnceCell::new(),
                    unsplit,
                };
                Ok(bench(front_end, whole.map(|unsplit| Box::new(bench(unsplit, None)))))
            }
            _ => Err(Error::grammar(&source, warnings)),
        }
    }

    /// The grammar, with a copy of each rule for each value of its flags.
    pub fn grammar(&self) -> &Grammar {
        &self.front_end.grammar
    }

    /// The workbench for the grammar with each literal under `split` as one token. Commands that
    /// write a grammar or an input use it, because there is no notation for a piece of a literal.
    pub(super) fn with_whole_literals(&self) -> &Self {
        self.unsplit.as_deref().unwrap_or(self)
    }

    /// Looks up a rule whose name was given on the command line.
    pub(super) fn rule(&self, name: &str) -> Result<NonterminalId, Error> {
        let unknown = || {
            Error::unknown(
                "rule",
                name,
                self.grammar().rule_ids().map(|rule| self.grammar().name(rule)),
            )
        };
        self.grammar().find(name).map(|rule| NonterminalId(rule.0)).ok_or_else(unknown)
    }

    /// The results of the stages after reading, which run on the first call.
    pub fn analysis(&self) -> &Analysis {
        self.analysis.get_or_init(|| {
            let FrontEnd { grammar, lexer, kinds, bnf } = &self.front_end;
            let mut diagnostics = Diagnostics::default();
            let rewritten = pipeline::rewrite(&self.front_end, &mut diagnostics);
            let plan = rewritten
                .as_ref()
                .and_then(|done| pipeline::plan(grammar, done, Purpose::Parsing, &mut diagnostics));
            let program = plan
                .as_ref()
                .map_or_else(Program::default, |plan| Program::new(grammar, kinds, plan));
            let tables = Tables::new(grammar, lexer, kinds, bnf, program);
            rewritten.iter().for_each(|rewritten| {
                pipeline::ambiguities(
                    &self.front_end,
                    rewritten,
                    &rewritten.sites(grammar),
                    &tables,
                    &mut diagnostics,
                )
            });
            Analysis { rewritten, plan, diagnostics, tables }
        })
    }

    /// Whether a parser can be generated.
    pub fn has_parser(&self) -> bool {
        self.analysis().diagnostics.errors() == 0
    }

    /// The rewritten grammar, or the diagnostics that say why it cannot be made.
    pub(super) fn rewritten(&self) -> Result<&Rewritten, Error> {
        let Analysis { rewritten, diagnostics, .. } = self.analysis();
        rewritten.as_ref().ok_or_else(|| Error::grammar(&self.source, diagnostics.clone()))
    }

    /// The grammar as plain productions.
    pub(super) fn cfg(&self, form: Form) -> Result<Cfg, Error> {
        let FrontEnd { grammar, lexer, kinds, bnf } = &self.front_end;
        match form {
            // Under `"any"`, lowering adds no helpers for predicates over several tokens.
            Form::Written if grammar.token_ids().any(|id| grammar.depends_on_next(id)) => {
                let with_any = Grammar { any: Some(Span::default()), ..grammar.clone() };
                let lowered = Lowering::new(&with_any, kinds, &lexer.interpretations).written();
                Ok(Cfg::new(grammar, lowered.as_ref().unwrap_or(bnf)))
            }
            Form::Written => Ok(Cfg::new(grammar, bnf)),
            Form::Rewritten => {
                cfg::factored(&self.front_end, &self.rewritten()?.factored.functions)
            }
        }
    }

    /// Calls `use_parser` with an interpreter of the tables, which can parse if
    /// [`Self::has_parser`].
    pub(super) fn lend<T>(&self, use_parser: impl FnOnce(Lent<'_>) -> T) -> T {
        self.analysis().tables.interpret(use_parser)
    }

    /// Calls `use_lexer` with an interpreter that can lex, and that can also parse if the lexer has
    /// to ask a parser. For a grammar with conflicts, that parser has `lookahead = "any"`.
    pub(super) fn lend_lexer<T>(&self, use_lexer: impl FnOnce(Lent<'_>) -> T) -> Result<T, Error> {
        if self.has_parser() || !self.grammar().lexer_asks_parser() {
            return Ok(self.lend(use_lexer));
        }
        let lenient = self.lenient.get_or_init(|| {
            let grammar = interpreter::without_conflicts(self.grammar());
            Interpreter::from_grammar(grammar, &mut Diagnostics::default())
        });
        let faults = || Error::grammar(&self.source, self.analysis().diagnostics.clone());
        Ok(lenient.as_ref().ok_or_else(faults)?.lend(use_lexer))
    }
}
