//! The tokens that a trace runs on.

use std::collections::HashMap;

use ll1_runtime::tooling::{self, Strategy};
use ll1_runtime::{Event, Kind, Options};

use super::derivation;
use crate::base::words;
use crate::explain::Workbench;
use crate::explain::tree::quoted;
use crate::grammar::TokenId;

/// What recovery did before a token.
pub(super) enum Repair {
    /// It skipped this text.
    Skip(String),
    /// It made the token up.
    Insert,
}

/// An input as tokens.
#[derive(Default)]
pub(super) struct Input {
    pub(super) tokens: Vec<TokenId>,
    /// How each is shown.
    pub(super) texts: Vec<String>,
    /// The repairs, each with the index of the token that it comes before.
    pub(super) repairs: Vec<(usize, Repair)>,
    pub(super) errors: Vec<ll1_runtime::Error>,
    /// The leftmost derivation of the parser's tree.
    pub(super) derivation: Vec<String>,
}

/// A token's text, in quotes if it could not be told from its neighbours otherwise.
fn shown(text: &str) -> String {
    let is_plain = !text.contains(char::is_whitespace) && words::printable(text) == text;
    let cut: String = text.chars().take(24).chain(text.chars().nth(24).map(|_| '…')).collect();
    if is_plain { cut } else { quoted(&cut) }
}

fn token(kind: Kind) -> TokenId {
    TokenId(tooling::index(kind))
}

impl Input {
    /// The tokens of `text` as they are.
    pub(super) fn lexed(bench: &Workbench, text: &str) -> Self {
        bench.lend(|parser| {
            let lexemes = parser.lexemes(text).filter(|lexeme| !lexeme.is_trivia());
            let (tokens, texts) =
                lexemes.map(|lexeme| (token(lexeme.kind()), shown(lexeme.text()))).unzip();
            Self { tokens, texts, ..Self::default() }
        })
    }

    /// The tokens of `text` as the parser's recovery leaves them, and `budget` steps of their
    /// derivation.
    pub(super) fn recovered(bench: &Workbench, text: &str, budget: usize) -> Self {
        bench.lend(|parser| {
            let (tree, errors) = parser.recover(text, &Options::new(), Strategy::Repair);
            // The tree has a soft keyword as the name that it turned out to be.
            let kinds: HashMap<usize, Kind> =
                parser.lexemes(text).map(|own| (own.span().start, own.kind())).collect();
            let mut this = Self {
                errors,
                derivation: derivation::of_tree(tree.root(), budget),
                ..Self::default()
            };
            let mut is_skipping = false;
            for event in tree.root().walk() {
                match event {
                    Event::Enter(node) if node.is_error() => is_skipping = true,
                    Event::Leave(node) if node.is_error() => is_skipping = false,
                    Event::Enter(node) if node.is_token() && is_skipping => {
                        this.repairs.push((this.tokens.len(), Repair::Skip(shown(node.text()))));
                    }
                    Event::Enter(node) if node.is_missing() => {
                        this.repairs.push((this.tokens.len(), Repair::Insert));
                        this.tokens.push(token(node.kind()));
                        this.texts.push(node.name().into());
                    }
                    Event::Enter(node) if node.is_token() => {
                        this.tokens.push(token(
                            kinds.get(&node.span().start).copied().unwrap_or(node.kind()),
                        ));
                        this.texts.push(shown(node.text()));
                    }
                    _ => {}
                }
            }
            this
        })
    }

    /// The text that is left at a token, once `done` of the repairs have been made.
    pub(super) fn rest(&self, position: usize, done: usize) -> impl Iterator<Item = &str> {
        (position..=self.texts.len()).flat_map(move |at| {
            let first = self.repairs.partition_point(|(before, _)| *before < at).max(done);
            let end = self.repairs.partition_point(|(before, _)| *before <= at).max(first);
            let ahead = &self.repairs[first..end];
            let skipped = ahead.iter().filter_map(|(_, repair)| match repair {
                Repair::Skip(text) => Some(text.as_str()),
                Repair::Insert => None,
            });
            let is_there = !matches!(ahead.last(), Some((_, Repair::Insert)));
            skipped.chain(self.texts.get(at).map(String::as_str).filter(|_| is_there))
        })
    }
}
