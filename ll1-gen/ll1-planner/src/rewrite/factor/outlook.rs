//! Looking at where readings lead if they go on together, before any state is built for them.

use std::collections::BinaryHeap;
use std::rc::Rc;

use super::budget::{MAX_REGISTERS, Meter, SEARCH};
use super::context::Context;
use super::item::Item;
use super::reading::{self, Reading};
use super::resolve::{self, Obstacle, Outlook, Resolution};
use super::split::Branch;
use super::{lookahead, moves, registers};
use crate::base::{HashMap, TokenSet, graph, index};

index!(
    /// A set of items that an [`Explorer`] has met.
    NodeId
);

struct Node {
    items: Rc<[Item]>,
    /// How its own choices are settled, and the nodes that they lead to.
    expansion: Option<(Outlook, Vec<NodeId>)>,
    /// The worst of that over all that it leads to.
    outlook: Option<Outlook>,
}

/// Remembers what earlier looks have found.
#[derive(Default)]
pub(super) struct Explorer {
    nodes: Vec<Node>,
    ids: HashMap<Rc<[Item]>, NodeId>,
}

impl Explorer {
    /// Follows a branch whose readings do the same next, for as long as several stay together.
    pub(super) fn outlook(
        &mut self,
        cx: &Context<'_>,
        branch: &Branch,
        meter: &mut Meter,
    ) -> Outlook {
        if reading::are_one(&branch.readings) {
            return Outlook::Clear;
        }
        match self.successor(cx, branch.readings.clone(), &branch.tokens) {
            Ok(Some(root)) => meter.lend(SEARCH, |meter| self.explore(cx, root, meter)),
            Ok(None) => Outlook::Clear,
            Err(outlook) => outlook,
        }
    }

    /// The node after `readings` have made their shared move, unless only one is left.
    fn successor(
        &mut self,
        cx: &Context<'_>,
        mut readings: Vec<Reading>,
        tokens: &TokenSet,
    ) -> Result<Option<NodeId>, Outlook> {
        if reading::are_one(&readings) {
            return Ok(None);
        }
        let ops = &mut Vec::new();
        moves::advance(cx, &mut readings, tokens, ops);
        registers::backpatch(&mut readings, ops);
        if registers::compact(&mut readings, ops) > MAX_REGISTERS
            || readings.iter().any(|own| own.item.is_runaway())
        {
            return Err(Outlook::Endless);
        }
        let items: Rc<[Item]> = reading::items(&readings).into();
        Ok((items.len() > 1).then(|| {
            *self.ids.entry(Rc::clone(&items)).or_insert_with(|| {
                self.nodes.push(Node { items, expansion: None, outlook: None });
                NodeId(self.nodes.len() - 1)
            })
        }))
    }

    /// Settles a node's own choices, taking it that whatever can be shared is.
    fn expand(
        &mut self,
        cx: &Context<'_>,
        id: NodeId,
        meter: &mut Meter,
    ) -> Result<(Outlook, Vec<NodeId>), Outlook> {
        let readings = Reading::of_items(&self.nodes[id].items);
        meter.spend(readings.len());
        let mut work = reading::by_token(cx, &readings, &cx.all_tokens);
        let (mut outlook, mut next) = (Outlook::Clear, Vec::new());
        while let Some((tokens, readings)) = work.pop() {
            for resolution in
                resolve::resolve(cx, &readings, &tokens, &mut |_, _| Outlook::Clear, meter)
            {
                let (groups, arms) = match resolution {
                    Resolution::Share(branch) => {
                        next.extend(self.successor(cx, branch.readings, &branch.tokens)?);
                        continue;
                    }
                    Resolution::Conflict(_, Obstacle::Budget) => return Err(Outlook::Unknown),
                    // Readings that share their start have to part for certain.
                    Resolution::Conflict(..) if cx.settings.order.is_some() => {
                        return Err(Outlook::Endless);
                    }
                    Resolution::Conflict(branch, _) => {
                        outlook = Outlook::Stuck;
                        for group in reading::by_head(cx, &branch.readings) {
                            next.extend(self.successor(cx, group, &branch.tokens)?);
                        }
                        continue;
                    }
                    Resolution::Peek { groups, arms } => (groups, arms),
                    Resolution::Prefer { contest, arms, .. } => (contest.groups.into(), arms),
                };
                outlook = outlook.max(Outlook::Settled);
                for arm in arms.chunks(1) {
                    let picked = lookahead::picked(arm).into_iter();
                    work.extend(picked.map(|group| (arm[0].0.clone(), groups[group].clone())));
                }
            }
        }
        Ok((outlook, next))
    }

