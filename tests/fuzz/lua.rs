//! Both back ends say the same of any text, with recovery too.
#![no_main]

#[path = "../../grammars/generated/lua.rs"]
mod committed;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../src/engine.rs"]
mod engine;

use engine::Outcome;

ll1_runtime::include_parser!(mod table = "lua");

libfuzzer_sys::fuzz_target!(|text: &str| {
    let engines: [engine::Engine; 2] = [engine!(committed), engine!(table)];
    assert_eq!(engines[0](text), engines[1](text));
});
