//! Giving every loop one way in, by copying the blocks between the other ways and that one.

use super::{Block, Exit, edges};
use crate::base::SortedMap;
use crate::base::graph;

/// How deeply loops may nest before a flat `match` is the better form.
const MAX_LOOP_NESTING: usize = 20;

/// The graph with one entry to each loop, unless that takes too many copies.
pub(super) fn reducible<T: Clone>(original: &[Block<T>]) -> Option<Vec<Block<T>>> {
    let mut blocks = original.to_vec();
    for _ in 0..50 {
        let edges = edges(&blocks);
        let live = graph::reachable(&edges, [0]);
        let sources = graph::reversed(&edges);
        let all: Vec<usize> = (0..blocks.len()).filter(|&block| live[block]).collect();
        let Some((cycle, header)) = tangle(&edges, &sources, &live, &all, 0)? else {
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

/// Among `blocks`, a loop with several entries and the one to keep. The outer `None` says that
/// loops nest too deeply.
fn tangle(
    edges: &[Vec<usize>],
    sources: &[Vec<usize>],
    live: &[bool],
    blocks: &[usize],
    depth: usize,
) -> Option<Option<(Vec<usize>, usize)>> {
    let local = |block: &usize| {
        edges[*block].iter().filter_map(|target| blocks.binary_search(target).ok()).collect()
    };
    for cycle in graph::cycles(&blocks.iter().map(local).collect::<Vec<_>>()) {
        let mut cycle: Vec<usize> = cycle.into_iter().map(|index| blocks[index]).collect();
        let is_outside = |source: &usize| live[*source] && cycle.binary_search(source).is_err();
        let entries: Vec<usize> = cycle
            .iter()
            .copied()
            .filter(|&block| block == 0 || sources[block].iter().any(is_outside))
            .collect();
        let header = entries
            .iter()
            .copied()
            .max_by_key(|&block| sources[block].len())
            .filter(|_| depth < MAX_LOOP_NESTING)?;
        if entries.len() > 1 {
            return Some(Some((cycle, header)));
        }
        cycle.retain(|&block| block != header);
        if let Some(found) = tangle(edges, sources, live, &cycle, depth + 1)? {
            return Some(Some(found));
        }
    }
    Some(None)
}
