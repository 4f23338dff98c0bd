//! The pushdown machine that runs a [`Program`].

use alloc::{vec, vec::Vec};

use super::op;
use crate::Kind;
use crate::language::Program;
use crate::tree::sink::{Deferred, Operators, Sink};

/// Why the machine stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    Accepted,
    Rejected,
    TooDeep,
    /// Following all readings took too much work.
    Exhausted,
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

    /// The arm to take at a choice, unless the input is not valid. `returns` has the addresses at
    /// which the open rules go on.
    fn choose(
        &mut self,
        program: &Program<'_>,
        address: usize,
        returns: Returns<'_>,
    ) -> Option<usize>;
    /// Whether [`Input::choose`] settles peeks too.
    fn is_scripted(&self) -> bool {
        false
    }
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

pub(crate) struct Machine {
    pub(super) stack: Vec<u64>,
    pub(super) place: Place,
}

/// The addresses at which a machine's open rules go on, the innermost first.
pub(super) struct Returns<'a> {
    stack: &'a [u64],
    frame: usize,
}

impl Iterator for Returns<'_> {
    type Item = u32;

    fn next(&mut self) -> Option<u32> {
        let link = self.stack[self.frame.checked_sub(1)?];
        self.frame = (link >> 32) as usize;
        // The rule of `Machine::called` returns to address 0.
        Some(link as u32).filter(|&address| address != 0)
    }
}

fn operators(slot: u64) -> Operators {
    Operators { base: slot as u32, waiting: (slot >> 32) as u32 }
}

/// The first word of an instruction.
#[derive(Clone, Copy)]
struct Word(u32);

impl Word {
    #[inline]
    fn opcode(self) -> u8 {
        self.0 as u8
    }

    #[inline]
    fn register(self) -> usize {
        usize::from((self.0 >> 8) as u8)
    }

    #[inline]
    fn operand(self) -> u16 {
        (self.0 >> 16) as u16
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn fetch(code: &[u32], address: usize, input: &mut impl Input) -> Word {
    input.visit(address);
    Word(code[address])
}

impl Program<'_> {
    /// Runs one of the rarer instructions, and gives the address of the next.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step(
        &self,
        address: usize,
        registers: &mut [u64],
        input: &impl Input,
        sink: &mut impl Sink,
    ) -> Result<usize, Halt> {
        let word = Word(self.code[address]);
        let (register, operand) = (word.register(), word.operand());
        match word.opcode() {
            op::PEEK => {
                let kind = input.peek(operand.into()).ok_or(Halt::NeedsToken)?;
                return Ok(self.cell(self.code[address + 1], kind).unwrap_or(0) as usize);
            }
            op::LAST => registers[register] = sink.last().into(),
            op::LABEL => sink.label(sink.last(), operand),
            op::LABEL_AT => sink.label(registers[register] as u32, operand),
            op::RENAME => sink.rename(registers[register] as u32, Kind(operand)),
            op::MOVE => registers[register] = registers[usize::from(operand)],
            op::BEGIN => registers[register] = sink.deferred().into(),
            op::DEFER => {
                let [start, level, low, high] = self.code[address + 1].to_le_bytes();
                let mut open = operators(registers[register]);
                open.wait(level);
                registers[register] = open.into();
                let start = registers[usize::from(start)] as u32;
                let label = u16::from_le_bytes([low, high]);
                sink.defer(Deferred { kind: Kind::node(operand), start, level, label });
                return Ok(address + 2);
            }
            opcode @ (op::LEFT | op::RIGHT | op::NONE) => {
                let [start, level] = operand.to_le_bytes();
                let mut open = operators(registers[register]);
                if opcode == op::NONE && open.is_waiting(level) && !input.is_forced() {
                    return Err(Halt::Rejected);
                }
                open.release(level);
                registers[register] = open.into();
                let lowest = u16::from(level) + u16::from(opcode != op::LEFT);
                registers[usize::from(start)] = sink.reduce(open.base, lowest).into();
            }
            op::JOIN => sink.join(),
            op::FINISH => _ = sink.reduce(registers[register] as u32, 0),
            op::ACCEPT if input.is_forced() || input.kind() == Kind::END => {
                return Err(Halt::Accepted);
            }
            _ => return Err(Halt::Rejected),
        }
        Ok(address + 1)
    }
}

