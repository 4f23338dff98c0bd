//! Makes sentences whose derivation goes through a configuration that factoring dropped. A
//! [`Recipe`] goes in, and a list of tokens comes out.
//!
//! ```text
//! before   path   token   rest   after
//!          └──── the rule ────┘
//! ```
//!
//! `path` leads from the start of the rule to the state where the configuration was dropped. `rest`
//! is what the configuration had left to match after the token. `before` and `after` complete a
//! start rule. If the configuration can end without reading, the token may come from `after`
//! instead.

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

/// How many tokens a part with a seed may have beyond its shortest sentence.
const SPARE: u64 = 4;
/// A sample is given up if its rule is nested deeper than this in the start rule.
const MAX_DEPTH: usize = 2_000;

/// How many parts of a sentence have a seed of their own. In order, the parts are the path to the
/// dropped configuration, the rest of that configuration, the symbols around its rule, the tokens
/// before the chosen token, and the tokens after the chosen token.
pub(super) const PARTS: usize = 5;

/// Everything that determines a sentence. The same recipe always gives the same sentence.
#[derive(Clone, Copy)]
pub(super) struct Recipe<'a> {
    pub(super) dropped: &'a Dropped,
    /// One of the next tokens on which the configuration was dropped.
    pub(super) token: TokenId,
    /// The seed of each part. A part without a seed takes a shortest option at each choice.
    pub(super) seeds: [Option<u64>; PARTS],
}

/// A use of a nonterminal: the nonterminal whose production has the use, and the symbols before and
/// after the use.
type Use<'a> = (NonterminalId, &'a [Symbol], &'a [Symbol]);

