//! The choices that look further than any fixed number of tokens, and how each is made.

use std::collections::BTreeMap;

use crate::base::{graph, words};
use crate::conflict::Between;
use crate::explain::json;
use crate::grammar::Grammar;
use crate::ir::{FunctionId, Instruction, InstructionId};
use crate::pipeline::Rewritten;
use crate::plan::{Plan, Scans};

/// How a choice is made, from the cheapest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Method {
    First,
    Scan,
    Readings,
}

/// A choice at run time.
pub(super) struct Further {
    rule: String,
    between: Between,
    method: Method,
}

impl Further {
    /// Those of a parser, in the order in which they are written.
    pub(super) fn all(grammar: &Grammar, rewritten: &Rewritten, plan: &Plan) -> Vec<Self> {
        let Scans { states, starts } = &plan.scans;
        let sources =
            graph::reversed(&states.iter().map(|own| own.successors()).collect::<Vec<_>>());
        let stays_open =
            graph::reachable(&sources, (0..states.len()).filter(|&own| states[own].is_open()));
        let mut methods = BTreeMap::new();
        for (index, function) in plan.functions.iter().enumerate() {
            for (at, instruction) in function.instructions.iter().enumerate() {
                let Instruction::Choose(choice) = instruction else { continue };
                let method = match starts.get(&(FunctionId(index), InstructionId(at))) {
                    _ if choice.first_wins => Method::First,
                    Some(&start) if !stays_open[start] => Method::Scan,
                    _ => Method::Readings,
                };
                methods
                    .entry(choice.site.0)
                    .and_modify(|own: &mut Method| *own = method.max(*own))
                    .or_insert(method);
            }
        }
        let further = |(site, between): (usize, Between)| {
            Some(Self {
                rule: grammar.name(between.rule).into(),
                between,
                method: *methods.get(&site)?,
            })
        };
        let mut all: Vec<Self> =
            rewritten.sites(grammar).into_iter().enumerate().filter_map(further).collect();
        all.sort_by(|a, b| (&a.between.spans, b.method).cmp(&(&b.between.spans, a.method)));
        all.dedup_by(|a, b| {
            (&a.between.spans, &a.between.tokens) == (&b.between.spans, &b.between.tokens)
        });
        all
    }

    pub(super) fn text(&self) -> String {
        let how = match self.method {
            Method::First => "the first always wins",
            Method::Scan => "a scan ahead settles it",
            Method::Readings => "all are followed where a scan does not settle it",
        };
        let Between { ways, tokens, .. } = &self.between;
        format!(
            "choosing in `{}` at {} between {}: {how}",
            self.rule,
            words::list(tokens, "or"),
            words::names(ways, "and")
        )
    }

    pub(super) fn json(&self) -> json::Choice<'_> {
        let method = match self.method {
            Method::First => "first",
            Method::Scan => "scan",
            Method::Readings => "readings",
        };
        json::Choice {
            rule: &self.rule,
            tokens: &self.between.tokens,
            between: &self.between.ways,
            method,
        }
    }
}
