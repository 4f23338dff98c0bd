//! What it takes to parse a grammar top-down.

use std::collections::BTreeMap;

use super::Predictive;
use super::further::Further;
use crate::base::{SortedSet, TokenSet, words};
use crate::bnf::Role;
use crate::compile::Error;
use crate::explain::json::{self, Peek};
use crate::explain::{Form, Workbench};
use crate::grammar::{Grammar, MAX_LOOKAHEAD, RuleId};
use crate::ir::{Function, Instruction, InstructionId};
use crate::pipeline::Rewritten;
use crate::rewrite::factor::{Factored, Obstacle, Preference, Settings, factor_exactly};

#[derive(Clone, Copy, Default, PartialEq)]
enum Class {
    AsWritten,
    Rewritten,
    Lookahead,
    /// Some choices are made at run time.
    Any,
    #[default]
    None,
    /// Its only conflicts are decisions that ran out of budget.
    Unknown,
    /// It has a fault that stops the rewrites, such as a rule that matches nothing.
    Faulty,
}

/// The verdict on a grammar.
#[derive(Default)]
pub struct Verdict {
    class: Class,
    /// The rules that each rewrite changed, by its key in [`REWRITES`].
    rewrites: Vec<(&'static str, Vec<String>)>,
    peeks: Vec<Peek>,
    choices: Vec<Further>,
    /// The rules in which `greedy` settles a choice.
    greedy: Vec<String>,
    /// The rules in which a soft keyword beats a name.
    keywords: Vec<String>,
    /// Whether it takes more `lookahead` than the grammar allows.
    needs_setting: bool,
}

/// Each rewrite's key for scripts, and its words.
const REWRITES: [(&str, &str); 3] = [
    ("precedence", "applying precedence"),
    ("left_recursion", "removing left recursion"),
    ("factoring", "factoring"),
];

/// How many tokens the decisions from `instruction` look at.
fn depth(function: &Function, instruction: InstructionId) -> usize {
    match &function.instructions[instruction] {
        Instruction::Decide(peek) if peek.distance > 0 => peek
            .arms
            .iter()
            .map(|arm| depth(function, arm.target))
            .fold(peek.distance + 1, usize::max),
        _ => 1,
    }
}

fn peeks(grammar: &Grammar, factored: &Factored) -> Vec<Peek> {
    let mut found = BTreeMap::<(RuleId, usize), TokenSet>::new();
    for function in &factored.functions {
        for instruction in &function.instructions {
            let Instruction::Decide(decision) = instruction else { continue };
            for arm in decision.arms.iter().filter(|_| decision.distance == 0) {
                let k = depth(function, arm.target);
                if k > 1 {
                    found.entry((function.rule, k)).or_default().union_with(&arm.tokens);
                }
            }
        }
    }
    let peek = |((rule, k), tokens)| Peek {
        rule: grammar.name(rule).into(),
        tokens: grammar.spell(&tokens),
        k,
    };
    found.into_iter().map(peek).collect()
}

/// Whether more is wrong than a lack of budget.
fn is_hopeless(factored: &Factored) -> bool {
    factored.conflicts.is_empty()
        || factored.conflicts.iter().any(|own| own.obstacle != Obstacle::Budget)
}

impl Verdict {
    /// Judges a grammar. If it has conflicts, more lookahead is tried.
    pub fn new(bench: &Workbench) -> Result<Self, Error> {
        let grammar = bench.grammar();
        let Some(rewritten) = &bench.analysis().rewritten else {
            return Ok(Self { class: Class::Faulty, ..Self::default() });
        };
        let Rewritten { transformed, factored, .. } = rewritten;
        if !bench.has_parser() {
            let settings = Settings::new(grammar, &transformed.cycles);
            let mut is_certain = is_hopeless(factored);
            for lookahead in grammar.lookahead() + 1..=MAX_LOOKAHEAD {
                let retried = factor_exactly(
                    grammar,
                    &transformed.bnf,
                    &Settings { lookahead, ..settings.clone() },
                );
                let verdict =
                    retried.is_clean().then(|| Self::rewritten(grammar, rewritten, &retried));
                if let Some(verdict) = verdict.filter(|verdict| verdict.k() > grammar.lookahead()) {
                    return Ok(Self { needs_setting: true, ..verdict });
                }
                is_certain = is_hopeless(&retried);
            }
            return Ok(Self {
                class: if is_certain { Class::None } else { Class::Unknown },
                ..Self::default()
            });
        } else if let Some(plan) =
            bench.analysis().plan.as_ref().filter(|_| !factored.sites.is_empty())
        {
            let choices = Further::all(grammar, rewritten, plan);
            return Ok(Self {
                class: Class::Any,
                choices,
                ..Self::rewritten(grammar, rewritten, factored)
            });
        } else if !Predictive::new(bench, Form::Written)?.has_conflicts() {
            return Ok(Self { class: Class::AsWritten, ..Self::default() });
        }
        Ok(Self::rewritten(grammar, rewritten, factored))
    }

