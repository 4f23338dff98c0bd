//! Any text is a grammar with a working parser, or is refused with its own fault.
#![no_main]

#[allow(dead_code, unused_macros, reason = "the tests use the rest")]
#[path = "../src/engine.rs"]
mod engine;

use ll1_gen::Emit;
use ll1_gen::unstable::{Interpreter, Notation, generate, rewrite};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Err(error) = generate(text, Emit::RecursiveDescent) {
        assert!(!error.to_string().contains("= note: this is a bug"), "{error}");
        return;
    }
    // The grammar's own text holds its literals, so it makes a fair input.
    Interpreter::new(text).unwrap().lend(|parser| engine::Outcome::interpreted(parser, text));
    rewrite(text, false, Notation::Ebnf).unwrap();
});
