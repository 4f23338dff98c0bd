//! Making sentences whose derivation passes through a dropped reading.

use fastrand::Rng;

use crate::analysis::random;
use crate::analysis::sets::{Equation, Sets, leading};
use crate::analysis::shortest::Shortest;
use crate::analysis::surroundings;
use crate::base::SortedSet;
use crate::base::smallest::{Size, Smallest};
use crate::bnf::{Bnf, NonterminalId, Symbol};
use crate::grammar::{END, TokenId};
use crate::rewrite::factor::{Automaton, Dropped, Paths};

/// How many tokens a part with a seed may have beyond its shortest.
const SPARE: u64 = 4;
/// A try whose rule lies deeper than this in the start rule is dropped.
const MAX_DEPTH: usize = 2_000;

/// How many parts of a sentence are made apart: the way to the dropped reading, its rest, what is
/// round its rule, and the tokens for all before it and after it.
pub(super) const PARTS: usize = 5;

/// What a sentence is made from.
#[derive(Clone, Copy)]
pub(super) struct Recipe<'a> {
    pub(super) dropped: &'a Dropped,
    /// One of the tokens on which it was dropped.
    pub(super) token: TokenId,
    /// A part without a seed takes the shortest way at each choice.
    pub(super) seeds: [Option<u64>; PARTS],
}

/// Where a nonterminal is used: the user, and the symbols before and after it.
type Use<'a> = (NonterminalId, &'a [Symbol], &'a [Symbol]);

pub(super) struct Sampler<'a> {
    bnf: &'a Bnf,
    sets: &'a Sets,
    shortest: &'a Shortest,
    automaton: &'a Automaton,
    paths: Paths,
    /// For each nonterminal, its uses.
    uses: Vec<Vec<Use<'a>>>,
    /// For each nonterminal, the size of the shortest input round it.
    depths: Smallest<()>,
    rng: Rng,
    is_tame: bool,
}

impl<'a> Sampler<'a> {
    pub(super) fn new(
        bnf: &'a Bnf,
        sets: &'a Sets,
        shortest: &'a Shortest,
        automaton: &'a Automaton,
    ) -> Self {
        let mut uses = vec![Vec::new(); bnf.nonterminals.len()];
        for (id, production) in bnf.productions() {
            for Equation { of, symbols: after, .. } in Equation::follows(bnf, id) {
                uses[of].push((
                    id.0,
                    &production.symbols[..production.symbols.len() - after.len() - 1],
                    after,
                ));
            }
        }
        let (paths, depths) = (automaton.paths(shortest), surroundings::sizes(bnf, shortest));
        Self {
            bnf,
            sets,
            shortest,
            automaton,
            paths,
            uses,
            depths,
            rng: Rng::with_seed(0),
            is_tame: true,
        }
    }

    /// The index of a start rule, and a sentence of it that needs the dropped reading.
    pub(super) fn sample(
        &mut self,
        Recipe { dropped, token, seeds }: Recipe<'_>,
    ) -> Option<(usize, Vec<TokenId>)> {
        let path = self.seed(seeds[0]).path(dropped)?;
        let can_wait = self.sets.is_nullable(&dropped.rest)
            && self.sets.follow[dropped.function].contains(token.0);
        let own = self
            .seed(seeds[1])
            .after(&dropped.rest, token)
            .filter(|_| !(can_wait && self.strays()));
        let (start, before, after) =
            self.seed(seeds[2]).surround(dropped.function, own.is_none().then_some(token))?;
        let mut sentence = self.seed(seeds[3]).derive(&[before, path].concat());
        sentence.extend((token != END).then_some(token));
        sentence.extend(self.seed(seeds[4]).derive(&[own.unwrap_or_default(), after].concat()));
        Some((start, sentence))
    }

    fn seed(&mut self, seed: Option<u64>) -> &mut Self {
        (self.rng, self.is_tame) = (Rng::with_seed(seed.unwrap_or(0)), seed.is_none());
        self
    }

    /// Whether to leave the shortest way at this choice.
    fn strays(&mut self) -> bool {
        !self.is_tame && self.rng.u8(..3) == 0
    }

    /// One of `options`: any, or mostly one of the smallest.
    fn pick<T: Copy>(&mut self, mut options: Vec<(Size, T)>) -> Option<T> {
        let least = options.iter().map(|(size, _)| *size).min()?;
        if !self.strays() {
            options.retain(|(size, _)| *size == least);
        }
        Some(options[self.rng.usize(..options.len())].1)
    }

