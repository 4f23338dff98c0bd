//! Holds `import` against ANTLR 4.13.2, on random grammars. An input must get the same tree from both,
//! unless `import` has said that the language changes.
//!
//! `ANTLR_JAR` is the path of `antlr4-4.13.2-complete.jar`, and `LL1_SEEDS=0..20000` makes a long run.

mod cases;
mod random;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use ll1_gen::unstable::{Interpreter, import};
use ll1_runtime::{Node, Options};

/// How many grammars one run of Java judges.
const BATCH: usize = 1000;

#[derive(Debug, Default)]
struct Counts {
    grammars: usize,
    /// The grammars for which `import` says that the language changes.
    warned: usize,
    /// The grammars for which it says that the lexer is too large.
    too_large: usize,
    trees: usize,
    rejections: usize,
}

fn seeds() -> Range<u64> {
    let range = env::var("LL1_SEEDS").unwrap_or("0..300".into());
    let (start, end) = range.split_once("..").expect("LL1_SEEDS is START..END");
    start.parse().unwrap()..end.parse().unwrap()
}

/// ANTLR's verdict on each input of each of `folders`.
fn verdicts(folders: &[PathBuf]) -> String {
    let jar = env::var("ANTLR_JAR").expect("ANTLR_JAR is the path of ANTLR's complete jar");
    let judge = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/antlr/Judge.java");
    let mut java = Command::new("java");
    java.args(["-XX:TieredStopAtLevel=1", "-cp", &jar, judge]).args(folders);
    let output = java.stderr(Stdio::inherit()).output().unwrap();
    assert!(output.status.success());
    String::from_utf8(output.stdout).unwrap()
}

/// A tree as the judge prints it.
fn printed(node: Node<'_>) -> String {
    if node.is_token() {
        return serde_json::to_string(node.text()).unwrap();
    }
    let children: String = node.children().map(|child| format!(" {}", printed(child))).collect();
    format!("({}{children})", node.name())
}

fn tree(interpreter: &Interpreter, text: &str) -> Option<String> {
    interpreter.lend(|parser| Some(printed(parser.parse(text, &Options::new()).ok()?.root())))
}

/// The first difference between us and the `verdicts` on a case's inputs.
fn compare(
    folder: &Path,
    inputs: &[String],
    verdicts: &[&str],
    counts: &mut Counts,
) -> Result<(), String> {
    if verdicts.iter().all(|&verdict| verdict == "undefined") {
        return Ok(());
    }
    counts.grammars += 1;
    let (toml, report) = import(&folder.join("G.g4"));
    if report.contains("the language changes") {
        counts.warned += 1;
        return Ok(());
    } else if report.contains("makes the lexer too large") {
        counts.too_large += 1;
        return Ok(());
    }
    let toml = toml.ok_or(report)?;
    let interpreter = Interpreter::new(&toml).map_err(|error| format!("{toml}\n{error}"))?;
    for (input, &wanted) in inputs.iter().zip(verdicts).filter(|it| *it.1 != "undefined") {
        let found = tree(&interpreter, input).unwrap_or("rejected".into());
        if found != wanted {
            return Err(format!("{toml}\n{input:?}\nANTLR: {wanted}\nhere:  {found}"));
        }
        *if wanted == "rejected" { &mut counts.rejections } else { &mut counts.trees } += 1;
    }
    Ok(())
}

#[test]
#[ignore = "needs Java and ANTLR"]
fn imported_grammars_give_the_trees_of_antlr() {
    let (mut counts, mut faults) = (Counts::default(), Vec::new());
    for batch in Vec::from_iter(seeds()).chunks(BATCH) {
        let scratch = tempfile::tempdir().unwrap();
        let cases = Vec::from_iter(batch.iter().map(|&seed| random::case(seed)));
        let folders = Vec::from_iter(batch.iter().map(|it| scratch.path().join(it.to_string())));
        for (case, folder) in cases.iter().zip(&folders) {
            fs::create_dir(folder).unwrap();
            fs::write(folder.join("inputs"), case.inputs.join("\0") + "\0").unwrap();
            case.files.iter().for_each(|(name, text)| fs::write(folder.join(name), text).unwrap());
        }
        let verdicts = verdicts(&folders);
        let mut lines = verdicts.lines();
        for ((seed, case), folder) in batch.iter().zip(&cases).zip(&folders) {
            let verdicts = Vec::from_iter(lines.by_ref().take(case.inputs.len()));
            assert_eq!(verdicts.len(), case.inputs.len());
            if let Err(fault) = compare(folder, &case.inputs, &verdicts, &mut counts) {
                let files: String = case.files.iter().map(|(_, text)| text.as_str()).collect();
                faults.push(format!("seed {seed}\n{files}\n{fault}\n"));
            }
        }
    }
    println!("{counts:?}");
    faults.sort_by_key(String::len);
    assert!(
        faults.is_empty(),
        "{} differ:\n{}",
        faults.len(),
        faults[..faults.len().min(5)].join("\n")
    );
    assert!(counts.trees > 5 * seeds().count() && counts.warned * 3 < counts.grammars);
    assert!(counts.too_large * 100 < counts.grammars);
}
