//! Finding what a preference has made unreachable.

use std::collections::BTreeSet;

use super::Factoring;
use super::history::Link;
use crate::base::diagnostic::Span;
use crate::base::{TokenSet, graph};
use crate::bnf::ProductionId;
use crate::ir::{Instruction, Op};

impl Factoring<'_> {
    /// The next tokens with which each instruction can be reached. A greedy function never returns before
    /// a token that it would read.
    fn arrivals(&self) -> Vec<TokenSet> {
        let mut arrivals = vec![self.bnf.no_tokens(); self.instructions.len()];
        let mut exits = vec![self.bnf.no_tokens(); self.entries.len()];
        let (mut owners, mut returns_to) =
            (vec![Vec::new(); self.instructions.len()], vec![Vec::new(); exits.len()]);
        let edges: Vec<Vec<usize>> =
            self.instructions.iter().map(Instruction::successors).collect();
        for (function, entry) in self.entries.iter().enumerate() {
            let (mut stack, mut seen) = (vec![entry.instruction.0], BTreeSet::new());
            while let Some(at) = stack.pop() {
                if seen.insert(at) {
                    owners[at].push(function);
                    stack.extend(&edges[at]);
                }
            }
        }
        let mut work: Vec<_> =
            self.entries.iter().map(|own| (own.instruction, self.all_tokens.clone())).collect();
        while let Some((at, tokens)) = work.pop() {
            if tokens.is_subset(&arrivals[at]) {
                continue;
            }
            arrivals[at] |= &tokens;
            match &self.instructions[at] {
                Instruction::Do(Op::Shift(wanted, _), _) if wanted.is_disjoint(&tokens) => {}
                Instruction::Do(Op::Shift(..), next) => work.push((*next, self.all_tokens.clone())),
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
                Instruction::Return => {
                    for &function in &owners[at] {
                        exits[function] |= &tokens;
                        work.extend(
                            returns_to[function].iter().map(|&next| (next, tokens.clone())),
                        );
                    }
                }
            }
        }
        arrivals
    }

    /// Which instructions some input passes on its way through their function.
    fn useful(&self) -> Vec<bool> {
        let arrivals = self.arrivals();
        let onward = |(at, instruction): (usize, &Instruction)| {
            if arrivals[at].is_clear() { Vec::new() } else { instruction.successors() }
        };
        let edges: Vec<Vec<usize>> = self.instructions.iter().enumerate().map(onward).collect();
        let ends = (0..edges.len())
            .filter(|&at| self.instructions[at] == Instruction::Return && !arrivals[at].is_clear());
        graph::reachable(&graph::reversed(&edges), ends)
    }

    /// Which instructions can get to the end of their function.
    fn can_finish(&self) -> Vec<bool> {
        let needs = |instruction: &Instruction| match instruction {
            Instruction::Do(Op::Call(callee, _), next) => {
                vec![self.entries[*callee].instruction.0, next.0]
            }
            _ => instruction.successors(),
        };
        let needs: Vec<Vec<usize>> = self.instructions.iter().map(needs).collect();
        let (users, mut finishes) = (graph::reversed(&needs), vec![false; needs.len()]);
        let mut work: Vec<usize> =
            (0..needs.len()).filter(|&at| self.instructions[at] == Instruction::Return).collect();
        while let Some(at) = work.pop() {
            let is_met = !matches!(self.instructions[at], Instruction::Do(..))
                || needs[at].iter().all(|&need| finishes[need]);
            if is_met && !std::mem::replace(&mut finishes[at], true) {
                work.extend(&users[at]);
            }
        }
        finishes
    }

    /// A production whose loss leaves the parser with no way to finish, if that happens anywhere.
    fn dead_end(&self) -> Option<ProductionId> {
        let finishes = self.can_finish();
        let stuck = self.states.iter().rfind(|state| !finishes[state.instruction])?;
        let lost =
            self.dropped.iter().rfind(|(state, _)| !finishes[self.states[*state].instruction]);
        Some(lost.map_or((stuck.items[0].frames[0].rule, 0), |&(_, production)| production))
    }

    /// The productions that no input reaches, because a preference always drops them; or one that
    /// it drops where nothing else would let the rule end.
    pub(super) fn cut_off(&self) -> Vec<ProductionId> {
        if self.greedy_used.is_empty() && self.keyword_won.is_empty() {
            return Vec::new();
        }
        let mut offsets = vec![0];
        self.states
            .iter()
            .for_each(|state| offsets.push(offsets[offsets.len() - 1] + state.items.len()));
        let links = || self.states.iter().flat_map(|state| &state.links);
        let useful = self.useful();
        let is_useful = |link: &&Link| {
            link.from.is_none_or(|(state, _)| useful[self.states[state].instruction])
        };
        let sources = |links: &Vec<Link>| {
            links
                .iter()
                .filter(is_useful)
                .filter_map(|link| link.from)
                .map(|(state, item)| offsets[state] + item)
                .collect()
        };
        // An item that is alone in a useful state has won, and so has all that led to it.

        let alone = self
            .states
            .iter()
            .zip(&offsets)
            .filter(|(state, _)| state.items.len() == 1 && useful[state.instruction])
            .map(|(_, &offset)| offset);
        let live = graph::reachable(&links().map(sources).collect::<Vec<_>>(), alone);
        let written = |id: ProductionId| -> (Span, bool) {
            (self.bnf.production(id).span, self.bnf.production(id).is_exit)
        };
        let mut used = BTreeSet::new();
        let mut suspects: Vec<ProductionId> = self.dropped.iter().map(|&(_, id)| id).collect();
        for (links, live) in links().zip(live) {
            for link in links {
                let choices = link.choices.iter().copied();
                if live && is_useful(&link) {
                    used.extend(choices.map(written))
                } else {
                    suspects.extend(choices)
                }
            }
        }
        suspects.retain(|&id| used.insert(written(id)));
        self.dead_end().map_or(suspects, |production| vec![production])
    }
}
