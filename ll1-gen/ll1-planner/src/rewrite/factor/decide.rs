//! Building the automaton: deciding each state in turn, which makes the states after it.

use super::automaton::{Automaton, Entry, Source, StateId};
use super::budget::{AccountId, Budget, Meter};
use super::context::Context;
use super::findings::{Clash, Findings};
use super::item::{Frame, Head, Item, Slot};
use super::lookahead::{Arms, Trie};
use super::outlook::Explorer;
use super::reading::{self, Reading};
use super::resolve::{self, Obstacle, Outlook, Resolution};
use super::split::Branch;
use super::{moves, registers};
use crate::base::{HashMap, SortedSet, TokenSet};
use crate::bnf::{NonterminalId, Role, Symbol, TerminalId};
use crate::ir::{
    Arm, Choice, Decision, FunctionId, Instruction, InstructionId, Op, Parameter, Register,
};

/// Why a round was abandoned.
#[derive(Debug, PartialEq)]
pub(super) enum Abandoned {
    /// A rule that is put into its callers is put into itself again and again.
    Recursive,
    TooLarge,
    /// It was impatient, and met this.
    Hopeless(Obstacle),
}

/// What a function parses.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Goal {
    Rule(NonterminalId),
    Rest(Frame),
}

/// The work in progress on one state.
#[derive(Default)]
struct Tab {
    account: Option<AccountId>,
    meter: Meter,
}

struct Builder<'a, 'b> {
    cx: &'a Context<'b>,
    budget: &'a mut Budget,
    automaton: Automaton,
    explorer: Explorer,
    findings: Findings,
    functions: HashMap<Goal, FunctionId>,
    /// For each state, the account of the decision whose readings go on together in it.
    accounts: Vec<Option<AccountId>>,
    /// The conflict that each account's decision is, should it run out.
    decisions: HashMap<AccountId, Clash>,
    /// The accounts that have had their conflict for running out.
    overdrawn: SortedSet<AccountId>,
    tab: Tab,
}

/// Decides every state that the start rules lead to. With rules put into their callers, it gives up
/// once the budget has counted `limit`.
pub(super) fn build(
    cx: &Context<'_>,
    budget: &mut Budget,
    limit: usize,
) -> Result<(Automaton, Findings), Abandoned> {
    let mut builder = Builder {
        cx,
        budget,
        automaton: Automaton::default(),
        explorer: Explorer::default(),
        findings: Findings::default(),
        functions: HashMap::default(),
        accounts: Vec::new(),
        decisions: HashMap::default(),
        overdrawn: SortedSet::new(),
        tab: Tab::default(),
    };
    cx.bnf.starts.iter().for_each(|&start| _ = builder.function(start));
    let decided = builder.decide_from(0, limit)?;
    // A conflict or a loss is explained from the start of its rule, even if that is never called.
    let findings = std::mem::take(&mut builder.findings);
    let (transitions, entries) =
        (builder.automaton.transitions.len(), builder.automaton.entries.len());
    findings.functions().for_each(|rule| _ = builder.function(rule));
    builder.decide_from(decided, limit)?;
    Ok((builder.automaton, Findings { states: decided, transitions, entries, ..findings }))
}

impl Builder<'_, '_> {
    /// Decides the states from `next` on, and returns how many there are.
    fn decide_from(&mut self, mut next: usize, limit: usize) -> Result<usize, Abandoned> {
        while let Some(state) = self.automaton.states.get(next) {
            if !self.cx.inlined.is_empty() && state.items.iter().any(Item::is_runaway) {
                return Err(Abandoned::Recursive);
            } else if self.budget.spent > limit {
                return Err(Abandoned::TooLarge);
            }
            let instruction = state.instruction;
            self.automaton.instructions[instruction] = self.decide(StateId(next));
            self.switch(None);
            if let Some(obstacle) = self.findings.hopeless.filter(|_| self.cx.settings.is_impatient)
            {
                return Err(Abandoned::Hopeless(obstacle));
            }
            next += 1;
        }
        Ok(next)
    }

    /// Books the work so far, and puts what comes next on another account.
    fn switch(&mut self, account: Option<AccountId>) {
        let Tab { account: last, meter } = std::mem::take(&mut self.tab);
        self.budget.charge(last, meter);
        self.tab =
            Tab { account, meter: account.map_or_else(Meter::default, |id| self.budget.meter(id)) };
    }

