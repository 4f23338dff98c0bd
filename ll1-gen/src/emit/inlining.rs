//! Decides which functions of a small parser get `#[inline(always)]`. The functions go in, and a
//! flag for each comes out.
//!
//! The Rust compiler cannot inline all of a cycle of calls, so it keeps some function as a real
//! call. Which function that is depends on how the crate is split into codegen units. In JSON,
//! `value` and `array` call each other. If `value` stays a call, each item of an array pays for a
//! call, which is a fifth of the parsing time. Inlining the functions that have no loop leaves the
//! call at `array`.

use crate::base::graph;
use crate::ir::Function;

/// The most instructions that an inlined function may have, counting the functions inlined into it.
const MAX_SIZE: usize = 40;

/// For each function, whether to inline it always. That takes three conditions:
///
/// - The function is recursive and has no loop.
/// - It is not on a cycle made only of such functions, since each cycle must keep a real call.
/// - It is no larger than [`MAX_SIZE`].
pub(super) fn inlined(functions: &[Function], is_recursive: &[bool]) -> Vec<bool> {
    let has_no_loop = |function: &Function| graph::cycles(&function.edges()).is_empty();
    let mut inlined: Vec<bool> = functions
        .iter()
        .zip(is_recursive)
        .map(|(function, &recursive)| recursive && has_no_loop(function))
        .collect();
    let callees = |function: &Function| {
        function.callees().into_iter().filter(|&callee| inlined[callee]).collect()
    };
    let calls: Vec<Vec<usize>> = functions.iter().map(callees).collect();
    graph::cycles(&calls).into_iter().flatten().for_each(|id| inlined[id] = false);
    let mut sizes = vec![0; functions.len()];
    // Callees come before their callers, so their sizes are known.
    for id in graph::components(&calls).into_iter().flatten() {
        let inner: usize = calls[id].iter().map(|&callee| sizes[callee]).sum();
        let size = functions[id].instructions.len() + inner;
        inlined[id] &= size <= MAX_SIZE;
        sizes[id] = if inlined[id] { size } else { 0 };
    }
    inlined
}
