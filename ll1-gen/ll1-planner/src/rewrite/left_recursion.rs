//! Removes left recursion from a [`Bnf`] with the left-corner transform. Only the nonterminals on
//! left-recursive cycles are rewritten.
//!
//! The new nonterminal `A/B` parses the rest of an `A` after a `B` has been parsed at its start.
//! The transform is polynomial and does not depend on the order of the rules.
//!
//! ```text
//! A = B x | a      A   = a A/A | b A/B
//! B = A y | b      A/A = y A/B | ε
//!                  A/B = x A/A
//! ```
//!
//! All nodes that one call of `A` builds for the cycle start at the same token. So each `close`
//! action wraps the node closed before it, and the tree nests to the left as the author wrote.

use crate::analysis::sets::Sets;
use crate::base::diagnostic::Diagnostic;
use crate::base::{Arrange, SortedSet, graph, words};
use crate::bnf::{Bnf, NonterminalId, Production, Role, Symbol};
use crate::grammar::{Grammar, RuleId};

/// The most productions that the transform may add. Each member of a cycle that is called gets a
/// copy of the whole cycle, so the count can be quadratic in the size of the cycle.
const MAX_PRODUCTIONS: usize = 200_000;

/// A grammar with no left recursion.
#[derive(Debug)]
pub struct Transformed {
    /// The grammar.
    pub bnf: Bnf,
    /// The rules of each cycle that was removed.
    pub cycles: Vec<Vec<RuleId>>,
}

/// Removes the left recursion from `before`. The grammar must have no hidden left recursion, as
/// `A = B A x` has if `B` can be empty.
pub fn remove(grammar: &Grammar, before: &Bnf) -> Result<Transformed, Diagnostic> {
    remove_from(grammar, before, |_| true)
}

/// As [`remove`], but keeps the order of alternatives that `lookahead = "any"` relies on.
///
/// A helper on a cycle, such as `H = A H | ε` for the repeat in `A = A* x`, keeps its productions.
/// Each round of the repeat after the first then calls `A` anew, so the repeat still tries another
/// round before it tries to stop.
pub fn remove_in_order(grammar: &Grammar, before: &Bnf) -> Result<Transformed, Diagnostic> {
    remove_from(grammar, before, |role| !role.is_inline())
}

/// Rewrites each member of a cycle that the start rules still lead to, if `is_goal` accepts its
/// role.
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
    // The nonterminals that were not visited are unreachable and may still be left-recursive, so
    // they lose their productions.
    bnf.nonterminals
        .iter_mut()
        .zip(done)
        .filter(|(_, done)| !done)
        .for_each(|(unused, _)| unused.productions.clear());
    Ok(Transformed { bnf, cycles: rules })
}

/// Rewrites `goal`, a member of `cycle`, and adds the nonterminal `goal/B` for each member `B`.
/// Returns how many productions were copied from the cycle.
fn transform(
    grammar: &Grammar,
    before: &Bnf,
    bnf: &mut Bnf,
    goal: NonterminalId,
    cycle: &[usize],
) -> usize {
    debug_assert!(cycle.is_sorted() && cycle.contains(&goal.0));
    let rule = before.nonterminals[goal].rule;
    let rests: Vec<NonterminalId> = cycle.iter().map(|_| bnf.add(rule, Role::Part)).collect();
    let rest_after =
        |member: NonterminalId| cycle.binary_search(&member.0).ok().map(|index| rests[index]);
    let makes_nodes = cycle.iter().any(|&member| before.nonterminals[member].role == Role::Node);
    bnf.nonterminals[goal].role = if makes_nodes { Role::Node } else { Role::Hidden };
    bnf.nonterminals[goal].productions.clear();
    let mut added = Vec::new();
    // `B = C x` gives `goal/C = x goal/B` if `C` is on the cycle, and `goal = C x goal/B` if not.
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
        // Under `lookahead = "any"` the order of productions decides which tree wins. They are
        // sorted by rule, and then by position in the text, whichever helper they came from. The
        // exit of an option or a loop comes after everything inside that option or loop.
        added.arrange_by_key(|(_, rule, production)| {
            (
                grammar.original(*rule),
                if production.is_exit { production.span.end } else { production.span.start },
                !production.is_exit,
            )
        });
    }
    let count = added.len();
    added
        .into_iter()
        .for_each(|(home, _, production)| bnf.nonterminals[home].productions.push(production));
    if let Some(finished) = rest_after(goal) {
        bnf.nonterminals[finished]
            .productions
            .push(Production::exit(grammar.rules[rule].name.span));
    }
    count
}

/// The error for a rule with `[precedence]` whose `operand` nonterminal is on a left-recursive
/// `cycle`. `members` are the rules of that cycle.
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
    let originals: SortedSet<RuleId> =
        members.iter().map(|&member| grammar.original(member)).collect();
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
        words::names(originals.iter().map(|&member| grammar.name(member)), "and")
    ))
    .help(format!(
        "write the left operand in the alternative itself, as in `{name}.Call \
             = \"{name} args\"`, and list that in `[precedence]`; or start from a \
             rule for primary expressions"
    ))
}
