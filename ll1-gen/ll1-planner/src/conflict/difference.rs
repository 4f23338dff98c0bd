//! Finding the second tree at a fork, and where it differs from the first.

use std::collections::VecDeque;

use ll1_runtime::tooling::{Fork, label};
use ll1_runtime::{Node, Tree};

/// Readings can differ and give one tree. So many are tried at a fork.
const MAX_READINGS: usize = 64;
/// How far the search goes among the forks that both readings seem to have.
const MAX_SHARED: usize = 5;

/// A tree, and the forks on its way.
pub type Reading<'t> = (Tree<'t>, Vec<Fork>);

/// What else a fork leads to.
pub enum Second {
    /// Another tree. These are the parts that differ, on a line each.
    Tree(String),
    /// Only the same tree.
    None,
    /// The search was given up.
    Unknown,
}

/// Looks for another tree at the fork with this index. `parse` takes the turns that it is given.
pub fn second<'t>(
    first: &Reading<'t>,
    index: usize,
    parse: impl Fn(&[usize]) -> Option<Reading<'t>>,
) -> Second {
    let with = |taken: &[usize], index: usize, count: usize| [taken, &vec![index; count]].concat();
    // Each reading is held against a twin, which takes the same later turns but not the one at `index`.
    let start = |count: usize| (with(&[], index, count), Vec::new());
    let mut queue: VecDeque<_> = (1..first.1[index].ways).map(start).collect();
    let mut twins = VecDeque::<(Vec<usize>, Vec<usize>)>::new();
    for _ in 0..MAX_READINGS {
        let Some((taken, beside)) = queue.pop_front().or_else(|| twins.pop_front()) else { break };
        let Some((tree, later)) = parse(&taken) else { return Second::Unknown };
        let twin = if beside.is_empty() { None } else { parse(&beside) };
        let (twin, forks) = twin.as_ref().unwrap_or(first);
        if difference(twin.root(), tree.root()).is_some() {
            match difference(first.0.root(), tree.root()) {
                Some(nodes) => return Second::Tree(both(nodes)),
                None => continue,
            }
        }
        // Forks that the twin has too are not this one's doing, unless they lead elsewhere from here.
        let is_same = |(a, b): &(&Fork, &Fork)| {
            (a.address, a.offset, a.ways) == (b.address, b.offset, b.ways)
        };
        let after = forks.get(beside.last().unwrap_or(&index) + 1..).unwrap_or_default();
        let shared = later.iter().rev().zip(after.iter().rev()).take_while(is_same).count();
        let unturned = later.iter().enumerate().skip(taken[taken.len() - 1] + 1);
        for (at, fork) in unturned.take(MAX_READINGS) {
            for count in 1..fork.ways {
                let (turned, from_end) = (with(&taken, at, count), later.len() - at);
                if from_end <= shared {
                    let is_near = taken.len() + shared - from_end < MAX_SHARED;
                    twins.extend(
                        is_near.then(|| (turned, with(&beside, forks.len() - from_end, count))),
                    );
                } else if beside.is_empty() {
                    queue.push_back((turned, Vec::new()));
                } else {
                    twins.push_back((turned, beside.clone()));
                }
            }
        }
    }
    if queue.is_empty() { Second::None } else { Second::Unknown }
}

/// The smallest nodes that hold all in which two trees differ, unless they are the same.
fn difference<'t>(first: Node<'t>, second: Node<'t>) -> Option<[Node<'t>; 2]> {
    let [a, b] = [first, second].map(|root| root.postorder().collect::<Vec<_>>());
    let is_same = |(a, b): &(&Node<'_>, &Node<'_>)| {
        (a.kind(), a.span(), label(**a)) == (b.kind(), b.span(), label(**b))
            && a.children().len() == b.children().len()
    };
    let before = a.iter().zip(&b).take_while(is_same).count();
    let (a, b) = (&a[before..], &b[before..]);
    let after = a.iter().rev().zip(b.iter().rev()).take_while(is_same).count();
    let [(a, outer_a), (b, outer_b)] = [a, b].map(|own| own.split_at(own.len() - after));
    let start = a.iter().chain(b).map(|own| own.span().start).min()?;
    let around =
        outer_a.iter().zip(outer_b).find(|(own, _)| !own.is_token() && own.span().start <= start);
    Some(around.map_or([first, second], |(&a, &b)| [a, b]))
}

/// Two nodes on a line each, and if those look alike, how they differ.
fn both([first, second]: [Node<'_>; 2]) -> String {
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