    /// The instruction that does what a state's items do next.
    fn decide(&mut self, state: StateId) -> Instruction {
        let cx = self.cx;
        let mut readings = Reading::of_items(&self.automaton.states[state].items);
        let mut decision = Decision::default();
        if let [Reading { item, .. }] = &readings[..] {
            let (top, head) = (item.top(), item.head(cx));
            if !item.leading(cx).is_some_and(|id| cx.is_inline(id))
                && let Some(guard) = item.guard.clone()
            {
                readings[0].item.guard = None;
                let next = self.go(Source::State(state), Vec::new(), Vec::new(), readings);
                return Instruction::Decide(Decision::check((*guard).clone(), next));
            }
            let is_substituted = item.frames.len() > 1 && !cx.inlined.contains(&top.rule);
            if is_substituted
                && item.guard.is_none()
                && !matches!(head, Head::Act { .. })
                && cx.suffixes.has_parts(top.rest)
            {
                return Instruction::Goto(self.call_rest(state, readings));
            }
            match item.leading(cx) {
                _ if matches!(head, Head::Return(_)) => return Instruction::Return,
                Some(id) if cx.is_inline(id) => {
                    decision.operand =
                        (cx.bnf.nonterminals[id].role == Role::Operand).then(|| cx.rule(id));
                    readings = readings.remove(0).substitute(cx, id);
                }
                _ => {
                    let tokens = item.select(cx);
                    return Instruction::Goto(self.act(state, readings, &tokens));
                }
            }
        }
        self.tab.meter.spend(readings.len());
        let branches = reading::by_token(cx, &readings, &cx.all_tokens);
        if branches.is_empty() && !cx.bnf.guards.is_empty() && !readings.is_empty() {
            // Guards leave no way on, but recovery needs one.
            readings.truncate(1);
            return Instruction::Goto(self.go(
                Source::State(state),
                Vec::new(),
                Vec::new(),
                readings,
            ));
        }
        for (tokens, readings) in branches {
            if reading::are_one(&readings) {
                self.take(state, readings, tokens, &mut decision);
                continue;
            }
            let account = self.accounts[state].unwrap_or_else(|| {
                let clash = Clash {
                    state,
                    tokens: tokens.clone(),
                    readings: readings.clone(),
                    obstacle: Obstacle::Budget,
                };
                let account = self.budget.open();
                self.decisions.insert(account, clash);
                account
            });
            self.switch(Some(account));
            // Past this, the registers that a move needs could not be numbered.
            let mut readings = readings;
            let is_crowded = registers::fresh(&mut readings) > Register::MAX / 2;
            if let Some(id) = self.open_choice(state) {
                self.choose_in_order(state, id, readings, tokens, &mut decision);
            } else if self.tab.meter.is_empty() || is_crowded {
                if self.overdrawn.insert(account) {
                    self.findings.clashes.extend(self.decisions.remove(&account));
                    self.findings.hopeless.get_or_insert(Obstacle::Budget);
                }
                self.part(state, readings, &tokens, &mut decision);
            } else {
                self.choose(state, &readings, &tokens, &mut decision);
            }
        }
        Instruction::Decide(decision)
    }

    /// The nonterminal whose productions a state is about to choose from, if that may be left to run
    /// time. Readings that have made a move together may not: it would come before their choice.
    fn open_choice(&self, state: StateId) -> Option<NonterminalId> {
        match (&self.cx.settings.order, &self.automaton.states[state].items[..]) {
            (Some(_), [item]) => item.leading(self.cx),
            _ => None,
        }
    }

    /// As [`Builder::choose`], where stopping may be known never to win.
    fn choose_in_order(
        &mut self,
        state: StateId,
        id: NonterminalId,
        mut readings: Vec<Reading>,
        mut tokens: TokenSet,
        decision: &mut Decision,
    ) {
        let last = (id, self.cx.bnf.nonterminals[id].productions.len() - 1);
        let mut greedy = self.cx.bnf.no_tokens();
        if readings[readings.len() - 1].choices == [last] {
            greedy = self.cx.facts.never_stops(self.cx.bnf, id, &tokens);
        }
        tokens.difference_with(&greedy);
        if !tokens.is_clear() {
            self.choose(state, &readings, &tokens, decision);
        }
        if !greedy.is_clear() {
            let (site, mut inner) = (self.findings.site(&readings, &greedy), Decision::default());
            let exit = readings.split_off(readings.len() - 1);
            self.choose(state, &readings, &greedy, &mut inner);
            let arms = vec![
                self.automaton.push(Instruction::Decide(inner)),
                self.go(Source::State(state), Vec::new(), Vec::new(), exit),
            ];
            let target = self.automaton.push(Instruction::Choose(Choice {
                arms,
                first_wins: true,
                site,
                address: None,
            }));
            decision.arms.push(Arm { tokens: greedy, target });
        }
    }

    /// Adds the arm that tries `readings` in turn.
    fn postpone(
        &mut self,
        state: StateId,
        readings: &[Reading],
        tokens: TokenSet,
        decision: &mut Decision,
    ) {
        let (site, mut arms) = (self.findings.site(readings, &tokens), Vec::new());
        for reading in readings {
            let arm = self.go(Source::State(state), Vec::new(), Vec::new(), vec![reading.clone()]);
            arms.extend((!arms.contains(&arm)).then_some(arm));
        }
        let target = self.automaton.push(Instruction::Choose(Choice {
            arms,
            first_wins: false,
            site,
            address: None,
        }));
        decision.arms.push(Arm { tokens, target });
    }

