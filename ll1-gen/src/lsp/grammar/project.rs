//! The grammar that a document belongs to, as the editor has its files.

use std::path::{Path, PathBuf};

use lsp_types::{Location, Position, Range, Uri};

use crate::base::diagnostic::Span;
use crate::base::source::Source;
use crate::compile::{self, file};
use crate::grammar::index;
use crate::lsp::documents::{Document, Documents};
use crate::lsp::lines::Lines;

/// A grammar that includes a file is looked for in the file's folder, and so many above it.
const FOLDERS_UP: usize = 2;
/// A larger file is taken for no grammar there.
const MAX_BYTES: u64 = 1 << 20;

/// A grammar, and which of its files the document is.
pub(super) struct Project {
    pub(super) source: Source,
    pub(super) file: usize,
}

/// The grammars that a document is part of: those that include it, or else itself if it is one.
pub(super) fn projects(documents: &Documents, document: &Document) -> Vec<Project> {
    let mut read = |path: &Path| {
        documents.of(path).map_or_else(|| file::read_text(path), |own| Ok(own.text.clone()))
    };
    let folders = document
        .path
        .ancestors()
        .skip(1)
        .take(1 + FOLDERS_UP)
        .filter_map(|own| own.read_dir().ok());
    let is_candidate = |path: &PathBuf| {
        path.extension().is_some_and(|own| own == "toml")
            && path.metadata().is_ok_and(|own| own.is_file() && own.len() < MAX_BYTES)
    };
    let mut paths: Vec<PathBuf> =
        folders.flatten().flatten().map(|own| own.path()).filter(is_candidate).collect();
    paths.extend(documents.0.values().map(|own| own.path.clone()));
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
            .position(|own| compile::identity(own.name.as_ref()) == document.path)?;
        (file > 0 || index::is_grammar(&source)).then_some(Project { source, file })
    };
    let mut all: Vec<Project> =
        [&document.path].into_iter().chain(&paths).filter_map(project).collect();
    all.sort_by_key(|own| std::cmp::Reverse(own.source.files.len()));
    all
}

/// Converts places in all files of a source.
pub(super) struct Places<'a> {
    source: &'a Source,
    files: Vec<(Option<Uri>, Lines<'a>)>,
}

impl<'a> Places<'a> {
    pub(super) fn new(source: &'a Source, documents: &Documents) -> Self {
        let file = |own: &crate::base::source::File| {
            let marks = documents
                .of(own.name.as_ref())
                .map_or(0, |own| own.text.chars().take_while(|&c| c == '\u{feff}').count());
            (
                documents.uri(own.name.as_ref()),
                Lines::new(&source.text[own.range.clone()], marks as u32),
            )
        };
        Self { source, files: source.files.iter().map(file).collect() }
    }

    pub(super) fn file(&self, span: Span) -> usize {
        self.source.files.partition_point(|own| own.range.start <= span.start) - 1
    }

    pub(super) fn lines(&self, file: usize) -> &Lines<'a> {
        &self.files[file].1
    }

    /// The bytes of a span in its own file.
    pub(super) fn bytes(&self, span: Span) -> std::ops::Range<usize> {
        let start = self.source.files[self.file(span)].range.start;
        span.start - start..span.end.max(span.start) - start
    }

    pub(super) fn range(&self, span: Span) -> Range {
        self.lines(self.file(span)).range(self.bytes(span))
    }

    pub(super) fn location(&self, span: Span) -> Option<Location> {
        Some(Location::new(self.files[self.file(span)].0.clone()?, self.range(span)))
    }

    pub(super) fn offset(&self, file: usize, position: Position) -> usize {
        self.source.files[file].range.start + self.lines(file).offset(position)
    }
}
