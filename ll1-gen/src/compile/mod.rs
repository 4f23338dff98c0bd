//! From a grammar file to a Rust file: the library's public face, and the command line's core.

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

/// The stages recurse over nested input, to depths that they bound. This is ample for those
/// bounds in an unoptimised build, whatever stack the caller has.
pub const STACK_SIZE: usize = 64 * 1024 * 1024;

/// Runs `work` on a large stack.
pub fn with_large_stack<T: Send>(work: impl Fn() -> T + Sync) -> T {
    std::thread::scope(|scope| {
        match std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, &work) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => work(),
        }
    })
}

/// The whole Rust file for a grammar, unless it has errors, and what there is to say about it.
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

/// What [`generate`] would say about a grammar.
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

/// Whether the text of a grammar gives a parser, and all that `lint` says of it.
#[cfg(feature = "cli")]
pub fn lint_text(grammar: &str) -> (bool, String) {
    let source = Source::new("grammar.toml", grammar);
    let diagnostics = lint(&source);
    (diagnostics.errors() == 0, diagnostics.render(&source, &annotate_snippets::Renderer::plain()))
}
