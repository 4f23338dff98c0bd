//! The documents that the editor has open.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lsp_types::{TextDocumentContentChangeEvent, Uri};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::lines::Lines;
use crate::compile;

/// What a path's characters are escaped for.
const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

#[derive(Clone)]
pub(super) struct Document {
    pub(super) uri: Uri,
    /// Its file. One that has none gets its URI, which is in no folder.
    pub(super) path: PathBuf,
    pub(super) version: i32,
    pub(super) text: String,
}

/// A snapshot, by URI.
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

    pub(super) fn change(
        &mut self,
        TextDocumentContentChangeEvent { range, text, .. }: TextDocumentContentChangeEvent,
    ) {
        let Some(range) = range else { return self.text = text };
        let [start, end] = {
            let lines = Lines::new(&self.text, 0);
            [range.start, range.end].map(|own| lines.offset(own))
        };
        self.text.replace_range(start..end.max(start), &text);
    }
}

impl Documents {
    /// The open document of a file.
    pub(super) fn of(&self, path: &Path) -> Option<&Document> {
        let path = compile::identity(path);
        self.0.values().map(|own| &**own).find(|own| own.path == path)
    }

    /// The URI of a file, spelled as the editor does if it has that open.
    pub(super) fn uri(&self, path: &Path) -> Option<Uri> {
        self.of(path).map(|own| own.uri.clone()).or_else(|| {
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
