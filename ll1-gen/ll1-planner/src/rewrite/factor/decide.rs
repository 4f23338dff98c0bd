//! The main loop of factoring. It *decides* each state in turn: it works out the instruction that
//! the parser runs there, which creates the states that come next.
//!
//! A [`Context`] goes in, and the [`Automaton`] and the [`Findings`] of one round come out. For the
//! state `'x' 'p' | 'x' 'q' | 'y'`, the instruction is a branch on the next token. The arm for
//! `'x'` shifts that token and enters the state `'p' | 'q'`, and the arm for `'y'` enters the state
//! `'y'`.
//!
//! `resolve` says how each choice is settled, and [`Builder`] adds the transitions.

use super::automaton::{Automaton, StateId};
use super::budget::{AccountId, Budget, Meter};
use super::builder::Builder;
use super::configuration::{self, Configuration};
use super::context::Context;
use super::findings::{Findings, RawConflict};
use super::item::{Head, Item};
use super::lookahead::{Arms, Trie};
use super::outlook::Explorer;
use super::registers;
use super::resolve::{self, Obstacle, Outlook, Resolution};
use super::split::Branch;
use crate::base::{HashMap, SortedSet, TokenSet};
use crate::bnf::{NonterminalId, Role, Symbol};
use crate::ir::{Arm, Choice, Decision, Instruction, InstructionId, Register};

/// Why a round was abandoned.
#[derive(Debug, PartialEq)]
pub(super) enum Abandoned {
    /// An inlined rule is recursive, so it would be inlined into itself without end.
    Recursive,
    /// The work passed [`Limits::work`].
    TooLarge,
    /// The round is hopeless, and the work passed [`Limits::patience`].
    Hopeless,
    /// A choice met this obstacle, and [`Settings::fails_fast`](super::Settings::fails_fast) is
    /// set.
    Unsettled(Obstacle),
}

/// When a round ends early. The numbers are totals of [`Budget::spent`].
#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// Past this, the round is abandoned.
    pub(super) work: usize,
    /// Past this, a hopeless round is abandoned too, unless it `is_reported`.
    pub(super) patience: usize,
    /// Whether the conflicts of the round will be shown. Out of patience, such a round finishes its
    /// automaton, but with [little more work](Budget::wind_down).
    pub(super) is_reported: bool,
}

impl Limits {
    pub(super) const NONE: Self =
        Self { work: usize::MAX, patience: usize::MAX, is_reported: true };
}

/// The state of one round.
struct Decider<'a, 'b> {
    cx: &'a Context<'b>,
    budget: &'a mut Budget,
    builder: Builder<'a, 'b>,
    explorer: Explorer,
    findings: Findings,
    /// For each account, the conflict to report if the account runs out.
    budget_conflicts: HashMap<AccountId, RawConflict>,
    /// The accounts that have run out and been reported, so that each is reported only once.
    overdrawn: SortedSet<AccountId>,
}

/// Decides every state that the start rules lead to.
pub(super) fn build(
    cx: &Context<'_>,
    budget: &mut Budget,
    limits: Limits,
) -> Result<(Automaton, Findings), Abandoned> {
    let mut decider = Decider {
        cx,
        budget,
        builder: Builder::new(cx),
        explorer: Explorer::default(),
        findings: Findings::default(),
        budget_conflicts: HashMap::default(),
        overdrawn: SortedSet::new(),
    };
    cx.bnf.starts.iter().for_each(|&start| _ = decider.builder.function(start));
    let decided = decider.decide_from(0, limits)?;
    // A conflict or a dropped configuration is explained by a path from the start of its rule. So
    // that rule gets a function even if nothing calls it. What is found in these extra functions is
    // discarded.
    let findings = std::mem::take(&mut decider.findings);
    let automaton = &decider.builder.automaton;
    let (transitions, entries) = (automaton.transitions.len(), automaton.entries.len());
    findings.functions().for_each(|rule| _ = decider.builder.function(rule));
    decider.decide_from(decided, Limits { patience: usize::MAX, ..limits })?;
    Ok((decider.builder.automaton, Findings { states: decided, transitions, entries, ..findings }))
}

