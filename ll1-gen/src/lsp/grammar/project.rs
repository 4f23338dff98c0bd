//! Finds the grammars that a document belongs to. A file does not say which grammars include it, so
//! the nearby TOML files and the open documents are searched. Each grammar is loaded with the
//! editor's unsaved text for the files that are open.

use std::path::{Path, PathBuf};

use crate::base::source::Source;
use crate::compile::{self, file};
use crate::grammar::index;
use crate::lsp::documents::{Document, Documents};

/// How many parent folders are searched, besides the document's folder, for grammars that include
/// the document.
const FOLDERS_UP: usize = 2;
/// That search skips files of this size or more.
const MAX_BYTES: u64 = 1 << 20;

/// A grammar that a document belongs to.
pub(super) struct Project {
    pub(super) source: Source,
    /// The document's index in `source.files`. It is 0 if the document is the main file.
    pub(super) file: usize,
}

/// The grammars that `document` belongs to, those with the most files first. These are the grammars
/// that include it, and the grammar whose main file it is, if it looks like a grammar and not like
/// other TOML.
pub(super) fn projects(documents: &Documents, document: &Document) -> Vec<Project> {
    let mut read = |path: &Path| {
        documents.by_path(path).map_or_else(|| file::read_text(path), |open| Ok(open.text.clone()))
    };
    let folders = document
        .path
        .ancestors()
        .skip(1)
        .take(1 + FOLDERS_UP)
        .filter_map(|folder| folder.read_dir().ok());
    let is_candidate = |path: &PathBuf| {
        path.extension().is_some_and(|extension| extension == "toml")
            && path
                .metadata()
                .is_ok_and(|metadata| metadata.is_file() && metadata.len() < MAX_BYTES)
    };
    let mut paths: Vec<PathBuf> =
        folders.flatten().flatten().map(|entry| entry.path()).filter(is_candidate).collect();
    paths.extend(documents.0.values().map(|open| open.path.clone()));
    paths.sort();
    paths.dedup();
    paths.retain(|path| {
        *path != document.path && read(path).is_ok_and(|text| text.contains("include"))
    });
    let project = |path: &PathBuf| {
        let source = compile::load_with(path, &mut read).ok()?;
        let file = source
            .files
            .iter()
            .position(|file| compile::identity(file.name.as_ref()) == document.path)?;
        (file > 0 || index::is_grammar(&source)).then_some(Project { source, file })
    };
    let mut all: Vec<Project> =
        [&document.path].into_iter().chain(&paths).filter_map(project).collect();
    all.sort_by_key(|project| std::cmp::Reverse(project.source.files.len()));
    all
}
