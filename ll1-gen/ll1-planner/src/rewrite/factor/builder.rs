//! Adds transitions and functions to the [`Automaton`], once `decide` has chosen which
//! configurations go on.
//!
//! Configurations go in. The instruction that runs their operations and enters their state comes
//! out. A state that is new is left for `decide` to fill in.

use super::automaton::{Automaton, Entry, Source, StateId};
use super::budget::{AccountId, Meter};
use super::configuration::Configuration;
use super::context::Context;
use super::item::{Frame, Item, Slot};
use super::{moves, registers};
use crate::base::{HashMap, TokenSet};
use crate::bnf::{NonterminalId, Symbol, TerminalId};
use crate::ir::{Decision, FunctionId, Instruction, InstructionId, Op, Parameter, Register};

/// What a function parses.
#[derive(PartialEq, Eq, Hash)]
enum Goal {
    /// A whole rule.
    Rule(NonterminalId),
    /// The rest of a rule whose start the caller has read, as an item with one frame.
    Rest(Item),
}

/// An automaton under construction.
pub(super) struct Builder<'a, 'b> {
    cx: &'a Context<'b>,
    pub(super) automaton: Automaton,
    functions: HashMap<Goal, FunctionId>,
    /// For each state, the account of the decision whose configurations are still together there.
    pub(super) accounts: Vec<Option<AccountId>>,
    /// The account that pays for the work in progress.
    pub(super) account: Option<AccountId>,
    /// The work that has not been charged yet.
    pub(super) meter: Meter,
}

impl<'a, 'b> Builder<'a, 'b> {
    pub(super) fn new(cx: &'a Context<'b>) -> Self {
        Self {
            cx,
            automaton: Automaton::default(),
            functions: HashMap::default(),
            accounts: Vec::new(),
            account: None,
            meter: Meter::default(),
        }
    }

    /// The instruction that goes from `state` to the state of `configs` without reading anything.
    pub(super) fn goto(&mut self, state: StateId, configs: Vec<Configuration>) -> InstructionId {
        self.transition(Source::State(state), Vec::new(), Vec::new(), configs)
    }

    /// The instruction that makes the next move of `configs`, on which they all agree, and enters
    /// the state after that move. `tokens` are the next tokens with which the move is made.
    pub(super) fn shared_move(
        &mut self,
        state: StateId,
        mut configs: Vec<Configuration>,
        tokens: &TokenSet,
    ) -> InstructionId {
        let mut ops = Vec::new();
        // A call or a return does not test the next token, so a pending guard needs a check.
        let needs_check = configs.iter().any(|config| config.item.guard.is_some())
            && matches!(configs[0].item.next(self.cx), None | Some(Symbol::Nonterminal(_)));
        let callee = moves::advance(self.cx, &mut configs, tokens, &mut ops);
        let shifted = match ops.last() {
            Some(Op::Shift(tokens, kind)) if tokens.contains(kind.0) => Some(kind.0),
            Some(Op::Shift(tokens, _)) => tokens.minimum(),
            _ => None,
        };
        ops.extend(callee.map(|rule| Op::Call(self.function(rule), Vec::new())));
        let read = callee
            .map(Symbol::Nonterminal)
            .or(shifted.map(|token| Symbol::Terminal(TerminalId(token))));
        let next = self.transition(Source::State(state), Vec::from_iter(read), ops, configs);
        let check = || Instruction::Decide(Decision::check(tokens.clone(), next));
        if needs_check { self.automaton.push(check()) } else { next }
    }

    /// The instruction that calls a function for the rest of the innermost rule. `configs` must be
    /// a single configuration, inside a rule that was substituted.
    ///
    /// That rest gets a separate function so that all callers share the code, and so that recursion
    /// through the rule stays recursion and is not unrolled.
    pub(super) fn call_rest(
        &mut self,
        state: StateId,
        mut configs: Vec<Configuration>,
    ) -> InstructionId {
        debug_assert!(configs.len() == 1 && configs[0].item.frames.len() > 1);
        let top = configs[0].item.top();
        let (mut arguments, mut parameters) = (Vec::new(), Vec::new());
        let mut pass = |slot: Slot, parameter: Parameter| {
            let Slot::Register(register) = slot else { return slot };
            arguments.push(register);
            parameters.push(parameter);
            Slot::Register(arguments.len() as Register - 1)
        };
        let operators = pass(top.operators, Parameter::Operators);
        let frame = Frame { operators, start: pass(top.start, Parameter::Start), ..top };
        let rest = Item { guard: configs[0].item.guard.take(), ..Item::new(frame) };
        let goal = Goal::Rest(rest.clone());
        let function = self.functions.get(&goal).copied().unwrap_or_else(|| {
            let instruction = self.transition(
                Source::Rest,
                Vec::new(),
                Vec::new(),
                Configuration::of_items(&[rest]),
            );
            self.add_function(
                goal,
                Entry {
                    rule: frame.rule,
                    is_whole: false,
                    symbols: self.cx.suffixes.symbols(frame.rest).collect(),
                    parameters,
                    instruction,
                },
            )
        });
        configs[0].item.frames.pop();
        configs[0].item.normalise(self.cx);
        let reads = self.cx.suffixes.symbols(top.rest).collect();
        self.transition(Source::State(state), reads, vec![Op::Call(function, arguments)], configs)
    }

    /// The function that parses `rule`, which is added if it is new.
    pub(super) fn function(&mut self, rule: NonterminalId) -> FunctionId {
        self.functions.get(&Goal::Rule(rule)).copied().unwrap_or_else(|| {
            let (mut configs, mut ops) = (Configuration::of_rule(self.cx, rule), Vec::new());
            registers::load(&mut configs, &mut ops);
            let instruction = self.transition(Source::Rule, Vec::new(), ops, configs);
            self.add_function(
                Goal::Rule(rule),
                Entry {
                    rule,
                    is_whole: true,
                    symbols: vec![Symbol::Nonterminal(rule)],
                    parameters: Vec::new(),
                    instruction,
                },
            )
        })
    }

    fn add_function(&mut self, goal: Goal, entry: Entry) -> FunctionId {
        self.automaton.entries.push(entry);
        *self.functions.entry(goal).or_insert(FunctionId(self.automaton.entries.len() - 1))
    }

    /// Adds a transition that reads the symbols `reads` by running `ops`, and enters the state of
    /// `configs`. Returns the first instruction of the transition.
    fn transition(
        &mut self,
        from: Source,
        reads: Vec<Symbol>,
        mut ops: Vec<Op>,
        mut configs: Vec<Configuration>,
    ) -> InstructionId {
        registers::backpatch(&mut configs, &mut ops);
        let first = &configs[0].item;
        // `Item::ended` only serves to compare rivals. If the items differ in nothing else, the
        // choice is over, and the values that they need can be loaded.
        let is_alone = configs.iter().all(|config| {
            (&config.item.frames, &config.item.backpatches, &config.item.guard)
                == (&first.frames, &first.backpatches, &first.guard)
        });
        if is_alone {
            configs.iter_mut().for_each(|config| config.item.ended.clear());
            registers::load(&mut configs, &mut ops);
        }
        registers::compact(&mut configs, &mut ops);
        self.meter.spend(4 * configs.len());
        let instruction = self.automaton.connect(from, reads, ops, configs);
        let account = self.account.filter(|_| !is_alone && from.state().is_some());
        self.accounts.resize(self.automaton.states.len(), account);
        instruction
    }
}
