//! Makes a control-flow graph reducible, so that each loop has a single entry, as Rust's loops do.
//!
//! The method is node splitting. One entry of a loop is kept as its header, and the loop's other
//! blocks are copied for the jumps that come from outside:
//!
//! ```text
//! before:  0 -> A or B,   A -> B,  B -> A
//! after:   0 -> A or B',  A -> B,  B -> A,  B' -> A
//! ```

use super::model::{Block, Exit, edges};
use crate::base::SortedMap;
use crate::base::graph;

/// How deeply loops may nest before a flat state machine is the better form.
const MAX_LOOP_NESTING: usize = 20;
/// How many rounds of node splitting are tried before giving up.
const MAX_SPLITS: usize = 50;

/// An equivalent graph with a single entry to each loop. Returns `None` if that takes too many
/// copies, or if loops nest too deeply.
pub(super) fn reducible<T: Clone>(original: &[Block<T>]) -> Option<Vec<Block<T>>> {
    let mut blocks = original.to_vec();
    for _ in 0..MAX_SPLITS {
        let edges = edges(&blocks);
        let live = graph::reachable(&edges, [0]);
        let predecessors = graph::reversed(&edges);
        let all: Vec<usize> = (0..blocks.len()).filter(|&block| live[block]).collect();
        let Some((cycle, header)) = irreducible_loop(&edges, &predecessors, &live, &all, 0)? else {
            return Some(blocks);
        };
        if blocks.len() + cycle.len() > 3 * original.len() + 40 {
            return None;
        }
        let members = cycle.iter().copied().filter(|&block| block != header);
        let copies: SortedMap<usize, usize> = members.zip(blocks.len()..).collect();
        blocks.extend(copies.keys().map(|&block| blocks[block].clone()).collect::<Vec<_>>());
        for (_, block) in
            blocks.iter_mut().enumerate().filter(|(index, _)| cycle.binary_search(index).is_err())
        {
            let targets = match &mut block.exit {
                Exit::Goto(target) => std::slice::from_mut(target),
                Exit::Branch(_, targets) => targets,
                Exit::Return(_) | Exit::Bail(_) => &mut [],
            };
            targets
                .iter_mut()
                .for_each(|target| *target = copies.get(target).copied().unwrap_or(*target));
        }
    }
    None
}

/// Searches `blocks`, which are inside `depth` loops, for a loop with several entries. Returns:
///
/// - `Some(Some((members, header)))` for such a loop, where `header` is the entry to keep;
/// - `Some(None)` if every loop has a single entry;
/// - `None` if loops nest too deeply.
fn irreducible_loop(
    edges: &[Vec<usize>],
    predecessors: &[Vec<usize>],
    live: &[bool],
    blocks: &[usize],
    depth: usize,
) -> Option<Option<(Vec<usize>, usize)>> {
    debug_assert!(blocks.is_sorted(), "blocks are found by binary search");
    let local = |block: &usize| {
        edges[*block].iter().filter_map(|target| blocks.binary_search(target).ok()).collect()
    };
    for cycle in graph::cycles(&blocks.iter().map(local).collect::<Vec<_>>()) {
        let mut cycle: Vec<usize> = cycle.into_iter().map(|index| blocks[index]).collect();
        let is_outside = |source: &usize| live[*source] && cycle.binary_search(source).is_err();
        let entries: Vec<usize> = cycle
            .iter()
            .copied()
            .filter(|&block| block == 0 || predecessors[block].iter().any(is_outside))
            .collect();
        let header = entries
            .iter()
            .copied()
            .max_by_key(|&block| predecessors[block].len())
            .filter(|_| depth < MAX_LOOP_NESTING)?;
        if entries.len() > 1 {
            return Some(Some((cycle, header)));
        }
        // Without the header, the cycles that remain are the inner loops.
        cycle.retain(|&block| block != header);
        if let Some(found) = irreducible_loop(edges, predecessors, live, &cycle, depth + 1)? {
            return Some(Some(found));
        }
    }
    Some(None)
}
