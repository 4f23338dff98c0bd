//! Turns a reducible control-flow graph into nested statements, following its dominator tree.
//!
//! A basic block with a single forward edge into it is written at the place that leads to it. A
//! block with several is *deferred*: it is written after the code of its immediate dominator, or
//! after the loop that it leaves, and is reached by a `break`. Every jump is explicit until `tidy`
//! has run.
//!
//! ```text
//! 0: if c goto 1 else 2                'part: {
//! 1: a; goto 2              becomes        if c { a; break 'part; } else { break 'part; }
//! 2: b                                 }
//!                                      b
//! ```

use super::model::{Block, Exit, Jump, Statement, edges};
use crate::base::graph;

/// Limits the recursion of this pass. Deeper code would be rejected for its nesting anyway.
const MAX_DEPTH: usize = 400;

/// Where each block of a graph is to be written.
struct Placement<'a, T> {
    blocks: &'a [Block<T>],
    /// Each block's position in reverse post-order. An edge to the same or a lower rank is a back
    /// edge.
    ranks: Vec<usize>,
    /// Whether each block is the entry of a loop.
    is_header: Vec<bool>,
    /// Whether each block is listed in `after_block` or `after_loop`, and so is reached by a jump.
    is_deferred: Vec<bool>,
    /// For each block, the deferred blocks that are written after its code.
    after_block: Vec<Vec<usize>>,
    /// For each loop header, the deferred blocks that are written after the loop.
    after_loop: Vec<Vec<usize>>,
}

/// The nested statements for a reducible graph, or `None` if they are deeper than [`MAX_DEPTH`].
pub(super) fn nest<T: Clone>(blocks: &[Block<T>]) -> Option<Vec<Statement<T>>> {
    let mut body = Vec::new();
    Placement::new(blocks).write(0, &mut body, 0)?;
    Some(body)
}

impl<'a, T: Clone> Placement<'a, T> {
    fn new(blocks: &'a [Block<T>]) -> Self {
        let (count, edges) = (blocks.len(), edges(blocks));
        let mut order = graph::postorder(&edges, [0]);
        order.reverse();
        let mut ranks = vec![usize::MAX; count];
        order.iter().enumerate().for_each(|(rank, &block)| ranks[block] = rank);
        let mut predecessors = graph::reversed(&edges);
        predecessors
            .iter_mut()
            .for_each(|predecessors| predecessors.retain(|&source| ranks[source] != usize::MAX));
        let forward = |block: usize| {
            predecessors[block]
                .iter()
                .copied()
                .filter(|&source| ranks[source] < ranks[block])
                .collect::<Vec<_>>()
        };

        let mut dominators = vec![0; count];
        // For each block, the headers of the loops that contain the block, outermost first.
        let mut loops = vec![Vec::new(); count];
        for &block in &order {
            let common = |mut a: usize, mut b: usize| {
                while a != b {
                    if ranks[a] > ranks[b] { a = dominators[a] } else { b = dominators[b] }
                }
                a
            };
            dominators[block] = forward(block).into_iter().reduce(common).unwrap_or(0);
            let mut stack: Vec<usize> = predecessors[block]
                .iter()
                .copied()
                .filter(|&source| ranks[source] >= ranks[block])
                .collect();
            loops[block].extend((!stack.is_empty()).then_some(block));
            while let Some(member) = stack.pop() {
                if loops[member].last() != Some(&block) {
                    loops[member].push(block);
                    stack.extend(&predecessors[member]);
                }
            }
        }

        let is_header = (0..count).map(|block| loops[block].last() == Some(&block)).collect();
        let (after_block, after_loop) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        let mut placement = Self {
            blocks,
            ranks: ranks.clone(),
            is_header,
            is_deferred: vec![false; count],
            after_block,
            after_loop,
        };
        let mut exits = vec![None; count];
        for &block in
            order[1..].iter().filter(|&&block| !matches!(blocks[block].exit, Exit::Bail(_)))
        {
            let exited_loop = loops[dominators[block]]
                .iter()
                .copied()
                .find(|header| !loops[block].contains(header));
            placement.is_deferred[block] = forward(block).len() > 1;
            match (exited_loop, placement.is_deferred[block]) {
                (Some(header), true) => placement.after_loop[header].push(block),
                (None, true) => placement.after_block[dominators[block]].push(block),
                (Some(header), false) => _ = exits[header].get_or_insert(block),
                (None, false) => {}
            }
        }
        // The code that follows a loop reads better after the loop than inside a branch of it. So
        // if nothing is deferred to the end of a loop, its first exit is.
        for (header, exit) in exits.into_iter().enumerate() {
            if let Some(exit) = exit.filter(|_| placement.after_loop[header].is_empty()) {
                placement.after_loop[header].push(exit);
                placement.is_deferred[exit] = true;
            }
        }
        placement
    }

