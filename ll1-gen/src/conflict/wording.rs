//! The words of a conflict's report, and of its fix.

use super::Explainer;
use super::example::Example;
use crate::base::diagnostic::Diagnostic;
use crate::base::words;
use crate::grammar::{END, MAX_LOOKAHEAD, RuleId, TokenId};
use crate::rewrite::factor::Conflict;
use crate::rewrite::precedence::Operands;

impl Explainer<'_> {
    fn greedy_setting(&self, rule: RuleId) -> String {
        format!("`greedy = [\"{}\"]`", self.grammar.name(rule))
    }

    pub(super) fn ambiguity_help(&self, greedy: Option<RuleId>) -> String {
        match greedy.map(|rule| self.greedy_setting(rule)) {
            Some(setting) => format!("if reading on is always right, add {setting} to `[grammar]`"),
            None => "no lookahead can settle this: \
                     rewrite the rules so that only one of the trees is possible"
                .into(),
        }
    }

    /// Where no input is known to have two trees, `greedy` would drop inputs, so it comes second.
    pub(super) fn last_help(&self, error: Diagnostic, greedy: Option<RuleId>) -> Diagnostic {
        let error = error.help(format!(
            "not even `lookahead = {MAX_LOOKAHEAD}` settles this: rewrite the rules so that the \
             readings differ sooner,\n\
             or give what they share one rule and tell them apart after parsing"
        ));
        greedy.into_iter().fold(error, |error, rule| {
            let setting = self.greedy_setting(rule);
            error.help(format!(
                "{setting} would always read on, and so reject inputs that need to stop here"
            ))
        })
    }

    pub(super) fn precedence_help(&self, id: RuleId) -> String {
        let (rule, name) = (&self.grammar.rules[id], self.grammar.name(id));
        let operators = self.operators(id).into_iter().map(|index| &rule.alternatives[index]);
        if !rule.is_named() {
            let body = operators
                .map(|alternative| self.grammar.print(&alternative.body))
                .next()
                .unwrap_or_default();
            return format!(
                "name the alternatives, as in `{name}.Op = \"{body}\"`, and list the \
                 operators, loosest first:\n[precedence]\n{name} = [{{ left = [\"Op\"] \
                 }}]"
            );
        }
        let missing =
            operators.filter(|alternative| alternative.level.is_none()).filter_map(|alternative| {
                let side = if Operands::of(id, &alternative.body).left { "left" } else { "right" };
                Some(format!("{{ {side} = [\"{}\"] }}", alternative.name.as_ref()?.text))
            });
        let levels = missing.collect::<Vec<_>>().join(", ");
        match rule.precedence {
            Some(_) => format!("add {levels} to the levels of `{name}` in `[precedence]`"),
            None => format!(
                "list the operators, loosest first, each as `left`, `right` or \
                 `none`:\n[precedence]\n{name} = [{levels}]"
            ),
        }
    }

    pub(super) fn describe(&self, conflict: &Conflict, example: Option<&Example>) -> Diagnostic {
        let tokens = example.map_or_else(
            || conflict.tokens.ones().map(TokenId).collect(),
            |example| example.tokens.clone(),
        );
        let spell = |&token: &TokenId| {
            if token == END {
                "the end of input".into()
            } else {
                self.grammar.tokens[token].spelling()
            }
        };
        let tokens = words::list(tokens.iter().map(spell), "or");
        let [a, b] = conflict.productions.map(|id| self.bnf.production(id));
        let name = self.grammar.name(self.rule_at(conflict.productions[0]));
        let mut error = Diagnostic::error(format!(
            "conflict in `{name}`: two readings are possible at {tokens}"
        ));
        error = if b.is_exit && a.span == b.span {
            error.label(a.span, "reading 1 takes this, and reading 2 leaves it out")
        } else if b.is_exit {
            let ended = self.grammar.name(self.rule_at(conflict.productions[1]));
            error
                .label(a.span, "reading 1 goes on with this")
                .label(b.span, format!("reading 2 ends `{ended}` instead"))
        } else {
            error.label(a.span, "reading 1").label(b.span, "reading 2")
        };
        let Some(Example { readings: [first, second], ambiguity, .. }) = example else {
            return error;
        };
        error = error.note(if first == second {
            format!("the choice comes at the dot, and both readings go on alike:\n  {first}")
        } else {
            format!("the choice comes at the dot:\n  reading 1: {first}\n  reading 2: {second}")
        });
        match ambiguity {
            Some((input, [first, second])) => {
                let input =
                    if input.is_empty() { "the empty input".into() } else { format!("`{input}`") };
                error.note(format!("{input} has two trees:\n  {first}\n  {second}"))
            }
            None if conflict.is_endless => error.note(
                "the readings can stay alike for any length, and nest, so no \
                 rewriting shares their start",
            ),
            None => error,
        }
    }
}
