//! Describes a choice at run time in the terms of the grammar as written, for messages and for
//! comments in generated code.
//!
//! A [`Site`] from factoring, which lists rewritten productions, goes in. A [`RunTimeChoice`] with the
//! author's text of each arm comes out.

use super::cause::Rules;
use crate::base::diagnostic::Span;
use crate::bnf::ProductionId;
use crate::grammar::{Grammar, RuleId, TokenId};
use crate::rewrite::factor::Site;
use crate::rewrite::left_recursion::Transformed;

/// A choice at run time, described for a person.
#[derive(Debug)]
pub struct RunTimeChoice {
    /// The rule in whose text the first arm is written.
    pub rule: RuleId,
    /// The text of each arm, or `ε` for an arm that stops an option or a loop.
    pub arms: Vec<String>,
    /// Where each arm is written.
    pub spans: Vec<Span>,
    /// The spellings of the next tokens on which the parser has to make the choice.
    pub tokens: Vec<String>,
    /// Whether the author has said, by `ordered` or `[precedence]`, that the first arm that fits is
    /// meant to win.
    pub is_ordered: bool,
}

impl RunTimeChoice {
    /// Describes a site.
    pub fn new(grammar: &Grammar, Transformed { bnf, cycles }: &Transformed, site: &Site) -> Self {
        let rules = Rules { grammar, bnf, cycles };
        let print_arm = |&id: &ProductionId| {
            let (rule, (span, is_exit)) = (&grammar.rules[rules.rule_at(id)], rules.place(id));
            let written = rule.parts().find(|part| part.span == span).filter(|_| !is_exit);
            written.map_or("ε".into(), |part| grammar.print(part))
        };
        let first = site.productions[0];
        // Rewriting for `[precedence]` puts a guarded exit first where an operand ends at its
        // closing token. That order is intended, so the choice needs no entry in `ordered`.
        let is_closer = bnf.production(first).is_exit
            && bnf.production(first).symbols.iter().any(|symbol| symbol.is_guard());
        Self {
            rule: rules.rule_at(first),
            arms: site.productions.iter().map(print_arm).collect(),
            spans: site.productions.iter().map(|&id| rules.place(id).0).collect(),
            tokens: grammar
                .spell(&grammar.set(site.tokens.ones().map(|kind| bnf.plain(TokenId(kind))))),
            is_ordered: is_closer
                || site.productions.iter().any(|&id| grammar.rules[rules.rule_at(id)].is_ordered),
        }
    }
}
