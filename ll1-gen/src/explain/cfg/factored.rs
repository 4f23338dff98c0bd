//! Reading the parser's functions back as a grammar.
//!
//! Each instruction becomes a nonterminal for the rest of its function. An arm of a decision allows only
//! some first tokens, so a nonterminal also carries those; and it carries which `none` operators
//! wait, so that the grammar has exactly the parser's language.

use std::collections::{BTreeMap, BTreeSet};

use super::{Cfg, drop_useless, tidy};
use crate::analysis::sets::Sets;
use crate::base::diagnostic::Span;
use crate::base::{HashMap, TokenSet};
use crate::bnf::{Bnf, NonterminalId, Production, Role, Symbol, Terminal, TerminalId};
use crate::compile::Error;
use crate::grammar::{Associativity, TokenId};
use crate::ir::{Decision, Extent, Function, FunctionId, Instruction, InstructionId, Op, Register};
use crate::pipeline::FrontEnd;
use crate::plan::{Shifts, simplify};

/// Levels of `none` can double the grammar each, so its size is bounded.
const MAX_NONTERMINALS: usize = 300_000;

/// The rest of a function, and what it may match.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Rest {
    function: FunctionId,
    instruction: InstructionId,
    /// The tokens that it may start with, if not all.
    first: Option<TokenSet>,
    /// Whether it must read a token.
    is_solid: bool,
    /// The levels at which an operator of `none` waits, with their expression's register.
    waiting: BTreeSet<(Register, u8)>,
}

struct Reader<'a> {
    functions: &'a [Function],
    /// The sets of each instruction, which is nonterminal `offsets[function] + instruction` there.
    sets: Sets,
    offsets: Vec<usize>,
    none_levels: BTreeSet<(usize, u8)>,
    bnf: Bnf,
    ids: HashMap<Rest, NonterminalId>,
    pending: Vec<(Rest, NonterminalId)>,
    terminals: BTreeMap<TokenSet, TerminalId>,
}

