//! Why no parser was written.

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
    Grammar(Source, Diagnostics),
    /// A file is not as it should be.
    Verdict(String),
    Other(String, Option<io::Error>),
}

impl Error {
    pub(crate) fn grammar(source: &Source, diagnostics: Diagnostics) -> Self {
        Self(Box::new(Cause::Grammar(source.clone(), diagnostics)))
    }

    pub(crate) fn verdict(message: String) -> Self {
        Self(Box::new(Cause::Verdict(message)))
    }

    pub(crate) fn other(message: impl Into<String>) -> Self {
        Self(Box::new(Cause::Other(message.into(), None)))
    }

    /// The command line names a `what` that the grammar does not have.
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

    /// Whether a file was judged and found wanting, as opposed to not being judged at all.
    #[cfg(feature = "cli")]
    pub(crate) fn is_verdict(&self) -> bool {
        !matches!(*self.0, Cause::Other(..))
    }

    /// What it says, as part of another message.
    pub(crate) fn message(&self) -> String {
        match &*self.0 {
            Cause::Grammar(..) => self.to_string(),
            Cause::Verdict(message) | Cause::Other(message, _) => message.clone(),
        }
    }

    pub(crate) fn render(&self, renderer: &Renderer) -> String {
        match &*self.0 {
            Cause::Grammar(source, diagnostics) => diagnostics.render(source, renderer),
            Cause::Verdict(message) | Cause::Other(message, _) => {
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
    /// `main` and `unwrap` print words before this, so it starts on a line of its own.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ll1-gen failed\n\n{self}")
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        if let Cause::Other(_, Some(cause)) = &*self.0 { Some(cause) } else { None }
    }
}
