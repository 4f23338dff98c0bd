//! Factoring for `lookahead = "any"`. A choice that nothing settles is not a conflict, but is made
//! at run time, where the alternatives are tried in the order in which they are written.
//!
//! ```text
//! s = 'x' 'y' | 'x' 'z'         s = 'x' ('y' | 'z')
//!   | p '=' | v                   | choose(p '=' | v)
//! ```
//!
//! Configurations share a prefix only if tokens are certain to tell them apart afterwards, so that
//! their order does not matter. A choice at run time is therefore always made at the place where
//! the grammar has it.

use super::automaton::{Automaton, StateId};
use super::budget::Budget;
use super::context::{Context, Facts};
use super::decide::Limits;
use super::settings::{Order, Settings};
use super::{Factored, Obstacle, decide, factor_exactly, functions};
use crate::analysis::ends::Ends;
use crate::base::SortedSet;
use crate::bnf::{Bnf, NonterminalId, Production, Role, Symbol};
use crate::grammar::Grammar;
use crate::ir;

/// Tries to factor with no preference and no choice at run time. Less lookahead is tried after a
/// failure, unless the obstacle is one that less lookahead cannot remove.
pub fn factor_deterministically(
    grammar: &Grammar,
    bnf: &Bnf,
    settings: &Settings,
) -> Option<Factored> {
    for lookahead in (1..=settings.lookahead).rev() {
        let factored = factor_exactly(
            grammar,
            bnf,
            &Settings { lookahead, fails_fast: true, ..settings.clone() },
        );
        if factored.is_clean() && factored.dropped.is_empty() {
            return Some(factored);
        } else if factored.fatal_obstacle.is_some_and(|obstacle| obstacle != Obstacle::Budget) {
            break;
        }
    }
    None
}

/// Moves the productions of each rule that has several into a helper: `A = x | y` becomes `A = H`
/// and `H = x | y`.
///
/// Every choice then starts from a state with a single item, and substituting in that item gives
/// the configurations in written order.
pub fn move_choices_into_helpers(bnf: &mut Bnf) {
    for id in bnf.ids() {
        let nonterminal = &bnf.nonterminals[id];
        if let ([first, _, ..], false) =
            (&nonterminal.productions[..], nonterminal.role.is_inline())
        {
            let (span, helper) = (first.span, bnf.add(nonterminal.rule, Role::Part));
            let only = vec![Production::new(vec![Symbol::Nonterminal(helper)], span)];
            bnf.nonterminals[helper].productions =
                std::mem::replace(&mut bnf.nonterminals[id].productions, only);
        }
    }
}

/// Factors a grammar that has been through [`move_choices_into_helpers`], and leaves no conflict.
///
/// The first round shares every prefix that it can. If a shared move turns out to change the order
/// of derivations, or to lead to a conflict, that move is forbidden and another round starts.
pub fn factor_in_order(grammar: &Grammar, bnf: &Bnf, settings: &Settings) -> Factored {
    let (facts, inlined) = (Facts::new(bnf, settings), SortedSet::new());
    let (ends, mut order) = (Ends::new(bnf, &facts.sets), Order::default());
    loop {
        let settings = Settings { order: Some(order.clone()), ..settings.clone() };
        let (cx, mut budget) = (
            Context::new(grammar, bnf, &facts, &settings, &inlined),
            Budget::new(facts.symbols, true, usize::MAX),
        );
        let (automaton, findings) =
            decide::build(&cx, &mut budget, Limits::NONE).expect("nothing limits this round");
        let functions = functions(&cx, &automaton, findings.entries);
        let choosing = automaton
            .entries
            .iter()
            .zip(ir::reaches_choice(&functions))
            .filter(|(entry, is_choosing)| entry.is_whole && *is_choosing);
        // A shared call would make the choices inside the callee before the choice between its
        // callers. That only matters if the callee has a choice at run time and may end in several
        // places.
        let risky: SortedSet<NonterminalId> =
            choosing.map(|(entry, _)| entry.rule).filter(|&id| !ends.has_one_end(id)).collect();
        if findings.raw_conflicts.is_empty() && risky.is_disjoint(&findings.shared_calls) {
            let (sites, factored) = (findings.sites, findings.factored);
            return Factored {
                functions,
                automaton,
                sites,
                factored,
                work: budget.spent,
                ..Factored::default()
            };
        }
        order.callees.extend(risky);
        order.choices.extend(origins(
            &cx,
            &automaton,
            findings.raw_conflicts.iter().map(|raw| raw.state).collect(),
        ));
    }
}

/// The nonterminals whose productions shared a prefix on the way to `states`. The search goes
/// backwards from each state to the nearest states with a single item.
fn origins(
    cx: &Context<'_>,
    automaton: &Automaton,
    mut states: Vec<StateId>,
) -> Vec<NonterminalId> {
    let (mut seen, mut origins) = (SortedSet::new(), Vec::new());
    while let Some(state) = states.pop() {
        let current = &automaton.states[state];
        match &current.items[..] {
            _ if !seen.insert(state) => {}
            [item] => origins.extend(item.leading(cx)),
            _ => states.extend(
                current.incoming.iter().filter_map(|&id| automaton.transitions[id].from.state()),
            ),
        }
    }
    origins
}
