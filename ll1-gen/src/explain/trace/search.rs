//! The search behind all four methods of `ll1-gen trace`.
//!
//! A grammar and tokens go in, and the list of all configurations that were tried comes out. A
//! configuration is a position in the input and a stack of symbols. A move expands the rule on top
//! of the stack, matches the token there, or checks the guard there. The methods differ only in
//! which moves they try, and in what order.

use std::collections::VecDeque;

use crate::analysis::{sets::Sets, shortest::Shortest};
use crate::base::{HashMap, HashSet};
use crate::bnf::{NonterminalId, ProductionId, Symbol};
use crate::explain::cfg::Cfg;
use crate::grammar::TokenId;

/// Which moves are tried, and in what order.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    /// The production that the predictive table gives. The search stops at a conflict.
    Table,
    /// Each production in the table's cell in turn, with backtracking. On valid input, this finds
    /// the production that more lookahead would pick.
    TableInTurn,
    /// Every production, depth first.
    DepthFirst,
    /// Every production, breadth first. A configuration is dropped if it was seen before, or if its
    /// stack needs more tokens than are left.
    BreadthFirst,
}

/// How a configuration was reached.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Move {
    Start,
    Expand(ProductionId),
    Match,
    /// Pops a guard (a predicate such as `&a`) that the next token passes.
    Check,
}

/// Whether the search can go on from a configuration, and if not, why not.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Status {
    /// The configuration has moves.
    Open,
    Accepted,
    /// No move fits the top of the stack and the next token.
    Stuck,
    /// The stack needs more tokens than are left.
    TooLong,
    /// The same position and stack were tried before.
    Seen,
    /// The rule on top of the stack was reached by expanding the same rule, with no token read
    /// since.
    LeftRecursive,
    /// The table has several productions for the rule on top of the stack and the next token.
    Conflict,
}

/// A stack, as the index of its top cell in `Search::cells`. The empty stack is 0.
pub(super) type Stack = usize;

#[derive(Clone, Copy)]
pub(super) struct Configuration {
    /// The index in `Search::tried` of the configuration that this configuration came from.
    pub(super) parent: usize,
    /// The move from the parent.
    pub(super) by: Move,
    /// The index of the next token.
    pub(super) position: usize,
    pub(super) stack: Stack,
    pub(super) status: Status,
}

/// A cell of a linked stack. Stacks share their lower cells, so a move does not copy the stack.
struct Cell {
    /// The top symbol and the stack below that symbol. `None` for the empty stack.
    top: Option<(Symbol, Stack)>,
    depth: usize,
    /// The fewest tokens that the stack can match.
    min_tokens: u64,
}

/// A search for a parse, with every configuration that it tried.
pub(super) struct Search<'a> {
    pub(super) cfg: &'a Cfg,
    /// The input, of which the last is the end of input.
    tokens: &'a [TokenId],
    order: Order,
    sets: Sets,
    shortest: Shortest,
    cells: Vec<Cell>,
    /// The stack for a top symbol and the stack below. Equal stacks therefore have equal indices.
    stacks: HashMap<(Symbol, Stack), Stack>,
    /// The configurations in the order in which they were tried.
    pub(super) tried: Vec<Configuration>,
    /// Whether the budget ran out.
    pub(super) is_cut_short: bool,
}

impl<'a> Search<'a> {
    /// Searches for a parse of `tokens` from the first start rule, in at most `budget` moves.
    pub(super) fn run(cfg: &'a Cfg, tokens: &'a [TokenId], order: Order, budget: usize) -> Self {
        let mut this = Self {
            cfg,
            tokens,
            order,
            sets: Sets::new(&cfg.bnf),
            shortest: Shortest::new(&cfg.bnf),
            cells: vec![Cell { top: None, depth: 0, min_tokens: 0 }],
            stacks: HashMap::default(),
            tried: Vec::new(),
            is_cut_short: false,
        };
        let (mut pending, mut seen) = (VecDeque::from([(0, Move::Start)]), HashSet::default());
        while let Some((parent, by)) = pending.pop_front() {
            if this.tried.len() > budget {
                this.is_cut_short = true;
                break;
            }
            let mut next = this.after(parent, by);
            let moves = if order == Order::BreadthFirst && !seen.insert((next.position, next.stack))
            {
                Err(Status::Seen)
            } else {
                this.moves(&next)
            };
            next.status = moves.as_ref().err().copied().unwrap_or(Status::Open);
            let moves = moves.into_iter().flatten().map(|by| (this.tried.len(), by));
            if order == Order::BreadthFirst {
                pending.extend(moves)
            } else {
                moves.rev().for_each(|by| pending.push_front(by))
            }
            this.tried.push(next);
            if matches!(next.status, Status::Accepted | Status::LeftRecursive) {
                break;
            }
        }
        this
    }