    /// Writes `block` and all blocks that it dominates. Like the methods below, it returns `None`
    /// if the code gets too deep.
    fn write(&self, block: usize, out: &mut Vec<Statement<T>>, depth: usize) -> Option<()> {
        let mut next = Some(block);
        while let Some(block) = next.filter(|_| depth < MAX_DEPTH) {
            next = if self.is_header[block] {
                let mut body = Vec::new();
                if let Some(last) = self.write_block(block, &mut body, depth + 1)? {
                    self.write(last, &mut body, depth + 1)?;
                }
                self.write_with_followers(
                    vec![Statement::Loop(block, body)],
                    &self.after_loop[block],
                    out,
                    depth,
                )?
            } else {
                self.write_block(block, out, depth)?
            };
        }
        next.is_none().then_some(())
    }

    /// Writes a block's code and its exit. The inner `Option` is the block that the caller has to
    /// write next, if any.
    fn write_block(
        &self,
        block: usize,
        out: &mut Vec<Statement<T>>,
        depth: usize,
    ) -> Option<Option<usize>> {
        out.extend(self.blocks[block].code.iter().cloned().map(Statement::Code));
        let exit = match &self.blocks[block].exit {
            Exit::Return(value) | Exit::Bail(value) => Statement::Return(value.clone()),
            Exit::Goto(target) => match self.jump(block, *target) {
                Some(jump) => Statement::Jump(jump),
                None => return Some(Some(*target)),
            },
            Exit::Branch(test, targets) => {
                let arm = |&target: &usize| {
                    let mut body = Vec::new();
                    match self.jump(block, target) {
                        Some(jump) => body.push(Statement::Jump(jump)),
                        None => self.write(target, &mut body, depth + 1)?,
                    }
                    Some(body)
                };
                Statement::Match(test.clone(), targets.iter().map(arm).collect::<Option<_>>()?)
            }
        };
        self.write_with_followers(vec![exit], &self.after_block[block], out, depth)
    }

    /// Writes `body` inside a labelled block for each of `followers`, with each follower after the
    /// end of its labelled block. The last follower is not written but returned, so that the caller
    /// can continue with a loop instead of recursion.
    fn write_with_followers(
        &self,
        mut body: Vec<Statement<T>>,
        followers: &[usize],
        out: &mut Vec<Statement<T>>,
        depth: usize,
    ) -> Option<Option<usize>> {
        for (index, &follower) in followers.iter().enumerate() {
            body = vec![Statement::Block(follower, body)];
            if index + 1 < followers.len() {
                self.write(follower, &mut body, depth + followers.len() - index)?;
            }
        }
        out.append(&mut body);
        Some(followers.last().copied())
    }

    /// The jump for the edge between two blocks, or `None` if `to` is written in place.
    fn jump(&self, from: usize, to: usize) -> Option<Jump> {
        if self.is_header[to] && self.ranks[to] <= self.ranks[from] {
            Some(Jump::Continue(to))
        } else {
            self.is_deferred[to].then_some(Jump::Skip(to))
        }
    }
}
