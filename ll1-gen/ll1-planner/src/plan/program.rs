//! The assembler. A [`Plan`] goes in, and a [`Program`] for the runtime's table driver comes out.
//!
//! ```text
//! pair = 'a' value        OPEN r0; SHIFT 'a'; CALL value; CLOSE r0 pair; RETURN
//! ```
//!
//! The code has a `FAIL`, then a call of each start rule, then the functions, then the lookahead
//! DFAs, and last the byte maps and bit sets that branches share. The runtime's [`op`] describes
//! each instruction's words.

use ll1_runtime::tooling::op;

use super::lookahead::State;
use super::{Plan, cells};
use crate::analysis::fields::Kinds;
use crate::base::smallest::Size;
use crate::base::{Arrange, TokenSet, graph};
use crate::grammar::{Associativity, Grammar};
use crate::ir::{
    self, Arm, Decision, Extent, FunctionId, Instruction, InstructionId, Op, Register, SiteId,
};

/// The address of the instruction that fails.
const FAIL: u32 = 0;
/// If the grammar has fewer tokens than this, a lookahead DFA branches through a map with a byte
/// for each token. Such a map is faster than a row of cells, and at this size no larger.
const MAX_MAP_TOKENS: usize = 256;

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
    /// The rule entries: each address at which a whole rule must follow, in rising order, and that
    /// rule.
    pub rule_entries: Vec<(u32, String)>,
    /// The kinds that some token is taken as, besides its own.
    pub interpretations: TokenSet,
    /// The address of each start rule.
    pub starts: Vec<u32>,
    /// The address of each function.
    pub functions: Vec<u32>,
    /// For each function, the address of each instruction. For a call, this is the return address.
    pub instruction_addresses: Vec<Vec<u32>>,
    /// The address of each choice, and the site that lists its alternatives.
    pub choices: Vec<(u32, SiteId)>,
    /// The name of each rule that has choices which look at the input, after the address of its first.
    pub choosers: Vec<(u32, String)>,
    /// Whether any choice has to look at the input, because its first arm does not always win.
    pub chooses: bool,
}

/// A place in the code whose address may not be known yet.
#[derive(Clone, Copy)]
enum Target {
    Instruction(FunctionId, InstructionId),
    Address(u32),
    /// A state of a lookahead DFA.
    DfaState(usize),
}

/// A program while it is being written. Words that refer to other places are filled in last.
struct Assembler<'a> {
    grammar: &'a Grammar,
    kinds: &'a Kinds,
    plan: &'a Plan,
    program: Program,
    /// For each function, the address at which each instruction starts.
    addresses: Vec<Vec<u32>>,
    /// The address of each state of the lookahead DFAs.
    dfa_addresses: Vec<u32>,
    /// How many tokens there are.
    tokens: usize,
    /// The address of an instruction that ends a lookahead DFA by picking the first arm.
    pick_first_arm: u32,
    /// The index of each word that is to hold a byte map's address, and that map.
    maps: Vec<(usize, Vec<u8>)>,
    /// The index of each word that is to hold a target's address, and that target.
    patches: Vec<(usize, Target)>,
    /// The index of each word that is to hold a row's offset, and that row's arms.
    rows: Vec<(usize, Vec<(TokenSet, Target)>)>,
}

impl Program {
    /// Assembles a plan.
    pub fn new(grammar: &Grammar, kinds: &Kinds, plan: &Plan) -> Self {
        let addresses =
            plan.functions.iter().map(|function| vec![FAIL; function.instructions.len()]).collect();
        let mut assembler = Assembler {
            grammar,
            kinds,
            plan,
            program: Self { interpretations: grammar.set([]), ..Self::default() },
            addresses,
            dfa_addresses: Vec::new(),
            tokens: grammar.tokens.len(),
            pick_first_arm: FAIL,
            maps: Vec::new(),
            patches: Vec::new(),
            rows: Vec::new(),
        };
        let mut instructions = plan.functions.iter().flat_map(|function| &function.instructions);
        assembler.program.chooses = instructions.any(Instruction::needs_lookahead);
        assembler.instruction(op::FAIL, 0, 0);
        for start in 0..grammar.starts.len() {
            assembler.program.starts.push(assembler.here());
            assembler.call(FunctionId(start), 0, plan.depth.is_recursive[start]);
            assembler.instruction(op::ACCEPT, 0, 0);
        }
        let (exits, offsets) = ir::function_completions(&plan.functions);
        for (index, function) in plan.functions.iter().enumerate() {
            let is_named = function.extent == Extent::Whole
                && !grammar.rules[function.rule].is_hidden()
                && exits[offsets[index]].is_some_and(|(size, _)| size.tokens > 0);
            assembler.program.rule_entries.extend(
                is_named
                    .then(|| (assembler.here(), grammar.rules[function.rule].node_name().into())),
            );
            assembler.program.functions.push(assembler.here());
            assembler.function(FunctionId(index), &exits[offsets[index]..]);
        }
        assembler.pick_first_arm = assembler.here();
        assembler.program.code.extend(assembler.program.chooses.then_some(u32::from(op::PICK)));
        plan.lookahead_dfas.states.iter().for_each(|state| assembler.dfa_state(state));
        assembler.link(grammar)
    }
}

