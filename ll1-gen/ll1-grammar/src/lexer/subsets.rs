//! The subset construction: the NFA of all tokens goes in, and a DFA comes out that is not yet
//! minimal. Each DFA state is a set of NFA states.
//!
//! This is also where ties are broken. If several tokens match the same text, a literal beats an
//! opener, an opener beats a pattern, and otherwise the token that is declared first wins. But a
//! token with `also` beats the token that its `also` names.

use super::dfa::Dfa;
use super::nfa::{Alphabet, Nfa, Node, State};
use crate::base::{Arrange, HashMap, SortedMap};
use crate::grammar::{Grammar, Matcher, TokenId};

/// Limits that stop an exponential automaton within seconds in an unoptimised build.
const MAX_STATES: usize = 10_000;
const MAX_WORK: usize = 8_000_000;

/// The DFA, and the record of ties that diagnostics need.
pub(super) struct Determinised {
    pub(super) dfa: Dfa,
    /// For each state, all tokens that match there without a look-ahead. The winner is first.
    pub(super) matches: Vec<Vec<TokenId>>,
    /// For each token that lost a text to another token, the first such winner that was found.
    pub(super) beaten_by: SortedMap<TokenId, TokenId>,
}

/// The priority of a token in a tie. Earlier variants win.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    Literal,
    Opener,
    Pattern,
}

pub(super) fn rank(grammar: &Grammar, token: TokenId) -> Rank {
    match grammar.tokens[token].matcher {
        Matcher::Literal(_) => Rank::Literal,
        Matcher::Delimited { .. } => Rank::Opener,
        _ => Rank::Pattern,
    }
}

/// Whether the `also` of `token` leads to `other`.
pub(super) fn stands_as(grammar: &Grammar, token: TokenId, other: TokenId) -> bool {
    let chain = std::iter::successors(Some(grammar.known_as(token)), |&at| {
        Some(grammar.tokens[at].also?.0)
    });
    chain.skip(1).any(|name| name == grammar.known_as(other))
}

struct Subsets<'a> {
    grammar: &'a Grammar,
    nfa: &'a Nfa,
    /// For each DFA state so far, its NFA states.
    subsets: Vec<Vec<usize>>,
    indices: HashMap<Vec<usize>, usize>,
    matches: Vec<Vec<TokenId>>,
    beaten_by: SortedMap<TokenId, TokenId>,
    /// For each NFA state, a stamp of the last call of `closure` that visited the state.
    visits: Vec<usize>,
    work: usize,
}

/// Builds a DFA with a start state for each list of NFA states in `starts`. If the DFA gets too
/// large, the error is the token that is most likely to blame.
pub(super) fn determinise(
    grammar: &Grammar,
    nfa: &Nfa,
    starts: &[Vec<usize>],
) -> Result<Determinised, TokenId> {
    let alphabet = nfa.alphabet();
    let (subsets, indices, matches, beaten_by) = Default::default();
    let visits = vec![0; nfa.nodes.len()];
    let mut builder =
        Subsets { grammar, nfa, subsets, indices, matches, beaten_by, visits, work: 0 };
    // The empty subset comes first, so that the dead state is state 0.
    builder.closure(Vec::new());
    let starts = starts.iter().map(|states| builder.closure(states.clone())).collect();
    let (mut rows, mut guards) = (Vec::new(), Vec::new());
    while let Some(subset) = builder.subsets.get(rows.len()) {
        if builder.subsets.len() > MAX_STATES || builder.work > MAX_WORK {
            // Blame the token that has the most NFA states in the latest subsets.
            let mut shares = SortedMap::<TokenId, usize>::new();
            for &state in builder.subsets.iter().rev().take(100).flatten() {
                *shares.entry(nfa.nodes[state].owner.token).or_default() += 1;
            }
            return Err(shares
                .into_iter()
                .max_by_key(|&(_, share)| share)
                .map_or(TokenId(1), |(token, _)| token));
        }
        let (targets, guard) = builder.moves(&subset.clone(), &alphabet);
        guards.push(guard);
        builder.work += alphabet.classes + targets.iter().map(Vec::len).sum::<usize>();
        let mut known = HashMap::default();
        let mut target = |states: Vec<usize>| {
            *known.entry(states).or_insert_with_key(|states| builder.closure(states.clone()))
        };
        rows.push(
            targets
                .into_iter()
                .map(|states| if states.is_empty() { 0 } else { target(states) })
                .collect(),
        );
    }
    let accepts = builder.matches.iter().map(|all| all.first().copied()).collect();
    let dfa = Dfa { intervals: alphabet.intervals, rows, accepts, guards, starts };
    Ok(Determinised { dfa, matches: builder.matches, beaten_by: builder.beaten_by })
}

