//! Finds out what would happen if configurations shared their next move, before any state is built
//! for them.
//!
//! A [`Branch`] goes in, and its [`Outlook`] comes out. The [`Explorer`] runs the same subset
//! construction as `decide`, but keeps no instructions, and follows only the sets with several
//! items. For example, `'x' 'y'* 'p' | 'x' 'y'* 'q'` is [`Outlook::Clear`], because the sets repeat
//! and `'p'` or `'q'` ends each path.

use std::collections::BinaryHeap;
use std::rc::Rc;

use super::budget::{MAX_REGISTERS, Meter, SEARCH};
use super::configuration::{self, Configuration};
use super::context::Context;
use super::item::Item;
use super::resolve::{self, Obstacle, Outlook, Resolution};
use super::split::Branch;
use super::{lookahead, moves, registers};
use crate::base::{HashMap, TokenSet, graph, index};

index!(
    /// A set of items that an [`Explorer`] has met.
    NodeId
);

/// A set of several items, which would be a state if it were built.
struct Node {
    items: Rc<[Item]>,
    /// The outlook of just the choices in this node, and the nodes that those choices lead to.
    /// `None` until the node is expanded.
    expansion: Option<(Outlook, Vec<NodeId>)>,
    /// The worst outlook among this node and all nodes that it leads to, once that is known.
    outlook: Option<Outlook>,
}

/// The graph of the sets of items explored so far. It is kept, so that later searches reuse the
/// results of earlier ones.
#[derive(Default)]
pub(super) struct Explorer {
    nodes: Vec<Node>,
    ids: HashMap<Rc<[Item]>, NodeId>,
}

impl Explorer {
    /// The outlook of `branch`, whose configurations agree on their next move. The search follows
    /// them for as long as several stay together.
    pub(super) fn outlook(
        &mut self,
        cx: &Context<'_>,
        branch: &Branch,
        meter: &mut Meter,
    ) -> Outlook {
        if configuration::have_same_item(&branch.configs) {
            return Outlook::Clear;
        }
        match self.successor(cx, branch.configs.clone(), &branch.tokens) {
            Ok(Some(root)) => meter.lend(SEARCH, |meter| self.explore(cx, root, meter)),
            Ok(None) => Outlook::Clear,
            Err(outlook) => outlook,
        }
    }

    /// The node that `configs` reach by their shared move, or `None` if only one item is left.
    /// Fails with [`Outlook::Endless`] if the items have grown past the limits.
    fn successor(
        &mut self,
        cx: &Context<'_>,
        mut configs: Vec<Configuration>,
        tokens: &TokenSet,
    ) -> Result<Option<NodeId>, Outlook> {
        if configuration::have_same_item(&configs) {
            return Ok(None);
        }
        let ops = &mut Vec::new();
        moves::advance(cx, &mut configs, tokens, ops);
        registers::backpatch(&mut configs, ops);
        if registers::compact(&mut configs, ops) > MAX_REGISTERS
            || configs.iter().any(|config| config.item.is_too_deep())
        {
            return Err(Outlook::Endless);
        }
        let items: Rc<[Item]> = configuration::items(&configs).into();
        Ok((items.len() > 1).then(|| {
            *self.ids.entry(Rc::clone(&items)).or_insert_with(|| {
                self.nodes.push(Node { items, expansion: None, outlook: None });
                NodeId(self.nodes.len() - 1)
            })
        }))
    }

    /// Settles the choices in the node `id`, on the assumption that every move that can be shared
    /// is shared. Returns their outlook and the nodes that they lead to, or an error that ends the
    /// whole search.
    fn expand(
        &mut self,
        cx: &Context<'_>,
        id: NodeId,
        meter: &mut Meter,
    ) -> Result<(Outlook, Vec<NodeId>), Outlook> {
        let configs = Configuration::of_items(&self.nodes[id].items);
        meter.spend(configs.len());
        let mut work = configuration::by_token(cx, configs, &cx.all_tokens);
        let (mut outlook, mut next) = (Outlook::Clear, Vec::new());
        while let Some((tokens, configs)) = work.pop() {
            for resolution in
                resolve::resolve(cx, &configs, &tokens, &mut |_, _| Outlook::Clear, meter)
            {
                let (groups, arms) = match resolution {
                    Resolution::Share(branch) => {
                        next.extend(self.successor(cx, branch.configs, &branch.tokens)?);
                        continue;
                    }
                    Resolution::Conflict(_, Obstacle::Budget) => return Err(Outlook::Unknown),
                    // Under `lookahead = "any"`, configurations may share a prefix only if tokens
                    // are certain to tell them apart afterwards.
                    Resolution::Conflict(..) if cx.settings.order.is_some() => {
                        return Err(Outlook::Endless);
                    }
                    Resolution::Conflict(branch, _) => {
                        outlook = Outlook::Stuck;
                        for group in configuration::by_head(cx, &branch.configs) {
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

    /// Visits all nodes that `root` leads to, and returns the worst outlook among them. The nodes
    /// with the largest items go first, because an item that grows without end is found soonest
    /// that way.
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

    /// After a finished search, gives each visited node the worst outlook among the nodes that it
    /// leads to, itself included.
    fn conclude(&mut self, visited: &[(NodeId, (Outlook, Vec<NodeId>))]) {
        let indices: HashMap<NodeId, usize> =
            visited.iter().enumerate().map(|(index, (id, _))| (*id, index)).collect();
        let edges =
            visited.iter().map(|(_, (_, next))| next.iter().map(|id| indices[id]).collect());
        let sources = graph::reversed(&edges.collect::<Vec<_>>());
        for outlook in [Outlook::Clear, Outlook::Settled, Outlook::Stuck] {
            let seeds = (0..visited.len()).filter(|&index| visited[index].1.0 >= outlook);
            for ((id, _), leads) in visited.iter().zip(graph::reachable(&sources, seeds)) {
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
