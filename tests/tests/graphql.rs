//! The GraphQL parsers against npm's `graphql`, and on GitHub's schema.

use std::io::Write;
use std::process::{Command, Stdio};

use fastrand::Rng;
use ll1_runtime::Lexeme;
use ll1_tests::{engine, graphql, graphql_table, mutate, seeds};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/graphql");
const DOCUMENTS: &str = include_str!("../graphql/documents.graphql");

/// Reads an array of documents, and prints whether each parses.
const VERDICTS: &str = "const { parse } = require('graphql');
const valid = text => { try { parse(text); return true; } catch { return false; } };
console.log(JSON.stringify(JSON.parse(require('fs').readFileSync(0, 'utf8')).map(valid)));";

fn reference_verdicts(texts: &[String]) -> Vec<bool> {
    let mut command = Command::new("node");
    command.current_dir(FOLDER).args(["-e", VERDICTS]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(&serde_json::to_vec(texts).unwrap()).unwrap();
    serde_json::from_slice(&child.wait_with_output().unwrap().stdout).expect("run .ci/install")
}

fn tokens(text: &str) -> Vec<Lexeme<'_>> {
    graphql::lexemes(text).filter(|lexeme| !lexeme.is_trivia()).collect()
}

#[test]
#[ignore = "needs the npm packages"]
fn githubs_schema_parses() {
    let path = format!("{FOLDER}/node_modules/@octokit/graphql-schema/schema.graphql");
    let text = std::fs::read_to_string(path).unwrap();
    let (descent, table) = (graphql::parse(&text).unwrap(), graphql_table::parse(&text).unwrap());
    assert!(descent.root().children().len() > 1000 && descent.to_string() == table.to_string());
}

#[test]
#[ignore = "needs the npm packages"]
fn mutants_get_the_reference_verdict() {
    let documents: Vec<&str> = DOCUMENTS.split("\n\n").collect();
    let pool = mutate::pool(tokens(DOCUMENTS));
    let mutant = |seed: u64| {
        let mut rng = Rng::with_seed(seed);
        let text = documents[rng.usize(..documents.len())];
        mutate::mutant(&mut rng, text, &tokens(text), &pool)
    };
    let texts: Vec<String> =
        documents.iter().map(|&text| text.into()).chain(seeds(3000).map(mutant)).collect();
    let verdicts = reference_verdicts(&texts);
    assert!(
        verdicts.len() == texts.len() && verdicts[..documents.len()].iter().all(|&valid| valid)
    );
    let is_wrong = |&(text, &is_valid): &(&String, &bool)| {
        let outcome = engine!(graphql)(text);
        assert_eq!(outcome, engine!(graphql_table)(text));
        outcome.parsed.is_ok() != is_valid
    };
    assert_eq!(Vec::from_iter(texts.iter().zip(&verdicts).filter(is_wrong).take(10)), []);
    println!(
        "{} documents, {} valid",
        texts.len(),
        verdicts.iter().filter(|&&valid| valid).count()
    );
}
