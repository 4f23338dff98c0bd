//! Traces a conflict back to its [`Cause`] in the grammar as written.
//!
//! Factoring finds conflicts between rewritten productions, and one mistake can give many
//! conflicts. For example, the conflicts between the operators of `e = e '+' e | e '*' e | NUMBER`
//! all have one cause: `e` has no precedence. Conflicts with the same cause share a report.

use crate::base::diagnostic::Span;
use crate::bnf::{Bnf, ProductionId};
use crate::grammar::{Grammar, RuleId};
use crate::rewrite::factor::Conflict;
use crate::rewrite::precedence::Operands;

/// The subject of one report. A cause refers only to the grammar as written, so causes can be
/// compared between different rewrites of the grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cause {
    /// The operators of a rule have no precedence.
    Operators(RuleId),
    /// A choice, identified by the [places](Rules::place) of two of its alternatives.
    Choice([(Span, bool); 2]),
}

/// A grammar, and its productions without left recursion.
#[derive(Clone, Copy)]
pub(super) struct Rules<'a> {
    pub(super) grammar: &'a Grammar,
    pub(super) bnf: &'a Bnf,
    /// The groups of rules that were left-recursive through each other.
    pub(super) cycles: &'a [Vec<RuleId>],
}

impl Rules<'_> {
    /// Where a production is written, and whether the production is the implicit exit of the option
    /// or loop that is written there.
    pub(super) fn place(self, id: ProductionId) -> (Span, bool) {
        (self.bnf.production(id).span, self.bnf.production(id).is_exit)
    }

    /// The rule in whose text a production is written. Removing left recursion can move a
    /// production to another rule of the same cycle.
    pub(super) fn rule_at(self, id: ProductionId) -> RuleId {
        let (span, owner) = (self.bnf.production(id).span, self.bnf.nonterminals[id.0].rule);
        let holds =
            |rule: &&RuleId| self.grammar.rules[**rule].parts().any(|part| part.span == span);
        let cycle = self.cycles.iter().find(|cycle| cycle.contains(&owner));
        cycle.and_then(|cycle| cycle.iter().find(holds)).copied().unwrap_or(owner)
    }

    /// The indices of a rule's operators: the alternatives that start or end with the rule itself.
    ///
    /// The list is empty unless the operators compete for an operand, which takes an alternative
    /// that starts with the rule and an alternative that ends with it. The list is also empty for a
    /// hidden rule, which cannot have precedence.
    pub(super) fn operators(self, id: RuleId) -> Vec<usize> {
        let rule = &self.grammar.rules[id];
        let ends: Vec<Operands> = rule
            .alternatives
            .iter()
            .map(|alternative| Operands::of(id, &alternative.body))
            .collect();
        let compete = !rule.is_hidden()
            && ends.iter().any(|ends| ends.left)
            && ends.iter().any(|ends| ends.right);
        (0..ends.len())
            .filter(|&index| compete && (ends[index].left || ends[index].right))
            .collect()
    }

    /// The cause of `conflict`. There are three cases:
    ///
    /// - The choice is between applying an operator and ending the rule, and some operator of the
    ///   rule has no level. The cause is the missing precedence.
    /// - The second production reads nothing, and the first production is different. All conflicts
    ///   with that empty production have one cause.
    /// - Otherwise, the cause is the pair of productions.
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
            Cause::Operators(self.grammar.original(rule))
        } else if b.symbols.iter().all(|symbol| symbol.is_action()) && a.symbols != b.symbols {
            Cause::Choice([(b.span, true); 2])
        } else {
            Cause::Choice(conflict.productions.map(|id| self.place(id)))
        }
    }

    /// The rule that might settle `conflict` if `greedy` listed it: the rule in which one
    /// derivation stops while the other reads on. `None` if there is no such rule, or it is greedy
    /// already.
    pub(super) fn greedy_for(self, conflict: &Conflict) -> Option<RuleId> {
        let [read, stop] = conflict.productions;
        let rule =
            conflict.stops_in.or(self.bnf.production(stop).is_exit.then(|| self.rule_at(read)));
        rule.filter(|&rule| self.grammar.rules[rule].greedy.is_none())
            .map(|rule| self.grammar.original(rule))
    }
}
