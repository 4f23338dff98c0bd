//! The stages from a grammar's text to its parser, in order.
//!
//! Each stage reports all that it finds, and gives nothing if the next cannot build on it.

use ll1_runtime::tooling::Interpreted;

use crate::analysis::{checks, fields::Kinds, hints, sets::Sets};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::source::Source;
use crate::bnf::Bnf;
use crate::conflict::{self, Between, Subject};
use crate::grammar::{self, Grammar};
use crate::lexer::{self, Lexer};
use crate::plan::{Plan, Program, Purpose, Tables};
use crate::rewrite::ebnf::Lowering;
use crate::rewrite::factor::{self, Factored, Settings};
use crate::rewrite::left_recursion::{self, Transformed};
use crate::rewrite::precedence::{self, Method};

/// A grammar that has been read, whether or not it can be parsed top-down.
#[derive(Debug)]
pub struct FrontEnd {
    /// The grammar.
    pub grammar: Grammar,
    /// Its lexer.
    pub lexer: Lexer,
    /// Its kinds of node.
    pub kinds: Kinds,
    /// Its rules as plain productions.
    pub bnf: Bnf,
}

/// A grammar after every rewrite. It may have conflicts.
#[derive(Debug)]
pub struct Rewritten {
    /// The grammar with `[precedence]` applied.
    pub with_precedence: Bnf,
    /// That without left recursion.
    pub transformed: Transformed,
    /// That factored.
    pub factored: Factored,
}

impl Rewritten {
    /// What each choice at run time is between.
    pub fn sites(&self, grammar: &Grammar) -> Vec<Between> {
        self.factored
            .sites
            .iter()
            .map(|site| Between::new(grammar, &self.transformed, site))
            .collect()
    }
}