impl Machine {
    #[inline]
    pub(super) fn new(program: &Program<'_>, address: u32, max_depth: usize) -> Self {
        // Forced moves may go past the limit, so the count is kept away from both ends.
        let depth_left = max_depth.min(usize::MAX / 4) + DEPTH_FLOOR;
        let place = Place { address: address as usize, frame: 0, depth_left };
        Self { stack: vec![0; program.frame as usize + 64], place }
    }

    /// A machine in the rule at `address`, which returns to the instruction that fails.
    pub(super) fn called(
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

    pub(super) fn address(&self) -> u32 {
        self.place.address as u32
    }

    pub(super) fn returns(&self) -> Returns<'_> {
        Returns { stack: &self.stack, frame: self.place.frame }
    }

    /// Whether the rule of [`Machine::called`] has ended.
    pub(super) fn has_returned(&self) -> bool {
        self.place.frame == 0
    }

    /// Runs until it halts.
    ///
    /// The common instructions are tested for in the order in which a rule uses them. Those
    /// branches predict better and cost less than one jump through a table for each instruction.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn run(
        &mut self,
        program: &Program<'_>,
        input: &mut impl Input,
        sink: &mut impl Sink,
    ) -> Halt {
        let (code, stack) = (program.code, &mut self.stack);
        let Place { mut address, mut frame, mut depth_left } = self.place;
        let mut word = fetch(code, address, input);
        let halt = loop {
            if word.opcode() == op::CALL {
                let link = frame + word.register();
                let top = link + 1 + program.frame as usize;
                depth_left -= usize::from(word.operand());
                if (depth_left < DEPTH_FLOOR && !input.is_forced()) || top > u32::MAX as usize {
                    break Halt::TooDeep;
                }
                if top > stack.len() {
                    stack.resize(top * 2, 0);
                }
                stack[link] = (address as u64 + 2) | (frame as u64) << 32;
                (address, frame) = (code[address + 1] as usize, link + 1);
                word = fetch(code, address, input);
            }
            if word.opcode() == op::OPEN {
                stack[frame + word.register()] = sink.mark().into();
                address += 1;
                word = fetch(code, address, input);
            }
            if word.opcode() == op::DECIDE {
                let cell = program.cell(code[address + 1], input.kind());
                address = match cell {
                    _ if input.is_forced() => code[address + 3],
                    Some(target) => target,
                    None => code[address + 2],
                } as usize;
                word = fetch(code, address, input);
            }
            if word.opcode() <= op::SHIFT_AS {
                let kind = Kind(word.operand());
                if input.kind() != kind && word.opcode() == op::SHIFT && !input.is_forced() {
                    break Halt::Rejected;
                }
                address += 1;
                if !input.shift(kind, sink) {
                    break Halt::Paused;
                }
                word = fetch(code, address, input);
            }
            if word.opcode() == op::CLOSE {
                sink.close(Kind::node(word.operand()), stack[frame + word.register()] as u32);
                address += 1;
                word = fetch(code, address, input);
            }
            if word.opcode() == op::RETURN {
                depth_left += usize::from(word.operand());
                let link = stack[frame - 1];
                (address, frame) = (link as u32 as usize, (link >> 32) as usize);
                input.expose(stack, frame);
            } else if word.opcode() == op::JUMP {
                address = code[address + 1] as usize;
            } else if word.opcode() == op::CHOOSE
                || (word.opcode() == op::PEEK && input.is_scripted())
            {
                match input.choose(program, address, Returns { stack, frame }) {
                    Some(arm) => address = program.arms(address)[arm] as usize,
                    None => break Halt::Rejected,
                }
            } else if word.opcode() >= op::PEEK {
                match program.step(address, &mut stack[frame..], input, sink) {
                    Ok(next) => address = next,
                    Err(halt) => break halt,
                }
            } else {
                continue;
            }
            word = fetch(code, address, input);
        };
        self.place = Place { address, frame, depth_left };
        halt
    }
}

/// What `depth_left` holds when the depth is at its limit.
const DEPTH_FLOOR: usize = usize::MAX / 2;
