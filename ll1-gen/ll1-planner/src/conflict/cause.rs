//! What a conflict is about, in the terms of the grammar as written.

use crate::base::diagnostic::Span;
use crate::bnf::{Bnf, ProductionId};
use crate::grammar::{Grammar, RuleId};
use crate::rewrite::factor::Conflict;
use crate::rewrite::precedence::Operands;

/// What one report stands for. It is the same however the grammar is rewritten.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cause {
    /// The operators of a rule have no precedence.
    Operators(RuleId),
    /// A choice, by the places of two of its alternatives.
    Choice([(Span, bool); 2]),
}

/// A grammar, and its productions without left recursion.
#[derive(Clone, Copy)]
pub(super) struct Rules<'a> {
    pub(super) grammar: &'a Grammar,
    pub(super) bnf: &'a Bnf,
    pub(super) cycles: &'a [Vec<RuleId>],
}

impl Rules<'_> {
    /// Where a production is written, and whether it is the way out of what is written there.
    pub(super) fn place(self, id: ProductionId) -> (Span, bool) {
        (self.bnf.production(id).span, self.bnf.production(id).is_exit)
    }

    /// The rule in whose text a production is written.
    pub(super) fn rule_at(self, id: ProductionId) -> RuleId {
        let (span, owner) = (self.bnf.production(id).span, self.bnf.nonterminals[id.0].rule);
        let holds =
            |rule: &&RuleId| self.grammar.rules[**rule].parts().any(|part| part.span == span);
        let cycle = self.cycles.iter().find(|cycle| cycle.contains(&owner));
        cycle.and_then(|cycle| cycle.iter().find(holds)).copied().unwrap_or(owner)
    }

    /// The alternatives of a rule that start or end with it, if they compete and the rule can have
    /// precedence.
    pub(super) fn operators(self, id: RuleId) -> Vec<usize> {
        let rule = &self.grammar.rules[id];
        let ends: Vec<Operands> =
            rule.alternatives.iter().map(|own| Operands::of(id, &own.body)).collect();
        let compete = !rule.is_hidden()
            && ends.iter().any(|ends| ends.left)
            && ends.iter().any(|ends| ends.right);
        (0..ends.len())
            .filter(|&index| compete && (ends[index].left || ends[index].right))
            .collect()
    }

    pub(super) fn cause(self, conflict: &Conflict) -> Cause {
        let [a, b] = conflict.productions.map(|id| self.bnf.production(id));
        let rule = self.rule_at(conflict.productions[0]);
        let (alternatives, operators) =
            (&self.grammar.rules[rule].alternatives, self.operators(rule));
        let holds = |&index: &usize| {
            alternatives[index].body.span.to(a.span) == alternatives[index].body.span
        };
        if b.is_exit
            && b.span == self.grammar.rules[rule].name.span
            && operators.iter().any(holds)
            && operators.iter().any(|&index| alternatives[index].level.is_none())
        {
            Cause::Operators(rule)
        } else if b.symbols.iter().all(|symbol| symbol.is_action()) && a.symbols != b.symbols {
            Cause::Choice([(b.span, true); 2])
        } else {
            Cause::Choice(conflict.productions.map(|id| self.place(id)))
        }
    }

    /// The rule whose being greedy might settle a conflict.
    pub(super) fn greedy_for(self, conflict: &Conflict) -> Option<RuleId> {
        let [read, stop] = conflict.productions;
        let rule =
            conflict.stops_in.or(self.bnf.production(stop).is_exit.then(|| self.rule_at(read)));
        rule.filter(|&rule| self.grammar.rules[rule].greedy.is_none())
    }
}
