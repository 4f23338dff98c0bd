//! Finding the second tree at a fork, and where it differs from the first.

use ll1_runtime::tooling::{Fork, label};
use ll1_runtime::{Node, Tree};

/// Readings can differ and give one tree. So many are tried at a fork.
const MAX_READINGS: usize = 64;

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
    (first, forks): &Reading<'t>,
    index: usize,
    parse: impl Fn(&[usize]) -> Option<Reading<'t>>,
) -> Second {
    let turns = |(index, fork): (usize, &Fork)| (1..fork.ways).map(move |count| vec![index; count]);
    let mut queue: Vec<Vec<usize>> = turns((index, &forks[index])).collect();
    for at in 0..MAX_READINGS {
        let Some(taken) = queue.get(at).cloned() else { return Second::None };
        let Some((tree, later)) = parse(&taken) else { break };
        if let Some(nodes) = difference(first.root(), tree.root()) {
            return Second::Tree(both(nodes));
        }
        // Once the reading has met the first again, its forks are that one's.
        let is_same = |(a, b): &(&Fork, &Fork)| {
            (a.address, a.offset, a.ways) == (b.address, b.offset, b.ways)
        };
        let shared =
            later.iter().rev().zip(forks[index + 1..].iter().rev()).take_while(is_same).count();
        let own = later[..later.len() - shared].iter().enumerate().skip(taken[taken.len() - 1] + 1);
        queue.extend(own.flat_map(turns).map(|more| [&taken[..], &more].concat()));
    }
    Second::Unknown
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
