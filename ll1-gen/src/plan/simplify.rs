//! Tidying a function: no dead registers, no branch with one way on, no step twice.

use std::collections::HashMap;

use fixedbitset::FixedBitSet;

use super::{Arm, Decision, Function, Op, Step, StepId};
use crate::base::graph;
use crate::rewrite::factor::graph::extract;

/// Whether each [`Op::Shift`] checks its token, or some rely on the branch before them.
#[derive(Clone, Copy)]
pub enum Shifts {
    /// A branch with one arm can go.
    Checked,
    /// Every branch stays.
    Trusting,
}

/// Tidies `function` until nothing changes.
pub fn simplify(function: &mut Function, shifts: Shifts) {
    loop {
        let before = function.steps.len();
        drop_dead_stores(function);
        merge_equal_steps(function, shifts);
        function.steps = extract(&function.steps, StepId(0));
        if function.steps.len() == before {
            return;
        }
    }
}

/// For each step, the registers whose values are still needed as it starts.
pub fn live_registers(function: &Function) -> Vec<FixedBitSet> {
    let edges = function.edges();
    let sources = graph::reversed(&edges);
    let mut live = vec![FixedBitSet::with_capacity(function.registers()); edges.len()];
    let mut work = graph::postorder(&edges, [0]);
    work.reverse();
    while let Some(step) = work.pop() {
        let mut needed = FixedBitSet::with_capacity(live[step].len());
        edges[step].iter().for_each(|&next| needed |= &live[next]);
        if let Step::Do(op, _) = &function.steps[step] {
            op.registers()
                .into_iter()
                .rev()
                .for_each(|(register, written)| needed.set(register.into(), !written));
        }
        if needed != live[step] {
            live[step] = needed;
            work.extend(&sources[step]);
        }
    }
    live
}

fn drop_dead_stores(function: &mut Function) {
    let live = live_registers(function);
    for step in &mut function.steps {
        if let Step::Do(Op::Open(to) | Op::Last(to) | Op::Begin(to) | Op::Move(to, _), next) = *step
            && !live[next].contains(to.into())
        {
            *step = Step::Goto(next);
        }
    }
}

fn merge_equal_steps(function: &mut Function, shifts: Shifts) {
    let mut known: HashMap<Step, StepId> = HashMap::new();
    for id in graph::postorder(&function.edges(), [0]) {
        let mut step = function.steps[id].clone();
        step.retarget(|mut target| {
            while let Step::Goto(next) = function.steps[target] {
                target = next;
            }
            target
        });
        if let Step::Decide(decision) = &mut step {
            merge_arms(decision);
            // What comes next checks the token anyway. Only a peek relies on the check being here.
            let is_peek = |step: &Step| matches!(step, Step::Decide(next) if next.distance > decision.distance);
            if let ([Arm { target, .. }], Shifts::Checked) = (&decision.arms[..], shifts)
                && !is_peek(&function.steps[*target])
            {
                step = Step::Goto(*target);
            }
        }
        let first = *known.entry(step.clone()).or_insert(StepId(id));
        function.steps[id] = if first.0 == id { step } else { Step::Goto(first) };
    }
}

fn merge_arms(decision: &mut Decision) {
    let default = decision.default.map(|index| decision.arms[index].target);
    let mut indices = HashMap::new();
    for arm in std::mem::take(&mut decision.arms) {
        let index = *indices.entry(arm.target).or_insert(decision.arms.len());
        match decision.arms.get_mut(index) {
            Some(known) => known.tokens |= arm.tokens,
            None => decision.arms.push(arm),
        }
    }
    decision.default = default.map(|target| indices[&target]);
}
