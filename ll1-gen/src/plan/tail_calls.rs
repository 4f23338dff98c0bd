//! Length is not depth: a rule that ends in itself becomes a loop.
//!
//! ```text
//! list = item ',' list close(list)      list = begin L finish
//!      | item close(list)               L    = item (',' defer(list) L | close(list))
//! ```

use super::{Function, Op, Register, Shifts, Step, StepId, simplify};
use crate::base::graph;
use crate::bnf::KindId;

/// Rules that end in each other are copied into one loop. Statements of a large language all end
/// in each other, and copying those would cost more than it saves, so the number is bounded.
const MAX_RULES: usize = 3;

/// The nodes that close after a call, innermost first, each with the label of its last child, if
/// nothing else happens before the function returns.
fn ending(steps: &[Step], mut at: StepId) -> Option<Vec<(KindId, Register, u16)>> {
    let (mut nodes, mut label, mut moves) = (Vec::new(), 0, Vec::new());
    loop {
        let Step::Do(op, next) = &steps[at.0] else {
            return (steps[at.0] == Step::Return && label == 0).then_some(nodes);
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

fn tail_callees(function: &Function) -> Vec<usize> {
    let callee = |step: &Step| match step {
        Step::Do(Op::Call(callee, _), next) => ending(&function.steps, *next).map(|_| callee.0),
        _ => None,
    };
    function.steps.iter().filter_map(callee).collect()
}

pub(super) fn make_loops(functions: &mut [Function]) {
    let tails: Vec<Vec<usize>> = functions.iter().map(tail_callees).collect();
    for cycle in graph::cycles(&tails) {
        let mut rules: Vec<_> = cycle.iter().map(|&member| functions[member].rule).collect();
        rules.sort_unstable();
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
        let looped: Vec<(usize, Function)> =
            groups.filter_map(|group| Some((group[0], join(functions, &group)?))).collect();
        looped.into_iter().for_each(|(member, function)| functions[member] = function);
    }
}

/// The first function of `group`, with its calls at the end to any of them made into jumps.
fn join(functions: &[Function], group: &[usize]) -> Option<Function> {
    // Arguments pass through spare registers, since they may overlap the parameters.
    let base = Register::try_from(group.iter().map(|&member| functions[member].registers()).max()?)
        .ok()?;
    let spare = base.checked_add(3)? - 2;
    let mut steps = vec![Step::Do(Op::Begin(base), StepId(2)), Step::Return];
    let mut entries = Vec::new();
    for &member in group {
        let offset = steps.len();
        entries.push(StepId(offset));
        steps.extend(functions[member].steps.iter().cloned());
        steps[offset..]
            .iter_mut()
            .for_each(|step| step.retarget(|target| StepId(target.0 + offset)));
    }
    let (original, mut defers) = (steps.clone(), false);
    for (at, step) in original.iter().enumerate() {
        let Step::Do(Op::Call(callee, arguments), next) = step else { continue };
        let (Some(member), Some(nodes)) =
            (group.iter().position(|&member| member == callee.0), ending(&original, *next))
        else {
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
        steps[at] = Step::Goto(ops.into_iter().rfold(entries[member], |next, op| {
            steps.push(Step::Do(op, next));
            StepId(steps.len() - 1)
        }));
    }
    for step in steps.iter_mut().skip(2).filter(|step| defers && **step == Step::Return) {
        *step = Step::Do(Op::Finish(base), StepId(1));
    }
    let mut function = Function { steps, ..functions[group[0]].clone() };
    simplify(&mut function, Shifts::Checked);
    Some(function)
}
