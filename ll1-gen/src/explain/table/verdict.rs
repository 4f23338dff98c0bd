//! The verdict on a grammar: whether it is LL(1), and what a top-down parser for it needs.
//!
//! A [`Workbench`] goes in, and a few lines of text or JSON come out:
//!
//! ```text
//! LL(1) after:
//! - removing left recursion in `sum`
//! - factoring in `statement`
//! ```

use std::collections::BTreeMap;

use super::choices::RuntimeChoice;
use super::rows::is_ll1_as_written;
use crate::base::{SortedSet, TokenSet, words};
use crate::bnf::Role;
use crate::compile::Error;
use crate::explain::Workbench;
use crate::explain::json::{self, Peek};
use crate::grammar::{Grammar, MAX_LOOKAHEAD, RuleId, TokenId};
use crate::ir::{Function, Instruction, InstructionId};
use crate::pipeline::Rewritten;
use crate::rewrite::factor::{Factored, Obstacle, Preference, Settings, factor_exactly};

/// The classes of grammar that the verdict tells apart.
#[derive(Clone, Copy, Default, PartialEq)]
enum Class {
    /// LL(1) with no rewriting.
    AsWritten,
    /// LL(1) after the rewrites.
    Rewritten,
    /// LL(k) after the rewrites, for some k above 1.
    Lookahead,
    /// Some choices are made at run time.
    Any,
    /// There is no parser, even with the most lookahead that a grammar can ask for.
    #[default]
    None,
    /// There is no parser, but the only conflicts are decisions that ran out of budget.
    Unknown,
    /// The grammar has a fault that stops the rewrites, such as a rule that matches nothing.
    Faulty,
}

/// The verdict on a grammar.
#[derive(Default)]
pub struct Verdict {
    class: Class,
    /// For each entry of [`REWRITES`], the key and the rules that the rewrite changed.
    rewrites: Vec<(&'static str, Vec<String>)>,
    peeks: Vec<Peek>,
    choices: Vec<RuntimeChoice>,
    /// The rules in which `greedy` settles a choice.
    greedy: Vec<String>,
    /// The rules in which a soft keyword is taken as the keyword where it could also be a name.
    keywords: Vec<String>,
    /// Whether the verdict holds only with a higher `lookahead` than the grammar sets.
    needs_setting: bool,
}

/// For each rewrite, its key in JSON and its description in the text.
const REWRITES: [(&str, &str); 3] = [
    ("precedence", "applying precedence"),
    ("left_recursion", "removing left recursion"),
    ("factoring", "factoring"),
];

/// How many tokens the parser looks at in all, if a decision on the next token leads to
/// `instruction`. The result is 1 unless `instruction` is a decision on a later token.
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

/// The decisions that look at more than one token, grouped by rule and by number of tokens.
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
    let peek = |((rule, k), tokens): (_, TokenSet)| Peek {
        rule: grammar.title(rule).into(),
        tokens: grammar.spell(&grammar.set(tokens.ones().map(|kind| grammar.plain(TokenId(kind))))),
        k,
    };
    found.into_iter().map(peek).collect()
}

/// For a grammar without a parser, whether the cause is something other than decisions that ran out
/// of budget.
fn fails_at_any_budget(factored: &Factored) -> bool {
    factored.conflicts.is_empty()
        || factored.conflicts.iter().any(|conflict| conflict.obstacle != Obstacle::Budget)
}

impl Verdict {
    /// Judges a grammar. If the grammar has no parser, factoring is tried again with each higher
    /// `lookahead` up to [`MAX_LOOKAHEAD`].
    pub fn new(bench: &Workbench) -> Result<Self, Error> {
        let grammar = bench.grammar();
        let Some(rewritten) = &bench.analysis().rewritten else {
            return Ok(Self { class: Class::Faulty, ..Self::default() });
        };
        let Rewritten { transformed, factored, .. } = rewritten;
        if !bench.has_parser() {
            let settings = Settings::new(grammar, &transformed.cycles);
            let mut is_certain = fails_at_any_budget(factored);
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
                is_certain = fails_at_any_budget(&retried);
            }
            return Ok(Self {
                class: if is_certain { Class::None } else { Class::Unknown },
                ..Self::default()
            });
        } else if let Some(plan) =
            bench.analysis().plan.as_ref().filter(|_| !factored.sites.is_empty())
        {
            let choices = RuntimeChoice::all(grammar, rewritten, plan);
            return Ok(Self {
                class: Class::Any,
                choices,
                ..Self::rewritten(grammar, rewritten, factored)
            });
        } else if is_ll1_as_written(bench)? {
            return Ok(Self { class: Class::AsWritten, ..Self::default() });
        }
        Ok(Self::rewritten(grammar, rewritten, factored))
    }

    /// The verdict on a grammar that `factored` parses without conflicts.
    fn rewritten(grammar: &Grammar, rewritten: &Rewritten, factored: &Factored) -> Self {
        let names = |rules: &SortedSet<RuleId>| -> Vec<String> {
            rules.iter().map(|&rule| grammar.title(rule).into()).collect()
        };
        let operands = rewritten
            .with_precedence
            .nonterminals
            .iter()
            .filter(|nonterminal| nonterminal.role == Role::Operand);
        let changed = [
            operands.map(|nonterminal| nonterminal.rule).collect(),
            rewritten.transformed.cycles.iter().flatten().copied().collect(),
            factored.factored.clone(),
        ];
        // The rules of a left-recursive cycle share one `greedy` preference, which is recorded
        // under the cycle's first rule.
        let leaders = Settings::new(grammar, &rewritten.transformed.cycles).greedy;
        let is_used = |&rule: &RuleId| {
            grammar.rules[rule].greedy.is_some()
                && leaders[rule].is_some_and(|leader| factored.uses(Preference::Greedy(leader)))
        };
        let lost_to_keywords = factored
            .dropped
            .iter()
            .filter(|dropped| matches!(dropped.reason, Preference::Keyword(_)));
        let peeks = peeks(grammar, factored);
        Self {
            class: if peeks.is_empty() { Class::Rewritten } else { Class::Lookahead },
            rewrites: REWRITES.iter().map(|&(key, _)| key).zip(changed.iter().map(names)).collect(),
            peeks,
            choices: Vec::new(),
            greedy: names(&grammar.rule_ids().filter(is_used).collect()),
            keywords: names(
                &lost_to_keywords
                    .map(|dropped| rewritten.transformed.bnf.nonterminals[dropped.function].rule)
                    .collect(),
            ),
            needs_setting: false,
        }
    }

    /// The most tokens that any decision looks at.
    fn k(&self) -> usize {
        self.peeks.iter().map(|peek| peek.k).max().unwrap_or(1)
    }

    /// The verdict as text: a headline, and then a line for each thing that the parser needs.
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
        lines.extend(self.choices.iter().map(RuntimeChoice::text));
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
                .then(|| self.choices.iter().map(RuntimeChoice::json).collect()),
        }
    }
}
