//! The corpus, through the interpreter and both compiled back ends.

#![allow(
    clippy::manual_range_patterns,
    reason = "a generated lexer does not join its last ASCII range with the bytes after it"
)]

use ll1_gen::unstable::{Interpreter, lint};
use ll1_tests::corpus::{Fault, Recovered, cases};
use ll1_tests::{Engine, Outcome};

/// Also builds the owned value, which goes through every accessor of the views.
macro_rules! engine {
    ($parser:ident) => {
        |text| {
            let plain: Engine = ll1_tests::engine!($parser);
            let outcome = plain(text);
            assert_eq!($parser::parse_owned(text).err().as_ref(), outcome.parsed.as_ref().err());
            outcome
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/corpus.rs"));

fn check_error(error: &ll1_runtime::Error, wanted: &Fault, context: &str) {
    let mut expected: Vec<String> = error.expected().map(String::from).collect();
    expected.sort();
    assert!(wanted.line.is_none_or(|line| line == error.line()), "{context}: {error}");
    assert!(wanted.column.is_none_or(|column| column == error.column()), "{context}: {error}");
    assert_eq!(wanted.expected.as_ref().unwrap_or(&expected), &expected, "{context}");
    assert_eq!(wanted.message.as_deref().unwrap_or(error.message()), error.message(), "{context}");
    assert!(wanted.says.iter().all(|words| error.message().contains(words)), "{context}: {error}");
}

#[test]
fn every_engine_gives_the_right_trees_and_errors() {
    let cases = cases();
    assert_eq!(ALL.len(), cases.iter().filter(|case| case.has_inputs()).count());
    for (index, engines) in ALL {
        let case = &cases[*index as usize];
        let interpreter = Interpreter::new(&case.grammar).unwrap();
        let run = |text: &str| {
            let outcome = interpreter.lend(|parser| Outcome::interpreted(parser, text));
            engines.iter().for_each(|engine| assert_eq!(engine(text), outcome, "{}", case.name));
            outcome
        };
        for (text, tree) in &case.trees {
            assert_eq!(run(text).parsed.as_ref(), Ok(tree), "{}", case.name);
            // Every cut of a valid input is a test of errors and recovery.
            for (at, c) in text.char_indices() {
                let cut = run(&text[..at]).parsed;
                assert!(
                    cut.err().is_none_or(|error| error.is_incomplete()),
                    "{}: {:?}",
                    case.name,
                    &text[..at]
                );
                run(&[&text[..at], &text[at + c.len_utf8()..]].concat());
            }
        }
        for (text, fault) in &case.errors {
            let context = format!("{}: {text:?}", case.name);
            check_error(&run(text).parsed.expect_err(&context), fault, &context);
        }
        for (texts, is_valid) in [(&case.accepted, true), (&case.rejected, false)] {
            for text in texts {
                assert_eq!(run(text).parsed.is_ok(), is_valid, "{}: {text:?}", case.name);
            }
        }
        for (text, wanted) in &case.recovered {
            let Outcome { recovered, errors, .. } = run(text);
            match wanted {
                Recovered::Tree(tree) => assert_eq!(&recovered, tree, "{}", case.name),
                Recovered::Errors(most) => {
                    assert!((1..=*most).contains(&errors.len()), "{}: {errors:?}", case.name)
                }
            }
        }
    }
}

#[test]
fn lint_says_what_it_should_and_no_more() {
    for case in cases() {
        let (is_taken, report) = lint(&case.grammar);
        let context = format!("{}:\n{report}", case.name);
        if case.refused.is_some() || case.warned.is_some() {
            assert_eq!(is_taken, case.warned.is_some(), "{context}");
        }
        let mut words = case.refused.iter().chain(&case.warned).flatten();
        assert!(words.all(|words| report.contains(words)), "{context}");
        assert!(!case.unsaid.iter().any(|words| report.contains(words)), "{context}");
        assert!(!case.quiet || report.is_empty(), "{context}");
    }
}
