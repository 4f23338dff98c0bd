//! Left factoring: alternatives that start alike are parsed together until a token tells them
//! apart. A [`Bnf`] without left recursion goes in. The functions of the parser come out, with the
//! conflicts that remain.
//!
//! ```text
//! stat   = assign | call        stat = path ( '=' exp close(assign)
//! assign = path '=' exp                     | args close(call) ) close(stat)
//! call   = path args
//! ```
//!
//! This is a subset construction, with these terms:
//!
//! - An [item](item::Item) is what is left to parse in one derivation of the input so far.
//! - A *state* is a set of items. States are memoised, so a loop in the grammar becomes a loop in
//!   the graph.
//! - A [configuration](configuration::Configuration) is an item together with the productions that
//!   were chosen for it in the current state.
//! - To *substitute* a nonterminal is to replace a configuration that reads it next by one
//!   configuration for each of its productions.
//!
//! Where the next token fits several configurations, the outermost leading nonterminal is
//! substituted until they all make the same next move. The parser makes that move once for all of
//! them. Items that differ in a label, or in where a node started, stay different, so an ambiguity
//! is never merged away.

// Facts about the grammar, and the limits on work.
mod budget;
mod context;
mod guarded;
mod settings;
mod suffixes;

// Items and configurations, and the moves that they make.
mod configuration;
mod item;
mod moves;
mod registers;

// Settling one choice.
mod lookahead;
mod outlook;
mod prefer;
mod resolve;
mod split;

// Building all states, and reporting the outcome.
mod automaton;
mod builder;
mod conflicts;
mod cut_off;
mod decide;
mod findings;
mod ordered;

#[cfg(test)]
mod fixture;

pub use automaton::{Automaton, Paths};
pub use conflicts::Conflict;
pub use findings::{Dropped, Site};
pub use ordered::{factor_deterministically, factor_in_order, move_choices_into_helpers};
pub use prefer::Preference;
pub use resolve::Obstacle;
pub use settings::Settings;

use crate::analysis::shortest::Shortest;
use crate::base::SortedSet;
use crate::base::graph;
use crate::bnf::{Bnf, NonterminalId, Production, ProductionId, Symbol};
use crate::grammar::{Grammar, RuleId};
use crate::ir::{self, Extent, Function};
use automaton::Entry;
use budget::{Budget, CONTEXT_ROUNDS, Meter};
use context::{Context, Facts};
use decide::{Abandoned, Limits};

/// The outcome of factoring.
#[derive(Debug, Default)]
pub struct Factored {
    /// The functions of the parser. The functions of the start rules come first, in the order of
    /// those rules.
    pub functions: Vec<Function>,
    /// The states that the functions were made from.
    pub automaton: Automaton,
    /// The choices that nothing settles.
    pub conflicts: Vec<Conflict>,
    /// The productions that a preference made unreachable.
    pub cut_off: Vec<ProductionId>,
    /// The configurations that lost to a preference.
    pub dropped: Vec<Dropped>,
    /// The rules in which a prefix was shared.
    pub factored: SortedSet<RuleId>,
    /// What the choices at run time are between.
    pub sites: Vec<Site>,
    /// The units of work that factoring took.
    pub work: usize,
    /// Whether factoring gave up, or ran out of [patience](Settings::patience). There may then be
    /// more conflicts than those listed.
    pub is_cut_short: bool,
    /// The rules with a choice that might be settled if the rule were inlined into its callers.
    needs_context: SortedSet<NonterminalId>,
    /// The obstacle at which factoring gave up. It then has no other results.
    fatal_obstacle: Option<Obstacle>,
}

impl Factored {
    fn given_up(obstacle: Obstacle, budget: &Budget) -> Self {
        let (fatal_obstacle, work) = (Some(obstacle), budget.spent);
        Self { fatal_obstacle, work, is_cut_short: true, ..Self::default() }
    }

    /// Whether factoring ran to its end, left no conflict and made no production unreachable.
    pub fn is_clean(&self) -> bool {
        self.conflicts.is_empty() && self.cut_off.is_empty() && self.fatal_obstacle.is_none()
    }

    /// Whether `preference` settled any choice.
    pub fn uses(&self, preference: Preference) -> bool {
        self.dropped.iter().any(|dropped| dropped.reason == preference)
    }
}

