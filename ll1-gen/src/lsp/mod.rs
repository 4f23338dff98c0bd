//! The language server: for grammar files, or for the language of one grammar.
//!
//! One thread owns the documents and only passes work on. Each request and each analysis runs on a thread
//! of its own, with a snapshot, so none waits for another.

mod documents;
mod grammar;
mod language;
mod lines;
mod server;
mod transport;

use std::path::Path;

use lsp_server::{ErrorCode, Request, Response};
use lsp_types::{Diagnostic, ServerCapabilities};

use documents::{Document, Documents};

/// What differs between the two servers.
trait Service: Send + Sync {
    fn capabilities(&self) -> ServerCapabilities;
    fn diagnostics(&self, documents: &Documents, document: &Document) -> Vec<Diagnostic>;
    /// Whether a change of one document can change the diagnostics of others.
    fn are_linked(&self) -> bool;
    /// The result of a request about `document`.
    fn answer(&self, documents: &Documents, document: &Document, request: &Request) -> Answer;
}

type Answer = Result<serde_json::Value, (ErrorCode, String)>;

/// Answers `request` with `handle`, if it is an `R`.
fn on<R: lsp_types::request::Request>(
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

fn unknown(request: &Request) -> Answer {
    Err((ErrorCode::MethodNotFound, format!("there is no method `{}`", request.method)))
}

fn response(request: &Request, answer: Answer) -> Response {
    match answer {
        Ok(result) => Response::new_ok(request.id.clone(), result),
        Err((code, why)) => Response::new_err(request.id.clone(), code as i32, why),
    }
}

/// Serves on standard input and output until told to exit, and says whether it was shut down first.
pub fn serve(grammar: Option<&Path>) -> bool {
    server::run(grammar)
}
