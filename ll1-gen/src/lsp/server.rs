//! The main loop.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::{io, thread};

use lsp_server::{ErrorCode, Message, Notification, Request};
use lsp_types::notification::{self as told, Notification as _};
use lsp_types::{
    Diagnostic, InitializeResult, MessageType, PublishDiagnosticsParams, ServerCapabilities,
    ServerInfo, ShowMessageParams, TextDocumentSyncKind, TextDocumentSyncOptions, Uri,
};
use serde_json::Value;

use super::documents::{Document, Documents};
use super::grammar::Grammars;
use super::language::{self, Language};
use super::{Service, response, transport};
use crate::compile::STACK_SIZE;

/// An analysis cannot be stopped. So that an edit need not wait for one that is stale, a document may
/// have this many at once.
const MAX_ANALYSES: usize = 2;

enum Event {
    Message(Message),
    /// The input has ended.
    Closed,
    /// The analysis of a document after so many changes.
    Analysed(String, u64, Option<Vec<Diagnostic>>),
    /// The grammar has been saved.
    Built(Result<Language, String>),
}

/// The analyses of one document.
#[derive(Default)]
struct Analyses {
    /// How many changes there have been, and how many the latest analysis has seen.
    changes: u64,
    started: u64,
    running: usize,
}

struct Server {
    service: Arc<dyn Service>,
    events: Sender<Event>,
    documents: Documents,
    analyses: BTreeMap<String, Analyses>,
    /// The requests that wait for the first build of the grammar, while that runs.
    early: Option<Vec<Request>>,
    is_initialized: bool,
    is_shut_down: bool,
    /// Whether the client can be asked to highlight again, and how often it has been.
    refreshes: Option<i32>,
}

fn spawn(work: impl FnOnce() + Send + 'static) -> bool {
    thread::Builder::new().stack_size(STACK_SIZE).spawn(work).is_ok()
}

fn tell<N: told::Notification>(params: N::Params) {
    transport::send(Notification::new(N::METHOD.into(), params));
}

fn params<N: told::Notification>(notification: &Notification) -> Option<N::Params> {
    serde_json::from_value(Some(notification).filter(|own| own.method == N::METHOD)?.params.clone())
        .ok()
}

pub(super) fn run(grammar: Option<&Path>) -> bool {
    let (events, inbox) = mpsc::channel();
    let sender = events.clone();
    spawn(move || {
        let input = &mut io::stdin().lock();
        std::iter::from_fn(|| transport::receive(input))
            .for_each(|own| _ = sender.send(Event::Message(own)));
        _ = sender.send(Event::Closed);
    });
    let service: Arc<dyn Service> =
        if grammar.is_some() { Arc::new(Language::default()) } else { Arc::new(Grammars) };
    let mut server = Server {
        service,
        events,
        documents: Documents::default(),
        analyses: BTreeMap::new(),
        early: grammar.map(|_| Vec::new()),
        is_initialized: false,
        is_shut_down: false,
        refreshes: None,
    };
    for event in inbox {
        match event {
            Event::Closed => break,
            Event::Message(Message::Notification(own)) if own.method == told::Exit::METHOD => break,
            Event::Message(Message::Notification(own)) => server.note(&own),
            Event::Message(Message::Request(own))
                if own.method == "initialize" && !server.is_initialized =>
            {
                server.initialize(&own, grammar)
            }
            Event::Message(Message::Request(own)) => server.answer(own),
            Event::Message(Message::Response(_)) => {}
            Event::Analysed(uri, changes, diagnostics) => {
                server.publish(&uri, changes, diagnostics)
            }
            Event::Built(built) => server.adopt(built),
        }
        server.analyse();
    }
    server.is_shut_down
}

