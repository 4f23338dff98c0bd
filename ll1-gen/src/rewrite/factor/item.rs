//! One reading of the input so far, and the moves that it can make.

use super::Factoring;
use super::rests::{EMPTY, Rest};
use crate::base::TokenSet;
use crate::bnf::{NonterminalId, ProductionId, Role, Symbol};
use crate::grammar::{RuleId, TokenId};
use crate::ir::{Op, Register};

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
    pub(super) rest: Rest,
    pub(super) operators: Slot,
    pub(super) start: Slot,
}

/// A change to a finished child. It waits until all readings agree on it, so that labels and soft
/// keywords do not keep alternatives from sharing a prefix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Fix {
    Label(u16),
    Rename(TokenId),
}

/// A reading: what is left of a rule, and of those substituted into it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Item {
    /// The innermost is last. There is always one.
    pub(super) frames: Vec<Frame>,
    pub(super) fixes: Vec<(Slot, Fix)>,
    /// The greedy rules that it has left since the last token.
    pub(super) ended: Vec<RuleId>,
}

/// An item, and how it came from an item of the state being decided.
#[derive(Clone, Debug)]
pub(super) struct Thread {
    pub(super) item: Item,
    pub(super) source: usize,
    pub(super) choices: Vec<ProductionId>,
}

/// What an item does next. Items with equal heads can do it together.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Head {
    Read(Symbol),
    /// An action, and the frame that it works on with only the slots that it uses.
    Act(Symbol, Frame),
    Return(Vec<(Slot, Fix)>),
}

/// Which value a [`Slot::Here`] stands for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    Last,
    Operators(NonterminalId),
    Start,
}

impl Item {
    pub(super) fn new(frame: Frame) -> Self {
        Self { frames: vec![frame], fixes: Vec::new(), ended: Vec::new() }
    }

    pub(super) fn top(&self) -> Frame {
        self.frames[self.frames.len() - 1]
    }

    fn top_mut(&mut self) -> &mut Frame {
        let last = self.frames.len() - 1;
        &mut self.frames[last]
    }

    fn slots(&mut self) -> impl Iterator<Item = (&mut Slot, Need)> {
        let frames = self.frames.iter_mut().flat_map(|frame| {
            [(&mut frame.operators, Need::Operators(frame.rule)), (&mut frame.start, Need::Start)]
        });
        frames.chain(self.fixes.iter_mut().map(|(slot, _)| (slot, Need::Last)))
    }
}

fn slots(threads: &mut [Thread]) -> impl Iterator<Item = (&mut Slot, Need)> {
    threads.iter_mut().flat_map(|thread| thread.item.slots())
}

impl Slot {
    /// Its register. Slots are given one before anything uses them.
    pub(super) fn register(self) -> Register {
        if let Self::Register(register) = self { register } else { 0 }
    }
}

/// The lowest register above all that are in use.
fn fresh_register(threads: &mut [Thread]) -> Register {
    slots(threads)
        .filter(|(slot, _)| matches!(slot, Slot::Register(_)))
        .map(|(slot, _)| slot.register().saturating_add(1))
        .max()
        .unwrap_or(0)
}

/// Takes every value that is still [`Slot::Here`] into a register.
pub(super) fn take_slots(threads: &mut [Thread], ops: &mut Vec<Op>) {
    let mut needs: Vec<Need> =
        slots(threads).filter(|(slot, _)| **slot == Slot::Here).map(|(_, need)| need).collect();
    needs.sort_unstable();
    needs.dedup();
    for need in needs {
        let register = fresh_register(threads);
        ops.push(match need {
            Need::Last => Op::Last(register),
            Need::Operators(_) => Op::Begin(register),
            Need::Start => Op::Open(register),
        });
        slots(threads)
            .filter(|(slot, own)| **slot == Slot::Here && *own == need)
            .for_each(|(slot, _)| *slot = Slot::Register(register));
    }
}

