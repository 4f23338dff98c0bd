//! The API for build scripts: [`compile`] and [`Config`].
//!
//! The path of a grammar goes in. Out come the parser's file and, on standard output, the `cargo::`
//! lines that tell Cargo which files to watch and which warnings to show.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::{env, fs};

use annotate_snippets::Renderer;

use super::{Error, file, generate, header, load, load_with};
use crate::base::SortedMap;
use crate::base::words;
use crate::emit::Emit;

/// Generates a recursive-descent parser from a build script, into `$OUT_DIR/NAME.rs`.
///
/// It is `Config::new().compile(grammar)`; see [`Config::compile`].
///
/// ```no_run
/// fn main() -> Result<(), ll1_gen::Error> {
///     ll1_gen::compile("grammars/expr.toml")
/// }
/// ```
pub fn compile(grammar: impl AsRef<Path>) -> Result<(), Error> {
    Config::new().compile(grammar)
}

/// How to generate a parser.
///
/// ```no_run
/// use ll1_gen::{Config, Emit};
///
/// Config::new().emit(Emit::Table).output("src/json.rs").compile("grammars/json.toml")?;
/// # Ok::<(), ll1_gen::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Config {
    emit: Option<Emit>,
    output: Option<PathBuf>,
}

impl Config {
    /// Recursive descent, into `$OUT_DIR/NAME.rs` for the grammar `NAME.toml`.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the back end.
    pub fn emit(mut self, emit: Emit) -> Self {
        self.emit = Some(emit);
        self
    }

    /// Chooses the file to write. A relative path starts at the current directory, which in a
    /// build script is the package's root.
    pub fn output(mut self, path: impl AsRef<Path>) -> Self {
        self.output = Some(path.as_ref().into());
        self
    }

    /// Generates the parser.
    ///
    /// Cargo is told to run the build script again when the grammar, an included file, or an output
    /// outside `OUT_DIR` changes. The grammar's warnings become Cargo's warnings. An existing
    /// output is replaced atomically, and only if its text differs and ll1-gen wrote it.
    ///
    /// # Errors
    ///
    /// If the grammar has errors, a file cannot be read or written, or this build script has
    /// already written the same output from another grammar. A parser that an earlier run left
    /// under `OUT_DIR` is then replaced by a `compile_error!`, so it is never compiled stale. A
    /// parser in your source tree is left alone, and Cargo is told to fail the build.
    pub fn compile(&self, grammar: impl AsRef<Path>) -> Result<(), Error> {
        let grammar = grammar.as_ref();
        let out_dir = env::var_os("OUT_DIR").map(PathBuf::from);
        if out_dir.is_some() {
            watch(grammar);
        }
        let output = self
            .output
            .clone()
            .or_else(|| Some(out_dir.as_ref()?.join(file::parser_name(grammar))));
        let output = output.ok_or_else(|| {
            Error::other(
                "`OUT_DIR` is not set: call this from a build script, or choose a \
             file with `Config::output`",
            )
        })?;
        let emit = self.emit.unwrap_or_default();
        if let Some(out_dir) = &out_dir {
            claim(&output, grammar)?;
            if !output.starts_with(out_dir) {
                watch(&output);
            }
        }
        let mut read = |path: &Path| {
            if out_dir.is_some() && path != grammar {
                watch(path);
            }
            file::read_text(path)
        };
        let written = load_with(grammar, &mut read).and_then(|source| {
            let (rust, diagnostics) = generate(&source, emit);
            let Some(rust) = rust else { return Err(Error::grammar(&source, diagnostics)) };
            for line in diagnostics.render(&source, &Renderer::plain()).lines() {
                if out_dir.is_some() {
                    println!("cargo::warning={line}")
                } else {
                    eprintln!("{line}")
                }
            }
            file::write_parser(&output, &rust).map(drop)
        });
        if let (Err(error), Some(out_dir)) = (&written, &out_dir) {
            if output.starts_with(out_dir) {
                let stub = format!(
                    "{}\ncompile_error!({:?});\n",
                    header::header(grammar, emit),
                    format!("ll1-gen failed\n\n{error}")
                );
                // A failure to write the stub is ignored, so that it does not hide `error`.
                let _ = file::write_parser(&output, &stub);
            } else if output.exists() {
                println!(
                    "cargo::error=`{}` is stale: ll1-gen could not regenerate it",
                    output.display()
                );
            }
        }
        written
    }

    /// Checks that a committed parser is what the grammar generates, as `ll1-gen --check` does.
    ///
    /// Without [`output`](Self::output) it looks at `generated/NAME.rs` beside the grammar, and
    /// without [`emit`](Self::emit) it takes that file's back end. It writes nothing.
    ///
    /// ```no_run
    /// ll1_gen::Config::new().output("src/parser.rs").check("grammars/expr.toml").unwrap();
    /// ```
    ///
    /// # Errors
    ///
    /// If the parser is stale or missing, the grammar has errors, or a file cannot be read.
    pub fn check(&self, grammar: impl AsRef<Path>) -> Result<(), Error> {
        let grammar = grammar.as_ref();
        let output = self.output.clone().unwrap_or_else(|| file::committed_path(grammar));
        let (source, old) = (load(grammar)?, file::read_output(&output)?);
        let emit = self.emit.or_else(|| header::back_end(old.as_ref()?)).unwrap_or_default();
        match generate(&source, emit) {
            (Some(new), _) => file::compare(&output, grammar, old.as_deref(), &new),
            (None, diagnostics) => Err(Error::grammar(&source, diagnostics)),
        }
    }
}

/// Tells Cargo to run the build script again when a file changes or is missing.
fn watch(path: &Path) {
    println!(
        "cargo::rerun-if-changed={}",
        words::printable(&path.display().to_string()).replace('\n', " ")
    );
}

/// Records that this process writes `output` from `grammar`. Fails if the process has already
/// claimed `output` for a different grammar.
fn claim(output: &Path, grammar: &Path) -> Result<(), Error> {
    static CLAIMS: Mutex<SortedMap<PathBuf, PathBuf>> = Mutex::new(SortedMap::new());
    let mut claims = CLAIMS.lock().unwrap_or_else(PoisonError::into_inner);
    let first = claims
        .entry(std::path::absolute(output).unwrap_or_else(|_| output.into()))
        .or_insert_with(|| grammar.into());
    if first == grammar
        || fs::canonicalize(&first)
            .is_ok_and(|first| fs::canonicalize(grammar).is_ok_and(|same| same == first))
    {
        return Ok(());
    }
    let error = file::shared_output(first, grammar, output);
    println!("cargo::error=two grammars would both be written to `{}`", output.display());
    Err(error)
}
