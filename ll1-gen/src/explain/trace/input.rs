//! Turns the text of an input into the tokens that a trace runs on.
//!
//! The tokens are either exactly what the lexer reads, or what is left after the parser's error
//! recovery has skipped and inserted tokens. In the second case the repairs come out as well.

use std::ops::Range;

use ll1_runtime::tooling::{self};
use ll1_runtime::{Event, Kind, Lexemes, Options};

use super::derivation;
use crate::base::words;
use crate::compile::Error;
use crate::explain::Workbench;
use crate::explain::tree::quoted;
use crate::grammar::{END, Gap, Grammar, Matcher, TokenId};
use crate::interpreter::Interpreter;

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
    /// The kind of each token as the parser sees it, and then that of the end of input.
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

/// The kinds that the parser sees for `tokens`, which start at `offsets`, and for the end of input.
fn kinds(
    grammar: &Grammar,
    lexemes: Lexemes<'_>,
    tokens: &[TokenId],
    offsets: &[usize],
) -> Vec<TokenId> {
    // For each token with text, and for the end of input: where it starts, and the gap before it.
    let (mut gaps, mut gap) = (Vec::new(), Gap::None);
    let joins = grammar.layout.as_ref().map_or(&[][..], |layout| &layout.joins);
    for lexeme in lexemes.filter(|lexeme| !lexeme.text().is_empty()) {
        if !lexeme.is_trivia() {
            let Range { start, end } = lexeme.span();
            // Nothing is skipped before a later piece of a split literal.
            gaps.extend([(start, std::mem::take(&mut gap)), (end - 1, Gap::None)]);
        } else if lexeme.kind() != Kind::BYTE_ORDER_MARK {
            let has_line_end = lexeme.text().contains(['\n', '\r', '\u{2028}', '\u{2029}']);
            let ends_line = has_line_end && !joins.contains(&token(lexeme.kind()));
            gap = gap.max(if ends_line { Gap::Newline } else { Gap::Space });
        }
    }
    gaps.push((usize::MAX, gap));
    let (mut kinds, mut next) = (Vec::new(), None);
    for (&token, &offset) in tokens.iter().zip(offsets).chain([(&END, &usize::MAX)]).rev() {
        // Text that the lexer cannot read has no token of the grammar, and so no twins.
        let known = (token.0 < grammar.tokens.len()).then(|| {
            let (_, gap) = gaps[gaps.partition_point(|&(start, _)| start < offset)];
            grammar.before(grammar.after_gap(token, gap), next.unwrap_or(END))
        });
        kinds.push(known.unwrap_or(token));
        next = known;
    }
    kinds.reverse();
    kinds
}

impl Input {
    /// The tokens of `text` as the lexer reads them, with no repairs.
    pub(super) fn lexed(bench: &Workbench, text: &str) -> Result<Self, Error> {
        bench.lend_lexer(|lexer| {
            let (offsets, tokens, texts): (Vec<_>, Vec<_>, _) =
                pieces(bench, lexer.lexemes(text)).into_iter().collect();
            let tokens = kinds(bench.grammar(), lexer.lexemes(text), &tokens, &offsets);
            Self { tokens, texts, ..Self::default() }
        })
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
            // A derivation has a step for each node, even if a supertype leaves that node out.
            let derivation = match Interpreter::with_all_nodes(bench.grammar()) {
                Some(whole) => whole.lend(|parser| {
                    derivation::of_tree(parser.recover(text, &Options::new()).0.root(), budget)
                }),
                None => derivation::of_tree(tree.root(), budget),
            };
            let mut this = Self { errors, derivation, ..Self::default() };
            let (mut is_skipping, mut offsets) = (false, Vec::new());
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
                        offsets.push(node.span().start);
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
                        let whole = [(node.span().start, token(node.kind()), text)];
                        for (offset, token, text) in
                            if first < end { &pieces[first..end] } else { &whole[..] }
                        {
                            this.tokens.push(*token);
                            offsets.push(*offset);
                            this.texts.push(text.clone());
                        }
                    }
                    _ => {}
                }
            }
            debug_assert_eq!(this.tokens.len(), this.texts.len());
            debug_assert!(this.repairs.is_sorted_by_key(|(before, _)| *before));
            this.tokens = kinds(bench.grammar(), tree.lexemes(), &this.tokens, &offsets);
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
