//! Words the problems with a grammar's flags. The rules as written and what became of them go in,
//! and diagnostics come out.

use super::copies::{MAX_COPIES, until_stable};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::{SortedMap, graph, words};
use crate::grammar::{Expr, Form, Grammar, RuleId, Test};

/// Warns of each flag that no rule tests.
pub(super) fn untested_flags(grammar: &Grammar, diagnostics: &mut Diagnostics) {
    let mut is_tested = vec![false; grammar.flags.len()];
    for part in grammar.rules.iter().flat_map(|rule| rule.parts()) {
        if let Form::Test(Test::Flag(flag)) = part.form {
            is_tested[flag] = true;
        }
    }
    for (flag, _) in grammar.flags.iter().zip(is_tested).filter(|(_, is_tested)| !is_tested) {
        let name = &flag.text;
        let warning = Diagnostic::warning(format!("the flag `{name}` is never tested"));
        let help = format!("test it with `&@{name}` or `!@{name}`, or remove it");
        diagnostics.push(warning.at(flag.span).help(help));
    }
}

/// Whether `expr` matches some input if every test holds, given the rules that are `known` to.
fn can_match(expr: &Expr, known: &[bool]) -> bool {
    match &expr.form {
        Form::Rule(rule) => known[rule.0],
        Form::Repeat(_, 0, _) => true,
        Form::Choice(parts) => parts.iter().any(|part| can_match(part, known)),
        Form::Separated { parts, .. } => can_match(&parts[0], known),
        _ => expr.children().iter().all(|part| can_match(part, known)),
    }
}

/// Reports the recursion that never ends, whatever the flags are, and returns whether there is
/// none. Expansion would drop such rules as false, and the flags would get the blame.
pub(super) fn every_rule_can_match(grammar: &Grammar, diagnostics: &mut Diagnostics) -> bool {
    let (mut needs, mut known) = (grammar.references(), vec![false; grammar.rules.len()]);
    until_stable(&needs, |rule| {
        let mut alternatives = grammar.rules[rule].alternatives.iter();
        let found = alternatives.any(|alternative| can_match(&alternative.body, &known));
        std::mem::replace(&mut known[rule], found) != found
    });
    let reachable = graph::reachable(&needs, grammar.starts.iter().map(|start| start.0));
    needs.iter_mut().for_each(|rules| rules.retain(|&rule| reachable[rule] && !known[rule]));
    let cycles = graph::cycles(&needs);
    for cycle in &cycles {
        let names = words::names(cycle.iter().map(|&rule| grammar.name(RuleId(rule))), "and");
        let error = Diagnostic::error(format!("{names} can match no input")).label(
            grammar.rules[cycle[0]].name.span,
            "no alternative ends, whatever the flags are",
        );
        diagnostics.push(error.help("add an alternative that ends the recursion"));
    }
    cycles.is_empty()
}

/// The error for a grammar that needs more than [`MAX_COPIES`].
pub(super) fn too_many_copies(grammar: &Grammar) -> Diagnostic {
    Diagnostic::error(format!("the flags need over {MAX_COPIES} copies of rules"))
        .at(grammar.flags[0].span.to(grammar.flags[grammar.flags.len() - 1].span))
        .note("a rule has a copy for each value of the flags that it depends on")
        .help("use fewer flags, or set a flag in the calls below which its value no longer matters")
}

/// The error for a start rule of which nothing is left.
pub(super) fn empty_start(grammar: &Grammar, start: RuleId) -> Diagnostic {
    let name = &grammar.rules[start].name;
    Diagnostic::error(format!("the start rule `{}` can match no input", name.text))
        .label(name.span, "every alternative is false")
        .note("all flags are off in a start rule")
        .help(format!("start from a rule that turns on the flags that `{}` needs", name.text))
}

/// Warns of each alternative, option or repeat that is false in every copy that has it. `branches`
/// says for each of those, in each copy, whether it was kept.
pub(super) fn false_branches(
    grammar: &Grammar,
    branches: &[(Span, bool)],
    diagnostics: &mut Diagnostics,
) {
    let mut is_kept = SortedMap::<Span, bool>::new();
    branches.iter().for_each(|&(span, kept)| *is_kept.entry(span).or_default() |= kept);
    // An included file may serve several dialects, so what this one does not use is no mistake.
    for (span, _) in
        is_kept.into_iter().filter(|&(span, kept)| !kept && span.start <= grammar.main_file_end)
    {
        let mut rules = grammar.rules.iter();
        let Some(rule) = rules.find(|rule| rule.parts().any(|part| part.span == span)) else {
            continue;
        };
        let warning =
            Diagnostic::warning(format!("part of `{}` is always false", rule.node_name()))
                .label(span, "no call has the flags that this needs")
                .note("all flags are off in a start rule");
        diagnostics
            .push(warning.help("set the flags in a call, as in `rule<+Flag>`, or remove this"));
    }
}
