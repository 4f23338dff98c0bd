//! The runtime works in batches of up to thousands of tokens, which the exhaustive tests never fill.
//! With the shortest batches, short inputs cross many borders between them. No result may change.

use fastrand::Rng;
use ll1_gen::unstable::Interpreter;
use ll1_runtime::Options;
use ll1_runtime::tooling::with_shortest_strides;
use ll1_tests::random::{self, ALPHABET};
use ll1_tests::{Outcome, lua, lua_table, seeds, stateful};

const SHORTEST: Options = with_shortest_strides(Options::new());

/// Compares the outcomes of some texts, and gives how many have their first error past `far` bytes.
fn compare(grammar: &str, far: usize, mut text: impl FnMut(&Interpreter) -> String) -> usize {
    let Some(interpreter) = Interpreter::if_any(grammar) else { return 0 };
    let texts: Vec<String> = (0..4).map(|_| text(&interpreter)).collect();
    interpreter.lend(|parser| {
        let has_late_error = |text: &&String| {
            let outcome = Outcome::interpreted(parser, text);
            assert_eq!(
                Outcome::interpreted_with(parser, text, &SHORTEST),
                outcome,
                "{text:?}\n{grammar}"
            );
            outcome.errors.first().is_some_and(|error| error.span().start > far)
        };
        texts.iter().filter(has_late_error).count()
    })
}

/// Random pieces, each of which keeps the text the start of a valid one, but for a few.
fn mostly_valid(
    interpreter: &Interpreter,
    rng: &mut Rng,
    piece: impl Fn(&mut Rng) -> String,
) -> String {
    interpreter.lend(|parser| {
        let (mut valid, mut text) = (String::new(), String::new());
        for _ in 0..100 {
            let next = piece(rng);
            let longer = valid.clone() + &next;
            let error = parser.parse(&longer, &Options::new()).err();
            if error.is_none_or(|error| error.found() == Some("$")) {
                (valid, text) = (longer, text + &next);
            } else if valid.len() > 12 && rng.u8(..12) == 0 {
                text += &next;
            }
        }
        text
    })
}

#[test]
fn random_grammars_give_the_same_with_any_strides() {
    let mut late_errors = [0, 0];
    for seed in seeds(120) {
        let rng = &mut Rng::with_seed(seed);
        for (index, grammar) in
            [random::grammar(seed), random::any_grammar(seed)].iter().enumerate()
        {
            let token = |rng: &mut Rng| ALPHABET[rng.usize(..ALPHABET.len())].to_string();
            late_errors[index] +=
                compare(&grammar.to_toml(), 12, |parser| mostly_valid(parser, rng, token));
        }
    }
    assert!(late_errors.iter().all(|&count| count > 10), "{late_errors:?}");
}

#[test]
fn so_do_lexers_with_state() {
    let mut late_errors = 0;
    for seed in seeds(40) {
        let (rng, piece) = (&mut Rng::with_seed(seed), |rng: &mut Rng| {
            stateful::text(rng).chars().take(3).collect()
        });
        late_errors += compare(&stateful::lexer(seed).to_toml(), 20, |parser| {
            mostly_valid(parser, rng, piece)
        });
    }
    assert!(late_errors > 5, "{late_errors}");
}

#[test]
fn so_do_compiled_parsers() {
    let words: Vec<&str> = "local t = { a = 1 , [ 2 ] = f ( x , y ) } if t . a then g ( t ) else \
                            for i = 1 , 3 do t [ i ] = - i ^ 2 end end return t"
        .split(' ')
        .collect();
    for left_out in 0..words.len() {
        let text = &[&words[..left_out], &words[left_out + 1..]].concat().join(" ");
        macro_rules! outcome {
            ($parser:ident, $options:expr) => {
                Outcome::new(
                    $parser::parse_with(text, $options),
                    $parser::validate_with(text, $options),
                    $parser::parse_recovering_with(text, $options),
                )
            };
        }
        let wanted = outcome!(lua, &Options::new());
        assert_eq!(outcome!(lua, &SHORTEST), wanted);
        assert_eq!(outcome!(lua_table, &SHORTEST), wanted);
    }
}
