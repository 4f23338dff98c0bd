//! Decides which literals are keywords, which the lexer looks up after a pattern has matched, and
//! which literals go into the DFA. Also finds the other interpretations of each token.
//!
//! The input is a DFA of the patterns alone. With `NAME = '[a-z]+'`:
//!
//! ```text
//! 'if'           is looked up after NAME
//! 'on' (soft)    is looked up after NAME, and can also be interpreted as NAME
//! '+'            goes into the DFA
//! ```

use super::contexts::{Interpretations, membership};
use super::subsets::Determinised;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::graph;
use crate::base::{Arrange, SortedMap, SortedSet};
use crate::grammar::{Grammar, Matcher, TokenId};

/// How the lexer recognises each literal.
#[derive(Default)]
pub(super) struct Literals {
    /// For each pattern that has keywords, the literals that are looked up after the pattern has
    /// matched. They are sorted by length and then by text.
    pub(super) keywords: SortedMap<TokenId, Vec<(String, TokenId)>>,
    /// The literals that go into the DFA.
    pub(super) others: Vec<TokenId>,
    pub(super) interpretations: Interpretations,
}

/// Classifies the literals, and reports soft keywords that no pattern matches.
///
/// `patterns_only` is a DFA without the literals. It has a start state for each mode, from which
/// all patterns of the mode can match. `is_conditional` says whether a token is a candidate only in
/// some contexts of a mode, because of `^`, `after` or `not_after`.
pub(super) fn classify(
    grammar: &Grammar,
    patterns_only: &Determinised,
    is_conditional: &dyn Fn(TokenId) -> bool,
    diagnostics: &mut Diagnostics,
) -> Literals {
    let (dfa, modes, mut literals) = (&patterns_only.dfa, membership(grammar), Literals::default());
    let edges = dfa.edges();
    let after_loops = graph::reachable(&edges, graph::cycles(&edges).into_iter().flatten());
    // The patterns that can match texts of any length. Only these get keywords.
    let unbounded: SortedSet<TokenId> = dfa
        .accepts
        .iter()
        .zip(after_loops)
        .filter_map(|(token, is_after_loop)| token.filter(|_| is_after_loop))
        .collect();
    let is_name = |token: &TokenId| {
        let token = &grammar.tokens[*token];
        matches!(token.matcher, Matcher::Pattern(_)) && !token.skipped && token.error.is_none()
    };
    let has_alias =
        grammar.tokens.iter().any(|token| token.alias.is_some() && token.literal().is_some());
    for id in grammar.token_ids() {
        let token = &grammar.tokens[id];
        let mut stands_as = Vec::from_iter(token.also.map(|(name, _)| name));
        if let Some(text) = token.literal() {
            // For each mode that has the literal, the states in which its spellings end.
            let literal_modes = (0..modes.len()).filter(|&mode| modes[mode][id]);
            let ends: Vec<SortedSet<usize>> = literal_modes
                .map(|mode| states_after(grammar, patterns_only, dfa.starts[mode], text))
                .collect();
            let name_in = |ends: &SortedSet<usize>| {
                ends.iter().flat_map(|&state| dfa.winners(state)).filter(is_name).min()
            };
            let names: Vec<TokenId> = ends.iter().filter_map(name_in).collect();
            match token.soft {
                Some(_) if !names.is_empty() => {
                    stands_as.extend(names.iter().map(|&name| grammar.known_as(name)))
                }
                Some(span) if !grammar.all_are_soft => {
                    let error =
                        Diagnostic::error(format!("{} cannot be a soft keyword", token.spelling()));
                    diagnostics.push(error.label(span, "no pattern in `[tokens]` matches it"));
                }
                _ => {}
            }
            // A lookup must give the literal wherever the literal is a candidate, and nowhere else.
            // So the literal and the pattern must be in the same modes, and the pattern must win on
            // every spelling, whatever comes before or after.
            let always_accepts = |name: TokenId, state: usize| {
                dfa.accepts[state] == Some(name)
                    && dfa.guards[state].is_empty()
                    && dfa.deep[state].is_empty()
                    && !patterns_only.matches[state].iter().any(|&token| is_conditional(token))
            };
            let host = names.first().copied().filter(|&name| {
                unbounded.contains(&name)
                    && !(token.skipped || has_alias || is_conditional(id))
                    && (token.contextual.is_some() || grammar.tokens[name].contextual.is_none())
                    && modes.iter().all(|mode| mode[id] == mode[name])
                    && ends.iter().flatten().all(|&state| always_accepts(name, state))
            });
            match host {
                Some(name) if grammar.ignore_case.is_some() => {
                    literals.keywords.entry(name).or_default().push((text.to_ascii_lowercase(), id))
                }
                Some(name) => literals.keywords.entry(name).or_default().push((text.into(), id)),
                None => literals.others.push(id),
            }
        }
        let chain = |&name: &TokenId| {
            std::iter::successors(Some(name), |&at| Some(grammar.tokens[at].also?.0))
        };
        let stands_as: SortedSet<TokenId> =
            stands_as.iter().flat_map(chain).filter(|&name| name != id).collect();
        literals
            .interpretations
            .extend((!stands_as.is_empty()).then(|| (id, Vec::from_iter(stands_as))));
    }
    for words in literals.keywords.values_mut() {
        words.arrange_by(|(a, _), (b, _)| (a.len(), a).cmp(&(b.len(), b)));
    }
    literals
}

/// The lower and upper case of a literal's character under `ignore_case`. Otherwise, `c` twice.
pub(super) fn cases(grammar: &Grammar, c: char) -> [char; 2] {
    if grammar.ignore_case.is_some() {
        [c.to_ascii_lowercase(), c.to_ascii_uppercase()]
    } else {
        [c, c]
    }
}

/// The states that the literal `text` leads to from `start`. Under `ignore_case`, different
/// spellings can lead to different states.
fn states_after(
    grammar: &Grammar,
    patterns_only: &Determinised,
    start: usize,
    text: &str,
) -> SortedSet<usize> {
    let step = |states: SortedSet<usize>, c: char| {
        states
            .iter()
            .flat_map(|&state| cases(grammar, c).map(|c| patterns_only.dfa.step(state, c)))
            .collect()
    };
    text.chars().fold(SortedSet::from([start]), step)
}
