//! Checking a small grammar takes bounded work, however tangled its rules are.
//!
//! Work is counted in allocations. Unlike time, they are the same in each run. Unlike the generator's
//! own counts, they include the searches that someone forgot to give a budget.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use ll1_gen::unstable::lint;
use ll1_tests::{seeds, tangled};

/// An optimised build makes about so many allocations in a second.
const MAX_ALLOCATIONS: usize = 12_000_000;

static COUNT: AtomicUsize = AtomicUsize::new(0);

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: each method passes its arguments to `System` unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        COUNT.fetch_add(1, Relaxed);
        // SAFETY: as above.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// What `lint` says of a grammar.
fn report(grammar: &str) -> String {
    COUNT.store(0, Relaxed);
    let (report, count) = (lint(grammar).1, COUNT.load(Relaxed));
    assert!(count < MAX_ALLOCATIONS, "{count} allocations for\n{grammar}");
    report
}

/// It is one test, since allocations are counted for all threads together.
#[test]
fn no_search_runs_away() {
    assert!(report(tangled::THREE_RULES).contains("has two trees"));
    let mut reports = Vec::new();
    for seed in seeds(16) {
        reports.push(report(&tangled::grammar(seed)));
    }
    assert!(reports.iter().any(|report| report.contains("error: conflict")));
}