/// The instructions at which the parser can go on after `peek`, and after the peeks at later tokens
/// that follow `peek`.
fn peek_targets(instructions: &[Instruction], peek: &Decision) -> Vec<InstructionId> {
    let of_arm = |arm: &Arm| match &instructions[arm.target.0] {
        Instruction::Decide(next) if next.distance > peek.distance => {
            peek_targets(instructions, next)
        }
        _ => vec![arm.target],
    };
    let mut targets: Vec<InstructionId> = peek.arms.iter().flat_map(of_arm).collect();
    targets.arrange();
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

    /// Appends a word that is to hold the address of `target`.
    fn target(&mut self, target: Target) {
        self.patches.push((self.program.code.len(), target));
        self.program.code.push(FAIL);
    }

    /// Appends a word that is to hold the offset of a row with these arms.
    fn row<'t>(&mut self, arms: impl Iterator<Item = (&'t TokenSet, Target)>) {
        let arms = arms.map(|(tokens, target)| (tokens.clone(), target)).collect();
        self.rows.push((self.program.code.len(), arms));
        self.program.code.push(0);
    }

    fn call(&mut self, callee: FunctionId, frame: Register, counts: bool) {
        self.instruction(op::CALL, frame, counts.into());
        self.target(Target::Instruction(callee, InstructionId(0)));
    }

    /// Appends a function. For each of its instructions, `exits` has the size of the shortest
    /// completion and the next instruction on that completion.
    fn function(&mut self, id: FunctionId, exits: &[Option<(Size, InstructionId)>]) {
        let function = &self.plan.functions[id];
        let frame = function.registers() as Register;
        // Above the frame lie the link back to the frame and at most two arguments.
        self.program.frame = self.program.frame.max(u32::from(frame) + 3);
        let mut order = graph::postorder(&function.edges(), [0]);
        order.reverse();
        let mut places = vec![FAIL; function.instructions.len()];
        for (position, &at) in order.iter().enumerate() {
            (self.addresses[id][at], places[at]) = (self.here(), self.here());
            match &function.instructions[at] {
                Instruction::Do(op, next) => {
                    let counts = |callee| self.plan.depth.counts((id, function), callee, *next);
                    self.op(op, frame, op.callee().is_some_and(counts));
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
                    let completion = std::iter::successors(next(&InstructionId(at)), next)
                        .find(|at| !is_peek(at));
                    self.decision(id, decision, completion);
                    if decision.distance == 1 && self.program.chooses {
                        self.target_list(id, &peek_targets(&function.instructions, decision));
                    }
                }
                Instruction::Choose(choice) => {
                    self.program.choices.push((self.here(), choice.site));
                    let chooser = (self.here(), self.grammar.title(function.rule).into());
                    self.program.choosers.extend((!choice.first_wins).then_some(chooser));
                    self.instruction(op::CHOOSE, 0, choice.first_wins.into());
                    let start = self.plan.lookahead_dfas.starts.get(&(id, InstructionId(at)));
                    self.target(
                        start.map_or(Target::Address(FAIL), |&state| Target::DfaState(state)),
                    );
                    self.target_list(id, &choice.arms);
                }
                Instruction::Goto(next) => self.jump(id, *next, frame),
                Instruction::Return => self.jump(id, InstructionId(at), frame),
            }
        }
        self.program.instruction_addresses.push(places);
    }

    /// Appends the number of `targets`, and then each target.
    fn target_list(&mut self, id: FunctionId, targets: &[InstructionId]) {
        self.program.code.push(targets.len() as u32);
        targets.iter().for_each(|&target| self.target(Target::Instruction(id, target)));
    }

    /// Appends a state of a lookahead DFA. An open state needs no code: it is the `FAIL`
    /// instruction, at which the runtime leaves the choice open.
    fn dfa_state(&mut self, state: &State) {
        self.dfa_addresses.push(if state.is_open() { FAIL } else { self.here() });
        match state {
            State::Open => {}
            State::Pick(arm) => self.program.code.push(u32::from(op::PICK) | (*arm as u32) << 8),
            State::Skip((opener, closer), next) => {
                self.instruction(op::SKIP, 0, 0);
                self.program.code.push(opener.0 as u32 | (closer.0 as u32) << 16);
                self.target(Target::DfaState(*next));
            }
            State::Read(moves) => self.dfa_read(moves),
        }
    }

    /// Appends a state of a lookahead DFA that branches on a token.
    fn dfa_read(&mut self, moves: &[(TokenSet, usize)]) {
        let mut arms: Vec<_> =
            moves.iter().map(|step| (step.0.clone(), Target::DfaState(step.1))).collect();
        // After a token that fits no arm, picking any arm is correct. The DFA should stop there,
        // though, since the Earley chart also runs it for derivations that turn out wrong.
        let mut others = TokenSet::with_capacity(self.tokens);
        others.insert_range(..);
        moves.iter().for_each(|step| others.difference_with(&step.0));
        let is_pick = |step: &(TokenSet, usize)| {
            matches!(self.plan.lookahead_dfas.states[step.1], State::Pick(_))
        };
        let any = moves.iter().position(is_pick).unwrap_or_else(|| {
            arms.push((TokenSet::default(), Target::Address(self.pick_first_arm)));
            moves.len()
        });
        arms[any].0.union_with(&others);
        // With the arms in this order, many states have the same map.
        arms.arrange_by_key(|arm| arm.0.minimum());
        if self.tokens < MAX_MAP_TOKENS {
            let mut map = vec![0; self.tokens + 1];
            for (index, (tokens, _)) in arms.iter().enumerate() {
                tokens.ones().for_each(|token| map[token] = index as u8);
            }
            self.instruction(op::SCAN_BY_MAP, 0, self.tokens);
            self.maps.push((self.program.code.len(), map));
            self.program.code.push(0);
            return arms.into_iter().for_each(|arm| self.target(arm.1));
        }
        let widest = (0..arms.len()).max_by_key(|&arm| arms[arm].0.count_ones(..)).unwrap_or(0);
        let (_, default) = arms.remove(widest);
        self.instruction(op::SCAN, 0, 0);
        self.row(arms.iter().map(|arm| (&arm.0, arm.1)));
        self.target(default);
    }

    /// Appends code that goes on at `to`. A jump costs as much as any other instruction, so if the
    /// function only returns there, or closes a node and returns, that code is copied instead.
    fn jump(&mut self, id: FunctionId, to: InstructionId, frame: Register) {
        let instructions = &self.plan.functions[id].instructions;
        match &instructions[to] {
            Instruction::Return => self.instruction(op::RETURN, 0, 0),
            Instruction::Do(close @ Op::Close(..), next)
                if instructions[*next] == Instruction::Return =>
            {
                self.op(close, frame, false);
                self.jump(id, *next, frame);
            }
            _ => {
                self.instruction(op::JUMP, 0, 0);
                self.target(Target::Instruction(id, to));
            }
        }
    }

    /// Appends a branch on a token. `completion` is where the shortest completion goes on, which
    /// error recovery needs.
    fn decision(&mut self, id: FunctionId, decision: &Decision, completion: Option<InstructionId>) {
        self.program.rule_entries.extend(
            decision.operand.map(|rule| (self.here(), self.grammar.rules[rule].node_name().into())),
        );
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
            self.target(
                completion.map_or(Target::Address(FAIL), |completion| {
                    Target::Instruction(id, completion)
                }),
            );
        }
    }

    /// Appends an operation. If it is a call, it `counts` towards the limit on depth or does not.
    fn op(&mut self, op: &Op, frame: Register, counts: bool) {
        match *op {
            Op::Shift(ref tokens, kind) if tokens.ones().eq([kind.0]) => {
                self.instruction(op::SHIFT, 0, kind.0)
            }
            Op::Shift(ref tokens, kind) => {
                self.program.interpretations.insert(kind.0);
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
                self.call(callee, frame, counts);
            }
            Op::Open(to) => self.instruction(op::OPEN, to, 0),
            Op::Close(kind, start) if self.kinds.all[kind].can_pass => {
                self.instruction(op::CLOSE_OR_PASS, start, kind.0)
            }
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

    /// Fills in the words that hold targets, byte maps and rows.
    fn link(self, grammar: &Grammar) -> Program {
        let Self { mut program, addresses, dfa_addresses, patches, rows, maps, .. } = self;
        let address = |target: Target| match target {
            Target::Instruction(function, instruction) => addresses[function][instruction],
            Target::Address(address) => address,
            Target::DfaState(state) => dfa_addresses[state],
        };
        patches.into_iter().for_each(|(word, target)| program.code[word] = address(target));
        cells::add_maps(&mut program.code, maps);
        let placed = |(word, arms): (usize, Vec<(TokenSet, Target)>)| {
            (word, arms.into_iter().map(|(tokens, target)| (tokens, address(target))).collect())
        };
        let cells =
            cells::add_rows(grammar, &mut program.code, rows.into_iter().map(placed).collect());
        (program.cell_tokens, program.cell_targets) = (cells.tokens, cells.targets);
        debug_assert!(program.rule_entries.is_sorted_by_key(|(address, _)| *address));
        program.rule_entries.dedup_by_key(|(address, _)| *address);
        program.choosers.dedup_by(|later, earlier| later.1 == earlier.1);
        program
    }
}
