//! The stages from a grammar's text to its [`Parser`], in order:
//!
//! - [`read`] reads and checks the grammar, builds its lexer, expands its flags, and adds the
//!   twins that its conditions need.
//! - [`rewrite`] applies precedence, removes left recursion, factors, and explains conflicts.
//! - [`plan`] tidies the resulting functions and builds their lookahead DFAs.
//! - [`Tables::new`] lays out the tables that the runtime reads.
//! - [`ambiguities`] runs those tables to look for inputs with two trees.
//!
//! Each stage reports every problem that it finds, and returns `None` if the next stage cannot
//! build on its result.

use ll1_runtime::tooling::Interpreted;

use crate::analysis::{checks, fields::Kinds, hints, sets::Sets, swallowing};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::source::Source;
use crate::bnf::Bnf;
use crate::conflict::{self, AmbiguitySearch, RunTimeChoice};
use crate::grammar::{self, Grammar};
use crate::lexer::{self, Lexer};
use crate::plan::{Plan, Program, Purpose, Tables};
use crate::rewrite::ebnf::Lowering;
use crate::rewrite::factor::{self, Factored, Settings};
use crate::rewrite::left_recursion::{self, Transformed};
use crate::rewrite::precedence::{self, Method};
use crate::rewrite::{conditions, flags};

/// A grammar that has been read, whether or not it can be parsed top-down.
#[derive(Debug)]
pub struct FrontEnd {
    /// The grammar, with its flags expanded.
    pub grammar: Grammar,
    /// The grammar's lexer.
    pub lexer: Lexer,
    /// The kinds of node that the grammar's trees have.
    pub kinds: Kinds,
    /// The grammar's rules as plain productions.
    pub bnf: Bnf,
}

/// A grammar after every rewrite. It may have conflicts.
#[derive(Debug)]
pub struct Rewritten {
    /// The grammar with `[precedence]` applied.
    pub with_precedence: Bnf,
    /// `with_precedence` without left recursion.
    pub transformed: Transformed,
    /// `transformed` after factoring.
    pub factored: Factored,
}

impl Rewritten {
    /// For each choice that is made at run time, the alternatives that it chooses between.
    pub fn sites(&self, grammar: &Grammar) -> Vec<RunTimeChoice> {
        self.factored
            .sites
            .iter()
            .map(|site| RunTimeChoice::new(grammar, &self.transformed, site))
            .collect()
    }
}

/// A parser, ready to be printed or interpreted.
#[derive(Debug)]
pub struct Parser {
    /// The grammar and its lexer.
    pub front_end: FrontEnd,
    /// The parser's functions.
    pub plan: Plan,
    /// The tables that the runtime reads.
    pub tables: Tables,
    /// For each choice that is made at run time, the alternatives that it chooses between.
    pub sites: Vec<RunTimeChoice>,
}

/// The whole pipeline. `start` names a rule to make the first start rule.
pub fn parser(
    source: &Source,
    start: Option<&str>,
    diagnostics: &mut Diagnostics,
) -> Option<Parser> {
    finish(read(source, start, diagnostics)?, Purpose::Parsing, diagnostics)
}

/// The stages after [`read`].
pub fn finish(
    front_end: FrontEnd,
    purpose: Purpose,
    diagnostics: &mut Diagnostics,
) -> Option<Parser> {
    let rewritten = rewrite(&front_end, diagnostics)?;
    let parser = assemble(front_end, &rewritten, purpose, diagnostics)?;
    ambiguities(&parser.front_end, &rewritten, &parser.sites, &parser.tables, diagnostics);
    Some(parser)
}

/// The parser, if the grammar has one. This is faster than [`parser`] on a bad grammar, because it
/// does not explain conflicts. It does not look for ambiguities either.
pub fn parser_if_any(source: &Source) -> Option<Parser> {
    let diagnostics = &mut Diagnostics::default();
    let front_end = read(source, None, diagnostics)?;
    let rewritten = rewrite_without_explaining(&front_end, diagnostics)
        .filter(|rewritten| rewritten.factored.is_clean())?;
    assemble(front_end, &rewritten, Purpose::Parsing, diagnostics)
}

/// Plans the parser and lays out its tables.
fn assemble(
    front_end: FrontEnd,
    rewritten: &Rewritten,
    purpose: Purpose,
    diagnostics: &mut Diagnostics,
) -> Option<Parser> {
    let plan = plan(&front_end.grammar, rewritten, purpose, diagnostics)?;
    let FrontEnd { grammar, lexer, kinds, bnf } = &front_end;
    let tables = Tables::new(grammar, lexer, kinds, bnf, Program::new(grammar, kinds, &plan));
    let sites = rewritten.sites(grammar);
    Some(Parser { front_end, plan, tables, sites })
}

