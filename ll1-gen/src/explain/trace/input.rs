//! Turns the text of an input into the tokens that a trace runs on.
//!
//! The tokens are either exactly what the lexer reads, or what is left after the parser's error
//! recovery has skipped and inserted tokens. In the second case the repairs come out as well.

use ll1_runtime::tooling::{self};
use ll1_runtime::{Event, Kind, Lexemes, Options};

use super::derivation;
use crate::base::words;
use crate::explain::Workbench;
use crate::explain::tree::quoted;
use crate::grammar::{Matcher, TokenId};

/// What error recovery did before a token.
pub(super) enum Repair {
    /// Recovery skipped this text.
    Skip(String),
    /// The token is missing from the input, and recovery inserted it.
    Insert,
}

/// An input as tokens.
#[derive(Default)]
pub(super) struct Input {
    pub(super) tokens: Vec<TokenId>,
    /// For each token, the text that the trace shows.
    pub(super) texts: Vec<String>,
    /// The repairs in order, each with the index of the token that it comes before.
    pub(super) repairs: Vec<(usize, Repair)>,
    pub(super) errors: Vec<ll1_runtime::Error>,
    /// The leftmost derivation of the parser's tree.
    pub(super) derivation: Vec<String>,
}

/// A token's text for a trace, cut to 24 characters. A text with whitespace or unprintable
/// characters is quoted, so that it can be told from the neighbouring tokens.
fn shown(text: &str) -> String {
    let is_plain = !text.contains(char::is_whitespace) && words::printable(text) == text;
    let cut: String = text.chars().take(24).chain(text.chars().nth(24).map(|_| '…')).collect();
    if is_plain { cut } else { quoted(&cut) }
}

fn token(kind: Kind) -> TokenId {
    TokenId(tooling::index(kind))
}

/// The tokens as the parser meets them: without trivia, and with each literal under `split` in
/// pieces. Each token comes as its offset, its id and the text to show.
fn pieces(bench: &Workbench, lexemes: Lexemes<'_>) -> Vec<(usize, TokenId, String)> {
    let mut pieces = Vec::new();
    for lexeme in lexemes.filter(|lexeme| !lexeme.is_trivia()) {
        let (id, text, mut at) = (token(lexeme.kind()), lexeme.text(), 0);
        let whole = [(id, text.len())];
        let split = bench.grammar().splits.iter().find(|split| split.whole() == id);
        for &(id, length) in split.map_or(&whole[..], |split| &split.pieces) {
            pieces.push((
                lexeme.span().start + at,
                id,
                if length == 0 { lexeme.name().into() } else { shown(&text[at..at + length]) },
            ));
            at += length;
        }
    }
    pieces
}

impl Input {
    /// The tokens of `text` as the lexer reads them, with no repairs.
    pub(super) fn lexed(bench: &Workbench, text: &str) -> Self {
        let pieces = bench.lend(|parser| pieces(bench, parser.lexemes(text)));
        let (tokens, texts) = pieces.into_iter().map(|(_, token, text)| (token, text)).unzip();
        Self { tokens, texts, ..Self::default() }
    }

    /// The tokens of `text` after the parser's error recovery, and the first `budget` steps of
    /// their derivation.
    pub(super) fn recovered(bench: &Workbench, text: &str, budget: usize) -> Self {
        bench.lend(|parser| {
            let (tree, errors) = parser.recover(text, &Options::new());
            // The tree has a soft keyword as a name if that was its interpretation, and has the
            // pieces of a split literal joined. The trace needs the tokens as the lexer read them,
            // so each token of the tree is replaced by the pieces in its span. Layout tokens are
            // taken from the tree.
            let mut pieces = pieces(bench, tree.lexemes());
            pieces.retain(|&(_, id, _)| {
                bench.grammar().tokens.get(id.0).is_none_or(|declared| {
                    !matches!(declared.matcher, Matcher::Layout | Matcher::Fallback)
                })
            });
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
                        let [first, end] = [node.span().start, node.span().end]
                            .map(|at| pieces.partition_point(|piece| piece.0 < at));
                        let text = if node.text().is_empty() {
                            node.name().into()
                        } else {
                            shown(node.text())
                        };
                        let whole = [(0, token(node.kind()), text)];
                        for (_, token, text) in
                            if first < end { &pieces[first..end] } else { &whole[..] }
                        {
                            this.tokens.push(*token);
                            this.texts.push(text.clone());
                        }
                    }
                    _ => {}
                }
            }
            debug_assert_eq!(this.tokens.len(), this.texts.len());
            debug_assert!(this.repairs.is_sorted_by_key(|(before, _)| *before));
            this
        })
    }

    /// The texts of the input from the token at `position` on, once the first `done` repairs have
    /// been made. A token that is yet to be skipped is included, and a token that is yet to be
    /// inserted is not.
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
