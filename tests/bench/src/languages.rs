//! Each language's parser beside the best known one for it, on real files.

use std::cell::RefCell;
use std::fs;
use std::hint::black_box;
use std::path::Path;
use std::process::Command;

use sqlparser::dialect::SQLiteDialect;

use crate::building::HERE;
use crate::contenders::{JSON, LUA, kept};
use crate::timing::{best, median, turns};
use crate::{data, heap, java, json, lua, python, samples, sqlite, toml};

const ROUNDS: usize = 25;

type Parse = fn(&str) -> bool;

struct Row {
    name: &'static str,
    /// The peer, and ours.
    parsers: [Parse; 2],
    /// Groups of texts, each of which is timed as one.
    inputs: fn() -> Vec<Vec<String>>,
    /// Makes one valid text of several.
    join: fn(&[&str]) -> String,
}

const ROWS: [Row; 7] = [
    Row {
        name: "Java",
        parsers: [tree_sitter_java, |text| kept(java::parse(text))],
        inputs: || vec![samples::java_files().into_iter().step_by(8).collect()],
        join: |texts| {
            let lines = texts.iter().flat_map(|text| text.split_inclusive('\n'));
            lines
                .filter(|line| !line.starts_with("import ") && !line.starts_with("package "))
                .collect()
        },
    },
    Row {
        name: "Python",
        parsers: [
            |text| kept(ruff_python_parser::parse_module(text)),
            |text| kept(python::parse(text)),
        ],
        inputs: || vec![samples::python_files().into_iter().step_by(4).collect()],
        join: |texts| texts.join("\n").replace('\u{FEFF}', ""),
    },
    Row {
        name: "SQLite",
        parsers: [
            |text| kept(sqlparser::parser::Parser::parse_sql(&SQLiteDialect {}, text)),
            |text| kept(sqlite::parse(text)),
        ],
        inputs: || vec![samples::sqlite_statements().into_iter().step_by(4).collect()],
        join: |texts| texts.join("\n;"),
    },
    Row {
        name: "TOML",
        parsers: [toml_events, |text| kept(toml::parse(text))],
        inputs: || vec![toml_files()],
        join: |texts| texts.join("\n"),
    },
    Row {
        name: "Lua",
        parsers: [LUA[0].2, |text| kept(lua::parse(text))],
        inputs: || vec![data::lua_files().into_iter().map(|file| file.1).collect()],
        join: |texts| texts.iter().flat_map(|text| ["do ", text, "\nend\n"]).collect(),
    },
    Row {
        name: "JSON",
        parsers: [JSON[0].2, |text| kept(json::parse(text))],
        inputs: json_files,
        join: json_array,
    },
    Row {
        name: "JSON, `validate`",
        parsers: [JSON[0].2, |text| kept(json::validate(text))],
        inputs: json_files,
        join: json_array,
    },
];

fn json_files() -> Vec<Vec<String>> {
    data::json_files().map(|file| vec![file.1]).into()
}

fn json_array(texts: &[&str]) -> String {
    format!("[{}]", texts.join(","))
}

/// The parser is made once, in its favour.
fn tree_sitter_java(text: &str) -> bool {
    thread_local!(static PARSER: RefCell<tree_sitter::Parser> = {
        let mut parser = tree_sitter::Parser::new();
        parser.set_language(&tree_sitter_java::LANGUAGE.into()).unwrap();
        parser.into()
    });
    PARSER
        .with_borrow_mut(|parser| parser.parse(text, None))
        .is_some_and(|tree| !tree.root_node().has_error())
}

fn toml_events(text: &str) -> bool {
    let tokens = toml_parser::Source::new(text).lex().into_vec();
    let mut events: Vec<toml_parser::parser::Event> = Vec::with_capacity(tokens.len());
    let mut error: Option<toml_parser::ParseError> = None;
    toml_parser::parser::parse_document(&tokens, &mut events, &mut error);
    black_box(events);
    error.is_none()
}

