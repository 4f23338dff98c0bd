//! Finds the productions that a preference has made unreachable.
//!
//! In `s = list [',' 'end']` with a greedy `list = 'x' (',' 'x')*`, the list takes every comma, so
//! no input reaches `',' 'end'`. The automaton and the findings of a round go in, and such
//! productions come out.

use super::automaton::{Automaton, Transition};
use super::context::Context;
use super::findings::Findings;
use crate::base::{HashSet, SortedSet, TokenSet, graph};
use crate::bnf::ProductionId;
use crate::ir::{Instruction, Op};

/// For each instruction in the first `functions` functions, the next tokens with which it can be
/// reached. The tokens with which a function returns flow back to its callers. That matters because
/// a greedy function never returns before a token that it could read.
fn arrivals(cx: &Context<'_>, automaton: &Automaton, functions: usize) -> Vec<TokenSet> {
    let (instructions, entries) = (&automaton.instructions, &automaton.entries[..functions]);
    let mut arrivals = vec![cx.bnf.no_tokens(); instructions.len()];
    let mut exits = vec![cx.bnf.no_tokens(); entries.len()];
    let (mut owners, mut returns_to) =
        (vec![Vec::new(); instructions.len()], vec![Vec::new(); entries.len()]);
    let edges: Vec<Vec<usize>> = instructions.iter().map(Instruction::successors).collect();
    for (function, entry) in entries.iter().enumerate() {
        let (mut stack, mut seen) = (vec![entry.instruction.0], HashSet::default());
        while let Some(at) = stack.pop() {
            if seen.insert(at) {
                owners[at].push(function);
                stack.extend(&edges[at]);
            }
        }
    }
    let mut work: Vec<_> =
        entries.iter().map(|entry| (entry.instruction, cx.all_tokens.clone())).collect();
    while let Some((at, tokens)) = work.pop() {
        if tokens.is_subset(&arrivals[at]) {
            continue;
        }
        arrivals[at] |= &tokens;
        match &instructions[at] {
            Instruction::Do(Op::Shift(wanted, _), _) if wanted.is_disjoint(&tokens) => {}
            Instruction::Do(Op::Shift(..), next) => work.push((*next, cx.all_tokens.clone())),
            Instruction::Do(Op::Call(callee, _), next) => {
                returns_to[*callee].push(*next);
                work.push((*next, exits[*callee].clone()));
            }
            Instruction::Do(_, next) | Instruction::Goto(next) => work.push((*next, tokens)),
            Instruction::Decide(decision) => work.extend(decision.arms.iter().map(|arm| {
                (
                    arm.target,
                    if decision.distance == 0 { &tokens & &arm.tokens } else { tokens.clone() },
                )
            })),
            Instruction::Choose(choice) => {
                work.extend(choice.arms.iter().map(|&arm| (arm, tokens.clone())))
            }
            Instruction::Return => {
                for &function in &owners[at] {
                    exits[function] |= &tokens;
                    work.extend(returns_to[function].iter().map(|&next| (next, tokens.clone())));
                }
            }
        }
    }
    arrivals
}

/// For each instruction, whether it can be reached with some token and leads on to a return of its
/// function. `arrivals` is the result of [`arrivals`].
fn useful(instructions: &[Instruction], arrivals: &[TokenSet]) -> Vec<bool> {
    let onward = |(instruction, tokens): (&Instruction, &TokenSet)| {
        if tokens.is_clear() { Vec::new() } else { instruction.successors() }
    };
    let edges: Vec<Vec<usize>> = instructions.iter().zip(arrivals).map(onward).collect();
    let ends = (0..edges.len())
        .filter(|&at| instructions[at] == Instruction::Return && !arrivals[at].is_clear());
    graph::reachable(&graph::reversed(&edges), ends)
}

/// If some state has no path to the end of its function, a production to blame. That is the last
/// production dropped in such a state or, failing that, the first production of the function.
fn dead_end(automaton: &Automaton, findings: &Findings) -> Option<ProductionId> {
    let starts: Vec<usize> = automaton.entries.iter().map(|entry| entry.instruction.0).collect();
    let exits = crate::ir::shortest_completions([&automaton.instructions[..]], &starts);
    let is_stuck = |state: usize| exits[automaton.states[state].instruction].is_none();
    let stuck = (0..findings.states).rfind(|&state| is_stuck(state))?;
    let lost = findings.dropped.iter().filter(|dropped| is_stuck(dropped.state.0));
    let production = lost.flat_map(|dropped| &dropped.choices).next_back().copied();
    production.or(Some((automaton.states[stuck].items[0].function(), 0)))
}

/// The productions that no input reaches, because a preference always drops them. If a preference
/// leaves a rule with no way to end, the result is just the production to blame for that.
pub(super) fn cut_off(
    cx: &Context<'_>,
    automaton: &Automaton,
    findings: &Findings,
) -> Vec<ProductionId> {
    if findings.dropped.is_empty() {
        return Vec::new();
    } else if let Some(production) = dead_end(automaton, findings) {
        return vec![production];
    }
    let (states, transitions) =
        (&automaton.states[..findings.states], &automaton.transitions[..findings.transitions]);
    let useful = useful(&automaton.instructions, &arrivals(cx, automaton, findings.entries));
    let is_useful = |transition: &Transition| {
        transition.from.state().is_none_or(|state| useful[states[state.0].instruction])
    };
    // The items of all states are numbered consecutively: `offsets` has the first number of each
    // state. For each item, `sources` lists the items that it was derived from.
    let mut offsets = vec![0];
    states.iter().for_each(|state| offsets.push(offsets[offsets.len() - 1] + state.items.len()));
    let mut sources = vec![Vec::new(); offsets[states.len()]];
    for transition in transitions.iter().filter(|transition| is_useful(transition)) {
        let Some(from) = transition.from.state() else { continue };
        for link in &transition.links {
            sources[offsets[transition.to] + link.target].push(offsets[from] + link.source);
        }
    }
    // An item that is alone in a useful state has won every choice so far. So it is live, and so is
    // every item that it was derived from.
    let alone = states
        .iter()
        .zip(&offsets)
        .filter(|(state, _)| state.items.len() == 1 && useful[state.instruction]);
    let live = graph::reachable(&sources, alone.map(|(_, &offset)| offset));
    // Rewrites copy productions, so they are compared by their place in the source.
    let written = |id: ProductionId| (cx.bnf.production(id).span, cx.bnf.production(id).is_exit);
    let mut used = SortedSet::new();
    let mut suspects: Vec<ProductionId> =
        findings.dropped.iter().flat_map(|dropped| &dropped.choices).copied().collect();
    for transition in transitions {
        for link in &transition.links {
            let choices = link.choices.iter().copied();
            if live[offsets[transition.to] + link.target] && is_useful(transition) {
                used.extend(choices.map(written));
            } else {
                suspects.extend(choices);
            }
        }
    }
    // Keeps the suspects that no live item used, each only once.
    suspects.retain(|&id| used.insert(written(id)));
    suspects
}
