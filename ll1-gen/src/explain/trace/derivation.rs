//! Leftmost derivations, for `trace --derivation`.
//!
//! A syntax tree or a successful search goes in. The sentential forms come out as text, one for
//! each step: `sum`, then `term '+' term`, then `NUMBER '+' term`, and so on.

use ll1_runtime::Node;

use super::search::{Move, Search};
use super::window::{WINDOW, window};
use crate::explain::cfg::sequence;

/// A sentential form: the tokens that are `matched`, and then the symbols on `stack`. Only the last
/// [`WINDOW`] tokens and the first [`WINDOW`] symbols are shown.
pub(super) fn form<'a>(matched: &[&'a str], stack: impl Iterator<Item = &'a str>) -> String {
    let start = matched.len().saturating_sub(WINDOW);
    let before = (start > 0).then_some("…").into_iter().chain(matched[start..].iter().copied());
    sequence(before.chain(window(stack)))
}

/// The first `budget` steps of the derivation of a tree. A step replaces a node by all its
/// children, so no helper appears. Error nodes are left out.
pub(super) fn of_tree(root: Node<'_>, budget: usize) -> Vec<String> {
    let (mut matched, mut stack, mut forms) =
        (Vec::new(), vec![root], vec![root.name().to_string()]);
    while let Some(node) = stack.pop().filter(|_| forms.len() <= budget) {
        stack.extend(node.children().rev().filter(|child| !child.is_error()));
        while let Some(token) = stack.pop_if(|top| top.is_token()) {
            matched.push(token.name());
        }
        forms.push(form(&matched, stack.iter().rev().map(|node| node.name())));
    }
    forms
}

/// The derivation along the path to the last configuration that `search` tried.
pub(super) fn of_search(search: &Search<'_>) -> Vec<String> {
    let (mut matched, mut forms) = (Vec::new(), Vec::new());
    for at in search.path() {
        if at.by == Move::Match {
            matched.extend(
                search.top(search.tried[at.parent].stack).map(|symbol| search.cfg.spell(symbol)),
            );
        } else {
            forms.push(form(
                &matched,
                search.symbols(at.stack).map(|symbol| search.cfg.spell(symbol)),
            ));
        }
    }
    forms
}