impl Decider<'_, '_> {
    /// Decides the states from the index `next` on, including those that this creates. Returns the
    /// number of states.
    fn decide_from(&mut self, mut next: usize, limits: Limits) -> Result<usize, Abandoned> {
        while let Some(state) = self.builder.automaton.states.get(next) {
            let is_given_up = self.findings.is_hopeless && self.budget.spent > limits.patience;
            if !self.cx.inlined.is_empty() && state.items.iter().any(Item::is_too_deep) {
                return Err(Abandoned::Recursive);
            } else if self.budget.spent > limits.work {
                return Err(Abandoned::TooLarge);
            } else if is_given_up && !limits.is_reported {
                return Err(Abandoned::Hopeless);
            } else if is_given_up {
                self.budget.wind_down(limits.patience);
            }
            let instruction = state.instruction;
            self.builder.automaton.instructions[instruction] = self.decide(StateId(next));
            self.switch_account(None);
            if let Some(obstacle) =
                self.findings.fatal_obstacle.filter(|_| self.cx.settings.fails_fast)
            {
                return Err(Abandoned::Unsettled(obstacle));
            }
            next += 1;
        }
        Ok(next)
    }

    /// Charges the work so far to the current account, and makes `account` the current one.
    fn switch_account(&mut self, account: Option<AccountId>) {
        self.budget.charge(self.builder.account, std::mem::take(&mut self.builder.meter));
        self.builder.account = account;
        self.builder.meter = account.map_or_else(Meter::default, |id| self.budget.meter(id));
    }

    /// Notes that `account` has run out, and says whether to report that as a conflict. It is reported
    /// once, and not at all if the full budget might have settled the decision.
    fn is_new_overdraft(&mut self, account: AccountId) -> bool {
        let is_new = self.overdrawn.insert(account);
        self.findings.is_cut_short |= is_new && self.budget.is_winding_down();
        is_new && !self.budget.is_winding_down()
    }

    /// The instruction that the parser runs in `state`.
    fn decide(&mut self, state: StateId) -> Instruction {
        let cx = self.cx;
        let mut configs = Configuration::of_items(&self.builder.automaton.states[state].items);
        let mut decision = Decision::default();
        // A single item needs no choice, unless its next symbol is inline and has to be
        // substituted.
        if let [Configuration { item, .. }] = &configs[..] {
            let (top, head) = (item.top(), item.head(cx));
            if !item.leading(cx).is_some_and(|id| cx.is_inline(id))
                && let Some(guard) = item.guard.clone()
            {
                configs[0].item.guard = None;
                let next = self.builder.goto(state, configs);
                return Instruction::Decide(Decision::check((*guard).clone(), next));
            }
            let is_substituted = item.frames.len() > 1 && !cx.inlined.contains(&top.rule);
            // The choice after a guard is made here, where more is known of what follows. But inside
            // a recursion, that would unroll the rule without end.
            if is_substituted
                && (item.guard.is_none() || item.entries() > 1)
                && !matches!(head, Head::Act { .. })
                && cx.suffixes.has_helpers(top.rest)
            {
                return Instruction::Goto(self.builder.call_rest(state, configs));
            }
            match item.leading(cx) {
                _ if matches!(head, Head::Return(_)) => return Instruction::Return,
                Some(id) if cx.is_inline(id) => {
                    decision.operand =
                        (cx.bnf.nonterminals[id].role == Role::Operand).then(|| cx.rule(id));
                    configs = configs.remove(0).substitute(cx, id);
                }
                _ => {
                    let tokens = item.select(cx);
                    return Instruction::Goto(self.builder.shared_move(state, configs, &tokens));
                }
            }
        }
        self.builder.meter.spend(configs.len());
        let branches = configuration::by_token(cx, configs.clone(), &cx.all_tokens);
        if branches.is_empty() && !cx.bnf.guards.is_empty() && !configs.is_empty() {
            // The guards allow no next token, but error recovery needs a path to the end of the
            // function. So the first configuration goes on.
            configs.truncate(1);
            return Instruction::Goto(self.builder.goto(state, configs));
        }
        for (tokens, mut configs) in branches {
            if configuration::have_same_item(&configs) {
                self.add_arm(state, configs, tokens, &mut decision);
                continue;
            }
            let account = self.builder.accounts[state].unwrap_or_else(|| {
                let raw = RawConflict {
                    state,
                    tokens: tokens.clone(),
                    configs: configs.clone(),
                    obstacle: Obstacle::Budget,
                };
                let account = self.budget.open();
                self.budget_conflicts.insert(account, raw);
                account
            });
            self.switch_account(Some(account));
            // With more than half of the registers in use, the next move might need more than a
            // `Register` can number.
            let lacks_registers = registers::fresh(&mut configs) > Register::MAX / 2;
            if let Some(id) = self.open_choice(state) {
                self.choose_in_order(state, id, configs, tokens, &mut decision);
            } else if self.builder.meter.is_empty() || lacks_registers {
                if self.is_new_overdraft(account) {
                    self.findings.is_hopeless = true;
                    self.findings.raw_conflicts.extend(self.budget_conflicts.remove(&account));
                    self.findings.fatal_obstacle.get_or_insert(Obstacle::Budget);
                }
                self.add_conflicting_arms(state, configs, &tokens, &mut decision);
            } else {
                self.choose(state, &configs, &tokens, &mut decision);
            }
        }
        Instruction::Decide(decision)
    }