/// A parser, ready to be printed or interpreted.
#[derive(Debug)]
pub struct Parser {
    /// Its grammar.
    pub front_end: FrontEnd,
    /// Its functions.
    pub plan: Plan,
    /// Its tables.
    pub tables: Tables,
    /// What each of its choices at run time is between.
    pub sites: Vec<Between>,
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

/// The parser if there is one, without the time that it takes to say why not.
pub fn parser_if_any(source: &Source) -> Option<Parser> {
    let diagnostics = &mut Diagnostics::default();
    let front_end = read(source, None, diagnostics)?;
    let rewritten = unexplained(&front_end, diagnostics).filter(|own| own.factored.is_clean())?;
    assemble(front_end, &rewritten, Purpose::Parsing, diagnostics)
}

fn assemble(
    front_end: FrontEnd,
    rewritten: &Rewritten,
    purpose: Purpose,
    diagnostics: &mut Diagnostics,
) -> Option<Parser> {
    let plan = plan(&front_end.grammar, rewritten, purpose, diagnostics)?;
    let FrontEnd { grammar, lexer, kinds, .. } = &front_end;
    let tables = Tables::new(grammar, lexer, kinds, Program::new(grammar, &plan));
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
    let rules_are_whole = diagnostics.errors() == 0;
    let lexer = lexer::build(&grammar, diagnostics);
    if !rules_are_whole {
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
    let stand_ins = lexer.as_ref().map(|lexer| lexer.stand_ins.clone()).unwrap_or_default();
    let bnf = report(Lowering::new(&grammar, &kinds, &stand_ins).written(), diagnostics)?;
    let Some(lexer) = lexer else {
        checks::structure(&grammar, &bnf, &Sets::new(&bnf), diagnostics);
        return None;
    };
    hints::run_together(&grammar, &lexer, &bnf, diagnostics);
    Some(FrontEnd { grammar, lexer, kinds, bnf })
}

/// As [`read`], with rules that take each split literal only whole, as one token.
pub fn read_unsplit(source: &Source, start: Option<&str>) -> Option<FrontEnd> {
    let mut front_end = read(source, start, &mut Diagnostics::default())?;
    let FrontEnd { grammar, lexer, kinds, bnf } = &mut front_end;
    grammar.splits.clear();
    *bnf = Lowering::new(grammar, kinds, &lexer.stand_ins).written().ok()?;
    Some(front_end)
}

/// Rewrites a grammar, and explains its conflicts.
pub fn rewrite(front_end: &FrontEnd, diagnostics: &mut Diagnostics) -> Option<Rewritten> {
    let (FrontEnd { grammar, lexer, kinds, .. }, rewritten) =
        (front_end, unexplained(front_end, diagnostics)?);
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

/// Reports what is wrong with the rules, short of factoring them.
#[cfg(feature = "cli")]
pub fn check_rules(
    FrontEnd { grammar, lexer, kinds, bnf }: &FrontEnd,
    diagnostics: &mut Diagnostics,
) {
    if is_sound(grammar, bnf, diagnostics) {
        let bnf =
            Lowering::new(grammar, kinds, &lexer.stand_ins).with_precedence(Method::default());
        report(bnf.and_then(|own| left_recursion::remove(grammar, &own)), diagnostics);
    }
}

fn is_sound(grammar: &Grammar, bnf: &Bnf, diagnostics: &mut Diagnostics) -> bool {
    let errors = diagnostics.errors();
    checks::structure(grammar, bnf, &Sets::new(bnf), diagnostics);
    precedence::check(grammar, diagnostics);
    diagnostics.errors() == errors
}

fn unexplained(front_end: &FrontEnd, diagnostics: &mut Diagnostics) -> Option<Rewritten> {
    let FrontEnd { grammar, lexer, kinds, bnf } = front_end;
    if !is_sound(grammar, bnf, diagnostics) {
        return None;
    }
    let lowering = || Lowering::new(grammar, kinds, &lexer.stand_ins);
    let rewrite = |method: Method<'_>| {
        let with_precedence = lowering().with_precedence(method)?;
        let transformed = left_recursion::remove(grammar, &with_precedence)?;
        let settings = Settings::new(grammar, &transformed.cycles);
        let factored = factor::factor(grammar, &transformed.bnf, &settings);
        Ok(Rewritten { with_precedence, transformed, factored })
    };
    if grammar.any.is_some() {
        return report(rewrite_in_order(front_end), diagnostics);
    }
    let plain = report(rewrite(Method::default()), diagnostics)?;
    // An operand ends at its closing token only where nothing else settles that.
    let Factored { conflicts, cut_off, .. } = &plain.factored;
    let mut closers = if plain.factored.is_clean() {
        Vec::new()
    } else {
        lowering().closers(&plain.with_precedence)
    };
    closers.retain(|own| {
        !cut_off.is_empty()
            || conflicts.iter().any(|conflict| !conflict.tokens.is_disjoint(&own.tokens))
    });
    if closers.is_empty() {
        return Some(plain);
    }
    report(rewrite(Method { closers: &closers, is_ordered: false }), diagnostics)
}

/// The rewrites under `lookahead = "any"`. A grammar that needs no choice at run time gets none.
fn rewrite_in_order(
    FrontEnd { grammar, lexer, kinds, .. }: &FrontEnd,
) -> Result<Rewritten, Diagnostic> {
    let lowering = || Lowering::new(grammar, kinds, &lexer.stand_ins);
    let with_precedence = lowering().with_precedence(Method::default())?;
    let transformed = left_recursion::remove(grammar, &with_precedence)?;
    let settings = Settings::new(grammar, &transformed.cycles);
    if let Some(factored) = factor::factor_plainly(grammar, &transformed.bnf, &settings) {
        return Ok(Rewritten { with_precedence, transformed, factored });
    }
    let closers = &lowering().closers(&with_precedence);
    let with_precedence = lowering().with_precedence(Method { closers, is_ordered: true })?;
    let mut transformed = left_recursion::remove_in_order(grammar, &with_precedence)?;
    factor::with_choices_inside(&mut transformed.bnf);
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

/// Warns of the inputs with two trees that running the parser brings to light.
pub fn ambiguities(
    FrontEnd { grammar, lexer, .. }: &FrontEnd,
    rewritten: &Rewritten,
    written: &[Between],
    tables: &Tables,
    diagnostics: &mut Diagnostics,
) {
    let Program { starts, choices, .. } = &tables.program;
    if starts.is_empty() || written.iter().all(|own| own.is_ordered) {
        return;
    }
    tables.interpret(grammar, lexer, |parser| {
        let parsers = starts.iter().map(|&address| Interpreted { address, ..parser }).collect();
        let (bnf, sites) = (&rewritten.transformed.bnf, (&rewritten.factored.sites[..], written));
        Subject { grammar, lexer, bnf, sites, choices, parsers }.report(diagnostics);
    });
}

fn report<T>(result: Result<T, Diagnostic>, diagnostics: &mut Diagnostics) -> Option<T> {
    result.map_err(|error| diagnostics.push(error)).ok()
}
