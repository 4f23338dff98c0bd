//! The interface between the main loop and the two services, and helpers for implementing it. A
//! service takes documents and requests, and returns diagnostics and JSON results.

use lsp_server::{ErrorCode, Request};
use lsp_types::{
    Diagnostic, SemanticTokenType, SemanticTokensFullOptions, SemanticTokensLegend,
    SemanticTokensOptions, SemanticTokensServerCapabilities, ServerCapabilities,
};

use super::documents::{Document, Documents};

/// What differs between serving grammar files and serving the language of one grammar.
pub(super) trait Service: Send + Sync {
    /// The features to announce to the client, apart from the syncing of documents.
    fn capabilities(&self) -> ServerCapabilities;
    /// The errors and warnings in `document`.
    fn diagnostics(&self, documents: &Documents, document: &Document) -> Vec<Diagnostic>;
    /// Whether a change to one document can change the diagnostics of other documents.
    fn documents_are_linked(&self) -> bool;
    /// The result of a request about `document`.
    fn answer(&self, documents: &Documents, document: &Document, request: &Request) -> Answer;
}

/// The result of a request, or an error code with a message.
pub(super) type Answer = Result<serde_json::Value, (ErrorCode, String)>;

/// Answers `request` with `handle` if its method is that of `R`. Returns `None` for any other
/// method, so that calls can be chained with `or_else`.
pub(super) fn on<R: lsp_types::request::Request>(
    request: &Request,
    handle: impl FnOnce(R::Params) -> Result<R::Result, String>,
) -> Option<Answer> {
    (request.method == R::METHOD).then(|| {
        let params = serde_json::from_value(request.params.clone())
            .map_err(|error| (ErrorCode::InvalidParams, error.to_string()))?;
        let result = handle(params).map_err(|why| (ErrorCode::RequestFailed, why))?;
        serde_json::to_value(result).map_err(|error| (ErrorCode::InternalError, error.to_string()))
    })
}

/// The answer to a request whose method is not supported.
pub(super) fn unknown_method(request: &Request) -> Answer {
    Err((ErrorCode::MethodNotFound, format!("there is no method `{}`", request.method)))
}

/// The capability of highlighting whole documents. A semantic token gives its type as an index into
/// `token_types`.
pub(super) fn semantic_tokens(
    token_types: Vec<SemanticTokenType>,
) -> SemanticTokensServerCapabilities {
    SemanticTokensOptions {
        legend: SemanticTokensLegend { token_types, token_modifiers: Vec::new() },
        full: Some(SemanticTokensFullOptions::Bool(true)),
        ..Default::default()
    }
    .into()
}
