//! Both back ends say the same of any text, with modes, layout and `lookahead = "any"`.
#![no_main]

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../src/engine.rs"]
mod engine;

use engine::Outcome;

ll1_runtime::include_parser!(mod rd = "frozen_state");
ll1_runtime::include_parser!(mod table);

libfuzzer_sys::fuzz_target!(|text: &str| {
    let engines: [engine::Engine; 2] = [engine!(rd), engine!(table)];
    assert_eq!(engines[0](text), engines[1](text));
    assert_eq!(rd::expected_at(text, text.len() / 2), table::expected_at(text, text.len() / 2));
});
