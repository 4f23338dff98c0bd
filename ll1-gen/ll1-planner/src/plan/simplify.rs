//! Simplifies one function in place: removes stores to dead registers, merges equal instructions,
//! and removes branches that have only one arm.
//!
//! ```text
//! decide { 'a' => call x; return          call x; return
//!          'b' => call x; return }
//! ```

use fixedbitset::FixedBitSet;

use crate::base::{HashMap, graph};
use crate::ir::extract;
use crate::ir::{Arm, Decision, Function, Instruction, InstructionId, Op};

/// Whether every [`Op::Shift`] checks its token, or some shifts rely on the branch before them.
#[derive(Clone, Copy)]
pub enum Shifts {
    /// Every shift checks its token, so a branch with one arm can be removed.
    Checked,
    /// Some shifts do not check their token, so every branch stays.
    Trusting,
}

/// Simplifies `function` until it stops shrinking.
pub fn simplify(function: &mut Function, shifts: Shifts) {
    loop {
        let before = function.instructions.len();
        drop_dead_stores(function);
        merge_equal_instructions(function, shifts);
        function.instructions = extract(&function.instructions, InstructionId(0));
        if function.instructions.len() == before {
            return;
        }
    }
}

/// Liveness analysis: for each instruction, the registers whose values are still needed when that
/// instruction starts.
pub fn live_registers(function: &Function) -> Vec<FixedBitSet> {
    let edges = function.edges();
    let sources = graph::reversed(&edges);
    let mut live = vec![FixedBitSet::with_capacity(function.registers()); edges.len()];
    let mut work = graph::postorder(&edges, [0]);
    work.reverse();
    while let Some(instruction) = work.pop() {
        let mut needed = FixedBitSet::with_capacity(live[instruction].len());
        edges[instruction].iter().for_each(|&next| needed |= &live[next]);
        if let Instruction::Do(op, _) = &function.instructions[instruction] {
            op.registers()
                .into_iter()
                .rev()
                .for_each(|(register, written)| needed.set(register.into(), !written));
        }
        if needed != live[instruction] {
            live[instruction] = needed;
            work.extend(&sources[instruction]);
        }
    }
    live
}

/// Removes each instruction that only writes a register which is never read afterwards.
fn drop_dead_stores(function: &mut Function) {
    let live = live_registers(function);
    for instruction in &mut function.instructions {
        if let Instruction::Do(Op::Open(to) | Op::Last(to) | Op::Begin(to) | Op::Move(to, _), next) =
            *instruction
            && !live[next].contains(to.into())
        {
            *instruction = Instruction::Goto(next);
        }
    }
}

/// Replaces an instruction by a jump to another with the same operation and the same successors.
/// Successors are visited first, so whole equal tails are merged.
fn merge_equal_instructions(function: &mut Function, shifts: Shifts) {
    let mut known: HashMap<Instruction, InstructionId> = HashMap::default();
    for id in graph::postorder(&function.edges(), [0]) {
        let mut instruction = function.instructions[id].clone();
        instruction.retarget(|mut target| {
            while let Instruction::Goto(next) = function.instructions[target] {
                target = next;
            }
            target
        });
        if let Instruction::Decide(decision) = &mut instruction {
            merge_arms(decision);
            // A branch with one arm only checks the token, and the code after it checks the token
            // anyway. The branch has to stay if it is a predicate, or if a peek or a choice
            // follows, since both rely on the check being here.
            let is_peek = |instruction: &Instruction| match instruction {
                Instruction::Decide(next) => next.distance > decision.distance,
                other => matches!(other, Instruction::Choose(_)),
            };
            if let ([Arm { target, .. }], Shifts::Checked) = (&decision.arms[..], shifts)
                && !decision.is_check
                && !is_peek(&function.instructions[*target])
            {
                instruction = Instruction::Goto(*target);
            }
        }
        let first = *known.entry(instruction.clone()).or_insert(InstructionId(id));
        function.instructions[id] =
            if first.0 == id { instruction } else { Instruction::Goto(first) };
    }
}

/// Merges the arms that have the same target.
fn merge_arms(decision: &mut Decision) {
    let default = decision.default.map(|index| decision.arms[index].target);
    let mut indices = HashMap::default();
    for arm in std::mem::take(&mut decision.arms) {
        let index = *indices.entry(arm.target).or_insert(decision.arms.len());
        match decision.arms.get_mut(index) {
            Some(known) => known.tokens |= arm.tokens,
            None => decision.arms.push(arm),
        }
    }
    decision.default = default.map(|target| indices[&target]);
}
