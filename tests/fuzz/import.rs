//! Any text is an ANTLR grammar that gives a grammar file, or is refused with its own fault.
#![no_main]

use ll1_gen::unstable::{import, lint};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let path = std::env::temp_dir().join(format!("ll1-fuzz-{}.g4", std::process::id()));
    std::fs::write(&path, text).unwrap();
    let (toml, said) = import(&path);
    let Some(toml) = toml else { return assert!(said.contains("error"), "{said}") };
    assert!(!said.contains("needs an edit: invalid TOML"), "{said}\n{toml}");
    let (_, found) = lint(&toml);
    assert!(!found.contains("= note: this is a bug"), "{found}");
});
