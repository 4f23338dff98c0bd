//! Substituting leading rules until readings part ways or do the same thing, and looking ahead to
//! see whether going on like that ever ends.

use std::collections::{HashMap, HashSet, VecDeque};

use super::Factoring;
use super::item::{Head, Item, Thread, apply_fixes, compact};
use crate::base::{TokenSet, partition};
use crate::bnf::Symbol;

/// Limits beyond which a set of readings is taken never to settle, as `aⁿxbⁿ | aⁿycⁿ` does not.
const MAX_PROBE_STATES: usize = 3000;
const MAX_PROBE_WORK: usize = 150_000;
const MAX_THREADS: usize = 5000;
const MAX_REENTRIES: usize = 3;
pub(super) const MAX_REGISTERS: usize = 24;

/// The readings that some tokens leave open.
pub(super) struct Branch {
    pub(super) tokens: TokenSet,
    pub(super) threads: Vec<Thread>,
    /// Whether they all do the same next. If not, rewriting has failed.
    pub(super) is_shared: bool,
    /// Whether a rule was substituted to get here.
    pub(super) has_grown: bool,
}

/// Where going on together leads, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Outlook {
    /// Rewriting alone tells the readings apart.
    Clear,
    /// It does with the help of lookahead, `greedy` or soft keywords.
    Settled,
    /// It ends, but in a conflict.
    Stuck,
    /// It does not end.
    Endless,
}

/// The distinct items of some threads, in order.
pub(super) fn items(threads: &[Thread]) -> Vec<Item> {
    let mut items: Vec<Item> = threads.iter().map(|thread| thread.item.clone()).collect();
    items.sort_unstable();
    items.dedup();
    items
}

/// A fresh thread for each item.
pub(super) fn threads(items: &[Item]) -> Vec<Thread> {
    items
        .iter()
        .enumerate()
        .map(|(source, item)| Thread { item: item.clone(), source, choices: Vec::new() })
        .collect()
}

/// Whether an item keeps re-entering a rule.
pub(super) fn is_runaway(item: &Item) -> bool {
    item.frames.iter().filter(|frame| frame.rule == item.top().rule).count() > MAX_REENTRIES
}

