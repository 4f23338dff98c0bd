//! Deciding one state: by rewriting if that is enough, then by lookahead, then by a preference.

use super::history::Clash;
use super::item::{Frame, Head, Item, Slot, Thread};
use super::lookahead::{Tie, Trie};
use super::prefer::Preference;
use super::split::{self, Branch, Outlook};
use super::{Factoring, StateId};
use crate::base::TokenSet;
use crate::bnf::{Role, Symbol};
use crate::ir::{Arm, Decision, Instruction, InstructionId, Op, Parameter};

impl Factoring<'_> {
    /// The instruction that does what a state's items do next.
    pub(super) fn decide(&mut self, state: StateId) -> Instruction {
        let mut threads = split::threads(&self.states[state].items);
        let mut decision = Decision::default();
        if let [thread] = &threads[..] {
            let top = thread.item.top();
            let is_substituted =
                thread.item.frames.len() > 1 && !self.settings.inlined.contains(&top.rule);
            let reads_next = !matches!(self.head(&thread.item), Head::Act(..));
            if is_substituted && reads_next && self.rests.has_parts(top.rest) {
                return self.call_rest(state, threads);
            }
            match (self.head(&thread.item), self.leading(&thread.item)) {
                (Head::Return(_), _) => return Instruction::Return,
                (_, Some(id)) if self.is_inline(id) => {
                    let nonterminal = &self.bnf.nonterminals[id];
                    decision.operand =
                        (nonterminal.role == Role::Operand).then_some(nonterminal.rule);
                    threads = self.substitute(thread, id);
                }
                _ => {
                    return Instruction::Goto(self.act(
                        state,
                        threads.clone(),
                        &self.select(&thread.item),
                    ));
                }
            }
        }
        for (tokens, threads) in self.by_token(&threads, &self.all_tokens.clone()) {
            self.resolve(state, threads, tokens, &mut decision);
        }
        Instruction::Decide(decision)
    }

    /// Once one reading is left inside a substituted rule, what remains of that rule is a function
    /// of its own. Callers share it, and recursion through it stays recursion.
    fn call_rest(&mut self, state: StateId, mut threads: Vec<Thread>) -> Instruction {
        let top = threads[0].item.top();
        let (mut arguments, mut parameters) = (Vec::new(), Vec::new());
        let mut pass = |slot: Slot, parameter: Parameter| {
            let Slot::Register(register) = slot else { return slot };
            arguments.push(register);
            parameters.push(parameter);
            Slot::Register(arguments.len() as u8 - 1)
        };
        let frame = Frame {
            operators: pass(top.operators, Parameter::Operators),
            start: pass(top.start, Parameter::Start),
            ..top
        };
        let function = self.rest_function(frame, parameters);
        threads[0].item.frames.pop();
        self.normalise(&mut threads[0].item);
        Instruction::Goto(self.go(Some(state), threads, vec![Op::Call(function, arguments)]))
    }

    /// The instruction at which `threads` make their shared move.
    fn act(
        &mut self,
        state: StateId,
        mut threads: Vec<Thread>,
        tokens: &TokenSet,
    ) -> InstructionId {
        let mut ops = Vec::new();
        self.advance(&mut threads, tokens, &mut ops, |this, id| {
            Some(Op::Call(this.function(id), Vec::new()))
        });
        self.go(Some(state), threads, ops)
    }

    /// Adds the arm for a branch whose threads do the same next.
    fn take(
        &mut self,
        state: StateId,
        Branch { tokens, threads, .. }: Branch,
        decision: &mut Decision,
    ) {
        let is_alone = threads.iter().all(|thread| thread.item == threads[0].item);
        let stops = |thread: &Thread| match thread.choices.last() {
            Some(&choice) => self.sets.is_nullable(&self.bnf.production(choice).symbols),
            None => self.rests.is_nullable(thread.item.top().rest),
        };
        let reads_on = |item: &Item| matches!(self.head(item), Head::Act(Symbol::Reduce(_), _));
        if is_alone
            && stops(&threads[0])
            && !reads_on(&threads[0].item)
            && decision.default.is_none()
        {
            decision.default = Some(decision.arms.len());
        }
        if !is_alone {
            self.factored.insert(self.bnf.nonterminals[threads[0].item.frames[0].rule].rule);
        }
        let target = if is_alone {
            self.go(Some(state), threads, Vec::new())
        } else {
            self.act(state, threads, &tokens)
        };
        decision.arms.push(Arm { tokens, target });
    }

    /// Adds the arms for `tokens`, with which all of `threads` can go on.
    fn resolve(
        &mut self,
        state: StateId,
        threads: Vec<Thread>,
        tokens: TokenSet,
        decision: &mut Decision,
    ) {
        let groups = self.by_head(&threads);
        let branches = self.split(threads, tokens.clone());
        let outlooks: Vec<Outlook> = branches.iter().map(|branch| self.outlook(branch)).collect();
        if outlooks.iter().any(|&outlook| outlook != Outlook::Clear)
            && groups.len() > 1
            && let Some(trie) = self.lookahead(&groups, &tokens, Tie::Fail)
        {
            return self.add_trie(state, trie, &groups, decision);
        }
        for (branch, outlook) in branches.into_iter().zip(outlooks) {
            if outlook <= Outlook::Settled {
                self.take(state, branch, decision);
                continue;
            }
            let groups = self.by_head(&branch.threads);
            match (groups.len() > 1)
                .then(|| self.lookahead(&groups, &branch.tokens, Tie::Fail))
                .flatten()
            {
                Some(trie) => self.add_trie(state, trie, &groups, decision),
                None => {
                    for tokens in self.by_keyword(&branch) {
                        self.last_resort(
                            state,
                            Branch { tokens, threads: branch.threads.clone(), ..branch },
                            outlook,
                            decision,
                        );
                    }
                }
            }
        }
    }

    fn last_resort(
        &mut self,
        state: StateId,
        branch: Branch,
        outlook: Outlook,
        decision: &mut Decision,
    ) {
        // A name stays possible for as long as it can go on together with the keyword.
        let can_go_on = branch.is_shared
            && (outlook == Outlook::Stuck || !(branch.has_grown || self.is_crowded(&branch)));
        let keyword =
            if can_go_on { None } else { self.prefer_keyword(&branch.threads, &branch.tokens) };
        if let Some(preference) =
            keyword.or_else(|| self.prefer_greedy(&branch.threads, &branch.tokens))
        {
            return self.apply(state, preference, &branch.tokens, decision);
        } else if can_go_on {
            return self.take(state, branch, decision);
        }
        let Branch { tokens, threads, .. } = branch;
        self.note_returns(&threads, &tokens);
        let groups = self.by_head(&threads);
        let other = groups
            .get(1)
            .map(|group| &group[0])
            .or(threads.iter().find(|thread| thread.item != threads[0].item));
        let pair = [threads[0].clone(), other.unwrap_or(&threads[0]).clone()];
        self.clashes.push(Clash {
            state,
            tokens: tokens.clone(),
            threads: pair,
            is_endless: outlook == Outlook::Endless,
        });
        for thread in threads {
            decision.arms.push(Arm {
                tokens: tokens.clone(),
                target: self.go(Some(state), vec![thread], Vec::new()),
            });
        }
    }

    /// Whether the readings disagree on so many labels that they must be in a loop.
    fn is_crowded(&self, branch: &Branch) -> bool {
        branch.threads.iter().any(|thread| thread.item.fixes.len() > 2)
    }

    fn apply(
        &mut self,
        state: StateId,
        preference: Preference,
        tokens: &TokenSet,
        decision: &mut Decision,
    ) {
        let Preference { groups, greedy } = preference;

        let choices = groups[1].iter().flat_map(|thread| &thread.choices);
        self.dropped.extend(choices.map(|&choice| (state, choice)));
        let rule = groups[0][0].item.frames[0].rule;
        if greedy.is_empty() {
            self.keyword_won.insert(self.bnf.nonterminals[rule].rule);
            self.note_returns(&groups[0], tokens);
        } else if self.grammar.rules[self.bnf.nonterminals[rule].rule].is_hidden() {
            self.note_returns(&groups[1], tokens);
        }
        decision.is_greedy |= !greedy.is_empty();
        self.greedy_used.extend(greedy);
        let trie = self
            .lookahead(&groups, tokens, Tie::FirstWins)
            .unwrap_or_else(|| vec![(tokens.clone(), Trie::Pick(0))]);
        self.add_trie(state, trie, &groups, decision);
    }

    /// Notes the rule of any thread that only a caller can go on with. In a caller's own context
    /// the choice may be clear.
    fn note_returns(&mut self, threads: &[Thread], tokens: &TokenSet) {
        for Thread { item, .. } in threads {
            let returns = item.frames.iter().all(|frame| self.rests.is_nullable(frame.rest));
            if returns && !self.follow(item.frames[0].rule).is_disjoint(tokens) {
                self.needs_context.insert(item.frames[0].rule);
            }
        }
    }

    fn add_trie(
        &mut self,
        state: StateId,
        trie: Vec<(TokenSet, Trie)>,
        groups: &[Vec<Thread>],
        decision: &mut Decision,
    ) {
        for (tokens, trie) in trie {
            match trie {
                Trie::Pick(group) => self.resolve(state, groups[group].clone(), tokens, decision),
                Trie::Peek(arms) => {
                    let target = self.peek_instruction(
                        state,
                        arms,
                        1,
                        groups,
                        &tokens,
                        &mut vec![None; groups.len()],
                    );
                    decision.arms.push(Arm { tokens, target });
                }
            }
        }
    }

    /// The instruction that peeks at `distance`, given that the next token is one of `first`.
    fn peek_instruction(
        &mut self,
        state: StateId,
        arms: Vec<(TokenSet, Trie)>,
        distance: usize,
        groups: &[Vec<Thread>],
        first: &TokenSet,
        targets: &mut Vec<Option<InstructionId>>,
    ) -> InstructionId {
        let mut decision = Decision { distance, ..Decision::default() };
        for (tokens, trie) in arms {
            let target = match trie {
                Trie::Peek(arms) => {
                    self.peek_instruction(state, arms, distance + 1, groups, first, targets)
                }
                Trie::Pick(group) => targets[group].unwrap_or_else(|| {
                    let mut inner = Decision::default();
                    self.resolve(state, groups[group].clone(), first.clone(), &mut inner);
                    *targets[group].insert(self.push(Instruction::Decide(inner)))
                }),
            };
            decision.arms.push(Arm { tokens, target });
        }
        self.push(Instruction::Decide(decision))
    }
}
