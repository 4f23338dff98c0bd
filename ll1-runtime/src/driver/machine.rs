//! The pushdown machine that runs a [`Program`].

use alloc::{vec, vec::Vec};

use super::op;
use crate::Kind;
use crate::language::Program;
use crate::tree::sink::{Deferred, Operators, Sink};

/// Why the machine stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Halt {
    Accepted,
    Rejected,
    TooDeep,
    /// The input asked it to, after a token. It can go on from there.
    Paused,
    /// A decision peeked further than the input knows.
    NeedsToken,
}

/// Where the machine gets its tokens.
pub(super) trait Input {
    fn kind(&self) -> Kind;
    fn peek(&self, distance: usize) -> Option<Kind>;
    /// Moves past the next token, which was read as `kind`. `false` pauses the machine.
    fn shift(&mut self, kind: Kind, sink: &mut impl Sink) -> bool;

    /// Whether to take the shortest way out, and make up the tokens on it.
    fn is_forced(&self) -> bool {
        false
    }
    /// Is told of each instruction before it runs.
    fn visit(&mut self, _address: usize) {}
    /// Is told that the stack from `frame` up may now be overwritten.
    fn expose(&mut self, _stack: &[u64], _frame: usize) {}
}

/// Where the machine is.
#[derive(Clone, Copy)]
pub(super) struct Place {
    address: usize,
    /// The current rule's first register. The slot below holds the caller's address and frame.
    pub(super) frame: usize,
    depth_left: usize,
}

pub(super) struct Machine<'a> {
    program: &'a Program<'a>,
    pub(super) stack: Vec<u64>,
    pub(super) place: Place,
}

fn operators(slot: u64) -> Operators {
    Operators { base: slot as u32, waiting: (slot >> 32) as u32 }
}

fn slot(operators: Operators) -> u64 {
    u64::from(operators.base) | u64::from(operators.waiting) << 32
}

impl Program<'_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn cell(&self, row: u32, token: Kind) -> Option<u32> {
        let index = row as usize + usize::from(token.0);
        (self.cell_tokens.get(index) == Some(&token.0)).then(|| self.cell_targets[index])
    }
}

impl<'a> Machine<'a> {
    pub(super) fn new(program: &'a Program<'a>, address: u32, max_depth: usize) -> Self {
        // Forced moves may go past the limit, so the count is kept away from both ends.
        let depth_left = max_depth.min(usize::MAX / 4) + DEPTH_FLOOR;
        let place = Place { address: address as usize, frame: 0, depth_left };
        Self { program, stack: vec![0; program.frame as usize + 64], place }
    }

    /// The end of the part of the stack that is in use.
    pub(super) fn stack_top(&self) -> usize {
        self.place.frame + self.program.frame as usize
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn run(&mut self, input: &mut impl Input, sink: &mut impl Sink) -> Halt {
        let (program, stack) = (self.program, &mut self.stack);
        let code = program.code;
        let Place { mut address, mut frame, mut depth_left } = self.place;
        let halt = loop {
            input.visit(address);
            let word = code[address];
            let (register, operand) = (frame + usize::from((word >> 8) as u8), (word >> 16) as u16);
            address += 1;
            match word as u8 {
                opcode @ (op::SHIFT | op::SHIFT_AS) => {
                    if input.kind() != Kind(operand) && opcode == op::SHIFT && !input.is_forced() {
                        break Halt::Rejected;
                    }
                    if !input.shift(Kind(operand), sink) {
                        break Halt::Paused;
                    }
                }
                op::DECIDE if input.is_forced() => address = code[address + 2] as usize,
                op::DECIDE => {
                    let cell = program.cell(code[address], input.kind());
                    address = cell.unwrap_or_else(|| code[address + 1]) as usize;
                }
                op::PEEK => match input.peek(operand.into()) {
                    Some(kind) => address = program.cell(code[address], kind).unwrap_or(0) as usize,
                    None => break Halt::NeedsToken,
                },
                op::CALL => {
                    depth_left -= usize::from(operand);
                    let top = register + 1 + program.frame as usize;
                    if (depth_left < DEPTH_FLOOR && !input.is_forced()) || top > u32::MAX as usize {
                        break Halt::TooDeep;
                    }
                    if top > stack.len() {
                        stack.resize(top * 2, 0);
                    }
                    stack[register] = (address as u64 + 1) | (frame as u64) << 32;
                    (address, frame) = (code[address] as usize, register + 1);
                }
                op::RETURN => {
                    depth_left += usize::from(operand);
                    let link = stack[frame - 1];
                    (address, frame) = (link as u32 as usize, (link >> 32) as usize);
                    input.expose(stack, frame);
                }
                op::JUMP => address = code[address] as usize,
                op::OPEN => stack[register] = sink.mark().into(),
                op::CLOSE => sink.close(Kind::node(operand), stack[register] as u32),
                op::LAST => stack[register] = sink.last().into(),
                op::LABEL => sink.label(sink.last(), operand),
                op::LABEL_AT => sink.label(stack[register] as u32, operand),
                op::RENAME => sink.rename(stack[register] as u32, Kind(operand)),
                op::MOVE => stack[register] = stack[frame + usize::from(operand)],
                op::BEGIN => stack[register] = sink.deferred().into(),
                op::DEFER => {
                    let [start, level, low, high] = code[address].to_le_bytes();
                    address += 1;
                    let mut open = operators(stack[register]);
                    open.wait(level);
                    stack[register] = slot(open);
                    let start = stack[frame + usize::from(start)] as u32;
                    let label = u16::from_le_bytes([low, high]);
                    sink.defer(Deferred { kind: Kind::node(operand), start, level, label });
                }
                opcode @ (op::LEFT | op::RIGHT | op::NONE) => {
                    let [start, level] = operand.to_le_bytes();
                    let mut open = operators(stack[register]);
                    if opcode == op::NONE && open.is_waiting(level) && !input.is_forced() {
                        break Halt::Rejected;
                    }
                    open.release(level);
                    stack[register] = slot(open);
                    let lowest = u16::from(level) + u16::from(opcode != op::LEFT);
                    stack[frame + usize::from(start)] = sink.reduce(open.base, lowest).into();
                }
                op::FINISH => _ = sink.reduce(stack[register] as u32, 0),
                op::ACCEPT if input.is_forced() || input.kind() == Kind::END => {
                    address -= 1;
                    break Halt::Accepted;
                }
                _ => break Halt::Rejected,
            }
        };
        self.place = Place { address, frame, depth_left };
        halt
    }
}

/// What `depth_left` holds when the depth is at its limit.
const DEPTH_FLOOR: usize = usize::MAX / 2;
