//! The service for grammar files. Takes a document and a request, finds the grammars that the
//! document belongs to, and passes the request on to [`names`], [`completion`], [`hover`] or
//! [`lint`].
//!
//! A file may be included by several grammars. References and renaming cover all of them.
//! Everything else uses the grammar with the most files.

mod completion;
mod hover;
mod lint;
mod names;
mod project;
mod spans;
mod view;

use lsp_server::Request;
use lsp_types::request::{
    CodeActionRequest, Completion, DocumentSymbolRequest, GotoDefinition, HoverRequest,
    PrepareRenameRequest, References, Rename, SemanticTokensFullRequest,
};
use lsp_types::{
    CompletionOptions, Diagnostic, OneOf, PrepareRenameResponse, RenameOptions, ServerCapabilities,
};

use super::documents::{Document, Documents};
use super::service::{Answer, Service, on, semantic_tokens, unknown_method};
use view::View;

pub(super) struct Grammars;

impl Service for Grammars {
    fn capabilities(&self) -> ServerCapabilities {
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
            semantic_tokens_provider: Some(semantic_tokens(
                names::TOKEN_TYPES.map(Into::into).into(),
            )),
            ..Default::default()
        }
    }

    fn diagnostics(&self, documents: &Documents, document: &Document) -> Vec<Diagnostic> {
        project::projects(documents, document)
            .first()
            .map(|project| lint::diagnostics(&View::new(project, documents)))
            .unwrap_or_default()
    }

    fn documents_are_linked(&self) -> bool {
        true
    }

    fn answer(&self, documents: &Documents, document: &Document, request: &Request) -> Answer {
        let projects = project::projects(documents, document);
        let views: Vec<View<'_>> =
            projects.iter().map(|project| View::new(project, documents)).collect();
        let Some(view) = views.first() else { return Ok(serde_json::Value::Null) };
        on::<GotoDefinition>(request, |params| {
            Ok(names::definition(view, params.text_document_position_params.position)
                .map(Into::into))
        })
        .or_else(|| {
            on::<References>(request, |params| {
                Ok(Some(names::references(
                    &views,
                    params.text_document_position.position,
                    params.context.include_declaration,
                )))
            })
        })
        .or_else(|| {
            on::<PrepareRenameRequest>(request, |params| {
                Ok(names::renamable(view, params.position).map(|mention| {
                    PrepareRenameResponse::Range(view.spans.range(mention.name.span))
                }))
            })
        })
        .or_else(|| {
            on::<Rename>(request, |params| {
                names::rename(&views, params.text_document_position.position, &params.new_name)
                    .map(Some)
            })
        })
        .or_else(|| on::<DocumentSymbolRequest>(request, |_| Ok(Some(names::outline(view).into()))))
        .or_else(|| on::<SemanticTokensFullRequest>(request, |_| Ok(Some(names::highlights(view)))))
        .or_else(|| {
            on::<Completion>(request, |params| {
                Ok(Some(completion::items(view, params.text_document_position.position).into()))
            })
        })
        .or_else(|| {
            on::<HoverRequest>(request, |params| {
                Ok(hover::hover(view, params.text_document_position_params.position))
            })
        })
        .or_else(|| {
            on::<CodeActionRequest>(request, |params| {
                Ok(Some(lint::actions(view, params.range, &params.context.diagnostics)))
            })
        })
        .unwrap_or_else(|| unknown_method(request))
    }
}
