//! Messages on standard input and output.
//!
//! lsp-server's own reader ends at the first malformed message. This one reports it and reads on.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

/// A header that promises more is passed over, or it would swallow all that follows.
const MAX_LENGTH: u64 = 256 << 20;

/// The body of the next message, unless the input has ended.
fn body(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let (mut length, mut line) = (None, Vec::new());
    while length.is_none() || !line.trim_ascii().is_empty() {
        line.clear();
        input.read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
        // After a wrong length, the header may not start its line.
        let header = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, number)) = header.rsplit_once("content-length:") {
            length = number.trim().parse().ok().filter(|&own: &u64| own <= MAX_LENGTH);
        }
    }
    let mut body = Vec::new();
    input.take(length?).read_to_end(&mut body).ok().map(|_| body)
}

/// The next message that is well formed. Others are answered with an error.
pub(super) fn receive(input: &mut impl BufRead) -> Option<Message> {
    loop {
        let (code, id, error) = match serde_json::from_slice::<Value>(&body(input)?) {
            Err(error) => (ErrorCode::ParseError, Value::Null, error),
            Ok(value) => {
                let id = value.get("id").cloned().unwrap_or_default();
                match serde_json::from_value(value) {
                    Ok(message) => return Some(message),
                    Err(error) => (ErrorCode::InvalidRequest, id, error),
                }
            }
        };
        let text = json!({ "jsonrpc": "2.0", "id": id, "error": { "code": code as i32, "message": error.to_string() } }).to_string();
        let mut out = io::stdout().lock();
        let _ =
            write!(out, "Content-Length: {}\r\n\r\n{text}", text.len()).and_then(|()| out.flush());
    }
}

/// Sends a message. A client that has gone has closed the input too, which ends the server.
pub(super) fn send(message: impl Into<Message>) {
    let _ = message.into().write(&mut io::stdout().lock());
}
