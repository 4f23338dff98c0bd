//! Nesting a graph whose loops have one entry each, along its dominator tree.
//!
//! A block with one way in is written where it is reached. Any other is written after the code of
//! its nearest dominator, or after the loop that it leaves, and is reached by a jump.

use super::{Block, Exit, Jump, Statement, edges};
use crate::base::graph;

/// Bounds the recursion here; such code would be rejected for its nesting anyway.
const MAX_DEPTH: usize = 400;

struct Layout<'a, T> {
    blocks: &'a [Block<T>],
    /// Each block's place in reverse post-order.
    ranks: Vec<usize>,
    is_header: Vec<bool>,
    /// Whether it is in one of the two lists below.
    is_placed: Vec<bool>,
    after_block: Vec<Vec<usize>>,
    after_loop: Vec<Vec<usize>>,
}

pub(super) fn nest<T: Clone>(blocks: &[Block<T>]) -> Option<Vec<Statement<T>>> {
    let mut body = Vec::new();
    Layout::new(blocks).write(0, &mut body, 0)?;
    Some(body)
}

impl<'a, T: Clone> Layout<'a, T> {
    fn new(blocks: &'a [Block<T>]) -> Self {
        let (count, edges) = (blocks.len(), edges(blocks));
        let mut order = graph::postorder(&edges, [0]);
        order.reverse();
        let mut ranks = vec![usize::MAX; count];
        order.iter().enumerate().for_each(|(rank, &block)| ranks[block] = rank);
        let mut sources = graph::reversed(&edges);
        sources
            .iter_mut()
            .for_each(|sources| sources.retain(|&source| ranks[source] != usize::MAX));
        let forward = |block: usize| {
            sources[block]
                .iter()
                .copied()
                .filter(|&source| ranks[source] < ranks[block])
                .collect::<Vec<_>>()
        };

        let mut dominators = vec![0; count];
        // For each block, the headers of the loops that it is in, outermost first.
        let mut loops = vec![Vec::new(); count];
        for &block in &order {
            let common = |mut a: usize, mut b: usize| {
                while a != b {
                    if ranks[a] > ranks[b] { a = dominators[a] } else { b = dominators[b] }
                }
                a
            };
            dominators[block] = forward(block).into_iter().reduce(common).unwrap_or(0);
            let mut stack: Vec<usize> = sources[block]
                .iter()
                .copied()
                .filter(|&source| ranks[source] >= ranks[block])
                .collect();
            loops[block].extend((!stack.is_empty()).then_some(block));
            while let Some(member) = stack.pop() {
                if loops[member].last() != Some(&block) {
                    loops[member].push(block);
                    stack.extend(&sources[member]);
                }
            }
        }

        let is_header = (0..count).map(|block| loops[block].last() == Some(&block)).collect();
        let (after_block, after_loop) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        let mut layout = Self {
            blocks,
            ranks: ranks.clone(),
            is_header,
            is_placed: vec![false; count],
            after_block,
            after_loop,
        };
        let mut exits = vec![None; count];
        for &block in
            order[1..].iter().filter(|&&block| !matches!(blocks[block].exit, Exit::Bail(_)))
        {
            let left = loops[dominators[block]]
                .iter()
                .copied()
                .find(|header| !loops[block].contains(header));
            layout.is_placed[block] = forward(block).len() > 1;
            match (left, layout.is_placed[block]) {
                (Some(header), true) => layout.after_loop[header].push(block),
                (None, true) => layout.after_block[dominators[block]].push(block),
                (Some(header), false) => _ = exits[header].get_or_insert(block),
                (None, false) => {}
            }
        }
        // What comes after a loop reads better there than inside it.
        for (header, exit) in exits.into_iter().enumerate() {
            if let Some(exit) = exit.filter(|_| layout.after_loop[header].is_empty()) {
                layout.after_loop[header].push(exit);
                layout.is_placed[exit] = true;
            }
        }
        layout
    }

    /// Writes a block and all that it dominates.
    fn write(&self, block: usize, out: &mut Vec<Statement<T>>, depth: usize) -> Option<()> {
        let mut next = Some(block);
        while let Some(block) = next.filter(|_| depth < MAX_DEPTH) {
            next = if self.is_header[block] {
                let mut body = Vec::new();
                if let Some(last) = self.own(block, &mut body, depth + 1)? {
                    self.write(last, &mut body, depth + 1)?;
                }
                self.followed(
                    vec![Statement::Loop(block, body)],
                    &self.after_loop[block],
                    out,
                    depth,
                )?
            } else {
                self.own(block, out, depth)?
            };
        }
        next.is_none().then_some(())
    }

    /// Writes a block's code and its exit. Returns the block that is still to be written after
    /// them.
    fn own(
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
        self.followed(vec![exit], &self.after_block[block], out, depth)
    }

    /// Writes `body` and then each of `followers` but the last, which it returns.
    fn followed(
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

    fn jump(&self, from: usize, to: usize) -> Option<Jump> {
        if self.is_header[to] && self.ranks[to] <= self.ranks[from] {
            Some(Jump::Continue(to))
        } else {
            self.is_placed[to].then_some(Jump::Skip(to))
        }
    }
}
