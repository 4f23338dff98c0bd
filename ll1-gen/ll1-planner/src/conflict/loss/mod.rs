//! Looks for lost inputs: inputs that the grammar derives, but that the parser rejects because of a
//! preference such as `greedy`. The factored parser goes in, and an example comes out for each
//! preference that is found to lose inputs.
//!
//! For example, a greedy rule that ends in `'a'?` takes the `'a'` even if a caller needs that
//! token.
//!
//! The derivation of a lost input must go through a configuration that factoring dropped. So
//! `sampler` makes such inputs, short inputs first, and `run` runs the parser on them. The question
//! is undecidable in general: every loss that is found is real, but finding none proves nothing.

mod run;
mod sampler;

use fastrand::Rng;

use super::cause::Rules;
use super::example::quoted;
use crate::analysis::spacing::{Spacer, Word};
use crate::analysis::{chart::Chart, sets::Sets, shortest::Shortest};
use crate::base::{Arrange, SortedMap, SortedSet};
use crate::grammar::TokenId;
use crate::lexer::Lexer;
use crate::rewrite::factor::{Dropped, Factored, Preference};
use run::Runner;
use sampler::{PARTS, Recipe, Sampler};

/// How many inputs are tried for each preference.
const TRIES: usize = 200;
/// How many more tries go into shortening a lost input.
const TRIES_FOR_SHORTER: usize = 80;
/// How many of the first tries use a shortest input for their dropped configuration. `MAX_WORK`
/// does not apply to these tries.
const SHORT_TRIES: usize = 8;
/// Once the parser has run this many instructions in all, each preference gets only its short
/// tries, and those that shorten a lost input.
const MAX_WORK: usize = 300_000;

/// A valid input that the parser rejects. Better witnesses sort first: those that involve no other
/// preference, and then shorter inputs.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Witness {
    /// The preferences that applied while the input was parsed, other than the preference under
    /// test.
    others: SortedSet<Preference>,
    length: usize,
    input: Vec<TokenId>,
    /// The input as a message shows it.
    quoted: String,
}

struct Search<'a> {
    spacer: Spacer<'a>,
    sampler: Sampler<'a>,
    runner: Runner<'a>,
    rng: Rng,
}

/// For each preference in `suspects` that is found to lose inputs, the best example that was found,
/// in the form for a message.
pub(super) fn search(
    Rules { grammar, bnf, .. }: Rules<'_>,
    lexer: &Lexer,
    factored: &Factored,
    suspects: &SortedSet<Preference>,
) -> SortedMap<Preference, String> {
    if suspects.is_empty() {
        return SortedMap::new();
    }
    let (sets, shortest) = (Sets::new(bnf), Shortest::new(bnf));
    let sampler = Sampler::new(bnf, &sets, &shortest, &factored.automaton);
    let mut search = Search {
        spacer: Spacer { grammar, lexer, bnf },
        sampler,
        runner: Runner::new(factored),
        rng: Rng::with_seed(0),
    };
    let mut witnesses: Vec<(Witness, Preference)> = Vec::new();
    for &suspect in suspects {
        let dropped: Vec<&Dropped> =
            factored.dropped.iter().filter(|dropped| dropped.reason == suspect).collect();
        witnesses.extend(search.witness(&dropped).map(|witness| (witness, suspect)));
    }
    // If several preferences applied to an input, any of them may be at fault. The preference under
    // test is blamed only if each of the others is a suspect too, and has not been blamed yet.
    witnesses.arrange();
    let mut lost = SortedMap::new();
    for (Witness { others, quoted, .. }, suspect) in witnesses {
        if others.iter().all(|other| suspects.contains(other) && !lost.contains_key(other)) {
            lost.insert(suspect, quoted);
        }
    }
    lost
}

impl Search<'_> {
    /// The best lost input that is found for `dropped`, the configurations that one preference
    /// dropped.
    fn witness(&mut self, dropped: &[&Dropped]) -> Option<Witness> {
        let mut best: Option<(Witness, Recipe<'_>)> = None;
        for turn in (0..TRIES).filter(|_| !dropped.is_empty()) {
            let is_short = turn < SHORT_TRIES;
            if best.as_ref().is_some_and(|(witness, _)| witness.others.is_empty())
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
        // Try to shorten the input, one random part at a time. The first round makes each part as
        // short as possible, and later rounds give the part a new seed.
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

    /// Makes the input of `recipe`. The input replaces `best` if it is valid, the parser rejects it
    /// after applying the preference under test, and it is no worse than `best`.
    fn improve<'d>(&mut self, best: &mut Option<(Witness, Recipe<'d>)>, recipe: Recipe<'d>) {
        let Some((start, input)) = self.sampler.sample(recipe) else { return };
        let Some((words, mut others)) = self.lost(start, &input) else { return };
        if others.remove(&recipe.dropped.reason) {
            let (input, quoted) = (kinds(&words), quoted(self.spacer.grammar, &words));
            let witness = Witness { others, length: input.len(), input, quoted };
            if best.as_ref().is_none_or(|(known, _)| witness <= *known) {
                *best = Some((witness, recipe));
            }
        }
    }

    /// If `tokens` can occur in a valid input that the parser rejects: the words of that input, and
    /// the preferences that applied.
    fn lost(
        &mut self,
        start: usize,
        tokens: &[TokenId],
    ) -> Option<(Vec<Word>, SortedSet<Preference>)> {
        let (Spacer { grammar, bnf, .. }, spacer) = (self.spacer, self.spacer);
        let tokens = spacer.with_whole_splits(tokens)?;
        // Most inputs are accepted, and running the parser costs less than checking an input.
        let applied = self.runner.rejects(start, &tokens)?;
        let words = spacer.words(bnf.starts[start], &tokens, None)?;
        if grammar.is_steered() {
            return self.runner.rejects(start, &kinds(&words)).map(|applied| (words, applied));
        }
        // The sampler does not test predicates, so the input may be invalid.
        let mut chart = Chart::new(bnf, bnf.starts[start]);
        (bnf.guards.is_empty() || words.iter().all(|word| chart.push(word.kind)))
            .then_some((words, applied))
    }
}

fn kinds(words: &[Word]) -> Vec<TokenId> {
    words.iter().map(|word| word.kind).collect()
}
