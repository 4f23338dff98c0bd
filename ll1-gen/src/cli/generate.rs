//! The default command, which writes the Rust parser for each grammar or with `--check` compares it
//! with the existing file, and `ll1-gen lint`, which only prints each grammar's diagnostics.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::arguments::{BackEnd, Generate};
use super::console::{self, Outcome, Status};
use crate::compile::{self, Error, file, header};
use crate::emit::Emit;

/// Generates or checks the parser of each grammar. A failure does not stop the other grammars, and
/// the worst status is returned.
pub(super) fn generate(options: &Generate) -> Outcome {
    let grammars =
        if options.grammars.is_empty() { default_grammars()? } else { options.grammars.clone() };
    if options.output.is_some() && grammars.len() > 1 {
        return Err(Error::other(format!(
            "`-o` names one file, but there are {} grammars: name one of them",
            grammars.len()
        )));
    }
    let mut outputs = BTreeMap::new();
    for grammar in &grammars {
        let output = options.output.clone().unwrap_or_else(|| file::committed_path(grammar));
        if let Some(other) =
            outputs.insert(output.clone(), grammar).filter(|&other| other != grammar)
        {
            return Err(file::shared_output(other, grammar, &output));
        }
    }
    let statuses = outputs
        .iter()
        .map(|(output, grammar)| console::finish(generate_one(options, grammar, output)));
    Ok(statuses.max().unwrap_or(Status::Success))
}

/// The grammars to use if none is named: `grammars/*.toml`, without `Cargo.toml`, hidden files,
/// files of test cases, and files that another grammar includes. A file of the last two kinds does
/// count if it already has a generated parser.
fn default_grammars() -> Result<Vec<PathBuf>, Error> {
    let none = || {
        Error::other("there is no `grammars/*.toml` here: name a grammar, or see `ll1-gen --help`")
    };
    let paths =
        fs::read_dir("grammars").map_err(|_| none())?.filter_map(|entry| Some(entry.ok()?.path()));
    let is_grammar = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let is_other = name == "Cargo.toml" || name.starts_with('.');
        let is_cases = name.ends_with(".cases.toml") && !file::committed_path(path).exists();
        name.ends_with(".toml") && !is_other && !is_cases && path.is_file()
    };
    let mut grammars: Vec<PathBuf> = paths.filter(is_grammar).collect();
    let included = |path: &PathBuf| {
        compile::load(path).map(|source| source.files).unwrap_or_default().into_iter().skip(1)
    };
    let parts: Vec<PathBuf> = grammars
        .iter()
        .flat_map(included)
        .map(|part| compile::identity(part.name.as_ref()))
        .collect();
    grammars.retain(|path| {
        !parts.contains(&compile::identity(path)) || file::committed_path(path).exists()
    });
    Some(grammars).filter(|grammars| !grammars.is_empty()).ok_or_else(none)
}

/// Generates or checks one parser. The `output` `-` stands for standard output.
fn generate_one(options: &Generate, grammar: &Path, output: &Path) -> Outcome {
    let source = compile::load(grammar)?;
    let old = if output.is_file() { file::read_output(output)? } else { None };
    let emit = match options.emit {
        Some(BackEnd::Rd) => Emit::RecursiveDescent,
        Some(BackEnd::Table) => Emit::Table,
        None => old.as_deref().and_then(header::back_end).unwrap_or_default(),
    };
    let (rust, diagnostics) = compile::generate(&source, emit);
    console::report(&source, &diagnostics);
    let Some(rust) = rust else { return Ok(Status::Failed) };
    if options.check {
        if let Some(old) = old.as_deref().filter(|&old| old != rust) {
            console::eprint(&console::diff([
                (&output.display().to_string(), old),
                ("as the grammar gives it", &rust),
            ]));
        }
        file::compare(output, grammar, old.as_deref(), &rust)?;
    } else if output == Path::new("-") {
        console::print(|out| out.write_all(rust.as_bytes()))?;
    } else if file::write_parser(output, &rust)? {
        console::eprint_escaped(&format!("wrote {}", output.display()));
    }
    Ok(Status::Success)
}

/// Prints the diagnostics of each grammar, and returns the worst status.
pub(super) fn lint(grammars: &[PathBuf]) -> Status {
    let lint_one = |grammar: &PathBuf| {
        let source = compile::load(grammar)?;
        let diagnostics = compile::lint(&source);
        console::report(&source, &diagnostics);
        Ok(if diagnostics.errors() == 0 { Status::Success } else { Status::Failed })
    };
    grammars
        .iter()
        .map(|grammar| console::finish(lint_one(grammar)))
        .max()
        .unwrap_or(Status::Success)
}
