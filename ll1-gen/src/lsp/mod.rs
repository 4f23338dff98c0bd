//! The language server, `ll1-gen lsp`. It speaks the Language Server Protocol (LSP) on standard
//! input and output, and offers one of two services: [`grammar`] for editing grammar files, or
//! [`language`] for editing programs in the language that one grammar defines.
//!
//! The main thread, in [`server`], owns the open documents and does no slow work. Each request and
//! each analysis (the computing of a document's diagnostics) runs on a new thread with a snapshot
//! of the documents, so none waits for another.

mod documents;
mod grammar;
mod language;
mod lines;
mod server;
mod service;
mod transport;

pub use server::serve;
