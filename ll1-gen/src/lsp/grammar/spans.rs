//! Converts between the generator's spans and LSP locations. A span is a byte range in the text of
//! all files of a grammar, laid end to end. A location is a file's URI with lines and columns.

use lsp_types::{Location, Position, Range, Uri};

use crate::base::diagnostic::Span;
use crate::base::source::{File, Source};
use crate::lsp::documents::Documents;
use crate::lsp::lines::Lines;

/// Converts the spans of one [`Source`].
pub(super) struct SpanMap<'a> {
    source: &'a Source,
    /// The URI and the line index of each file in `source.files`.
    files: Vec<(Option<Uri>, Lines<'a>)>,
}

impl<'a> SpanMap<'a> {
    pub(super) fn new(source: &'a Source, documents: &Documents) -> Self {
        let index_file = |file: &File| {
            // `source` has no byte-order marks, but the editor counts them as columns.
            let byte_order_marks = documents
                .by_path(file.name.as_ref())
                .map_or(0, |open| open.text.chars().take_while(|&c| c == '\u{feff}').count());
            (
                documents.uri(file.name.as_ref()),
                Lines::new(&source.text[file.range.clone()], byte_order_marks as u32),
            )
        };
        Self { source, files: source.files.iter().map(index_file).collect() }
    }

    /// The index of the file in which `span` starts.
    pub(super) fn file(&self, span: Span) -> usize {
        self.source.files.partition_point(|file| file.range.start <= span.start) - 1
    }

    pub(super) fn lines(&self, file: usize) -> &Lines<'a> {
        &self.files[file].1
    }

    /// The byte range of `span`, counted from the start of its file.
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

    /// The offset in the whole source of a position in one file.
    pub(super) fn offset(&self, file: usize, position: Position) -> usize {
        self.source.files[file].range.start + self.lines(file).offset(position)
    }
}
