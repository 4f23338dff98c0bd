//! Lists, for the verdict, the choices that are made at run time under `lookahead = "any"`.
//!
//! The rewritten grammar and the parser's plan go in. For each choice, what it is between and how
//! the parser makes it come out, as a line of text or as JSON.

use std::collections::BTreeMap;

use crate::base::{graph, words};
use crate::conflict::RunTimeChoice;
use crate::explain::json;
use crate::grammar::Grammar;
use crate::ir::{FunctionId, Instruction, InstructionId};
use crate::pipeline::Rewritten;
use crate::plan::{LookaheadDfas, Plan};

/// How the parser makes a choice, ordered from the cheapest method to the costliest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Method {
    /// The first arm takes every input that another arm does, so no lookahead is needed.
    FirstArm,
    /// The lookahead DFA always settles the choice.
    LookaheadDfa,
    /// Where the lookahead DFA leaves the choice open, the Earley chart follows all derivations.
    EarleyChart,
}

/// A choice that the parser makes at run time.
pub(super) struct RuntimeChoice {
    rule: String,
    between: RunTimeChoice,
    method: Method,
}

impl RuntimeChoice {
    /// The run-time choices of a parser, in the order in which they appear in the grammar.
    pub(super) fn all(grammar: &Grammar, rewritten: &Rewritten, plan: &Plan) -> Vec<Self> {
        let LookaheadDfas { states, starts } = &plan.lookahead_dfas;
        let sources =
            graph::reversed(&states.iter().map(|state| state.successors()).collect::<Vec<_>>());
        // The states of the lookahead DFAs that can lead to a state that leaves the choice open.
        let stays_open =
            graph::reachable(&sources, (0..states.len()).filter(|&state| states[state].is_open()));
        // Several instructions can make the same choice. The costliest of their methods is
        // reported.
        let mut methods = BTreeMap::new();
        for (index, function) in plan.functions.iter().enumerate() {
            for (at, instruction) in function.instructions.iter().enumerate() {
                let Instruction::Choose(choice) = instruction else { continue };
                let method = match starts.get(&(FunctionId(index), InstructionId(at))) {
                    _ if choice.first_wins => Method::FirstArm,
                    Some(&start) if !stays_open[start] => Method::LookaheadDfa,
                    _ => Method::EarleyChart,
                };
                methods
                    .entry(choice.site.0)
                    .and_modify(|costliest: &mut Method| *costliest = method.max(*costliest))
                    .or_insert(method);
            }
        }
        let describe = |(site, between): (usize, RunTimeChoice)| {
            Some(Self {
                rule: grammar.title(between.rule).into(),
                between,
                method: *methods.get(&site)?,
            })
        };
        let mut all: Vec<Self> =
            rewritten.sites(grammar).into_iter().enumerate().filter_map(describe).collect();
        all.sort_by(|a, b| (&a.between.spans, b.method).cmp(&(&b.between.spans, a.method)));
        all.dedup_by(|a, b| {
            (&a.between.spans, &a.between.tokens) == (&b.between.spans, &b.between.tokens)
        });
        all
    }

    pub(super) fn text(&self) -> String {
        let how = match self.method {
            Method::FirstArm => "the first always wins",
            Method::LookaheadDfa => "a scan ahead settles it",
            Method::EarleyChart => "all are followed where a scan does not settle it",
        };
        let RunTimeChoice { arms, tokens, .. } = &self.between;
        format!(
            "choosing in `{}` at {} between {}: {how}",
            self.rule,
            words::list(tokens, "or"),
            words::names(arms, "and")
        )
    }

    pub(super) fn json(&self) -> json::Choice<'_> {
        let method = match self.method {
            Method::FirstArm => "first",
            Method::LookaheadDfa => "scan",
            Method::EarleyChart => "readings",
        };
        json::Choice {
            rule: &self.rule,
            tokens: &self.between.tokens,
            between: &self.between.arms,
            method,
        }
    }
}
