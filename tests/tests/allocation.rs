//! What parsing allocates.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use ll1_tests::{json, json_table, lua};

thread_local!(static COUNT: Cell<usize> = const { Cell::new(0) });

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: each method passes its arguments to `System` unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        COUNT.set(COUNT.get() + 1);
        // SAFETY: as above.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

fn allocations(job: impl FnOnce() -> bool) -> usize {
    let before = COUNT.get();
    assert!(job());
    COUNT.get() - before
}

#[test]
fn validating_allocates_nothing_and_parsing_nothing_for_a_node() {
    let text = format!("[{}0]", r#"{"é": [1.5, null]}, "#.repeat(20_000));
    assert_eq!(allocations(|| json::validate(&text).is_ok()), 0);
    assert_eq!(allocations(|| lua::validate("x = -a ^ f(1) .. [[s]] --[[c]]").is_ok()), 0);
    assert!((1..8).contains(&allocations(|| json::parse(&text).is_ok())));
    assert!((1..10).contains(&allocations(|| json_table::parse(&text).is_ok())));
    assert!((1..8).contains(&allocations(|| json::parse_recovering(&text).1.is_empty())));
}
