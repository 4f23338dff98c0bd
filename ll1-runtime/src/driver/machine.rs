//! The pushdown machine that runs a [`Program`]. Tokens come from a [`MachineInput`], nodes go to a
//! [`Sink`], and the result is the reason why the machine halted.
//!
//! Its stack is one vector on the heap, so depth costs no call stack. Each open rule has a frame of
//! registers there. The slot below a frame holds the caller's `return address | frame << 32`, and the
//! bit [`COUNTS`].

use alloc::{vec, vec::Vec};

use crate::Kind;
use crate::tables::Program;
use crate::tables::op::{self, Word};
use crate::tree::sink::{Deferred, Operators, Sink};

/// Why the machine stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    Accepted,
    Rejected,
    TooDeep,
    /// The input asked it to stop after a token. It can go on from there.
    Paused,
}

/// Where the machine gets its tokens, and the decisions that the next token does not settle.
pub(crate) trait MachineInput {
    fn kind(&self) -> Kind;
    fn peek(&self, distance: usize) -> Kind;
    /// Moves past the next token, which the parser takes as a `kind`. `false` pauses the machine.
    fn shift(&mut self, kind: Kind, sink: &mut impl Sink) -> bool;
    /// The arm to take at the choice at `address`, unless the input is not valid.
    fn choose(
        &mut self,
        program: &Program<'_>,
        address: usize,
        returns: Returns<'_>,
    ) -> Option<usize>;

    /// Whether the machine ignores the input, and makes up the tokens of the shortest completion.
    fn is_completing(&self) -> bool {
        false
    }
}

/// What `depth_left` holds at the limit on depth. A call past the limit takes it below that.
const DEPTH_FLOOR: usize = 1;

/// The bit of a link which says that the call counts towards the limit on depth.
const COUNTS: u32 = 31;

/// The return address and the caller's frame in a link.
#[cfg_attr(not(debug_assertions), inline(always))]
fn caller(link: u64) -> (usize, usize) {
    (link as usize & ((1 << COUNTS) - 1), (link >> 32) as usize)
}

/// All of a machine's state besides its stack.
#[derive(Clone, Copy)]
struct Place {
    address: usize,
    /// The index in the stack of the current rule's first register.
    frame: usize,
    /// How many more levels of nesting may open, plus [`DEPTH_FLOOR`].
    depth_left: usize,
}

pub(crate) struct Machine {
    stack: Vec<u64>,
    place: Place,
}

/// The return addresses of a machine's open rules, the innermost first.
pub(crate) struct Returns<'a> {
    stack: &'a [u64],
    frame: usize,
}

impl Iterator for Returns<'_> {
    type Item = u32;

    fn next(&mut self) -> Option<u32> {
        let address;
        (address, self.frame) = caller(self.stack[self.frame.checked_sub(1)?]);
        // The rule of `Machine::in_rule` returns to address 0, which is no real caller.
        Some(address as u32).filter(|&address| address != 0)
    }
}

impl Machine {
    /// A machine at `address`, with no rule open.
    #[inline]
    pub(crate) fn new(program: &Program<'_>, address: u32, max_depth: usize) -> Self {
        let depth_left = max_depth.min(usize::MAX / 4) + DEPTH_FLOOR;
        let place = Place { address: address as usize, frame: 0, depth_left };
        Self { stack: vec![0; program.frame_size as usize + 64], place }
    }

    /// A machine that parses only the rule at `address`. That rule returns to address 0, where the
    /// instruction `FAIL` halts the machine.
    pub(super) fn in_rule(
        program: &Program<'_>,
        address: u32,
        arguments: &[u64],
        max_depth: usize,
    ) -> Self {
        let mut machine = Self::new(program, address, max_depth);
        machine.place.frame = 1;
        machine.stack[1..=arguments.len()].copy_from_slice(arguments);
        machine
    }

    /// Whether its outermost rule has ended.
    pub(crate) fn has_returned(&self) -> bool {
        self.place.frame == 0
    }

