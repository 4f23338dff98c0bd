//! Turns a grammar file into a Rust file. Build scripts and the command line both use this module.
//!
//! `load` reads the grammar and the files that it includes, [`generate`] runs all stages on that
//! text, and `file` writes the result. [`Config`] does the three steps for a build script.

mod config;
mod error;
pub mod file;
pub mod header;
mod load;

pub use config::{Config, compile};
pub use error::Error;
#[cfg(feature = "cli")]
pub use load::{beside, identity};
pub use load::{load, load_with};

use std::path::Path;

use crate::base::diagnostic::Diagnostics;
use crate::base::source::Source;
use crate::emit::{self, Api, Emit};
use crate::pipeline;
use crate::plan::Purpose;

/// The stack size on which the stages run. They recurse over nested input, and each limits its
/// depth. This size is ample for those limits, even in an unoptimised build.
pub const STACK_SIZE: usize = 64 * 1024 * 1024;

/// Runs `work` on a thread with a stack of [`STACK_SIZE`], so that the size of the caller's stack
/// does not matter. If no thread can be started, `work` runs on the caller's thread.
pub fn with_large_stack<T: Send>(work: impl Fn() -> T + Sync) -> T {
    std::thread::scope(|scope| {
        match std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, &work) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => work(),
        }
    })
}

/// Generates the whole Rust file for a grammar, and returns it with the grammar's errors and
/// warnings. There is no file if there are errors.
pub fn generate(source: &Source, emit: Emit) -> (Option<String>, Diagnostics) {
    with_large_stack(|| {
        let mut diagnostics = Diagnostics::default();
        let rust = pipeline::read(source, None, &mut diagnostics).and_then(|front_end| {
            // Names that collide are reported whether or not there are conflicts too.
            let api = Api::new(&front_end, &mut diagnostics);
            let parser = pipeline::finish(front_end, Purpose::Parsing, &mut diagnostics)?;
            emit::rust(&parser, api, emit, &mut diagnostics)
        });
        (rust.map(|rust| header::header(Path::new(source.name()), emit) + &rust), diagnostics)
    })
}

/// The errors and warnings that [`generate`] would report, without generating the parser.
#[cfg(feature = "cli")]
pub fn lint(source: &Source) -> Diagnostics {
    with_large_stack(|| {
        let mut diagnostics = Diagnostics::default();
        if let Some(front_end) = pipeline::read(source, None, &mut diagnostics) {
            Api::new(&front_end, &mut diagnostics);
            pipeline::finish(front_end, Purpose::Checking, &mut diagnostics);
        }
        diagnostics
    })
}

/// The Rust file for the text of a grammar.
#[cfg(feature = "cli")]
pub fn generate_text(grammar: &str, emit: Emit) -> Result<String, Error> {
    let source = Source::new("grammar.toml", grammar);
    let (rust, diagnostics) = generate(&source, emit);
    rust.ok_or_else(|| Error::grammar(&source, diagnostics))
}

/// Whether the text of a grammar is free of errors, and the rendered diagnostics of `lint`.
#[cfg(feature = "cli")]
pub fn lint_text(grammar: &str) -> (bool, String) {
    let source = Source::new("grammar.toml", grammar);
    let diagnostics = lint(&source);
    (diagnostics.errors() == 0, diagnostics.render(&source, &annotate_snippets::Renderer::plain()))
}
