//! The server for grammar files.

mod completion;
mod findings;
mod hover;
mod names;
mod project;

use lsp_server::Request;
use lsp_types::request::{
    CodeActionRequest, Completion, DocumentSymbolRequest, GotoDefinition, HoverRequest,
    PrepareRenameRequest, References, Rename, SemanticTokensFullRequest,
};
use lsp_types::{
    CompletionOptions, Diagnostic, OneOf, Position, PrepareRenameResponse, RenameOptions,
    SemanticTokensFullOptions, SemanticTokensLegend, SemanticTokensOptions, ServerCapabilities,
};

use super::documents::{Document, Documents};
use super::{Answer, Service, on, unknown};
use crate::base::source::Source;
use crate::grammar::index::{Index, Mention};
use project::{Places, Project};

pub(super) struct Grammars;

/// A document in one grammar.
struct View<'a> {
    source: &'a Source,
    file: usize,
    places: Places<'a>,
    index: Index,
}

impl<'a> View<'a> {
    fn new(Project { source, file }: &'a Project, documents: &Documents) -> Self {
        Self {
            source,
            file: *file,
            places: Places::new(source, documents),
            index: Index::new(source),
        }
    }

    fn at(&self, position: Position) -> Option<&Mention> {
        self.index.at(self.places.offset(self.file, position))
    }

    /// The words in the document.
    fn own(&self) -> impl Iterator<Item = &Mention> {
        self.index.mentions.iter().filter(|own| self.places.file(own.name.span) == self.file)
    }
}

impl Service for Grammars {
    fn capabilities(&self) -> ServerCapabilities {
        let legend = SemanticTokensLegend {
            token_types: names::TYPES.map(Into::into).into(),
            token_modifiers: Vec::new(),
        };
        let tokens = SemanticTokensOptions {
            legend,
            full: Some(SemanticTokensFullOptions::Bool(true)),
            ..Default::default()
        };
        let rename = RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options: Default::default(),
        };
        ServerCapabilities {
            code_action_provider: Some(true.into()),
            completion_provider: Some(CompletionOptions::default()),
            definition_provider: Some(OneOf::Left(true)),
            document_symbol_provider: Some(OneOf::Left(true)),
            hover_provider: Some(true.into()),
            references_provider: Some(OneOf::Left(true)),
            rename_provider: Some(OneOf::Right(rename)),
            semantic_tokens_provider: Some(tokens.into()),
            ..Default::default()
        }
    }

    fn diagnostics(&self, documents: &Documents, document: &Document) -> Vec<Diagnostic> {
        project::projects(documents, document)
            .first()
            .map(|own| findings::diagnostics(&View::new(own, documents)))
            .unwrap_or_default()
    }

    fn are_linked(&self) -> bool {
        true
    }

    fn answer(&self, documents: &Documents, document: &Document, request: &Request) -> Answer {
        let projects = project::projects(documents, document);
        let views: Vec<View<'_>> = projects.iter().map(|own| View::new(own, documents)).collect();
        let Some(view) = views.first() else { return Ok(serde_json::Value::Null) };
        on::<GotoDefinition>(request, |own| {
            Ok(names::definition(view, own.text_document_position_params.position).map(Into::into))
        })
        .or_else(|| {
            on::<References>(request, |own| {
                Ok(Some(names::references(
                    &views,
                    own.text_document_position.position,
                    own.context.include_declaration,
                )))
            })
        })
        .or_else(|| {
            on::<PrepareRenameRequest>(request, |own| {
                Ok(names::renamable(view, own.position)
                    .map(|own| PrepareRenameResponse::Range(view.places.range(own.name.span))))
            })
        })
        .or_else(|| {
            on::<Rename>(request, |own| {
                names::rename(&views, own.text_document_position.position, &own.new_name).map(Some)
            })
        })
        .or_else(|| on::<DocumentSymbolRequest>(request, |_| Ok(Some(names::outline(view).into()))))
        .or_else(|| on::<SemanticTokensFullRequest>(request, |_| Ok(Some(names::highlights(view)))))
        .or_else(|| {
            on::<Completion>(request, |own| {
                Ok(Some(completion::items(view, own.text_document_position.position).into()))
            })
        })
        .or_else(|| {
            on::<HoverRequest>(request, |own| {
                Ok(hover::hover(view, own.text_document_position_params.position))
            })
        })
        .or_else(|| {
            on::<CodeActionRequest>(request, |own| {
                Ok(Some(findings::actions(view, own.range, &own.context.diagnostics)))
            })
        })
        .unwrap_or_else(|| unknown(request))
    }
}
