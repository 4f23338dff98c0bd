//! Every pass of `ll1-gen rewrite` keeps the language, as the general parser finds it.

use std::collections::BTreeSet;

use ll1_gen::unstable::{Interpreter, Notation, rewrite};
use ll1_runtime::Options;
use ll1_tests::model::{Expr, Grammar};
use ll1_tests::{general, random, seeds};
use serde_json::Value;

const LENGTH: usize = 4;

/// The sentences of up to [`LENGTH`] tokens. Cut off one token later, they are the short ones.
fn language(grammar: &Grammar) -> BTreeSet<String> {
    general::starts(grammar, LENGTH + 1).into_iter().filter(|text| text.len() <= LENGTH).collect()
}

/// The model of one pass's rules.
fn model(pass: &Value) -> Grammar {
    let rules = pass["rules"].as_object().unwrap();
    let mut names: Vec<&String> = rules.keys().collect();
    names.sort_by_key(|&name| name != "S");
    let symbol = |symbol: &Value| match symbol.as_str().unwrap() {
        literal if literal.starts_with('\'') => Expr::Token(literal.chars().nth(1).unwrap()),
        name => Expr::Rule(names.iter().position(|known| *known == name).unwrap()),
    };
    let body = |body: &Value| Expr::Sequence(body.as_array().unwrap().iter().map(symbol).collect());
    let rule = |&name: &&String| {
        (name.clone(), Expr::Choice(rules[name].as_array().unwrap().iter().map(body).collect()))
    };
    Grammar { rules: names.iter().map(rule).collect(), ..Grammar::default() }
}

#[test]
fn each_pass_and_the_file_keep_the_language() {
    let mut checked = [0, 0];
    for seed in seeds(80) {
        let grammar = Grammar { greedy: Vec::new(), soft: false, ..random::grammar(seed) };
        let (source, wanted) = (grammar.to_toml(), language(&grammar));
        for (textbook, notation) in [false, true]
            .into_iter()
            .flat_map(|textbook| [(textbook, Notation::Bnf), (textbook, Notation::Ebnf)])
        {
            let Ok(json) = rewrite(&source, textbook, notation) else { continue };
            let file = json["grammar"].as_str().unwrap();
            if file.len() > 1500 {
                continue;
            }
            // Read again, the file's first pass is its own productions.
            let again = match rewrite(file, true, Notation::Bnf) {
                Err(error) if error.to_string().contains("ordered substitution passes") => continue,
                again => again.unwrap_or_else(|error| panic!("{source}{file}{error}")),
            };
            let passes =
                json["passes"].as_array().unwrap().iter().filter(|_| notation == Notation::Bnf);
            for pass in passes.chain([&again["passes"][0]]) {
                assert_eq!(language(&model(pass)), wanted, "seed {seed}\n{source}\n{pass}");
            }
            checked[usize::from(textbook)] += 1;
        }
    }
    assert!(checked.iter().all(|&count| count > 40), "{checked:?}");
}

#[test]
fn the_file_of_a_parser_is_the_same_parser() {
    let (mut checked, inputs) = (0, general::inputs(&random::ALPHABET, LENGTH));
    let verdicts = |parser: Interpreter| {
        parser.lend(|parser| {
            Vec::from_iter(inputs.iter().filter(|text| parser.parse(text, &Options::new()).is_ok()))
        })
    };
    for seed in seeds(120) {
        let source = random::grammar(seed).to_toml();
        let Some(original) = Interpreter::if_any(&source) else { continue };
        let json = rewrite(&source, false, Notation::Bnf).unwrap();
        let file = json["grammar"].as_str().unwrap();
        let again = Interpreter::new(file)
            .unwrap_or_else(|error| panic!("seed {seed}\n{source}\n{file}\n{error}"));
        assert_eq!(verdicts(again), verdicts(original), "seed {seed}\n{source}\n{file}");
        checked += 1;
    }
    assert!(checked > 25, "{checked}");
}
