//! The documents that the editor has open. Takes the editor's edits, keeps the current text of each
//! document, and converts between URIs and file paths.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lsp_types::{TextDocumentContentChangeEvent, Uri};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::lines::Lines;
use crate::compile;

/// The characters of a path that are percent-encoded in a `file:` URI.
const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// An open document, with any edits that are not saved yet.
#[derive(Clone)]
pub(super) struct Document {
    pub(super) uri: Uri,
    /// The canonical path of the file. A document with no file, such as `untitled:1`, gets its
    /// percent-encoded URI instead, which has no `/` and so lies in no folder.
    pub(super) path: PathBuf,
    pub(super) version: i32,
    pub(super) text: String,
}

/// All open documents, by URI. A clone is a cheap snapshot, since the texts are shared.
#[derive(Clone, Default)]
pub(super) struct Documents(pub(super) BTreeMap<String, Arc<Document>>);

impl Document {
    pub(super) fn new(uri: Uri, version: i32, text: String) -> Self {
        let decoded = percent_decode_str(uri.path().as_str()).decode_utf8_lossy();
        let path = match uri.as_str().starts_with("file:") {
            true if cfg!(windows) => compile::identity(Path::new(decoded.trim_start_matches('/'))),
            true => compile::identity(Path::new(&*decoded)),
            false => utf8_percent_encode(uri.as_str(), NON_ALPHANUMERIC).to_string().into(),
        };
        Self { uri, path, version, text }
    }

    /// Applies an edit. An edit with no range replaces the whole text.
    pub(super) fn change(
        &mut self,
        TextDocumentContentChangeEvent { range, text, .. }: TextDocumentContentChangeEvent,
    ) {
        let Some(range) = range else { return self.text = text };
        let [start, end] = {
            let lines = Lines::new(&self.text, 0);
            [range.start, range.end].map(|position| lines.offset(position))
        };
        self.text.replace_range(start..end.max(start), &text);
    }
}

impl Documents {
    /// The document of the file at `path`, if the editor has that file open.
    pub(super) fn by_path(&self, path: &Path) -> Option<&Document> {
        let path = compile::identity(path);
        self.0.values().map(|open| &**open).find(|open| open.path == path)
    }

    /// The URI of the file at `path`. If the file is open, this is the editor's spelling of the
    /// URI.
    pub(super) fn uri(&self, path: &Path) -> Option<Uri> {
        self.by_path(path).map(|open| open.uri.clone()).or_else(|| {
            let path = compile::identity(path)
                .to_string_lossy()
                .trim_start_matches(r"\\?\")
                .replace(std::path::MAIN_SEPARATOR, "/");
            format!("file:///{}", utf8_percent_encode(path.trim_start_matches('/'), ESCAPED))
                .parse()
                .ok()
        })
    }
}
