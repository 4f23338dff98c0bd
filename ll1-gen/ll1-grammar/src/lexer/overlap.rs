//! Reports tokens that lose their texts to other tokens. The finished lexer goes in, and
//! diagnostics come out.
//!
//! - [`never_read`] finds a token that loses all its texts, as `HEX = '[a-f]+'` does if it is
//!   declared after `NAME = '[a-z]+'`.
//! - [`swallowed`] finds a token that loses some texts to a skip, as `'\n'` does to `\s+`.

use super::contexts::{entered, membership};
use super::model::Lexer;
use super::subsets::Determinised;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::{SortedSet, graph, words};
use crate::grammar::{Form, Grammar, Matcher, TokenId};

/// How many of the tokens that beat the reported token are named in the report.
const MAX_RIVALS: usize = 3;

/// The tokens that some rule mentions.
fn used_tokens(grammar: &Grammar) -> SortedSet<TokenId> {
    let parts = grammar.rules.iter().flat_map(|rule| rule.parts());
    parts
        .filter_map(|part| if let Form::Token(token, _) = part.form { Some(token) } else { None })
        .collect()
}

impl Lexer {
    /// The tokens that the lexer can produce, in the modes that it can enter.
    pub fn tokens_read(&self, grammar: &Grammar) -> SortedSet<TokenId> {
        let (Self { dfa, contexts, .. }, entered) = (self, entered(grammar));
        let live_contexts =
            || (0..contexts.count()).filter(|&context| entered[contexts.place(context).0]);
        let live = graph::reachable(
            &dfa.edges(),
            live_contexts().flat_map(|context| self.readers(context)),
        );
        let words = self.keywords.values().flatten().map(|&(_, word)| word);
        let literals = self.contextual.tokens.iter().copied();
        let words =
            words.chain(literals.filter(|&token| grammar.tokens[token].literal().is_some()));
        let words =
            words.filter(|&word| live_contexts().any(|context| contexts.allows(context, word)));
        (0..live.len())
            .filter(|&state| live[state])
            .flat_map(|state| dfa.outcomes(state))
            .chain(words)
            .collect()
    }
}

/// Reports each token that no text is ever read as. That is an error if a rule uses the token, and
/// otherwise a warning.
pub(super) fn never_read(
    grammar: &Grammar,
    lexer: &Lexer,
    automaton: &Determinised,
    diagnostics: &mut Diagnostics,
) {
    let (Determinised { beaten_by, .. }, contexts) = (automaton, &lexer.contexts);
    let (entered, membership, used) = (entered(grammar), membership(grammar), used_tokens(grammar));
    let live_contexts =
        || (0..contexts.count()).filter(|&context| entered[contexts.place(context).0]);
    let read = lexer.tokens_read(grammar);
    // A token is also in use if a token that is read counts as it, through `as` or `also` for
    // example.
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
        if !live_contexts().any(|context| contexts.allows(context, id)) {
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
                    words::names(modes.iter().map(|((mode, _), _)| &mode.name.text), "and")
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
            _ => explain_tie(report, grammar, automaton, id),
        });
    }
}

/// Adds notes for a pattern that loses every tie because it is declared too late. The notes say
/// which texts `loser` loses, and which texts its rivals would lose if `loser` were declared first.
fn explain_tie(
    mut report: Diagnostic,
    grammar: &Grammar,
    Determinised { dfa, matches, .. }: &Determinised,
    loser: TokenId,
) -> Diagnostic {
    let name = grammar.tokens[loser].spelling();
    let rivals = matches.iter().filter(|all| all.contains(&loser)).map(|all| all[0]);
    let rivals: SortedSet<TokenId> = rivals
        .filter(|&rival| matches!(grammar.tokens[rival].matcher, Matcher::Pattern(_)))
        .collect();
    let winner = rivals
        .first()
        .map(|&rival| grammar.tokens[grammar.known_as(rival)].spelling())
        .unwrap_or_default();
    let (mut costs, mut all_keep_a_text) = (Vec::new(), true);
    report = report.note("of two equally long matches, the token declared first wins");
    for (index, rival) in rivals.into_iter().enumerate() {
        // A text of the rival that `loser` matches too, and a text that only the rival would keep.
        let [shared, kept] = [true, false].map(|is_shared| {
            let fits = |state: usize| {
                dfa.accepts[state] == Some(rival) && matches[state].contains(&loser) == is_shared
            };
            dfa.shortest_text(&dfa.starts, fits).map(|text| words::literal(&text))
        });
        all_keep_a_text &= kept.is_some();
        let (Some(shared), true) = (shared, index < MAX_RIVALS) else { continue };
        let rival = grammar.tokens[rival].spelling();
        report = report.note(format!("`{name}` loses texts such as {shared} to `{rival}`"));
        costs.push(kept.map_or_else(
            || format!("`{rival}` would lose all its texts"),
            |kept| {
                format!(
                    "`{rival}` would lose texts such as {shared}, and keep those such as {kept}"
                )
            },
        ));
    }
    if costs.is_empty() {
        return report.help("make the patterns differ");
    }
    report.note(format!("with `{name}` declared first, {}", costs.join(";\n"))).help(if all_keep_a_text {
        format!("give `{name}` the key `also = \"{winner}\"`: it then wins, and a rule can still take it as that;\n\
 or declare it first, put the two in different modes, or make the patterns differ")
    } else {
        "make the patterns differ, put the two in different modes, or use one token for both".into()
    })
}

/// Warns of a skip whose match can include a token's text. For example, the skip `\s+` matches all
/// of `" \n"`, so the rules never see the token `'\n'` there.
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
            && !grammar.tokens[*token].has_more
            && matches!(grammar.tokens[*token].matcher, Matcher::Pattern(_))
    };
    let walk = |start: usize, text: &str| text.chars().fold(start, |state, c| dfa.step(state, c));
    // Finding an example takes a search, so only likely tokens are checked: literals, tokens that
    // share a text with a skip, and tokens that match one white space character.
    let is_suspect = |token: &TokenId| {
        let shares = |all: &Vec<TokenId>| all.contains(token) && all.iter().any(is_skip);
        let is_spaced = |space: &&str| {
            dfa.starts.iter().any(|&start| dfa.accepts[walk(start, space)] == Some(*token))
        };
        grammar.tokens[*token].literal().is_some()
            || matches.iter().any(shares)
            || SPACES.iter().any(is_spaced)
    };
    for token in used_tokens(grammar).into_iter().filter(is_suspect) {
        let Some(text) = lexer.example(grammar, token) else { continue };
        let Some(context) =
            (0..lexer.contexts.count()).find(|&context| lexer.contexts.allows(context, token))
        else {
            continue;
        };
        let after = |text: &str| walk(dfa.starts[context], text);
        // A comment can contain any token's text, and is meant to. So a skip is only reported if it
        // matches the token's text alone, or if that text is white space among more white space.
        let spaced =
            SPACES.iter().flat_map(|before| SPACES.map(|end| format!("{before}{text}{end}")));
        let mut candidates: Vec<String> = spaced
            .filter(|candidate| candidate.len() > text.len() && candidate.trim().is_empty())
            .collect();
        let state = after(&text);
        for &skip in matches[state].iter().filter(|token| is_skip(token)) {
            let more = dfa.shortest_text(&[state], |state| dfa.accepts[state] == Some(skip));
            candidates.extend(more.map(|more| format!("{text}{more}")));
        }
        let found = candidates.iter().find_map(|candidate| {
            Some((dfa.accepts[after(candidate)].filter(is_skip)?, candidate))
        });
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
