//! Generating, checking and linting.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::arguments::{BackEnd, Generate};
use super::console::{self, Outcome, Status};
use crate::base::words;
use crate::compile::{self, Error, file, header};
use crate::emit::Emit;

/// How many lines of a difference `--check` shows.
const DIFF_LINES: usize = 60;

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

fn default_grammars() -> Result<Vec<PathBuf>, Error> {
    let none = || {
        Error::other("there is no `grammars/*.toml` here: name a grammar, or see `ll1-gen --help`")
    };
    let paths =
        fs::read_dir("grammars").map_err(|_| none())?.filter_map(|entry| Some(entry.ok()?.path()));
    let is_grammar = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        name.ends_with(".toml") && name != "Cargo.toml" && !name.starts_with('.') && path.is_file()
    };
    Some(paths.filter(is_grammar).collect::<Vec<_>>())
        .filter(|grammars| !grammars.is_empty())
        .ok_or_else(none)
}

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
            console::say(&difference(output, old, &rust));
        }
        file::compare(output, grammar, old.as_deref(), &rust)?;
    } else if output == Path::new("-") {
        console::print(|out| out.write_all(rust.as_bytes()))?;
    } else if file::write_parser(output, &rust)? {
        console::say(&words::printable(&format!("wrote {}", output.display())));
    }
    Ok(Status::Success)
}

fn difference(path: &Path, old: &str, new: &str) -> String {
    let diff = similar::TextDiff::configure()
        .timeout(std::time::Duration::from_secs(1))
        .diff_lines(old, new);
    let diff = diff
        .unified_diff()
        .header(&path.display().to_string(), "as the grammar gives it")
        .to_string();
    let mut lines: Vec<String> = diff.lines().take(DIFF_LINES).map(words::printable).collect();
    lines.extend(
        diff.lines()
            .nth(DIFF_LINES)
            .map(|_| format!("... and {} more lines", diff.lines().count() - DIFF_LINES)),
    );
    lines.join("\n")
}

pub(super) fn lint(grammars: &[PathBuf]) -> Status {
    let lint_one = |grammar: &PathBuf| {
        let source = compile::load(grammar)?;
        let (rust, diagnostics) = compile::generate(&source, Emit::Table);
        console::report(&source, &diagnostics);
        Ok(if rust.is_some() { Status::Success } else { Status::Failed })
    };
    grammars
        .iter()
        .map(|grammar| console::finish(lint_one(grammar)))
        .max()
        .unwrap_or(Status::Success)
}
