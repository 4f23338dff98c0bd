//! Searches over directed graphs.
//!
//! Nodes are numbers, and `edges[node]` lists the successors of a node. No search recurses, so a
//! deep graph cannot overflow the stack.

use std::collections::VecDeque;

use crate::base::Arrange;

/// For each node, whether it can be reached from `roots`.
pub fn reachable(edges: &[Vec<usize>], roots: impl IntoIterator<Item = usize>) -> Vec<bool> {
    let mut seen = vec![false; edges.len()];
    let mut stack: Vec<usize> = roots.into_iter().collect();
    while let Some(node) = stack.pop() {
        if !std::mem::replace(&mut seen[node], true) {
            stack.extend(&edges[node]);
        }
    }
    seen
}

/// The same graph with every edge reversed.
pub fn reversed(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut reversed = vec![Vec::new(); edges.len()];
    for (from, targets) in edges.iter().enumerate() {
        for &to in targets {
            reversed[to].push(from);
        }
    }
    reversed
}

/// The nodes reachable from `roots`, in depth-first postorder: a node comes after its successors,
/// except where an edge closes a cycle.
pub fn postorder(edges: &[Vec<usize>], roots: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let (mut seen, mut order) = (vec![false; edges.len()], Vec::new());
    for root in roots {
        let mut stack = if seen[root] { vec![] } else { vec![(root, 0)] };
        seen[root] = true;
        while let Some((node, next)) = stack.pop() {
            let Some(&child) = edges[node].get(next) else {
                order.push(node);
                continue;
            };
            stack.push((node, next + 1));
            if !std::mem::replace(&mut seen[child], true) {
                stack.push((child, 0));
            }
        }
    }
    order
}

/// The strongly connected components, by Kosaraju's algorithm. The nodes of a component are sorted,
/// and a component comes after every other component that it has a path to.
pub fn components(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let (mut placed, mut components) = (vec![false; edges.len()], Vec::new());
    for root in postorder(&reversed(edges), 0..edges.len()).into_iter().rev() {
        let (mut stack, mut component) = (vec![root], Vec::new());
        while let Some(node) = stack.pop() {
            if !std::mem::replace(&mut placed[node], true) {
                component.push(node);
                stack.extend(&edges[node]);
            }
        }
        if !component.is_empty() {
            component.arrange();
            components.push(component);
        }
    }
    components
}

/// The strongly connected components that contain a cycle: all but single nodes with no self-loop.
pub fn cycles(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut components = components(edges);
    components.retain(|nodes| nodes.len() > 1 || edges[nodes[0]].contains(&nodes[0]));
    components
}

/// A shortest path from `from` to a node that satisfies `is_goal`. The path includes both ends.
pub fn path(
    edges: &[Vec<usize>],
    from: usize,
    is_goal: impl Fn(usize) -> bool,
) -> Option<Vec<usize>> {
    let mut parents = vec![None; edges.len()];
    let mut queue = VecDeque::from([from]);
    while let Some(node) = queue.pop_front() {
        if is_goal(node) {
            let mut path: Vec<usize> =
                std::iter::successors(Some(node), |&at| parents[at]).collect();
            path.reverse();
            return Some(path);
        }
        for &next in &edges[node] {
            if next != from && parents[next].is_none() {
                parents[next] = Some(node);
                queue.push_back(next);
            }
        }
    }
    None
}
