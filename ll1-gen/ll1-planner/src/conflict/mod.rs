//! Explains the conflicts that factoring could not settle. The result of factoring goes in, and
//! diagnostics come out.
//!
//! - `cause` groups the conflicts that have one cause in the grammar as written.
//! - `example` finds an input that reaches a conflict, and `ambiguity` looks for two trees of that
//!   input.
//! - `advice` chooses a fix, after `trial` has tried the fix on a copy of the grammar.
//! - `loss` looks for valid inputs that a setting such as `greedy` makes the parser reject.
//! - `wording` writes the report.
//!
//! If there is no conflict, `settings` checks what the settings did. Under `lookahead = "any"`,
//! `choice` describes the choices at run time, and `forks` and `difference` look for ambiguities
//! among them.

mod advice;
mod ambiguity;
mod cause;
mod choice;
pub mod difference;
mod example;
mod forks;
mod loss;
mod settings;
mod trial;
mod wording;

use crate::analysis::{fields::Kinds, sets::Sets, shortest::Shortest};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::{Arrange, SortedMap};
use crate::grammar::Grammar;
use crate::lexer::Lexer;
use crate::rewrite::factor::{Conflict, Factored, Obstacle};
use crate::rewrite::left_recursion::Transformed;
use advice::Symptom;
use cause::{Cause, Rules};
pub use choice::RunTimeChoice;
pub use example::quoted;
use example::{Example, Examples};
pub use forks::AmbiguitySearch;
use trial::{Remedy, Trials};

/// How many reports get an example. Each example takes a search of the grammar.
const MAX_EXAMPLES: usize = 30;
/// How many conflicts of one cause are searched for an input with two trees.
const MAX_SEARCHED: usize = 3;

/// Reports the conflicts. If there are none, reports the alternatives and inputs that the settings
/// rule out, and the settings that have no effect.
pub fn report(
    grammar: &Grammar,
    lexer: &Lexer,
    kinds: &Kinds,
    Transformed { bnf, cycles }: &Transformed,
    factored: &Factored,
    diagnostics: &mut Diagnostics,
) {
    let rules = Rules { grammar, bnf, cycles };
    if factored.conflicts.is_empty() {
        return settings::report(rules, lexer, factored, diagnostics);
    }
    let shortest = [Shortest::new(bnf), Shortest::shunning_predicates(bnf)];
    let (sets, steps_left) = (Sets::new(bnf), ambiguity::SHARED_STEPS.into());
    let examples = Examples { rules, lexer, kinds, sets, shortest, steps_left };
    let (mut shown, mut symptoms) = (Vec::new(), Vec::new());
    for (cause, conflicts) in by_cause(rules, &factored.conflicts) {
        let (conflict, example) = illustrate(&examples, &conflicts, shown.len() < MAX_EXAMPLES);
        let candidate = match cause {
            Cause::Operators(rule) => Some(Remedy::Precedence(rule)),
            Cause::Choice(_) => rules.greedy_for(conflict).map(Remedy::Greedy),
        };
        symptoms.push(Symptom { cause, is_ambiguous: is_ambiguous(example.as_ref()), candidate });
        shown.push((conflict, example));
    }
    let advice =
        advice::advise(&symptoms, grammar.lookahead(), &mut Trials::new(rules, lexer, factored));
    debug_assert_eq!(advice.len(), shown.len());
    for ((conflict, example), advice) in
        shown.iter().zip(advice).filter(|(_, advice)| !advice.is_consequence)
    {
        let error = wording::describe(rules, conflict, example.as_ref());
        diagnostics.push(wording::advise(error, rules, &advice, is_ambiguous(example.as_ref())));
    }
    if factored.is_cut_short {
        diagnostics.push(
            Diagnostic::warning("the search for conflicts stopped early")
                .help("fix those that are shown, and check again"),
        );
    }
}

/// Groups the conflicts by cause. Conflicts that a shorter path reaches come first, and conflicts
/// that may only be due to a lack of budget come last.
fn by_cause<'a>(rules: Rules<'_>, conflicts: &'a [Conflict]) -> Vec<(Cause, Vec<&'a Conflict>)> {
    let mut sorted: Vec<&Conflict> = conflicts.iter().collect();
    sorted.arrange_by_key(|conflict| {
        (conflict.obstacle == Obstacle::Budget, conflict.path.as_ref().map_or(usize::MAX, Vec::len))
    });
    let (mut groups, mut indices) = (Vec::new(), SortedMap::new());
    for conflict in sorted {
        let cause = rules.cause(conflict);
        let index = *indices.entry(cause).or_insert_with(|| {
            groups.push((cause, Vec::new()));
            groups.len() - 1
        });
        groups[index].1.push(conflict);
    }
    groups
}

fn is_ambiguous(example: Option<&Example>) -> bool {
    example.is_some_and(|example| example.ambiguity.is_some())
}

/// Picks the conflict to show for a cause, with an example if `is_wanted`. That is the first
/// conflict whose example has two trees, or else the first conflict.
fn illustrate<'a>(
    examples: &Examples<'_>,
    conflicts: &[&'a Conflict],
    is_wanted: bool,
) -> (&'a Conflict, Option<Example>) {
    let mut found = conflicts
        .iter()
        .take(if is_wanted { MAX_SEARCHED } else { 0 })
        .map(|&conflict| (conflict, examples.find(conflict)));
    match found.next() {
        Some(first) if is_ambiguous(first.1.as_ref()) => first,
        Some(first) => found.find(|(_, example)| is_ambiguous(example.as_ref())).unwrap_or(first),
        None => (conflicts[0], None),
    }
}