/// Makes the fixes that all threads agree on.
pub(super) fn apply_fixes(threads: &mut [Thread], ops: &mut Vec<Op>) {
    for (slot, fix) in threads[0].item.fixes.clone() {
        if !threads.iter().all(|thread| thread.item.fixes.contains(&(slot, fix))) {
            continue;
        }
        let child = (slot != Slot::Here).then(|| slot.register());
        match (fix, child) {
            (Fix::Label(label), _) => ops.push(Op::Label(child, label)),
            (Fix::Rename(token), Some(child)) => ops.push(Op::Rename(child, token)),
            (Fix::Rename(token), None) => {
                let child = fresh_register(threads);
                ops.extend([Op::Last(child), Op::Rename(child, token)]);
            }
        }
        threads.iter_mut().for_each(|thread| thread.item.fixes.retain(|&own| own != (slot, fix)));
    }
}

/// Renumbers the registers from 0 in their order, so that equal states are seen to be equal.
/// Returns how many there are.
pub(super) fn compact(threads: &mut [Thread], ops: &mut Vec<Op>) -> usize {
    let mut live: Vec<Slot> = slots(threads)
        .map(|(slot, _)| *slot)
        .filter(|slot| matches!(slot, Slot::Register(_)))
        .collect();
    live.sort_unstable();
    live.dedup();
    for (to, &from) in (0..=Register::MAX).zip(&live).filter(|(to, from)| from.register() != *to) {
        ops.push(Op::Move(to, from.register()));
        slots(threads)
            .filter(|(slot, _)| **slot == from)
            .for_each(|(slot, _)| *slot = Slot::Register(to));
    }
    live.len()
}