    /// Visits all that `root` leads to. The largest items go first, since a runaway is among them.
    fn explore(&mut self, cx: &Context<'_>, root: NodeId, meter: &mut Meter) -> Outlook {
        let (mut parents, mut visited) = (HashMap::from_iter([(root, None)]), Vec::new());
        let mut heap = BinaryHeap::from([(0, root)]);
        while let Some((_, id)) = heap.pop() {
            meter.spend(1);
            let expansion = match &self.nodes[id] {
                Node { outlook: Some(Outlook::Endless), .. } => Err(Outlook::Endless),
                Node { outlook: Some(outlook), .. } => Ok((*outlook, Vec::new())),
                _ if meter.is_empty() => Err(Outlook::Unknown),
                Node { expansion: Some(expansion), .. } => Ok(expansion.clone()),
                _ => self.expand(cx, id, meter),
            };
            let expansion = match expansion {
                Ok(expansion) => expansion,
                Err(Outlook::Endless) => {
                    let chain = std::iter::successors(Some(id), |id| parents[id]);
                    chain.for_each(|id| self.nodes[id].outlook = Some(Outlook::Endless));
                    return Outlook::Endless;
                }
                Err(outlook) => return outlook,
            };
            for &next in &expansion.1 {
                parents.entry(next).or_insert_with(|| {
                    let sizes = self.nodes[next]
                        .items
                        .iter()
                        .map(|item| item.frames.len() + item.backpatches.len());
                    heap.push((sizes.max().unwrap_or(0), next));
                    Some(id)
                });
            }
            self.nodes[id].expansion = Some(expansion.clone());
            visited.push((id, expansion));
        }
        self.conclude(&visited);
        self.nodes[root].outlook.unwrap_or(Outlook::Unknown)
    }

    /// Gives each node of a finished look the worst outlook among those that it leads to.
    fn conclude(&mut self, visited: &[(NodeId, (Outlook, Vec<NodeId>))]) {
        let indices: HashMap<NodeId, usize> =
            visited.iter().enumerate().map(|(index, (id, _))| (*id, index)).collect();
        let edges =
            visited.iter().map(|(_, (_, next))| next.iter().map(|id| indices[id]).collect());
        let sources = graph::reversed(&edges.collect::<Vec<_>>());
        for outlook in [Outlook::Clear, Outlook::Settled, Outlook::Stuck] {
            let own = (0..visited.len()).filter(|&index| visited[index].1.0 >= outlook);
            for ((id, _), leads) in visited.iter().zip(graph::reachable(&sources, own)) {
                if leads {
                    self.nodes[*id].outlook = Some(outlook);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixture::{start, token, with_context};
    use super::super::split::split;
    use super::*;

    fn on_x(rules: &str, k: usize, limit: usize) -> Outlook {
        with_context(rules, k, |cx| {
            let branches =
                split(cx, start(cx), cx.grammar.set([token(cx, "'x'")]), &mut Meter::new(100));
            Explorer::default().outlook(cx, &branches[0], &mut Meter::new(limit))
        })
    }

    #[test]
    fn each_outlook_is_found() {
        let late = "s = 'x' a 'y' 'p' | 'x' b 'y' 'q'\na = 'z'\nb = 'z'";
        assert_eq!(on_x("s = 'x' 'y'* 'p' | 'x' 'y'* 'q'", 1, 1000), Outlook::Clear);
        assert_eq!(on_x(late, 2, 1000), Outlook::Settled);
        assert_eq!(on_x(late, 1, 1000), Outlook::Stuck);
        assert_eq!(
            on_x("s = a | b\na = 'x' a 'p' | 'y'\nb = 'x' b 'q' | 'z'", 1, 1000),
            Outlook::Endless
        );
        assert_eq!(on_x(late, 1, 4), Outlook::Unknown);
    }
}
