//! The left-corner transform, on left-recursive cycles only.
//!
//! `A/B` reads "a B is finished, on the way to an A". The transform is polynomial and does not
//! depend on the order of the rules.
//!
//! ```text
//! A = B x | a      A   = a A/A | b A/B
//! B = A y | b      A/A = y A/B | ε
//!                  A/B = x A/A
//! ```
//!
//! All nodes of a cycle start at the same place, so each `close` wraps the one before.

use crate::analysis::sets::Sets;
use crate::base::diagnostic::Diagnostic;
use crate::base::{Arrange, graph, words};
use crate::bnf::{Bnf, NonterminalId, Production, Role, Symbol};
use crate::grammar::{Grammar, RuleId};

/// Each member of a cycle that is used from outside it gets a copy of the cycle.
const MAX_PRODUCTIONS: usize = 200_000;

/// A grammar with no left recursion.
#[derive(Debug)]
pub struct Transformed {
    /// The grammar.
    pub bnf: Bnf,
    /// The rules of each cycle that was removed.
    pub cycles: Vec<Vec<RuleId>>,
}

/// Removes the left recursion from a grammar in which none is hidden.
pub fn remove(grammar: &Grammar, before: &Bnf) -> Result<Transformed, Diagnostic> {
    remove_from(grammar, before, |_| true)
}

/// As [`remove`], but a repeat that starts with a rule of its own cycle calls that rule anew in each later
/// round, so that it still goes on before it stops.
pub fn remove_in_order(grammar: &Grammar, before: &Bnf) -> Result<Transformed, Diagnostic> {
    remove_from(grammar, before, |role| !role.is_inline())
}

fn remove_from(
    grammar: &Grammar,
    before: &Bnf,
    is_goal: fn(Role) -> bool,
) -> Result<Transformed, Diagnostic> {
    let reachable = before.reachable();
    let mut cycles = graph::cycles(&Sets::new(before).left_corners(before));
    cycles.retain(|cycle| reachable[cycle[0]]);
    let mut cycle_of = vec![None; before.nonterminals.len()];
    let mut rules = Vec::new();
    for cycle in &cycles {
        cycle.iter().for_each(|&member| cycle_of[member] = Some(cycle));
        let mut members: Vec<RuleId> =
            cycle.iter().map(|&member| before.nonterminals[member].rule).collect();
        members.arrange();
        members.dedup();
        if let Some(&operand) =
            cycle.iter().find(|&&member| before.nonterminals[member].role == Role::Operand)
        {
            return Err(indirect_operator(grammar, before, operand, cycle, &members));
        }
        rules.push(members);
    }

    let mut bnf = before.clone();
    let (mut work, mut done) = (before.starts.clone(), vec![false; before.nonterminals.len()]);
    let mut productions = 0;
    while let Some(goal) = work.pop() {
        if done.get_mut(goal.0).is_none_or(|done| std::mem::replace(done, true)) {
            continue;
        }
        let first_new = bnf.nonterminals.len();
        if let Some(cycle) = cycle_of[goal].filter(|_| is_goal(before.nonterminals[goal].role)) {
            productions += transform(grammar, before, &mut bnf, goal, cycle);
        }
        if productions > MAX_PRODUCTIONS {
            let name = &grammar.rules[before.nonterminals[goal].rule].name;
            let error = Diagnostic::error(format!(
                "the left-recursive cycle through `{}` is too large to rewrite",
                name.text
            ));
            return Err(error.at(name.span).help("write some of its recursion as repeats"));
        }
        let touched = bnf.nonterminals[first_new..].iter().chain([&bnf.nonterminals[goal]]);
        work.extend(
            touched
                .flat_map(|nonterminal| &nonterminal.productions)
                .flat_map(Production::nonterminals),
        );
    }
    // What nothing uses any more would still be left-recursive.
    bnf.nonterminals
        .iter_mut()
        .zip(done)
        .filter(|(_, done)| !done)
        .for_each(|(unused, _)| unused.productions.clear());
    Ok(Transformed { bnf, cycles: rules })
}

/// Rewrites `goal`, and returns how many productions that took.
fn transform(
    grammar: &Grammar,
    before: &Bnf,
    bnf: &mut Bnf,
    goal: NonterminalId,
    cycle: &[usize],
) -> usize {
    let rule = before.nonterminals[goal].rule;
    let rests: Vec<NonterminalId> = cycle.iter().map(|_| bnf.add(rule, Role::Part)).collect();
    let rest_after =
        |member: NonterminalId| cycle.binary_search(&member.0).ok().map(|index| rests[index]);
    let makes_nodes = cycle.iter().any(|&member| before.nonterminals[member].role == Role::Node);
    bnf.nonterminals[goal].role = if makes_nodes { Role::Node } else { Role::Hidden };
    bnf.nonterminals[goal].productions.clear();
    let mut added = Vec::new();
    for (&member, &rest) in cycle.iter().zip(&rests) {
        for production in &before.nonterminals[member].productions {
            let corner =
                production.symbols.first().and_then(|symbol| rest_after(symbol.nonterminal()?));
            let symbols = [
                &production.symbols[usize::from(corner.is_some())..],
                &[Symbol::Nonterminal(rest)],
            ]
            .concat();
            let rule = before.nonterminals[member].rule;
            added.push((corner.unwrap_or(goal), rule, Production { symbols, ..*production }));
        }
    }
    if grammar.any.is_some() {
        // Candidates go by the order of their rules, and then as written, whatever group they are in.
        added.arrange_by_key(|(_, rule, own)| {
            (*rule, if own.is_exit { own.span.end } else { own.span.start }, !own.is_exit)
        });
    }
    let count = added.len();
    added.into_iter().for_each(|(home, _, own)| bnf.nonterminals[home].productions.push(own));
    if let Some(finished) = rest_after(goal) {
        bnf.nonterminals[finished]
            .productions
            .push(Production::exit(grammar.rules[rule].name.span));
    }
    count
}

fn indirect_operator(
    grammar: &Grammar,
    bnf: &Bnf,
    operand: usize,
    cycle: &[usize],
    members: &[RuleId],
) -> Diagnostic {
    let (rule, productions) =
        (bnf.nonterminals[operand].rule, &bnf.nonterminals[operand].productions);
    let name = grammar.name(rule);
    let in_cycle = |production: &&Production| {
        production
            .symbols
            .first()
            .and_then(|symbol| symbol.nonterminal())
            .is_some_and(|id| cycle.contains(&id.0))
    };
    let span = productions
        .iter()
        .find(in_cycle)
        .map_or(grammar.rules[rule].name.span, |production| production.span);
    Diagnostic::error(format!(
        "`{name}` has precedence, but starts with itself in a way that no \
         level covers"
    ))
    .label(span, format!("this can start with `{name}`"))
    .note(format!(
        "the cycle runs through {}",
        words::names(members.iter().map(|&member| grammar.name(member)), "and")
    ))
    .help(format!(
        "write the left operand in the alternative itself, as in `{name}.Call \
             = \"{name} args\"`, and list that in `[precedence]`; or start from a \
             rule for primary expressions"
    ))
}
