//! The main loop. It receives events (the client's messages, finished analyses and rebuilt
//! grammars), keeps the open documents up to date, and starts a thread for each piece of slow work.
//! It sends responses and diagnostics to the client.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::{io, thread};

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::{
    Diagnostic, InitializeResult, MessageType, PublishDiagnosticsParams, ServerCapabilities,
    ServerInfo, ShowMessageParams, TextDocumentSyncKind, TextDocumentSyncOptions, Uri,
};
use serde_json::Value;

use super::documents::{Document, Documents};
use super::grammar::Grammars;
use super::language::{self, Language};
use super::service::{Answer, Service, unknown_method};
use super::transport;
use crate::compile::STACK_SIZE;

/// How many analyses of one document may run at once. An analysis cannot be cancelled, so with only
/// one, an edit would have to wait for the analysis of the outdated text.
const MAX_ANALYSES: usize = 2;

/// What other threads send to the main loop.
enum Event {
    Message(Message),
    /// Standard input has ended.
    Closed,
    /// An analysis has finished: the document's URI, [`Analyses::changes`] when the analysis began,
    /// and the diagnostics, which are `None` if it panicked.
    Analysed(String, u64, Option<Vec<Diagnostic>>),
    /// The grammar whose language is served has been built, at the start or after a save.
    Built(Result<Language, String>),
}

/// The state of the analyses of one document.
#[derive(Default)]
struct Analyses {
    /// How many changes may have affected the document's diagnostics so far.
    changes: u64,
    /// The value of `changes` when the latest analysis began.
    changes_seen: u64,
    /// How many analyses have begun and not finished.
    running: usize,
}

struct Server {
    service: Arc<dyn Service>,
    events: Sender<Event>,
    documents: Documents,
    /// By URI.
    analyses: BTreeMap<String, Analyses>,
    /// The requests that wait for the first build of the served grammar. This is `None` once that
    /// build has finished, and when serving grammar files.
    waiting: Option<Vec<Request>>,
    is_initialized: bool,
    is_shut_down: bool,
    /// How often the client has been asked to request highlighting again, which also serves as the
    /// id of that request. This is `None` if the client does not support it.
    refreshes: Option<i32>,
}

/// Runs `work` on a new thread with a large stack. Returns whether the thread could be started.
fn spawn(work: impl FnOnce() + Send + 'static) -> bool {
    thread::Builder::new().stack_size(STACK_SIZE).spawn(work).is_ok()
}

/// Sends a notification to the client.
fn notify<N: notification::Notification>(params: N::Params) {
    transport::send(Notification::new(N::METHOD.into(), params));
}

fn response(request: &Request, answer: Answer) -> Response {
    match answer {
        Ok(result) => Response::new_ok(request.id.clone(), result),
        Err((code, why)) => Response::new_err(request.id.clone(), code as i32, why),
    }
}

/// The parameters of `message`, if its method is that of `N` and they are well formed.
fn params_of<N: notification::Notification>(message: &Notification) -> Option<N::Params> {
    if message.method != N::METHOD {
        return None;
    }
    serde_json::from_value(message.params.clone()).ok()
}

/// Serves the language of `grammar`, or grammar files if it is `None`, until the client sends
/// `exit` or closes the input. Returns whether the client sent `shutdown` first, as it should.
pub fn serve(grammar: Option<&Path>) -> bool {
    let (events, inbox) = mpsc::channel();
    let sender = events.clone();
    spawn(move || {
        let input = &mut io::stdin().lock();
        std::iter::from_fn(|| transport::receive(input))
            .for_each(|message| _ = sender.send(Event::Message(message)));
        _ = sender.send(Event::Closed);
    });
    let service: Arc<dyn Service> =
        if grammar.is_some() { Arc::new(Language::default()) } else { Arc::new(Grammars) };
    let mut server = Server {
        service,
        events,
        documents: Documents::default(),
        analyses: BTreeMap::new(),
        waiting: grammar.map(|_| Vec::new()),
        is_initialized: false,
        is_shut_down: false,
        refreshes: None,
    };
    for event in inbox {
        match event {
            Event::Closed => break,
            Event::Message(Message::Notification(message))
                if message.method == notification::Exit::METHOD =>
            {
                break;
            }
            Event::Message(Message::Notification(message)) => server.update_documents(&message),
            Event::Message(Message::Request(request))
                if request.method == "initialize" && !server.is_initialized =>
            {
                server.initialize(&request, grammar)
            }
            Event::Message(Message::Request(request)) => server.answer(request),
            Event::Message(Message::Response(_)) => {}
            Event::Analysed(uri, changes, diagnostics) => {
                server.publish(&uri, changes, diagnostics)
            }
            Event::Built(built) => server.switch_language(built),
        }
        server.start_analyses();
    }
    server.is_shut_down
}

