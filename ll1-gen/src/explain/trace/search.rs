//! One search over the configurations of a top-down parser.
//!
//! A configuration is a place in the input and a stack. A move expands the rule on top of the
//! stack, or matches the token there. The methods differ in which moves they try, and in what
//! order.

use std::collections::VecDeque;

use crate::analysis::{sets::Sets, shortest::Shortest};
use crate::base::{HashMap, HashSet};
use crate::bnf::{NonterminalId, ProductionId, Symbol};
use crate::explain::cfg::Cfg;
use crate::grammar::{END, TokenId};

/// Which moves are tried.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    /// The one that the table gives. It stops at a conflict.
    Table,
    /// Those that the table gives, in turn. On valid input, this finds what lookahead would.
    TableInTurn,
    /// Every one, the latest first.
    DepthFirst,
    /// Every one, the earliest first, but for what cannot fit the input or was seen before.
    BreadthFirst,
}

/// How a configuration was reached.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Move {
    Start,
    Expand(ProductionId),
    Match,
    /// Passes a predicate.
    Check,
}

/// What became of a configuration.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fate {
    Open,
    Accepted,
    /// The top of the stack does not go with the next token.
    Stuck,
    /// The stack needs more tokens than are left.
    TooLong,
    Seen,
    /// The rule on top has come back to itself without reading.
    LeftRecursive,
    /// The table has several productions.
    Conflict,
}

/// A stack, by the index of its top cell. 0 is the empty one.
pub(super) type Stack = usize;

#[derive(Clone, Copy)]
pub(super) struct Configuration {
    /// The index of the one that it came from.
    pub(super) parent: usize,
    pub(super) by: Move,
    pub(super) position: usize,
    pub(super) stack: Stack,
    pub(super) fate: Fate,
}

struct Cell {
    top: Option<(Symbol, Stack)>,
    depth: usize,
    /// The fewest tokens that the stack can match.
    least: u64,
}

pub(super) struct Search<'a> {
    pub(super) cfg: &'a Cfg,
    tokens: &'a [TokenId],
    order: Order,
    sets: Sets,
    shortest: Shortest,
    cells: Vec<Cell>,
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
            cells: vec![Cell { top: None, depth: 0, least: 0 }],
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
                Err(Fate::Seen)
            } else {
                this.moves(&next)
            };
            next.fate = moves.as_ref().err().copied().unwrap_or(Fate::Open);
            let moves = moves.into_iter().flatten().map(|by| (this.tried.len(), by));
            if order == Order::BreadthFirst {
                pending.extend(moves)
            } else {
                moves.rev().for_each(|own| pending.push_front(own))
            }
            this.tried.push(next);
            if matches!(next.fate, Fate::Accepted | Fate::LeftRecursive) {
                break;
            }
        }
        this
    }

    fn push(&mut self, symbols: &[Symbol], below: Stack) -> Stack {
        symbols.iter().rfold(below, |below, &symbol| {
            *self.stacks.entry((symbol, below)).or_insert_with(|| {
                let (own, under) = (self.shortest.of_all(&[symbol]), &self.cells[below]);
                let least = under.least.saturating_add(own.map_or(u64::MAX, |size| size.tokens));
                self.cells.push(Cell { top: Some((symbol, below)), depth: under.depth + 1, least });
                self.cells.len() - 1
            })
        })
    }

    fn after(&mut self, parent: usize, by: Move) -> Configuration {
        let (position, stack) =
            self.tried.get(parent).map_or((0, 0), |own| (own.position, own.stack));
        let (cfg, below) = (self.cfg, self.cells[stack].top.map_or(0, |(_, below)| below));
        let (position, stack) = match by {
            Move::Start => (0, self.push(&[Symbol::Nonterminal(cfg.bnf.starts[0])], 0)),
            Move::Expand(id) => (position, self.push(&cfg.bnf.production(id).symbols, below)),
            Move::Match => (position + 1, below),
            Move::Check => (position, below),
        };
        Configuration { parent, by, position, stack, fate: Fate::Open }
    }

    fn moves(&self, at: &Configuration) -> Result<Vec<Move>, Fate> {
        let (cell, token) = (&self.cells[at.stack], self.token(at.position));
        let moves = match cell.top {
            None if token == END => return Err(Fate::Accepted),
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
            _ if moves.is_empty() => Err(Fate::Stuck),
            Order::Table if moves.len() > 1 => Err(Fate::Conflict),
            Order::BreadthFirst if cell.least > (self.tokens.len() - at.position) as u64 => {
                Err(Fate::TooLong)
            }
            Order::Table | Order::DepthFirst if self.is_left_recursive(at) => {
                Err(Fate::LeftRecursive)
            }
            _ => Ok(moves),
        }
    }

    /// The productions of `id` that this order tries before `token`.
    pub(super) fn candidates(
        &self,
        id: NonterminalId,
        token: TokenId,
    ) -> impl Iterator<Item = ProductionId> {
        let tries_all = matches!(self.order, Order::DepthFirst | Order::BreadthFirst);
        self.cfg
            .production_ids(id)
            .filter(move |&own| tries_all || self.sets.select(&self.cfg.bnf, own).contains(token.0))
    }

    /// Whether the rule on top is part of an expansion of itself that has read nothing yet.
    fn is_left_recursive(&self, at: &Configuration) -> bool {
        let (top, mut lowest, mut own) = (self.top(at.stack), self.depth(at.stack), at);
        while let Move::Expand(_) | Move::Check = own.by {
            own = &self.tried[own.parent];
            if self.depth(own.stack) <= lowest && self.top(own.stack) == top {
                return true;
            }
            lowest = lowest.min(self.depth(own.stack));
        }
        false
    }

    pub(super) fn token(&self, position: usize) -> TokenId {
        self.tokens.get(position).copied().unwrap_or(END)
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

    pub(super) fn last(&self) -> &Configuration {
        &self.tried[self.tried.len() - 1]
    }

    /// The configurations from the start to the last one tried.
    pub(super) fn path(&self) -> Vec<&Configuration> {
        let parent =
            |own: &&Configuration| (own.by != Move::Start).then(|| &self.tried[own.parent]);
        let mut path: Vec<_> = std::iter::successors(Some(self.last()), parent).collect();
        path.reverse();
        path
    }
}
