//! Literals that a pattern matches too: which are looked up once it has, and which stand as it.

use super::contexts::{StandIns, membership};
use super::subsets::Determinised;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::graph;
use crate::base::{Arrange, SortedMap, SortedSet};
use crate::grammar::{Grammar, Matcher, TokenId};

/// What becomes of the literals.
#[derive(Default)]
pub(super) struct Literals {
    /// For a pattern, the literals that are looked up after it, by length and then by text.
    pub(super) keywords: SortedMap<TokenId, Vec<(String, TokenId)>>,
    /// Those that go into the automaton.
    pub(super) others: Vec<TokenId>,
    pub(super) stand_ins: StandIns,
}

/// Sorts the literals. `plain` has only the patterns, and a start for each mode with all of them.
/// `is_fickle` says whether a pattern is a candidate only in some places of a mode.
pub(super) fn sort(
    grammar: &Grammar,
    plain: &Determinised,
    is_fickle: &dyn Fn(TokenId) -> bool,
    diagnostics: &mut Diagnostics,
) -> Literals {
    let (dfa, modes, mut literals) = (&plain.dfa, membership(grammar), Literals::default());
    let edges = dfa.edges();
    let after_loops = graph::reachable(&edges, graph::cycles(&edges).into_iter().flatten());
    let endless: SortedSet<TokenId> = dfa
        .accepts
        .iter()
        .zip(after_loops)
        .filter_map(|(token, endless)| token.filter(|_| endless))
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
            // In each mode that has it, the states in which its spellings end.
            let own_modes = (0..modes.len()).filter(|&mode| modes[mode][id]);
            let ends: Vec<SortedSet<usize>> =
                own_modes.map(|mode| after(grammar, plain, dfa.starts[mode], text)).collect();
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
            // It is looked up only if that gives it wherever it is a candidate, and nowhere else.
            let is_sure = |name: TokenId, state: usize| {
                dfa.accepts[state] == Some(name)
                    && dfa.guards[state].is_empty()
                    && !plain.matches[state].iter().any(|&own| is_fickle(own))
            };
            let host = names.first().copied().filter(|&name| {
                endless.contains(&name)
                    && !(token.skipped || has_alias || is_fickle(id))
                    && modes.iter().all(|mode| mode[id] == mode[name])
                    && ends.iter().flatten().all(|&state| is_sure(name, state))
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
        literals.stand_ins.extend((!stands_as.is_empty()).then(|| (id, Vec::from_iter(stands_as))));
    }
    for words in literals.keywords.values_mut() {
        words.arrange_by(|(a, _), (b, _)| (a.len(), a).cmp(&(b.len(), b)));
    }
    literals
}

/// The two ways to write a character of a literal.
pub(super) fn cases(grammar: &Grammar, c: char) -> [char; 2] {
    if grammar.ignore_case.is_some() {
        [c.to_ascii_lowercase(), c.to_ascii_uppercase()]
    } else {
        [c, c]
    }
}

/// The states after each spelling of a literal.
fn after(grammar: &Grammar, plain: &Determinised, start: usize, text: &str) -> SortedSet<usize> {
    let step = |states: SortedSet<usize>, c: char| {
        states
            .iter()
            .flat_map(|&state| cases(grammar, c).map(|c| plain.dfa.step(state, c)))
            .collect()
    };
    text.chars().fold(SortedSet::from([start]), step)
}
