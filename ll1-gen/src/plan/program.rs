//! Assembling the functions into instructions for the runtime's table driver.

use ll1_runtime::tooling::op;

use super::Plan;
use super::scans::State;
use crate::base::smallest::Size;
use crate::base::{HashSet, TokenSet, graph};
use crate::grammar::{Associativity, Grammar, RuleId};
use crate::ir::{
    self, Arm, Decision, Extent, FunctionId, Instruction, InstructionId, Op, Register, SiteId,
};

/// The token of a cell that no row uses.
const NO_TOKEN: u16 = 0x7FFD;
/// The address of the instruction that fails.
const FAIL: u32 = 0;

/// The fields of the runtime's `Program`.
#[derive(Debug, Default)]
pub struct Program {
    /// The instructions.
    pub code: Vec<u32>,
    /// The token of each cell of the overlaid rows.
    pub cell_tokens: Vec<u16>,
    /// The target of each cell.
    pub cell_targets: Vec<u32>,
    /// The most stack slots that one function uses.
    pub frame: u32,
    /// The addresses at which a whole rule must follow.
    pub rules: Vec<(u32, RuleId)>,
    /// The address of each start rule.
    pub starts: Vec<u32>,
    /// The address of each function.
    pub functions: Vec<u32>,
    /// For each function, the address of each instruction; for a call, the one that it returns to.
    pub places: Vec<Vec<u32>>,
    /// The address of each choice, and what it is between.
    pub choices: Vec<(u32, SiteId)>,
    /// Whether any of those has to look at the input.
    pub chooses: bool,
}

/// A place in the code whose address may not be known yet.
#[derive(Clone, Copy)]
enum Target {
    Instruction(FunctionId, InstructionId),
    Address(u32),
    /// A state of a scan.
    Scan(usize),
}

struct Assembler<'a> {
    plan: &'a Plan,
    program: Program,
    addresses: Vec<Vec<u32>>,
    scans: Vec<u32>,
    /// The words that hold a target.
    patches: Vec<(usize, Target)>,
    /// The words that hold a row, and its cells.
    rows: Vec<(usize, Vec<(usize, Target)>)>,
}

impl Program {
    /// Assembles a plan.
    pub fn new(grammar: &Grammar, plan: &Plan) -> Self {
        let addresses =
            plan.functions.iter().map(|function| vec![FAIL; function.instructions.len()]).collect();
        let mut assembler = Assembler {
            plan,
            program: Self::default(),
            addresses,
            scans: Vec::new(),
            patches: Vec::new(),
            rows: Vec::new(),
        };
        let mut instructions = plan.functions.iter().flat_map(|function| &function.instructions);
        assembler.program.chooses = instructions.any(Instruction::is_open_choice);
        assembler.instruction(op::FAIL, 0, 0);
        for start in 0..grammar.starts.len() {
            assembler.program.starts.push(assembler.here());
            assembler.call(FunctionId(start), 0);
            assembler.instruction(op::ACCEPT, 0, 0);
        }
        let (exits, offsets) = ir::function_exits(&plan.functions);
        for (index, function) in plan.functions.iter().enumerate() {
            let is_named = function.extent == Extent::Whole
                && !grammar.rules[function.rule].is_hidden()
                && exits[offsets[index]].is_some_and(|(size, _)| size.tokens > 0);
            assembler.program.rules.extend(is_named.then(|| (assembler.here(), function.rule)));
            assembler.program.functions.push(assembler.here());
            assembler.function(FunctionId(index), &exits[offsets[index]..]);
        }
        plan.scans.states.iter().for_each(|state| assembler.scan(state));
        assembler.link()
    }
}

/// All that a peek and those after it lead to.
fn peeked(instructions: &[Instruction], peek: &Decision) -> Vec<InstructionId> {
    let of_arm = |arm: &Arm| match &instructions[arm.target.0] {
        Instruction::Decide(next) if next.distance > peek.distance => peeked(instructions, next),
        _ => vec![arm.target],
    };
    let mut targets: Vec<InstructionId> = peek.arms.iter().flat_map(of_arm).collect();
    targets.sort_unstable();
    targets.dedup();
    targets
}