impl Server {
    /// Answers `initialize`. If there is a `grammar`, also starts to build and watch it.
    fn initialize(&mut self, request: &Request, grammar: Option<&Path>) {
        let can_refresh =
            request.params.pointer("/capabilities/workspace/semanticTokens/refreshSupport");
        (self.is_initialized, self.refreshes) =
            (true, (can_refresh == Some(&Value::Bool(true))).then_some(0));
        let sync = TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            save: Some(true.into()),
            ..Default::default()
        };
        let capabilities = ServerCapabilities {
            text_document_sync: Some(sync.into()),
            ..self.service.capabilities()
        };
        let server_info = Some(ServerInfo {
            name: env!("CARGO_PKG_NAME").into(),
            version: Some(env!("CARGO_PKG_VERSION").into()),
        });
        transport::send(Response::new_ok(
            request.id.clone(),
            InitializeResult { capabilities, server_info },
        ));
        if let Some(path) = grammar.map(Path::to_path_buf) {
            let events = self.events.clone();
            spawn(move || language::watch(&path, |built| events.send(Event::Built(built)).is_ok()));
        }
    }

    /// Answers any other request. A request about an open document is answered on a new thread, and
    /// is put off until the first build of the served grammar has finished.
    fn answer(&mut self, request: Request) {
        let uri = request.params.pointer("/textDocument/uri").and_then(Value::as_str);
        let answer = match (uri, &mut self.waiting) {
            _ if !self.is_initialized => {
                Err((ErrorCode::ServerNotInitialized, "the first request is `initialize`".into()))
            }
            _ if self.is_shut_down => {
                Err((ErrorCode::InvalidRequest, "the server is shut down".into()))
            }
            _ if request.method == "shutdown" => {
                self.is_shut_down = true;
                Ok(Value::Null)
            }
            (None, _) if request.method.starts_with("textDocument/") => {
                Err((ErrorCode::InvalidParams, "no document is named".into()))
            }
            (None, _) => unknown_method(&request),
            (Some(_), Some(waiting)) => return waiting.push(request),
            (Some(uri), None) => match self.documents.0.get(uri).cloned() {
                None => Ok(Value::Null),
                Some(document) => {
                    let (service, documents, copy) =
                        (Arc::clone(&self.service), self.documents.clone(), request.clone());
                    let failure = |why: &str| Err((ErrorCode::InternalError, why.into()));
                    let work = move || {
                        let answer = catch_unwind(AssertUnwindSafe(|| {
                            service.answer(&documents, &document, &copy)
                        }));
                        transport::send(response(
                            &copy,
                            answer.unwrap_or_else(|_| failure("this is a bug in ll1-gen")),
                        ));
                    };
                    if spawn(work) {
                        return;
                    }
                    failure("there are too many requests at once")
                }
            },
        };
        transport::send(response(&request, answer));
    }

    /// Applies a notification that a document was opened, changed, closed or saved, and marks the
    /// documents that need a new analysis. Ignores other notifications.
    fn update_documents(&mut self, message: &Notification) {
        let uri: Uri = if let Some(opened) = params_of::<notification::DidOpenTextDocument>(message)
        {
            let document = Document::new(
                opened.text_document.uri.clone(),
                opened.text_document.version,
                opened.text_document.text,
            );
            self.documents.0.insert(document.uri.to_string(), Arc::new(document));
            opened.text_document.uri
        } else if let Some(changed) = params_of::<notification::DidChangeTextDocument>(message) {
            let Some(document) =
                self.documents.0.get_mut(changed.text_document.uri.as_str()).map(Arc::make_mut)
            else {
                return;
            };
            document.version = changed.text_document.version;
            changed.content_changes.into_iter().for_each(|change| document.change(change));
            changed.text_document.uri
        } else if let Some(closed) = params_of::<notification::DidCloseTextDocument>(message) {
            self.documents.0.remove(closed.text_document.uri.as_str());
            notify::<notification::PublishDiagnostics>(PublishDiagnosticsParams::new(
                closed.text_document.uri.clone(),
                Vec::new(),
                None,
            ));
            closed.text_document.uri
        } else if let Some(saved) = params_of::<notification::DidSaveTextDocument>(message) {
            saved.text_document.uri
        } else {
            return;
        };
        self.analyses.entry(uri.to_string()).or_default().changes += 1;
        // Other documents can be affected only through `include`, which is guessed from the text.
        // If the changed document may include files, or was closed, all documents are analysed
        // again. Otherwise only those that may include it, and those with no `[grammar]` table,
        // which may be parts of the same grammar.
        let may_include = |document: &Document| document.text.contains("include");
        let may_be_root = self.documents.0.get(uri.as_str()).is_none_or(|open| may_include(open));
        for (other, document) in
            self.documents.0.iter().filter(|_| self.service.documents_are_linked())
        {
            let is_affected =
                may_be_root || may_include(document) || !document.text.contains("[grammar]");
            self.analyses.entry(other.clone()).or_default().changes += u64::from(is_affected);
        }
    }

    /// Starts an analysis of each open document that has changed since its latest analysis began.
    fn start_analyses(&mut self) {
        for (uri, state) in self
            .analyses
            .iter_mut()
            .filter(|(_, state)| state.changes_seen < state.changes && state.running < MAX_ANALYSES)
        {
            let Some(document) = self
                .documents
                .0
                .get(uri)
                .filter(|_| self.is_initialized && self.waiting.is_none())
                .cloned()
            else {
                continue;
            };
            let (service, documents, events) =
                (Arc::clone(&self.service), self.documents.clone(), self.events.clone());
            let (uri, changes) = (uri.clone(), state.changes);
            let has_started = spawn(move || {
                let diagnostics =
                    catch_unwind(AssertUnwindSafe(|| service.diagnostics(&documents, &document)));
                _ = events.send(Event::Analysed(uri, changes, diagnostics.ok()));
            });
            if has_started {
                state.changes_seen = changes;
                state.running += 1;
            }
        }
    }

    /// Records that an analysis has finished. Sends its diagnostics, unless the document has
    /// changed or been closed meanwhile.
    fn publish(&mut self, uri: &str, changes: u64, diagnostics: Option<Vec<Diagnostic>>) {
        let state = self.analyses.entry(uri.into()).or_default();
        debug_assert!(
            state.running > 0 && changes <= state.changes_seen,
            "no such analysis was started"
        );
        state.running -= 1;
        if let Some((document, diagnostics)) =
            self.documents.0.get(uri).zip(diagnostics).filter(|_| changes == state.changes)
        {
            notify::<notification::PublishDiagnostics>(PublishDiagnosticsParams::new(
                document.uri.clone(),
                diagnostics,
                Some(document.version),
            ));
        }
    }

    /// Serves the newly built language, or shows why the build failed and keeps the previous
    /// language. Either way, answers the requests that waited for the first build.
    fn switch_language(&mut self, built: Result<Language, String>) {
        match built {
            Err(message) => notify::<notification::ShowMessage>(ShowMessageParams {
                typ: MessageType::ERROR,
                message,
            }),
            Ok(language) => {
                self.service = Arc::new(language);
                self.analyses.values_mut().for_each(|state| state.changes += 1);
                if let Some(count) = self.refreshes.as_mut().filter(|_| self.waiting.is_none()) {
                    *count += 1;
                    transport::send(Request::new(
                        (*count).into(),
                        "workspace/semanticTokens/refresh".into(),
                        (),
                    ));
                }
            }
        }
        self.waiting.take().into_iter().flatten().for_each(|request| self.answer(request));
    }
}
