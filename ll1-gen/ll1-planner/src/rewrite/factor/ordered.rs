//! Factoring for `lookahead = "any"`: what nothing settles is chosen at run time, in written order.
//!
//! ```text
//! s = 'x' 'y' | 'x' 'z'         s = 'x' ('y' | 'z')
//!   | p '=' | v                   | choose(p '=' | v)
//! ```
//!
//! Readings share a start only if tokens part them for certain afterwards, so their order does not
//! matter. A choice at run time thus always comes where the grammar has it.

use super::automaton::{Automaton, StateId};
use super::budget::Budget;
use super::context::{Context, Facts};
use super::settings::{Order, Settings};
use super::{Factored, Obstacle, decide, factor_exactly, functions};
use crate::analysis::ends::Ends;
use crate::base::SortedSet;
use crate::bnf::{Bnf, NonterminalId, Production, Role, Symbol};
use crate::grammar::Grammar;
use crate::ir;

/// The parser that needs no preference and no choice at run time, if there is one.
pub fn factor_plainly(grammar: &Grammar, bnf: &Bnf, settings: &Settings) -> Option<Factored> {
    for lookahead in (1..=settings.lookahead).rev() {
        let factored = factor_exactly(
            grammar,
            bnf,
            &Settings { lookahead, is_impatient: true, ..settings.clone() },
        );
        if factored.is_clean() && factored.dropped.is_empty() {
            return Some(factored);
        } else if factored.hopeless.is_some_and(|own| own != Obstacle::Budget) {
            break;
        }
    }
    None
}

/// Gives each rule that has several productions a helper for them, so that every choice is made by one
/// item, whose readings are in written order.
pub fn with_choices_inside(bnf: &mut Bnf) {
    for id in bnf.ids() {
        let own = &bnf.nonterminals[id];
        if let ([first, _, ..], false) = (&own.productions[..], own.role.is_inline()) {
            let (span, helper) = (first.span, bnf.add(own.rule, Role::Part));
            let only = vec![Production::new(vec![Symbol::Nonterminal(helper)], span)];
            bnf.nonterminals[helper].productions =
                std::mem::replace(&mut bnf.nonterminals[id].productions, only);
        }
    }
}

/// Factors a grammar [with its choices inside](with_choices_inside), and leaves no conflict.
///
/// It shares all that it can, and starts again without what turns out to change the order.
pub fn factor_in_order(grammar: &Grammar, bnf: &Bnf, settings: &Settings) -> Factored {
    let (facts, inlined) = (Facts::new(bnf, settings), SortedSet::new());
    let (ends, mut order) = (Ends::new(bnf, &facts.sets), Order::default());
    let symbols = bnf.productions().map(|(_, own)| own.symbols.len()).sum();
    loop {
        let settings = Settings { order: Some(order.clone()), ..settings.clone() };
        let (cx, mut budget) =
            (Context::new(grammar, bnf, &facts, &settings, &inlined), Budget::new(symbols, true));
        let (automaton, findings) =
            decide::build(&cx, &mut budget, usize::MAX).expect("nothing limits this round");
        let functions = functions(&cx, &automaton, findings.entries);
        let choosing = automaton
            .entries
            .iter()
            .zip(ir::choosing(&functions))
            .filter(|(own, is_choosing)| own.is_whole && *is_choosing);
        let risky: SortedSet<NonterminalId> =
            choosing.map(|(own, _)| own.rule).filter(|&id| !ends.is_single(id)).collect();
        if findings.clashes.is_empty() && risky.is_disjoint(&findings.shared_calls) {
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
            findings.clashes.iter().map(|own| own.state).collect(),
        ));
    }
}

/// The nonterminals whose productions have gone on together to get to `states`.
fn origins(
    cx: &Context<'_>,
    automaton: &Automaton,
    mut states: Vec<StateId>,
) -> Vec<NonterminalId> {
    let (mut seen, mut origins) = (SortedSet::new(), Vec::new());
    while let Some(state) = states.pop() {
        let own = &automaton.states[state];
        match &own.items[..] {
            _ if !seen.insert(state) => {}
            [item] => origins.extend(item.leading(cx)),
            _ => states.extend(
                own.incoming.iter().filter_map(|&id| automaton.transitions[id].from.state()),
            ),
        }
    }
    origins
}
