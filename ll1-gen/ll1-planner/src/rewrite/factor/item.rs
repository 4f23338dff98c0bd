//! Items, of which the states of factoring are made. An [`Item`] is what is left to parse in one
//! derivation of the input so far.
//!
//! An item is a stack of frames: one for the rule whose function is being built, and one for each
//! rule that was substituted into it. With `s = a 'p'` and `a = 'x' 'y'`, after `a` is substituted
//! and `'x'` is read, the frames are `s: 'p' close(s)` and, on top, `a: 'y' close(a)`.

use std::rc::Rc;

use super::budget::MAX_REENTRIES;
use super::context::Context;
use super::suffixes::Suffix;
use crate::base::TokenSet;
use crate::bnf::{NonterminalId, ProductionId, Role, Symbol};
use crate::grammar::{RuleId, TokenId};
use crate::ir::Register;

/// Where an item keeps a value that a later action needs, such as the start of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Slot {
    /// No value is needed.
    Unused,
    /// The value is in a register of the function.
    Register(Register),
    /// The value is not stored yet. The parser has done nothing since the place that the value
    /// stands for, so it can still be loaded into a register.
    Here,
}

/// A rule that an item is inside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Frame {
    pub(super) rule: NonterminalId,
    /// The symbols of the rule that are still to be read.
    pub(super) rest: Suffix,
    /// The mark on the stack of deferred operators at which this expression began.
    pub(super) operators: Slot,
    /// Where the current node of the rule starts.
    pub(super) start: Slot,
}

/// A change to a finished child of a node. The change is put off until all configurations agree on
/// it, so that labels and soft keywords do not keep alternatives from sharing a prefix.
///
/// In `key:N ':' | N '='`, the name is read once, and gets its label only after `':'` is seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Backpatch {
    /// Gives the child the label with this number.
    Label(u16),
    /// Changes the kind of a token that was read as the soft `keyword` to `name`.
    Rename { name: TokenId, keyword: TokenId },
}

/// What is left of a rule, and of the rules that were substituted into it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Item {
    /// The rules that the item is inside, with the innermost last. Never empty.
    pub(super) frames: Vec<Frame>,
    /// The changes that are put off, each with the slot that holds its child.
    pub(super) backpatches: Vec<(Slot, Backpatch)>,
    /// The greedy rules that the item has left since the last token.
    pub(super) ended: Vec<RuleId>,
    /// The tokens that may come next, if the item has moved past a guard that the parser has not
    /// checked yet.
    pub(super) guard: Option<Rc<TokenSet>>,
}

/// What an item does next. Items with equal heads can make that move together.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Head {
    /// Reads a token or a nonterminal.
    Read(Symbol),
    /// Runs an action. `start` and `operators` are set only if the action uses them, so that items
    /// which differ in an unused slot still have equal heads.
    Act { action: Symbol, start: Option<Slot>, operators: Option<(NonterminalId, Slot)> },
    /// Returns from the function, after these backpatches.
    Return(Vec<(Slot, Backpatch)>),
}

impl Slot {
    pub(super) fn register(self) -> Option<Register> {
        if let Self::Register(register) = self { Some(register) } else { None }
    }
}

impl Frame {
    /// The frame at the start of `production`, which belongs to a rule and not to an inline helper.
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

    /// The rule whose function the item is in.
    pub(super) fn function(&self) -> NonterminalId {
        self.frames[0].rule
    }

    /// The innermost frame.
    pub(super) fn top(&self) -> Frame {
        self.frames[self.frames.len() - 1]
    }

    pub(super) fn top_mut(&mut self) -> &mut Frame {
        let last = self.frames.len() - 1;
        &mut self.frames[last]
    }

    /// How many times the item is inside its innermost rule.
    pub(super) fn entries(&self) -> usize {
        let rule = self.top().rule;
        self.frames.iter().filter(|frame| frame.rule == rule).count()
    }

    /// Whether the item is inside its innermost rule more than [`MAX_REENTRIES`] times. That is
    /// taken as a sign that substituting would never end.
    pub(super) fn is_too_deep(&self) -> bool {
        self.entries() > MAX_REENTRIES
    }

    /// The next symbol of the innermost rule.
    pub(super) fn next(&self, cx: &Context<'_>) -> Option<Symbol> {
        cx.suffixes.split(self.top().rest).map(|(symbol, _)| symbol)
    }

    /// The next symbol, if it is a nonterminal.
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

    /// The tokens that can come next: FIRST of what is left, and FOLLOW of the function if all that
    /// is left can be empty. Tokens that a guard forbids are left out.
    pub(super) fn select(&self, cx: &Context<'_>) -> TokenSet {
        let needs_a_token = |frame: &Frame| !cx.suffixes.first(frame.rest).is_nullable;
        let innermost_needing = self.frames.iter().rposition(needs_a_token);
        let mut select = innermost_needing
            .map_or_else(|| cx.follow(self.function()).clone(), |_| cx.bnf.no_tokens());
        for frame in &self.frames[innermost_needing.unwrap_or(0)..] {
            cx.suffixes.guard(frame.rest).inspect(|guard| select &= &**guard);
            select |= &cx.suffixes.first(frame.rest).tokens;
        }
        self.guard.iter().for_each(|guard| select &= &**guard);
        select
    }

    /// Whether the item can return from its function without reading, and leave one of `tokens` for
    /// a caller to read.
    pub(super) fn can_return_before(&self, cx: &Context<'_>, tokens: &TokenSet) -> bool {
        self.frames.iter().all(|frame| cx.suffixes.first(frame.rest).is_nullable)
            && !cx.follow(self.function()).is_disjoint(tokens)
    }

    /// The symbols that are left in all frames, as one sequence.
    pub(super) fn symbols(&self, cx: &Context<'_>) -> Vec<Symbol> {
        self.frames.iter().rev().flat_map(|frame| cx.suffixes.symbols(frame.rest)).collect()
    }

    /// Clears the fields that are only valid up to the next token.
    pub(super) fn clear_token_state(&mut self) {
        self.ended.clear();
        self.guard = None;
    }

    /// Moves past the next symbol of the innermost rule.
    pub(super) fn skip(&mut self, cx: &Context<'_>) {
        if let Some((_, rest)) = cx.suffixes.split(self.top().rest) {
            self.top_mut().rest = rest;
        }
    }

    /// Moves past the actions that only change the item and emit no instruction, so that items need
    /// not agree on them. Also pops the frames of the rules that are finished.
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
                    self.guard = Some(Rc::new(
                        earlier.map_or_else(|| tokens.clone(), |earlier| &*earlier & tokens),
                    ));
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
