//! Looks for a second tree at a fork, and prints where that tree differs from the first.
//!
//! A *fork* is a place in a parse where several arms of a choice lead to a complete parse. The
//! parser takes the first such arm, unless it is given *turns*: a list of indices of forks, in
//! which each occurrence of an index passes over one arm there. So `[2, 2]` takes the third arm at
//! fork 2.
//!
//! The first parse and the index of a fork go in, and a [`SecondTree`] comes out.

use std::collections::VecDeque;

use ll1_runtime::tooling::{Fork, label};
use ll1_runtime::{Node, Tree};

/// How many derivations are tried for a fork. One is not enough, because different derivations can
/// give the same tree.
const MAX_DERIVATIONS: usize = 64;
/// Bounds the search among the forks that a derivation seems to share with its baseline. Such a
/// fork is tried only if the turns so far, plus the shared forks before it, are fewer than this.
const MAX_SHARED: usize = 5;

/// One parse of an input: the tree, and the forks that the parser met, in order.
pub type Derivation<'t> = (Tree<'t>, Vec<Fork>);

/// What the other arms of a fork lead to.
pub enum SecondTree {
    /// A different tree. The text has the differing part of each tree on a line of its own.
    Tree(String),
    /// Only the same tree.
    None,
    /// The search was given up.
    Unknown,
}

/// Looks for a different tree that is due to the fork `index` of `first`. `parse` parses the same
/// input with the given turns.
pub fn second<'t>(
    first: &Derivation<'t>,
    index: usize,
    parse: impl Fn(&[usize]) -> Option<Derivation<'t>>,
) -> SecondTree {
    let with = |turns: &[usize], index: usize, count: usize| [turns, &vec![index; count]].concat();
    // Each derivation is compared with a baseline, which takes the same turns at the forks that
    // both have but takes no turn at `index`. A difference between the two is then due to this
    // fork, and not to a later ambiguity. A queue entry has the turns of a derivation and the turns
    // of its baseline.
    let start = |count: usize| (with(&[], index, count), Vec::new());
    let mut queue: VecDeque<_> = (1..first.1[index].ways).map(start).collect();
    let mut low_priority = VecDeque::<(Vec<usize>, Vec<usize>)>::new();
    for _ in 0..MAX_DERIVATIONS {
        let Some((turns, baseline_turns)) = queue.pop_front().or_else(|| low_priority.pop_front())
        else {
            break;
        };
        debug_assert!(turns.first() == Some(&index) && turns.is_sorted());
        let Some((tree, later)) = parse(&turns) else { return SecondTree::Unknown };
        let baseline = if baseline_turns.is_empty() { None } else { parse(&baseline_turns) };
        let (baseline, baseline_forks) = baseline.as_ref().unwrap_or(first);
        if difference(baseline.root(), tree.root()).is_some() {
            match difference(first.0.root(), tree.root()) {
                Some(nodes) => return SecondTree::Tree(print_both(nodes)),
                None => continue,
            }
        }
        // The trees are equal so far, so try turns at later forks. The last forks may be shared
        // with the baseline. A shared fork matters only if a turn there has a different effect in
        // the two derivations, so both take the turn, at low priority.
        let is_same = |(a, b): &(&Fork, &Fork)| {
            (a.address, a.offset, a.ways) == (b.address, b.offset, b.ways)
        };
        let after =
            baseline_forks.get(baseline_turns.last().unwrap_or(&index) + 1..).unwrap_or_default();
        let shared = later.iter().rev().zip(after.iter().rev()).take_while(is_same).count();
        let unturned = later.iter().enumerate().skip(turns[turns.len() - 1] + 1);
        for (at, fork) in unturned.take(MAX_DERIVATIONS) {
            for count in 1..fork.ways {
                let (turned, from_end) = (with(&turns, at, count), later.len() - at);
                if from_end <= shared {
                    let is_near = turns.len() + shared - from_end < MAX_SHARED;
                    low_priority.extend(is_near.then(|| {
                        (turned, with(&baseline_turns, baseline_forks.len() - from_end, count))
                    }));
                } else if baseline_turns.is_empty() {
                    queue.push_back((turned, Vec::new()));
                } else {
                    low_priority.push_back((turned, baseline_turns.clone()));
                }
            }
        }
    }
    if queue.is_empty() { SecondTree::None } else { SecondTree::Unknown }
}

/// The smallest node of each tree that contains all differences between the trees. `None` if the
/// trees are the same.
fn difference<'t>(first: Node<'t>, second: Node<'t>) -> Option<[Node<'t>; 2]> {
    let [a, b] = [first, second].map(|root| root.postorder().collect::<Vec<_>>());
    let is_same = |(a, b): &(&Node<'_>, &Node<'_>)| {
        (a.kind(), a.span(), label(**a)) == (b.kind(), b.span(), label(**b))
            && a.children().len() == b.children().len()
    };
    let before = a.iter().zip(&b).take_while(is_same).count();
    let (a, b) = (&a[before..], &b[before..]);
    let after = a.iter().rev().zip(b.iter().rev()).take_while(is_same).count();
    let [(a, outer_a), (b, outer_b)] = [a, b].map(|nodes| nodes.split_at(nodes.len() - after));
    let start = a.iter().chain(b).map(|node| node.span().start).min()?;
    let around = outer_a
        .iter()
        .zip(outer_b)
        .find(|(node, _)| !node.is_token() && node.span().start <= start);
    Some(around.map_or([first, second], |(&a, &b)| [a, b]))
}

/// Prints two nodes on a line each. If the lines are equal, a third line says how the nodes differ.
fn print_both([first, second]: [Node<'_>; 2]) -> String {
    let (wins, loses) = (first.to_string(), second.to_string());
    let mut pairs = first.postorder().zip(second.postorder());
    let hidden = match pairs.find(|(a, b)| a.kind() != b.kind()) {
        _ if wins != loses => String::new(),
        Some((a, b)) => format!(
            "\n  the first has {:?} as {}, and the second as {}",
            a.text(),
            a.name(),
            b.name()
        ),
        None => "\n  they differ in their labels".into(),
    };
    format!("  {wins}\n  {loses}{hidden}")
}
