//! Writes the text of a conflict's report. [`describe`] turns a conflict and its example into a
//! diagnostic, and [`advise`] adds the help that an [`Advice`] calls for.
//!
//! The messages call the two derivations "reading 1" and "reading 2".

use super::advice::Advice;
use super::cause::Rules;
use super::example::Example;
use super::trial::Remedy;
use crate::base::diagnostic::{Diagnostic, Fix};
use crate::base::{SortedMap, SortedSet, words};
use crate::grammar::{END, MAX_LOOKAHEAD, RuleId, TokenId};
use crate::rewrite::factor::{Conflict, Obstacle};
use crate::rewrite::precedence::Operands;

/// The report of a conflict, without its fix.
pub(super) fn describe(
    rules: Rules<'_>,
    conflict: &Conflict,
    example: Option<&Example>,
) -> Diagnostic {
    let Rules { grammar, bnf, .. } = rules;
    let tokens = example.map_or_else(
        || conflict.tokens.ones().map(TokenId).collect(),
        |example| example.tokens.clone(),
    );
    let spell = |&token: &TokenId| {
        if token == END { "the end of input".into() } else { grammar.tokens[token].spelling() }
    };
    let tokens: SortedSet<TokenId> = tokens.iter().map(|&kind| grammar.plain(kind)).collect();
    let tokens = words::list(tokens.iter().map(spell), "or");
    let [a, b] = conflict.productions.map(|id| bnf.production(id));
    let [name, ended] = conflict.productions.map(|id| grammar.name(rules.rule_at(id)));
    let mut error =
        Diagnostic::error(format!("conflict in `{name}`: two readings are possible at {tokens}"));
    error = if b.is_exit && a.span == b.span {
        error.label(a.span, "reading 1 takes this, and reading 2 leaves it out")
    } else if b.is_exit {
        error
            .label(a.span, "reading 1 goes on with this")
            .label(b.span, format!("reading 2 ends `{ended}` instead"))
    } else {
        error.label(a.span, "reading 1").label(b.span, "reading 2")
    };
    if let Some(Example { inputs: [first, second], .. }) = example {
        error = error.note(if first == second {
            format!("the choice comes at the dot, and both readings go on alike:\n  {first}")
        } else {
            format!("the choice comes at the dot:\n  reading 1: {first}\n  reading 2: {second}")
        });
    }
    match (example.and_then(|example| example.ambiguity.as_ref()), conflict.obstacle) {
        (Some((input, [first, second])), _) => error.note(format!("{input} has two trees:\n  {first}\n  {second}")),
        (None, Obstacle::Endless) => {
            error.note("the readings can stay alike for any length, and nest, so no rewriting shares their start")
        }
        (None, Obstacle::Budget) => error.note("the search for a way to tell the readings apart ran out of budget"),
        (None, Obstacle::Tie) => error,
    }
}

/// Adds the fixes to a report. The last fix is `lookahead = "any"`, which always works.
pub(super) fn advise(
    error: Diagnostic,
    rules: Rules<'_>,
    advice: &Advice,
    is_ambiguous: bool,
) -> Diagnostic {
    let error = deterministic_fix(error, rules, advice, is_ambiguous);
    let has_greedy = rules.grammar.rules.iter().any(|rule| rule.greedy.is_some());
    let instead = if has_greedy { ", in place of `greedy`" } else { "" };
    let outcome = if is_ambiguous {
        "the first reading then wins"
    } else {
        "the parser then reads on until it knows"
    };
    error
        .help(format!("or set `lookahead = \"any\"` in `[grammar]`{instead}: {outcome}"))
        .fix(Fix::Lookahead(None))
}

/// Adds the fix that needs no choice at run time: the remedy that worked in a trial, or else advice
/// to rewrite the rules.
fn deterministic_fix(
    mut error: Diagnostic,
    rules: Rules<'_>,
    advice: &Advice,
    is_ambiguous: bool,
) -> Diagnostic {
    const REWRITE: &str = "rewrite the rules so that the readings differ sooner,\n\
        or give what they share one rule and tell them apart after parsing";
    let together = if advice.needs_others { "together with the other fixes, " } else { "" };
    // If no input is known to have two trees, rewriting the rules is suggested before `greedy`.
    error = match advice.remedy {
        Some(Remedy::Precedence(rule)) => return precedence(error, rules, rule),
        Some(Remedy::Lookahead(tokens)) => {
            return error.fix(Fix::Lookahead(Some(tokens))).help(format!(
                "{together}set `lookahead = {tokens}` in `[grammar]`: {tokens} tokens tell the readings apart"
            ));
        }
        Some(Remedy::Greedy(_)) if is_ambiguous => error,
        None if is_ambiguous => {
            error.help("no lookahead can settle this: rewrite the rules so that only one of the trees is possible")
        }
        _ if advice.is_beyond_lookahead => {
            error.help(format!("not even `lookahead = {MAX_LOOKAHEAD}` settles this: {REWRITE}"))
        }
        _ => error.help(REWRITE),
    };
    let Some(Remedy::Greedy(rule)) = advice.remedy else { return error };
    let cost = advice.lost.as_ref().map_or(String::new(), |input| {
        format!(";\nthe parser then rejects some inputs that the rules allow, such as {input}")
    });
    let name = rules.grammar.name(rule);
    error.fix(Fix::List("greedy", name.into())).help(format!(
        "{together}if reading on is always right, add `greedy = [\"{name}\"]` to `[grammar]`{cost}"
    ))
}

/// Adds help that shows the `[precedence]` entry for the operators of the rule `id` that have no
/// level.
fn precedence(error: Diagnostic, rules: Rules<'_>, id: RuleId) -> Diagnostic {
    let (grammar, written) = (rules.grammar, rules.grammar.as_written());
    // For each alternative that is an operator in some copy, whether it has a left operand.
    let mut has_left = SortedMap::<usize, bool>::new();
    for copy in grammar.copies(id) {
        for index in rules.operators(copy) {
            *has_left.entry(grammar.original_alternative(copy, index)).or_default() |=
                Operands::of(copy, &grammar.rules[copy].alternatives[index].body).left;
        }
    }
    let (rule, name) = (&written.rules[id], written.rules[id].node_name());
    let mut operators = has_left.into_iter().map(|(index, left)| (&rule.alternatives[index], left));
    if !rule.is_named() {
        let body =
            operators.next().map(|(operator, _)| written.print(&operator.body)).unwrap_or_default();
        return error.help(format!(
            "name the alternatives, as in `{name}.Op = \"{body}\"`, and list the operators, \
             loosest first:\n[precedence]\n{name} = [{{ left = [\"Op\"] }}]"
        ));
    }
    let missing = operators.filter(|(operator, _)| operator.level.is_none()).filter_map(
        |(alternative, left)| {
            let side = if left { "left" } else { "right" };
            Some((side, alternative.name.as_ref()?.text.clone()))
        },
    );
    let missing: Vec<_> = missing.collect();
    let levels =
        Vec::from_iter(missing.iter().map(|(side, name)| format!("{{ {side} = [\"{name}\"] }}")))
            .join(", ");
    error.fix(Fix::Levels(name.into(), missing)).help(match rule.precedence {
        Some(_) => format!("add {levels} to the levels of `{name}` in `[precedence]`"),
        None => format!(
            "list the operators, loosest first, each as `left`, `right` or \
             `none`:\n[precedence]\n{name} = [{levels}]"
        ),
    })
}
