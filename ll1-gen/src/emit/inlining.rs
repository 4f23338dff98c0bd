//! Which functions of a small parser are always inlined.
//!
//! The compiler breaks a cycle of calls at some function, and which one depends on how the crate is cut up.
//! If that is `value` and not `array`, each item of a list costs a call, which is a fifth of the time.

use crate::base::graph;
use crate::ir::Function;

/// How many instructions an inlined function may have, with those that are inlined into it.
const MAX_SIZE: usize = 40;

/// Those that are in a cycle of calls but have no loop, as far as that leaves each cycle a call.
pub(super) fn inlined(functions: &[Function], is_recursive: &[bool]) -> Vec<bool> {
    let is_straight = |own: &Function| graph::cycles(&own.edges()).is_empty();
    let mut inlined: Vec<bool> =
        functions.iter().zip(is_recursive).map(|(own, &is)| is && is_straight(own)).collect();
    let callees = |own: &Function| own.callees().into_iter().filter(|&own| inlined[own]).collect();
    let calls: Vec<Vec<usize>> = functions.iter().map(callees).collect();
    graph::cycles(&calls).into_iter().flatten().for_each(|own| inlined[own] = false);
    let mut sizes = vec![0; functions.len()];
    for own in graph::components(&calls).into_iter().flatten() {
        let inner: usize = calls[own].iter().map(|&callee| sizes[callee]).sum();
        let size = functions[own].instructions.len() + inner;
        inlined[own] &= size <= MAX_SIZE;
        sizes[own] = if inlined[own] { size } else { 0 };
    }
    inlined
}