    /// Runs until it halts.
    ///
    /// The common instructions are tested for in the order in which a rule uses them. Those
    /// branches predict better and cost less than one jump through a table for each instruction.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn run(
        &mut self,
        program: &Program<'_>,
        input: &mut impl MachineInput,
        sink: &mut impl Sink,
    ) -> Halt {
        let (code, stack) = (program.code, &mut self.stack);
        let Place { mut address, mut frame, mut depth_left } = self.place;
        debug_assert!(
            frame + program.frame_size as usize <= stack.len(),
            "a frame always has room"
        );
        let mut word = Word(code[address]);
        let halt = loop {
            if word.opcode() == op::CALL {
                let link = frame + word.register();
                let top = link + 1 + program.frame_size as usize;
                depth_left -= usize::from(word.operand());
                if depth_left < DEPTH_FLOOR || top > u32::MAX as usize {
                    break Halt::TooDeep;
                }
                if top > stack.len() {
                    grow(stack, top);
                }
                stack[link] = (address as u64 + 2)
                    | u64::from(word.operand()) << COUNTS
                    | (frame as u64) << 32;
                (address, frame) = (code[address + 1] as usize, link + 1);
                word = Word(code[address]);
            }
            if word.opcode() == op::OPEN {
                stack[frame + word.register()] = sink.mark().into();
                address += 1;
                word = Word(code[address]);
            }
            if word.opcode() == op::DECIDE {
                let cell = program.cell(code[address + 1], input.kind());
                address = match cell {
                    _ if input.is_completing() => code[address + 3],
                    Some(target) => target,
                    None => code[address + 2],
                } as usize;
                word = Word(code[address]);
            }
            if word.opcode() <= op::SHIFT_AS {
                let kind = Kind(word.operand());
                if input.kind() != kind && word.opcode() == op::SHIFT && !input.is_completing() {
                    break Halt::Rejected;
                }
                address += 1;
                if !input.shift(kind, sink) {
                    break Halt::Paused;
                }
                word = Word(code[address]);
            }
            if word.opcode() == op::CLOSE {
                sink.close(Kind::node(word.operand()), stack[frame + word.register()] as u32);
                address += 1;
                word = Word(code[address]);
            }
            if word.opcode() == op::RETURN {
                let link = stack[frame - 1];
                depth_left += (link as u32 >> COUNTS) as usize;
                (address, frame) = caller(link);
            } else if word.opcode() == op::JUMP {
                address = code[address + 1] as usize;
            } else if word.opcode() == op::CHOOSE {
                match input.choose(program, address, Returns { stack, frame }) {
                    Some(arm) => address = program.arms(address)[arm] as usize,
                    None => break Halt::Rejected,
                }
            } else if word.opcode() >= op::PEEK {
                match run_rare(program, address, &mut stack[frame..], input, sink) {
                    Ok(next) => address = next,
                    Err(halt) => break halt,
                }
            } else {
                continue;
            }
            word = Word(code[address]);
        };
        self.place = Place { address, frame, depth_left };
        halt
    }
}

/// Makes room for `top` slots and more. Out of line, it takes no registers from the machine's loop.
#[cold]
#[inline(never)]
fn grow(stack: &mut Vec<u64>, top: usize) {
    stack.resize(top * 2, 0);
}

/// Runs one of the rarer instructions, and gives the address of the next.
#[cfg_attr(not(debug_assertions), inline(always))]
fn run_rare(
    program: &Program<'_>,
    address: usize,
    registers: &mut [u64],
    input: &impl MachineInput,
    sink: &mut impl Sink,
) -> Result<usize, Halt> {
    let word = Word(program.code[address]);
    let (register, operand) = (word.register(), word.operand());
    match word.opcode() {
        op::PEEK => {
            let kind = input.peek(operand.into());
            return Ok(program.cell(program.code[address + 1], kind).unwrap_or(0) as usize);
        }
        op::LAST => registers[register] = sink.last().into(),
        op::LABEL => sink.label(sink.last(), operand),
        op::LABEL_AT => sink.label(registers[register] as u32, operand),
        op::RENAME => sink.rename(registers[register] as u32, Kind(operand)),
        op::MOVE => registers[register] = registers[usize::from(operand)],
        op::BEGIN => registers[register] = sink.deferred().into(),
        op::DEFER => {
            let [start, level, low, high] = program.code[address + 1].to_le_bytes();
            let mut open = Operators::from_register(registers[register]);
            open.wait(level);
            registers[register] = open.into();
            let start = registers[usize::from(start)] as u32;
            let label = u16::from_le_bytes([low, high]);
            let kind = Kind::node(operand);
            sink.defer(Deferred { kind, start, level, label, peers: program.supertype_of(kind) });
            return Ok(address + 2);
        }
        opcode @ (op::LEFT | op::RIGHT | op::NONE) => {
            let [start, level] = operand.to_le_bytes();
            let mut open = Operators::from_register(registers[register]);
            if opcode == op::NONE && open.is_waiting(level) && !input.is_completing() {
                return Err(Halt::Rejected);
            }
            open.release(level);
            registers[register] = open.into();
            let lowest = u16::from(level) + u16::from(opcode != op::LEFT);
            registers[usize::from(start)] = sink.reduce(open.base, lowest).into();
        }
        op::CLOSE_OR_PASS => {
            let kind = Kind::node(operand);
            sink.close_or_pass(kind, registers[register] as u32, program.supertype_of(kind));
        }
        op::JOIN => sink.join(),
        op::FINISH => _ = sink.reduce(registers[register] as u32, 0),
        op::ACCEPT if input.is_completing() || program.is_end(input.kind()) => {
            return Err(Halt::Accepted);
        }
        opcode => {
            debug_assert!(matches!(opcode, op::ACCEPT | op::FAIL), "opcode {opcode} has no case");
            return Err(Halt::Rejected);
        }
    }
    Ok(address + 1)
}