    /// The nonterminal whose productions `state` chooses between, if that choice may be left to run
    /// time. That needs `lookahead = "any"` and a state with a single item. Several items have
    /// already made a move together, and that move would come before the choice between them.
    fn open_choice(&self, state: StateId) -> Option<NonterminalId> {
        match (&self.cx.settings.order, &self.builder.automaton.states[state].items[..]) {
            (Some(_), [item]) => item.leading(self.cx),
            _ => None,
        }
    }

    /// As [`Decider::choose`], for the productions of `id` under `lookahead = "any"`.
    ///
    /// If `id` is an option or a loop, there may be tokens on which going on accepts every input
    /// that stopping would, as with the dangling `else`. Those tokens get a choice that is marked
    /// `first_wins`, with stopping as its second arm.
    fn choose_in_order(
        &mut self,
        state: StateId,
        id: NonterminalId,
        mut configs: Vec<Configuration>,
        mut tokens: TokenSet,
        decision: &mut Decision,
    ) {
        let last = (id, self.cx.bnf.nonterminals[id].productions.len() - 1);
        let mut greedy = self.cx.bnf.no_tokens();
        if configs[configs.len() - 1].choices == [last] {
            greedy = self.cx.facts.never_stops(self.cx.bnf, id, &tokens);
        }
        tokens.difference_with(&greedy);
        if !tokens.is_clear() {
            self.choose(state, &configs, &tokens, decision);
        }
        if !greedy.is_clear() {
            let (site, mut inner) = (self.findings.site(&configs, &greedy), Decision::default());
            let exit = configs.split_off(configs.len() - 1);
            self.choose(state, &configs, &greedy, &mut inner);
            let arms = vec![
                self.builder.automaton.push(Instruction::Decide(inner)),
                self.builder.goto(state, exit),
            ];
            let target = self.builder.automaton.push(Instruction::Choose(Choice {
                arms,
                first_wins: true,
                site,
                address: None,
            }));
            decision.arms.push(Arm { tokens: greedy, target });
        }
    }

    /// Adds an arm for `tokens` that chooses between `configs` at run time, in their order.
    fn add_run_time_choice(
        &mut self,
        state: StateId,
        configs: &[Configuration],
        tokens: TokenSet,
        decision: &mut Decision,
    ) {
        let (site, mut arms) = (self.findings.site(configs, &tokens), Vec::new());
        for config in configs {
            let arm = self.builder.goto(state, vec![config.clone()]);
            arms.extend((!arms.contains(&arm)).then_some(arm));
        }
        let target = self.builder.automaton.push(Instruction::Choose(Choice {
            arms,
            first_wins: false,
            site,
            address: None,
        }));
        decision.arms.push(Arm { tokens, target });
    }

