//! The corpus, through the interpreter and both compiled back ends.

use ll1_gen::unstable::{Interpreter, generate};
use ll1_tests::corpus::{Fault, cases};
use ll1_tests::{Engine, Outcome, engine};

include!(concat!(env!("OUT_DIR"), "/corpus.rs"));

fn check_error(error: &ll1_runtime::Error, wanted: &Fault, context: &str) {
    let mut expected: Vec<String> = error.expected().map(String::from).collect();
    expected.sort();
    assert!(wanted.line.is_none_or(|line| line == error.line()), "{context}: {error}");
    assert!(wanted.column.is_none_or(|column| column == error.column()), "{context}: {error}");
    assert_eq!(wanted.expected.as_ref().unwrap_or(&expected), &expected, "{context}");
    assert_eq!(wanted.message.as_deref().unwrap_or(error.message()), error.message(), "{context}");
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
                run(&text[..at]);
                run(&[&text[..at], &text[at + c.len_utf8()..]].concat());
            }
        }
        for (text, fault) in &case.errors {
            let context = format!("{}: {text:?}", case.name);
            check_error(&run(text).parsed.expect_err(&context), fault, &context);
        }
        for (text, tree) in &case.recovered {
            assert_eq!(&run(text).recovered, tree, "{}", case.name);
        }
    }
}

#[test]
fn refused_grammars_say_why() {
    for case in cases() {
        let Some(words) = case.refused else { continue };
        let error =
            generate(&case.grammar, ll1_gen::Emit::Table).expect_err(&case.name).to_string();
        assert!(words.iter().all(|word| error.contains(word)), "{}: {error}", case.name);
    }
}
