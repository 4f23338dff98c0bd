//! Folding ranges and selection ranges for the served language. Both are derived from the parse
//! tree, with no settings in the grammar.

use std::collections::BTreeMap;

use ll1_runtime::{Node, Tree};
use lsp_types::{FoldingRange, FoldingRangeKind, Position, SelectionRange};

use crate::lsp::lines::Lines;

/// How many selection ranges are sent for one position, besides the outermost. Each range is nested
/// in the JSON of the one before, and clients limit the depth of JSON.
const MAX_SELECTIONS: usize = 100;

/// Whether `node` is a literal token, such as `end` or `{`, or a token with no text, such as
/// INDENT.
fn is_delimiter(node: Node<'_>) -> bool {
    node.is_token() && (node.name().starts_with('\'') || node.text().is_empty())
}

/// The ranges of lines that the editor can fold. These fold if they span several lines:
///
/// - comments that start their lines, with no blank line between them;
/// - a token, such as a long string;
/// - a node whose first or last child is a delimiter, such as `{ ... }`.
///
/// Of the ranges that start on the same line, only the longest is kept.
pub(super) fn folds(tree: &Tree<'_>, lines: &Lines<'_>) -> Vec<FoldingRange> {
    // From a fold's first line to its last line, and whether it folds comments.
    let mut folds = BTreeMap::<u32, (u32, bool)>::new();
    let mut add = |start: u32, end: u32, is_comment: bool| {
        if start < end {
            folds
                .entry(start)
                .and_modify(|fold| *fold = (end, is_comment).max(*fold))
                .or_insert((end, is_comment));
        }
    };
    // Whether only blanks and closing brackets come before an offset on its line.
    let starts_line = |at: usize| {
        tree.text()[..at].trim_end_matches([' ', '\t', ')', ']', '}']).ends_with(['\n', '\r'])
            || at == 0
    };
    for node in tree
        .root()
        .postorder()
        .filter(|node| node.text().contains(['\n', '\r']) && !node.is_error())
    {
        let (first, last) = (node.children().next(), node.children().next_back());
        if node.is_token() || first.into_iter().chain(last).any(is_delimiter) {
            // If the closing delimiter starts its line, the fold ends one line earlier, so that the
            // delimiter stays visible.
            let closer = node
                .tokens()
                .next_back()
                .filter(|&token| is_delimiter(token) && !token.text().is_empty());
            let start = node.span().start;
            let end = lines.position(start + node.text().trim_end().len()).line;
            add(
                lines.position(start).line,
                end.saturating_sub(
                    closer.is_some_and(|token| starts_line(token.span().start)).into(),
                ),
                false,
            );
        }
    }
    // The first and the last line of the comments just before `lexeme`.
    let mut comment_lines = None;
    for lexeme in tree.lexemes().filter(|lexeme| !lexeme.text().trim().is_empty()) {
        comment_lines = (lexeme.is_trivia() && starts_line(lexeme.span().start)).then(|| {
            let range = lines
                .range(lexeme.span().start..lexeme.span().start + lexeme.text().trim_end().len());
            let start = comment_lines
                .filter(|&(_, end)| end + 1 == range.start.line)
                .map_or(range.start.line, |(start, _)| start);
            add(start, range.end.line, true);
            (start, range.end.line)
        });
    }
    let fold = |(start_line, (end_line, is_comment)): (u32, (u32, bool))| FoldingRange {
        start_line,
        end_line,
        kind: is_comment.then_some(FoldingRangeKind::Comment),
        ..Default::default()
    };
    folds.into_iter().map(fold).collect()
}

/// The ranges that "expand selection" steps through: the token at `position`, and then each larger
/// node around it.
pub(super) fn selection(tree: &Tree<'_>, lines: &Lines<'_>, position: Position) -> SelectionRange {
    let offset = lines.offset(position);
    let inner = tree.covering(offset..offset);
    let mut spans: Vec<_> = inner
        .into_iter()
        .chain(inner.into_iter().flat_map(Node::ancestors))
        .map(Node::span)
        .collect();
    spans.dedup();
    spans.drain(MAX_SELECTIONS.min(spans.len().saturating_sub(1))..spans.len().saturating_sub(1));
    let nested = spans.into_iter().rfold(None, |parent, span| {
        Some(Box::new(SelectionRange { range: lines.range(span), parent }))
    });
    nested
        .map_or(SelectionRange { range: lines.range(offset..offset), parent: None }, |innermost| {
            *innermost
        })
}
