//! `ll1-gen sample`: random inputs for a grammar.
//!
//! A [`Workbench`] and a seed go in, and texts come out. For each text, a random sentence of tokens
//! is derived from the grammar, spelled as text, and checked with the parser if there is one. The
//! same seed gives the same texts.

mod spelling;
mod stateful;

use fastrand::Rng;
use ll1_runtime::Options;

use super::Workbench;
use crate::analysis::{random, shortest::Shortest, spacing::Spacer};
use crate::bnf::Symbol;
use crate::compile::Error;
use crate::grammar::Matcher;
use crate::pipeline::FrontEnd;
use spelling::Speller;

/// How many sentences are tried for each sample. A sentence can fail because it chains operators of
/// a `none` level, because a preference such as `greedy` makes the parser reject it, or because no
/// text lexes as its tokens and passes its conditions.
const TRIES: usize = 200;
/// For this many tries, line breaks are not used to separate tokens, so that a sample fits on one
/// line if it can. This does not apply to a lexer with state.
const ONE_LINE_TRIES: usize = 20;

/// `count` texts of at most `max_tokens` tokens each. If the grammar has a parser, the parser
/// accepts every text.
pub fn samples(
    bench: &Workbench,
    seed: u64,
    count: usize,
    max_tokens: usize,
) -> Result<Vec<String>, Error> {
    let FrontEnd { grammar, lexer, bnf, .. } = &bench.with_whole_literals().front_end;
    let (name, spacer) = (grammar.name(grammar.starts[0]), Spacer { grammar, lexer, bnf });
    let shortest = Shortest::new(bnf);
    let size = shortest
        .of(bnf.starts[0])
        .ok_or_else(|| Error::rejected(format!("`{name}` can match no input")))?;
    if size.steps > random::MAX_STEPS {
        return Err(Error::rejected(format!(
            "even the shortest `{name}` is too large to write out"
        )));
    } else if size.tokens > max_tokens as u64 {
        return Err(Error::other(format!(
            "the shortest `{name}` needs `--max-tokens {}`",
            size.tokens
        )));
    }
    bench.lend_lexer(|parser| {
        let (mut rng, mut speller) = (Rng::with_seed(seed), Speller::new(&bench.front_end, parser));
        let mut attempt = |tries: usize| {
            // Later tries are shorter, and so more likely to be valid.
            let spare = (max_tokens as u64 - size.tokens) / (1 + tries as u64 / 10);
            let spare = rng.u64(spare / 3..=spare);
            let start = [Symbol::Nonterminal(bnf.starts[0])];
            let tokens = random::sentence(bnf, &shortest, &start, spare, &mut rng);
            let separators: &[&str] =
                if tries < ONE_LINE_TRIES { &[" ", ""] } else { &[" ", "", "\n", "\t"] };
            let text = if bench.front_end.lexer.has_state {
                let words = spacer.words(bnf.starts[0], &tokens, None)?;
                stateful::spell(&bench.front_end, &mut speller, &words, &mut rng)?
            } else {
                speller.spell(&tokens, separators, &mut rng)?
            };
            let can_parse = bench.has_parser() || grammar.lexer_asks_parser();
            (!can_parse || parser.parse(&text, &Options::new()).is_ok()).then_some(text)
        };
        let none = || {
            let mut tokens = bench.grammar().tokens.iter();
            let external =
                tokens.find(|token| matches!(token.matcher, Matcher::External) && !token.skipped);
            let cause = external.map_or(String::new(), |token| {
                format!("; `{}` is external, and so has no text", token.spelling())
            });
            Error::rejected(format!(
                "none of {TRIES} random sentences of `{name}` has a text that parses{cause}"
            ))
        };
        (0..count).map(|_| (0..TRIES).find_map(&mut attempt).ok_or_else(none)).collect()
    })?
}
