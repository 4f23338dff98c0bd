//! An item: what is left of one reading of the input so far.

use std::rc::Rc;

use super::budget::MAX_REENTRIES;
use super::context::Context;
use super::suffixes::Suffix;
use crate::base::TokenSet;
use crate::bnf::{NonterminalId, ProductionId, Role, Symbol};
use crate::grammar::{RuleId, TokenId};
use crate::ir::Register;

/// Where a value that a reading needs is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Slot {
    Unused,
    Register(Register),
    /// Nowhere yet: nothing has happened since, so it can still be taken.
    Here,
}

/// A rule that a reading is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Frame {
    pub(super) rule: NonterminalId,
    pub(super) rest: Suffix,
    pub(super) operators: Slot,
    pub(super) start: Slot,
}

/// A change to a finished child. It waits until all readings agree on it, so that labels and soft
/// keywords do not keep alternatives from sharing a prefix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Backpatch {
    Label(u16),
    /// The soft keyword was a name after all.
    Rename {
        name: TokenId,
        keyword: TokenId,
    },
}

/// What is left of a rule, and of those substituted into it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Item {
    /// The innermost is last. There is always one.
    pub(super) frames: Vec<Frame>,
    pub(super) backpatches: Vec<(Slot, Backpatch)>,
    /// The greedy rules that it has left since the last token.
    pub(super) ended: Vec<RuleId>,
    /// What the next token must be, if it has passed a guard that is not checked yet.
    pub(super) guard: Option<Rc<TokenSet>>,
}

/// What an item does next. Items with equal heads can do it together.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Head {
    Read(Symbol),
    /// An action, with only what it uses: a node's start, and some rule's waiting operators.
    Act {
        action: Symbol,
        start: Option<Slot>,
        operators: Option<(NonterminalId, Slot)>,
    },
    Return(Vec<(Slot, Backpatch)>),
}

impl Slot {
    pub(super) fn register(self) -> Option<Register> {
        if let Self::Register(register) = self { Some(register) } else { None }
    }
}

impl Frame {
    /// The frame at the start of a production of a rule that is called.
    pub(super) fn new(cx: &Context<'_>, production: ProductionId) -> Self {
        let makes_node = cx.bnf.nonterminals[production.0].role == Role::Node;
        Self {
            rule: production.0,
            rest: cx.suffixes.prepend(&cx.bnf.production(production).symbols, Suffix::EMPTY),
            operators: Slot::Unused,
            start: if makes_node { Slot::Here } else { Slot::Unused },
        }
    }
}

impl Item {
    pub(super) fn new(frame: Frame) -> Self {
        Self { frames: vec![frame], backpatches: Vec::new(), ended: Vec::new(), guard: None }
    }

    /// The rule in whose function it is.
    pub(super) fn function(&self) -> NonterminalId {
        self.frames[0].rule
    }

    pub(super) fn top(&self) -> Frame {
        self.frames[self.frames.len() - 1]
    }

    pub(super) fn top_mut(&mut self) -> &mut Frame {
        let last = self.frames.len() - 1;
        &mut self.frames[last]
    }

    /// Whether it keeps entering one rule again.
    pub(super) fn is_runaway(&self) -> bool {
        let rule = self.top().rule;
        self.frames.iter().filter(|frame| frame.rule == rule).count() > MAX_REENTRIES
    }

    /// The next symbol of its innermost rule.
    pub(super) fn next(&self, cx: &Context<'_>) -> Option<Symbol> {
        cx.suffixes.split(self.top().rest).map(|(symbol, _)| symbol)
    }

    /// The nonterminal that it reads next.
    pub(super) fn leading(&self, cx: &Context<'_>) -> Option<NonterminalId> {
        self.next(cx)?.nonterminal()
    }

    pub(super) fn head(&self, cx: &Context<'_>) -> Head {
        let Frame { rule, operators, start, .. } = self.top();
        let (start, operators) = (Some(start), Some((rule, operators)));
        match self.next(cx) {
            None => Head::Return(self.backpatches.clone()),
            Some(symbol) if !symbol.is_action() => Head::Read(symbol),
            Some(action @ Symbol::Close(_)) => Head::Act { action, start, operators: None },
            Some(action @ Symbol::Join) => Head::Act { action, start: None, operators: None },
            Some(action @ Symbol::Defer(..)) => Head::Act { action, start, operators },
            Some(action) => Head::Act { action, start: None, operators },
        }
    }

    /// The tokens that can come next.
    pub(super) fn select(&self, cx: &Context<'_>) -> TokenSet {
        let is_solid = |frame: &Frame| !cx.suffixes.first(frame.rest).is_nullable;
        let solid = self.frames.iter().rposition(is_solid);
        let mut select =
            solid.map_or_else(|| cx.follow(self.function()).clone(), |_| cx.bnf.no_tokens());
        for frame in &self.frames[solid.unwrap_or(0)..] {
            cx.suffixes.guard(frame.rest).inspect(|guard| select &= &**guard);
            select |= &cx.suffixes.first(frame.rest).tokens;
        }
        self.guard.iter().for_each(|guard| select &= &**guard);
        select
    }

    /// Whether it can end its function, and leave one of `tokens` to a caller.
    pub(super) fn can_return_before(&self, cx: &Context<'_>, tokens: &TokenSet) -> bool {
        self.frames.iter().all(|frame| cx.suffixes.first(frame.rest).is_nullable)
            && !cx.follow(self.function()).is_disjoint(tokens)
    }

    /// All that is left of it, as one sequence.
    pub(super) fn symbols(&self, cx: &Context<'_>) -> Vec<Symbol> {
        self.frames.iter().rev().flat_map(|frame| cx.suffixes.symbols(frame.rest)).collect()
    }

    /// Forgets what holds only up to the next token.
    pub(super) fn move_on(&mut self) {
        self.ended.clear();
        self.guard = None;
    }

    /// Moves past the next symbol of its innermost rule.
    pub(super) fn skip(&mut self, cx: &Context<'_>) {
        if let Some((_, rest)) = cx.suffixes.split(self.top().rest) {
            self.top_mut().rest = rest;
        }
    }

    /// Runs the actions that need no agreement between items, and leaves the rules that are done.
    pub(super) fn normalise(&mut self, cx: &Context<'_>) {
        loop {
            match self.next(cx) {
                None if self.frames.len() > 1 => {
                    let greedy = cx.greedy_rule(self.top().rule);
                    self.ended.extend(greedy.filter(|rule| !self.ended.contains(rule)));
                    self.frames.pop();
                    continue;
                }
                None => {
                    (self.top_mut().start, self.top_mut().operators) = (Slot::Unused, Slot::Unused);
                    return;
                }
                Some(Symbol::Guard(id)) => {
                    let (tokens, earlier) = (&cx.bnf.guards[id], self.guard.take());
                    self.guard =
                        Some(Rc::new(earlier.map_or_else(|| tokens.clone(), |own| &*own & tokens)));
                }
                Some(Symbol::Open) => self.top_mut().start = Slot::Here,
                Some(Symbol::Forget) => self.top_mut().start = Slot::Unused,
                Some(Symbol::Begin) => self.top_mut().operators = Slot::Here,
                Some(Symbol::Label(label)) => {
                    self.backpatches.push((Slot::Here, Backpatch::Label(label)))
                }
                Some(_) => return,
            }
            self.skip(cx);
        }
    }
}
