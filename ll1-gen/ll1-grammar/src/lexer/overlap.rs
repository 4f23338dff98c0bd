//! Tokens that lose texts to others: all of them, or some to a skip.

use super::Lexer;
use super::contexts::{entered, membership};
use super::subsets::Determinised;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::{SortedSet, graph, words};
use crate::grammar::{Form, Grammar, Matcher, TokenId};

/// How many of the tokens that beat one are told of.
const MAX_RIVALS: usize = 3;

fn used(grammar: &Grammar) -> SortedSet<TokenId> {
    let parts = grammar.rules.iter().flat_map(|rule| rule.parts());
    parts
        .filter_map(|part| if let Form::Token(token, _) = part.form { Some(token) } else { None })
        .collect()
}

impl Lexer {
    /// The tokens that some text is read as.
    pub fn tokens_read(&self, grammar: &Grammar) -> SortedSet<TokenId> {
        let (Self { dfa, contexts, .. }, entered) = (self, entered(grammar));
        let open = || (0..contexts.count()).filter(|&context| entered[contexts.place(context).0]);
        let live = graph::reachable(&dfa.edges(), open().map(|context| dfa.starts[context]));
        let words = self.keywords.values().flatten().map(|&(_, word)| word);
        let words = words.filter(|&word| open().any(|own| contexts.allows(own, word)));
        (0..live.len())
            .filter(|&state| live[state])
            .flat_map(|state| dfa.winners(state))
            .chain(words)
            .collect()
    }
}

/// Reports the tokens that no text is ever read as.
pub(super) fn never_read(
    grammar: &Grammar,
    lexer: &Lexer,
    automaton: &Determinised,
    diagnostics: &mut Diagnostics,
) {
    let (Determinised { beaten_by, .. }, contexts) = (automaton, &lexer.contexts);
    let (entered, membership, used) = (entered(grammar), membership(grammar), used(grammar));
    let open = || (0..contexts.count()).filter(|&context| entered[contexts.place(context).0]);
    let read = lexer.tokens_read(grammar);
    let counted: SortedSet<TokenId> =
        read.iter().flat_map(|&token| &contexts.identities[token]).copied().collect();
    for (id, token) in grammar.token_ids().zip(&grammar.tokens) {
        let is_lexed = matches!(
            token.matcher,
            Matcher::Pattern(_) | Matcher::Delimited { .. } | Matcher::Literal(_)
        );
        if !is_lexed || read.contains(&id) || counted.contains(&id) {
            continue;
        }
        let report = |title: String| {
            if used.contains(&id) { Diagnostic::error(title) } else { Diagnostic::warning(title) }
        };
        if !open().any(|context| contexts.allows(context, id)) {
            let modes: Vec<_> = grammar
                .modes
                .iter()
                .zip(&membership)
                .zip(&entered)
                .filter(|((_, has), _)| has[id])
                .collect();
            let why = match modes.iter().any(|(_, is_entered)| **is_entered) {
                true => "no token passes its `after` and `not_after`".into(),
                false => format!(
                    "it is only in {}, which lexing never enters",
                    words::names(modes.iter().map(|((own, _), _)| &own.name.text), "and")
                ),
            };
            diagnostics.push(
                report(format!("no mode can read `{}`", token.spelling())).label(token.span, why),
            );
            continue;
        }
        let report = report(format!("no text is ever read as `{}`", token.spelling()));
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
    let rivals: SortedSet<TokenId> =
        rivals.filter(|&own| matches!(grammar.tokens[own].matcher, Matcher::Pattern(_))).collect();
    let winner = rivals
        .first()
        .map(|&own| grammar.tokens[grammar.known_as(own)].spelling())
        .unwrap_or_default();
    let (mut costs, mut leaves_all_some) = (Vec::new(), true);
    report = report.note("of two equally long matches, the token declared first wins");
    for (index, rival) in rivals.into_iter().enumerate() {
        let [shared, own] = [true, false].map(|is_shared| {
            let fits = |state: usize| {
                dfa.accepts[state] == Some(rival) && matches[state].contains(&loser) == is_shared
            };
            dfa.shortest_text(&dfa.starts, fits).map(|text| words::literal(&text))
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
    if costs.is_empty() {
        return report.help("make the patterns differ");
    }
    report.note(format!("with `{name}` declared first, {}", costs.join(";\n"))).help(if leaves_all_some {
        format!("give `{name}` the key `also = \"{winner}\"`: it then wins, and a rule can still take it as that;\n\
 or declare it first, put the two in different modes, or make the patterns differ")
    } else {
        "make the patterns differ, put the two in different modes, or use one token for both".into()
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
    let walk = |start: usize, text: &str| text.chars().fold(start, |state, c| dfa.step(state, c));
    // Only a token that shares a start or a text with a skip needs its example worked out.
    let is_suspect = |token: &TokenId| {
        let shares = |all: &Vec<TokenId>| all.contains(token) && all.iter().any(is_skip);
        let is_spaced = |space: &&str| {
            dfa.starts.iter().any(|&start| dfa.accepts[walk(start, space)] == Some(*token))
        };
        grammar.tokens[*token].literal().is_some()
            || matches.iter().any(shares)
            || SPACES.iter().any(is_spaced)
    };
    for token in used(grammar).into_iter().filter(is_suspect) {
        let Some(text) = lexer.example(grammar, token) else { continue };
        let Some(context) =
            (0..lexer.contexts.count()).find(|&own| lexer.contexts.allows(own, token))
        else {
            continue;
        };
        let after = |text: &str| walk(dfa.starts[context], text);
        // A comment holds any token, and is meant to. So the skip must match the text by itself, or
        // among white space.
        let spaced =
            SPACES.iter().flat_map(|before| SPACES.map(|end| format!("{before}{text}{end}")));
        let mut candidates: Vec<String> =
            spaced.filter(|own| own.len() > text.len() && own.trim().is_empty()).collect();
        let state = after(&text);
        for &skip in matches[state].iter().filter(|own| is_skip(own)) {
            let more = dfa.shortest_text(&[state], |state| dfa.accepts[state] == Some(skip));
            candidates.extend(more.map(|more| format!("{text}{more}")));
        }
        let found =
            candidates.iter().find_map(|own| Some((dfa.accepts[after(own)].filter(is_skip)?, own)));
        let Some((skip, witness)) = found else { continue };
        let (skip, token) = (&grammar.tokens[skip], &grammar.tokens[token]);
        let (name, lost) = (skip.spelling(), token.spelling());
        let layout =
            if text.contains('\n') { ", or let `[layout]` make tokens of line ends" } else { "" };
        let warning = Diagnostic::warning(format!("the skip `{name}` can swallow {lost}"))
            .label(skip.span, format!("this matches all of {}", words::literal(witness)))
            .label(token.span, "so the rules do not see this there")
            .note("the longest match wins")
            .help(format!("keep {} out of the pattern of `{name}`{layout}", words::literal(&text)));
        diagnostics.push(warning);
    }
}