/// Factors a grammar that has no left recursion.
///
/// More lookahead can make things worse: it can use up a budget, or keep a configuration that a
/// preference would have dropped. So if `settings.lookahead` fails, each smaller value is tried.
/// That way, raising `lookahead` never turns an accepted grammar into a refused one.
pub fn factor(grammar: &Grammar, bnf: &Bnf, settings: &Settings) -> Factored {
    let factored = factor_exactly(grammar, bnf, settings);
    let lower = (1..settings.lookahead).rev().take_while(|_| !factored.is_clean());
    let patience = settings.patience / (settings.lookahead - 1).max(1);
    let mut retried = lower.map(|lookahead| {
        run_rounds(grammar, bnf, &Settings { lookahead, patience, ..settings.clone() }, false)
    });
    retried.find(Factored::is_clean).unwrap_or(factored)
}

/// Factors with exactly these settings, and does not retry with less lookahead.
pub fn factor_exactly(grammar: &Grammar, bnf: &Bnf, settings: &Settings) -> Factored {
    run_rounds(grammar, bnf, settings, true)
}

/// Does [`factor_exactly`]. `is_reported` says whether the conflicts of the result will be shown.
///
/// The function of a rule serves all callers, so it must allow for every token in the rule's FOLLOW
/// set. For `o = 'q' 'r' | ε` that is a conflict if any caller has `'q'` after `o`. Such a rule is
/// inlined into its callers, each of which knows exactly what follows, and factoring starts again.
/// Each attempt is called a *round*.
fn run_rounds(grammar: &Grammar, bnf: &Bnf, settings: &Settings, is_reported: bool) -> Factored {
    let (facts, &Settings { patience, max_work, .. }) = (Facts::new(bnf, settings), settings);
    let mut budget = Budget::new(facts.symbols, settings.has_small_budget, max_work);
    let mut tracing = Meter::new(patience);
    let mut round = |inlined: &SortedSet<NonterminalId>, budget: &mut Budget, limits: Limits| {
        run(&Context::new(grammar, bnf, &facts, settings, inlined), budget, limits, &mut tracing)
    };
    // `barred` holds the rules that cannot be inlined, because they would be inlined into
    // themselves.
    let (mut inlined, mut barred) = (SortedSet::new(), SortedSet::new());
    let limits = Limits { work: max_work, patience, is_reported };
    let mut best = match round(&inlined, &mut budget, limits) {
        Ok(first) => first,
        Err(Abandoned::Unsettled(obstacle)) => return Factored::given_up(obstacle, &budget),
        Err(_) => return Factored::given_up(Obstacle::Budget, &budget),
    };
    // Inlining can blow up the grammar, so later rounds get a multiple of the work of the first.
    let work = max_work.min(budget.first_credit + (2 + 2 * CONTEXT_ROUNDS) * budget.spent);
    // The rules that the last finished round wants inlined, and the conflicts that it still has.
    let (mut wanted, mut remaining) = (best.needs_context.clone(), None);
    let mut rounds = 0..if budget.is_winding_down() { 0 } else { CONTEXT_ROUNDS };
    while !wanted.is_subset(&(&inlined | &barred)) && rounds.next().is_some() {
        let more = &inlined | &(&wanted - &barred);
        // A grammar that is accepted already can only gain inputs, and gets all its rounds.
        let patience = if best.is_clean() { usize::MAX } else { patience };
        match round(&more, &mut budget, Limits { work, patience, is_reported: false }) {
            Ok(mut next) => {
                (inlined, wanted) = (more, std::mem::take(&mut next.needs_context));
                let blamed = next.conflicts.iter().map(|conflict| conflict.productions);
                remaining = (!next.is_cut_short).then(|| SortedSet::from_iter(blamed));
                if next.conflicts.is_empty()
                    && (next.cut_off.is_empty() || !best.conflicts.is_empty())
                {
                    best = next;
                }
            }
            // Inlining a recursive rule can itself make a round hopeless, before it is seen to recurse.
            Err(Abandoned::Recursive | Abandoned::Hopeless)
                if !best.conflicts.is_empty() && barred.is_empty() =>
            {
                barred = recursive(bnf, &more);
                if barred.is_empty() {
                    break;
                }
                inlined = &inlined - &barred;
                rounds.end += 1;
            }
            Err(_) => break,
        }
    }
    // A conflict that inlining removed is not the author's fault, and will go away once the real
    // conflicts are fixed. So it is not reported beside them.
    let is_real = |conflict: &Conflict| {
        !conflict.returns
            || remaining.as_ref().is_none_or(|all| all.contains(&conflict.productions))
    };
    if best.conflicts.iter().any(is_real) {
        best.conflicts.retain(is_real);
    }
    // With more work, inlining might have settled these.
    for conflict in best.conflicts.iter_mut().filter(|it| it.returns && budget.spent > max_work) {
        conflict.obstacle = Obstacle::Budget;
    }
    Factored { work: budget.spent + tracing.spent(), ..best }
}

