//! Turns tail calls into loops, so that a long right-recursive list does not need a deep stack.
//! Functions go in, and are changed in place.
//!
//! ```text
//! list = item ',' list close(list)      list = begin L finish
//!      | item close(list)               L    = item (',' defer(list) L | close(list))
//! ```
//!
//! A call is a tail call if the caller only closes nodes afterwards. The loop defers those nodes,
//! and `finish` closes them all, so the tree stays the same.

use super::simplify::{Shifts, simplify};
use crate::base::Arrange;
use crate::base::graph;
use crate::bnf::KindId;
use crate::ir::{Function, Instruction, InstructionId, Op, Register};

/// The most rules that are copied into one loop because they tail-call each other. In a large
/// language all statements end in each other, and copying them would cost more than it saves.
const MAX_RULES: usize = 3;

/// The nodes that close between `at`, which follows a call, and the function's return, innermost
/// first. Each is a kind, the register that holds the node's start, and the label of its last
/// child. Returns `None` if anything else happens on that path, so that the call is no tail call.
fn closes_after_call(
    instructions: &[Instruction],
    mut at: InstructionId,
) -> Option<Vec<(KindId, Register, u16)>> {
    let (mut nodes, mut label, mut moves) = (Vec::new(), 0, Vec::new());
    loop {
        let Instruction::Do(op, next) = &instructions[at.0] else {
            return (instructions[at.0] == Instruction::Return && label == 0).then_some(nodes);
        };
        match *op {
            Op::Label(None, number) => label = number,
            Op::Move(to, from) => moves.push((to, from)),
            Op::Close(kind, start) => {
                let start = moves.iter().rfold(
                    start,
                    |register, &(to, from)| if register == to { from } else { register },
                );
                nodes.push((kind, start, std::mem::take(&mut label)));
            }
            _ => return None,
        }
        at = *next;
    }
}

/// The functions that `function` tail-calls.
fn tail_callees(function: &Function) -> Vec<usize> {
    let callee = |instruction: &Instruction| match instruction {
        Instruction::Do(Op::Call(callee, _), next) => {
            closes_after_call(&function.instructions, *next).map(|_| callee.0)
        }
        _ => None,
    };
    function.instructions.iter().filter_map(callee).collect()
}

/// Replaces each function on a cycle of tail calls by a loop. If the cycle is too large to copy,
/// only a function's tail calls to itself become jumps.
pub(super) fn make_loops(functions: &mut [Function]) {
    let tails: Vec<Vec<usize>> = functions.iter().map(tail_callees).collect();
    for cycle in graph::cycles(&tails) {
        let mut rules: Vec<_> = cycle.iter().map(|&member| functions[member].rule).collect();
        rules.arrange();
        rules.dedup();
        let group = |member: usize| -> Vec<usize> {
            let others = cycle.iter().copied().filter(|&other| {
                other != member && rules.len() <= MAX_RULES && cycle.len() <= 3 * MAX_RULES
            });
            [member].into_iter().chain(others).collect()
        };
        let groups = cycle
            .iter()
            .map(|&member| group(member))
            .filter(|group| group.len() > 1 || tails[group[0]].contains(&group[0]));
        let looped: Vec<(usize, Function)> = groups
            .filter_map(|group| Some((group[0], looped_function(functions, &group)?)))
            .collect();
        looped.into_iter().for_each(|(member, function)| functions[member] = function);
    }
}

/// Copies the functions of `group` into a replacement for the first, in which each tail call to a
/// member is a jump. Returns `None` if there are not enough registers.
fn looped_function(functions: &[Function], group: &[usize]) -> Option<Function> {
    // Arguments pass through spare registers, since they may overlap the parameters.
    let base = Register::try_from(group.iter().map(|&member| functions[member].registers()).max()?)
        .ok()?;
    let spare = base.checked_add(3)? - 2;
    let mut instructions =
        vec![Instruction::Do(Op::Begin(base), InstructionId(2)), Instruction::Return];
    let mut entries = Vec::new();
    for &member in group {
        let offset = instructions.len();
        entries.push(InstructionId(offset));
        instructions.extend(functions[member].instructions.iter().cloned());
        instructions[offset..].iter_mut().for_each(|instruction| {
            instruction.retarget(|target| InstructionId(target.0 + offset))
        });
    }
    let (original, mut defers) = (instructions.clone(), false);
    for (at, instruction) in original.iter().enumerate() {
        let Instruction::Do(Op::Call(callee, arguments), next) = instruction else { continue };
        let (Some(member), Some(nodes)) = (
            group.iter().position(|&member| member == callee.0),
            closes_after_call(&original, *next),
        ) else {
            continue;
        };
        defers |= !nodes.is_empty();
        let deferred = nodes.into_iter().rev().map(|(kind, start, label)| Op::Defer {
            operators: base,
            kind,
            start,
            level: 0,
            label,
        });
        let saves =
            (0..).zip(arguments).map(|(index, &argument)| Op::Move(spare + index, argument));
        let loads = (0..).zip(arguments).map(|(index, _)| Op::Move(index, spare + index));
        let ops: Vec<Op> = deferred.chain(saves).chain(loads).collect();
        instructions[at] = Instruction::Goto(ops.into_iter().rfold(entries[member], |next, op| {
            instructions.push(Instruction::Do(op, next));
            InstructionId(instructions.len() - 1)
        }));
    }
    for instruction in instructions
        .iter_mut()
        .skip(2)
        .filter(|instruction| defers && **instruction == Instruction::Return)
    {
        *instruction = Instruction::Do(Op::Finish(base), InstructionId(1));
    }
    let mut function = Function { instructions, ..functions[group[0]].clone() };
    simplify(&mut function, Shifts::Checked);
    Some(function)
}