    fn derive(&mut self, symbols: &[Symbol]) -> Vec<TokenId> {
        match if self.is_tame { 0 } else { self.rng.u64(..=SPARE) } {
            0 => self.shortest.sentence(self.bnf, symbols),
            spare => random::sentence(self.bnf, self.shortest, symbols, spare, &mut self.rng),
        }
    }

    /// What is read from the start of a rule to where the reading was dropped.
    fn path(&mut self, dropped: &Dropped) -> Option<Vec<Symbol>> {
        let (automaton, mut way, mut state) = (self.automaton, Vec::new(), dropped.state);
        while !self.is_tame && self.rng.u8(..4) != 0 {
            let incoming = &automaton.states[state].incoming;
            let transition = &automaton.transitions[incoming[self.rng.usize(..incoming.len())]];
            let Some(from) = transition.from.state().filter(|&from| self.paths.reach(from)) else {
                break;
            };
            way.push(transition);
            state = from;
        }
        way.extend(automaton.way_back(&self.paths, state));
        self.paths
            .reach(state)
            .then(|| way.iter().rev().flat_map(|own| &own.reads).copied().collect())
    }

    /// What is left of `symbols` after `token`, in a derivation that starts with it.
    fn after<'s>(&mut self, mut symbols: &'s [Symbol], token: TokenId) -> Option<Vec<Symbol>>
    where
        'a: 's,
    {
        let (bnf, sets, mut rests) = (self.bnf, self.sets, Vec::new());
        let starts = |symbols: &[Symbol]| sets.first_of(bnf, symbols).tokens.contains(token.0);
        loop {
            let readers =
                (0..leading(symbols, &sets.nullable).len()).filter(|&at| starts(&symbols[at..=at]));
            let at = self.pick(readers.map(|at| (Size::default(), at)).collect())?;
            rests.push(&symbols[at + 1..]);
            let Some(id) = symbols[at].nonterminal() else { break };
            let productions = bnf.nonterminals[id].productions.iter().map(|own| &own.symbols[..]);
            let sized = productions
                .filter(|own| starts(own))
                .filter_map(|own| Some((self.shortest.of_all(own)?, own)));
            symbols = self.pick(sized.collect())?;
        }
        Some(rests.into_iter().rev().flatten().copied().collect())
    }

    /// The index of a start rule, and its symbols before and after `id`. A token that is to come
    /// `next` is left out of those after.
    fn surround(
        &mut self,
        mut id: NonterminalId,
        mut next: Option<TokenId>,
    ) -> Option<(usize, Vec<Symbol>, Vec<Symbol>)> {
        let (mut befores, mut afters, mut passed) = (Vec::new(), Vec::new(), SortedSet::new());
        while befores.len() < MAX_DEPTH {
            passed.insert(id);
            let start = self.bnf.starts.iter().position(|&start| start == id);
            if let Some(start) = start.filter(|_| next.is_none_or(|token| token == END))
                && (self.uses[id].is_empty() || next.is_some() || !self.strays())
            {
                return Some((
                    start,
                    befores.into_iter().rev().flatten().copied().collect(),
                    afters,
                ));
            }
            let mut options = Vec::new();
            for &(user, before, after) in &self.uses[id] {
                let (Some((depth, ())), Some(own)) =
                    (self.depths[user], self.shortest.of_all(before))
                else {
                    continue;
                };
                let size = depth + own + self.shortest.of_all(after).unwrap_or_default();
                let first = self.sets.first_of(self.bnf, after);
                if next.is_none_or(|token| first.tokens.contains(token.0)) {
                    options.push((size, (user, before, after, None)));
                }
                // A way on which the token has yet to come is the last choice, and may not go round.
                if first.is_nullable
                    && next.is_some_and(|token| self.sets.follow[user].contains(token.0))
                    && !(self.is_tame && passed.contains(&user))
                {
                    options.push((
                        size + Size { tokens: u64::MAX / 2, steps: 0 },
                        (user, before, &[], next),
                    ));
                }
            }
            let (user, before, after, still) = self.pick(options)?;
            match next.filter(|_| still.is_none()) {
                Some(token) => afters.extend(self.after(after, token)?),
                None => afters.extend(after),
            }
            befores.push(before);
            (id, next) = (user, still);
        }
        None
    }
}
