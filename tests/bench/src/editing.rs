//! The time from an edit to its diagnostics in the language server.

use std::fs;
use std::io::BufReader;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use lsp_server::{Message, Notification, Request};
use serde_json::json;

use crate::building::{HERE, command};
use crate::timing::median;

/// The median milliseconds after typing `typed` at the start of a line, and after deleting it again.
fn edits(grammar: Option<&Path>, text: &str, line: usize, typed: &str) -> [f64; 2] {
    let mut command = Command::new(command());
    command.arg("lsp").args(grammar.map(|path| format!("--grammar={}", path.display())));
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut output) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    Message::from(Request::new(0.into(), "initialize".into(), json!({ "capabilities": {} })))
        .write(&mut input)
        .unwrap();
    let mut tell = |method: &str, params| {
        let start = Instant::now();
        Message::from(Notification::new(format!("textDocument/{method}"), params))
            .write(&mut input)
            .unwrap();
        loop {
            if let Message::Notification(published) = Message::read(&mut output).unwrap().unwrap() {
                return (
                    start.elapsed().as_secs_f64() * 1e3,
                    published.params["diagnostics"] != json!([]),
                );
            }
        }
    };
    tell(
        "didOpen",
        json!({ "textDocument": { "uri": "untitled:a", "languageId": "", "version": 0, "text": text } }),
    );
    let mut times = [Vec::new(), Vec::new()];
    for version in 0..22 {
        let (length, new) = [(0, typed), (typed.len(), "")][version % 2];
        let range = json!({ "start": { "line": line, "character": 0 }, "end": { "line": line, "character": length } });
        let document = json!({ "uri": "untitled:a", "version": version + 1 });
        let (time, has_errors) = tell(
            "didChange",
            json!({ "textDocument": document, "contentChanges": [{ "range": range, "text": new }] }),
        );
        assert_eq!(has_errors, version % 2 == 0);
        times[version % 2].push(time);
    }
    drop(input);
    child.wait().unwrap();
    times.map(median)
}

pub fn latency() {
    let (root, mut rows) = (Path::new(HERE).join("../.."), Vec::new());
    let read = |path: &str| fs::read_to_string(root.join(path)).expect("run .ci/install");
    for (name, path) in
        [("Lua's grammar", "grammars/lua.toml"), ("Java's grammar", "grammars/languages/java.toml")]
    {
        let text = read(path);
        let line = text.lines().position(|line| line == "[precedence]").unwrap() - 1;
        rows.push((name.to_string(), edits(None, &text, line, "spare = \"'spare'\"")));
    }
    let files = ["math/BigDecimal", "util/regex/Pattern"]
        .map(|class| read(&format!("tests/languages/data/java.base/java/{class}.java")));
    let is_body = |line: &&str| !line.starts_with("import ") && !line.starts_with("package ");
    let lines: Vec<&str> = files.iter().flat_map(|file| file.lines()).filter(is_body).collect();
    let line = lines.iter().position(|line| line.starts_with("        if (")).unwrap();
    let java =
        edits(Some(&root.join("grammars/languages/java.toml")), &lines.join("\n"), line, "foo(");
    rows.push((format!("{} lines of Java", lines.len()), java));
    println!("| ms | with a fault | without |\n| --- | ---: | ---: |");
    rows.iter()
        .for_each(|(name, [broken, valid])| println!("| {name} | {broken:.0} | {valid:.0} |"));
}
