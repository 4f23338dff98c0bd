//! A client that talks to the real command.

use std::collections::VecDeque;
use std::io::{BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use lsp_server::Message;
use serde_json::{Value, json};

pub struct Client {
    child: Child,
    input: ChildStdin,
    inbox: Receiver<Value>,
    /// What came while something else was waited for.
    pub passed: VecDeque<Value>,
    id: i32,
    pub capabilities: Value,
}

pub fn uri(path: &Path) -> String {
    format!("file://{}", path.display()).replace(' ', "%20")
}

/// The text without its `¦`, and the position of that.
pub fn marked(text: &str) -> (String, Value) {
    let before = text.split('¦').next().unwrap();
    let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
    (text.replace('¦', ""), json!({ "line": before.matches('\n').count(), "character": column }))
}

fn offset(text: &str, position: &Value) -> usize {
    let start: usize = text
        .split_inclusive('\n')
        .take(position["line"].as_u64().unwrap() as usize)
        .map(str::len)
        .sum();
    let units: Vec<u16> = text[start..]
        .encode_utf16()
        .take(position["character"].as_u64().unwrap() as usize)
        .collect();
    start + String::from_utf16(&units).unwrap().len()
}

pub fn slice<'a>(text: &'a str, range: &Value) -> &'a str {
    &text[offset(text, &range["start"])..offset(text, &range["end"])]
}

pub fn edited(text: &str, edits: &Value) -> String {
    let mut new = text.to_string();
    for edit in edits.as_array().unwrap().iter().rev() {
        let [start, end] = ["start", "end"].map(|key| offset(text, &edit["range"][key]));
        new.replace_range(start..end, edit["newText"].as_str().unwrap());
    }
    new
}

/// One field of each item of an array.
pub fn each<'a>(items: &'a Value, key: &str) -> Vec<&'a str> {
    items.as_array().unwrap().iter().map(|item| item[key].as_str().unwrap()).collect()
}

impl Client {
    pub fn start(grammar: Option<&Path>) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ll1-gen"));
        command.arg("lsp").args(grammar.map(|path| format!("--grammar={}", path.display())));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (input, mut output) =
            (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
        let (sender, inbox) = mpsc::channel();
        std::thread::spawn(move || {
            // lsp-server cannot read the answer to a message that has no id.
            while let Some(message) = Message::read(&mut output).transpose() {
                _ = sender.send(message.map_or(json!({ "id": null }), |message| {
                    serde_json::to_value(message).unwrap()
                }));
            }
        });
        let mut client =
            Self { child, input, inbox, passed: VecDeque::new(), id: 0, capabilities: Value::Null };
        let params = json!({ "capabilities": { "workspace": { "semanticTokens": { "refreshSupport": true } } } });
        client.capabilities = client.request("initialize", params)["result"]["capabilities"].take();
        client.notify("initialized", json!({}));
        client
    }

    pub fn write(&mut self, bytes: &[u8]) {
        self.input.write_all(bytes).unwrap();
    }

    pub fn send(&mut self, body: &str) {
        self.write(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    pub fn wait(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(at) = self.passed.iter().position(&is_wanted) {
                return self.passed.remove(at).unwrap();
            }
            self.passed
                .push_back(self.inbox.recv_timeout(Duration::from_secs(120)).expect("no answer"));
        }
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.id += 1;
        let id = self.id;
        self.send(
            &json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params }).to_string(),
        );
        self.wait(|message| message["id"] == id && message.get("method").is_none())
    }

    /// The result of a request about a document, or else its error.
    pub fn ask(&mut self, method: &str, uri: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({ "uri": uri });
        let mut answer = self.request(&format!("textDocument/{method}"), params);
        answer.get_mut("error").map(Value::take).unwrap_or_else(|| answer["result"].take())
    }

    /// Opens a document afresh. Its version is a number that no other has had.
    pub fn open(&mut self, uri: &str, text: &str) -> i32 {
        self.id += 1;
        let document = json!({ "uri": uri, "languageId": "", "version": self.id, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        self.id
    }

    pub fn diagnostics(&mut self, uri: &str, version: i32) -> Value {
        self.wait(|message| {
            message["params"]["uri"] == uri && message["params"]["version"] == version
        })["params"]["diagnostics"]
            .take()
    }

    pub fn check(&mut self, uri: &str, text: &str) -> Value {
        let version = self.open(uri, text);
        self.diagnostics(uri, version)
    }

    /// Opens a text, and asks about the place of its `¦`.
    pub fn ask_at(&mut self, method: &str, uri: &str, text: &str, mut params: Value) -> Value {
        let (text, position) = marked(text);
        self.open(uri, &text);
        params["position"] = position;
        self.ask(method, uri, params)
    }

    /// Each highlighted text with its type.
    pub fn highlights(&mut self, uri: &str, text: &str) -> String {
        self.open(uri, text);
        let data: Vec<u64> =
            serde_json::from_value(self.ask("semanticTokens/full", uri, json!({}))["data"].take())
                .unwrap();
        let (mut line, mut column, mut words) = (0, 0, Vec::new());
        for token in data.chunks(5) {
            (line, column) =
                (line + token[0], if token[0] == 0 { column + token[1] } else { token[1] });
            let range = json!({ "start": { "line": line, "character": column }, "end": { "line": line, "character": column + token[2] } });
            let class = &self.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"]
                [token[3] as usize];
            words.push(format!("{}:{}", class.as_str().unwrap(), slice(text, &range)));
        }
        words.join(" ")
    }

    pub fn exit(&mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.child.wait().unwrap().code()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
