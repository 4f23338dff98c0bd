//! Turns the parser's functions back into a grammar, to show what factoring made of the rules.
//!
//! The control-flow graphs of the functions go in, and a [`Cfg`] comes out. Each instruction
//! becomes a nonterminal that matches the rest of the function from that instruction on. `tidy`
//! then inlines most of these nonterminals.
//!
//! ```text
//! 0: shift 'x', go to 1                 A   → 'x' A_1
//! 1: on 'v' go to 2, on ';' go to 3     A_1 → A_2 | A_3
//! 2: shift 'v', go to 1                 A_2 → 'v' A_1
//! 3: return                             A_3 → ε
//! ```
//!
//! The grammar must have exactly the parser's language, and the parser has two restrictions that
//! the graph does not show. An arm of a decision is taken only on certain tokens. And an operator
//! of a non-associative (`none`) level cannot follow another operator of that level. So one
//! instruction can become several nonterminals, one for each [`Continuation`].

use std::collections::{BTreeMap, BTreeSet};

use super::{Cfg, drop_useless, reunite::reunite, tidy};
use crate::analysis::sets::Sets;
use crate::base::diagnostic::Span;
use crate::base::{HashMap, TokenSet};
use crate::bnf::{Bnf, NonterminalId, Production, Role, Symbol, Terminal, TerminalId};
use crate::compile::Error;
use crate::grammar::{Associativity, Grammar, TokenId};
use crate::ir::{Decision, Extent, Function, FunctionId, Instruction, InstructionId, Op, Register};
use crate::pipeline::FrontEnd;
use crate::plan::{Shifts, simplify};

/// Each `none` level can double the number of nonterminals, so that number is limited.
const MAX_NONTERMINALS: usize = 300_000;

/// The rest of a function from one instruction on, with the restrictions on what it may match.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Continuation {
    function: FunctionId,
    instruction: InstructionId,
    /// The tokens that a match may start with. `None` allows every token.
    first: Option<TokenSet>,
    /// Whether the empty match is ruled out.
    must_read: bool,
    /// The `none` operators whose right operand is still being read, each as the register of its
    /// expression and its precedence level.
    waiting: BTreeSet<(Register, u8)>,
}

/// Builds the grammar, with a nonterminal for each continuation that is reached.
struct Reader<'a> {
    grammar: &'a Grammar,
    functions: &'a [Function],
    /// Nullable and FIRST for each instruction, at index `offsets[function] + instruction`.
    sets: Sets,
    offsets: Vec<usize>,
    /// The kind of node and the precedence level of each `none` operator.
    none_levels: BTreeSet<(usize, u8)>,
    /// The grammar so far.
    bnf: Bnf,
    ids: HashMap<Continuation, NonterminalId>,
    /// The nonterminals whose productions are still to be made.
    pending: Vec<(Continuation, NonterminalId)>,
    /// The terminal of `bnf` that accepts exactly these tokens.
    terminals: BTreeMap<TokenSet, TerminalId>,
}

/// The grammar that `functions` parse. Fails if it needs more than [`MAX_NONTERMINALS`].
pub fn factored(front_end: &FrontEnd, functions: &[Function]) -> Result<Cfg, Error> {
    let mut functions = functions.to_vec();
    functions.iter_mut().for_each(|function| simplify(function, Shifts::Trusting));
    let mut reader = Reader::new(front_end, &functions);
    for (index, function) in
        functions.iter().enumerate().filter(|(_, function)| function.extent == Extent::Whole)
    {
        let (rest, id) = (Continuation::entry(FunctionId(index)), NonterminalId(function.rule.0));
        reader.ids.insert(rest.clone(), id);
        reader.pending.push((rest, id));
    }
    let mut greedy = Vec::new();
    while let Some((rest, id)) = reader.pending.pop() {
        if reader.ids.len() > MAX_NONTERMINALS {
            return Err(Error::other("the rewritten grammar is too large to show"));
        }
        let bodies = reader.bodies(&rest).into_iter();
        reader.bnf.nonterminals[id].productions =
            bodies.map(|symbols| Production::new(symbols, Span::default())).collect();
        greedy.resize(reader.bnf.nonterminals.len(), false);
        greedy[id] = matches!(reader.instruction(&rest), Instruction::Decide(decision) if decision.is_greedy);
    }
    drop_useless(&mut reader.bnf);
    tidy::tidy(&mut reader.bnf, &mut greedy);
    if front_end.grammar.is_steered() {
        reunite(&front_end.grammar, &mut reader.bnf);
        tidy::tidy(&mut reader.bnf, &mut greedy);
    }
    Ok(Cfg { greedy, ..Cfg::new(&front_end.grammar, &reader.bnf) })
}

