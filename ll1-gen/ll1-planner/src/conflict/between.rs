//! What a choice at run time is between, in the terms of the grammar as written.

use super::cause::Rules;
use crate::base::diagnostic::Span;
use crate::bnf::ProductionId;
use crate::grammar::{Grammar, RuleId};
use crate::rewrite::factor::Site;
use crate::rewrite::left_recursion::Transformed;

/// A choice at run time, for a person.
#[derive(Debug)]
pub struct Between {
    /// The rule in whose text its first way is written.
    pub rule: RuleId,
    /// Each way: what is written, or `ε` for stopping.
    pub ways: Vec<String>,
    /// Where each is written.
    pub spans: Vec<Span>,
    /// The spellings of the next tokens with which it is met.
    pub tokens: Vec<String>,
    /// Whether the author has said that order settles it.
    pub is_ordered: bool,
}

impl Between {
    /// Describes a site.
    pub fn new(grammar: &Grammar, Transformed { bnf, cycles }: &Transformed, site: &Site) -> Self {
        let rules = Rules { grammar, bnf, cycles };
        let way = |&id: &ProductionId| {
            let (rule, (span, is_exit)) = (&grammar.rules[rules.rule_at(id)], rules.place(id));
            let written = rule.parts().find(|part| part.span == span).filter(|_| !is_exit);
            written.map_or("ε".into(), |part| grammar.print(part))
        };
        let first = site.productions[0];
        // `[precedence]` has the last word on an operand that ends at its closing token.
        let is_closer = bnf.production(first).is_exit
            && bnf.production(first).symbols.iter().any(|own| own.is_guard());
        Self {
            rule: rules.rule_at(first),
            ways: site.productions.iter().map(way).collect(),
            spans: site.productions.iter().map(|&id| rules.place(id).0).collect(),
            tokens: grammar.spell(&site.tokens),
            is_ordered: is_closer
                || site.productions.iter().any(|&id| grammar.rules[rules.rule_at(id)].is_ordered),
        }
    }
}