impl Factoring<'_> {
    /// The frame at the start of a production of a rule that is called.
    pub(super) fn frame(&mut self, production: ProductionId) -> Frame {
        let start = if self.bnf.nonterminals[production.0].role == Role::Node {
            Slot::Here
        } else {
            Slot::Unused
        };
        let rest = self.rests.prepend(&self.bnf.production(production).symbols, EMPTY);
        Frame { rule: production.0, rest, operators: Slot::Unused, start }
    }

    /// The greedy rule that a nonterminal is part of, or stands for.
    pub(super) fn greedy_rule(&self, id: NonterminalId) -> Option<RuleId> {
        self.settings.greedy[self.bnf.nonterminals[id].rule]
    }

    fn pop_finished(&self, item: &mut Item) -> bool {
        let finished = item.top().rest == EMPTY && item.frames.len() > 1;
        if finished {
            item.ended.extend(
                self.greedy_rule(item.top().rule).filter(|rule| !item.ended.contains(rule)),
            );
            item.frames.pop();
        }
        finished
    }

    /// Runs the actions that need no agreement between items.
    pub(super) fn normalise(&self, item: &mut Item) {
        loop {
            let Some((symbol, rest)) = self.rests.split(item.top().rest) else {
                if self.pop_finished(item) {
                    continue;
                }
                (item.top_mut().start, item.top_mut().operators) = (Slot::Unused, Slot::Unused);
                return;
            };
            match symbol {
                Symbol::Open => item.top_mut().start = Slot::Here,
                Symbol::Forget => item.top_mut().start = Slot::Unused,
                Symbol::Begin => item.top_mut().operators = Slot::Here,
                Symbol::Label(label) => item.fixes.push((Slot::Here, Fix::Label(label))),
                _ => return,
            }
            item.top_mut().rest = rest;
        }
    }

    pub(super) fn head(&self, item: &Item) -> Head {
        let frame = item.top();
        let Some((symbol, _)) = self.rests.split(frame.rest) else {
            return Head::Return(item.fixes.clone());
        };
        let used = match symbol {
            Symbol::Terminal(_) | Symbol::Nonterminal(_) => return Head::Read(symbol),
            Symbol::Close(_) => Frame { rule: NonterminalId(0), operators: Slot::Unused, ..frame },
            Symbol::Defer(..) => frame,
            _ => Frame { start: Slot::Unused, ..frame },
        };
        Head::Act(symbol, Frame { rest: EMPTY, ..used })
    }

    /// The nonterminal that the item reads next.
    pub(super) fn leading(&self, item: &Item) -> Option<NonterminalId> {
        self.rests.split(item.top().rest)?.0.nonterminal()
    }

    /// Whether a nonterminal is always replaced by its productions, and never called.
    pub(super) fn is_inline(&self, id: NonterminalId) -> bool {
        self.bnf.nonterminals[id].role.is_inline() || self.settings.inlined.contains(&id)
    }

    /// The tokens that can come next.
    pub(super) fn select(&self, item: &Item) -> TokenSet {
        let mut select = self.bnf.no_tokens();
        for frame in item.frames.iter().rev() {
            select |= self.rests.first(frame.rest);
            if !self.rests.is_nullable(frame.rest) {
                return select;
            }
        }
        select |= self.follow(item.frames[0].rule);
        select
    }

    /// All that is left of the item, as one sequence.
    pub(super) fn symbols(&self, item: &Item) -> Vec<Symbol> {
        item.frames.iter().rev().flat_map(|frame| self.rests.symbols(frame.rest)).collect()
    }

    /// A thread for each production of `id`, which `thread` reads next.
    pub(super) fn substitute(&mut self, thread: &Thread, id: NonterminalId) -> Vec<Thread> {
        let (bnf, mut base) = (self.bnf, thread.clone());
        self.skip_head(&mut base.item);
        let is_part = bnf.nonterminals[id].role.is_inline();
        if !is_part && base.item.top().rest == EMPTY && base.item.frames.len() > 1 {
            base.item.frames.pop();
        }
        let choose = |index: usize| {
            let mut thread = base.clone();
            thread.choices.push((id, index));
            if is_part {
                thread.item.top_mut().rest =
                    self.rests.prepend(&bnf.production((id, index)).symbols, base.item.top().rest);
            } else {
                thread.item.frames.push(self.frame((id, index)));
            }
            self.normalise(&mut thread.item);
            self.work += thread.item.frames.len();
            thread
        };
        (0..bnf.nonterminals[id].productions.len()).map(choose).collect()
    }

    fn skip_head(&self, item: &mut Item) {
        item.top_mut().rest = self.rests.split(item.top().rest).map_or(EMPTY, |(_, rest)| rest);
    }

    /// Makes all threads do what they do next, which is the same for all, on one of `tokens`.
    /// `call` gives the operation that calls a rule.
    pub(super) fn advance(
        &mut self,
        threads: &mut [Thread],
        tokens: &TokenSet,
        ops: &mut Vec<Op>,
        call: fn(&mut Self, NonterminalId) -> Option<Op>,
    ) {
        let Some((symbol, _)) = self.rests.split(threads[0].item.top().rest) else {
            return threads.iter_mut().for_each(|thread| thread.item.ended.clear());
        };
        apply_fixes(threads, ops);
        take_slots(threads, ops);
        let (operators, start) =
            (threads[0].item.top().operators.register(), threads[0].item.top().start.register());
        let op = match symbol {
            Symbol::Terminal(_) => Some(self.shift(threads, tokens)),
            Symbol::Nonterminal(id) => call(self, id),
            Symbol::Close(kind) => Some(Op::Close(kind, start)),
            Symbol::Defer(kind, level, label) => {
                Some(Op::Defer { operators, kind, start, level: level.index, label })
            }
            Symbol::Reduce(level) => {
                let start = fresh_register(threads);
                threads
                    .iter_mut()
                    .for_each(|thread| thread.item.top_mut().start = Slot::Register(start));
                Some(Op::Reduce { operators, start, level })
            }
            _ => Some(Op::Finish(operators)),
        };
        ops.extend(op);
        for Thread { item, .. } in threads {
            if !symbol.is_action() {
                item.ended.clear();
            }
            self.skip_head(item);
            self.normalise(item);
        }
    }

    /// Takes a token. If some threads read it as a soft keyword, the others rename it later.
    fn shift(&self, threads: &mut [Thread], tokens: &TokenSet) -> Op {
        let written = |thread: &Thread| match self.head(&thread.item) {
            Head::Read(Symbol::Terminal(terminal)) => self.bnf.terminals[terminal].token,
            _ => crate::grammar::END,
        };
        let kind = written(&threads[0]);
        if threads.iter().all(|thread| written(thread) == kind) {
            return Op::Shift(tokens.clone(), kind);
        }
        let keyword = tokens.minimum().map_or(kind, TokenId);
        for thread in threads {
            let name = written(thread);
            thread.item.fixes.extend((name != keyword).then_some((Slot::Here, Fix::Rename(name))));
        }
        Op::Shift(tokens.clone(), keyword)
    }
}
