//! Standard output, standard error and the exit status.

use std::io::{self, BufWriter, Write};

use annotate_snippets::Renderer;

use crate::base::diagnostic::Diagnostics;
use crate::base::source::Source;
use crate::base::words;
use crate::compile::Error;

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