impl Subsets<'_> {
    /// Sorts tokens that match the same text so that the winner is first, and records the losers in
    /// `beaten_by`.
    fn order_by_priority(&mut self, mut tokens: Vec<TokenId>) -> Vec<TokenId> {
        let grammar = self.grammar;
        tokens.arrange_by_key(|&token| (rank(grammar, token), token));
        tokens.dedup();
        // A token whose `also` leads to the winner wins instead. The former winner loses nothing,
        // because a rule can still interpret the new winner as the former.
        while let Some(at) = tokens.iter().position(|&token| stands_as(grammar, token, tokens[0])) {
            tokens[..=at].rotate_right(1);
        }
        tokens
            .iter()
            .skip(1)
            .for_each(|&loser| _ = self.beaten_by.entry(loser).or_insert(tokens[0]));
        tokens
    }

    /// If an opener is among the `matching` tokens, removes the states of all plain patterns from
    /// `states`. An opener that matches beats a pattern, even if the pattern would match a longer
    /// text.
    fn yield_to_opener(&mut self, matching: &[TokenId], states: &mut Vec<usize>) {
        let Some(&opener) =
            matching.iter().find(|&&token| rank(self.grammar, token) == Rank::Opener)
        else {
            return;
        };
        states.retain(|&state| {
            let token = self.nfa.nodes[state].owner.token;
            let is_plain = rank(self.grammar, token) == Rank::Pattern;
            if is_plain {
                self.beaten_by.entry(token).or_insert(opener);
            }
            !is_plain
        });
    }

    /// The transitions of a subset: for each class of characters, the NFA states that come next.
    ///
    /// The second result is the subset's entry in [`Dfa::guards`]. It is empty unless a look-ahead
    /// ends in the subset.
    fn moves(
        &mut self,
        subset: &[usize],
        alphabet: &Alphabet,
    ) -> (Vec<Vec<usize>>, Vec<Option<TokenId>>) {
        // The extra last class is the end of input, which is in no set.
        let (nodes, mut targets, mut guard) =
            (&self.nfa.nodes, vec![Vec::new(); alphabet.classes + 1], Vec::new());
        if subset.iter().any(|&state| matches!(nodes[state].state, State::Guard { .. })) {
            self.work += subset.len() * alphabet.classes;
            for (class, targets) in targets.iter_mut().enumerate() {
                let holds = |set: usize| alphabet.set_classes[set].binary_search(&class).is_ok();
                let (mut matching, mut ended) = (Vec::new(), None);
                for Node { state, owner } in subset.iter().map(|&state| &nodes[state]) {
                    match *state {
                        // This lazy alternative has already ended, in a way that it prefers.
                        _ if owner.lazy.is_some() && owner.lazy == ended => {}
                        State::Read(set, next) => targets.extend(holds(set).then_some(next)),
                        State::Guard { set, is_negated } if holds(set) == is_negated => {}
                        _ => {
                            matching.push(owner.token);
                            ended = owner.lazy;
                        }
                    }
                }
                let matching = self.order_by_priority(matching);
                self.yield_to_opener(&matching, targets);
                guard.push(matching.first().copied());
            }
        } else {
            for &state in subset {
                if let State::Read(set, next) = nodes[state].state {
                    alphabet.set_classes[set].iter().for_each(|&class| targets[class].push(next));
                }
            }
        }
        targets.pop();
        (targets, guard)
    }

    /// Returns the DFA state for the ε-closure of the NFA states in `stack`, and adds that DFA
    /// state if it is new.
    ///
    /// The states of a lazy alternative stay in their order of preference. Once such an alternative
    /// accepts, its less preferred states are dropped.
    fn closure(&mut self, mut stack: Vec<usize>) -> usize {
        self.work += 1;
        let (visit, mut subset, mut matching, mut ended) =
            (self.work, Vec::new(), Vec::new(), Vec::new());
        stack.reverse();
        while let Some(at) = stack.pop() {
            self.work += 1;
            let Node { state, owner } = &self.nfa.nodes[at];
            if std::mem::replace(&mut self.visits[at], visit) == visit
                || owner.lazy.is_some_and(|alternative| ended.contains(&alternative))
            {
                continue;
            }
            match state {
                State::Fork(next) => stack.extend(next.iter().rev()),
                State::Accept => {
                    subset.push(at);
                    matching.push(owner.token);
                    ended.extend(owner.lazy);
                }
                _ => subset.push(at),
            }
        }
        let matching = self.order_by_priority(matching);
        self.yield_to_opener(&matching, &mut subset);
        subset.arrange_by_key(|&state| self.nfa.nodes[state].owner.lazy.unwrap_or(state));
        *self.indices.entry(subset).or_insert_with_key(|subset| {
            self.subsets.push(subset.clone());
            self.matches.push(matching);
            self.subsets.len() - 1
        })
    }
}
