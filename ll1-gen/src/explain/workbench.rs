//! A grammar under study, and as much of its parser as can be made.

use std::cell::OnceCell;

use super::cfg::{self, Cfg};
use crate::base::diagnostic::Diagnostics;
use crate::base::source::Source;
use crate::bnf::NonterminalId;
use crate::compile::Error;
use crate::grammar::Grammar;
use crate::interpreter::Lent;
use crate::pipeline::{self, FrontEnd, Rewritten};
use crate::plan::{Plan, Program, Purpose, Tables};

/// A grammar that has been read, whether or not it is LL(1).
pub struct Workbench {
    /// Its file.
    pub source: Source,
    /// The grammar.
    pub front_end: FrontEnd,
    /// What reading it warned of.
    pub warnings: Diagnostics,
    analysis: OnceCell<Analysis>,
    /// The same grammar with no literal in pieces, if it has any under `split`.
    unsplit: Option<Box<Self>>,
}

/// What the later stages make of it.
pub struct Analysis {
    /// The rewrites, unless they cannot be made. They may leave conflicts.
    pub rewritten: Option<Rewritten>,
    /// The parser's functions, if there is one.
    pub plan: Option<Plan>,
    /// What those stages report.
    pub diagnostics: Diagnostics,
    /// Without a parser, these only lex.
    tables: Tables,
}

/// Which form of the grammar to show.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// As written, with a helper rule for each group, option and repeat.
    Written,
    /// As the parser runs it.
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
                    unsplit,
                };
                Ok(bench(front_end, whole.map(|own| Box::new(bench(own, None)))))
            }
            _ => Err(Error::grammar(&source, warnings)),
        }
    }

    /// The grammar as written.
    pub fn grammar(&self) -> &Grammar {
        &self.front_end.grammar
    }

    /// The grammar in the tokens that a person writes: the pieces of a split literal have no notation.
    pub(super) fn with_whole_literals(&self) -> &Self {
        self.unsplit.as_deref().unwrap_or(self)
    }

    /// The rule that the command line names.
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

    /// Runs the later stages, once.
    pub fn analysis(&self) -> &Analysis {
        self.analysis.get_or_init(|| {
            let FrontEnd { grammar, lexer, kinds, .. } = &self.front_end;
            let mut diagnostics = Diagnostics::default();
            let rewritten = pipeline::rewrite(&self.front_end, &mut diagnostics);
            let plan = rewritten
                .as_ref()
                .and_then(|done| pipeline::plan(grammar, done, Purpose::Parsing, &mut diagnostics));
            let program =
                plan.as_ref().map_or_else(Program::default, |plan| Program::new(grammar, plan));
            let tables = Tables::new(grammar, lexer, kinds, program);
            rewritten.iter().for_each(|own| {
                pipeline::ambiguities(
                    &self.front_end,
                    own,
                    &own.sites(grammar),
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

    /// The rewrites, or why they cannot be made.
    pub(super) fn rewritten(&self) -> Result<&Rewritten, Error> {
        let Analysis { rewritten, diagnostics, .. } = self.analysis();
        rewritten.as_ref().ok_or_else(|| Error::grammar(&self.source, diagnostics.clone()))
    }

    /// The grammar as plain productions.
    pub(super) fn cfg(&self, form: Form) -> Result<Cfg, Error> {
        match form {
            Form::Written => Ok(Cfg::new(self.grammar(), &self.front_end.bnf)),
            Form::Rewritten => {
                cfg::factored(&self.front_end, &self.rewritten()?.factored.functions)
            }
        }
    }

    /// Lends the lexer, and the parser if there is one.
    pub(super) fn lend<T>(&self, use_parser: impl FnOnce(Lent<'_>) -> T) -> T {
        self.analysis().tables.interpret(self.grammar(), &self.front_end.lexer, use_parser)
    }
}