/// Reads a grammar and builds its lexer.
pub fn read(
    source: &Source,
    start: Option<&str>,
    diagnostics: &mut Diagnostics,
) -> Option<FrontEnd> {
    let mut grammar = grammar::read(source, diagnostics)?;
    start.into_iter().for_each(|rule| _ = report(grammar.start_from(rule), diagnostics));
    front_end(grammar, diagnostics)
}

/// Checks a grammar, and builds its lexer.
pub fn front_end(grammar: Grammar, diagnostics: &mut Diagnostics) -> Option<FrontEnd> {
    let was_read_without_errors = diagnostics.errors() == 0;
    let mut lexer = lexer::build(&grammar, diagnostics);
    if !was_read_without_errors {
        return None;
    }
    checks::unused(&grammar, diagnostics);
    checks::full_stops(&grammar, diagnostics);
    checks::ignore_case(&grammar, diagnostics);
    lexer.iter().for_each(|lexer| checks::exclusions(&grammar, lexer, diagnostics));
    let errors = diagnostics.errors();
    let kinds = Kinds::new(&grammar, diagnostics);
    if diagnostics.errors() > errors {
        return None;
    }
    let mut grammar = flags::expand(grammar, diagnostics)?;
    if let Some(lexer) = &mut lexer {
        report(conditions::add_twins(&mut grammar, &kinds, lexer), diagnostics)?;
    }
    let interpretations =
        lexer.as_ref().map(|lexer| lexer.interpretations.clone()).unwrap_or_default();
    let bnf = report(Lowering::new(&grammar, &kinds, &interpretations).written(), diagnostics)?;
    let Some(lexer) = lexer else {
        checks::structure(&grammar, &bnf, &Sets::new(&bnf), diagnostics);
        return None;
    };
    hints::run_together(&grammar, &lexer, &bnf, diagnostics);
    swallowing::report(&grammar, &lexer, &bnf, diagnostics);
    Some(FrontEnd { grammar, lexer, kinds, bnf })
}

/// As [`read`], but the rules take each split literal only as one token. For example, a rule that
/// wants `>>` does not also take the two pieces `>` `>`.
pub fn read_unsplit(source: &Source, start: Option<&str>) -> Option<FrontEnd> {
    let mut front_end = read(source, start, &mut Diagnostics::default())?;
    let FrontEnd { grammar, lexer, kinds, bnf } = &mut front_end;
    grammar.splits.clear();
    *bnf = Lowering::new(grammar, kinds, &lexer.interpretations).written().ok()?;
    Some(front_end)
}

/// Rewrites a grammar, and explains its conflicts.
pub fn rewrite(front_end: &FrontEnd, diagnostics: &mut Diagnostics) -> Option<Rewritten> {
    let (FrontEnd { grammar, lexer, kinds, .. }, rewritten) =
        (front_end, rewrite_without_explaining(front_end, diagnostics)?);
    conflict::report(
        grammar,
        lexer,
        kinds,
        &rewritten.transformed,
        &rewritten.factored,
        diagnostics,
    );
    Some(rewritten)
}

/// Reports the errors in the rules that can be found without factoring them.
#[cfg(feature = "cli")]
pub fn check_rules(
    FrontEnd { grammar, lexer, kinds, bnf }: &FrontEnd,
    diagnostics: &mut Diagnostics,
) {
    if check_structure(grammar, bnf, diagnostics) {
        let bnf = Lowering::new(grammar, kinds, &lexer.interpretations)
            .with_precedence(Method::default());
        report(bnf.and_then(|lowered| left_recursion::remove(grammar, &lowered)), diagnostics);
    }
}

/// Checks the structure of the rules and of `[precedence]`. Returns whether both are free of
/// errors.
fn check_structure(grammar: &Grammar, bnf: &Bnf, diagnostics: &mut Diagnostics) -> bool {
    let errors = diagnostics.errors();
    checks::structure(grammar, bnf, &Sets::new(bnf), diagnostics);
    precedence::check(grammar, diagnostics);
    diagnostics.errors() == errors
}