/// The manifests and lock files of the crates that this workspace depends on.
fn toml_files() -> Vec<String> {
    let arguments = ["metadata", "--format-version=1", "--locked"];
    let output = Command::new(env!("CARGO")).current_dir(HERE).args(arguments).output().unwrap();
    let metadata: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let packages = metadata["packages"].as_array().unwrap().iter();
    let paths = packages.flat_map(|package| {
        let manifest = Path::new(package["manifest_path"].as_str().unwrap());
        ["Cargo.toml", "Cargo.toml.orig", "Cargo.lock"].map(|name| manifest.with_file_name(name))
    });
    paths.filter_map(|path| fs::read_to_string(path).ok()).collect()
}

impl Row {
    /// The texts that both parsers take, and how many there were.
    fn accepted(&self) -> (Vec<Vec<String>>, usize) {
        let mut groups = (self.inputs)();
        let count = groups.iter().map(Vec::len).sum();
        groups
            .iter_mut()
            .for_each(|group| group.retain(|text| self.parsers.iter().all(|run| run(text))));
        (groups, count)
    }
}

fn processor() -> String {
    let text = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let field = |name: &str| {
        let line = text.lines().find(|line| line.starts_with(name));
        line.and_then(|line| line.split_once(": ")).map_or("unknown", |pair| pair.1)
    };
    format!("{}, family {}", field("model name"), field("cpu family"))
}

pub fn speed() {
    println!("Processor: {}\n", processor());
    println!("| | inputs | MB | peer's MB/s | our MB/s | ×, best | ×, median |");
    println!("| --- | ---: | ---: | ---: | ---: | ---: | ---: |");
    for row in &ROWS {
        let (groups, count) = row.accepted();
        let bytes = |texts: &Vec<String>| texts.iter().map(String::len).sum::<usize>() as f64 / 1e6;
        let time = |texts: &Vec<String>| {
            let [peer, ours] =
                row.parsers.map(|run| move || texts.iter().all(|text| run(black_box(text))));
            turns(ROUNDS, &[&peer, &ours])
        };
        let times: Vec<_> = groups.iter().map(time).collect();
        // The geometric mean over the groups.
        let rate = |parser: usize, pick: fn(Vec<f64>) -> f64| {
            let rates = groups
                .iter()
                .zip(&times)
                .map(|(texts, timings)| bytes(texts) / pick(timings[parser].clone()));
            rates.product::<f64>().powf(1.0 / groups.len() as f64)
        };
        let (peer, ours) = (rate(0, median), rate(1, median));
        println!(
            "| {} | {} of {count} | {:.1} | {peer:.0} | {ours:.0} | {:.2} | {:.2} |",
            row.name,
            groups.iter().map(Vec::len).sum::<usize>(),
            groups.iter().map(bytes).sum::<f64>(),
            rate(1, best) / rate(0, best),
            ours / peer,
        );
    }
}

pub fn memory() {
    println!(
        "| peak heap ÷ input | all inputs as one | ten times that | worst of these inputs over 10 kB |"
    );
    println!("| --- | ---: | ---: | ---: |");
    for row in ROWS.iter().filter(|row| !row.name.ends_with("`validate`")) {
        let (groups, parse) = (row.accepted().0, row.parsers[1]);
        let texts: Vec<&str> = groups.iter().flatten().map(String::as_str).collect();
        let peak = |text: &str| heap::peak(|| parse(text)) / text.len() as f64;
        let worst = texts
            .iter()
            .filter(|text| text.len() > 10_000)
            .map(|text| peak(text))
            .fold(0.0, f64::max);
        // A few are valid only at the start or at the end of a text.
        let joinable: Vec<&str> =
            texts.iter().copied().filter(|text| parse(&(row.join)(&[text, text]))).collect();
        let [one, ten] = [1, 10].map(|copies| peak(&(row.join)(&joinable.repeat(copies))));
        println!("| {} | {one:.1} | {ten:.1} | {worst:.1} |", row.name);
    }
}
