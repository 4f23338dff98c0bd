//! Standard output, standard error and the exit status.

use std::io::{self, BufWriter, IsTerminal, Write};

use annotate_snippets::Renderer;

use crate::base::diagnostic::Diagnostics;
use crate::base::source::Source;
use crate::base::words;
use crate::compile::Error;

/// How many lines of a difference are shown.
const DIFF_LINES: usize = 60;

/// The exit status.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Status {
    Success = 0,
    /// The thing judged fails.
    Failed = 1,
    /// It could not be judged.
    Trouble = 2,
}

pub(super) type Outcome = Result<Status, Error>;

/// Whether standard output is a terminal that wants colour.
pub(super) fn wants_colour() -> bool {
    anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never
}

/// Writes results. A reader that has gone away, as `head` does, is no error.
pub(super) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::io("write to", "standard output".as_ref(), cause))
        }
        _ => Ok(()),
    }
}

/// Writes to standard error, with its colours only on a terminal. There is nowhere to report a
/// failure.
pub(super) fn say(text: &str) {
    let _ = writeln!(anstream::stderr(), "{text}");
}

/// Reports what was found in a grammar.
pub(super) fn report(source: &Source, diagnostics: &Diagnostics) {
    if !diagnostics.0.is_empty() {
        say(&diagnostics.render(source, &Renderer::styled()));
    }
}

/// Reports the errors in the input of this name.
pub(super) fn report_input(name: &str, errors: &[ll1_runtime::Error]) {
    errors.iter().for_each(|error| say(&words::printable(&format!("error: {name}:{error:#}"))));
}

/// Reports the error of an outcome, and gives its status.
pub(super) fn finish(outcome: Outcome) -> Status {
    outcome.unwrap_or_else(|error| {
        say(&error.render(&Renderer::styled()));
        if error.is_verdict() { Status::Failed } else { Status::Trouble }
    })
}

/// The outcome of a step whose failure is not the verdict that was asked for.
pub(super) fn trouble(error: Error) -> Outcome {
    finish(Err(error));
    Ok(Status::Trouble)
}

/// How the second text differs from the first. Each comes after its name.
pub(super) fn difference([(old_name, old), (new_name, new)]: [(&str, &str); 2]) -> String {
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

/// A line on a terminal that says how far the work is.
pub(super) struct Progress {
    total: usize,
    is_shown: bool,
}

impl Progress {
    /// How many characters of a name are shown. A line that wraps could not be cleared.
    const WIDTH: usize = 50;

    pub(super) fn new(total: usize) -> Self {
        Self { total, is_shown: io::stderr().is_terminal() }
    }

    pub(super) fn show(&self, done: usize, name: &str) {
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
