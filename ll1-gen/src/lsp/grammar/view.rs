//! [`View`], which every request about a grammar file works on. It is built from a [`Project`].

use lsp_types::Position;

use super::project::Project;
use super::spans::SpanMap;
use crate::base::source::Source;
use crate::grammar::index::{Index, Mention};
use crate::lsp::documents::Documents;

/// A document as part of one grammar, with the indices that requests need.
pub(super) struct View<'a> {
    /// The text of all files of the grammar.
    pub(super) source: &'a Source,
    /// The document's index in `source.files`.
    pub(super) file: usize,
    pub(super) spans: SpanMap<'a>,
    /// Where each name is defined and used, in all files of the grammar.
    pub(super) index: Index,
}

impl<'a> View<'a> {
    pub(super) fn new(Project { source, file }: &'a Project, documents: &Documents) -> Self {
        Self {
            source,
            file: *file,
            spans: SpanMap::new(source, documents),
            index: Index::new(source),
        }
    }

    /// The name, literal or comment at a position in the document.
    pub(super) fn mention_at(&self, position: Position) -> Option<&Mention> {
        self.index.at(self.spans.offset(self.file, position))
    }

    /// The names, literals and comments in the document, in the order of the text.
    pub(super) fn mentions_in_document(&self) -> impl Iterator<Item = &Mention> {
        self.index.mentions.iter().filter(|mention| self.spans.file(mention.name.span) == self.file)
    }
}
