//! Factoring: readings that start alike go on together until a token tells them apart.
//!
//! ```text
//! stat   = assign | call        stat = path ( '=' exp close(assign)
//! assign = path '=' exp                     | args close(call) ) close(stat)
//! call   = path args
//! ```
//!
//! A state is a set of [items](item::Item), each what is left of one reading. Where the next token
//! leaves several, the outermost leading rule is substituted until they all do the same thing, and
//! they do it together. States are memoised, so loops close. Items that differ in where a node
//! started or in a label stay different, so an ambiguity is never merged away.

// What is known, and what may be spent.
mod budget;
mod context;
mod settings;
mod suffixes;

// Readings, and their moves.
mod item;
mod moves;
mod reading;
mod registers;

// Settling one choice.
mod lookahead;
mod outlook;
mod prefer;
mod resolve;
mod split;

// Building all states, and saying what came of it.
mod automaton;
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
pub use ordered::{factor_in_order, factor_plainly, with_choices_inside};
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
use budget::{Budget, CONTEXT_ROUNDS};
use context::{Context, Facts};
use decide::Abandoned;

/// The outcome of factoring.
#[derive(Debug, Default)]
pub struct Factored {
    /// The functions. Those of the start rules come first, in their order.
    pub functions: Vec<Function>,
    /// The states that they were made from.
    pub automaton: Automaton,
    /// The choices that nothing settles.
    pub conflicts: Vec<Conflict>,
    /// The productions that a preference made unreachable.
    pub cut_off: Vec<ProductionId>,
    /// The readings that lost to a preference.
    pub dropped: Vec<Dropped>,
    /// The rules in which a prefix was shared.
    pub factored: SortedSet<RuleId>,
    /// What the choices at run time are between.
    pub sites: Vec<Site>,
    /// The work that it took.
    pub work: usize,
    needs_context: SortedSet<NonterminalId>,
    /// What made it give up, if it was impatient.
    hopeless: Option<Obstacle>,
}

impl Factored {
    /// Whether it is a parser.
    pub fn is_clean(&self) -> bool {
        self.conflicts.is_empty() && self.cut_off.is_empty() && self.hopeless.is_none()
    }

    /// Whether a preference settled anything.
    pub fn uses(&self, preference: Preference) -> bool {
        self.dropped.iter().any(|dropped| dropped.reason == preference)
    }
}

/// Factors a grammar that has no left recursion.
///
/// More lookahead can spend a budget, or keep a reading that a preference would have dropped. So if
/// the grammar's own fails, less is tried, and raising it never turns a grammar down.
pub fn factor(grammar: &Grammar, bnf: &Bnf, settings: &Settings) -> Factored {
    let factored = factor_exactly(grammar, bnf, settings);
    let lower = (1..settings.lookahead).rev().take_while(|_| !factored.is_clean());
    let mut retried = lower
        .map(|lookahead| factor_exactly(grammar, bnf, &Settings { lookahead, ..settings.clone() }));
    retried.find(Factored::is_clean).unwrap_or(factored)
}

/// Factors with just these settings.
///
/// A function knows only all that can follow its rule anywhere. Where that is too little, the rule
/// is put into its callers, which know what follows it there, and factoring starts again.
pub fn factor_exactly(grammar: &Grammar, bnf: &Bnf, settings: &Settings) -> Factored {
    let facts = Facts::new(bnf, settings);
    let mut budget =
        Budget::new(bnf.productions().map(|(_, own)| own.symbols.len()).sum(), settings.is_hasty);
    let round = |inlined: &SortedSet<NonterminalId>, budget: &mut Budget, limit: usize| {
        run(&Context::new(grammar, bnf, &facts, settings, inlined), budget, limit)
    };
    let (mut inlined, mut barred) = (SortedSet::new(), SortedSet::new());
    let mut best = match round(&inlined, &mut budget, usize::MAX) {
        Err(Abandoned::Hopeless(obstacle)) => {
            return Factored { hopeless: Some(obstacle), ..Factored::default() };
        }
        other => other.unwrap_or_default(),
    };
    let limit = budget.first_credit + (2 + 2 * CONTEXT_ROUNDS) * budget.spent;
    let (mut wanted, mut remaining) = (best.needs_context.clone(), None);
    let mut rounds = 0..CONTEXT_ROUNDS;
    while !wanted.is_subset(&(&inlined | &barred)) && rounds.next().is_some() {
        let more = &inlined | &(&wanted - &barred);
        match round(&more, &mut budget, limit) {
            Ok(mut next) => {
                (inlined, wanted) = (more, std::mem::take(&mut next.needs_context));
                remaining = Some(
                    next.conflicts.iter().map(|own| own.productions).collect::<SortedSet<_>>(),
                );
                if next.conflicts.is_empty()
                    && (next.cut_off.is_empty() || !best.conflicts.is_empty())
                {
                    best = next;
                }
            }
            Err(Abandoned::Recursive) if !best.conflicts.is_empty() && barred.is_empty() => {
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
    // What context settles is no fault, and will be settled once the real conflicts are gone.
    let is_real = |own: &Conflict| {
        !own.returns || remaining.as_ref().is_none_or(|all| all.contains(&own.productions))
    };
    if best.conflicts.iter().any(is_real) {
        best.conflicts.retain(is_real);
    }
    Factored { work: budget.spent, ..best }
}

/// Those of `inlined` that lead to themselves with no call.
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

/// The first `count` functions of an automaton.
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

/// One round.
fn run(cx: &Context<'_>, budget: &mut Budget, limit: usize) -> Result<Factored, Abandoned> {
    let (automaton, findings) = decide::build(cx, budget, limit)?;
    let mut conflicts = Vec::new();
    if !findings.clashes.is_empty() {
        let paths = automaton.paths(&Shortest::new(cx.bnf));
        conflicts.extend(
            findings.clashes.iter().map(|clash| conflicts::explain(cx, &automaton, &paths, clash)),
        );
    }
    Ok(Factored {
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
    use super::fixture::{ladder, marked, work};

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
