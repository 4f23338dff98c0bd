//! Tokens that lose texts to others: all of them, or some to a skip.

use std::collections::BTreeSet;

use super::Lexer;
use super::subsets::Determinised;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::{graph, words};
use crate::grammar::{Form, Grammar, Matcher, TokenId};

/// How many of the tokens that beat one are told of.
const MAX_RIVALS: usize = 3;

fn used(grammar: &Grammar) -> BTreeSet<TokenId> {
    let parts = grammar.rules.iter().flat_map(|rule| rule.parts());
    parts
        .filter_map(|part| if let Form::Token(token, _) = part.form { Some(token) } else { None })
        .collect()
}

/// Reports the patterns that no text is ever read as.
pub(super) fn never_read(
    grammar: &Grammar,
    automaton: &Determinised,
    diagnostics: &mut Diagnostics,
) {
    let Determinised { dfa, beaten_by, .. } = automaton;
    let (live, used) = (graph::reachable(&dfa.edges(), [dfa.starts[0]]), used(grammar));
    let winners: BTreeSet<TokenId> =
        dfa.accepts.iter().zip(live).filter_map(|(token, live)| token.filter(|_| live)).collect();
    for (index, token) in grammar.tokens.iter().enumerate() {
        let id = TokenId(index);
        if winners.contains(&id)
            || !matches!(token.matcher, Matcher::Pattern(_) | Matcher::Delimited { .. })
        {
            continue;
        }
        let title = format!("no text is ever read as `{}`", token.spelling());
        let report =
            if used.contains(&id) { Diagnostic::error(title) } else { Diagnostic::warning(title) };
        let Some(winner) = beaten_by.get(&id).map(|&winner| &grammar.tokens[winner]) else {
            diagnostics.push(report.label(token.span, "its pattern matches nothing"));
            continue;
        };
        let report = report
            .label(token.span, "all that this matches is taken by another token")
            .label(winner.span, format!("such as `{}`", winner.spelling()));
        diagnostics.push(match winner.matcher {
            Matcher::Literal(_) => {
                report.note("a literal wins a tie").help("use the literal or the token, not both")
            }
            Matcher::Delimited { .. } => report
                .note("a matching `open` beats other patterns")
                .help("make the two start differently"),
            _ => tie(report, grammar, automaton, id),
        });
    }
}

/// Says which texts `loser` loses by its place, and which the others would lose if it came first.
fn tie(
    mut report: Diagnostic,
    grammar: &Grammar,
    Determinised { dfa, matches, .. }: &Determinised,
    loser: TokenId,
) -> Diagnostic {
    let name = grammar.tokens[loser].spelling();
    let rivals = matches.iter().filter(|all| all.contains(&loser)).map(|all| all[0]);
    let rivals: BTreeSet<TokenId> =
        rivals.filter(|&own| matches!(grammar.tokens[own].matcher, Matcher::Pattern(_))).collect();
    let (mut costs, mut leaves_all_some) = (Vec::new(), true);
    report = report.note("of two equally long matches, the token declared first wins");
    for (index, rival) in rivals.into_iter().enumerate() {
        let [shared, own] = [true, false].map(|is_shared| {
            let fits = |state: usize| {
                dfa.accepts[state] == Some(rival) && matches[state].contains(&loser) == is_shared
            };
            dfa.shortest_text(dfa.starts[0], fits).map(|text| words::literal(&text))
        });
        leaves_all_some &= own.is_some();
        let (Some(shared), true) = (shared, index < MAX_RIVALS) else { continue };
        let rival = grammar.tokens[rival].spelling();
        report = report.note(format!("`{name}` loses texts such as {shared} to `{rival}`"));
        costs.push(own.map_or_else(
            || format!("`{rival}` would lose all its texts"),
            |own| {
                format!("`{rival}` would lose texts such as {shared}, and keep those such as {own}")
            },
        ));
    }
    report.note(format!("with `{name}` declared first, {}", costs.join(";\n"))).help(if leaves_all_some {
        format!("declare `{name}` first, and let the rules take it wherever they need those texts; or make the patterns differ")
    } else {
        "make the patterns differ, or use one token for both".into()
    })
}

/// Warns of a skip that can take a token's text along, as `\s+` takes a line end that is a token.
pub(super) fn swallowed(
    grammar: &Grammar,
    lexer: &Lexer,
    automaton: &Determinised,
    diagnostics: &mut Diagnostics,
) {
    const SPACES: [&str; 5] = ["", " ", "\t", "\n", "\r"];
    let Determinised { dfa, matches, .. } = automaton;
    let is_skip = |token: &TokenId| {
        grammar.tokens[*token].skipped
            && matches!(grammar.tokens[*token].matcher, Matcher::Pattern(_))
    };
    let after = |text: &str| text.chars().fold(dfa.starts[0], |state, c| dfa.step(state, c));
    // Only a token that shares a start or a text with a skip needs its example worked out.
    let is_suspect = |token: &TokenId| {
        let shares = |all: &Vec<TokenId>| all.contains(token) && all.iter().any(is_skip);
        let is_spaced = |space: &&str| dfa.accepts[after(space)] == Some(*token);
        grammar.tokens[*token].literal().is_some()
            || matches.iter().any(shares)
            || SPACES.iter().any(is_spaced)
    };
    for token in used(grammar).into_iter().filter(is_suspect) {
        let Some(text) = lexer.example(grammar, token) else { continue };
        // A comment holds any token, and is meant to. So the skip must match the text by itself, or
        // among white space.
        let spaced =
            SPACES.iter().flat_map(|before| SPACES.map(|end| format!("{before}{text}{end}")));
        let mut candidates: Vec<String> =
            spaced.filter(|own| own.len() > text.len() && own.trim().is_empty()).collect();
        let state = after(&text);
        for &skip in matches[state].iter().filter(|own| is_skip(own)) {
            let more = dfa.shortest_text(state, |state| dfa.accepts[state] == Some(skip));
            candidates.extend(more.map(|more| format!("{text}{more}")));
        }
        let found =
            candidates.iter().find_map(|own| Some((dfa.accepts[after(own)].filter(is_skip)?, own)));
        let Some((skip, witness)) = found else { continue };
        let (skip, token) = (&grammar.tokens[skip], &grammar.tokens[token]);
        let (name, lost) = (skip.spelling(), token.spelling());
        let warning = Diagnostic::warning(format!("the skip `{name}` can swallow {lost}"))
            .label(skip.span, format!("this matches all of {}", words::literal(witness)))
            .label(token.span, "so the rules do not see this there")
            .note("the longest match wins")
            .help(format!("keep {} out of the pattern of `{name}`", words::literal(&text)));
        diagnostics.push(warning);
    }
}
