//! The stages from a grammar's text to its parser, in order.
//!
//! Each stage reports all that it finds, and gives nothing if the next cannot build on it.

use crate::analysis::{checks, fields::Kinds, hints, sets::Sets};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::bnf::Bnf;
use crate::conflict;
use crate::grammar::{self, Grammar};
use crate::lexer::{self, Lexer};
use crate::plan::{Plan, Program, Tables};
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

/// A parser, ready to be printed or interpreted.
#[derive(Debug)]
pub struct Parser {
    /// Its grammar.
    pub front_end: FrontEnd,
    /// Its functions.
    pub plan: Plan,
    /// Its tables.
    pub tables: Tables,
}

/// The whole pipeline. `start` names a rule to make the first start rule.
pub fn parser(text: &str, start: Option<&str>, diagnostics: &mut Diagnostics) -> Option<Parser> {
    finish(read(text, start, diagnostics)?, diagnostics)
}

/// The stages after [`read`].
pub fn finish(front_end: FrontEnd, diagnostics: &mut Diagnostics) -> Option<Parser> {
    let rewritten = rewrite(&front_end, diagnostics)?;
    assemble(front_end, &rewritten, diagnostics)
}

/// The parser if there is one, without the time that it takes to say why not.
pub fn parser_if_any(text: &str) -> Option<Parser> {
    let diagnostics = &mut Diagnostics::default();
    let front_end = read(text, None, diagnostics)?;
    let rewritten = unexplained(&front_end, diagnostics).filter(|own| own.factored.is_clean())?;
    assemble(front_end, &rewritten, diagnostics)
}

fn assemble(
    front_end: FrontEnd,
    rewritten: &Rewritten,
    diagnostics: &mut Diagnostics,
) -> Option<Parser> {
    let plan = plan(&front_end.grammar, rewritten, diagnostics)?;
    let FrontEnd { grammar, lexer, kinds, .. } = &front_end;
    let tables = Tables::new(grammar, lexer, kinds, Program::new(grammar, &plan));
    Some(Parser { front_end, plan, tables })
}

/// Reads a grammar and builds its lexer.
pub fn read(text: &str, start: Option<&str>, diagnostics: &mut Diagnostics) -> Option<FrontEnd> {
    let mut grammar = grammar::read(text, diagnostics)?;
    start.into_iter().for_each(|rule| _ = report(grammar.start_from(rule), diagnostics));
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
pub fn read_unsplit(text: &str, start: Option<&str>) -> Option<FrontEnd> {
    let mut front_end = read(text, start, &mut Diagnostics::default())?;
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

fn unexplained(front_end: &FrontEnd, diagnostics: &mut Diagnostics) -> Option<Rewritten> {
    let FrontEnd { grammar, lexer, kinds, bnf } = front_end;
    let errors = diagnostics.errors();
    checks::structure(grammar, bnf, &Sets::new(bnf), diagnostics);
    precedence::check(grammar, diagnostics);
    if diagnostics.errors() > errors {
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

/// Plans the parser, if there has been no error.
pub fn plan(
    grammar: &Grammar,
    rewritten: &Rewritten,
    diagnostics: &mut Diagnostics,
) -> Option<Plan> {
    if diagnostics.errors() > 0 {
        return None;
    }
    report(Plan::new(grammar, rewritten.factored.functions.clone()), diagnostics)
}

fn report<T>(result: Result<T, Diagnostic>, diagnostics: &mut Diagnostics) -> Option<T> {
    result.map_err(|error| diagnostics.push(error)).ok()
}