impl Factoring<'_> {
    /// Splits `tokens` by which threads can go on with them.
    pub(super) fn by_token(
        &mut self,
        threads: &[Thread],
        tokens: &TokenSet,
    ) -> Vec<(TokenSet, Vec<Thread>)> {
        self.work += threads.len();
        let selects: Vec<TokenSet> =
            threads.iter().map(|thread| self.select(&thread.item)).collect();
        let pick =
            |indices: Vec<usize>| indices.into_iter().map(|index| threads[index].clone()).collect();
        partition(tokens, &selects)
            .into_iter()
            .map(|(tokens, indices)| (tokens, pick(indices)))
            .collect()
    }

    /// Groups threads by what they do next.
    pub(super) fn by_head(&self, threads: &[Thread]) -> Vec<Vec<Thread>> {
        let (mut groups, mut indices) = (Vec::<Vec<Thread>>::new(), HashMap::new());
        for thread in threads {
            let index = *indices.entry(self.head(&thread.item)).or_insert_with(|| {
                groups.push(Vec::new());
                groups.len() - 1
            });
            groups[index].push(thread.clone());
        }
        groups
    }

    /// Substitutes the outermost leading rule until, for each token, one thread is left, or all do
    /// the same, or there is nothing more to substitute.
    pub(super) fn split(&mut self, threads: Vec<Thread>, tokens: TokenSet) -> Vec<Branch> {
        let (mut work, mut branches) = (vec![(tokens, threads, false)], Vec::new());
        while let Some((tokens, threads, has_grown)) = work.pop() {
            let heads: Vec<Head> = threads.iter().map(|thread| self.head(&thread.item)).collect();
            let outermost = threads
                .iter()
                .filter_map(|thread| self.leading(&thread.item))
                .max_by_key(|&id| self.heights[id]);
            let is_shared =
                heads.iter().all(|head| matches!(head, Head::Read(Symbol::Terminal(_))))
                    || (heads.iter().all(|head| *head == heads[0])
                        && outermost.is_none_or(|id| !self.is_inline(id)))
                    || threads.iter().all(|thread| thread.item == threads[0].item);
            let Some(id) = outermost
                .filter(|_| !is_shared && threads.len() <= MAX_THREADS && !self.is_exhausted())
            else {
                branches.push(Branch { tokens, threads, is_shared, has_grown });
                continue;
            };
            let mut substituted = Vec::new();
            for thread in threads {
                if self.leading(&thread.item) == Some(id) {
                    substituted.extend(self.substitute(&thread, id))
                } else {
                    substituted.push(thread)
                }
            }
            let has_grown = has_grown || !self.bnf.nonterminals[id].role.is_inline();
            let parts = self.by_token(&substituted, &tokens);
            work.extend(
                parts.into_iter().rev().map(|(tokens, threads)| (tokens, threads, has_grown)),
            );
        }
        branches
    }

    /// The items after `threads` have made their shared move, unless only one is left. The error
    /// says that they have outgrown the limits.
    fn successor(
        &mut self,
        mut threads: Vec<Thread>,
        tokens: &TokenSet,
    ) -> Result<Option<Vec<Item>>, ()> {
        if threads.iter().all(|thread| thread.item == threads[0].item) {
            return Ok(None);
        }
        let ops = &mut Vec::new();
        self.advance(&mut threads, tokens, ops, |_, _| None);
        apply_fixes(&mut threads, ops);
        if compact(&mut threads, ops) > MAX_REGISTERS
            || threads.iter().any(|thread| is_runaway(&thread.item))
        {
            return Err(());
        }
        Ok(Some(items(&threads)).filter(|items| items.len() > 1))
    }

    /// Follows a branch for as long as several readings stay together.
    pub(super) fn outlook(&mut self, branch: &Branch) -> Outlook {
        if !branch.is_shared {
            return Outlook::Stuck;
        }
        let root = match self.successor(branch.threads.clone(), &branch.tokens) {
            Ok(Some(root)) => root,
            Ok(None) => return Outlook::Clear,
            Err(()) => return Outlook::Endless,
        };
        if let Some(&known) = self.outlooks.get(&root) {
            return known;
        }
        let mut seen = HashSet::from([root.clone()]);
        let outlook = self.explore(root.clone(), &mut seen).unwrap_or(Outlook::Endless);
        if outlook == Outlook::Clear {
            self.outlooks.extend(seen.into_iter().map(|items| (items, outlook)));
        }
        self.outlooks.insert(root, outlook);
        outlook
    }

    fn explore(&mut self, root: Vec<Item>, seen: &mut HashSet<Vec<Item>>) -> Result<Outlook, ()> {
        let (mut queue, mut outlook, deadline) =
            (VecDeque::from([root]), Outlook::Clear, self.work + MAX_PROBE_WORK);
        while let Some(items) = queue.pop_front() {
            if seen.len() > MAX_PROBE_STATES || self.work > deadline || self.is_exhausted() {
                return Err(());
            }
            for (tokens, threads) in self.by_token(&threads(&items), &self.all_tokens.clone()) {
                for branch in self.split(threads, tokens) {
                    let mut groups = vec![branch.threads.clone()];
                    if !branch.is_shared {
                        if branch.threads.iter().any(|thread| self.leading(&thread.item).is_some())
                        {
                            return Err(());
                        }
                        outlook = outlook.max(if self.is_settled_at_once(&branch) {
                            Outlook::Settled
                        } else {
                            Outlook::Stuck
                        });
                        groups = self.by_head(&branch.threads);
                    }
                    for group in groups {
                        let next = self.successor(group, &branch.tokens)?;
                        queue.extend(next.filter(|next| {
                            self.outlooks.get(next) != Some(&Outlook::Clear)
                                && seen.insert(next.clone())
                        }));
                    }
                }
            }
        }
        Ok(outlook)
    }
}
