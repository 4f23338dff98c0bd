//! Reads the input that a subcommand is to parse, from `--text`, a file or standard input, and
//! decodes it to a string.

use std::io::{self, Read};
use std::path::Path;

use super::arguments::Input;
use crate::base::source::{self, Unreadable};
use crate::base::words;
use crate::compile::Error;

/// The largest input, since offsets in a tree are 32 bits wide.
const MAX_BYTES: u64 = u32::MAX as u64;

impl Input {
    /// The name of the input in messages.
    pub(super) fn name(&self) -> String {
        match (&self.text, self.path()) {
            (Some(_), _) => "<text>".into(),
            (None, Some(path)) => words::printable(&path.display().to_string()),
            (None, None) => "<stdin>".into(),
        }
    }

    /// The file to read, unless none is named or it is `-`.
    fn path(&self) -> Option<&Path> {
        self.file.as_deref().filter(|&path| path != Path::new("-"))
    }

    /// Reads the input. The outer error is a failure of I/O. The inner error is a fault of the
    /// input itself: it is too large, or badly encoded.
    pub(super) fn read(&self) -> Result<Result<String, Unreadable>, Error> {
        if let Some(text) = &self.text {
            return Ok(Ok(text.clone()));
        }
        let too_large =
            || Ok(Err(Unreadable::new("", "the input is too large: the limit is 4 GiB")));
        if self
            .path()
            .and_then(|path| path.metadata().ok())
            .is_some_and(|file| file.len() > MAX_BYTES)
        {
            return too_large();
        }
        let mut bytes = Vec::new();
        let read = match self.path() {
            Some(path) => std::fs::File::open(path)
                .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes)),
            None => io::stdin().take(MAX_BYTES + 1).read_to_end(&mut bytes),
        };
        read.map_err(|cause| Error::io("read", self.name().as_ref(), cause))?;
        if bytes.len() as u64 > MAX_BYTES { too_large() } else { Ok(source::decode(bytes)) }
    }
}