    /// Adds the arms for `tokens`, with which all of `readings` can go on.
    fn choose(
        &mut self,
        state: StateId,
        readings: &[Reading],
        tokens: &TokenSet,
        decision: &mut Decision,
    ) {
        let cx = self.cx;
        let open = self.open_choice(state);
        let is_apart = open
            .zip(cx.settings.order.as_ref())
            .is_some_and(|(id, order)| order.choices.contains(&id));
        let foresee = &mut |branch: &Branch, meter: &mut Meter| match is_apart
            && !reading::are_one(&branch.readings)
        {
            true => Outlook::Stuck,
            false => self.explorer.outlook(cx, branch, meter),
        };
        let meter = &mut self.tab.meter;
        let resolutions = resolve::resolve(cx, readings, tokens, foresee, meter);
        if open.is_some() && resolve::leaves_a_conflict(cx, &resolutions, foresee, meter) {
            // The choice is made at run time anyway, and its scan takes the easy tokens too. Rewriting for
            // those would only copy rules.
            return self.postpone(state, readings, tokens.clone(), decision);
        }
        for resolution in resolutions {
            match resolution {
                Resolution::Share(branch) => {
                    self.take(state, branch.readings, branch.tokens, decision)
                }
                Resolution::Peek { groups, arms } => self.add_arms(state, arms, &groups, decision),
                Resolution::Prefer { contest, tokens, arms } => {
                    decision.is_greedy |= self.findings.prefer(cx, state, &contest, &tokens);
                    self.add_arms(state, arms, &contest.groups, decision);
                }
                Resolution::Conflict(branch, obstacle) => {
                    let is_new = obstacle != Obstacle::Budget
                        || self.tab.account.is_none_or(|id| self.overdrawn.insert(id));
                    if is_new {
                        self.findings.clash(cx, state, &branch, obstacle);
                    }
                    let readings = branch
                        .origin
                        .filter(|_| obstacle != Obstacle::Tie)
                        .map_or(branch.readings, |origin| origin.to_vec());
                    self.part(state, readings, &branch.tokens, decision);
                }
            }
        }
    }

    /// Gives each reading of a conflict an arm, so that what lies behind it is looked at too.
    fn part(
        &mut self,
        state: StateId,
        readings: Vec<Reading>,
        tokens: &TokenSet,
        decision: &mut Decision,
    ) {
        for reading in readings {
            let target = self.go(Source::State(state), Vec::new(), Vec::new(), vec![reading]);
            decision.arms.push(Arm { tokens: tokens.clone(), target });
        }
    }

    /// Adds the arm for readings that do the same next.
    fn take(
        &mut self,
        state: StateId,
        readings: Vec<Reading>,
        tokens: TokenSet,
        decision: &mut Decision,
    ) {
        let (cx, Reading { item, choices, .. }) = (self.cx, &readings[0]);
        let target = if reading::are_one(&readings) {
            let stops = match choices.last() {
                Some(&choice) => cx.facts.sets.is_nullable(&cx.bnf.production(choice).symbols),
                None => cx.suffixes.first(item.top().rest).is_nullable,
            };
            if stops && !matches!(item.next(cx), Some(Symbol::Reduce(_))) {
                decision.default.get_or_insert(decision.arms.len());
            }
            self.go(Source::State(state), Vec::new(), Vec::new(), readings)
        } else {
            self.findings.factored.insert(cx.rule(item.function()));
            self.act(state, readings, &tokens)
        };
        decision.arms.push(Arm { tokens, target });
    }

    fn add_arms(
        &mut self,
        state: StateId,
        arms: Arms,
        groups: &[Vec<Reading>],
        decision: &mut Decision,
    ) {
        for (tokens, trie) in arms {
            match trie {
                Trie::Pick(group) => self.choose(state, &groups[group], &tokens, decision),
                Trie::Peek(arms) => {
                    let mut targets = vec![None; groups.len()];
                    let target = self.peek(arms, 1, &mut |this, group| {
                        *targets[group].get_or_insert_with(|| {
                            let mut inner = Decision::default();
                            this.choose(state, &groups[group], &tokens, &mut inner);
                            this.automaton.push(Instruction::Decide(inner))
                        })
                    });
                    decision.arms.push(Arm { tokens, target });
                }
            }
        }
    }