impl Continuation {
    /// A whole function, with no restrictions.
    fn entry(function: FunctionId) -> Self {
        Self {
            function,
            instruction: InstructionId(0),
            first: None,
            must_read: false,
            waiting: BTreeSet::new(),
        }
    }

    /// The continuation from `instruction`, reached without reading a token. The restrictions stay.
    fn at(&self, instruction: InstructionId) -> Self {
        Self { instruction, ..self.clone() }
    }

    /// The continuation from `instruction`, reached by reading a token. The restrictions on the
    /// first token have been met, and are dropped.
    fn after(&self, instruction: InstructionId) -> Self {
        Self { first: None, must_read: false, ..self.at(instruction) }
    }

    /// The members of `tokens` that a match may start with.
    fn allowed(&self, tokens: &TokenSet) -> TokenSet {
        self.first.as_ref().map_or_else(|| tokens.clone(), |first| first & tokens)
    }
}

/// The sets of a grammar with one nonterminal for each instruction and no restrictions: a decision
/// may take any arm, whatever the next token is.
fn instruction_sets(front_end: &FrontEnd, functions: &[Function], offsets: &[usize]) -> Sets {
    let mut bnf = Bnf { nonterminals: Vec::new(), starts: Vec::new(), ..front_end.bnf.clone() };
    for (function, offset) in functions.iter().zip(offsets) {
        for instruction in &function.instructions {
            let read = match instruction {
                Instruction::Do(Op::Shift(tokens, kind), _) => {
                    bnf.terminals.push(Terminal {
                        token: *kind,
                        except: Vec::new(),
                        accepts: tokens.clone(),
                    });
                    Some(Symbol::Terminal(TerminalId(bnf.terminals.len() - 1)))
                }
                Instruction::Do(Op::Call(callee, _), _) => {
                    Some(Symbol::Nonterminal(NonterminalId(offsets[callee.0])))
                }
                _ => None,
            };
            let body = |next: usize| {
                read.into_iter()
                    .chain([Symbol::Nonterminal(NonterminalId(offset + next))])
                    .collect()
            };
            let bodies = instruction
                .successors()
                .into_iter()
                .map(body)
                .chain((*instruction == Instruction::Return).then(Vec::new));
            let id = bnf.add(function.rule, Role::Part);
            bnf.nonterminals[id].productions =
                bodies.map(|symbols| Production::new(symbols, Span::default())).collect();
        }
    }
    Sets::new(&bnf)
}

impl<'a> Reader<'a> {
    fn new(front_end: &'a FrontEnd, functions: &'a [Function]) -> Self {
        let mut offsets = vec![0];
        functions.iter().for_each(|function| {
            offsets.push(offsets[offsets.len() - 1] + function.instructions.len())
        });
        let mut bnf = Bnf { nonterminals: Vec::new(), ..front_end.bnf.clone() };
        front_end.grammar.rule_ids().for_each(|rule| _ = bnf.add(rule, Role::Node));
        let none_levels = front_end.kinds.all.iter().enumerate().filter_map(|(index, kind)| {
            let (level, _) = front_end.grammar.as_written().rules[kind.rule].alternatives
                [kind.alternative?]
                .level?;
            (level.associativity == Associativity::None).then_some((index, level.index))
        });
        let terminals = bnf.terminals.iter().enumerate();
        Self {
            grammar: &front_end.grammar,
            functions,
            sets: instruction_sets(front_end, functions, &offsets),
            offsets,
            none_levels: none_levels.collect(),
            terminals: terminals
                .map(|(id, terminal)| (terminal.accepts.clone(), TerminalId(id)))
                .collect(),
            bnf,
            ids: HashMap::default(),
            pending: Vec::new(),
        }
    }

