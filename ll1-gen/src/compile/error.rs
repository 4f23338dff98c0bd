//! The public [`Error`] type, which says why no parser was written.
//!
//! It is made from a grammar's diagnostics, a message or an I/O error, and prints as text for the
//! user.

use std::path::Path;
use std::{fmt, io};

use annotate_snippets::Renderer;

use crate::base::diagnostic::Diagnostics;
use crate::base::source::Source;
use crate::base::words;

/// Errors in a grammar, a stale parser, or a file that could not be read or written.
///
/// `Display` and `Debug` both print the rendered diagnostics, so `?` and `unwrap` read well.
pub struct Error(Box<Cause>);

enum Cause {
    /// The grammar has errors.
    Grammar(Source, Diagnostics),
    /// A file was examined and is wrong. For example, a parser is stale, or text is badly encoded.
    Rejected(String),
    /// The work could not be done at all. For example, a file cannot be read.
    Other(String, Option<io::Error>),
}

impl Error {
    pub(crate) fn grammar(source: &Source, diagnostics: Diagnostics) -> Self {
        Self(Box::new(Cause::Grammar(source.clone(), diagnostics)))
    }

    pub(crate) fn rejected(message: String) -> Self {
        Self(Box::new(Cause::Rejected(message)))
    }

    pub(crate) fn other(message: impl Into<String>) -> Self {
        Self(Box::new(Cause::Other(message.into(), None)))
    }

    /// The error for a `name` on the command line that the grammar does not define. `what` is the
    /// kind of name, such as "rule". A similar name among `known` is suggested.
    #[cfg(feature = "cli")]
    pub(crate) fn unknown<'a>(
        what: &str,
        name: &str,
        known: impl Iterator<Item = &'a str>,
    ) -> Self {
        let hint =
            words::nearest(name, known).map(|nearest| format!(": did you mean `{nearest}`?"));
        Self::other(format!("there is no {what} `{name}`{}", hint.unwrap_or_default()))
    }

    pub(crate) fn io(action: &str, path: &Path, cause: io::Error) -> Self {
        Self(Box::new(Cause::Other(
            format!("cannot {action} `{}`: {cause}", path.display()),
            Some(cause),
        )))
    }

    /// Whether a file was examined and found to be wrong, as opposed to not being examined at all.
    /// The command has a different exit status for each case.
    #[cfg(feature = "cli")]
    pub(crate) fn is_rejection(&self) -> bool {
        !matches!(*self.0, Cause::Other(..))
    }

    /// The text to embed in another message. A plain message comes without the `error: ` prefix.
    pub(crate) fn message(&self) -> String {
        match &*self.0 {
            Cause::Grammar(..) => self.to_string(),
            Cause::Rejected(message) | Cause::Other(message, _) => message.clone(),
        }
    }

    pub(crate) fn render(&self, renderer: &Renderer) -> String {
        match &*self.0 {
            Cause::Grammar(source, diagnostics) => diagnostics.render(source, renderer),
            Cause::Rejected(message) | Cause::Other(message, _) => {
                format!("error: {}", words::printable(message))
            }
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(&Renderer::plain()))
    }
}

impl fmt::Debug for Error {
    /// `main` and `unwrap` print a prefix before this text, so the diagnostics start on a new line.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ll1-gen failed\n\n{self}")
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        if let Cause::Other(_, Some(cause)) = &*self.0 { Some(cause) } else { None }
    }
}
