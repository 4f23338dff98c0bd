//! Reads JSON-RPC messages from standard input and writes them to standard output. A message is a
//! `Content-Length` header, a blank line and a JSON body.
//!
//! The reader in the crate lsp-server stops at the first malformed message. This reader answers
//! such a message with an error and goes on.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

/// The largest `Content-Length` that is believed. A header with a larger one is ignored, since its
/// body would swallow all the messages that follow.
const MAX_LENGTH: u64 = 256 << 20;

/// Reads the body of the next message. Returns `None` at the end of the input.
fn read_body(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let (mut length, mut line) = (None, Vec::new());
    while length.is_none() || !line.trim_ascii().is_empty() {
        line.clear();
        input.read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
        // If the previous message's length was too small, the rest of its body comes before this
        // header on the same line.
        let header = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, number)) = header.rsplit_once("content-length:") {
            length = number.trim().parse().ok().filter(|&bytes: &u64| bytes <= MAX_LENGTH);
        }
    }
    let mut body = Vec::new();
    input.take(length?).read_to_end(&mut body).ok().map(|_| body)
}

/// Reads the next well-formed message, and answers each malformed message before it with an error.
/// Returns `None` at the end of the input.
pub(super) fn receive(input: &mut impl BufRead) -> Option<Message> {
    loop {
        let (code, id, error) = match serde_json::from_slice::<Value>(&read_body(input)?) {
            Err(error) => (ErrorCode::ParseError, Value::Null, error),
            Ok(value) => {
                let id = value.get("id").cloned().unwrap_or_default();
                match serde_json::from_value(value) {
                    Ok(message) => return Some(message),
                    Err(error) => (ErrorCode::InvalidRequest, id, error),
                }
            }
        };
        // Written directly, since the `id` may be null, which lsp-server's `Response` cannot hold.
        let text = json!({ "jsonrpc": "2.0", "id": id, "error": { "code": code as i32, "message": error.to_string() } }).to_string();
        let mut out = io::stdout().lock();
        let _ =
            write!(out, "Content-Length: {}\r\n\r\n{text}", text.len()).and_then(|()| out.flush());
    }
}

/// Sends a message. A failure to write is ignored: a client that has gone away has closed the input
/// too, which ends the server.
pub(super) fn send(message: impl Into<Message>) {
    let _ = message.into().write(&mut io::stdout().lock());
}
