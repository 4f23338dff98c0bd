//! Contextual tokens, fallback tokens, conditions and flags, against a recogniser that follows their
//! definitions, on random grammars.

use fastrand::Rng;
use ll1_gen::unstable::{Interpreter, Lent};
use ll1_runtime::tooling::with_shortest_strides;
use ll1_runtime::{Error, ErrorKind, Lexeme, Node, Options};
use ll1_tests::corpus::cases;
use ll1_tests::steering::chart::Chart;
use ll1_tests::steering::derivation::{Tree, is_derivation};
use ll1_tests::steering::lexer::{self, Reading, UNKNOWN};
use ll1_tests::steering::model::{EOF, FALLBACKS, Grammar, NEWLINE, Name};
use ll1_tests::steering::stream::{GAPS, Gap, TAIL, Token};
use ll1_tests::steering::{inputs, random};
use ll1_tests::{Outcome, seeds};

/// All that a parser says of one input.
#[derive(Debug, PartialEq)]
struct Answers<'a> {
    outcome: Outcome,
    lexemes: String,
    from_lexemes: Result<String, Error>,
    expected_midway: Vec<&'a str>,
}

type Engine = fn(&str) -> Answers<'static>;

macro_rules! engine {
    ($parser:ident) => {
        |text| {
            let tokens = $parser::lexemes(text).map(|lexeme| (lexeme.kind(), lexeme.span()));
            let outcome: ll1_tests::Engine = ll1_tests::engine!($parser);
            Answers {
                outcome: outcome(text),
                lexemes: format!("{:?}", $parser::lexemes(text)),
                from_lexemes: $parser::parse_tokens(text, tokens).map(|tree| tree.to_string()),
                expected_midway: $parser::expected_at(text, text.len() / 2),
            }
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/steered.rs"));

const NORMAL: Options = Options::new();
const SHORTEST: Options = with_shortest_strides(Options::new());

/// How the parser differs from the recogniser, if it does.
type Verdict = Result<(), String>;

fn same<T: PartialEq + std::fmt::Debug>(what: &str, found: T, wanted: T) -> Verdict {
    if found == wanted { Ok(()) } else { Err(format!("{what}: {found:?}, not {wanted:?}")) }
}

fn model(node: Node<'_>) -> Tree {
    Tree { name: node.name().into(), children: node.children().map(model).collect() }
}

/// What an error lists after the first `count` tokens and a gap. Fallback tokens at the end of those
/// do not count. If the gap rules out every token, the next gap that does not stands in.
fn expected(chart: &mut Chart<'_>, count: usize, gap: Gap) -> Vec<Name> {
    let last = chart.tokens[..count].iter().rposition(|token| !FALLBACKS.contains(&token.name));
    chart.truncate(last.map_or(0, |last| last + 1));
    let mut sets = [gap].into_iter().chain(GAPS).map(|gap| chart.expected(gap));
    sets.find(|names| !names.is_empty()).unwrap_or_default()
}

fn sorted<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut names: Vec<_> = names.collect();
    names.sort_unstable();
    names
}

fn compare_error(error: &Error, fault: &Token, chart: &mut Chart<'_>) -> Verdict {
    if error.kind() == ErrorKind::Unexpected {
        same("position", error.span().start, fault.span.start)?;
    }
    if fault.name != TAIL {
        same("found", error.found().unwrap_or(UNKNOWN), fault.name)?;
    }
    same("expected", sorted(error.expected()), expected(chart, chart.tokens.len(), fault.gap))
}

fn compare_valid(parser: Lent<'_>, root: Node<'_>, text: &str, chart: &mut Chart<'_>) -> Verdict {
    let tokens = chart.tokens.clone();
    let place = |start: usize, end: usize| (start < end).then_some(start);
    let lexemes = parser.lexemes(text).filter(|lexeme| !lexeme.is_trivia());
    let found =
        lexemes.map(|lexeme| (lexeme.name(), place(lexeme.span().start, lexeme.span().end)));
    let wanted = tokens.iter().filter(|token| ![EOF, TAIL].contains(&token.name));
    let wanted = wanted.map(|token| (token.name, place(token.span.start, token.span.end)));
    same("lexemes", found.collect::<Vec<_>>(), wanted.collect())?;
    if !is_derivation(chart.grammar, &tokens, &model(root)) {
        return Err(format!("no derivation: {root}"));
    }
    let has_optional_newline = chart.grammar.contextual.contains(&NEWLINE)
        && FALLBACKS.iter().any(|name| chart.grammar.has(name));
    for (index, token) in tokens.iter().enumerate().take(6).rev() {
        if token.name != TAIL && !token.span.is_empty() {
            let kinds = parser.expected_at(text, token.span.start);
            let mut found = sorted(kinds.into_iter().map(|kind| parser.name(kind)));
            let mut wanted = expected(chart, index, token.gap);
            if token.gap == Gap::Newline && has_optional_newline {
                // Another token here might bring fallback tokens and a NEWLINE, or do without them.
                wanted.retain(|&name| name == token.name);
                found.retain(|name| wanted.contains(name));
            }
            same(&format!("expected_at: {}", token.span.start), found, wanted)?;
        }
    }
    Ok(())
}

fn compare(
    parser: Lent<'_>,
    text: &str,
    Reading { chart, fault, .. }: &mut Reading<'_>,
) -> Verdict {
    match (parser.parse(text, &NORMAL), fault) {
        (Ok(tree), None) => compare_valid(parser, tree.root(), text, chart),
        (Ok(tree), Some(fault)) => Err(format!("accepted: {tree}, in spite of {fault:?}")),
        (Err(error), None) => Err(format!("rejected: {error}")),
        (Err(error), Some(fault)) => compare_error(&error, fault, chart),
    }
}

/// Whether a token can come somewhere in `text` that predicates then leave no way on from. A
/// parser may see that sooner than the definition does.
fn has_dead_end(grammar: &Grammar, text: &str) -> bool {
    let mut chart = lexer::read(grammar, text).chart;
    (0..=chart.tokens.len()).rev().any(|count| {
        let names = grammar.tokens.iter();
        names.flat_map(|name| GAPS.map(|gap| Token::imagined(name, gap))).any(|token| {
            chart.truncate(count);
            !chart.push(token).is_empty() && !chart.can_go_on(5)
        })
    })
}

/// Checks that all entry points agree with each other, whatever the strides.
fn check_entry_points(parser: Lent<'_>, text: &str) {
    let outcome = Outcome::interpreted(parser, text);
    assert_eq!(Outcome::interpreted_with(parser, text, &SHORTEST), outcome);
    assert!(outcome.errors.len() <= 2 * text.len() + 2, "recovery does not move on");
    assert!(outcome.errors.iter().all(|error| error.kind() != ErrorKind::TooManyErrors));
    let lexemes: Vec<Lexeme<'_>> = parser.lexemes(text).collect();
    assert_eq!(lexemes.iter().map(Lexeme::text).collect::<String>(), text);
    // A fallback token keeps the gap that it came before, even if the next token then reads that.
    let reads_gap = |pair: &[Lexeme<'_>]| {
        FALLBACKS.contains(&pair[0].name())
            && pair[1].name() == "TEXT"
            && pair[1].text().starts_with(' ')
    };
    if let Ok(tree) = outcome.parsed
        && !lexemes.windows(2).any(reads_gap)
    {
        let mut tokens = lexemes.iter().map(|lexeme| (lexeme.kind(), lexeme.span()));
        let again = parser.parse_tokens(text, &mut tokens, &NORMAL);
        assert_eq!(again.map(|tree| tree.to_string()), Ok(tree));
    } else {
        parser.expected_at(text, text.len());
    }
}

/// Checks one text, and says whether it is valid. There is no answer if the definitions leave the
/// parser a choice, and it differs from the recogniser.
fn check(grammar: &Grammar, parser: Lent<'_>, text: &str) -> Result<Option<bool>, String> {
    let checks = std::panic::AssertUnwindSafe(|| check_entry_points(parser, text));
    std::panic::catch_unwind(checks).map_err(|_| "the entry points disagree")?;
    let mut reading = lexer::read(grammar, text);
    let verdict = compare(parser, text, &mut reading);
    // With a fixed lookahead, a keyword wins over a name, and a whole literal over its pieces.
    let may_drop_derivations = reading.chart.has_two_interpretations && grammar.lookahead.is_some();
    // A soft keyword or a split literal may be at a dead end as only one of its two kinds.
    let has_hidden_dead_end = || {
        let plain = Grammar { is_soft: false, is_split: false, ..grammar.clone() };
        let texts = inputs::texts(&plain, &mut Rng::with_seed(0));
        reading.chart.has_two_interpretations && texts.iter().any(|text| has_dead_end(&plain, text))
    };
    match verdict {
        Ok(()) => Ok(Some(reading.fault.is_none())),
        Err(_) if may_drop_derivations || has_dead_end(grammar, text) || has_hidden_dead_end() => {
            Ok(None)
        }
        Err(difference) => Err(difference),
    }
}

#[test]
fn tokens_trees_and_errors_are_those_of_the_definitions() {
    let (mut valid, mut invalid, mut excused) = (0, 0, 0);
    for seed in seeds(100) {
        let grammar = random::grammar(seed);
        let source = grammar.to_toml();
        let Some(interpreter) = Interpreter::if_any(&source) else { continue };
        for text in inputs::texts(&grammar, &mut Rng::with_seed(seed)) {
            match interpreter.lend(|parser| check(&grammar, parser, &text)) {
                Ok(Some(true)) => valid += 1,
                Ok(Some(false)) => invalid += 1,
                Ok(None) => excused += 1,
                Err(difference) => panic!("{difference}\nseed {seed}, input {text:?}\n{source}"),
            }
        }
    }
    println!("{valid} valid, {invalid} invalid, {excused} excused");
    assert!(valid * 5 > invalid && invalid > valid && excused * 20 < valid);
}

#[test]
fn compiled_parsers_agree_with_the_interpreter() {
    for &(seed, engines) in ALL {
        let grammar = random::grammar(seed);
        Interpreter::new(&grammar.to_toml()).unwrap().lend(|parser| {
            for text in &inputs::texts(&grammar, &mut Rng::with_seed(seed)) {
                let mut tokens = parser.lexemes(text).map(|lexeme| (lexeme.kind(), lexeme.span()));
                let expected = parser.expected_at(text, text.len() / 2).into_iter();
                let wanted = Answers {
                    outcome: Outcome::interpreted(parser, text),
                    lexemes: format!("{:?}", parser.lexemes(text)),
                    from_lexemes: (parser.parse_tokens(text, &mut tokens, &NORMAL))
                        .map(|tree| tree.to_string()),
                    expected_midway: expected.map(|kind| parser.name(kind)).collect(),
                };
                for engine in engines {
                    assert_eq!(engine(text), wanted, "seed {seed}, input {text:?}");
                }
            }
        });
    }
}

#[test]
fn error_nodes_do_not_overlap_at_the_limit_on_depth() {
    let case = cases().into_iter().find(|case| case.name == "error nodes do not overlap").unwrap();
    Interpreter::new(&case.grammar).unwrap().lend(|parser| {
        for depth in 1..6 {
            Outcome::interpreted_with(parser, &case.rejected[0], &NORMAL.max_depth(depth));
        }
    });
}

#[test]
fn completion_is_for_the_gap_before_the_offset() {
    let expected = |grammar: &str, text: &str, offset: usize| {
        Interpreter::new(grammar).unwrap().lend(|parser| {
            let kinds = parser.expected_at(text, offset).into_iter();
            sorted(kinds.map(|kind| parser.name(kind))).join(" ")
        })
    };
    assert_eq!(expected("[rules]\ns = \"'a' ('b' | &@newline 'c')\"", "a b\n", 2), "'b'");
    let optional_newline = r#"
        grammar.contextual = ["NEWLINE"]
        tokens.END = { fallback = true }
        layout.newline = "NEWLINE"
        rules.s = "'a' ('b' | END NEWLINE 'c')"
    "#;
    assert_eq!(expected(optional_newline, "a\nb", 2), "'b' 'c' NEWLINE");
}
