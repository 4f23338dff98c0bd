//! The `ll1-gen` command. Parses the command line, runs the subcommand, and turns its outcome into
//! the exit status.

mod advice;
mod arguments;
mod console;
mod explain;
mod generate;
mod import;
mod input;
mod parse;
mod test;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::compile;
use arguments::{Arguments, Command};
use console::{Outcome, Status};

/// Runs the command.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    ExitCode::from(compile::with_large_stack(|| console::finish(run(&arguments))) as u8)
}

fn run(arguments: &Arguments) -> Outcome {
    match &arguments.command {
        None => generate::generate(&arguments.generate),
        Some(Command::Lint { grammars }) => Ok(generate::lint(grammars)),
        Some(Command::Parse(options)) => parse::parse(options),
        Some(Command::Test(options)) => test::test(options),
        Some(Command::Import(options)) => import::import(options),
        Some(Command::Sets(options)) => explain::sets(options),
        Some(Command::Table(options)) => explain::table(options),
        Some(Command::Rewrite(options)) => explain::rewrite(options),
        Some(Command::Trace(options)) => explain::trace(options),
        Some(Command::Sample(options)) => explain::sample(options),
        Some(Command::Report(options)) => explain::report(options),
        Some(Command::Lsp { grammar, .. }) => {
            Ok(if crate::lsp::serve(grammar.as_deref()) { Status::Success } else { Status::Failed })
        }
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "ll1-gen", &mut script);
            console::print(|out| out.write_all(&script)).map(|()| Status::Success)
        }
    }
}
