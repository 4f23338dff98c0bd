//! Finding what a preference has made unreachable.

use std::collections::BTreeSet;

use super::Factoring;
use super::graph::{Op, Step};
use super::history::Link;
use crate::base::diagnostic::Span;
use crate::base::{TokenSet, graph};
use crate::bnf::ProductionId;

impl Factoring<'_> {
    /// The next tokens with which each step can be reached. A greedy function never returns before
    /// a token that it would read.
    fn arrivals(&self) -> Vec<TokenSet> {
        let mut arrivals = vec![self.bnf.no_tokens(); self.steps.len()];
        let mut exits = vec![self.bnf.no_tokens(); self.entries.len()];
        let (mut owners, mut returns_to) =
            (vec![Vec::new(); self.steps.len()], vec![Vec::new(); exits.len()]);
        let edges: Vec<Vec<usize>> = self.steps.iter().map(Step::successors).collect();
        for (function, entry) in self.entries.iter().enumerate() {
            let (mut stack, mut seen) = (vec![entry.step.0], BTreeSet::new());
            while let Some(at) = stack.pop() {
                if seen.insert(at) {
                    owners[at].push(function);
                    stack.extend(&edges[at]);
                }
            }
        }
        let mut work: Vec<_> =
            self.entries.iter().map(|own| (own.step, self.all_tokens.clone())).collect();
        while let Some((at, tokens)) = work.pop() {
            if tokens.is_subset(&arrivals[at]) {
                continue;
            }
            arrivals[at] |= &tokens;
            match &self.steps[at] {
                Step::Do(Op::Shift(wanted, _), _) if wanted.is_disjoint(&tokens) => {}
                Step::Do(Op::Shift(..), next) => work.push((*next, self.all_tokens.clone())),
                Step::Do(Op::Call(callee, _), next) => {
                    returns_to[*callee].push(*next);
                    work.push((*next, exits[*callee].clone()));
                }
                Step::Do(_, next) | Step::Goto(next) => work.push((*next, tokens)),
                Step::Decide(decision) => work.extend(decision.arms.iter().map(|arm| {
                    (
                        arm.target,
                        if decision.distance == 0 { &tokens & &arm.tokens } else { tokens.clone() },
                    )
                })),
                Step::Return => {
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

    /// Which steps some input passes on its way through their function.
    fn useful(&self) -> Vec<bool> {
        let arrivals = self.arrivals();
        let onward = |(at, step): (usize, &Step)| {
            if arrivals[at].is_clear() { Vec::new() } else { step.successors() }
        };
        let edges: Vec<Vec<usize>> = self.steps.iter().enumerate().map(onward).collect();
        let ends = (0..edges.len())
            .filter(|&at| self.steps[at] == Step::Return && !arrivals[at].is_clear());
        graph::reachable(&graph::reversed(&edges), ends)
    }

    /// Which steps can get to the end of their function.
    fn can_finish(&self) -> Vec<bool> {
        let needs = |step: &Step| match step {
            Step::Do(Op::Call(callee, _), next) => vec![self.entries[*callee].step.0, next.0],
            _ => step.successors(),
        };
        let needs: Vec<Vec<usize>> = self.steps.iter().map(needs).collect();
        let (users, mut finishes) = (graph::reversed(&needs), vec![false; needs.len()]);
        let mut work: Vec<usize> =
            (0..needs.len()).filter(|&at| self.steps[at] == Step::Return).collect();
        while let Some(at) = work.pop() {
            let is_met = !matches!(self.steps[at], Step::Do(..))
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
        let stuck = self.states.iter().rfind(|state| !finishes[state.step])?;
        let lost = self.dropped.iter().rfind(|(state, _)| !finishes[self.states[*state].step]);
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
        let is_useful =
            |link: &&Link| link.from.is_none_or(|(state, _)| useful[self.states[state].step]);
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
            .filter(|(state, _)| state.items.len() == 1 && useful[state.step])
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
