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

/// What comes after a subset.
struct Moves {
    /// For each class of characters, the NFA states that come next.
    targets: Vec<Vec<usize>>,
    /// The subset's entries in [`Dfa::guards`] and [`Dfa::deep`].
    guard: Vec<Option<TokenId>>,
    deep_tokens: Vec<TokenId>,
}

/// What is known of the next character.
#[derive(Clone, Copy)]
enum Next<'a> {
    Unknown,
    /// Its class. One more than the last class is the end of input, which is in no set.
    Class(&'a Alphabet, usize),
    /// The end of input has been read.
    PastEnd,
}

struct Subsets<'a> {
    grammar: &'a Grammar,
    nfa: &'a Nfa,
    /// For each DFA state so far, its NFA states.
    subsets: Vec<Vec<usize>>,
    indices: HashMap<Vec<usize>, usize>,
    matches: Vec<Vec<TokenId>>,
    beaten_by: SortedMap<TokenId, TokenId>,
    /// For each NFA state, a stamp of the last call of `expand` that visited the state.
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
    let (mut rows, mut guards, mut deep) = (Vec::new(), Vec::new(), Vec::new());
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
        let Moves { targets, guard, deep_tokens } = builder.moves(&subset.clone(), &alphabet);
        guards.push(guard);
        deep.push(deep_tokens);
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
    let dfa = Dfa { intervals: alphabet.intervals, rows, accepts, guards, deep, starts };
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

    fn moves(&mut self, subset: &[usize], alphabet: &Alphabet) -> Moves {
        let nodes = &self.nfa.nodes;
        let is_deep = |state: &usize| matches!(nodes[*state].state, State::Deep);
        let is_end = |state: &usize| matches!(nodes[*state].state, State::End(_));
        let (mut targets, mut guard) = (vec![Vec::new(); alphabet.classes + 1], Vec::new());
        let mut deep = Vec::from_iter(subset.iter().copied().filter(is_deep));
        if subset.iter().any(|at| is_end(at) || matches!(nodes[*at].state, State::Guard { .. })) {
            for (class, targets) in targets.iter_mut().enumerate() {
                let (mut states, mut matching) =
                    self.expand(subset.into(), Next::Class(alphabet, class));
                if class == alphabet.classes {
                    let ends = states.iter().copied().filter(is_end).collect();
                    let (more, longer) = self.expand(ends, Next::PastEnd);
                    states.extend(more);
                    matching = if longer.is_empty() { matching } else { longer };
                }
                guard.push(matching.first().copied());
                deep.extend(states.iter().copied().filter(is_deep));
                for state in states {
                    if let State::Read(set, next) = nodes[state].state {
                        targets.extend(alphabet.contains(set, class).then_some(next));
                    }
                }
            }
        } else {
            for &state in subset {
                if let State::Read(set, next) = nodes[state].state {
                    alphabet.set_classes[set].iter().for_each(|&class| targets[class].push(next));
                }
            }
        }
        targets.pop();
        deep.arrange();
        deep.dedup_by_key(|state| nodes[*state].owner.token);
        // The lexer looks only at its last state, so every later state must still name these tokens.
        targets.iter_mut().filter(|it| !it.is_empty()).for_each(|states| states.extend(&deep));
        let deep_tokens = deep.iter().map(|&state| nodes[state].owner.token).collect();
        Moves { targets, guard, deep_tokens }
    }

    /// The ε-closure of the NFA states in `stack`, and the tokens that match there with the winner
    /// first. A test of the next character stays in the closure while that is unknown.
    ///
    /// The paths of a token with a lazy repeat stay in their order of preference. Once one matches,
    /// the later paths that [yield](super::nfa::Owner::yields) are dropped.
    fn expand(&mut self, mut stack: Vec<usize>, next: Next<'_>) -> (Vec<usize>, Vec<TokenId>) {
        self.work += 1;
        let (nodes, visit) = (&self.nfa.nodes, self.work);
        let (mut subset, mut ended, mut deep) = (Vec::new(), Vec::new(), Vec::new());
        stack.reverse();
        while let Some(at) = stack.pop() {
            self.work += 1;
            let Node { state, owner } = &nodes[at];
            if std::mem::replace(&mut self.visits[at], visit) == visit
                || (owner.yields && owner.lazy.is_some_and(|paths| ended.contains(&paths)))
            {
                continue;
            }
            match (state, next) {
                (State::Fork(targets), _) => stack.extend(targets.iter().rev()),
                (State::Lazy(target), _) | (State::End(target), Next::PastEnd) => {
                    stack.push(*target)
                }
                (
                    &State::Guard { set, is_negated, next: target },
                    Next::Class(..) | Next::PastEnd,
                ) => {
                    let is_in = matches!(next, Next::Class(alphabet, class) if alphabet.contains(set, class));
                    stack.extend((is_in != is_negated).then_some(target));
                }
                (State::Accept, _) => {
                    subset.push(at);
                    ended.extend(owner.lazy);
                }
                (State::Deep, _) => deep.push(at),
                _ => subset.push(at),
            }
        }
        // The DFA cannot tell what a deep path does to the token's other paths, so it drops them.
        for state in deep {
            subset.retain(|&other| nodes[other].owner.token != nodes[state].owner.token);
            subset.push(state);
        }
        let accepting = subset.iter().filter(|&&at| matches!(nodes[at].state, State::Accept));
        let matching = self.order_by_priority(accepting.map(|&at| nodes[at].owner.token).collect());
        self.yield_to_opener(&matching, &mut subset);
        (subset, matching)
    }

    /// Returns the DFA state for the ε-closure of the NFA states in `stack`, and adds that DFA
    /// state if it is new.
    fn closure(&mut self, stack: Vec<usize>) -> usize {
        let (mut subset, matching) = self.expand(stack, Next::Unknown);
        subset.arrange_by_key(|&state| self.nfa.nodes[state].owner.lazy.unwrap_or(state));
        *self.indices.entry(subset).or_insert_with_key(|subset| {
            self.subsets.push(subset.clone());
            self.matches.push(matching);
            self.subsets.len() - 1
        })
    }
}
