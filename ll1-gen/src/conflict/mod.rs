//! Explaining what factoring could not settle, and finding the fix that works.

mod ambiguity;
mod example;
mod wording;

use std::collections::BTreeSet;

use crate::analysis::{fields::Kinds, sets::Sets, shortest::Shortest};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::bnf::{Bnf, ProductionId};
use crate::grammar::{Grammar, MAX_LOOKAHEAD, RuleId};
use crate::ir::Instruction;
use crate::lexer::Lexer;
use crate::rewrite::factor::{Conflict, Factored, Settings, factor_with};
use crate::rewrite::left_recursion::Transformed;
use crate::rewrite::precedence::Operands;
use example::Example;

/// Each example takes a search of the grammar, so later reports go without.
const MAX_EXAMPLES: usize = 30;

struct Explainer<'a> {
    grammar: &'a Grammar,
    lexer: &'a Lexer,
    kinds: &'a Kinds,
    bnf: &'a Bnf,
    cycles: &'a [Vec<RuleId>],
    sets: Sets,
    shortest: Shortest,
}

/// What one report stands for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cause {
    /// The operators of a rule have no precedence.
    Operators(RuleId),
    /// A choice, by the places of two of its alternatives.
    Choice([(Span, bool); 2]),
}

/// Reports conflicts, alternatives that were cut off, and settings that settle nothing.
pub fn report(
    grammar: &Grammar,
    lexer: &Lexer,
    kinds: &Kinds,
    rewritten: &Transformed,
    factored: &Factored,
    diagnostics: &mut Diagnostics,
) {
    let Transformed { bnf, cycles } = rewritten;
    if !factored.conflicts.is_empty() {
        let explainer = Explainer {
            grammar,
            lexer,
            kinds,
            bnf,
            cycles,
            sets: Sets::new(bnf),
            shortest: Shortest::new(bnf),
        };
        return explainer.report(&factored.conflicts, diagnostics);
    }
    for &id in &factored.cut_off {
        let (production, name) = (bnf.production(id), grammar.name(bnf.nonterminals[id.0].rule));
        let what =
            if production.is_exit { "this can never stop" } else { "no input gets through this" };
        let error = Diagnostic::error(format!("part of `{name}` is unreachable"))
            .label(production.span, what);
        let note = "wherever it could apply, `greedy` or a soft keyword picks another reading";
        diagnostics.push(
            error
                .note(note)
                .help("remove it, or change the rules so that the next token tells the two apart"),
        );
    }
    let greedy = Settings::new(grammar, cycles, &[]).greedy;
    for rule in grammar
        .rule_ids()
        .filter(|&rule| greedy[rule].is_some_and(|first| !factored.greedy_used.contains(&first)))
    {
        let Some(span) = grammar.rules[rule].greedy else { continue };
        let warning =
            Diagnostic::warning(format!("`greedy` settles nothing in `{}`", grammar.name(rule)));
        diagnostics.push(warning.at(span).help("remove it from the list"));
    }
    let distance = |instruction: &Instruction| {
        if let Instruction::Decide(decision) = instruction { decision.distance } else { 0 }
    };
    let needed = 1 + factored
        .functions
        .iter()
        .flat_map(|function| &function.instructions)
        .map(distance)
        .max()
        .unwrap_or(0);
    if let Some((tokens, span)) = grammar.lookahead.filter(|&(tokens, _)| tokens > needed) {
        let help = if needed == 1 {
            "remove it".into()
        } else {
            format!("`lookahead = {needed}` is enough")
        };
        diagnostics.push(
            Diagnostic::warning(format!("no decision needs `lookahead = {tokens}`"))
                .at(span)
                .help(help),
        );
    }
}

