//! Folding and selection ranges.

use std::collections::BTreeMap;

use ll1_runtime::{Node, Tree};
use lsp_types::{FoldingRange, FoldingRangeKind, Position, SelectionRange};

use crate::lsp::lines::Lines;

/// Ranges nest, and clients read JSON only so deep.
const MAX_SELECTIONS: usize = 100;

/// Whether a token is a keyword, a mark or of layout.
fn is_fixed(node: Node<'_>) -> bool {
    node.is_token() && (node.name().starts_with('\'') || node.text().is_empty())
}

/// At most one range for each line: of comments, of a token, or of a node that a fixed token starts or ends.
pub(super) fn folds(tree: &Tree<'_>, lines: &Lines<'_>) -> Vec<FoldingRange> {
    let mut folds = BTreeMap::<u32, (u32, bool)>::new();
    let mut add = |start: u32, end: u32, is_comment: bool| {
        if start < end {
            folds
                .entry(start)
                .and_modify(|own| *own = (end, is_comment).max(*own))
                .or_insert((end, is_comment));
        }
    };
    let starts_line = |at: usize| {
        tree.text()[..at].trim_end_matches([' ', '\t', ')', ']', '}']).ends_with(['\n', '\r'])
            || at == 0
    };
    for node in
        tree.root().postorder().filter(|own| own.text().contains(['\n', '\r']) && !own.is_error())
    {
        let (first, last) = (node.children().next(), node.children().next_back());
        if node.is_token() || first.into_iter().chain(last).any(is_fixed) {
            // A line of closers stays in sight.
            let closer =
                node.tokens().next_back().filter(|&own| is_fixed(own) && !own.text().is_empty());
            let start = node.span().start;
            let end = lines.position(start + node.text().trim_end().len()).line;
            add(
                lines.position(start).line,
                end.saturating_sub(closer.is_some_and(|own| starts_line(own.span().start)).into()),
                false,
            );
        }
    }
    let mut run = None;
    for own in tree.lexemes().filter(|own| !own.text().trim().is_empty()) {
        run = (own.is_trivia() && starts_line(own.span().start)).then(|| {
            let range =
                lines.range(own.span().start..own.span().start + own.text().trim_end().len());
            let start = run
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

/// The token at a position, and each larger node round it.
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
    nested.map_or(SelectionRange { range: lines.range(offset..offset), parent: None }, |own| *own)
}
