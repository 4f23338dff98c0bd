//! Files of cases: inputs with their trees or errors.

use std::path::Path;

use ll1_runtime::LineIndex;
use serde::{Deserialize, Serialize};
use toml_edit::{DocumentMut, Item, TableLike};

use crate::base::source::Source;
use crate::compile::{Error, file};

/// A node that is shorter stands on one line.
const WIDTH: usize = 80;
/// Deeper lines are not indented further, so that a long chain stays linear in size.
const MAX_INDENT: usize = 40;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(default)]
    case: Vec<toml::Spanned<Case>>,
}

/// An input. With no `tree` and no `error`, it only has to parse.
#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Case {
    pub(super) name: Option<String>,
    pub(super) start: Option<String>,
    pub(super) input: String,
    pub(super) tree: Option<String>,
    pub(super) error: Option<String>,
}

pub(super) struct Cases {
    text: String,
    /// Each case, and the line on which it starts.
    pub(super) all: Vec<(usize, Case)>,
}

impl Cases {
    pub(super) fn read(path: &Path) -> Result<Self, Error> {
        // An input means the same whichever line ends the file was saved with.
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
            .find(|own| own.get_ref().tree.is_some() && own.get_ref().error.is_some())
        {
            return Err(refuse(both.span().start, "a case has a `tree` or an `error`, not both"));
        }
        let all = file
            .case
            .into_iter()
            .map(|own| (lines.position(own.span().start).line, own.into_inner()))
            .collect();
        Ok(Self { text, all })
    }

    /// Writes the trees and errors of the cases with these indices, and keeps all else as it is.
    pub(super) fn write(&self, path: &Path, changed: &[usize]) -> Result<(), Error> {
        let fail = |error: &dyn std::fmt::Display| {
            Error::other(format!("cannot update `{}`: {error}", path.display()))
        };
        let mut document: DocumentMut = self.text.parse().map_err(|error| fail(&error))?;
        for &index in changed {
            let new =
                toml_edit::ser::to_document(&self.all[index].1).map_err(|error| fail(&error))?;
            document["case"][index]
                .as_table_like_mut()
                .into_iter()
                .for_each(|old| replace_result(old, &new));
        }
        file::rewrite(path, &document.to_string())
    }
}

/// Puts the `tree` or the `error` of `new` in place of that of `old`, between the same comments.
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

/// The pieces of a printed tree: each `(name`, `)`, name and string.
pub(super) fn pieces(mut tree: &str) -> Vec<&str> {
    let mut pieces = Vec::new();
    while let Some(first) = tree.trim_start().chars().next() {
        tree = tree.trim_start();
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

/// A tree in lines, if it is long.
pub(super) fn laid_out(pieces: &[&str]) -> String {
    let (mut text, mut depth, mut at) = (String::new(), 0_usize, 0);
    while let Some(&piece) = pieces.get(at) {
        let (mut open, mut width) = (0, 2 * depth.min(MAX_INDENT / 2));
        let short = pieces[at..].iter().take_while(|own| {
            width += own.len() + usize::from(**own != ")");
            width <= WIDTH
        });
        let ends = short.map(|own| {
            open += i32::from(own.starts_with('(')) - i32::from(*own == ")");
            open <= 0
        });
        let length = { ends }.position(|own| own).map(|last| last + 1);
        if piece == ")" {
            depth = depth.saturating_sub(1);
        } else if at > 0 {
            text += &format!("\n{}", "  ".repeat(depth.min(MAX_INDENT)));
        }
        depth += usize::from(length.is_none() && piece.starts_with('('));
        for (index, own) in pieces[at..at + length.unwrap_or(1)].iter().enumerate() {
            text.extend([if index == 0 || *own == ")" { "" } else { " " }, own]);
        }
        at += length.unwrap_or(1);
    }
    if text.contains('\n') { text + "\n" } else { text }
}
