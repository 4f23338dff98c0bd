//! The subset construction, with the rules for which token wins.

use super::dfa::Dfa;
use super::nfa::{Alphabet, Nfa, Node, State};
use crate::base::{Arrange, HashMap, SortedMap};
use crate::grammar::{Grammar, Matcher, TokenId};

/// Limits that stop an exponential automaton within seconds in an unoptimised build.
const MAX_STATES: usize = 10_000;
const MAX_WORK: usize = 8_000_000;

pub(super) struct Determinised {
    pub(super) dfa: Dfa,
    /// For each state, all tokens that match there, the winner first.
    pub(super) matches: Vec<Vec<TokenId>>,
    /// For a token that lost a tie, a token that won it.
    pub(super) beaten_by: SortedMap<TokenId, TokenId>,
}

/// Lower ranks win ties.
fn rank(grammar: &Grammar, token: TokenId) -> (u8, TokenId) {
    match grammar.tokens[token].matcher {
        Matcher::Literal(_) => (0, token),
        Matcher::Delimited { .. } => (1, token),
        _ => (2, token),
    }
}

struct Subsets<'a> {
    grammar: &'a Grammar,
    nfa: &'a Nfa,
    subsets: Vec<Vec<usize>>,
    indices: HashMap<Vec<usize>, usize>,
    matches: Vec<Vec<TokenId>>,
    beaten_by: SortedMap<TokenId, TokenId>,
    /// For each state of `nfa`, the last closure that reached it.
    visits: Vec<usize>,
    work: usize,
}

/// The automaton with a start state for each list in `starts`, or the token that makes it explode.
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
    builder.closure(Vec::new());
    let starts = starts.iter().map(|states| builder.closure(states.clone())).collect();
    let (mut rows, mut guards) = (Vec::new(), Vec::new());
    while let Some(subset) = builder.subsets.get(rows.len()) {
        if builder.subsets.len() > MAX_STATES || builder.work > MAX_WORK {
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
    /// Puts tokens that match one text in order, the winner first, and notes who lost.
    fn settle(&mut self, mut tokens: Vec<TokenId>) -> Vec<TokenId> {
        let grammar = self.grammar;
        tokens.arrange_by_key(|&token| rank(grammar, token));
        tokens.dedup();
        // A token that can also stand as the winner is read in its place, and loses it nothing.
        let stands_as = |token: TokenId, other: TokenId| {
            let chain = std::iter::successors(Some(grammar.known_as(token)), |&at| {
                Some(grammar.tokens[at].also?.0)
            });
            chain.skip(1).any(|name| name == grammar.known_as(other))
        };
        while let Some(at) = tokens.iter().position(|&own| stands_as(own, tokens[0])) {
            tokens[..=at].rotate_right(1);
        }
        tokens
            .iter()
            .skip(1)
            .for_each(|&loser| _ = self.beaten_by.entry(loser).or_insert(tokens[0]));
        tokens
    }

    /// A matching opener beats every plain pattern, however far that would read.
    fn yield_to_opener(&mut self, matching: &[TokenId], states: &mut Vec<usize>) {
        let Some(&opener) = matching.iter().find(|&&token| rank(self.grammar, token).0 == 1) else {
            return;
        };
        states.retain(|&state| {
            let token = self.nfa.nodes[state].owner.token;
            let is_plain = rank(self.grammar, token).0 == 2;
            if is_plain {
                self.beaten_by.entry(token).or_insert(opener);
            }
            !is_plain
        });
    }

    /// For each class of characters, the states that a subset goes on to. If the next character
    /// decides what it accepts, also that token for each class, and then for the end of input.
    fn moves(
        &mut self,
        subset: &[usize],
        alphabet: &Alphabet,
    ) -> (Vec<Vec<usize>>, Vec<Option<TokenId>>) {
        let (nodes, mut targets, mut guard) =
            (&self.nfa.nodes, vec![Vec::new(); alphabet.classes + 1], Vec::new());
        if subset.iter().any(|&state| matches!(nodes[state].state, State::Guard { .. })) {
            self.work += subset.len() * alphabet.classes;
            for (class, targets) in targets.iter_mut().enumerate() {
                let holds = |set: usize| alphabet.set_classes[set].binary_search(&class).is_ok();
                let (mut matching, mut ended) = (Vec::new(), None);
                for Node { state, owner } in subset.iter().map(|&state| &nodes[state]) {
                    match *state {
                        _ if owner.lazy.is_some() && owner.lazy == ended => {}
                        State::Read(set, next) => targets.extend(holds(set).then_some(next)),
                        State::Guard { set, is_negated } if holds(set) == is_negated => {}
                        _ => {
                            matching.push(owner.token);
                            ended = owner.lazy;
                        }
                    }
                }
                let matching = self.settle(matching);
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

    /// The subset of all that `stack` leads to without reading. The states of a lazy alternative stay
    /// in their order of preference, and those that come after its end are dropped.
    fn closure(&mut self, mut stack: Vec<usize>) -> usize {
        self.work += 1;
        let (visit, mut subset, mut matching, mut ended) =
            (self.work, Vec::new(), Vec::new(), Vec::new());
        stack.reverse();
        while let Some(at) = stack.pop() {
            self.work += 1;
            let Node { state, owner } = &self.nfa.nodes[at];
            if std::mem::replace(&mut self.visits[at], visit) == visit
                || owner.lazy.is_some_and(|own| ended.contains(&own))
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
        let matching = self.settle(matching);
        self.yield_to_opener(&matching, &mut subset);
        subset.arrange_by_key(|&state| self.nfa.nodes[state].owner.lazy.unwrap_or(state));
        *self.indices.entry(subset).or_insert_with_key(|subset| {
            self.subsets.push(subset.clone());
            self.matches.push(matching);
            self.subsets.len() - 1
        })
    }
}
