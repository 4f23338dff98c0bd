//! Looking for inputs that the grammar derives, and that a preference makes the parser reject.
//!
//! Every such input passes through a reading that was dropped. So inputs are made that do, short
//! ones first, and the parser is run on them. Whether there is any cannot be decided in general:
//! what is found is certain, and finding nothing proves nothing.

mod run;
mod sampler;

use fastrand::Rng;

use super::cause::Rules;
use crate::analysis::{derives::derives, sets::Sets, shortest::Shortest};
use crate::base::{Arrange, SortedMap, SortedSet};
use crate::bnf::Bnf;
use crate::grammar::{Grammar, TokenId};
use crate::rewrite::factor::{Dropped, Factored, Preference};
use run::Runner;
use sampler::{PARTS, Recipe, Sampler};

/// How many inputs are tried for each preference, and how many more once one is lost.
const TRIES: usize = 200;
const TRIES_FOR_SHORTER: usize = 80;
/// How many of the first tries are the shortest for their reading. They are always made.
const SHORT_TRIES: usize = 8;
/// Once the parser has run this many instructions in all, no others are.
const MAX_WORK: usize = 300_000;

/// A rejected input. The better witness is the lesser.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Witness {
    /// The preferences that it met, besides the one that it was made for.
    others: SortedSet<Preference>,
    length: usize,
    input: Vec<TokenId>,
}

struct Search<'a> {
    grammar: &'a Grammar,
    bnf: &'a Bnf,
    sampler: Sampler<'a>,
    runner: Runner<'a>,
    rng: Rng,
}

/// For each of `suspects` that is seen to lose inputs, the shortest that was found.
pub(super) fn search(
    Rules { grammar, bnf, .. }: Rules<'_>,
    factored: &Factored,
    suspects: &SortedSet<Preference>,
) -> SortedMap<Preference, Vec<TokenId>> {
    if suspects.is_empty() {
        return SortedMap::new();
    }
    let (sets, shortest) = (Sets::new(bnf), Shortest::new(bnf));
    let sampler = Sampler::new(bnf, &sets, &shortest, &factored.automaton);
    let mut search =
        Search { grammar, bnf, sampler, runner: Runner::new(factored), rng: Rng::with_seed(0) };
    let mut witnesses: Vec<(Witness, Preference)> = Vec::new();
    for &suspect in suspects {
        let own: Vec<&Dropped> =
            factored.dropped.iter().filter(|own| own.reason == suspect).collect();
        witnesses.extend(search.witness(&own).map(|witness| (witness, suspect)));
    }
    // An input that met several is blamed on its own only if none of the others may be at fault.
    witnesses.arrange();
    let mut lost = SortedMap::new();
    for (Witness { others, input, .. }, suspect) in witnesses {
        if others.iter().all(|other| suspects.contains(other) && !lost.contains_key(other)) {
            lost.insert(suspect, input);
        }
    }
    lost
}

impl Search<'_> {
    /// The best rejected input that is found for the readings that one preference dropped.
    fn witness(&mut self, dropped: &[&Dropped]) -> Option<Witness> {
        let mut best: Option<(Witness, Recipe<'_>)> = None;
        for turn in (0..TRIES).filter(|_| !dropped.is_empty()) {
            let is_short = turn < SHORT_TRIES;
            if best.as_ref().is_some_and(|(own, _)| own.others.is_empty())
                || (!is_short && self.runner.work > MAX_WORK)
            {
                break;
            }
            let dropped = dropped
                [if is_short { turn % dropped.len() } else { self.rng.usize(..dropped.len()) }];
            let token = TokenId(self.rng.choice(dropped.tokens.ones().collect::<Vec<_>>())?);
            let seeds = [(); PARTS]
                .map(|()| (!is_short && self.rng.u8(..4) != 0).then(|| self.rng.u64(..)));
            self.improve(&mut best, Recipe { dropped, token, seeds });
        }
        // Each part in turn is made as short as it can be, or made anew.
        for turn in 0..TRIES_FOR_SHORTER {
            let Some(&(_, mut recipe)) = best.as_ref() else { break };
            let seed = &mut recipe.seeds[turn % PARTS];
            if seed.is_some() {
                *seed = (turn >= PARTS).then(|| self.rng.u64(..));
                self.improve(&mut best, recipe);
            }
        }
        best.map(|(witness, _)| witness)
    }

    fn improve<'d>(&mut self, best: &mut Option<(Witness, Recipe<'d>)>, recipe: Recipe<'d>) {
        let Some((start, input)) = self.sampler.sample(recipe) else { return };
        let Some(input) = self.grammar.with_whole_splits(input) else { return };
        let Some(mut others) = self.runner.rejects(start, &input) else { return };
        // Samples are made with no regard to guards.
        if !self.bnf.guards.is_empty() && !derives(self.bnf, self.bnf.starts[start], &input) {
            return;
        }
        if others.remove(&recipe.dropped.reason) {
            let witness = Witness { others, length: input.len(), input };
            if best.as_ref().is_none_or(|(known, _)| witness <= *known) {
                *best = Some((witness, recipe));
            }
        }
    }
}
