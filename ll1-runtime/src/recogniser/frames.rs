//! Running one rule's instructions without a stack and without a tree, up to the next [`Stop`].
//!
//! A *frame* is all that the recogniser keeps of an open rule, as one number. Mostly that is just the
//! address at which the rule goes on. In a grammar without choices at run time, a frame also says which
//! operators wait for an operand, since only that rules out `a < b < c`.

use alloc::vec::Vec;

use super::hashing::Lists;
use super::sets::Label;
use crate::Kind;
use crate::tables::Program;
use crate::tables::op::{self, Word};
use crate::tree::sink::Operators;

/// Which arms of choices at run time a recogniser follows.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Arms {
    /// The grammar has no such choices, so there is only ever one stack.
    None,
    /// All arms, but for those that a first arm always beats.
    Preferable,
    /// All arms, as the search for ambiguities needs.
    All,
}

/// Where running a frame ends. A label says where the rule goes on afterwards. There is none if the rule
/// only returns.
pub(super) enum Stop {
    /// It takes the next token as this kind.
    Shift(Kind, Option<Label>),
    /// It calls the rule with the first label.
    Call(Label, Option<Label>),
    Return,
    /// It can go on at each arm of the instruction at this address.
    Choice(u32),
    /// It peeks at a token that is not known.
    NeedsToken,
    Fail,
}

/// The registers of a rule in which [operators wait](Operators::waiting), in rising order.
#[derive(Default)]
struct Waiting(Vec<u64>);

impl Waiting {
    fn get(&self, register: usize) -> Operators {
        let found = self.0.iter().find(|&&entry| entry >> 32 == register as u64);
        Operators { base: 0, waiting: found.map_or(0, |&entry| entry as u32) }
    }

    fn set(&mut self, register: usize, waiting: u32) {
        self.0.retain(|&entry| entry >> 32 != register as u64);
        if waiting != 0 {
            let entry = (register as u64) << 32 | u64::from(waiting);
            self.0.insert(self.0.partition_point(|&other| other < entry), entry);
        }
    }

    /// Takes out the arguments of a call, which lie above the register `link`.
    fn take_arguments(&mut self, link: usize) -> Self {
        let first = (link as u64 + 1) << 32;
        let mut arguments = self.0.split_off(self.0.partition_point(|&entry| entry < first));
        arguments.iter_mut().for_each(|entry| *entry -= first);
        Self(arguments)
    }
}

pub(super) struct Frames {
    pub(super) arms: Arms,
    /// The frames that are more than an address: their registers, and then their address. They are
    /// numbered from the end of the code on.
    with_operators: Lists,
}

impl Frames {
    pub(super) fn new(arms: Arms) -> Self {
        Self { arms, with_operators: Lists::default() }
    }

    fn label(&mut self, program: &Program<'_>, address: usize, mut waiting: Waiting) -> Label {
        if waiting.0.is_empty() {
            return Label::new(address as u32);
        }
        waiting.0.push(address as u64);
        Label::new(program.code.len() as u32 + self.with_operators.number(&waiting.0))
    }

    /// The address after the instruction at `address`, if that one only jumps or builds the tree.
    fn step_over(&self, code: &[u32], address: usize, waiting: &mut Waiting) -> Option<usize> {
        let word = Word(code[address]);
        let (register, mut operators) = (word.register(), waiting.get(word.register()));
        match word.opcode() {
            op::JUMP => return Some(code[address + 1] as usize),
            op::OPEN | op::CLOSE | op::CLOSE_OR_PASS | op::JOIN | op::LAST..=op::RENAME => {
                return Some(address + 1);
            }
            op::BEGIN | op::FINISH => operators.waiting = 0,
            op::MOVE => operators = waiting.get(word.operand().into()),
            op::DEFER => operators.wait((code[address + 1] >> 8) as u8),
            op::NONE if operators.is_waiting((word.operand() >> 8) as u8) => return None,
            op::LEFT | op::RIGHT | op::NONE => operators.release((word.operand() >> 8) as u8),
            _ => return None,
        }
        if self.arms == Arms::None {
            waiting.set(register, operators.waiting);
        }
        Some(address + 1 + usize::from(word.opcode() == op::DEFER))
    }