    /// The stack with `symbols` on top of `below`. The first symbol ends up topmost.
    fn push(&mut self, symbols: &[Symbol], below: Stack) -> Stack {
        symbols.iter().rfold(below, |below, &symbol| {
            *self.stacks.entry((symbol, below)).or_insert_with(|| {
                let (shortest, under) = (self.shortest.of_all(&[symbol]), &self.cells[below]);
                let min_tokens =
                    under.min_tokens.saturating_add(shortest.map_or(u64::MAX, |size| size.tokens));
                self.cells.push(Cell {
                    top: Some((symbol, below)),
                    depth: under.depth + 1,
                    min_tokens,
                });
                self.cells.len() - 1
            })
        })
    }

    /// The configuration that the move `by` leads to from the configuration at index `parent`.
    fn after(&mut self, parent: usize, by: Move) -> Configuration {
        let (position, stack) =
            self.tried.get(parent).map_or((0, 0), |from| (from.position, from.stack));
        let (cfg, below) = (self.cfg, self.cells[stack].top.map_or(0, |(_, below)| below));
        let (position, stack) = match by {
            Move::Start => (0, self.push(&[Symbol::Nonterminal(cfg.bnf.starts[0])], 0)),
            Move::Expand(id) => {
                debug_assert_eq!(self.top(stack), Some(Symbol::Nonterminal(id.0)));
                (position, self.push(&cfg.bnf.production(id).symbols, below))
            }
            Move::Match => (position + 1, below),
            Move::Check => (position, below),
        };
        Configuration { parent, by, position, stack, status: Status::Open }
    }

    /// The moves to try from `at`, or the reason why the search does not go on from there.
    fn moves(&self, at: &Configuration) -> Result<Vec<Move>, Status> {
        let (cell, token) = (&self.cells[at.stack], self.token(at.position));
        let moves = match cell.top {
            None if at.position + 1 == self.tokens.len() => return Err(Status::Accepted),
            Some((Symbol::Terminal(terminal), _))
                if self.cfg.bnf.terminals[terminal].accepts.contains(token.0) =>
            {
                vec![Move::Match]
            }
            Some((Symbol::Guard(id), _)) if self.cfg.bnf.guards[id].contains(token.0) => {
                vec![Move::Check]
            }
            Some((Symbol::Nonterminal(id), _)) => {
                self.candidates(id, token).map(Move::Expand).collect()
            }
            _ => Vec::new(),
        };
        match self.order {
            _ if moves.is_empty() => Err(Status::Stuck),
            Order::Table if moves.len() > 1 => Err(Status::Conflict),
            Order::BreadthFirst
                if cell.min_tokens > (self.tokens.len() - 1 - at.position) as u64 =>
            {
                Err(Status::TooLong)
            }
            Order::Table | Order::DepthFirst if self.is_left_recursive(at) => {
                Err(Status::LeftRecursive)
            }
            _ => Ok(moves),
        }
    }

    /// The productions of `id` that the search tries when `token` is next.
    pub(super) fn candidates(
        &self,
        id: NonterminalId,
        token: TokenId,
    ) -> impl Iterator<Item = ProductionId> {
        let tries_all = matches!(self.order, Order::DepthFirst | Order::BreadthFirst);
        self.cfg.production_ids(id).filter(move |&production| {
            tries_all || self.sets.select(&self.cfg.bnf, production).contains(token.0)
        })
    }

    /// Whether the rule on top of the stack is part of an expansion of the same rule that has read
    /// no token yet.
    ///
    /// This walks back through the ancestors of `at` since the last match. An ancestor's expansion
    /// is still under way if the stack has not been shallower since that ancestor.
    fn is_left_recursive(&self, at: &Configuration) -> bool {
        let (top, mut lowest, mut ancestor) = (self.top(at.stack), self.depth(at.stack), at);
        while let Move::Expand(_) | Move::Check = ancestor.by {
            ancestor = &self.tried[ancestor.parent];
            if self.depth(ancestor.stack) <= lowest && self.top(ancestor.stack) == top {
                return true;
            }
            lowest = lowest.min(self.depth(ancestor.stack));
        }
        false
    }

    /// The token at `position`, which may be the end of input.
    pub(super) fn token(&self, position: usize) -> TokenId {
        self.tokens[position]
    }

    pub(super) fn depth(&self, stack: Stack) -> usize {
        self.cells[stack].depth
    }

    pub(super) fn top(&self, stack: Stack) -> Option<Symbol> {
        self.symbols(stack).next()
    }

    /// The symbols of a stack, from its top.
    pub(super) fn symbols(&self, stack: Stack) -> impl Iterator<Item = Symbol> {
        std::iter::successors(self.cells[stack].top, |&(_, below)| self.cells[below].top)
            .map(|(symbol, _)| symbol)
    }

    /// The configuration that was tried last. The start is always tried, so there is one.
    pub(super) fn last(&self) -> &Configuration {
        &self.tried[self.tried.len() - 1]
    }

    /// The configurations from the start to the last one tried.
    pub(super) fn path(&self) -> Vec<&Configuration> {
        let parent = |at: &&Configuration| (at.by != Move::Start).then(|| &self.tried[at.parent]);
        let mut path: Vec<_> = std::iter::successors(Some(self.last()), parent).collect();
        path.reverse();
        path
    }
}