    fn instruction(&self, rest: &Continuation) -> &'a Instruction {
        &self.functions[rest.function.0].instructions[rest.instruction]
    }

    fn is_nullable(&self, rest: &Continuation) -> bool {
        self.sets.nullable[self.offsets[rest.function] + rest.instruction.0]
    }

    /// The nonterminal for `rest`, which is created and queued if it is new. Restrictions that rule
    /// out nothing are dropped first, so that equivalent continuations share a nonterminal.
    fn symbol(&mut self, mut rest: Continuation) -> Symbol {
        let all = &self.sets.first[self.offsets[rest.function] + rest.instruction.0];
        rest.first = Some(rest.allowed(all)).filter(|first| first != all);
        rest.must_read &= self.is_nullable(&rest);
        Symbol::Nonterminal(*self.ids.entry(rest).or_insert_with_key(|rest| {
            let id = self.bnf.add(self.functions[rest.function.0].rule, Role::Part);
            self.pending.push((rest.clone(), id));
            id
        }))
    }

    /// The terminals that together accept exactly `tokens`, which are shifted as `kind`.
    ///
    /// If `tokens` has `kind` or a twin, the result is one terminal: `kind` without the soft keywords
    /// that `tokens` lacks, as in `NAME - 'if'`. Otherwise each token is a terminal by itself.
    fn terminals(&mut self, tokens: TokenSet, kind: TokenId) -> Vec<TerminalId> {
        let plain = |kind: usize| self.bnf.plain(TokenId(kind));
        let all: BTreeSet<TokenId> = tokens.ones().map(plain).collect();
        if !all.contains(&kind) {
            let alone = |token: TokenId| {
                let kinds = self.grammar.with_twins(&self.grammar.set([token]));
                match kinds.is_subset(&tokens) {
                    true => vec![TerminalId(token.0)],
                    false => self.terminals(&kinds & &tokens, token),
                }
            };
            return all.into_iter().flat_map(alone).collect();
        }
        vec![*self.terminals.entry(tokens).or_insert_with_key(|tokens| {
            let except =
                self.bnf.terminals[kind.0].accepts.difference(tokens).map(TokenId).collect();
            self.bnf.terminals.push(Terminal { token: kind, except, accepts: tokens.clone() });
            TerminalId(self.bnf.terminals.len() - 1)
        })]
    }

    /// The right-hand sides of the nonterminal for `rest`.
    fn bodies(&mut self, rest: &Continuation) -> Vec<Vec<Symbol>> {
        match self.instruction(rest) {
            Instruction::Return => Vec::from_iter((!rest.must_read).then(Vec::new)),
            Instruction::Choose(choice) => {
                choice.arms.iter().map(|&arm| vec![self.symbol(rest.at(arm))]).collect()
            }
            Instruction::Goto(next) => vec![vec![self.symbol(rest.at(*next))]],
            Instruction::Decide(Decision { arms, is_check: true, .. }) => {
                vec![vec![
                    self.bnf.guard(arms[0].tokens.clone()),
                    self.symbol(rest.at(arms[0].target)),
                ]]
            }
            Instruction::Decide(decision) => self.arms(rest, decision),
            Instruction::Do(Op::Shift(tokens, kind), next) => {
                let (terminals, next) =
                    (self.terminals(rest.allowed(tokens), *kind), self.symbol(rest.after(*next)));
                terminals
                    .into_iter()
                    .map(|terminal| vec![Symbol::Terminal(terminal), next])
                    .collect()
            }
            Instruction::Do(Op::Call(callee, arguments), next) => {
                let passed = |&(register, level): &(Register, u8)| {
                    Some((
                        arguments.iter().position(|&argument| argument == register)? as Register,
                        level,
                    ))
                };
                let waiting = rest.waiting.iter().filter_map(passed).collect();
                let mut callee = Continuation {
                    first: rest.first.clone(),
                    waiting,
                    ..Continuation::entry(*callee)
                };
                // If the callee can match nothing, the first token may come from the callee or from
                // what follows the call. Restrictions on that token then need two productions. In
                // the first, the callee must read a token and meets the restrictions. In the
                // second, the callee is left out and the restrictions pass to what follows.
                callee.must_read =
                    (rest.must_read || rest.first.is_some()) && self.is_nullable(&callee);
                let after_empty_callee =
                    callee.must_read.then(|| vec![self.symbol(rest.at(*next))]);
                [vec![self.symbol(callee), self.symbol(rest.after(*next))]]
                    .into_iter()
                    .chain(after_empty_callee)
                    .collect()
            }
            Instruction::Do(op, next) => {
                let waiting = self.waiting_after(op, rest.waiting.clone());
                Vec::from_iter(
                    waiting.map(|waiting| {
                        vec![self.symbol(Continuation { waiting, ..rest.at(*next) })]
                    }),
                )
            }
        }
    }

    /// The right-hand sides for a decision, one for each distinct target.
    ///
    /// A decision on the next token restricts the first token of each target. A production cannot
    /// restrict later tokens, so nested decisions on later tokens just become a list of all their
    /// targets.
    fn arms(&mut self, rest: &Continuation, decision: &Decision) -> Vec<Vec<Symbol>> {
        let mut targets: Vec<Continuation> = Vec::new();
        let mut arms: Vec<_> =
            decision.arms.iter().map(|arm| (decision.distance, arm)).rev().collect();
        while let Some((distance, arm)) = arms.pop() {
            let mut target = rest.at(arm.target);
            target.first =
                if distance == 0 { Some(rest.allowed(&arm.tokens)) } else { target.first };
            match self.instruction(&target) {
                Instruction::Decide(peek) if distance > 0 && peek.distance > 0 => {
                    arms.extend(peek.arms.iter().map(|arm| (peek.distance, arm)).rev());
                }
                _ => targets.extend(Some(target).filter(|target| !targets.contains(target))),
            }
        }
        // The empty match has no first token to tell arms apart, so several arms could derive it.
        // In that case every arm must read a token, and a single `ε` production is added.
        let has_several_nullable =
            !rest.must_read && targets.iter().filter(|target| self.is_nullable(target)).count() > 1;
        let body = |target: Continuation| {
            vec![self.symbol(Continuation {
                must_read: rest.must_read || has_several_nullable,
                ..target
            })]
        };
        targets.into_iter().map(body).chain(has_several_nullable.then(Vec::new)).collect()
    }

    /// The `none` operators that wait after `op`, given those that wait before it. Returns `None`
    /// if `op` starts an operator at a level where a `none` operator waits, as the second `<` of
    /// `a < b < c` does.
    fn waiting_after(
        &self,
        op: &Op,
        mut waiting: BTreeSet<(Register, u8)>,
    ) -> Option<BTreeSet<(Register, u8)>> {
        match *op {
            Op::Begin(operators) | Op::Finish(operators) => {
                waiting.retain(|&(register, _)| register != operators)
            }
            Op::Move(to, from) => {
                let kept = waiting.into_iter().filter(|&(register, _)| register != to);
                waiting = kept
                    .map(|(register, level)| (if register == from { to } else { register }, level))
                    .collect();
            }
            Op::Defer { operators, kind, level, .. } => {
                waiting.retain(|&(register, other)| register != operators || other <= level);
                waiting.extend(
                    self.none_levels.contains(&(kind.0, level)).then_some((operators, level)),
                );
            }
            Op::Reduce { operators, level, .. } if waiting.contains(&(operators, level.index)) => {
                return None;
            }
            Op::Reduce { operators, level, .. } => {
                waiting.retain(|&(register, other)| register != operators || other <= level.index);
            }
            _ => {}
        }
        Some(waiting)
    }
}
