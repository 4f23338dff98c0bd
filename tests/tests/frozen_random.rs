//! Each random grammar that format 1's release took stays taken, with the same trees.
//!
//! `frozen/random.txt` was written by commit 3e364c2, with [`line`] for each of 12,000 seeds.

use std::fmt::Write;
use std::ops::Range;

use ll1_gen::unstable::{Interpreter, Lent};
use ll1_runtime::Options;
use ll1_runtime::tooling::label;
use ll1_tests::random::{self, ALPHABET};
use ll1_tests::seeds;

/// The longest input, and the most inputs of one length that are made longer.
const LENGTH: usize = 6;
const WIDTH: usize = 24;
/// The seeds below this run in every test.
const SAMPLE: u64 = 1500;

/// FNV-1a, which unlike the standard library's hash is the same in every release.
fn digest(text: &str) -> u32 {
    text.bytes().fold(0x811c_9dc5, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}

/// The short inputs that a parser takes, each with its tree and labels.
fn trees(parser: Lent<'_>) -> String {
    let (mut all, mut inputs) = (String::new(), vec![String::new()]);
    for _ in 0..=LENGTH {
        inputs.retain(|text| match parser.parse(text, &Options::new()) {
            Ok(tree) => {
                for node in tree.root().postorder() {
                    write!(all, "{}{:?}#{} ", node.name(), node.span(), label(node)).unwrap();
                }
                writeln!(all, "{tree}").is_ok()
            }
            Err(error) => error.span().start == text.len(),
        });
        let spread = inputs.iter().step_by(inputs.len().div_ceil(WIDTH).max(1));
        inputs = spread.flat_map(|text| ALPHABET.map(|c| format!("{text}{c}"))).collect();
    }
    all
}

/// The seed, a digest of its grammar, and one of its trees; or nothing if the grammar is refused.
fn line(seed: u64) -> Option<String> {
    let grammar = random::grammar(seed).to_toml();
    let trees = Interpreter::new(&grammar).ok()?.lend(trees);
    Some(format!("{seed} {:08x} {:08x}", digest(&grammar), digest(&trees)))
}

fn check(seeds: Range<u64>) {
    let record: Vec<&str> = include_str!("../frozen/random.txt").lines().collect();
    assert!(record.len() > 3000);
    for recorded in record {
        let seed = recorded.split(' ').next().unwrap().parse().unwrap();
        if seeds.contains(&seed) {
            let grammar = random::grammar(seed).to_toml();
            assert_eq!(line(seed).as_deref(), Some(recorded), "\n{grammar}");
        }
    }
}

#[test]
fn a_sample_of_the_released_grammars_stays_taken_with_the_same_trees() {
    check(seeds(SAMPLE));
}

#[test]
#[ignore = "takes half a minute"]
fn so_do_all_the_others() {
    check(SAMPLE..u64::MAX);
}
