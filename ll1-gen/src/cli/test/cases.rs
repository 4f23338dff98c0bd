//! Reads and updates `*.cases.toml` files, and formats the trees in them. Each case is an input
//! with the tree or the error that it should give:
//!
//! ```toml
//! [[case]]
//! input = "1"
//! tree = '(sum "1")'
//! ```

use std::path::Path;

use ll1_runtime::LineIndex;
use serde::{Deserialize, Serialize};
use toml_edit::{DocumentMut, Item, TableLike};

use crate::base::source::Source;
use crate::compile::{Error, file};

/// A node is printed on one line if it fits into this many columns.
const WIDTH: usize = 80;
/// The most levels of indentation. Without a limit, the text of a deeply nested tree would be
/// quadratic in size.
const MAX_INDENT: usize = 40;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(default)]
    case: Vec<toml::Spanned<Case>>,
}

/// One test case. If it has neither `tree` nor `error`, the input only has to parse.
#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Case {
    pub(super) name: Option<String>,
    pub(super) start: Option<String>,
    pub(super) input: String,
    pub(super) tree: Option<String>,
    pub(super) error: Option<String>,
}

/// A file of cases.
pub(super) struct Cases {
    text: String,
    /// Each case, and the line on which it starts.
    pub(super) all: Vec<(usize, Case)>,
}

impl Cases {
    pub(super) fn read(path: &Path) -> Result<Self, Error> {
        // `Source` turns all line ends into line feeds, so that an input is the same whichever line
        // ends the file was saved with.
        let text = Source::new("", &file::read_text(path)?).text;
        let lines = LineIndex::new(&text);
        let refuse = |at: usize, why: &str| {
            Error::other(format!("{}:{}: {}", path.display(), lines.position(at), why.trim_end()))
        };
        let file: File = toml_edit::de::from_str(&text)
            .map_err(|error| refuse(error.span().unwrap_or_default().start, error.message()))?;
        if let Some(both) = file
            .case
            .iter()
            .find(|case| case.get_ref().tree.is_some() && case.get_ref().error.is_some())
        {
            return Err(refuse(both.span().start, "a case has a `tree` or an `error`, not both"));
        }
        let all = file
            .case
            .into_iter()
            .map(|case| (lines.position(case.span().start).line, case.into_inner()))
            .collect();
        Ok(Self { text, all })
    }

    /// Saves the `tree` or `error` of the cases whose indices are in `changed`. The rest of the
    /// file, including comments, stays as it is.
    pub(super) fn write(&self, path: &Path, changed: &[usize]) -> Result<(), Error> {
        let fail = |error: &dyn std::fmt::Display| {
            Error::other(format!("cannot update `{}`: {error}", path.display()))
        };
        let mut document: DocumentMut = self.text.parse().map_err(|error| fail(&error))?;
        for &index in changed {
            let (_, case) = &self.all[index];
            debug_assert!(case.tree.is_some() != case.error.is_some());
            let new = toml_edit::ser::to_document(case).map_err(|error| fail(&error))?;
            document["case"][index]
                .as_table_like_mut()
                .into_iter()
                .for_each(|old| replace_result(old, &new));
        }
        file::rewrite(path, &document.to_string())
    }
}

/// Replaces the `tree` or `error` of the case `old` with that of the case `new`. Comments above and
/// beside the old entry move to the new entry.
fn replace_result(old: &mut dyn TableLike, new: &DocumentMut) {
    const KEYS: [&str; 2] = ["tree", "error"];
    let above = KEYS.iter().find_map(|name| Some(old.key(name)?.leaf_decor().clone()));
    let beside = KEYS.iter().find_map(|name| Some(old.get(name)?.as_value()?.decor().clone()));
    for name in KEYS {
        let Some(mut value) = new.get(name).and_then(Item::as_value).cloned() else {
            old.remove(name);
            continue;
        };
        *value.decor_mut() = beside.clone().unwrap_or_default();
        old.insert(name, Item::Value(value));
        old.key_mut(name)
            .into_iter()
            .for_each(|mut key| *key.leaf_decor_mut() = above.clone().unwrap_or_default());
    }
}

/// Splits an S-expression into its pieces. For example, `(sum "1" NAME)` gives `(sum`, `"1"`,
/// `NAME` and `)`.
fn split_tree(mut tree: &str) -> Vec<&str> {
    let mut pieces = Vec::new();
    while let Some(first) = tree.trim_start().chars().next() {
        tree = tree.trim_start();
        // This starts as true so that the opening quote does not count as the closing quote.
        let mut is_escaped = true;
        let is_closing = |c: char| {
            let is_plain = !is_escaped;
            is_escaped = is_plain && c == '\\';
            is_plain && c == '"'
        };
        let end = match first {
            ')' => Some(1),
            '"' => tree.find(is_closing).map(|at| at + 1),
            _ => tree
                .char_indices()
                .skip(1)
                .find(|&(_, c)| c.is_whitespace() || "()\"".contains(c))
                .map(|(at, _)| at),
        };
        let piece;
        (piece, tree) = tree.split_at(end.unwrap_or(tree.len()));
        pieces.push(piece);
    }
    pieces
}

/// Formats an S-expression. A node that fits into [`WIDTH`] stays on one line, and any other node
/// gets an indented line for each child. The result does not depend on the spacing between the
/// pieces of `tree`, so two trees can be compared by it.
pub(super) fn pretty_print(tree: &str) -> String {
    let pieces = split_tree(tree);
    let (mut text, mut depth, mut at) = (String::new(), 0_usize, 0);
    while let Some(&piece) = pieces.get(at) {
        let (mut open, mut width) = (0, 2 * depth.min(MAX_INDENT / 2));
        let fitting = pieces[at..].iter().take_while(|piece| {
            width += piece.len() + usize::from(**piece != ")");
            width <= WIDTH
        });
        let closes_node = fitting.map(|piece| {
            open += i32::from(piece.starts_with('(')) - i32::from(*piece == ")");
            open <= 0
        });
        // The number of pieces in the node that starts at `at`, if the whole node fits on the line.
        let length = { closes_node }.position(|is_closed| is_closed).map(|last| last + 1);
        if piece == ")" {
            depth = depth.saturating_sub(1);
        } else if at > 0 {
            text += &format!("\n{}", "  ".repeat(depth.min(MAX_INDENT)));
        }
        depth += usize::from(length.is_none() && piece.starts_with('('));
        for (index, item) in pieces[at..at + length.unwrap_or(1)].iter().enumerate() {
            text.extend([if index == 0 || *item == ")" { "" } else { " " }, item]);
        }
        at += length.unwrap_or(1);
    }
    if text.contains('\n') { text + "\n" } else { text }
}