/// The rules in `inlined` that reach themselves through only helpers and other inlined rules.
fn recursive(bnf: &Bnf, inlined: &SortedSet<NonterminalId>) -> SortedSet<NonterminalId> {
    let is_inline =
        |id: &NonterminalId| bnf.nonterminals[*id].role.is_inline() || inlined.contains(id);
    let inner = |id: NonterminalId| {
        let used = bnf.nonterminals[id].productions.iter().flat_map(Production::nonterminals);
        used.filter(is_inline).map(|inner| inner.0).collect()
    };
    let cycles = graph::cycles(&bnf.ids().map(inner).collect::<Vec<_>>());
    cycles.into_iter().flatten().map(NonterminalId).filter(|id| inlined.contains(id)).collect()
}

/// Extracts the first `count` functions of `automaton`, each as a separate graph.
fn functions(cx: &Context<'_>, automaton: &Automaton, count: usize) -> Vec<Function> {
    let function = |entry: &Entry| Function {
        rule: cx.rule(entry.rule),
        extent: match entry.is_whole {
            true if entry.rule.0 < cx.grammar.rules.len() => Extent::Whole,
            true if cx.bnf.production((entry.rule, 0)).symbols.first() == Some(&Symbol::Begin) => {
                Extent::Operand
            }
            _ => Extent::Rest,
        },
        symbols: entry.symbols.clone(),
        parameters: entry.parameters.clone(),
        instructions: ir::extract(&automaton.instructions, entry.instruction),
    };
    automaton.entries[..count].iter().map(function).collect()
}

/// Runs one round: builds the automaton, explains its conflicts and finds the productions that are
/// cut off. Once `tracing` is empty, only the first conflict is explained and kept.
fn run(
    cx: &Context<'_>,
    budget: &mut Budget,
    limits: Limits,
    tracing: &mut Meter,
) -> Result<Factored, Abandoned> {
    let (automaton, findings) = decide::build(cx, budget, limits)?;
    debug_assert!(!findings.is_cut_short || !findings.raw_conflicts.is_empty());
    let mut conflicts = Vec::new();
    if !findings.raw_conflicts.is_empty() {
        let paths = automaton.paths(&Shortest::new(cx.bnf));
        for raw in &findings.raw_conflicts {
            conflicts.push(conflicts::explain(cx, &automaton, &paths, raw, tracing));
            if tracing.is_empty() {
                break;
            }
        }
    }
    Ok(Factored {
        is_cut_short: findings.is_cut_short || conflicts.len() < findings.raw_conflicts.len(),
        functions: functions(cx, &automaton, findings.entries),
        conflicts,
        cut_off: cut_off::cut_off(cx, &automaton, &findings),
        automaton,
        dropped: findings.dropped,
        factored: findings.factored,
        needs_context: findings.needs_context,
        ..Factored::default()
    })
}

#[cfg(test)]
mod tests {
    use super::fixture::{ladder, marked, read, work};
    use super::*;

    fn without_patience(rules: &str) -> Factored {
        let (_, grammar, bnf, settings) = read(rules, 1);
        factor(&grammar, &bnf, &Settings { patience: 0, ..settings })
    }

    #[test]
    fn a_hopeless_grammar_gets_a_real_conflict_and_no_more_work() {
        let factored = without_patience(
            "s = (a | b) ';' | 'y' t\na = 'x'\nb = 'x'\nt = 'y' ('a' | 'b')* 'a' ('a' | 'b'){24}",
        );
        assert!(factored.is_cut_short && factored.work < 1000, "{}", factored.work);
        assert!(matches!(&factored.conflicts[..], [Conflict { obstacle: Obstacle::Tie, .. }]));
    }

    #[test]
    fn a_grammar_that_inlining_mends_needs_no_patience() {
        assert!(without_patience("s = 'a' _o 'q' 's' | 'b' _o\n_o = 'q' 'r' | ε").is_clean());
    }

    #[test]
    fn two_tokens_settle_a_ladder_in_work_that_is_linear_in_its_length() {
        let [short, long] = [200, 400].map(|levels| work(&ladder(levels), 2).unwrap());
        assert!(short < 30_000 && long < 2 * short, "{short}, {long}");
    }

    #[test]
    fn a_decision_that_runs_out_of_budget_is_one_conflict_among_the_others() {
        let rules = ladder(40) + " | 'if' e40 ['else' e40]";
        let marked = marked(&rules);
        assert!(marked.contains(&["'x' '=' e0".into(), "e0".into()]), "{marked:?}");
        assert!(marked.contains(&["['else' e40]".into(), "['else' e40]".into()]), "{marked:?}");
    }
}
