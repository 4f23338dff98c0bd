//! `ll1-gen sample`: seeded random sentences.

mod spelling;
mod stateful;

use fastrand::Rng;
use ll1_runtime::Options;

use super::Workbench;
use crate::analysis::{random, shortest::Shortest};
use crate::bnf::Symbol;
use crate::compile::Error;
use crate::grammar::Matcher;
use spelling::Speller;

/// A sentence may break a `none` level or a preference, or have no spelling. This many are tried.
const TRIES: usize = 200;
/// In the first tries, tokens must be set apart without a line end, so a sample is one line.
const ONE_LINE_TRIES: usize = 20;

/// `count` texts of at most `max_tokens` tokens each. If there is a parser, it has accepted each.
pub fn samples(
    bench: &Workbench,
    seed: u64,
    count: usize,
    max_tokens: usize,
) -> Result<Vec<String>, Error> {
    let (bnf, name) = (
        &bench.with_whole_literals().front_end.bnf,
        bench.grammar().name(bench.grammar().starts[0]),
    );
    let shortest = Shortest::new(bnf);
    let size = shortest
        .of(bnf.starts[0])
        .ok_or_else(|| Error::verdict(format!("`{name}` can match no input")))?;
    if size.steps > random::MAX_STEPS {
        return Err(Error::verdict(format!(
            "even the shortest `{name}` is too large to write out"
        )));
    } else if size.tokens > max_tokens as u64 {
        return Err(Error::other(format!(
            "the shortest `{name}` needs `--max-tokens {}`",
            size.tokens
        )));
    }
    bench.lend(|parser| {
        let (mut rng, mut speller) = (Rng::with_seed(seed), Speller::new(&bench.front_end, parser));
        let mut attempt = |tries: usize| {
            // Later tries are shorter, and so more likely to be valid.
            let spare = (max_tokens as u64 - size.tokens) / (1 + tries as u64 / 10);
            let spare = rng.u64(spare / 3..=spare);
            let start = [Symbol::Nonterminal(bnf.starts[0])];
            let tokens = random::sentence(bnf, &shortest, &start, spare, &mut rng);
            let separators: &[&str] =
                if tries < ONE_LINE_TRIES { &[" ", ""] } else { &[" ", "", "\n", "\t"] };
            let text = speller.spell(&tokens, separators, &mut rng)?;
            (!bench.has_parser() || parser.parse(&text, &Options::new()).is_ok()).then_some(text)
        };
        let none = || {
            let mut tokens = bench.grammar().tokens.iter();
            let external =
                tokens.find(|own| matches!(own.matcher, Matcher::External) && !own.skipped);
            let cause = external.map_or(String::new(), |own| {
                format!("; `{}` is external, and so has no text", own.spelling())
            });
            Error::verdict(format!(
                "none of {TRIES} random sentences of `{name}` has a text that parses{cause}"
            ))
        };
        (0..count).map(|_| (0..TRIES).find_map(&mut attempt).ok_or_else(none)).collect()
    })
}