pub(super) struct Sampler<'a> {
    bnf: &'a Bnf,
    sets: &'a Sets,
    shortest: &'a Shortest,
    automaton: &'a Automaton,
    paths: Paths,
    /// For each nonterminal, its uses.
    uses: Vec<Vec<Use<'a>>>,
    /// For each nonterminal, the size of the shortest input before and after it.
    surrounding_sizes: Smallest<()>,
    rng: Rng,
    /// Whether the current part has no seed, and so is made as short as possible.
    is_shortest: bool,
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
        let (paths, surrounding_sizes) =
            (automaton.paths(shortest), surroundings::sizes(bnf, shortest));
        Self {
            bnf,
            sets,
            shortest,
            automaton,
            paths,
            uses,
            surrounding_sizes,
            rng: Rng::with_seed(0),
            is_shortest: true,
        }
    }

    /// The index of a start rule, and a sentence of that rule with a derivation through the dropped
    /// configuration. The sentence ends with the end of input.
    pub(super) fn sample(
        &mut self,
        Recipe { dropped, token, seeds }: Recipe<'_>,
    ) -> Option<(usize, Vec<TokenId>)> {
        let path = self.seed(seeds[0]).path(dropped)?;
        let can_follow_rule = self.sets.is_nullable(&dropped.rest)
            && self.sets.follow[dropped.function].contains(token.0);
        // `rest` is `None` if the token is to come after the end of the rule.
        let rest = self
            .seed(seeds[1])
            .after(&dropped.rest, token)
            .filter(|_| !(can_follow_rule && self.deviates()));
        let (start, before, after) =
            self.seed(seeds[2]).surround(dropped.function, rest.is_none().then_some(token))?;
        let mut sentence = self.seed(seeds[3]).derive(&[before, path].concat());
        let is_end = self.bnf.plain(token) == END;
        sentence.extend((!is_end).then_some(token));
        sentence.extend(self.seed(seeds[4]).derive(&[rest.unwrap_or_default(), after].concat()));
        sentence.push(if is_end { token } else { END });
        Some((start, sentence))
    }

    /// Starts a part of the sentence.
    fn seed(&mut self, seed: Option<u64>) -> &mut Self {
        (self.rng, self.is_shortest) = (Rng::with_seed(seed.unwrap_or(0)), seed.is_none());
        self
    }

    /// Decides at random whether to allow more than the shortest options at this choice.
    fn deviates(&mut self) -> bool {
        !self.is_shortest && self.rng.u8(..3) == 0
    }

    /// Picks one of the smallest `options` at random. If the part has a seed, sometimes picks among
    /// all options instead.
    fn pick<T: Copy>(&mut self, mut options: Vec<(Size, T)>) -> Option<T> {
        let least = options.iter().map(|(size, _)| *size).min()?;
        if !self.deviates() {
            options.retain(|(size, _)| *size == least);
        }
        Some(options[self.rng.usize(..options.len())].1)
    }

    /// A sentence of `symbols`: a shortest sentence, or a random sentence if the part has a seed.
    fn derive(&mut self, symbols: &[Symbol]) -> Vec<TokenId> {
        match if self.is_shortest { 0 } else { self.rng.u64(..=SPARE) } {
            0 => self.shortest.sentence(self.bnf, symbols),
            spare => random::sentence(self.bnf, self.shortest, symbols, spare, &mut self.rng),
        }
    }

    /// The symbols that are read from the start of a rule to the state where the configuration was
    /// dropped. A part with a seed walks back a few random transitions, and then takes a shortest
    /// path.
    fn path(&mut self, dropped: &Dropped) -> Option<Vec<Symbol>> {
        let (automaton, mut backwards, mut state) = (self.automaton, Vec::new(), dropped.state);
        while !self.is_shortest && self.rng.u8(..4) != 0 {
            let incoming = &automaton.states[state].incoming;
            let transition = &automaton.transitions[incoming[self.rng.usize(..incoming.len())]];
            let Some(from) = transition.from.state().filter(|&from| self.paths.reach(from)) else {
                break;
            };
            backwards.push(transition);
            state = from;
        }
        backwards.extend(automaton.path_back(&self.paths, state));
        self.paths.reach(state).then(|| {
            backwards.iter().rev().flat_map(|transition| &transition.reads).copied().collect()
        })
    }

    /// Expands `symbols` until `token` comes first, and returns the symbols after that token.
    /// `None` if `symbols` cannot start with `token`.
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
            let productions =
                bnf.nonterminals[id].productions.iter().map(|production| &production.symbols[..]);
            let sized = productions
                .filter(|symbols| starts(symbols))
                .filter_map(|symbols| Some((self.shortest.of_all(symbols)?, symbols)));
            symbols = self.pick(sized.collect())?;
        }
        Some(rests.into_iter().rev().flatten().copied().collect())
    }

    /// Climbs from `id` through its users to a start rule. Returns the index of the start rule, and
    /// the symbols before and after `id`.
    ///
    /// If `next` is given, that token must come straight after `id`, and is left out of the symbols
    /// that are returned.
    fn surround(
        &mut self,
        mut id: NonterminalId,
        mut next: Option<TokenId>,
    ) -> Option<(usize, Vec<Symbol>, Vec<Symbol>)> {
        let (mut befores, mut afters, mut passed) = (Vec::new(), Vec::new(), SortedSet::new());
        while befores.len() < MAX_DEPTH {
            passed.insert(id);
            let start = self.bnf.starts.iter().position(|&start| start == id);
            if let Some(start) =
                start.filter(|_| next.is_none_or(|token| self.bnf.plain(token) == END))
                && (self.uses[id].is_empty() || next.is_some() || !self.deviates())
            {
                return Some((
                    start,
                    befores.into_iter().rev().flatten().copied().collect(),
                    afters,
                ));
            }
            let mut options = Vec::new();
            for &(user, before, after) in &self.uses[id] {
                let (Some((around, ())), Some(size_before)) =
                    (self.surrounding_sizes[user], self.shortest.of_all(before))
                else {
                    continue;
                };
                let size = around + size_before + self.shortest.of_all(after).unwrap_or_default();
                let first = self.sets.first_of(self.bnf, after);
                if next.is_none_or(|token| first.tokens.contains(token.0)) {
                    options.push((size, (user, before, after, None)));
                }
                // The symbols after this use can be empty, so the token can come after the user
                // instead. The huge size makes this option the last resort. Without a seed, the
                // climb must not return to a nonterminal that it has passed, or it could loop.
                if first.is_nullable
                    && next.is_some_and(|token| self.sets.follow[user].contains(token.0))
                    && !(self.is_shortest && passed.contains(&user))
                {
                    options.push((
                        size + Size { tokens: u64::MAX / 2, steps: 0 },
                        (user, before, &[], next),
                    ));
                }
            }
            let (user, before, after, pending) = self.pick(options)?;
            match next.filter(|_| pending.is_none()) {
                Some(token) => afters.extend(self.after(after, token)?),
                None => afters.extend(after),
            }
            befores.push(before);
            (id, next) = (user, pending);
        }
        None
    }
}