/// The grammar that `functions` parse by.
pub fn factored(front_end: &FrontEnd, functions: &[Function]) -> Result<Cfg, Error> {
    let mut functions = functions.to_vec();
    functions.iter_mut().for_each(|function| simplify(function, Shifts::Trusting));
    let mut reader = Reader::new(front_end, &functions);
    for (index, function) in
        functions.iter().enumerate().filter(|(_, own)| own.extent == Extent::Whole)
    {
        let (rest, id) = (Rest::entry(FunctionId(index)), NonterminalId(function.rule.0));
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
    Ok(Cfg { greedy, ..Cfg::new(&front_end.grammar, &reader.bnf) })
}

impl Rest {
    fn entry(function: FunctionId) -> Self {
        Self {
            function,
            instruction: InstructionId(0),
            first: None,
            is_solid: false,
            waiting: BTreeSet::new(),
        }
    }

    fn at(&self, instruction: InstructionId) -> Self {
        Self { instruction, ..self.clone() }
    }

    /// The rest from `instruction`, once a token has been read.
    fn after(&self, instruction: InstructionId) -> Self {
        Self { first: None, is_solid: false, ..self.at(instruction) }
    }

    fn allowed(&self, tokens: &TokenSet) -> TokenSet {
        self.first.as_ref().map_or_else(|| tokens.clone(), |first| first & tokens)
    }
}

/// The sets of every instruction, with no regard to which tokens lead to it.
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
    fn new(front_end: &FrontEnd, functions: &'a [Function]) -> Self {
        let mut offsets = vec![0];
        functions
            .iter()
            .for_each(|own| offsets.push(offsets[offsets.len() - 1] + own.instructions.len()));
        let mut bnf = Bnf { nonterminals: Vec::new(), ..front_end.bnf.clone() };
        front_end.grammar.rule_ids().for_each(|rule| _ = bnf.add(rule, Role::Node));
        let none_levels = front_end.kinds.all.iter().enumerate().filter_map(|(index, kind)| {
            let (level, _) =
                front_end.grammar.rules[kind.rule].alternatives[kind.alternative?].level?;
            (level.associativity == Associativity::None).then_some((index, level.index))
        });
        let terminals = bnf.terminals.iter().enumerate();
        Self {
            functions,
            sets: instruction_sets(front_end, functions, &offsets),
            offsets,
            none_levels: none_levels.collect(),
            terminals: terminals.map(|(id, own)| (own.accepts.clone(), TerminalId(id))).collect(),
            bnf,
            ids: HashMap::default(),
            pending: Vec::new(),
        }
    }

    fn instruction(&self, rest: &Rest) -> &'a Instruction {
        &self.functions[rest.function.0].instructions[rest.instruction]
    }

    fn is_nullable(&self, rest: &Rest) -> bool {
        self.sets.nullable[self.offsets[rest.function] + rest.instruction.0]
    }

    /// The nonterminal of `rest`, less the conditions that change nothing.
    fn symbol(&mut self, mut rest: Rest) -> Symbol {
        let all = &self.sets.first[self.offsets[rest.function] + rest.instruction.0];
        rest.first = Some(rest.allowed(all)).filter(|first| first != all);
        rest.is_solid &= self.is_nullable(&rest);
        Symbol::Nonterminal(*self.ids.entry(rest).or_insert_with_key(|rest| {
            let id = self.bnf.add(self.functions[rest.function.0].rule, Role::Part);
            self.pending.push((rest.clone(), id));
            id
        }))
    }

    /// The terminals that together take `tokens`: a name less some soft keywords, or literals.
    fn terminals(&mut self, tokens: TokenSet, kind: TokenId) -> Vec<TerminalId> {
        if !tokens.contains(kind.0) {
            return tokens.ones().map(TerminalId).collect();
        }
        vec![*self.terminals.entry(tokens).or_insert_with_key(|tokens| {
            let except =
                self.bnf.terminals[kind.0].accepts.difference(tokens).map(TokenId).collect();
            self.bnf.terminals.push(Terminal { token: kind, except, accepts: tokens.clone() });
            TerminalId(self.bnf.terminals.len() - 1)
        })]
    }

    fn bodies(&mut self, rest: &Rest) -> Vec<Vec<Symbol>> {
        match self.instruction(rest) {
            Instruction::Return => Vec::from_iter((!rest.is_solid).then(Vec::new)),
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
                    Some((arguments.iter().position(|&own| own == register)? as Register, level))
                };
                let waiting = rest.waiting.iter().filter_map(passed).collect();
                let mut callee =
                    Rest { first: rest.first.clone(), waiting, ..Rest::entry(*callee) };
                // If the callee can be empty, the conditions fall on it or on what comes after it.
                callee.is_solid =
                    (rest.is_solid || rest.first.is_some()) && self.is_nullable(&callee);
                let past = callee.is_solid.then(|| vec![self.symbol(rest.at(*next))]);
                [vec![self.symbol(callee), self.symbol(rest.after(*next))]]
                    .into_iter()
                    .chain(past)
                    .collect()
            }
            Instruction::Do(op, next) => {
                let waiting = self.waiting_after(op, rest.waiting.clone());
                Vec::from_iter(
                    waiting.map(|waiting| vec![self.symbol(Rest { waiting, ..rest.at(*next) })]),
                )
            }
        }
    }

    fn arms(&mut self, rest: &Rest, decision: &Decision) -> Vec<Vec<Symbol>> {
        let mut targets: Vec<Rest> = Vec::new();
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
        // The empty text starts with no token, so it could come out of several arms.
        let is_split =
            !rest.is_solid && targets.iter().filter(|own| self.is_nullable(own)).count() > 1;
        let body = |target: Rest| {
            vec![self.symbol(Rest { is_solid: rest.is_solid || is_split, ..target })]
        };
        targets.into_iter().map(body).chain(is_split.then(Vec::new)).collect()
    }

    /// What waits after `op`, unless `op` is an operator that `none` forbids.
    fn waiting_after(
        &self,
        op: &Op,
        mut waiting: BTreeSet<(Register, u8)>,
    ) -> Option<BTreeSet<(Register, u8)>> {
        match *op {
            Op::Begin(operators) | Op::Finish(operators) => {
                waiting.retain(|&(own, _)| own != operators)
            }
            Op::Move(to, from) => {
                let kept = waiting.into_iter().filter(|&(own, _)| own != to);
                waiting =
                    kept.map(|(own, level)| (if own == from { to } else { own }, level)).collect();
            }
            Op::Defer { operators, kind, level, .. } => {
                waiting.retain(|&(own, other)| own != operators || other <= level);
                waiting.extend(
                    self.none_levels.contains(&(kind.0, level)).then_some((operators, level)),
                );
            }
            Op::Reduce { operators, level, .. } if waiting.contains(&(operators, level.index)) => {
                return None;
            }
            Op::Reduce { operators, level, .. } => {
                waiting.retain(|&(own, other)| own != operators || other <= level.index);
            }
            _ => {}
        }
        Some(waiting)
    }
}
