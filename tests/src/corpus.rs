//! The cases in `cases/*.toml`: small grammars and inputs with their right results.

use std::collections::BTreeMap;
use std::fs;

use serde::Deserialize;

/// A grammar, and what must come of it.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Case {
    /// What it shows.
    pub name: String,
    /// The grammar file.
    pub grammar: String,
    /// Inputs and their trees.
    #[serde(default)]
    pub trees: BTreeMap<String, String>,
    /// Inputs and their first errors.
    #[serde(default)]
    pub errors: BTreeMap<String, Fault>,
    /// Inputs that parse.
    #[serde(default)]
    pub accepted: Vec<String>,
    /// Inputs that do not.
    #[serde(default)]
    pub rejected: Vec<String>,
    /// Inputs and what recovery makes of them.
    #[serde(default)]
    pub recovered: BTreeMap<String, Recovered>,
    /// If the grammar is refused, words that its diagnostics must hold.
    pub refused: Option<Vec<String>>,
    /// If it is taken with warnings, words that those must hold.
    pub warned: Option<Vec<String>>,
    /// Words that its diagnostics must not hold.
    #[serde(default)]
    pub unsaid: Vec<String>,
    /// Whether it has no diagnostics.
    #[serde(default)]
    pub quiet: bool,
    /// The nullable rules.
    pub nullable: Option<Vec<String>>,
    /// FIRST of each rule.
    pub first: Option<BTreeMap<String, Vec<String>>>,
    /// FOLLOW of each rule.
    pub follow: Option<BTreeMap<String, Vec<String>>>,
}

impl Case {
    /// Whether it has inputs to parse.
    pub fn has_inputs(&self) -> bool {
        let lists = self.accepted.len() + self.rejected.len();
        lists + self.trees.len() + self.errors.len() + self.recovered.len() > 0
    }
}

/// What is known of a recovery.
#[derive(Debug, Deserialize)]
#[serde(untagged)]
pub enum Recovered {
    /// Its tree.
    Tree(String),
    /// The most errors that it may report.
    Errors(usize),
}

/// What is known of an error.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fault {
    /// Its line.
    pub line: Option<usize>,
    /// Its column.
    pub column: Option<usize>,
    /// The exact expected set, sorted.
    pub expected: Option<Vec<String>>,
    /// Its message.
    pub message: Option<String>,
    /// Words in its message.
    pub says: Option<String>,
}

#[derive(Deserialize)]
struct File {
    case: Vec<Case>,
}

/// Every case, in a fixed order.
pub fn cases() -> Vec<Case> {
    let folder = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/cases")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let read = |path| toml::from_str::<File>(&fs::read_to_string(path).unwrap()).unwrap().case;
    paths.into_iter().flat_map(read).collect()
}
