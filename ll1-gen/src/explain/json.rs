//! The shapes of what the workbench prints with `--format json`.
//!
//! Each command fills in these structs, and serde prints them. The field names are the JSON keys,
//! so renaming a field changes the output.

use serde::{Serialize, Serializer};

/// A JSON object whose keys are printed in the order in which they were collected.
#[derive(Serialize)]
pub struct Object<T: Serialize>(#[serde(serialize_with = "pairs")] Vec<(String, T)>);

fn pairs<S: Serializer>(
    all: &[(String, impl Serialize)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(all.iter().map(|(key, value)| (key, value)))
}

impl<K: Into<String>, T: Serialize> FromIterator<(K, T)> for Object<T> {
    fn from_iter<I: IntoIterator<Item = (K, T)>>(pairs: I) -> Self {
        Self(pairs.into_iter().map(|(key, value)| (key.into(), value)).collect())
    }
}

/// Rules, tokens or productions, each as the text output spells it.
type Names = Vec<String>;

/// The output of `sets`.
#[derive(Serialize)]
pub(super) struct Sets {
    #[serde(flatten)]
    pub(super) rules: RuleSets,
    pub(super) helpers: RuleSets,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) steps: Option<Vec<Gain>>,
}

/// The sets of a group of rules, by rule name.
#[derive(Serialize)]
pub(super) struct RuleSets {
    pub(super) nullable: Names,
    pub(super) first: Object<Names>,
    pub(super) follow: Object<Names>,
    pub(super) select: Object<Vec<Select>>,
    #[serde(flatten)]
    pub(super) strings: Option<Strings>,
}

/// FIRST and FOLLOW as sets of strings of up to `k` tokens.
#[derive(Serialize)]
pub(super) struct Strings {
    pub(super) k: usize,
    pub(super) first_k: Object<Vec<Names>>,
    pub(super) follow_k: Object<Vec<Names>>,
}

/// The SELECT set of a production: the lookahead on which a parser picks that production.
#[derive(Serialize)]
pub(super) struct Select {
    pub(super) alternative: String,
    pub(super) tokens: Names,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) strings: Option<Vec<Names>>,
}

/// One row of `sets --steps`: what a production added to a set in one round.
#[derive(Serialize)]
pub(super) struct Gain {
    pub(super) set: String,
    pub(super) round: usize,
    pub(super) rule: String,
    pub(super) gains: Vec<Names>,
    pub(super) from: Option<String>,
}

/// One step of `sets --why`: `set` includes a token or another set, `because` of a production.
#[derive(Serialize)]
pub(super) struct Inclusion {
    pub(super) set: String,
    pub(super) includes: String,
    pub(super) because: String,
}

/// The output of `table`. The field `table` gives the productions by rule, and then by token.
#[derive(Serialize)]
pub(super) struct Table<'a> {
    pub(super) table: Object<Object<Names>>,
    pub(super) conflicts: Vec<Conflict>,
    pub(super) verdict: Verdict<'a>,
}

/// Tokens for which a rule has several productions in the table.
#[derive(Serialize)]
pub(super) struct Conflict {
    pub(super) rule: String,
    pub(super) tokens: Names,
    pub(super) productions: Names,
}

/// The class of a grammar, and what a parser for the grammar needs.
#[derive(Serialize)]
pub(super) struct Verdict<'a> {
    pub(super) class: &'a str,
    pub(super) k: Option<usize>,
    pub(super) rewrites: Object<&'a Names>,
    pub(super) decisions: &'a [Peek],
    pub(super) greedy: &'a Names,
    pub(super) soft_keywords: &'a Names,
    pub(super) text: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) choices: Option<Vec<Choice<'a>>>,
}

/// A decision in `rule` that looks at `k` tokens when the next token is one of `tokens`.
#[derive(Serialize)]
pub(super) struct Peek {
    pub(super) rule: String,
    pub(super) tokens: Names,
    pub(super) k: usize,
}

/// A choice that is made at run time, under `lookahead = "any"`.
#[derive(Serialize)]
pub(super) struct Choice<'a> {
    pub(super) rule: &'a str,
    pub(super) tokens: &'a Names,
    pub(super) between: &'a Names,
    pub(super) method: &'a str,
}

/// The output of `rewrite`: each pass, and the result as the text of a grammar file.
#[derive(Serialize)]
pub(super) struct Rewrite<'a> {
    pub(super) passes: Vec<Pass<'a>>,
    pub(super) grammar: String,
}

/// The grammar after one pass. A rule is a list of productions, and a production a list of symbols.
#[derive(Serialize)]
pub(super) struct Pass<'a> {
    pub(super) title: &'a str,
    pub(super) rules: Object<Vec<Vec<&'a str>>>,
}

/// The output of `trace`.
#[derive(Serialize)]
pub(super) struct Trace<'a> {
    pub(super) accepted: Option<bool>,
    pub(super) moves: usize,
    pub(super) predictive_moves: Option<usize>,
    pub(super) transitions: &'a Names,
    pub(super) steps: Vec<Step<'a>>,
    pub(super) derivation: &'a Names,
    pub(super) errors: Names,
    pub(super) notes: &'a Names,
}

/// A row of a trace: a sentential form for `--method bfs`, and a move for the other methods.
#[derive(Serialize)]
#[serde(untagged)]
pub(super) enum Step<'a> {
    Move { stack: &'a str, input: &'a str, action: &'a str },
    Form { form: &'a str, from: Option<usize>, action: &'a str },
}