    /// Settles the choice between `configs`, each of which can go on with each of `tokens`, and
    /// adds the resulting arms to `decision`.
    fn choose(
        &mut self,
        state: StateId,
        configs: &[Configuration],
        tokens: &TokenSet,
        decision: &mut Decision,
    ) {
        let cx = self.cx;
        let open = self.open_choice(state);
        let may_not_share = open
            .zip(cx.settings.order.as_ref())
            .is_some_and(|(id, order)| order.choices.contains(&id));
        let outlook_of = &mut |branch: &Branch, meter: &mut Meter| match may_not_share
            && !configuration::have_same_item(&branch.configs)
        {
            true => Outlook::Stuck,
            false => self.explorer.outlook(cx, branch, meter),
        };
        let meter = &mut self.builder.meter;
        let resolutions = resolve::resolve(cx, configs, tokens, outlook_of, meter);
        if open.is_some() && resolve::leaves_a_conflict(cx, &resolutions, outlook_of, meter) {
            // The choice needs a lookahead DFA at run time anyway, and that DFA also handles the
            // tokens that rewriting could settle. Rewriting for those tokens would only copy rules.
            return self.add_run_time_choice(state, configs, tokens.clone(), decision);
        }
        for resolution in resolutions {
            match resolution {
                Resolution::Share(branch) => {
                    self.add_arm(state, branch.configs, branch.tokens, decision)
                }
                Resolution::Peek { groups, arms } => {
                    self.add_lookahead_arms(state, arms, &groups, decision)
                }
                Resolution::Prefer { contest, tokens, arms } => {
                    decision.is_greedy |=
                        self.findings.note_preference(cx, state, &contest, &tokens);
                    self.add_lookahead_arms(state, arms, &contest.groups, decision);
                }
                Resolution::Conflict(branch, obstacle) => {
                    let is_new = obstacle != Obstacle::Budget
                        || self.builder.account.is_none_or(|id| self.is_new_overdraft(id));
                    if is_new {
                        self.findings.note_conflict(cx, state, &branch, obstacle);
                    }
                    let configs = branch
                        .origin
                        .filter(|_| obstacle != Obstacle::Tie)
                        .map_or(branch.configs, |origin| origin.to_vec());
                    self.add_conflicting_arms(state, configs, &branch.tokens, decision);
                }
            }
        }
    }

    /// Gives each configuration of a conflict a separate arm for the same `tokens`, so that the
    /// states after the conflict are built and checked too.
    fn add_conflicting_arms(
        &mut self,
        state: StateId,
        configs: Vec<Configuration>,
        tokens: &TokenSet,
        decision: &mut Decision,
    ) {
        for config in configs {
            let target = self.builder.goto(state, vec![config]);
            decision.arms.push(Arm { tokens: tokens.clone(), target });
        }
    }

    /// Adds the arm for `configs`, which agree on their next move or all have the same item.
    fn add_arm(
        &mut self,
        state: StateId,
        configs: Vec<Configuration>,
        tokens: TokenSet,
        decision: &mut Decision,
    ) {
        let (cx, Configuration { item, choices, .. }) = (self.cx, &configs[0]);
        let target = if configuration::have_same_item(&configs) {
            // The first arm that can match nothing, other than an operator, is the default arm.
            let stops = match choices.last() {
                Some(&choice) => cx.facts.sets.is_nullable(&cx.bnf.production(choice).symbols),
                None => cx.suffixes.first(item.top().rest).is_nullable,
            };
            if stops && !matches!(item.next(cx), Some(Symbol::Reduce(_))) {
                decision.default.get_or_insert(decision.arms.len());
            }
            self.builder.goto(state, configs)
        } else {
            self.findings.factored.insert(cx.rule(item.function()));
            self.findings.shared_calls.extend(item.leading(cx));
            self.builder.shared_move(state, configs, &tokens)
        };
        decision.arms.push(Arm { tokens, target });
    }

    /// Adds the `arms` of a lookahead trie to `decision`. Each leaf of the trie goes on to the
    /// choice within the one of `groups` that it picks.
    fn add_lookahead_arms(
        &mut self,
        state: StateId,
        arms: Arms,
        groups: &[Vec<Configuration>],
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
                            this.builder.automaton.push(Instruction::Decide(inner))
                        })
                    });
                    decision.arms.push(Arm { tokens, target });
                }
            }
        }
    }

    /// The instruction that branches by `arms` on the token `distance` places after the next one.
    /// `pick` gives the instruction that goes on with the group of a given index.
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
        self.builder.automaton.push(Instruction::Decide(decision))
    }
}