/// Runs every rewrite. Conflicts stay in the result and are not reported.
fn rewrite_without_explaining(
    front_end: &FrontEnd,
    diagnostics: &mut Diagnostics,
) -> Option<Rewritten> {
    let FrontEnd { grammar, lexer, kinds, bnf } = front_end;
    if !check_structure(grammar, bnf, diagnostics) {
        return None;
    }
    let lowering = || Lowering::new(grammar, kinds, &lexer.interpretations);
    let rewrite = |method: Method<'_>| {
        let with_precedence = lowering().with_precedence(method)?;
        let transformed = left_recursion::remove(grammar, &with_precedence)?;
        let mut settings = Settings::new(grammar, &transformed.cycles);
        // The conflicts say which closers are needed below, so none may be missed.
        if method.closers.is_empty() && !lowering().closers(&with_precedence).is_empty() {
            settings.patience = usize::MAX;
        }
        let factored = factor::factor(grammar, &transformed.bnf, &settings);
        Ok(Rewritten { with_precedence, transformed, factored })
    };
    if grammar.any.is_some() {
        return report(rewrite_in_order(front_end), diagnostics);
    }
    let plain = report(rewrite(Method::default()), diagnostics)?;
    // In `e 'between' e 'and' e`, the token `and` closes the middle operand, but may also be an
    // operator inside that operand. The operand is made to end at such a closing token only if the
    // plain rewrite has a conflict on that token, or was cut off.
    let Factored { conflicts, cut_off, .. } = &plain.factored;
    let mut closers = if plain.factored.is_clean() {
        Vec::new()
    } else {
        lowering().closers(&plain.with_precedence)
    };
    closers.retain(|closer| {
        !cut_off.is_empty()
            || conflicts
                .iter()
                .any(|conflict| !conflict.tokens.is_disjoint(&grammar.with_twins(&closer.tokens)))
    });
    if closers.is_empty() {
        return Some(plain);
    }
    report(rewrite(Method { closers: &closers, is_ordered: false }), diagnostics)
}

/// The rewrites under `lookahead = "any"`, which keep the alternatives in their written order. The
/// plain rewrites are tried first, so that a grammar that needs no choice at run time gets none.
fn rewrite_in_order(
    FrontEnd { grammar, lexer, kinds, .. }: &FrontEnd,
) -> Result<Rewritten, Diagnostic> {
    let lowering = || Lowering::new(grammar, kinds, &lexer.interpretations);
    let with_precedence = lowering().with_precedence(Method::default())?;
    let transformed = left_recursion::remove(grammar, &with_precedence)?;
    let settings = Settings::new(grammar, &transformed.cycles);
    if let Some(factored) = factor::factor_deterministically(grammar, &transformed.bnf, &settings) {
        return Ok(Rewritten { with_precedence, transformed, factored });
    }
    let closers = &lowering().closers(&with_precedence);
    let with_precedence = lowering().with_precedence(Method { closers, is_ordered: true })?;
    let mut transformed = left_recursion::remove_in_order(grammar, &with_precedence)?;
    factor::move_choices_into_helpers(&mut transformed.bnf);
    let factored = factor::factor_in_order(grammar, &transformed.bnf, &settings);
    Ok(Rewritten { with_precedence, transformed, factored })
}

/// Plans the parser, if there has been no error.
pub fn plan(
    grammar: &Grammar,
    rewritten: &Rewritten,
    purpose: Purpose,
    diagnostics: &mut Diagnostics,
) -> Option<Plan> {
    if diagnostics.errors() > 0 {
        return None;
    }
    let functions = rewritten.factored.functions.clone();
    report(Plan::new(grammar, &rewritten.transformed.bnf, functions, purpose), diagnostics)
}

/// Runs the parser to look for inputs that have two trees, and warns of each. `described_sites` is
/// the result of [`Rewritten::sites`].
pub fn ambiguities(
    FrontEnd { grammar, lexer, .. }: &FrontEnd,
    rewritten: &Rewritten,
    described_sites: &[RunTimeChoice],
    tables: &Tables,
    diagnostics: &mut Diagnostics,
) {
    let Program { starts, choices, .. } = &tables.program;
    if starts.is_empty() || described_sites.iter().all(|site| site.is_ordered) {
        return;
    }
    tables.interpret(|parser| {
        let parsers = starts.iter().map(|&address| Interpreted { address, ..parser }).collect();
        let (bnf, sites) =
            (&rewritten.transformed.bnf, (&rewritten.factored.sites[..], described_sites));
        AmbiguitySearch { grammar, lexer, bnf, sites, choices, parsers }.report(diagnostics);
    });
}

/// Returns the value of `result`, or adds its error to `diagnostics`.
fn report<T>(result: Result<T, Diagnostic>, diagnostics: &mut Diagnostics) -> Option<T> {
    result.map_err(|error| diagnostics.push(error)).ok()
}
