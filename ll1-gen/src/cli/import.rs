//! `ll1-gen import`. Converts ANTLR 4 grammars with [`crate::import`], and writes the resulting
//! TOML grammar to a file or to standard output.

use std::path::Path;

use super::arguments::Import;
use super::console::{self, Outcome, Status};
use crate::compile::{Error, file};
use crate::import::{self, Imported};

pub(super) fn import(options: &Import) -> Outcome {
    let Imported { source, toml, diagnostics, summary } =
        import::import(&options.files, options.start.as_deref())?;
    console::report(&source, &diagnostics);
    let Some(toml) = toml else { return Ok(Status::Failed) };
    write(options, &toml)?;
    summary.iter().for_each(|line| console::eprint_escaped(line));
    Ok(Status::Success)
}

fn write(options: &Import, toml: &str) -> Result<(), Error> {
    let Some(output) = options.output.as_deref().filter(|&path| path != Path::new("-")) else {
        return console::print(|out| out.write_all(toml.as_bytes()));
    };
    // Users edit an imported grammar, so an existing file that differs may hold their work.
    let old = if output.is_file() { file::read_output(output)? } else { None };
    if !options.force && old.is_some_and(|old| !old.is_empty() && old != toml) {
        return Err(Error::other(format!(
            "`{}` exists and differs, so it is left as it is: add `--force` to replace it",
            output.display()
        )));
    }
    if file::write_if_ours(output, toml, |_| true)? {
        console::eprint_escaped(&format!("wrote {}", output.display()));
    }
    Ok(())
}