    /// The instruction that peeks at `distance`. `pick` gives the one that goes on with a group.
    fn peek(
        &mut self,
        arms: Arms,
        distance: usize,
        pick: &mut dyn FnMut(&mut Self, usize) -> InstructionId,
    ) -> InstructionId {
        let mut decision = Decision { distance, ..Decision::default() };
        for (tokens, trie) in arms {
            let target = match trie {
                Trie::Peek(arms) => self.peek(arms, distance + 1, pick),
                Trie::Pick(group) => pick(self, group),
            };
            decision.arms.push(Arm { tokens, target });
        }
        self.automaton.push(Instruction::Decide(decision))
    }

    /// The instruction at which `readings` make their shared move.
    fn act(
        &mut self,
        state: StateId,
        mut readings: Vec<Reading>,
        tokens: &TokenSet,
    ) -> InstructionId {
        let mut ops = Vec::new();
        let is_shared = !reading::are_one(&readings);
        let needs_check = readings.iter().any(|own| own.item.guard.is_some())
            && matches!(readings[0].item.next(self.cx), None | Some(Symbol::Nonterminal(_)));
        let callee = moves::advance(self.cx, &mut readings, tokens, &mut ops);
        let shifted = match ops.last() {
            Some(Op::Shift(tokens, kind)) if tokens.contains(kind.0) => Some(kind.0),
            Some(Op::Shift(tokens, _)) => tokens.minimum(),
            _ => None,
        };
        self.findings.shared_calls.extend(callee.filter(|_| is_shared));
        ops.extend(callee.map(|rule| Op::Call(self.function(rule), Vec::new())));
        let read = callee
            .map(Symbol::Nonterminal)
            .or(shifted.map(|token| Symbol::Terminal(TerminalId(token))));
        let next = self.go(Source::State(state), Vec::from_iter(read), ops, readings);
        let check = || Instruction::Decide(Decision::check(tokens.clone(), next));
        if needs_check { self.automaton.push(check()) } else { next }
    }

    /// Once one reading is left inside a substituted rule, what remains of that rule is a function
    /// of its own. Callers share it, and recursion through it stays recursion.
    fn call_rest(&mut self, state: StateId, mut readings: Vec<Reading>) -> InstructionId {
        let top = readings[0].item.top();
        let (mut arguments, mut parameters) = (Vec::new(), Vec::new());
        let mut pass = |slot: Slot, parameter: Parameter| {
            let Slot::Register(register) = slot else { return slot };
            arguments.push(register);
            parameters.push(parameter);
            Slot::Register(arguments.len() as Register - 1)
        };
        let operators = pass(top.operators, Parameter::Operators);
        let frame = Frame { operators, start: pass(top.start, Parameter::Start), ..top };
        let function = self.functions.get(&Goal::Rest(frame)).copied().unwrap_or_else(|| {
            let instruction = self.go(
                Source::Rest,
                Vec::new(),
                Vec::new(),
                Reading::of_items(&[Item::new(frame)]),
            );
            self.add_function(
                Goal::Rest(frame),
                Entry {
                    rule: frame.rule,
                    is_whole: false,
                    symbols: self.cx.suffixes.symbols(frame.rest).collect(),
                    parameters,
                    instruction,
                },
            )
        });
        readings[0].item.frames.pop();
        readings[0].item.normalise(self.cx);
        let reads = self.cx.suffixes.symbols(top.rest).collect();
        self.go(Source::State(state), reads, vec![Op::Call(function, arguments)], readings)
    }

    /// The function of a rule.
    fn function(&mut self, rule: NonterminalId) -> FunctionId {
        self.functions.get(&Goal::Rule(rule)).copied().unwrap_or_else(|| {
            let (mut readings, mut ops) = (Reading::of_rule(self.cx, rule), Vec::new());
            registers::take(&mut readings, &mut ops);
            let instruction = self.go(Source::Rule, Vec::new(), ops, readings);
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

    /// The instruction that does `ops`, which read `reads`, and goes on to the state of `readings`.
    fn go(
        &mut self,
        from: Source,
        reads: Vec<Symbol>,
        mut ops: Vec<Op>,
        mut readings: Vec<Reading>,
    ) -> InstructionId {
        registers::backpatch(&mut readings, &mut ops);
        let first = &readings[0].item;
        let is_alone = readings.iter().all(|own| {
            (&own.item.frames, &own.item.backpatches, &own.item.guard)
                == (&first.frames, &first.backpatches, &first.guard)
        });
        if is_alone {
            readings.iter_mut().for_each(|reading| reading.item.ended.clear());
            registers::take(&mut readings, &mut ops);
        }
        registers::compact(&mut readings, &mut ops);
        self.tab.meter.spend(4 * readings.len());
        let instruction = self.automaton.connect(from, reads, ops, readings);
        let account = self.tab.account.filter(|_| !is_alone && from.state().is_some());
        self.accounts.resize(self.automaton.states.len(), account);
        instruction
    }
}