impl Explainer<'_> {
    /// The rule in whose text a production is written.
    fn rule_at(&self, id: ProductionId) -> RuleId {
        let (span, owner) = (self.bnf.production(id).span, self.bnf.nonterminals[id.0].rule);
        let holds =
            |rule: &&RuleId| self.grammar.rules[**rule].parts().any(|part| part.span == span);
        let cycle = self.cycles.iter().find(|cycle| cycle.contains(&owner));
        cycle.and_then(|cycle| cycle.iter().find(holds)).copied().unwrap_or(owner)
    }

    /// The alternatives of a rule that start or end with it, if they compete.
    fn operators(&self, rule: RuleId) -> Vec<usize> {
        let alternatives = self.grammar.rules[rule].alternatives.iter();
        let ends: Vec<Operands> =
            alternatives.map(|alternative| Operands::of(rule, &alternative.body)).collect();
        let compete = ends.iter().any(|ends| ends.left) && ends.iter().any(|ends| ends.right);
        (0..ends.len())
            .filter(|&index| compete && (ends[index].left || ends[index].right))
            .collect()
    }

    fn cause(&self, conflict: &Conflict) -> Cause {
        let [a, b] = conflict.productions.map(|id| self.bnf.production(id));
        let rule = self.rule_at(conflict.productions[0]);
        let alternatives = &self.grammar.rules[rule].alternatives;
        let operators = self.operators(rule);
        let is_operator = operators.iter().any(|&index| {
            alternatives[index].body.span.to(a.span) == alternatives[index].body.span
        });
        if b.is_exit
            && b.span == self.grammar.rules[rule].name.span
            && is_operator
            && operators.iter().any(|&index| alternatives[index].level.is_none())
        {
            Cause::Operators(rule)
        } else if b.symbols.iter().all(|symbol| symbol.is_action()) && a.symbols != b.symbols {
            Cause::Choice([(b.span, true); 2])
        } else {
            Cause::Choice([(a.span, a.is_exit), (b.span, b.is_exit)])
        }
    }

    /// The causes that are left with other settings, or nothing if those fail in another way.
    fn retry(&self, lookahead: usize, greedy: &[RuleId]) -> Option<BTreeSet<Cause>> {
        let factored = factor_with(self.grammar, self.bnf, self.cycles, lookahead, greedy)?;
        Some(factored.conflicts.iter().map(|conflict| self.cause(conflict)).collect())
    }

    fn report(&self, conflicts: &[Conflict], diagnostics: &mut Diagnostics) {
        let mut sorted: Vec<&Conflict> = conflicts.iter().collect();
        sorted.sort_by_key(|conflict| conflict.path.as_ref().map_or(usize::MAX, Vec::len));
        let mut seen = BTreeSet::new();
        let mut reports: Vec<(Cause, &Conflict, Option<Example>)> = Vec::new();
        for conflict in sorted {
            let cause = self.cause(conflict);
            if seen.insert(cause) {
                reports.push((
                    cause,
                    conflict,
                    (reports.len() < MAX_EXAMPLES).then(|| self.example(conflict)).flatten(),
                ));
            }
        }

        // A fix is suggested only after it has been seen to work.
        let is_ambiguous = |example: &Option<Example>| {
            example.as_ref().is_some_and(|example| example.ambiguity.is_some())
        };
        let mut open: BTreeSet<Cause> = reports
            .iter()
            .filter(|report| !is_ambiguous(&report.2))
            .map(|report| report.0)
            .collect();
        let mut lookaheads = Vec::new();
        for tokens in self.grammar.lookahead() + 1..=MAX_LOOKAHEAD {
            let Some(left) = (!open.is_empty()).then(|| self.retry(tokens, &[])).flatten() else {
                break;
            };
            lookaheads.extend(open.difference(&left).map(|&cause| (cause, tokens)));
            open = &open & &left;
        }
        let lookahead = |cause: Cause| {
            lookaheads.iter().find(|&&(settled, _)| settled == cause).map(|&(_, tokens)| tokens)
        };
        let is_candidate =
            |cause: Cause| matches!(cause, Cause::Choice(_)) && lookahead(cause).is_none();
        let greedy: Vec<RuleId> = reports
            .iter()
            .filter(|report| is_candidate(report.0))
            .filter_map(|report| self.greedy_for(report.1))
            .collect();
        let left_by_greedy =
            (!greedy.is_empty()).then(|| self.retry(self.grammar.lookahead(), &greedy)).flatten();

        for (cause, conflict, example) in &reports {
            let greedy = self
                .greedy_for(conflict)
                .filter(|_| left_by_greedy.as_ref().is_some_and(|left| !left.contains(cause)));
            let error = self.describe(conflict, example.as_ref());
            diagnostics.push(match (*cause, lookahead(*cause)) {
                (Cause::Operators(rule), _) => error.help(self.precedence_help(rule)),
                (_, Some(tokens)) => error.help(format!(
                    "set `lookahead = {tokens}` in `[grammar]`: {tokens} tokens tell the \
                     readings apart"
                )),
                _ if is_ambiguous(example) => error.help(self.ambiguity_help(greedy)),
                _ => self.last_help(error, greedy),
            });
        }
    }

    /// The rule whose being greedy might settle a conflict.
    fn greedy_for(&self, conflict: &Conflict) -> Option<RuleId> {
        let [read, stop] = conflict.productions;
        let rule =
            conflict.stops_in.or(self.bnf.production(stop).is_exit.then(|| self.rule_at(read)));
        rule.filter(|&rule| self.grammar.rules[rule].greedy.is_none())
    }
}