    /// The label for going on at `address`, after a call that `counts` or does not. Stepping over all that
    /// makes no difference lets more stacks be equal.
    fn going_on(
        &mut self,
        program: &Program<'_>,
        mut address: usize,
        mut waiting: Waiting,
        counts: bool,
    ) -> Option<Label> {
        while let Some(next) = self.step_over(program.code, address, &mut waiting)
            && program.rule_entries.binary_search(&(address as u32)).is_err()
        {
            address = next;
        }
        let returns = Word(program.code[address]).opcode() == op::RETURN;
        (counts || !returns).then(|| self.label(program, address, waiting).counted(counts))
    }

    /// The label for a return address of the table driver or of recursive descent.
    pub(super) fn returning_to(&mut self, program: &Program<'_>, address: u32) -> Option<Label> {
        // A `CALL` takes two words.
        let counts = Word(program.code[address as usize - 2]).operand() != 0;
        self.going_on(program, address as usize, Waiting::default(), counts)
    }

    /// Runs a frame before the tokens `ahead`. With no tokens, it follows the shortest completion. Unless
    /// `rule` has one, it gets the index of the first [rule entry](Program::rules) on the way.
    pub(super) fn run(
        &mut self,
        program: &Program<'_>,
        label: Label,
        ahead: &[Kind],
        mut rule: Option<&mut Option<u32>>,
    ) -> Stop {
        let (code, mut address, mut waiting) =
            (program.code, label.frame() as usize, Waiting::default());
        if let Some(number) = address.checked_sub(code.len()) {
            waiting.0 = self.with_operators.get(number as u32).to_vec();
            address = waiting.0.pop().unwrap_or(0) as usize;
        }
        loop {
            if let Some(rule @ None) = &mut rule {
                **rule =
                    program.rule_entries.binary_search(&(address as u32)).ok().map(|it| it as u32);
            }
            let word = Word(code[address]);
            let cell = |kind: Kind| program.cell(code[address + 1], kind);
            address = match (word.opcode(), ahead.first()) {
                (op::DECIDE, Some(&next)) => cell(next).unwrap_or(code[address + 2]) as usize,
                (op::DECIDE, None) => code[address + 3] as usize,
                (op::SHIFT, Some(&next)) if next != Kind(word.operand()) => return Stop::Fail,
                (op::SHIFT | op::SHIFT_AS, _) => {
                    let after = self.going_on(program, address + 1, waiting, false);
                    return Stop::Shift(Kind(word.operand()), after);
                }
                (op::ACCEPT, Some(&next)) if program.is_end(next) => {
                    return Stop::Shift(Kind::END, Some(Label::new(address as u32)));
                }
                (op::RETURN, _) | (op::ACCEPT, None) => return Stop::Return,
                (op::CALL, _) => {
                    let arguments = waiting.take_arguments(word.register());
                    let callee = self.label(program, code[address + 1] as usize, arguments);
                    let after = self.going_on(program, address + 2, waiting, word.operand() != 0);
                    return Stop::Call(callee, after);
                }
                (op::PEEK, _) => match ahead.get(usize::from(word.operand())) {
                    Some(&later) => cell(later).unwrap_or(0) as usize,
                    None if self.arms == Arms::None => return Stop::NeedsToken,
                    None => return Stop::Choice(address as u32),
                },
                (op::CHOOSE, _) if self.arms != Arms::All && program.first_wins(address) => {
                    program.arms(address)[0] as usize
                }
                (op::CHOOSE, _) => return Stop::Choice(address as u32),
                _ => match self.step_over(code, address, &mut waiting) {
                    Some(next) => next,
                    None => return Stop::Fail,
                },
            };
        }
    }
}
