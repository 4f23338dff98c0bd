//! The lexer against `regex-automata`, and the scans against a plain loop.

use fastrand::Rng;
use ll1_gen::unstable::Interpreter;
use ll1_runtime::Kind;
use ll1_runtime::tooling::{MAX_RANGES, index, scan_while, scan_words};
use ll1_runtime::v1::{Scan, scan_until, skip_while};
use ll1_tests::patterns::{self, Tokens};
use ll1_tests::{Engine, Outcome, engine, seeds};
use regex_automata::nfa::thompson::pikevm::PikeVM;
use regex_automata::{Anchored, Input, MatchKind};

include!(concat!(env!("OUT_DIR"), "/lexers.rs"));

/// The number and the end of each token, up to the first text that is none; and whether there is
/// such text.
fn reference(tokens: &Tokens, regexes: &[PikeVM], text: &str) -> (Vec<(usize, usize)>, bool) {
    let (mut found, mut at) = (Vec::new(), 0);
    while at < text.len() {
        let literals = tokens
            .literals
            .iter()
            .map(|literal| text[at..].starts_with(literal).then_some(at + literal.len()));
        let input = Input::new(text).range(at..).anchored(Anchored::Yes);
        let patterns = regexes
            .iter()
            .map(|regex| Some(regex.find(&mut regex.create_cache(), input.clone())?.end()));
        let ends =
            literals.chain(patterns).zip(1..).filter_map(|(end, number)| Some((number, end?)));
        let Some(longest) = ends.min_by_key(|&(_, end)| usize::MAX - end) else { break };
        found.push(longest);
        at = longest.1;
    }
    (found, at < text.len())
}

#[test]
fn tokens_are_regex_automatas_longest_matches() {
    let mut taken = 0;
    for seed in seeds(100) {
        let (tokens, rng) = (patterns::tokens(seed), &mut Rng::with_seed(seed));
        let Ok(interpreter) = Interpreter::new(&tokens.to_toml()) else { continue };
        let longest = PikeVM::config().match_kind(MatchKind::All);
        let build =
            |pattern: &String| PikeVM::builder().configure(longest.clone()).build(pattern).unwrap();
        let regexes: Vec<PikeVM> = tokens.patterns.iter().map(build).collect();
        interpreter.lend(|parser| {
            for text in (0..40).map(|_| patterns::text(rng)) {
                let (wanted, is_bad) = reference(&tokens, &regexes, &text);
                let known =
                    parser.lexemes(&text).take_while(|lexeme| lexeme.kind() != Kind::UNKNOWN);
                let found: Vec<_> =
                    known.map(|lexeme| (index(lexeme.kind()), lexeme.span().end)).collect();
                assert_eq!(found, wanted, "seed {seed}: {text:?} under {tokens:?}");
                assert_eq!(
                    Outcome::interpreted(parser, &text).parsed.is_err(),
                    is_bad,
                    "seed {seed}: {text:?}"
                );
            }
        });
        taken += 1;
    }
    println!("{taken} lexers");
    assert!(taken > 50);
}

#[test]
fn compiled_lexers_agree_with_the_interpreter() {
    let mut valid = 0;
    for (seed, engines) in ALL {
        let rng = &mut Rng::with_seed(*seed);
        Interpreter::new(&patterns::tokens(*seed).to_toml()).unwrap().lend(|parser| {
            for _ in 0..60 {
                // Pieces that are tokens make a text on which the fast paths run to the end.
                let soup: String = (0..4).map(|_| patterns::text(rng)).collect();
                let known = parser.lexemes(&soup).filter(|lexeme| lexeme.kind() != Kind::UNKNOWN);
                for text in [known.map(|lexeme| lexeme.text()).collect(), patterns::text(rng)] {
                    let outcome = Outcome::interpreted(parser, &text);
                    engines
                        .iter()
                        .for_each(|engine| assert_eq!(engine(&text), outcome, "seed {seed}"));
                    valid += usize::from(outcome.parsed.is_ok() && text.len() > 16);
                }
            }
        });
    }
    assert!(valid > 500, "{valid}");
}

#[test]
fn scans_agree_with_a_plain_loop_at_every_length_and_alignment() {
    for seed in seeds(24) {
        let rng = &mut Rng::with_seed(seed);
        let mut edges: Vec<u8> = (0..2 * rng.usize(..=MAX_RANGES))
            .map(|_| rng.u8(..160).saturating_sub(16).min(127))
            .collect();
        edges.sort_unstable();
        let ranges: Vec<(u8, u8)> =
            edges.chunks(2).map(|pair| (pair[0], pair[usize::from(rng.bool())])).collect();
        let (inside, outside): (Vec<u8>, Vec<u8>) = (0..=255)
            .partition(|byte| ranges.iter().any(|(low, high)| (low..=high).contains(&byte)));
        for (start, length) in (0..17).flat_map(|start| (0..50).map(move |length| (start, length)))
        {
            let mut bytes = |run: &[u8], stop: &[u8]| -> Option<Vec<u8>> {
                let tail = rng.usize(..20);
                let class = |at: usize| if at < start + length { run } else { stop };
                (0..start + length + tail).map(|at| rng.choice(class(at)).copied()).collect()
            };
            if let Some(bytes) = bytes(&inside, &outside) {
                let scans = [scan_while, skip_while, scan_words::<false>]
                    .map(|scan| scan(&bytes, start, &ranges));
                assert_eq!(
                    (scans, Scan::while_in(&ranges).run(&bytes, start)),
                    ([start + length; 3], start + length)
                );
            }
            if let Some(bytes) = bytes(&outside, &inside) {
                let scans =
                    [scan_until, scan_words::<true>].map(|scan| scan(&bytes, start, &ranges));
                assert_eq!(
                    (scans, Scan::until(&ranges).run(&bytes, start)),
                    ([start + length; 2], start + length)
                );
            }
        }
    }
}