    fn rewritten(grammar: &Grammar, rewritten: &Rewritten, factored: &Factored) -> Self {
        let names = |rules: &SortedSet<RuleId>| -> Vec<String> {
            rules.iter().map(|&rule| grammar.name(rule).into()).collect()
        };
        let operands =
            rewritten.with_precedence.nonterminals.iter().filter(|own| own.role == Role::Operand);
        let changed = [
            operands.map(|own| own.rule).collect(),
            rewritten.transformed.cycles.iter().flatten().copied().collect(),
            factored.factored.clone(),
        ];
        let leaders = Settings::new(grammar, &rewritten.transformed.cycles).greedy;
        let is_used = |&rule: &RuleId| {
            grammar.rules[rule].greedy.is_some()
                && leaders[rule].is_some_and(|own| factored.uses(Preference::Greedy(own)))
        };
        let renounced =
            factored.dropped.iter().filter(|own| matches!(own.reason, Preference::Keyword(_)));
        let peeks = peeks(grammar, factored);
        Self {
            class: if peeks.is_empty() { Class::Rewritten } else { Class::Lookahead },
            rewrites: REWRITES.iter().map(|&(key, _)| key).zip(changed.iter().map(names)).collect(),
            peeks,
            choices: Vec::new(),
            greedy: names(&grammar.rule_ids().filter(is_used).collect()),
            keywords: names(
                &renounced
                    .map(|own| rewritten.transformed.bnf.nonterminals[own.function].rule)
                    .collect(),
            ),
            needs_setting: false,
        }
    }

    fn k(&self) -> usize {
        self.peeks.iter().map(|peek| peek.k).max().unwrap_or(1)
    }

    /// The verdict in words: a line, and then one for each thing that it takes.
    pub fn text(&self) -> String {
        let mut lines = Vec::new();
        for ((_, rules), (_, doing)) in self.rewrites.iter().zip(REWRITES) {
            lines.extend(
                (!rules.is_empty()).then(|| format!("{doing} in {}", words::names(rules, "and"))),
            );
        }
        for Peek { rule, tokens, k } in &self.peeks {
            lines.push(format!(
                "looking at {k} tokens in `{rule}` at {}",
                words::list(tokens, "or")
            ));
        }
        lines.extend(self.choices.iter().map(Further::text));
        for (rules, doing) in [
            (&self.greedy, "reading on greedily"),
            (&self.keywords, "taking a soft keyword where a name could stand"),
        ] {
            lines.extend(
                (!rules.is_empty()).then(|| format!("{doing} in {}", words::names(rules, "and"))),
            );
        }
        lines.extend(
            self.needs_setting
                .then(|| format!("setting `lookahead = {}` in `[grammar]`", self.k())),
        );
        let head = match self.class {
            Class::AsWritten => "LL(1) as written.".into(),
            Class::Rewritten if lines.is_empty() => {
                "LL(1) once soft keywords and each rule's context are taken into account.".into()
            }
            Class::Rewritten => "LL(1) after:".into(),
            Class::Faulty => {
                "No parser: the grammar has a fault that rewriting cannot mend.".into()
            }
            Class::Unknown => "No parser: the search for one ran out of budget.".into(),
            Class::Any => "Any lookahead, after:".into(),
            Class::Lookahead => format!("LL({}) after:", self.k()),
            Class::None => format!(
                "Not LL(1), even after rewriting, and not LL(k) for k up to {MAX_LOOKAHEAD}."
            ),
        };
        lines.iter().fold(head, |all, line| format!("{all}\n- {line}"))
    }

    pub(super) fn json(&self) -> json::Verdict<'_> {
        let class = match self.class {
            Class::AsWritten => "as_written",
            Class::Rewritten => "rewritten",
            Class::Lookahead => "lookahead",
            Class::Any => "any",
            Class::None | Class::Unknown | Class::Faulty => "none",
        };
        json::Verdict {
            class,
            k: (class != "none" && class != "any").then(|| self.k()),
            rewrites: self.rewrites.iter().map(|(key, rules)| (*key, rules)).collect(),
            decisions: &self.peeks,
            greedy: &self.greedy,
            soft_keywords: &self.keywords,
            text: self.text(),
            choices: (self.class == Class::Any)
                .then(|| self.choices.iter().map(Further::json).collect()),
        }
    }
}
