//! What all subcommands use to talk to the user. Results go to standard output. Diagnostics,
//! messages and progress go to standard error. Errors become an exit status.

use std::io::{self, BufWriter, IsTerminal, Write};

use annotate_snippets::Renderer;

use crate::base::diagnostic::Diagnostics;
use crate::base::source::Source;
use crate::base::words;
use crate::compile::Error;

/// How many lines of a diff are shown.
const DIFF_LINES: usize = 60;

/// The exit status. Of several statuses, the greatest is the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Status {
    Success = 0,
    /// What the command checks is wrong: for example, a grammar has errors or a test fails.
    Failed = 1,
    /// The command could not do its check: for example, a file cannot be read.
    Trouble = 2,
}

/// The result of a subcommand. An `Err` has not been printed yet.
pub(super) type Outcome = Result<Status, Error>;

/// Whether standard output is a terminal that wants colour.
pub(super) fn wants_colour() -> bool {
    anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never
}

/// Writes results to standard output. A closed pipe, as in `ll1-gen ... | head`, is not an error.
pub(super) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::io("write to", "standard output".as_ref(), cause))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error. Colour codes in `text` are kept only on a terminal. A failure
/// to write is ignored, since there is nowhere to report it.
pub(super) fn eprint(text: &str) {
    let _ = writeln!(anstream::stderr(), "{text}");
}

/// Like [`eprint()`], for text with parts from the user, such as file names. Characters that could
/// control the terminal are escaped.
pub(super) fn eprint_escaped(text: &str) {
    eprint(&words::printable(text));
}

/// Prints a grammar's errors and warnings.
pub(super) fn report(source: &Source, diagnostics: &Diagnostics) {
    if !diagnostics.0.is_empty() {
        eprint(&diagnostics.render(source, &Renderer::styled()));
    }
}

/// Prints the syntax errors of the input that is called `name`.
pub(super) fn report_input(name: &str, errors: &[ll1_runtime::Error]) {
    errors.iter().for_each(|error| eprint_escaped(&format!("error: {name}:{error:#}")));
}

/// Prints the error of `outcome`, if it has one, and returns the exit status.
pub(super) fn finish(outcome: Outcome) -> Status {
    outcome.unwrap_or_else(|error| {
        eprint(&error.render(&Renderer::styled()));
        if error.is_rejection() { Status::Failed } else { Status::Trouble }
    })
}

/// Prints `error` and returns [`Status::Trouble`], whatever the kind of error. This is for a
/// failure in something other than what the command checks, such as the grammar in `ll1-gen parse`.
pub(super) fn give_up(error: Error) -> Outcome {
    finish(Err(error));
    Ok(Status::Trouble)
}

/// A unified diff from the first text to the second, cut off after [`DIFF_LINES`] lines. Each text
/// is given as `(name, text)`.
pub(super) fn diff([(old_name, old), (new_name, new)]: [(&str, &str); 2]) -> String {
    let diff = similar::TextDiff::configure()
        .timeout(std::time::Duration::from_secs(1))
        .diff_lines(old, new);
    let diff = diff.unified_diff().header(old_name, new_name).to_string();
    let mut lines: Vec<String> = diff.lines().take(DIFF_LINES).map(words::printable).collect();
    lines.extend(
        diff.lines()
            .nth(DIFF_LINES)
            .map(|_| format!("... and {} more lines", diff.lines().count() - DIFF_LINES)),
    );
    lines.join("\n")
}

/// A progress line, such as `3/20 inputs/a.json`. It is shown only if standard error is a terminal.
pub(super) struct Progress {
    total: usize,
    is_shown: bool,
}

impl Progress {
    /// How many characters of the end of a name are shown. A line that wraps could not be cleared.
    const WIDTH: usize = 50;

    pub(super) fn new(total: usize) -> Self {
        Self { total, is_shown: io::stderr().is_terminal() }
    }

    /// Shows that `done` items are finished and that work on `name` begins.
    pub(super) fn show(&self, done: usize, name: &str) {
        debug_assert!(done < self.total);
        let name: Vec<char> = words::printable(name).replace('\n', " ").chars().collect();
        let end = String::from_iter(&name[name.len().saturating_sub(Self::WIDTH)..]);
        self.write(&format!("{}/{} {end}", done + 1, self.total));
    }

    pub(super) fn clear(&self) {
        self.write("");
    }

    fn write(&self, line: &str) {
        if self.is_shown {
            let _ = write!(io::stderr(), "\r{line:0$}\r", Self::WIDTH + 20);
        }
    }
}