impl Server {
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
        transport::send(lsp_server::Response::new_ok(
            request.id.clone(),
            InitializeResult { capabilities, server_info },
        ));
        if let Some(path) = grammar.map(Path::to_path_buf) {
            let events = self.events.clone();
            spawn(move || language::watch(&path, |built| events.send(Event::Built(built)).is_ok()));
        }
    }

    fn answer(&mut self, request: Request) {
        let uri = request.params.pointer("/textDocument/uri").and_then(Value::as_str);
        let answer = match (uri, &mut self.early) {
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
            (None, _) => super::unknown(&request),
            (Some(_), Some(early)) => return early.push(request),
            (Some(uri), None) => match self.documents.0.get(uri).cloned() {
                None => Ok(Value::Null),
                Some(document) => {
                    let (service, documents, own) =
                        (Arc::clone(&self.service), self.documents.clone(), request.clone());
                    let failure = |why: &str| Err((ErrorCode::InternalError, why.into()));
                    let work = move || {
                        let answer = catch_unwind(AssertUnwindSafe(|| {
                            service.answer(&documents, &document, &own)
                        }));
                        transport::send(response(
                            &own,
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

    fn note(&mut self, notification: &Notification) {
        let uri: Uri = if let Some(own) = params::<told::DidOpenTextDocument>(notification) {
            let document = Document::new(
                own.text_document.uri.clone(),
                own.text_document.version,
                own.text_document.text,
            );
            self.documents.0.insert(document.uri.to_string(), Arc::new(document));
            own.text_document.uri
        } else if let Some(own) = params::<told::DidChangeTextDocument>(notification) {
            let Some(document) =
                self.documents.0.get_mut(own.text_document.uri.as_str()).map(Arc::make_mut)
            else {
                return;
            };
            document.version = own.text_document.version;
            own.content_changes.into_iter().for_each(|change| document.change(change));
            own.text_document.uri
        } else if let Some(own) = params::<told::DidCloseTextDocument>(notification) {
            self.documents.0.remove(own.text_document.uri.as_str());
            tell::<told::PublishDiagnostics>(PublishDiagnosticsParams::new(
                own.text_document.uri.clone(),
                Vec::new(),
                None,
            ));
            own.text_document.uri
        } else if let Some(own) = params::<told::DidSaveTextDocument>(notification) {
            own.text_document.uri
        } else {
            return;
        };
        self.analyses.entry(uri.to_string()).or_default().changes += 1;
        // Only a file that includes can depend on another, or make it a part.
        let includes = |own: &Document| own.text.contains("include");
        let is_root = self.documents.0.get(uri.as_str()).is_none_or(|own| includes(own));
        for (other, document) in self.documents.0.iter().filter(|_| self.service.are_linked()) {
            let is_affected = is_root || includes(document) || !document.text.contains("[grammar]");
            self.analyses.entry(other.clone()).or_default().changes += u64::from(is_affected);
        }
    }

    /// Starts the analyses that are due.
    fn analyse(&mut self) {
        for (uri, own) in self
            .analyses
            .iter_mut()
            .filter(|(_, own)| own.started < own.changes && own.running < MAX_ANALYSES)
        {
            let Some(document) = self
                .documents
                .0
                .get(uri)
                .filter(|_| self.is_initialized && self.early.is_none())
                .cloned()
            else {
                continue;
            };
            let (service, documents, events) =
                (Arc::clone(&self.service), self.documents.clone(), self.events.clone());
            let (uri, changes) = (uri.clone(), own.changes);
            let has_started = spawn(move || {
                let diagnostics =
                    catch_unwind(AssertUnwindSafe(|| service.diagnostics(&documents, &document)));
                _ = events.send(Event::Analysed(uri, changes, diagnostics.ok()));
            });
            (own.started, own.running) = (
                if has_started { changes } else { own.started },
                own.running + usize::from(has_started),
            );
        }
    }

    fn publish(&mut self, uri: &str, changes: u64, diagnostics: Option<Vec<Diagnostic>>) {
        let own = self.analyses.entry(uri.into()).or_default();
        own.running -= 1;
        if let Some((document, diagnostics)) =
            self.documents.0.get(uri).zip(diagnostics).filter(|_| changes == own.changes)
        {
            tell::<told::PublishDiagnostics>(PublishDiagnosticsParams::new(
                document.uri.clone(),
                diagnostics,
                Some(document.version),
            ));
        }
    }

    fn adopt(&mut self, built: Result<Language, String>) {
        match built {
            Err(message) => {
                tell::<told::ShowMessage>(ShowMessageParams { typ: MessageType::ERROR, message })
            }
            Ok(language) => {
                self.service = Arc::new(language);
                self.analyses.values_mut().for_each(|own| own.changes += 1);
                if let Some(count) = self.refreshes.as_mut().filter(|_| self.early.is_none()) {
                    *count += 1;
                    transport::send(Request::new(
                        (*count).into(),
                        "workspace/semanticTokens/refresh".into(),
                        (),
                    ));
                }
            }
        }
        self.early.take().into_iter().flatten().for_each(|request| self.answer(request));
    }
}
