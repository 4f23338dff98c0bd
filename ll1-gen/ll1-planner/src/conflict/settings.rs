//! Checks what the settings did to a grammar that has no conflict. The result of factoring goes in,
//! and diagnostics come out.
//!
//! A setting can do too much: `greedy` or a soft keyword can make an alternative unreachable, or
//! make the parser reject valid inputs. A setting can also do nothing, as a `lookahead` that no
//! decision needs.

use super::cause::Rules;
use super::loss;
use crate::base::SortedSet;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Fix};
use crate::grammar::{RuleId, Token, TokenId};
use crate::ir::Instruction;
use crate::lexer::Lexer;
use crate::rewrite::factor::{Factored, Preference, Settings};

/// Reports unreachable alternatives, lost inputs, and settings that settle nothing.
pub(super) fn report(
    rules: Rules<'_>,
    lexer: &Lexer,
    factored: &Factored,
    diagnostics: &mut Diagnostics,
) {
    let leaders = Settings::new(rules.grammar, rules.cycles).greedy;
    cut_off(rules, factored, diagnostics);
    if factored.cut_off.is_empty() {
        losses(rules, lexer, &leaders, factored, diagnostics);
    }
    for (id, rule) in (0..).map(RuleId).zip(&rules.grammar.as_written().rules) {
        let is_unused = |copy: RuleId| {
            leaders[copy.0].is_some_and(|leader| !factored.uses(Preference::Greedy(leader)))
        };
        if let Some(span) = rule.greedy.filter(|_| rules.grammar.copies(id).all(is_unused)) {
            let warning =
                Diagnostic::warning(format!("`greedy` settles nothing in `{}`", rule.name.text));
            diagnostics.push(warning.at(span).help("remove it from the list"));
        }
    }
    let distance = |instruction: &Instruction| {
        if let Instruction::Decide(decision) = instruction { decision.distance } else { 0 }
    };
    let instructions = factored.functions.iter().flat_map(|function| &function.instructions);
    let needed = 1 + instructions.map(distance).max().unwrap_or(0);
    if let Some((tokens, span)) = rules.grammar.lookahead.filter(|&(tokens, _)| tokens > needed) {
        let help = if needed == 1 {
            "remove it".into()
        } else {
            format!("`lookahead = {needed}` is enough")
        };
        diagnostics.push(
            Diagnostic::warning(format!("no decision needs `lookahead = {tokens}`"))
                .at(span)
                .help(help),
        );
    }
}

/// Reports each production that a preference made unreachable.
fn cut_off(
    Rules { grammar, bnf, .. }: Rules<'_>,
    factored: &Factored,
    diagnostics: &mut Diagnostics,
) {
    for &id in &factored.cut_off {
        let (production, name) = (bnf.production(id), grammar.name(bnf.nonterminals[id.0].rule));
        let what =
            if production.is_exit { "this can never stop" } else { "no input gets through this" };
        let error = Diagnostic::error(format!("part of `{name}` is unreachable"))
            .label(production.span, what)
            .note("wherever it could apply, `greedy` or a soft keyword picks another reading")
            .help("remove it, or change the rules so that the next token tells the two apart");
        diagnostics.push(error);
    }
}

/// Warns of each preference that is found to lose inputs, unless `allow_loss` lists its rule or
/// token.
///
/// A left-recursive cycle is greedy as a whole, and its first rule is its leader. `leaders` has the
/// leader for each greedy rule. A greedy rule outside any cycle is its own leader.
fn losses(
    rules: Rules<'_>,
    lexer: &Lexer,
    leaders: &[Option<RuleId>],
    factored: &Factored,
    diagnostics: &mut Diagnostics,
) {
    let grammar = rules.grammar;
    let members = |leader: RuleId| {
        let rules = grammar.rules.iter().zip(leaders);
        rules
            .filter(move |(_, group)| **group == Some(leader))
            .map(|(rule, _)| rule)
            .filter(|rule| rule.greedy.is_some())
    };
    // The settings list a split literal as a whole, and not its pieces or twins.
    let listed = |kind: TokenId| {
        let token = grammar.plain(kind);
        grammar.piece(token).map_or(token, |(split, _)| split.whole())
    };
    let mut suspects: SortedSet<Preference> =
        factored.dropped.iter().map(|dropped| dropped.reason).collect();
    suspects.retain(|&preference| match preference {
        Preference::Greedy(leader) => !members(leader).any(|rule| rule.allows_loss),
        Preference::Keyword(token) => !grammar.tokens[listed(token)].allows_loss,
    });
    let mut reported = SortedSet::new();
    for (preference, input) in loss::search(rules, lexer, factored, &suspects) {
        let (title, span, label, entry) = match preference {
            Preference::Greedy(leader) => {
                let Some(rule) = members(leader).next() else { continue };
                let name = rule.name.text.as_str();
                (
                    format!("`greedy` in `{name}`"),
                    rule.greedy,
                    "this reads on where some inputs need it to stop",
                    name,
                )
            }
            Preference::Keyword(kind) if !reported.insert(grammar.plain(kind)) => continue,
            Preference::Keyword(token) => {
                let token = &grammar.tokens[listed(token)];
                let (sort, label) = match token {
                    Token { split: Some(_), .. } => {
                        ("split literal", "this is taken whole where some inputs need its pieces")
                    }
                    Token { also: Some(_), .. } => {
                        ("token", "it is taken as itself where some inputs need it as this")
                    }
                    _ => (
                        "soft keyword",
                        "this is taken as the keyword where some inputs need it as a name",
                    ),
                };
                let entry = token.literal().or(token.name.as_deref()).unwrap_or_default();
                (
                    format!("the {sort} {}", token.spelling()),
                    token.other_interpretation(),
                    label,
                    entry,
                )
            }
        };
        let warning = Diagnostic::warning(format!("{title} loses inputs"))
            .label(span.unwrap_or_default(), label)
            .note(format!("the rules allow {input}, but the parser rejects it"))
            .fix(Fix::List("allow_loss", entry.into()))
            .help(format!(
                "if that is meant, add `allow_loss = [{entry:?}]` to `[grammar]`; \
                 if not, try more `lookahead`, or rewrite the rules"
            ));
        diagnostics.push(warning);
    }
}