impl Assembler<'_> {
    fn here(&self) -> u32 {
        self.program.code.len() as u32
    }

    fn instruction(&mut self, opcode: u8, register: Register, operand: usize) {
        self.program
            .code
            .push(u32::from(opcode) | u32::from(register) << 8 | (operand as u32) << 16);
    }

    fn target(&mut self, target: Target) {
        self.patches.push((self.program.code.len(), target));
        self.program.code.push(FAIL);
    }

    fn row<'t>(&mut self, arms: impl Iterator<Item = (&'t TokenSet, Target)>) {
        let cells = arms
            .flat_map(|(tokens, target)| tokens.ones().map(move |token| (token, target)))
            .collect();
        self.rows.push((self.program.code.len(), cells));
        self.program.code.push(0);
    }

    fn call(&mut self, callee: FunctionId, frame: Register) {
        self.instruction(op::CALL, frame, self.plan.is_recursive[callee].into());
        self.target(Target::Instruction(callee, InstructionId(0)));
    }

    fn function(&mut self, id: FunctionId, exits: &[Option<(Size, InstructionId)>]) {
        let function = &self.plan.functions[id];
        let frame = function.registers() as Register;
        // Above the frame lie the link to it and at most two arguments.
        self.program.frame = self.program.frame.max(u32::from(frame) + 3);
        let mut order = graph::postorder(&function.edges(), [0]);
        order.reverse();
        let mut places = vec![FAIL; function.instructions.len()];
        for (position, &at) in order.iter().enumerate() {
            (self.addresses[id][at], places[at]) = (self.here(), self.here());
            match &function.instructions[at] {
                Instruction::Do(op, next) => {
                    self.op(op, frame);
                    places[at] = if let Op::Call(..) = op { self.here() } else { places[at] };
                    if order.get(position + 1) != Some(&next.0) {
                        self.jump(id, *next, frame);
                    }
                }
                Instruction::Decide(decision) => {
                    let next = |at: &InstructionId| exits[at.0].map(|(_, next)| next);
                    let is_peek = |at: &InstructionId| match &function.instructions[*at] {
                        Instruction::Decide(peek) => peek.distance > 0,
                        other => matches!(other, Instruction::Choose(_)),
                    };
                    let exit = std::iter::successors(next(&InstructionId(at)), next)
                        .find(|at| !is_peek(at));
                    self.decision(id, decision, exit);
                    if decision.distance == 1 && self.program.chooses {
                        self.list(id, &peeked(&function.instructions, decision));
                    }
                }
                Instruction::Choose(choice) => {
                    self.program.choices.push((self.here(), choice.site));
                    self.instruction(op::CHOOSE, 0, choice.first_wins.into());
                    let start = self.plan.scans.starts.get(&(id, InstructionId(at)));
                    self.target(start.map_or(Target::Address(FAIL), |&state| Target::Scan(state)));
                    self.list(id, &choice.arms);
                }
                Instruction::Goto(next) => self.jump(id, *next, frame),
                Instruction::Return => self.jump(id, InstructionId(at), frame),
            }
        }
        self.program.places.push(places);
    }

    fn list(&mut self, id: FunctionId, targets: &[InstructionId]) {
        self.program.code.push(targets.len() as u32);
        targets.iter().for_each(|&target| self.target(Target::Instruction(id, target)));
    }

    fn scan(&mut self, state: &State) {
        self.scans.push(if state.is_open() { FAIL } else { self.here() });
        match state {
            State::Open => {}
            State::Pick(arm) => self.program.code.push(u32::from(op::PICK) | (*arm as u32) << 8),
            State::Skip((opener, closer), next) => {
                self.instruction(op::SKIP, 0, 0);
                self.program.code.push(opener.0 as u32 | (closer.0 as u32) << 16);
                self.target(Target::Scan(*next));
            }
            // A token that fits no arm may go anywhere, since the input is not valid.
            State::Read(moves) => {
                let widest = moves
                    .iter()
                    .max_by_key(|(tokens, _)| tokens.count_ones(..))
                    .map(|&(_, next)| next);
                self.instruction(op::SCAN, 0, 0);
                let others = moves.iter().filter(|(_, next)| Some(*next) != widest);
                self.row(others.map(|(tokens, next)| (tokens, Target::Scan(*next))));
                self.target(widest.map_or(Target::Address(FAIL), Target::Scan));
            }
        }
    }

    /// Goes on at `to`. A jump costs as much as an instruction, so the short end of a function is copied.
    fn jump(&mut self, id: FunctionId, to: InstructionId, frame: Register) {
        let instructions = &self.plan.functions[id].instructions;
        match &instructions[to] {
            Instruction::Return => {
                self.instruction(op::RETURN, 0, self.plan.is_recursive[id].into())
            }
            Instruction::Do(close @ Op::Close(..), next)
                if instructions[*next] == Instruction::Return =>
            {
                self.op(close, frame);
                self.jump(id, *next, frame);
            }
            _ => {
                self.instruction(op::JUMP, 0, 0);
                self.target(Target::Instruction(id, to));
            }
        }
    }

    fn decision(&mut self, id: FunctionId, decision: &Decision, exit: Option<InstructionId>) {
        self.program.rules.extend(decision.operand.map(|rule| (self.here(), rule)));
        self.instruction(
            if decision.distance == 0 { op::DECIDE } else { op::PEEK },
            0,
            decision.distance,
        );
        let arms =
            decision.arms.iter().enumerate().filter(|&(index, _)| Some(index) != decision.default);
        self.row(arms.map(|(_, arm)| (&arm.tokens, Target::Instruction(id, arm.target))));
        if decision.distance == 0 {
            self.target(decision.default.map_or(Target::Address(FAIL), |index| {
                Target::Instruction(id, decision.arms[index].target)
            }));
            self.target(exit.map_or(Target::Address(FAIL), |exit| Target::Instruction(id, exit)));
        }
    }

    fn op(&mut self, op: &Op, frame: Register) {
        match *op {
            Op::Shift(ref tokens, kind) if tokens.ones().eq([kind.0]) => {
                self.instruction(op::SHIFT, 0, kind.0)
            }
            Op::Shift(ref tokens, kind) => {
                let shift = Target::Address(self.here() + 4);
                self.instruction(op::DECIDE, 0, 0);
                self.row([(tokens, shift)].into_iter());
                self.target(Target::Address(FAIL));
                self.target(shift);
                self.instruction(op::SHIFT_AS, 0, kind.0);
            }
            Op::Call(callee, ref arguments) | Op::CallFrom(_, callee, ref arguments) => {
                (frame + 1..)
                    .zip(arguments)
                    .for_each(|(to, &from)| self.instruction(op::MOVE, to, from.into()));
                self.call(callee, frame);
            }
            Op::Open(to) => self.instruction(op::OPEN, to, 0),
            Op::Close(kind, start) => self.instruction(op::CLOSE, start, kind.0),
            Op::Join => self.instruction(op::JOIN, 0, 0),
            Op::Last(to) => self.instruction(op::LAST, to, 0),
            Op::Label(None, label) => self.instruction(op::LABEL, 0, label.into()),
            Op::Label(Some(child), label) => self.instruction(op::LABEL_AT, child, label.into()),
            Op::Rename(child, token) => self.instruction(op::RENAME, child, token.0),
            Op::Move(to, from) => self.instruction(op::MOVE, to, from.into()),
            Op::Begin(to) => self.instruction(op::BEGIN, to, 0),
            Op::Defer { operators, kind, start, level, label } => {
                self.instruction(op::DEFER, operators, kind.0);
                self.program
                    .code
                    .push(u32::from(start) | u32::from(level) << 8 | u32::from(label) << 16);
            }
            Op::Reduce { operators, start, level } => {
                let opcode = match level.associativity {
                    Associativity::Left => op::LEFT,
                    Associativity::Right => op::RIGHT,
                    Associativity::None => op::NONE,
                };
                self.instruction(
                    opcode,
                    operators,
                    usize::from(start) | usize::from(level.index) << 8,
                );
            }
            Op::Finish(operators) => self.instruction(op::FINISH, operators, 0),
        }
    }

    /// Fills in the targets, and overlays the rows so that their cells fill each other's gaps.
    fn link(self) -> Program {
        let Self { mut program, addresses, scans, patches, rows, .. } = self;
        let address = |target: Target| match target {
            Target::Instruction(function, instruction) => addresses[function][instruction],
            Target::Address(address) => address,
            Target::Scan(state) => scans[state],
        };
        patches.into_iter().for_each(|(word, target)| program.code[word] = address(target));
        // No two rows share an offset, so a cell that holds the right token is the row's own.
        let mut offsets = HashSet::default();
        for (word, cells) in rows {
            let lowest = cells.iter().map(|&(token, _)| token).min().unwrap_or(0);
            let is_free =
                |cell: usize| program.cell_tokens.get(cell).is_none_or(|&token| token == NO_TOKEN);
            let fits = |offset: &usize| {
                !offsets.contains(offset) && cells.iter().all(|&(token, _)| is_free(offset + token))
            };
            // Looking only near the end keeps this linear.
            let offset =
                (program.cell_tokens.len().saturating_sub(lowest + 256)..).find(fits).unwrap_or(0);
            offsets.insert(offset);
            program.code[word] = offset as u32;
            for (token, target) in cells {
                let length = program.cell_tokens.len().max(offset + token + 1);
                program.cell_tokens.resize(length, NO_TOKEN);
                program.cell_targets.resize(length, FAIL);
                (program.cell_tokens[offset + token], program.cell_targets[offset + token]) =
                    (token as u16, address(target));
            }
        }
        program.rules.dedup_by_key(|(address, _)| *address);
        program
    }
}
